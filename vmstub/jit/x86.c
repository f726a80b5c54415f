/* Encodes x86-64 instructions, and resolves jumps to labels. */
#include "vmstub/jit/x86.h"

#include <string.h>

static bool fits_8(int64_t value)
{
	return value == (int8_t)value;
}

void x86_bytes(struct assembler *a, uint64_t value, unsigned count)
{
	while (a->code.count + sizeof(value) > a->code.capacity)
		a->code.items = grow(a->c, a->code.items, &a->code.capacity, 1);
	for (unsigned i = 0; i < count; i++)
		a->code.items[a->code.count + i] = (uint8_t)(value >> 8 * i);
	a->code.count += count;
}

/* The R, X and B bits of a prefix. */
static unsigned extension_bits(unsigned reg, struct operand rm)
{
	bool has_high_index = rm.kind == IN_MEMORY && rm.index != NO_REGISTER && rm.index & 8;

	return (reg & 8) >> 1 | has_high_index << 1 | (rm.reg & 8) >> 3;
}

static void encode_operands(struct assembler *a, unsigned reg, struct operand rm)
{
	unsigned base = rm.reg & 7, fields = (reg & 7) << 3;

	if (rm.kind == IN_REGISTER) {
		x86_bytes(a, 0xc0 | fields | base, 1);
		return;
	}
	unsigned mode = rm.value == 0 && base != RBP ? 0 : fits_8(rm.value) ? 1 : 2;

	if (rm.index != NO_REGISTER || base == RSP) {
		unsigned index = rm.index == NO_REGISTER ? RSP : rm.index & 7;

		x86_bytes(a, mode << 6 | fields | RSP | (rm.shift << 6 | index << 3 | base) << 8,
			  2);
	} else {
		x86_bytes(a, mode << 6 | fields | base, 1);
	}
	x86_bytes(a, rm.value, mode == 2 ? 4 : mode);
}

void x86_instruction(struct assembler *a, uint32_t opcode, enum operand_size size, unsigned reg,
		     struct operand rm)
{
	unsigned rex = (size == SIZE_64) << 3 | extension_bits(reg, rm);
	/* Without a prefix, the numbers of sil and dil mean dh and bh. */
	bool needs_rex = size == SIZE_8 && (rm.kind == IN_REGISTER ? rm.reg : reg) >= RSP;

	if (opcode >> 24)
		x86_bytes(a, opcode >> 24, 1);
	if (rex || needs_rex)
		x86_bytes(a, 0x40 | rex, 1);
	if (opcode & 0xff00)
		x86_bytes(a, opcode >> 8, 1);
	x86_bytes(a, opcode, 1);
	encode_operands(a, reg, rm);
}

void x86_shift_by_register(struct assembler *a, unsigned shift, enum operand_size size, enum reg to,
			   struct operand from, enum reg count)
{
	unsigned prefix = shift == SHIFT_LEFT ? 1 : shift == SHIFT_ARITHMETIC ? 2 : 3;

	x86_bytes(a, 0xc4, 1);
	x86_bytes(a, (~extension_bits(to, from) & 7) << 5 | 2, 1);
	x86_bytes(a, (size == SIZE_64) << 7 | (~count & 15) << 3 | prefix, 1);
	x86_bytes(a, 0xf7, 1);
	encode_operands(a, to, from);
}

void x86_alu(struct assembler *a, unsigned alu, enum operand_size size, struct operand to,
	     struct operand from)
{
	int64_t value = size == SIZE_64 ? from.value : (int32_t)from.value;

	if (from.kind == IMMEDIATE && !fits_32(value)) {
		x86_move(a, reg_operand(R11), from);
		from = reg_operand(R11);
	}
	if (from.kind == IMMEDIATE) {
		x86_instruction(a, fits_8(value) ? 0x83 : 0x81, size, alu, to);
		x86_bytes(a, value, fits_8(value) ? 1 : 4);
	} else if (to.kind == IN_REGISTER) {
		x86_instruction(a, alu << 3 | 3, size, to.reg, from);
	} else {
		x86_instruction(a, alu << 3 | 1, size, from.reg, to);
	}
}

