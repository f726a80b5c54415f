/* Emits arithmetic and conversions. The result may share a register with an input that dies. */
#include "vmstub/jit/emit.h"

static struct operand input(const struct emitter *e, unsigned index)
{
	return operand_of(e, e->node->inputs[index]);
}

/* Copies the left operand to where the result is computed, without harming the right one. */
static enum reg begin_binary(struct emitter *e, struct operand *right, enum reg scratch)
{
	struct operand left = input(e, 0);
	enum reg work = result_register(e, scratch);

	*right = input(e, 1);
	if (is_register(*right, work) && !is_register(left, work)) {
		if (op_is(e->node, COMMUTES)) {
			*right = left;
			return work;
		}
		work = scratch;
	}
	x86_move(&e->a, reg_operand(work), left);
	return work;
}

static bool is_short_immediate(struct operand operand, enum operand_size size)
{
	return operand.kind == IMMEDIATE && (size == SIZE_32 || fits_32(operand.value));
}

/* lea and imul take a third operand, which saves a move. */
static bool emit_three_operands(struct emitter *e, enum operand_size size)
{
	struct operand left = input(e, 0), right = input(e, 1);
	enum reg to = result_register(e, RAX);

	if (e->node->op == IR_MUL && is_short_immediate(right, size) && left.kind != IMMEDIATE) {
		x86_instruction(&e->a, X86_IMUL_IMMEDIATE, size, to, left);
		x86_bytes(&e->a, right.value, 4);
	} else if (e->node->op == IR_ADD && is_general(left) && left.reg != to &&
		   (is_general(right) || is_short_immediate(right, size))) {
		struct operand sum = memory_operand(left.reg, (int32_t)right.value);

		if (is_general(right))
			sum.index = right.reg;
		x86_instruction(&e->a, X86_LEA, size, to, sum);
	} else {
		return false;
	}
	set_result(e, to);
	return true;
}

static void emit_integer_binary(struct emitter *e, enum operand_size size)
{
	static const uint8_t alus[] = { [IR_ADD] = ALU_ADD,
					[IR_SUB] = ALU_SUB,
					[IR_AND] = ALU_AND,
					[IR_OR] = ALU_OR,
					[IR_XOR] = ALU_XOR };
	struct operand right;

	if (emit_three_operands(e, size))
		return;
	enum reg work = begin_binary(e, &right, RAX);

	if (e->node->op == IR_MUL)
		x86_instruction(&e->a, X86_IMUL, size, work, not_immediate(e, right, R11));
	else
		x86_alu(&e->a, alus[e->node->op], size, reg_operand(work), right);
	set_result(e, work);
}

static void emit_shift(struct emitter *e, enum operand_size size)
{
	enum op op = e->node->op;
	unsigned shift = op == IR_SHL ? SHIFT_LEFT : op == IR_SHR ? SHIFT_ARITHMETIC : SHIFT_RIGHT;
	struct operand count = input(e, 1);
	enum reg work = result_register(e, RAX);

	if (count.kind == IMMEDIATE) {
		x86_move(&e->a, reg_operand(work), input(e, 0));
		x86_instruction(&e->a, X86_SHIFT_IMMEDIATE, size, shift, reg_operand(work));
		x86_bytes(&e->a, count.value & (size == SIZE_64 ? 63 : 31), 1);
	} else if (e->c->cpu_features & CPU_BMI2) {
		struct operand value = not_immediate(e, input(e, 0), RAX);

		x86_shift_by_register(&e->a, shift, size, work, value, in_register(e, count, R11));
	} else {
		work = RAX;
		x86_move(&e->a, reg_operand(RAX), input(e, 0));
		x86_move(&e->a, reg_operand(R11), reg_operand(RCX));
		x86_move(&e->a, reg_operand(RCX), count);
		x86_instruction(&e->a, X86_SHIFT_CL, size, shift, reg_operand(RAX));
		x86_move(&e->a, reg_operand(RCX), reg_operand(R11));
	}
	set_result(e, work);
}

