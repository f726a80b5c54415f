/* Opens a library's anchor, or one that says why that library is not recorded. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "libjitlog/shims/pcre2/inputs.h"
#include "libjitlog/shims/pcre2/shim/record.h"

#ifdef __x86_64__
#define KNOWN_MACHINE true
#else
#define KNOWN_MACHINE false
#endif

typedef int info_function(const struct code *code, uint32_t what, void *where);

/* pthread_once() passes no argument. */
static _Thread_local struct engine *being_opened;

/* Compares what internals.h says with what the library's public interface says. */
static const char *check_internals(struct engine *engine, struct code *code)
{
	info_function *info = engine->functions[FUNCTION_INFO];
	jit_function *jit = engine->functions[FUNCTION_JIT];
	size_t size = 0, jit_size = 0;

	if (!code || jit(code, PCRE2_JIT_COMPLETE | PCRE2_JIT_PARTIAL_HARD) != 0)
		return "cannot use its JIT in this process";
	info(code, PCRE2_INFO_SIZE, &size);
	info(code, PCRE2_INFO_JITSIZE, &jit_size);
	if (code->magic != CODE_MAGIC || code->size != size || !code->jit ||
	    code->jit->sizes[MODE_COMPLETE] + code->jit->sizes[MODE_PARTIAL_HARD] != jit_size)
		return "was built with structures that the shim does not know";
	engine->own_tables = code->tables;
	return NULL;
}

static const char *probe(struct engine *engine)
{
	static const uint32_t text[] = { 'a' };
	compile_function *compile = engine->functions[FUNCTION_COMPILE];
	free_function *release = engine->functions[FUNCTION_FREE];
	size_t offset;
	int error;

	if (!compile || !release || !engine->functions[FUNCTION_INFO])
		return "is only part of PCRE2";

	struct code *code = compile(text, 1, 0, &error, &offset, NULL);
	const char *problem = check_internals(engine, code);

	release(code);
	return problem;
}

static const char *find_problem(struct engine *engine, const char *file)
{
	if (!engine->is_known || !KNOWN_MACHINE)
		return "is not the one version that the shim knows, " KNOWN_VERSION " for x86-64";
	if (strncmp(file, "libpcre2-", strlen("libpcre2-")) != 0)
		return "is linked into a module, and replay needs it as a library of its own";
	if (!*engine->library.build_id)
		return "has no build id, by which replay could find it";
	return probe(engine);
}

static void open_anchor(void)
{
	struct engine *engine = being_opened;
	int saved_errno = errno;
	const char *file = basename(engine->library.path), *problem = find_problem(engine, file);
	char width[16], address[32], reason[512];
	const struct jitlog_property properties[] = {
		{ "library", file },
		{ "version", engine->version },
		{ SHIM_BUILD_ID_PROPERTY, engine->library.build_id },
		{ PROPERTY_ADDRESS, address },
		{ PROPERTY_WIDTH, width },
	};

	snprintf(width, sizeof(width), "%u", engine->width);
	snprintf(address, sizeof(address), "0x%" PRIx64, engine->library.start);
	snprintf(reason, sizeof(reason), "PCRE2 %s in %s %s", engine->version, file,
		 problem ? problem : "");

	/* zlib would take longer than the compilation itself can spare. */
	struct jitlog_anchor *anchor = jitlog_open(&(struct jitlog_config){
		.size = sizeof(struct jitlog_config),
		.compiler = &pcre2_compiler,
		.compression = shim_compression(JITLOG_COMPRESS_NONE),
		.properties = properties,
		.property_count = sizeof(properties) / sizeof(*properties),
		.disabled = problem ? reason : NULL,
	});

	__atomic_store_n(&engine->anchor, problem ? NULL : anchor, __ATOMIC_RELEASE);
	errno = saved_errno;
}

bool start_recording(struct engine *engine)
{
	if (__atomic_load_n(&engine->anchor, __ATOMIC_ACQUIRE))
		return true;
	being_opened = engine;
	pthread_once(&engine->opening, open_anchor);
	return engine->anchor;
}
