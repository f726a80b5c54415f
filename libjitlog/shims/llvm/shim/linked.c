/*
 * Records what the linker did to an object. The addresses of external symbols are read back from
 * the linked code, since looking them up could make the host's resolver run.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "libjitlog/shims/llvm/shim/shim.h"

static void put_address(struct jitlog *log, enum input kind, size_t index, uint64_t address,
			const char *name)
{
	char text[JITLOG_MAX_TEXT];

	snprintf(text, sizeof(text), "0x%" PRIx64 " %s", address, name);
	jitlog_put(log, kind, index, text, strlen(text));
}

static void record_relocations(struct jitlog *log, const struct object *object, size_t section,
			       const uint8_t *code)
{
	size_t count;
	const Elf64_Rela *relocations = relocations_of(object, section, &count);

	for (const Elf64_Rela *next = relocations; next < relocations + count; next++) {
		size_t symbol = ELF64_R_SYM(next->r_info);
		uint64_t value;

		if (ELF64_R_TYPE(next->r_info) != R_X86_64_64) {
			jitlog_put(log, INPUT_LINKED_FIELD, field_key(section, next),
				   code + next->r_offset, field_size(next));
		} else if (is_external(&object->symbols[symbol])) {
			memcpy(&value, code + next->r_offset, sizeof(value));
			put_address(log, INPUT_SYMBOL, symbol, value - next->r_addend,
				    symbol_name(object, symbol));
		}
	}
}

void record_linking(struct jitlog *log, const struct object *object, const uint64_t *addresses)
{
	for (size_t i = 0; i < object->section_count; i++)
		if (addresses[i] && object->sections[i].sh_type != SHT_X86_64_UNWIND)
			put_address(log, INPUT_SECTION, i, addresses[i], section_name(object, i));
	for (size_t cursor = 0, i; (i = next_compared_section(object, &cursor));) {
		const uint8_t *code = (const uint8_t *)(uintptr_t)addresses[i];

		if (!code)
			continue;
		record_relocations(log, object, i, code);
		jitlog_emit(log, addresses[i], code, object->sections[i].sh_size);
	}
}
