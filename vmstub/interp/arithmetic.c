/* The instructions that compute, convert and compare numbers. */
#include <math.h>

#include "vmstub/interp/handler.h"

/* Replaces taken slots, of which x is the first and y the last operand, by given slots. */
#define COMPUTE(name, taken, y_slots, given, result)                                               \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		const union slot *x = sp - (taken), *y MAYBE_UNUSED = sp - (y_slots);              \
                                                                                                   \
		sp[-(taken)] = (result);                                                           \
		return NEXT(1, (given) - (taken));                                                 \
	}

/* C's unsigned arithmetic wraps around as Java's does. */
#define INTEGER_OPERATION(name, sign)                                                              \
	COMPUTE(i##name, 2, 1, 1, int_slot((uint32_t)x->i sign(uint32_t) y->i))                    \
	COMPUTE(l##name, 4, 2, 2, long_slot(x->bits sign y->bits))

#define REAL_OPERATION(name, sign)                                                                 \
	COMPUTE(f##name, 2, 1, 1, float_slot(x->f sign y->f))                                      \
	COMPUTE(d##name, 4, 2, 2, double_slot(x->d sign y->d))

#define UNARY(name, taken, given, result) COMPUTE(name, taken, taken, given, result)

static inline int32_t saturate_to_int(double value)
{
	if (value >= INT32_MAX)
		return INT32_MAX;
	return isnan(value) ? 0 : value <= INT32_MIN ? INT32_MIN : (int32_t)value;
}

static inline int64_t saturate_to_long(double value)
{
	if (value >= 0x1p63)
		return INT64_MAX;
	return isnan(value) ? 0 : value <= -0x1p63 ? INT64_MIN : (int64_t)value;
}

static inline union slot compare_reals(double x, double y, int unordered)
{
	return int_slot(isunordered(x, y) ? unordered : (x > y) - (x < y));
}

/* clang-format off */
INTEGER_OPERATION(add, +)
INTEGER_OPERATION(sub, -)
INTEGER_OPERATION(mul, *)
INTEGER_OPERATION(and, &)
INTEGER_OPERATION(or, |)
INTEGER_OPERATION(xor, ^)
REAL_OPERATION(add, +)
REAL_OPERATION(sub, -)
REAL_OPERATION(mul, *)
REAL_OPERATION(div, /)

COMPUTE(frem, 2, 1, 1, float_slot(fmodf(x->f, y->f)))
COMPUTE(drem, 4, 2, 2, double_slot(fmod(x->d, y->d)))
COMPUTE(ishl, 2, 1, 1, int_slot((uint32_t)x->i << (y->i & 31)))
COMPUTE(ishr, 2, 1, 1, int_slot(x->i >> (y->i & 31)))
COMPUTE(iushr, 2, 1, 1, int_slot((uint32_t)x->i >> (y->i & 31)))
COMPUTE(lshl, 3, 1, 2, long_slot(x->bits << (y->i & 63)))
COMPUTE(lshr, 3, 1, 2, long_slot(x->j >> (y->i & 63)))
COMPUTE(lushr, 3, 1, 2, long_slot(x->bits >> (y->i & 63)))
COMPUTE(lcmp, 4, 2, 1, int_slot((x->j > y->j) - (x->j < y->j)))
COMPUTE(fcmpl, 2, 1, 1, compare_reals(x->f, y->f, -1))
COMPUTE(fcmpg, 2, 1, 1, compare_reals(x->f, y->f, 1))
COMPUTE(dcmpl, 4, 2, 1, compare_reals(x->d, y->d, -1))
COMPUTE(dcmpg, 4, 2, 1, compare_reals(x->d, y->d, 1))

UNARY(ineg, 1, 1, int_slot(-(uint32_t)x->i))
UNARY(lneg, 2, 2, long_slot(-x->bits))
UNARY(fneg, 1, 1, float_slot(-x->f))
UNARY(dneg, 2, 2, double_slot(-x->d))
UNARY(i2l, 1, 2, long_slot(x->i))
UNARY(i2f, 1, 1, float_slot((float)x->i))
UNARY(i2d, 1, 2, double_slot(x->i))
UNARY(l2i, 2, 1, int_slot(x->bits))
UNARY(l2f, 2, 1, float_slot((float)x->j))
UNARY(l2d, 2, 2, double_slot((double)x->j))
UNARY(f2i, 1, 1, int_slot(saturate_to_int(x->f)))
UNARY(f2l, 1, 2, long_slot(saturate_to_long(x->f)))
UNARY(f2d, 1, 2, double_slot(x->f))
UNARY(d2i, 2, 1, int_slot(saturate_to_int(x->d)))
UNARY(d2l, 2, 2, long_slot(saturate_to_long(x->d)))
UNARY(d2f, 2, 1, float_slot((float)x->d))
UNARY(i2b, 1, 1, int_slot((int8_t)x->i))
UNARY(i2c, 1, 1, int_slot((uint16_t)x->i))
UNARY(i2s, 1, 1, int_slot((int16_t)x->i))
/* clang-format on */

SLOW_PATH(division_by_zero)
{
	save_place(frame, pc, sp);
	throw_division_by_zero(thread);
	return GO(unwind);
}

/* The processor traps where the smallest number is divided by -1, so that divisor goes apart. */
#define DIVISION(name, type, member, slots, sign, by_minus_one)                                    \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		union slot *x = sp - 2 * (slots), *y = sp - (slots);                               \
                                                                                                   \
		if (UNLIKELY(y->member == 0))                                                      \
			return GO(division_by_zero);                                               \
		if ((slots) == 1)                                                                  \
			vote_at(frame, pc, y->member);                                             \
		*x = type##_slot(y->member == -1 ? (by_minus_one)                                  \
						 : (uint64_t)(x->member sign y->member));          \
		return NEXT(1, -(slots));                                                          \
	}

/* clang-format off */
DIVISION(idiv, int, i, 1, /, -x->bits)
DIVISION(irem, int, i, 1, %, 0)
DIVISION(ldiv, long, j, 2, /, -x->bits)
DIVISION(lrem, long, j, 2, %, 0)
/* clang-format on */
