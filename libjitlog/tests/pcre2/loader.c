/* Loads modules in turn, privately, lets each match a pattern of its own, and closes it. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		void *module = dlopen(argv[i], RTLD_NOW | RTLD_LOCAL);
		void (*match)(const char *, const char *) =
			module ? dlsym(module, "match_and_free") : NULL;
		char pattern[32];

		if (!match) {
			fprintf(stderr, "%s\n", dlerror());
			return 1;
		}
		snprintf(pattern, sizeof(pattern), "(mod)ule|%d", i);
		match(pattern, "a module");
		if (dlerror())
			puts("dlerror() has a message");
		dlclose(module);
	}
	return 0;
}
