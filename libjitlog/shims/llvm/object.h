/* Reads the x86-64 object files that LLVM has just made in this process, and so can be trusted. */
#ifndef SHIMS_LLVM_OBJECT_H
#define SHIMS_LLVM_OBJECT_H

#include <elf.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct object {
	const uint8_t *bytes;
	const Elf64_Shdr *sections;
	size_t section_count;
	const Elf64_Sym *symbols;
	size_t symbol_count;
	const char *section_names, *symbol_names;
};

/* Returns false for another format or architecture. bytes must be aligned as by malloc(). */
bool open_object(struct object *object, const void *bytes, size_t size);

const char *section_name(const struct object *object, size_t index);
const char *symbol_name(const struct object *object, size_t index);

/* Tells whether the linker, and not the place of a section, decides a symbol's address. */
bool is_external(const Elf64_Sym *symbol);

/*
 * Steps through the sections that are compared with the dump: code, then constants. Start with a
 * cursor of 0. Returns a section's index, or 0 after the last.
 */
size_t next_compared_section(const struct object *object, size_t *cursor);

/* Returns the relocations that apply to a section, and their count. */
const Elf64_Rela *relocations_of(const struct object *object, size_t section, size_t *count);

/* Returns how many bytes a relocation changes. */
size_t field_size(const Elf64_Rela *relocation);

static inline uint64_t field_key(size_t section, const Elf64_Rela *relocation)
{
	return (uint64_t)section << 32 | relocation->r_offset;
}

#endif