static void move_immediate(struct assembler *a, enum reg to, int64_t value)
{
	bool is_short = value == (uint32_t)value;

	if (!is_short && fits_32(value)) {
		x86_instruction(a, X86_STORE_IMMEDIATE, SIZE_64, 0, reg_operand(to));
		x86_bytes(a, value, 4);
		return;
	}
	if (!is_short || to >= R8)
		x86_bytes(a, 0x40 | !is_short << 3 | to >> 3, 1);
	x86_bytes(a, 0xb8 | (to & 7), 1);
	x86_bytes(a, value, is_short ? 4 : 8);
}

static void move_to_register(struct assembler *a, enum reg to, struct operand from)
{
	bool is_from_xmm = from.kind == IN_REGISTER && from.reg >= XMM0;

	if (to < XMM0 && from.kind == IMMEDIATE)
		move_immediate(a, to, from.value);
	else if (to < XMM0 && is_from_xmm)
		x86_instruction(a, PREFIX_66 | X86_FROM_XMM, SIZE_64, from.reg, reg_operand(to));
	else if (to < XMM0)
		x86_instruction(a, X86_LOAD, SIZE_64, to, from);
	else if (is_from_xmm)
		x86_instruction(a, X86_MOVAPS, SIZE_32, to, from);
	else if (from.kind == IMMEDIATE)
		x86_instruction(a, X86_XORPS, SIZE_32, to, reg_operand(to));
	else
		x86_instruction(a, PREFIX_66 | X86_TO_XMM, SIZE_64, to, from);
}

static bool needs_scratch(struct operand to, struct operand from)
{
	if (to.kind == IN_MEMORY)
		return from.kind == IN_MEMORY || (from.kind == IMMEDIATE && !fits_32(from.value));
	return to.reg >= XMM0 && from.kind == IMMEDIATE && from.value != 0;
}

void x86_move(struct assembler *a, struct operand to, struct operand from)
{
	if (same_place(to, from))
		return;
	if (needs_scratch(to, from)) {
		move_to_register(a, R11, from);
		from = reg_operand(R11);
	}
	if (to.kind == IN_REGISTER) {
		move_to_register(a, to.reg, from);
	} else if (from.kind == IMMEDIATE) {
		x86_instruction(a, X86_STORE_IMMEDIATE, SIZE_64, 0, to);
		x86_bytes(a, from.value, 4);
	} else {
		x86_instruction(a, from.reg >= XMM0 ? PREFIX_66 | X86_FROM_XMM : X86_STORE, SIZE_64,
				from.reg, to);
	}
}

void x86_nop(struct assembler *a, unsigned size)
{
	static const uint64_t nops[] = { 0, 0x90, 0x9066, 0x001f0f, 0x00401f0f, 0x0000441f0f };

	x86_bytes(a, nops[size], size);
}

void x86_set_distance(struct assembler *a, uint32_t offset, uint64_t target)
{
	uint32_t distance = (uint32_t)(target - offset);

	memcpy(a->code.items + offset - sizeof(distance), &distance, sizeof(distance));
}

/* Jumps to a label that is not bound yet are chained through their distances. */
void x86_bind(struct assembler *a, struct label *label)
{
	for (uint32_t jump = label->offset, previous; jump; jump = previous) {
		memcpy(&previous, a->code.items + jump - sizeof(previous), sizeof(previous));
		x86_set_distance(a, jump, a->code.count);
	}
	*label = (struct label){ a->code.count, true };
}

void x86_long_jump(struct assembler *a, enum flag_test test, struct label *label)
{
	if (test == CC_ALWAYS)
		x86_bytes(a, 0xe9, 1);
	else
		x86_bytes(a, 0x800f | test << 8, 2);
	x86_bytes(a, label->offset, 4);
	if (label->is_bound)
		x86_set_distance(a, a->code.count, label->offset);
	else
		label->offset = a->code.count;
}

uint32_t x86_skip(struct assembler *a, enum flag_test test)
{
	x86_bytes(a, test == CC_ALWAYS ? 0xeb : 0x70 | test, 2);
	return a->code.count;
}

void x86_land(struct assembler *a, uint32_t skip)
{
	a->code.items[skip - 1] = a->code.count - skip;
}

void x86_jump(struct assembler *a, enum flag_test test, struct label *label)
{
	int64_t distance = (int64_t)label->offset - (a->code.count + 2);

	if (label->is_bound && fits_8(distance)) {
		uint32_t end = x86_skip(a, test);

		a->code.items[end - 1] = (uint8_t)distance;
	} else {
		x86_long_jump(a, test, label);
	}
}
