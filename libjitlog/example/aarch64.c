/* Translates the example's instructions to AArch64. Slots lie below x29, and x0 does the work. */
#include "compiler.h"

#define LDUR 0xf8400000U
#define STUR 0xf8000000U
#define MOVZ 0xd2800000U
#define MOVK 0xf2800000U
#define B 0x14000000U
#define BL 0x94000000U

enum {
	WORD = 4,
	X0 = 0,
	X1 = 1,
	X29 = 29
};

static void with_slot(struct code *code, uint32_t opcode, unsigned target, uint64_t slot)
{
	put(code, opcode | (-8 * (slot + 1) & 0x1ff) << 12 | X29 << 5 | target, WORD);
}

static void branch(struct code *code, uint32_t opcode, uint64_t target)
{
	put(code, opcode | ((target - code->address - code->size) / WORD & 0x3ffffff), WORD);
}

static void set_register(struct code *code, unsigned target, uint64_t value)
{
	for (uint64_t part = 0; part < 4; part++) {
		uint64_t bits = value >> 16 * part & 0xffff;

		if (bits || !part)
			put(code, (part ? MOVK : MOVZ) | part << 21 | bits << 5 | target, WORD);
	}
}

static void enter(struct code *code)
{
	put(code, 0xd503201f, WORD);                       /* nop */
	put(code, 0xa9bf7bfd, WORD);                       /* stp x29, x30, [sp, -16]! */
	put(code, 0x910003fd, WORD);                       /* mov x29, sp */
	put(code, 0xd10003ff | 8 * MAX_SLOTS << 10, WORD); /* sub sp, sp */
	with_slot(code, STUR, X0, 0);
}

static void translate(struct code *code, const struct instruction *it)
{
	static const uint32_t arithmetic[] = { 0x8b010000, 0xcb010000, 0x9b017c00 };
	enum operation operation = it->operation;

	if (operation == OP_CONSTANT || operation == OP_VARIABLE)
		set_register(code, X0, it->value);
	else
		with_slot(code, LDUR, X0, operation == OP_COPY ? it->value : it->slot);

	if (operation == OP_VARIABLE || operation == OP_LOAD) {
		put(code, 0xf9400000, WORD); /* ldr x0, [x0] */
	} else if (operation == OP_CALL) {
		branch(code, BL, it->value);
	} else if (operation == OP_NATIVE) {
		set_register(code, X1, it->value);
		put(code, 0xd63f0020, WORD); /* blr x1 */
	} else if (operation >= OP_ADD) {
		with_slot(code, LDUR, X1, it->slot + 1);
		put(code, arithmetic[operation - OP_ADD], WORD);
	}
	with_slot(code, STUR, X0, it->slot);
}

static void leave(struct code *code)
{
	with_slot(code, LDUR, X0, 1);
	put(code, 0x910003bf, WORD); /* mov sp, x29 */
	put(code, 0xa8c17bfd, WORD); /* ldp x29, x30, [sp], 16 */
	put(code, 0xd65f03c0, WORD); /* ret */
}

static void jump(struct code *code, uint64_t target)
{
	branch(code, B, target);
}

const struct backend aarch64_backend = { WORD, 0x00, enter, translate, leave, jump };
