/* Finds the sections, symbols and relocations of an object file. */
#include "libjitlog/shims/llvm/object.h"

#include <string.h>

static const void *contents(const struct object *object, size_t index)
{
	return object->bytes + object->sections[index].sh_offset;
}

bool open_object(struct object *object, const void *bytes, size_t size)
{
	const Elf64_Ehdr *header = bytes;

	if (size < sizeof(*header) || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
	    header->e_ident[EI_CLASS] != ELFCLASS64 || header->e_machine != EM_X86_64 ||
	    !header->e_shnum)
		return false;
	*object = (struct object){
		.bytes = bytes,
		.sections = (const void *)((const uint8_t *)bytes + header->e_shoff),
		.section_count = header->e_shnum,
	};
	object->section_names = contents(object, header->e_shstrndx);
	for (size_t i = 0; i < object->section_count; i++) {
		if (object->sections[i].sh_type != SHT_SYMTAB)
			continue;
		object->symbols = contents(object, i);
		object->symbol_count = object->sections[i].sh_size / sizeof(Elf64_Sym);
		object->symbol_names = contents(object, object->sections[i].sh_link);
	}
	return object->symbols != NULL;
}

const char *section_name(const struct object *object, size_t index)
{
	return object->section_names + object->sections[index].sh_name;
}

const char *symbol_name(const struct object *object, size_t index)
{
	return object->symbol_names + object->symbols[index].st_name;
}

bool is_external(const Elf64_Sym *symbol)
{
	return symbol->st_shndx == SHN_UNDEF || symbol->st_shndx >= SHN_LORESERVE ||
	       ELF64_ST_BIND(symbol->st_info) == STB_WEAK;
}

size_t next_compared_section(const struct object *object, size_t *cursor)
{
	size_t count = object->section_count;

	while (++*cursor < 2 * count) {
		const Elf64_Shdr *section = &object->sections[*cursor % count];
		uint64_t wanted = *cursor < count ? SHF_ALLOC | SHF_EXECINSTR : SHF_ALLOC;

		if (section->sh_type == SHT_PROGBITS && section->sh_size &&
		    (section->sh_flags & (SHF_ALLOC | SHF_EXECINSTR | SHF_WRITE)) == wanted)
			return *cursor % count;
	}
	return 0;
}

const Elf64_Rela *relocations_of(const struct object *object, size_t section, size_t *count)
{
	for (size_t i = 0; i < object->section_count; i++) {
		const Elf64_Shdr *table = &object->sections[i];

		if (table->sh_type == SHT_RELA && table->sh_info == section) {
			*count = table->sh_size / sizeof(Elf64_Rela);
			return contents(object, i);
		}
	}
	*count = 0;
	return NULL;
}

size_t field_size(const Elf64_Rela *relocation)
{
	switch (ELF64_R_TYPE(relocation->r_info)) {
	case R_X86_64_NONE:
		return 0;
	case R_X86_64_8:
	case R_X86_64_PC8:
		return 1;
	case R_X86_64_16:
	case R_X86_64_PC16:
		return 2;
	case R_X86_64_64:
	case R_X86_64_PC64:
	case R_X86_64_GOT64:
	case R_X86_64_GOTOFF64:
	case R_X86_64_GOTPC64:
	case R_X86_64_DTPOFF64:
	case R_X86_64_TPOFF64:
		return 8;
	default:
		return 4;
	}
}
