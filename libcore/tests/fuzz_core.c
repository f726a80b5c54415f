/* A libFuzzer target that opens its input as a dump and asks libcore all that it can of it. */
#include "libcore/demangle.h"

#include <libcore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAX_VISITS 64
#define UNPACK_LIMIT (1 << 22)

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

struct walk {
	struct core *core;
	unsigned visits;
};

static void require(bool promise)
{
	if (!promise)
		abort();
}

/* Has the sanitizer check that a string is whole. */
static void touch(const char *text)
{
	volatile size_t length = strlen(text);
	(void)length;
}

static void check_memory(struct core *core)
{
	struct core_range range;
	uint64_t at = 0;
	for (int i = 0; i < 4 * MAX_VISITS && core_next_range(core, at, &range); i++) {
		require(range.start < range.end && range.end > at);
		char text[32];
		struct core_error error;
		require(core_read(core, range.end - 1, text, 1, &error) == range.present);
		core_read(core, range.end - 1, text, sizeof text, &error);
		if (core_read_string(core, range.start, text, sizeof text, &error))
			touch(text);
		at = range.end;
	}
}

static void check_modules(struct core *core)
{
	for (size_t i = 0; i < core_mapping_count(core); i++) {
		struct pool pool = { 0 };
		touch(demangle(&pool, core_mapping(core, i)->path) ?: "");
		pool_free(&pool);
	}
	for (size_t i = 0; i < MIN(core_module_count(core), MAX_VISITS); i++) {
		const struct core_module *module = core_module(core, i);
		touch(module->name);
		touch(module->build_id);
		const struct core_binary *binary = core_binary(core, module);
		require(binary->state != CORE_BINARY_CONFIRMED ||
			strcmp(binary->build_id, module->build_id) == 0);
	}
}

static bool visit_frame(void *context, const struct core_frame *frame)
{
	struct walk *walk = context;
	struct core_symbol symbol;
	if (frame->module && frame->module->is_executable &&
	    core_symbol_at(walk->core, frame->lookup_pc, &symbol))
		touch(symbol.name);
	return ++walk->visits < MAX_VISITS;
}

static bool visit_marker(void *context, uint64_t address)
{
	struct walk *walk = context;
	char found[3];
	require(!core_read(walk->core, address, found, sizeof found, NULL) ||
		memcmp(found, "ELF", sizeof found) == 0);
	return ++walk->visits < MAX_VISITS;
}

static void check_core(struct core *core)
{
	const struct core_info *info = core_info(core);
	touch(info->name);
	touch(info->arguments);
	touch(core_signal_cause(&info->signal) ?: "");
	check_memory(core);
	check_modules(core);
	struct core_error error;
	struct walk walk = { .core = core };
	for (size_t i = 0; i < core_thread_count(core) && walk.visits < MAX_VISITS; i++)
		core_unwind(core, core_thread(core, i), NULL, visit_frame, &walk, &error);
	walk.visits = 0;
	require(core_search(core, CORE_SEARCH_ALL, "ELF", 3, visit_marker, &walk, &error));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	unsetenv("DEBUGINFOD_URLS");
	int fd = memfd_create("input", MFD_CLOEXEC);
	require(write_exactly(fd, 0, bytes, size));
	struct core_error error = { 0 };
	struct core *core =
		core_open_fd(fd, &(struct core_options){ .unpack_limit = UNPACK_LIMIT }, &error);
	if (core)
		check_core(core);
	else
		require(error.status != CORE_OK && error.message[0]);
	core_close(core);
	close(fd);
	return 0;
}
