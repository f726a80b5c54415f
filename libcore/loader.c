/* Loads on first use the libraries that are slow to start, and that most runs never need. */
#include "libcore/loader.h"

#include <dlfcn.h>
#include <string.h>

bool load_library(const char *soname, const char *names, void *functions, struct core_error *error)
{
	void *library = dlopen(soname, RTLD_LAZY | RTLD_LOCAL);
	char *slot = functions;
	for (; library && *names; names += strlen(names) + 1, slot += sizeof(void *)) {
		void *function = dlsym(library, names);
		if (!function)
			break;
		memcpy(slot, &function, sizeof function);
	}
	if (!*names)
		return true;
	fail(error, CORE_SYSTEM, "cannot load %s: %s", soname, dlerror());
	return advise(error, "install the package that provides this library");
}
