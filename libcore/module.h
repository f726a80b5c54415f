/* A module, with all that has been found out about it so far. */
#ifndef LIBCORE_MODULE_H
#define LIBCORE_MODULE_H

#include "libcore/dump.h"

/* An ELF file on this machine that belongs to a module: its binary, or its debug file. */
struct elf_file {
	struct slice slice;
	struct image image;
	const char *path;
	void *mapped; /* these two are set by map_elf_file() */
	Elf *elf;
};

struct module {
	uint64_t start; /* first, as the key for sorting and searching */
	struct core_module public;
	const struct image *dumped; /* the headers that the dump holds, or NULL */
	uint64_t dynamic;           /* the address of its dynamic section by the link map, or 0 */
	bool is_vdso;

	/* Set by module_file(). */
	bool searched;
	struct core_binary binary;
	struct elf_file *file;
	uint64_t bias; /* what the loader added to the file's addresses */

	/* Set by module_debug_file(). */
	bool debug_searched;
	struct elf_file *debug_file;

	/* Loaded on first use, each by the file of its name. */
	struct symbols *symbols;
	struct places *places;
};

/* modules.c */

/* The first takes a module as one span; the second leaves out the gaps between its segments. */
struct module *module_at(struct core *core, uint64_t address);
struct module *module_owning(struct core *core, uint64_t address);
struct module *module_of(const struct core_module *public);

/* Adds a module that starts at start. Returns NULL at the limit, or if memory ran out. */
struct module *add_module(struct core *core, uint64_t start, uint64_t end, const char *path);

/* Makes a file the one module of an empty core, which on success owns it. */
bool adopt_only_module(struct core *core, struct elf_file *file);

/* Takes the build id and the extent from the module's ELF header, if the dump has it there. */
bool read_dumped_headers(struct core *core, struct module *module, uint64_t header_address);

/* Returns the bias of a module if image is its image. */
uint64_t bias_for(const struct core *core, const struct module *module, const struct image *image);
void free_modules(struct core *core);

/* linkmap.c */

/* Finds the modules of a core that has no list of mapped files. */
void list_modules_from_memory(struct core *core);

/* binaries.c */

/* Return the module's binary, and its separate debug file. Either may be NULL. */
struct elf_file *module_file(struct core *core, struct module *module);
struct elf_file *module_debug_file(struct core *core, struct module *module);

/* Finds the file in which dwz put what user shares with other debug files. The caller closes it. */
struct elf_file *find_shared_debug_file(struct core *core, struct elf_file *user);

/* symbols.c and places.c */

/* Returns the name of the symbol that holds address, demangled if it can be, or NULL. */
const char *readable_symbol_at(struct core *core, uint64_t address);
void free_symbols(struct symbols *symbols);
void free_places(struct places *places);

/* elffile.c */

/*
 * Opens a regular ELF file, and nothing else that path may name. With a root, path and the links
 * on its way are taken as if that were "/".
 */
struct elf_file *open_elf_file(struct core *core, const char *root, const char *path);

/* Takes over slice.fd, and closes it on failure. */
struct elf_file *adopt_elf_file(struct core *core, struct slice slice, const char *path);

/* Returns libelf's handle of the file, or NULL. */
Elf *map_elf_file(struct elf_file *file);

/* Returns the bytes of a section as they are stored, or NULL if there are none. */
Elf_Data *elf_file_section(struct elf_file *file, const char *name, GElf_Shdr *header);
bool has_dwarf(struct elf_file *file);
void close_elf_file(struct elf_file *file);

/* debuginfod.c */

/* Asks the servers in DEBUGINFOD_URLS, if any, for a binary or a debug file. */
struct elf_file *download_elf_file(struct core *core, const char *build_id, bool debug);

#endif
