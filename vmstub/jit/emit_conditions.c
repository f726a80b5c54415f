/* Emits comparisons and type tests, which leave their answer in the flags. */
#include "vmstub/jit/emit.h"

static void compare_integers(struct emitter *e, const struct node *left, const struct node *right)
{
	enum operand_size size = size_of_type(left->type);
	struct operand a = operand_of(e, left), b = operand_of(e, right);

	if (a.kind == IMMEDIATE || (a.kind == IN_MEMORY && b.kind == IN_MEMORY))
		a = reg_operand(in_register(e, a, RAX));
	if (a.kind == IN_REGISTER && is_number(right, 0))
		x86_instruction(&e->a, X86_TEST, size, a.reg, a);
	else
		x86_alu(&e->a, ALU_CMP, size, a, b);
}

/* A NaN sets the flags for "below" and "equal" both, and the parity flag. */
static void compare_floats(struct emitter *e, const struct node *left, const struct node *right)
{
	enum reg a = in_register(e, operand_of(e, left), XMM15);

	x86_instruction(&e->a, (left->type == TYPE_DOUBLE ? PREFIX_66 : 0) | X86_UCOMIS, SIZE_32, a,
			not_immediate(e, operand_of(e, right), XMM14));
}

static enum flag_test test_floats(struct emitter *e, const struct node *left,
				  const struct node *right)
{
	bool negates = e->node->flags & NODE_TRUE_IF_NAN;
	enum condition condition = e->node->condition ^ negates;
	bool swaps = condition == IF_LESS || condition == IF_LESS_EQUAL;

	compare_floats(e, swaps ? right : left, swaps ? left : right);
	if (condition != IF_EQUAL)
		return (condition == IF_LESS || condition == IF_GREATER ? CC_A : CC_AE) ^ negates;
	uint32_t is_ordered = x86_skip(&e->a, CC_NP);

	x86_instruction(&e->a, X86_TEST, SIZE_64, RSP, reg_operand(RSP));
	x86_land(&e->a, is_ordered);
	return CC_E ^ negates;
}

/* The object's class is in rax. Returns whether a mismatch is final. */
static bool compare_display(struct emitter *e, const struct node *class)
{
	struct operand wanted = operand_of(e, class);
	struct operand entry = memory_operand(RAX, offsetof(struct class, display));

	_Static_assert(offsetof(struct class, last_supertype) ==
			       offsetof(struct class, display[DISPLAY_SIZE]),
		       "the last supertype serves as one more entry of the display");
	if (is_constant(class) && class->number) {
		unsigned depth = FIXED(e->c, constant_class(class)->depth);

		entry.value += depth * (int64_t)sizeof(struct class *);
		x86_alu(&e->a, ALU_CMP, SIZE_64, entry, wanted);
		return depth < DISPLAY_SIZE;
	}
	x86_instruction(&e->a, X86_MOVZX_BYTE, SIZE_32, R11,
			memory_operand(in_register(e, wanted, R11), offsetof(struct class, depth)));
	entry.index = R11;
	entry.shift = 3;
	x86_instruction(&e->a, X86_LOAD, SIZE_64, RAX, entry);
	x86_alu(&e->a, ALU_CMP, SIZE_64, reg_operand(RAX), wanted);
	return false;
}

static enum flag_test test_type(struct emitter *e, const struct node *left,
				const struct node *right)
{
	enum reg object = in_register(e, operand_of(e, left), RAX);
	bool null_passes = e->node->condition >= IF_CASTS;

	/* Either way, null skips the test with the right answer in ZF. */
	if (null_passes)
		x86_instruction(&e->a, X86_TEST, SIZE_64, object, reg_operand(object));
	else
		x86_alu(&e->a, ALU_CMP, SIZE_64, reg_operand(object), immediate(1));
	uint32_t is_null = x86_skip(&e->a, null_passes ? CC_E : CC_B);

	x86_move(&e->a, reg_operand(RAX), memory_operand(object, offsetof(struct object, class)));
	if (!compare_display(e, right)) {
		struct detour *detour = add_detour(e, HELPER_IS_SUBTYPE);

		x86_jump(&e->a, CC_NE, &detour->entry);
		x86_bind(&e->a, &detour->resume);
	}
	x86_land(&e->a, is_null);
	return CC_E ^ (e->node->condition & 1);
}

enum flag_test emit_condition(struct emitter *e)
{
	static const uint8_t tests[] = { CC_E,  CC_NE, CC_L,  CC_GE, CC_G,
					 CC_LE, CC_B,  CC_AE, CC_A,  CC_BE };
	const struct node *left = tested_left(e->node), *right = tested_right(e->node);

	if (e->node->condition >= IF_INSTANCE)
		return test_type(e, left, right);
	if (is_floating(left->type))
		return test_floats(e, left, right);
	compare_integers(e, left, right);
	return tests[e->node->condition];
}

static void set_from_flags(struct emitter *e, enum flag_test test, enum reg reg)
{
	x86_instruction(&e->a, X86_SET + test, SIZE_8, 0, reg_operand(reg));
	x86_instruction(&e->a, X86_MOVZX_BYTE, SIZE_8, reg, reg_operand(reg));
}

void emit_comparison(struct emitter *e)
{
	const struct node *left = e->node->inputs[0], *right = e->node->inputs[1];
	bool is_float = is_floating(left->type), swaps = is_float && e->node->number > 0;

	if (e->node->op == IR_TEST) {
		set_from_flags(e, emit_condition(e), RAX);
	} else {
		if (is_float)
			compare_floats(e, swaps ? right : left, swaps ? left : right);
		else
			compare_integers(e, left, right);
		set_from_flags(e, is_float ? CC_A : CC_G, swaps ? R11 : RAX);
		set_from_flags(e, is_float ? CC_B : CC_L, swaps ? RAX : R11);
		x86_alu(&e->a, ALU_SUB, SIZE_32, reg_operand(RAX), reg_operand(R11));
	}
	set_result(e, RAX);
}
