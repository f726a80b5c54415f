/* Writes the symbols and unwind tables of compiled code, as a debug file would have them. */
#include "replayc/debug/symbols.h"

#include <elf.h>
#include <stdlib.h>

#include "replayc/base/escape.h"
#include "replayc/dump/compilation.h"
#include "replayc/worker/crew.h"

/* No module fits between two pieces of code that are this close, so they share a section. */
#define LARGEST_GAP 8192

enum {
	SYMBOLS = 1,
	NAMES,
	FRAMES,
	FIRST_CODE,
};

static const char section_names[] = "\0.symtab\0.strtab\0.debug_frame\0.text";
static const uint32_t name_offsets[] = { 0, 1, 9, 17, 30 };

struct tables {
	FILE *streams[FIRST_CODE];
	char *bytes[FIRST_CODE];
	size_t sizes[FIRST_CODE];
	Elf64_Shdr *sections;
	size_t section_count;
};

/* The one rule: the frame pointer points to the caller's, and the return address follows it. */
static void put_common_rule(FILE *frames, enum core_arch arch)
{
	enum {
		DEFINE_BASE = 0x0c,
		SAVED_AT = 0x80,
		MINUS_EIGHT = 0x78
	};
	uint8_t pointer = arch == CORE_X86_64 ? 6 : 29, link = arch == CORE_X86_64 ? 16 : 30;
	const struct {
		uint32_t length, id;
		uint8_t version, augmentation, code_unit, data_unit, link, rule[11];
	} common = { sizeof(common) - sizeof(uint32_t),
		     UINT32_MAX,
		     1,
		     0,
		     1,
		     MINUS_EIGHT,
		     link,
		     { DEFINE_BASE, pointer, 16, SAVED_AT | link, 1, SAVED_AT | pointer, 2 } };
	fwrite(&common, sizeof(common), 1, frames);
}

static void put_rule(FILE *frames, const struct code_range *code)
{
	const struct {
		uint32_t length, common;
		uint64_t start, size;
	} entry = { sizeof(entry) - sizeof(uint32_t), 0, code->start, code->size };
	fwrite(&entry, sizeof(entry), 1, frames);
}

static uint16_t section_for(struct tables *tables, const struct code_range *code)
{
	Elf64_Shdr *last = &tables->sections[tables->section_count - 1];
	if (tables->section_count == FIRST_CODE ||
	    (code->start > last->sh_addr + last->sh_size + LARGEST_GAP &&
	     tables->section_count < SHN_LORESERVE - 1)) {
		last = APPEND(tables->sections, tables->section_count);
		*last = (Elf64_Shdr){ name_offsets[FIRST_CODE], SHT_NOBITS,
				      SHF_ALLOC | SHF_EXECINSTR, .sh_addr = code->start };
	}
	if (code->start + code->size > last->sh_addr + last->sh_size)
		last->sh_size = code->start + code->size - last->sh_addr;
	return (uint16_t)(tables->section_count - 1);
}

static void put_code(struct dump *dump, struct tables *tables, const struct code_range *code)
{
	const struct compilation *compilation = &dump->compilations[code->compilation];
	const Elf64_Sym symbol = {
		.st_name = (uint32_t)ftell(tables->streams[NAMES]),
		.st_info = ELF64_ST_INFO(STB_GLOBAL, STT_FUNC),
		.st_shndx = section_for(tables, code),
		.st_value = code->start,
		.st_size = code->size,
	};
	struct name name;
	char *harmless = escape_for_terminal(name_of(compilation, &name));
	fprintf(tables->streams[NAMES], "%s%c", harmless, '\0');
	free(harmless);
	fwrite(&symbol, sizeof(symbol), 1, tables->streams[SYMBOLS]);
	if (unwind_method(dump, compilation->anchor) == JITLOG_UNWIND_FRAME_POINTER)
		put_rule(tables->streams[FRAMES], code);
}

static void start_tables(struct tables *tables, enum core_arch arch)
{
	static const uint32_t types[] = { SHT_NULL, SHT_SYMTAB, SHT_STRTAB, SHT_PROGBITS };
	for (size_t i = 0; i < FIRST_CODE; i++) {
		*APPEND(tables->sections, tables->section_count) =
			(Elf64_Shdr){ .sh_name = name_offsets[i], .sh_type = types[i] };
		if (i)
			tables->streams[i] =
				allocated(open_memstream(&tables->bytes[i], &tables->sizes[i]));
	}
	tables->sections[SYMBOLS].sh_link = NAMES;
	tables->sections[SYMBOLS].sh_info = 1; /* the first global one */
	tables->sections[SYMBOLS].sh_entsize = sizeof(Elf64_Sym);
	fwrite(&(Elf64_Sym){ 0 }, sizeof(Elf64_Sym), 1, tables->streams[SYMBOLS]);
	fwrite(section_names, sizeof(section_names), 1, tables->streams[NAMES]);
	put_common_rule(tables->streams[FRAMES], arch);
}

bool write_symbols(struct dump *dump, FILE *file)
{
	enum core_arch arch = core_info(dump->core)->arch;
	struct tables tables = { 0 };
	index_compilations(dump);
	start_tables(&tables, arch);
	for (size_t i = 0; i < dump->live.count; i++)
		put_code(dump, &tables, &dump->live.items[i]);

	const Elf64_Ehdr header = {
		.e_ident = { ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB,
			     EV_CURRENT },
		.e_type = ET_EXEC,
		.e_machine = arch == CORE_X86_64 ? EM_X86_64 : EM_AARCH64,
		.e_version = EV_CURRENT,
		.e_shoff = sizeof(header),
		.e_ehsize = sizeof(header),
		.e_shentsize = sizeof(Elf64_Shdr),
		.e_shnum = (uint16_t)tables.section_count,
		.e_shstrndx = NAMES,
	};
	bool whole = true;
	uint64_t offset = sizeof(header) + tables.section_count * sizeof(Elf64_Shdr);
	for (size_t i = SYMBOLS; i < FIRST_CODE; offset += tables.sizes[i++]) {
		whole &= fclose(tables.streams[i]) == 0;
		tables.sections[i].sh_offset = offset;
		tables.sections[i].sh_size = tables.sizes[i];
	}
	fwrite(&header, sizeof(header), 1, file);
	fwrite(tables.sections, sizeof(Elf64_Shdr), tables.section_count, file);
	for (size_t i = SYMBOLS; i < FIRST_CODE; i++) {
		fwrite(tables.bytes[i], 1, tables.sizes[i], file);
		free(tables.bytes[i]);
	}
	free(tables.sections);
	return whole && fflush(file) == 0 && !ferror(file);
}
