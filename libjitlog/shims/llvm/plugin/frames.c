/* Turns the .eh_frame of a replayed object into frame rules, as its code has no frame pointer. */
#include <string.h>

#include "libjitlog/shims/llvm/plugin/plugin.h"

/* DWARF's call frame instructions. The first three have an operand in their low six bits. */
enum {
	ADVANCE_LOC = 0x40,
	OFFSET = 0x80,
	RESTORE = 0xc0,
	NOP = 0x00,
	ADVANCE_LOC1 = 0x02,
	ADVANCE_LOC2 = 0x03,
	ADVANCE_LOC4 = 0x04,
	DEF_CFA = 0x0c,
	DEF_CFA_REGISTER = 0x0d,
	DEF_CFA_OFFSET = 0x0e,
	GNU_ARGS_SIZE = 0x2e,
	OPERAND_BITS = 0x3f,
};

/* What LLVM's common entry says on x86-64, and where the parts of a function's entry are. */
enum {
	RBP = 6,
	RSP = 7,
	DATA_ALIGNMENT = -8,
	START_FIELD = 8,
};

struct walk {
	const uint8_t *next, *end;
	uint64_t offset;
	struct jitlog_frame_rule rule;
};

static uint64_t take_fixed(struct walk *walk, size_t size)
{
	uint64_t value = 0;

	for (size_t i = 0; i < size && walk->next < walk->end; i++)
		value |= (uint64_t)*walk->next++ << 8 * i;
	return value;
}

static uint64_t take_leb128(struct walk *walk)
{
	uint64_t value = 0, byte = 0x80;

	for (unsigned shift = 0; (byte & 0x80) && shift < 64; shift += 7) {
		byte = take_fixed(walk, 1);
		value |= (byte & 0x7f) << shift;
	}
	return value;
}

/* Returns false for an instruction that LLVM's x86 back end does not write by itself. */
static bool interpret(struct walk *walk, uint64_t *advance)
{
	unsigned byte = take_fixed(walk, 1), operand = byte & OPERAND_BITS;
	unsigned operation = byte > OPERAND_BITS ? byte - operand : byte;
	int32_t saved_at = 0;

	switch (operation) {
	case ADVANCE_LOC:
		*advance = operand;
		return true;
	case ADVANCE_LOC1:
	case ADVANCE_LOC2:
	case ADVANCE_LOC4:
		*advance = take_fixed(walk, 1U << (operation - ADVANCE_LOC1));
		return true;
	case OFFSET:
		saved_at = (int32_t)take_leb128(walk) * DATA_ALIGNMENT;
		/* fall through */
	case RESTORE:
		if (operand == RBP)
			walk->rule.frame_pointer_offset = saved_at;
		return true;
	case DEF_CFA:
		walk->rule.base_register = take_leb128(walk);
		/* fall through */
	case DEF_CFA_OFFSET:
		walk->rule.base_offset = (int32_t)take_leb128(walk);
		return true;
	case DEF_CFA_REGISTER:
		walk->rule.base_register = take_leb128(walk);
		return true;
	case GNU_ARGS_SIZE:
		take_leb128(walk);
		return true;
	default:
		return operation == NOP;
	}
}

/* The walk stands at the start field of a function's entry, which is this wide. */
static void report_function(struct jitlog *log, struct walk *walk, size_t width)
{
	take_fixed(walk, width);
	take_fixed(walk, width);
	for (uint64_t augmentation = take_leb128(walk); augmentation; augmentation--)
		take_fixed(walk, 1);
	walk->rule = (struct jitlog_frame_rule){ RSP, 8, -8, 0 };
	for (uint64_t advance = 0; walk->next < walk->end && interpret(walk, &advance);
	     advance = 0) {
		if (advance)
			JITLOG_FRAME_RULE(log, walk->offset, &walk->rule);
		walk->offset += advance;
	}
	JITLOG_FRAME_RULE(log, walk->offset, &walk->rule);
}

static void report_table(struct jitlog *log, const struct object *object, size_t table,
			 size_t section, uint64_t offset)
{
	const uint8_t *start = object->bytes + object->sections[table].sh_offset;
	struct walk entries = { .next = start, .end = start + object->sections[table].sh_size };
	size_t count;
	const Elf64_Rela *next = relocations_of(object, table, &count), *last = next + count;

	while (entries.next < entries.end) {
		uint64_t field = (uint64_t)(entries.next - start) + START_FIELD;
		uint64_t length = take_fixed(&entries, 4);

		entries.next += length;
		while (next < last && next->r_offset < field)
			next++;
		/* Only a function's entry has a relocation there, which tells which function. */
		if (next == last || next->r_offset != field)
			continue;

		const Elf64_Sym *symbol = &object->symbols[ELF64_R_SYM(next->r_info)];
		struct walk walk = { .next = start + field,
				     .end = entries.next,
				     .offset = offset + symbol->st_value + next->r_addend };

		if (symbol->st_shndx == section)
			report_function(log, &walk, field_size(next));
	}
}

void report_frame_rules(struct jitlog *log, const struct object *object, size_t section,
			uint64_t offset)
{
	for (size_t i = 0; i < object->section_count; i++)
		if (strcmp(section_name(object, i), ".eh_frame") == 0)
			report_table(log, object, i, section, offset);
}
