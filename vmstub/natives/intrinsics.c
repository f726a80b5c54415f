/*
 * The JDK's intrinsics that are natives in a traced run. The compiler may replace most of them by
 * instructions, so they must pass no yield point in any tier.
 */
#include <math.h>

#include "vmstub/natives/support.h"

/* The variant is the operand's width in bits. */
static uint64_t operand_of(const struct thread *thread, const union slot *args)
{
	return variant(thread) == 32 ? (uint32_t)args[0].i : args[0].bits;
}

NATIVE(count_bits)
{
	return integer(__builtin_popcountll(operand_of(thread, args)));
}

NATIVE(leading_zeros)
{
	uint64_t operand = operand_of(thread, args);

	return integer(variant(thread) - (operand ? 64 - __builtin_clzll(operand) : 0));
}

NATIVE(trailing_zeros)
{
	uint64_t operand = operand_of(thread, args);

	return integer(operand ? __builtin_ctzll(operand) : variant(thread));
}

NATIVE(square_root)
{
	return real(sqrt(args[0].d));
}

NATIVE(spin)
{
	trace_spin(thread);
	return NOTHING;
}

/* clang-format off */
#define BIT_COUNTS(width) \
	{ "bitCount", count_bits, width }, { "numberOfLeadingZeros", leading_zeros, width }, \
	{ "numberOfTrailingZeros", trailing_zeros, width }
/* clang-format on */

const struct native traced_methods[] = {
	IN_CLASS("java/lang/Integer"),
	BIT_COUNTS(32),
	IN_CLASS("java/lang/Long"),
	BIT_COUNTS(64),
	IN_CLASS("java/lang/Math"),
	METHOD("sqrt", square_root),
	IN_CLASS("java/lang/Thread"),
	METHOD("onSpinWait", spin),
	IN_CLASS("jdk/internal/misc/Unsafe"),
	{ "putByteRelease", unsafe_put, 'B' },
	{ "putCharRelease", unsafe_put, 'C' },
	{ "putShortRelease", unsafe_put, 'S' },
	{ "putIntRelease", unsafe_put, 'I' },
	{ "putLongRelease", unsafe_put, 'J' },
	{ "putReferenceRelease", unsafe_put, 'L' },
	END_OF_NATIVES,
};
