/* The instructions that push constants, move locals and rearrange the operand stack. */
#include "vmstub/interp/handler.h"
#include "vmstub/runtime/resolve.h"

#define PUSH(name, length, slots, value)                                                           \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		sp[0] = (value);                                                                   \
		return NEXT(length, slots);                                                        \
	}

#define POP_TO(name, length, slots, index)                                                         \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		locals[index] = sp[-(slots)];                                                      \
		return NEXT(length, -(slots));                                                     \
	}

#define LOCAL(type, suffix, length, slots, index)                                                  \
	PUSH(type##load##suffix, length, slots, locals[index])                                     \
	POP_TO(type##store##suffix, length, slots, index)

/* Copies the top count slots to below the depth slots under them. */
#define DUPLICATE(name, count, depth)                                                              \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		duplicate(sp, count, depth);                                                       \
		return NEXT(1, count);                                                             \
	}

/* Through volatile, slots move one by one: a vector load of two fresh stores would stall. */
static inline void duplicate(volatile union slot *sp, int count, int depth)
{
#pragma GCC unroll 4
	for (int i = 1; i <= count + depth; i++)
		sp[count - i].bits = sp[-i].bits;
	for (int i = 0; depth > 0 && i < count; i++)
		sp[i - count - depth].bits = sp[i].bits;
}

/* clang-format off */
#define LOCALS(type, slots) \
	LOCAL(type, , 2, slots, pc[1]) \
	LOCAL(type, _0, 1, slots, 0) LOCAL(type, _1, 1, slots, 1) \
	LOCAL(type, _2, 1, slots, 2) LOCAL(type, _3, 1, slots, 3)

LOCALS(i, 1)
LOCALS(l, 2)
LOCALS(f, 1)
LOCALS(d, 2)
LOCALS(a, 1)

PUSH(aconst_null, 1, 1, long_slot(0))
PUSH(iconst_m1, 1, 1, int_slot(-1))
PUSH(iconst_0, 1, 1, int_slot(0))
PUSH(iconst_1, 1, 1, int_slot(1))
PUSH(iconst_2, 1, 1, int_slot(2))
PUSH(iconst_3, 1, 1, int_slot(3))
PUSH(iconst_4, 1, 1, int_slot(4))
PUSH(iconst_5, 1, 1, int_slot(5))
PUSH(lconst_0, 1, 2, long_slot(0))
PUSH(lconst_1, 1, 2, long_slot(1))
PUSH(fconst_0, 1, 1, float_slot(0))
PUSH(fconst_1, 1, 1, float_slot(1))
PUSH(fconst_2, 1, 1, float_slot(2))
PUSH(dconst_0, 1, 2, double_slot(0))
PUSH(dconst_1, 1, 2, double_slot(1))
PUSH(bipush, 2, 1, int_slot((int8_t)pc[1]))
PUSH(sipush, 3, 1, int_slot(operand_s16(pc + 1)))

DUPLICATE(dup, 1, 0)
DUPLICATE(dup_x1, 1, 1)
DUPLICATE(dup_x2, 1, 2)
DUPLICATE(dup2, 2, 0)
DUPLICATE(dup2_x1, 2, 1)
DUPLICATE(dup2_x2, 2, 2)
/* clang-format on */

INSTRUCTION(nop)
{
	return NEXT(1, 0);
}

INSTRUCTION(pop)
{
	return NEXT(1, -1);
}

INSTRUCTION(pop2)
{
	return NEXT(1, -2);
}

INSTRUCTION(swap)
{
	union slot top = sp[-1];

	sp[-1] = sp[-2];
	sp[-2] = top;
	return NEXT(1, 0);
}

INSTRUCTION(iinc)
{
	locals[pc[1]] = int_slot(locals[pc[1]].bits + (int8_t)pc[2]);
	return NEXT(3, 0);
}

INSTRUCTION(wide)
{
	union slot *local = &locals[operand_u16(pc + 2)];
	int slots =
		pc[1] == OP_LLOAD || pc[1] == OP_DLOAD || pc[1] == OP_LSTORE || pc[1] == OP_DSTORE
			? 2
			: 1;

	switch (pc[1]) {
	case OP_IINC:
		*local = int_slot(local->bits + operand_s16(pc + 4));
		return NEXT(6, 0);
	case OP_RET:
		pc = frame->method->bytecode;
		return NEXT(local->i, 0);
	case OP_ILOAD ... OP_ALOAD:
		sp[0] = *local;
		return NEXT(4, slots);
	default:
		*local = sp[-slots];
		return NEXT(4, -slots);
	}
}

SLOW_PATH(resolve_and_push)
{
	uint16_t index = *pc == OP_LDC ? pc[1] : operand_u16(pc + 1);

	save_place(frame, pc, sp);
	sp[0].ref = resolve_object(thread, frame->method->holder, index);
	return NEXT_UNLESS_FAILED(*pc == OP_LDC ? 2 : 3, *pc == OP_LDC2_W ? 2 : 1);
}

#define LOAD_CONSTANT(name, length, slots, index)                                                  \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		const struct constant *constant = &constants[index];                               \
                                                                                                   \
		if (constant->tag <= CONSTANT_DOUBLE)                                              \
			sp[0].bits = constant->bits;                                               \
		else if (constant->tag == CONSTANT_STRING && constant->resolved)                   \
			sp[0].ref = constant->resolved;                                            \
		else                                                                               \
			return GO(resolve_and_push);                                               \
		return NEXT(length, slots);                                                        \
	}

LOAD_CONSTANT(ldc, 2, 1, pc[1])
LOAD_CONSTANT(ldc_w, 3, 1, operand_u16(pc + 1))
LOAD_CONSTANT(ldc2_w, 3, 2, operand_u16(pc + 1))
