/* Puts a replayed object's sections where the recorded ones were, and relocates them. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libjitlog/shims/llvm/plugin/plugin.h"

/* An option may change the object, and then a name has another index, which is searched for. */
#define INDEX_SLACK 256
#define MAX_SUMMARY 160

struct linker {
	struct jitlog *log;
	const struct object *object;
	uint64_t *sections; /* their addresses, or 0 */
	uint64_t *symbols;  /* likewise, once they were needed */
	uint64_t offset;    /* of the next section in the compilation's code */
};

static uint64_t address_if_named(struct jitlog *log, enum input kind, size_t index,
				 const char *name)
{
	const char *text = get_text(log, kind, index);
	char *rest;
	uint64_t address = text ? strtoull(text, &rest, 16) : 0;

	return address && *rest == ' ' && strcmp(rest + 1, name) == 0 ? address : 0;
}

static uint64_t recorded_address(struct jitlog *log, enum input kind, size_t index, size_t count,
				 const char *name)
{
	uint64_t address = address_if_named(log, kind, index, name);

	for (size_t i = 0; !address && i < count + INDEX_SLACK; i++)
		address = address_if_named(log, kind, i, name);
	return address;
}

static uint64_t section_address(struct linker *linker, size_t index)
{
	const struct object *object = linker->object;

	if (!linker->sections[index])
		linker->sections[index] =
			recorded_address(linker->log, INPUT_SECTION, index, object->section_count,
					 section_name(object, index));
	return linker->sections[index];
}

static uint64_t symbol_address(struct linker *linker, size_t index)
{
	const struct object *object = linker->object;
	const Elf64_Sym *symbol = &object->symbols[index];
	const char *name = symbol_name(object, index);
	uint64_t *address = &linker->symbols[index];

	if (*address)
		return *address;
	if (is_external(symbol))
		*address = recorded_address(linker->log, INPUT_SYMBOL, index, object->symbol_count,
					    name);
	else
		*address = section_address(linker, symbol->st_shndx) + symbol->st_value;
	if (*address && *name)
		JITLOG_NAME_ADDRESS(linker->log, *address, "%s", name);
	return *address;
}

static void relocate(struct linker *linker, size_t section, uint8_t *code)
{
	size_t count, size;
	const Elf64_Rela *relocations = relocations_of(linker->object, section, &count);

	for (const Elf64_Rela *next = relocations; next < relocations + count; next++) {
		if (ELF64_R_TYPE(next->r_info) == R_X86_64_64) {
			uint64_t value =
				symbol_address(linker, ELF64_R_SYM(next->r_info)) + next->r_addend;

			memcpy(code + next->r_offset, &value, sizeof(value));
			continue;
		}

		const void *field = jitlog_get(linker->log, INPUT_LINKED_FIELD,
					       field_key(section, next), &size);

		if (field && size == field_size(next))
			memcpy(code + next->r_offset, field, size);
	}
}

/* Returns the index of the section's first function at or after an offset, or 0. */
static size_t function_from(const struct object *object, size_t section, uint64_t offset)
{
	size_t first = 0;

	for (size_t i = 1; i < object->symbol_count; i++) {
		const Elf64_Sym *symbol = &object->symbols[i];

		if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_shndx == section &&
		    symbol->st_value >= offset &&
		    (!first || symbol->st_value < object->symbols[first].st_value))
			first = i;
	}
	return first;
}

/* Writes the start of the query on one line: it is the only source that the code has. */
static void summarise_query(struct jitlog *log, char out[MAX_SUMMARY])
{
	const char *query = get_text(log, INPUT_QUERY, 0) ?: "";
	size_t length = 0;

	/* It is cut only before the first byte of a UTF-8 character. */
	for (; *query && length < MAX_SUMMARY - ((*query & 0xc0) == 0x80 ? 4 : 8); query++) {
		if (!isspace((unsigned char)*query))
			out[length++] = *query;
		else if (length && out[length - 1] != ' ')
			out[length++] = ' ';
	}
	snprintf(out + length, MAX_SUMMARY - length, "%s", *query ? "..." : "");
}

static void map_name(struct linker *linker, uint64_t offset, const char *name, const char *source)
{
	const struct jitlog_position position = { .function = name,
						  .bytecode_index = -1,
						  .bytecode_text = source };

	JITLOG_MAP(linker->log, linker->offset + offset, &position);
}

static void map_section(struct linker *linker, size_t section)
{
	const struct object *object = linker->object;
	char query[MAX_SUMMARY];

	summarise_query(linker->log, query);
	if (!(object->sections[section].sh_flags & SHF_EXECINSTR)) {
		map_name(linker, 0, section_name(object, section), "constants, not instructions");
		return;
	}
	for (size_t i = function_from(object, section, 0); i;
	     i = function_from(object, section, object->symbols[i].st_value + 1)) {
		uint64_t start = object->symbols[i].st_value;

		map_name(linker, start, symbol_name(object, i), query);
		JITLOG_NAME_ADDRESS(linker->log, linker->sections[section] + start, "%s",
				    symbol_name(object, i));
	}
	report_frame_rules(linker->log, object, section, linker->offset);
}

static bool emit_section(struct linker *linker, size_t index)
{
	const Elf64_Shdr *section = &linker->object->sections[index];

	/* The linker leaves out unused constants. Code has no address if it never ran. */
	if (!section_address(linker, index) && (section->sh_flags & SHF_EXECINSTR))
		linker->sections[index] = JITLOG_PLACE(linker->log, UINT64_C(0)) + linker->offset;
	if (!linker->sections[index])
		return true;

	uint8_t *code = malloc(section->sh_size);

	if (!code)
		return false;
	memcpy(code, linker->object->bytes + section->sh_offset, section->sh_size);
	relocate(linker, index, code);
	if (JITLOG_WANTS_MAP(linker->log))
		map_section(linker, index);
	jitlog_emit(linker->log, linker->sections[index], code, section->sh_size);
	linker->offset += section->sh_size;
	free(code);
	return true;
}

void link_object(struct jitlog *log, const struct object *object)
{
	uint64_t *addresses =
		calloc(object->section_count + object->symbol_count, sizeof(uint64_t));
	struct linker linker = { log, object, addresses, addresses + object->section_count, 0 };
	bool whole = addresses != NULL;

	JITLOG_PASS(log, "link");
	for (size_t cursor = 0, i; whole && (i = next_compared_section(object, &cursor));)
		whole = emit_section(&linker, i);
	if (!whole)
		jitlog_give_up(log, "out of memory");
	free(addresses);
}