/* idiv traps on the lowest number divided by -1, where Java wraps around. */
static void emit_division(struct emitter *e, enum operand_size size)
{
	struct assembler *a = &e->a;
	bool wants_quotient = e->node->op == IR_DIV;

	x86_move(a, reg_operand(R11), input(e, 1));
	x86_move(a, reg_operand(RAX), input(e, 0));
	x86_alu(a, ALU_CMP, size, reg_operand(R11), immediate(-1));
	uint32_t usual = x86_skip(a, CC_NE);

	if (wants_quotient)
		x86_instruction(a, X86_UNARY, size, UNARY_NEG, reg_operand(RAX));
	else
		x86_move(a, reg_operand(RAX), immediate(0));
	uint32_t done = x86_skip(a, CC_ALWAYS);

	x86_land(a, usual);
	x86_move(a, reg_operand(XMM15), reg_operand(RDX));
	x86_bytes(a, size == SIZE_64 ? 0x9948 : 0x99, size == SIZE_64 ? 2 : 1); /* cqo or cdq */
	x86_instruction(a, X86_UNARY, size, UNARY_IDIV, reg_operand(R11));
	if (!wants_quotient)
		x86_move(a, reg_operand(RAX), reg_operand(RDX));
	x86_move(a, reg_operand(RDX), reg_operand(XMM15));
	x86_land(a, done);
	set_result(e, RAX);
}

static void emit_floating(struct emitter *e)
{
	static const uint16_t opcodes[] = { [IR_ADD] = X86_SSE_ADD,
					    [IR_SUB] = X86_SSE_SUB,
					    [IR_MUL] = X86_SSE_MUL,
					    [IR_DIV] = X86_SSE_DIV };
	enum type type = e->node->type;
	enum reg work = result_register(e, XMM15);
	struct operand right;

	if (e->node->op == IR_REM) {
		call_helper(e,
			    type == TYPE_FLOAT ? HELPER_FLOAT_REMAINDER : HELPER_DOUBLE_REMAINDER);
		work = RAX;
	} else if (e->node->op == IR_NEG) {
		x86_move(&e->a, reg_operand(work), input(e, 0));
		x86_move(&e->a, reg_operand(XMM14),
			 immediate(type == TYPE_FLOAT ? INT64_C(1) << 31 : INT64_MIN));
		x86_instruction(&e->a, X86_XORPS, SIZE_32, work, reg_operand(XMM14));
	} else if (e->node->op == IR_SQRT) {
		x86_move(&e->a, reg_operand(work), input(e, 0));
		x86_instruction(&e->a, scalar_prefix(type) | X86_SSE_SQRT, SIZE_32, work,
				reg_operand(work));
	} else {
		work = begin_binary(e, &right, XMM15);
		x86_instruction(&e->a, scalar_prefix(type) | opcodes[e->node->op], SIZE_32, work,
				not_immediate(e, right, XMM14));
	}
	set_result(e, work);
}

/* The CPU answers the lowest integer when in doubt; Java saturates, and makes 0 of a NaN. */
static void emit_truncation(struct emitter *e, enum type from, enum operand_size size)
{
	struct assembler *a = &e->a;
	enum reg value = in_register(e, input(e, 0), XMM15);

	x86_instruction(a, scalar_prefix(from) | X86_CVTTF2SI, size, RAX, reg_operand(value));
	x86_alu(a, ALU_CMP, size, reg_operand(RAX), immediate(1));
	uint32_t is_exact = x86_skip(a, CC_NO);

	x86_move(a, reg_operand(XMM14), immediate(0));
	x86_instruction(a, (from == TYPE_DOUBLE ? PREFIX_66 : 0) | X86_UCOMIS, SIZE_32, XMM14,
			reg_operand(value));
	uint32_t is_negative = x86_skip(a, CC_A);

	x86_instruction(a, X86_UNARY, size, UNARY_NOT, reg_operand(RAX));
	uint32_t is_positive = x86_skip(a, CC_NP);

	x86_move(a, reg_operand(RAX), immediate(0));
	x86_land(a, is_exact);
	x86_land(a, is_negative);
	x86_land(a, is_positive);
	set_result(e, RAX);
}

