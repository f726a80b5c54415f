/*
 * Runs DWARF line programs. Debian 12's libdwarf starts those of DWARF 5 in file 0 instead of 1,
 * and its rows do not tell that from a real file 0, so it would name wrong files.
 */
#include "libcore/lines.h"

#include "libcore/sections.h"

#include <libdwarf/dwarf.h>

#define LAST_OPCODE 255

struct program {
	struct cursor code;
	unsigned version, instruction_size, line_range, first_special;
	int line_base;
	const unsigned char *operand_counts; /* from opcode 1 on */
	struct unit *unit;
	struct line row;      /* the registers; start is the address */
	struct line previous; /* the last row of this sequence, which holds until the next */
	enum {
		BETWEEN_SEQUENCES,
		IN_SEQUENCE,
		IN_DISCARDED_SEQUENCE, /* the linker leaves those at address 0 */
	} state;
};

static const struct line first_row = { .file = 1, .number = 1 };

static bool read_header(struct program *program, struct cursor bytes)
{
	size_t offset_size;
	uint64_t length = cursor_unit_length(&bytes, &offset_size);
	program->code = cursor_part(&bytes, length);
	program->version = cursor_number(&program->code, 2);
	if (program->version >= 5)
		cursor_take(&program->code, 2); /* the sizes of address and segment */
	struct cursor header =
		cursor_part(&program->code, cursor_number(&program->code, offset_size));
	program->instruction_size = cursor_number(&header, 1);
	if (program->version >= 4)
		cursor_take(&header, 1); /* operations in an instruction */
	cursor_take(&header, 1);         /* whether a row starts as a statement */
	program->line_base = (int)(cursor_number(&header, 1) ^ 0x80) - 0x80;
	program->line_range = cursor_number(&header, 1);
	program->first_special = cursor_number(&header, 1);
	program->operand_counts = cursor_take(&header, program->first_special - 1);
	return !header.failed && program->line_range;
}

static void add_row(struct program *program)
{
	struct unit *unit = program->unit;
	program->previous.end = program->row.start;
	if (program->state == BETWEEN_SEQUENCES) {
		program->state = program->row.start ? IN_SEQUENCE : IN_DISCARDED_SEQUENCE;
	} else if (program->state == IN_SEQUENCE && program->previous.start < program->row.start) {
		struct line *added = APPEND(unit->lines, unit->line_count);
		if (added)
			*added = program->previous;
	}
	program->previous = program->row;
}

static void run_extended(struct program *program)
{
	struct cursor operation = cursor_part(&program->code, cursor_leb128(&program->code));
	unsigned opcode = cursor_number(&operation, 1);
	if (opcode == DW_LNE_set_address) {
		program->row.start = cursor_u64(&operation);
	} else if (opcode == DW_LNE_end_sequence) {
		add_row(program);
		program->row = first_row;
		program->state = BETWEEN_SEQUENCES;
	}
}

static void advance(struct program *program, uint64_t instructions)
{
	program->row.start += instructions * program->instruction_size;
}

static void run_standard(struct program *program, unsigned opcode)
{
	struct cursor *code = &program->code;
	switch (opcode) {
	case DW_LNS_copy:
		add_row(program);
		break;
	case DW_LNS_advance_pc:
		advance(program, cursor_leb128(code));
		break;
	case DW_LNS_advance_line:
		program->row.number += cursor_signed_leb128(code);
		break;
	case DW_LNS_set_file:
		program->row.file = cursor_leb128(code);
		break;
	case DW_LNS_const_add_pc:
		advance(program, (LAST_OPCODE - program->first_special) / program->line_range);
		break;
	case DW_LNS_fixed_advance_pc:
		program->row.start += cursor_number(code, 2);
		break;
	default:
		for (unsigned i = 0; i < program->operand_counts[opcode - 1]; i++)
			cursor_leb128(code);
	}
}

static void run_special(struct program *program, unsigned step)
{
	advance(program, step / program->line_range);
	program->row.number += program->line_base + step % program->line_range;
	add_row(program);
}

unsigned run_line_program(struct cursor bytes, struct unit *unit)
{
	struct program program = { .unit = unit, .row = first_row };
	if (!read_header(&program, bytes))
		return 0;
	while (program.code.left && !program.code.failed) {
		unsigned opcode = cursor_number(&program.code, 1);
		if (opcode == 0)
			run_extended(&program);
		else if (opcode < program.first_special)
			run_standard(&program, opcode);
		else
			run_special(&program, opcode - program.first_special);
	}
	return program.version;
}
