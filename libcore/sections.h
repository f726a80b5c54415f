/* The debug sections of an ELF file, decompressed only as far as they are read. */
#ifndef LIBCORE_SECTIONS_H
#define LIBCORE_SECTIONS_H

#include "libcore/cursor.h"
#include "libcore/module.h"
#include "libcore/stream.h"

struct section {
	const char *name;
	uint64_t address;
	uint64_t size;        /* once decompressed */
	unsigned char *bytes; /* all size of them, but zeros past ready */
	uint64_t ready;
	uint64_t units_end; /* of the whole units that are ready */

	/* For a compressed section. */
	struct cursor packed;
	bool needs_libarchive; /* it is zstd or xz, and not zlib */
	struct stream input;
	struct inflater *inflater;
	struct unarchiver *unarchiver;
};

/* Reads the length that begins a unit, whose form also tells how large the unit's offsets are. */
static inline uint64_t cursor_unit_length(struct cursor *unit, size_t *offset_size)
{
	uint32_t length = cursor_u32(unit);
	*offset_size = length == UINT32_MAX ? sizeof(uint64_t) : sizeof(uint32_t);
	return length == UINT32_MAX ? cursor_u64(unit) : length;
}

/* Finds a section by its name, or that of its old compressed form. A missing one is empty. */
void section_open(struct section *section, struct elf_file *file, const char *name);

/* Makes the bytes before end ready, and returns the section's first, or NULL. */
unsigned char *section_load(struct section *section, uint64_t end);

/* In a section of units that each begin with their length, returns the bytes from offset on. */
struct cursor section_unit(struct section *section, uint64_t offset);

/* Returns where the unit with this header ends, or UINT64_MAX if the header is cut short. */
uint64_t section_unit_end(struct section *section, uint64_t header);

/* Returns the header of the unit that holds offset, or UINT64_MAX. */
uint64_t section_unit_holding(struct section *section, uint64_t offset);

void section_close(struct section *section);

/* Unpacks the file of symbols that Fedora and its kin leave in a stripped binary, or gives NULL. */
struct elf_file *unpack_embedded_symbols(struct core *core, struct elf_file *file);

#endif
