/* Loads the bridge of this build, from the folder of the shim or plug-in that asks. */
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "libjitlog/shims/llvm/bridge/bridge.h"

const void *load_bridge(const char *table)
{
	char path[PATH_MAX];
	Dl_info self;

	if (!dladdr(&llvm_compiler, &self))
		return NULL;

	const char *slash = strrchr(self.dli_fname, '/');

	snprintf(path, sizeof(path), "%.*sllvm-%s-bridge.so",
		 slash ? (int)(slash + 1 - self.dli_fname) : 0, self.dli_fname,
		 llvm_compiler.build);

	void *bridge = dlopen(path, RTLD_NOW | RTLD_LOCAL);

	return bridge ? dlsym(bridge, table) : NULL;
}
