/* Finds the host's LLVM, and opens the anchor when the host makes its first JIT. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "libjitlog/shims/common/host.h"
#include "libjitlog/shims/llvm/shim/shim.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static const struct session *started;

void lock_session(void)
{
	pthread_mutex_lock(&lock);
}

void unlock_session(void)
{
	pthread_mutex_unlock(&lock);
}

const struct session *session(void)
{
	return __atomic_load_n(&started, __ATOMIC_ACQUIRE);
}

/* Returns a symbol of the library that the bridge links, if the host has loaded that. */
static void *known_symbol(const char *name)
{
	void *library = dlopen(LLVM_SONAME, RTLD_LAZY | RTLD_NOLOAD);
	void *symbol = library ? dlsym(library, name) : NULL;

	if (!symbol)
		dlerror();
	return symbol;
}

/* LLVM's libraries are linked so that they are never unloaded. */
void *real_function(const char *name, void **cache)
{
	void *function = __atomic_load_n(cache, __ATOMIC_RELAXED);

	if (!function) {
		function = known_symbol(name) ?: shim_next(name, NULL);
		__atomic_store_n(cache, function, __ATOMIC_RELAXED);
	}
	return function;
}

static struct jitlog_anchor *open_anchor(const struct shim_library *library, const char *disabled)
{
	const struct jitlog_property properties[] = {
		{ "library", library->path },
		{ SHIM_BUILD_ID_PROPERTY, library->build_id },
	};

	return jitlog_open(&(struct jitlog_config){
		.size = sizeof(struct jitlog_config),
		.compiler = &llvm_compiler,
		.compression = shim_compression(JITLOG_COMPRESS_NONE),
		.properties = properties,
		.property_count = sizeof(properties) / sizeof(*properties),
		.disabled = disabled,
	});
}

static void decline(const struct shim_library *library, const char *reason, const char *detail)
{
	static bool declined;
	char text[1024];

	if (__atomic_exchange_n(&declined, true, __ATOMIC_RELAXED))
		return;
	snprintf(text, sizeof(text), "%s: %s", reason, detail);
	open_anchor(library, text);
}

static void open_session(void)
{
	static struct session state;
	struct shim_library library;

	if (!shim_library_at(known_symbol("LLVMOrcCreateLLJIT"), &library))
		return;
	if (!*library.build_id) {
		decline(&library, "replay could not recognise a library without a build id",
			library.path);
		return;
	}
	state.bridge = load_bridge("llvm_record_bridge");
	if (!state.bridge) {
		decline(&library, "the shim cannot load its bridge", dlerror() ?: "it is missing");
		return;
	}
	state.query = dlsym(RTLD_DEFAULT, "debug_query_string");
	dlerror();
	state.anchor = open_anchor(&library, NULL);
	/* After libjitlog's own handlers, so that a fork takes the locks in the usual order. */
	if (state.anchor && pthread_atfork(lock_session, unlock_session, unlock_session) == 0)
		__atomic_store_n(&started, &state, __ATOMIC_RELEASE);
}

bool start_session(const void *create_jit)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct shim_library library;

	if (create_jit == known_symbol("LLVMOrcCreateLLJIT")) {
		pthread_once(&once, open_session);
		return session();
	}
	if (shim_library_at(create_jit, &library))
		decline(&library, "the shim knows only " LLVM_SONAME ", and this process uses",
			library.path);
	return false;
}
