/* Runs scenes from modules that each bring their own LLVM, privately, and then aborts. */
#include <dlfcn.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
	if (argc < 3 || argc % 2 == 0)
		errx(2, "usage: host MODULE SCENE [MODULE SCENE]...");
	setvbuf(stdout, NULL, _IONBF, 0);
	for (int i = 1; i < argc; i += 2) {
		void *module = dlopen(argv[i], RTLD_NOW | RTLD_LOCAL);
		void (*scene)(void) = module ? dlsym(module, argv[i + 1]) : NULL;

		if (!scene)
			errx(2, "%s", dlerror());
		scene();
	}
	abort();
}