static void emit_from_integer(struct emitter *e, uint32_t opcode, enum operand_size size)
{
	struct operand value = not_immediate(e, input(e, 0), RAX);
	enum reg to = result_register(e, is_floating(e->node->type) ? XMM15 : RAX);

	if (to >= XMM0) /* or the instruction would wait for the register's last writer */
		x86_move(&e->a, reg_operand(to), immediate(0));
	x86_instruction(&e->a, opcode, size, to, value);
	set_result(e, to);
}

static void emit_conversion(struct emitter *e)
{
	enum type from = e->node->inputs[0]->type, to = e->node->type;

	if (is_floating(from) && is_floating(to)) {
		enum reg work = result_register(e, XMM15);

		x86_move(&e->a, reg_operand(work), input(e, 0));
		x86_instruction(&e->a, scalar_prefix(from) | X86_CVTF2F, SIZE_32, work,
				reg_operand(work));
		set_result(e, work);
	} else if (is_floating(from)) {
		emit_truncation(e, from, size_of_type(to));
	} else if (is_floating(to)) {
		emit_from_integer(e, scalar_prefix(to) | X86_CVTSI2F, size_of_type(from));
	} else {
		emit_from_integer(e, to == TYPE_LONG ? X86_MOVSXD : X86_LOAD, size_of_type(to));
	}
}

static void emit_bitcast(struct emitter *e)
{
	x86_move(&e->a, reg_operand(RAX), input(e, 0));
	if (e->node->type == TYPE_INT)
		x86_instruction(&e->a, X86_LOAD, SIZE_32, RAX, reg_operand(RAX));
	set_result(e, RAX);
}

static void emit_negation(struct emitter *e, enum operand_size size)
{
	enum reg work = result_register(e, RAX);

	x86_move(&e->a, reg_operand(work), input(e, 0));
	x86_instruction(&e->a, X86_UNARY, size, UNARY_NEG, reg_operand(work));
	set_result(e, work);
}

static void emit_narrowing(struct emitter *e)
{
	if (e->node->letter == 'B')
		emit_from_integer(e, X86_MOVSX_BYTE, SIZE_8);
	else
		emit_from_integer(e, e->node->letter == 'C' ? X86_MOVZX_WORD : X86_MOVSX_WORD,
				  SIZE_32);
}

bool emit_arithmetic(struct emitter *e)
{
	static const uint16_t counts[] = { X86_POPCNT, X86_LZCNT, X86_TZCNT };
	enum op op = e->node->op;
	enum operand_size size = size_of_type(e->node->type);

	if (op < IR_ADD || op > IR_TEST)
		return false;
	if (op == IR_CONVERT)
		emit_conversion(e);
	else if (op == IR_BITCAST)
		emit_bitcast(e);
	else if (is_floating(e->node->type))
		emit_floating(e);
	else if (op == IR_COMPARE || op == IR_TEST)
		emit_comparison(e);
	else if (op >= IR_BIT_COUNT)
		emit_from_integer(e, PREFIX_F3 | counts[op - IR_BIT_COUNT],
				  size_of_type(e->node->inputs[0]->type));
	else if (op == IR_NARROW)
		emit_narrowing(e);
	else if (op == IR_NEG)
		emit_negation(e, size);
	else if (op == IR_DIV || op == IR_REM)
		emit_division(e, size);
	else if (op >= IR_SHL && op <= IR_USHR)
		emit_shift(e, size);
	else
		emit_integer_binary(e, size);
	return true;
}
