/* Asks the dynamic linker about the host's libraries. */
#include "libjitlog/shims/common/host.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct search {
	uint64_t address;
	struct shim_library *library;
};

static int describe_if_holds(struct dl_phdr_info *module, size_t size, void *context)
{
	const struct search *search = context;
	const ElfW(Phdr) *first = module->dlpi_phdr, *last = first + module->dlpi_phnum;
	struct shim_library library = { .path = module->dlpi_name, .start = UINT64_MAX };

	(void)size;
	for (const ElfW(Phdr) *segment = first; segment < last; segment++) {
		uint64_t start = module->dlpi_addr + segment->p_vaddr;

		if (segment->p_type == PT_LOAD && start < library.start)
			library.start = start;
		if (segment->p_type == PT_LOAD && start + segment->p_memsz > library.end)
			library.end = start + segment->p_memsz;
	}
	if (search->address < library.start || search->address >= library.end)
		return 0;
	for (const ElfW(Phdr) *segment = first; segment < last; segment++)
		if (segment->p_type == PT_NOTE)
			shim_build_id_in((const void *)(module->dlpi_addr + segment->p_vaddr),
					 segment->p_filesz, segment->p_align, library.build_id);
	*search->library = library;
	return 1;
}

bool shim_library_at(const void *address, struct shim_library *library)
{
	return dl_iterate_phdr(describe_if_holds, &(struct search){ (uintptr_t)address, library });
}

/* A look-up that fails must not leave a message for the host's next dlerror(). */
static void *quietly(void *result)
{
	if (!result)
		dlerror();
	return result;
}

static void *symbol_from(const char *path, const char *name)
{
	void *handle = *path ? quietly(dlopen(path, RTLD_LAZY | RTLD_NOLOAD)) : NULL;
	struct shim_library self;

	if (!handle)
		return NULL;

	void *symbol = quietly(dlsym(handle, name));

	dlclose(handle);
	if (shim_library_at(symbol_from, &self) && (uintptr_t)symbol >= self.start &&
	    (uintptr_t)symbol < self.end)
		return NULL;
	return symbol;
}

void *shim_symbol(const struct shim_library *library, const char *name)
{
	return symbol_from(library->path, name);
}

struct listing {
	size_t to_skip;
	char path[PATH_MAX];
};

static int copy_path(struct dl_phdr_info *module, size_t size, void *context)
{
	struct listing *listing = context;

	(void)size;
	if (listing->to_skip--)
		return 0;
	snprintf(listing->path, sizeof(listing->path), "%s", module->dlpi_name);
	return 1;
}

/* dlopen() may deadlock inside dl_iterate_phdr(), so each module takes a walk of its own. */
static void *symbol_from_any(const char *name)
{
	struct listing listing;
	void *symbol = NULL;

	for (size_t index = 0; !symbol; index++) {
		listing.to_skip = index;
		if (!dl_iterate_phdr(copy_path, &listing))
			break;
		symbol = symbol_from(listing.path, name);
	}
	return symbol;
}

void *shim_next(const char *name, const void *caller)
{
	void *symbol = quietly(dlsym(RTLD_NEXT, name));
	struct shim_library module;

	if (!symbol && shim_library_at(caller, &module))
		symbol = shim_symbol(&module, name);
	/* A tail call hides the module that made it. */
	return symbol ? symbol : symbol_from_any(name);
}

bool shim_is_global(const char *name)
{
	return quietly(dlsym(RTLD_NEXT, name));
}

bool shim_pin(const struct shim_library *library)
{
	return quietly(dlopen(library->path, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE));
}

enum jitlog_compression shim_compression(enum jitlog_compression usual)
{
	static const char *const names[] = {
		[JITLOG_COMPRESS_DEFAULT] = "fast",
		[JITLOG_COMPRESS_NONE] = "none",
		[JITLOG_COMPRESS_SMALL] = "small",
	};
	const char *wanted = secure_getenv("JITLOG_COMPRESSION");

	for (size_t i = 0; wanted && i < sizeof(names) / sizeof(*names); i++)
		if (strcmp(wanted, names[i]) == 0)
			return (enum jitlog_compression)i;
	return usual;
}
