/* The plug-in that replays the LLVM shim's logs, with the very library that was recorded. */
#include "libjitlog/shims/llvm/plugin/plugin.h"

#include <dlfcn.h>
#include <stdlib.h>

#include "libjitlog/shims/common/library.h"

static const struct replay_bridge *bridge;

/* The bridge needs the library by its soname, and so gets the one that is loaded here. */
static bool prepare(const struct jitlog_setup *setup)
{
	char path[PATH_MAX];

	if (!shim_find_library(setup, LLVM_SONAME, path))
		return false;
	if (!dlopen(path, RTLD_NOW | RTLD_LOCAL))
		return shim_fail(setup, "cannot load LLVM: %s", dlerror());
	bridge = load_bridge("llvm_replay_bridge");
	return bridge || shim_fail(setup, "cannot load the bridge, which belongs beside it: %s",
				   dlerror() ?: "it is missing");
}

static void finish(struct jitlog *log, struct buffer compiled)
{
	const char *abandoned = get_text(log, INPUT_ABANDONED, 0);
	struct object object;

	if (compiled.size)
		JITLOG_FILE(log, "jit.o", compiled.bytes, compiled.size);
	if (abandoned)
		jitlog_give_up(log, abandoned);
	else if (!compiled.size)
		jitlog_give_up(log, "the module had not reached a JIT");
	else if (!open_object(&object, compiled.bytes, compiled.size))
		jitlog_give_up(log, "the object is not ELF for x86-64");
	else
		link_object(log, &object);
}

static void compile(struct jitlog *log, const struct jitlog_request *request)
{
	struct job job;
	struct buffer compiled = { 0 };

	if (read_job(log, request, &job)) {
		if (JITLOG_WANTS_FILES(log))
			save_reproducer(log, &job, bridge->has_own_features(&job));
		if (bridge->compile(log, &job, &compiled))
			finish(log, compiled);
	}
	free(compiled.bytes);
	free_job(&job);
}

const struct jitlog_plugin jitlog_plugin = {
	.size = sizeof(jitlog_plugin),
	.version = JITLOG_PLUGIN_VERSION,
	.compiler = &llvm_compiler,
	.capabilities = JITLOG_CAN_SET_OPTIONS | JITLOG_CAN_SHOW_PASSES | JITLOG_CAN_GATE |
			JITLOG_CAN_MAP_SOURCE | JITLOG_CAN_SAVE_FILES,
	.unwind = JITLOG_UNWIND_UNKNOWN,
	.compile = compile,
	.prepare = prepare,
};
