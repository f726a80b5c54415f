/* The natives of StrictMath, Float and Double. */
#include <math.h>

#include "vmstub/natives/support.h"

#define UNARY_FUNCTIONS(X)                                                                         \
	X(sin)                                                                                     \
	X(cos) X(tan) X(asin) X(acos) X(atan) X(log) X(log10) X(sqrt) X(sinh) X(cosh) X(tanh)      \
		X(expm1) X(log1p)

#define DEFINE_UNARY(name)                                                                         \
	NATIVE(math_##name)                                                                        \
	{                                                                                          \
		return real(name(args[0].d));                                                      \
	}
#define UNARY_ROW(name) METHOD(#name, math_##name),

UNARY_FUNCTIONS(DEFINE_UNARY)

NATIVE(math_atan2)
{
	return real(atan2(args[0].d, args[2].d));
}

NATIVE(math_remainder)
{
	return real(remainder(args[0].d, args[2].d));
}

NATIVE(same_int_bits)
{
	return integer((uint32_t)args[0].i);
}

NATIVE(same_long_bits)
{
	return args[0];
}

const struct native math_natives[] = {
	IN_CLASS("java/lang/Float"),
	METHOD("floatToRawIntBits", same_int_bits),
	METHOD("intBitsToFloat", same_int_bits),
	IN_CLASS("java/lang/Double"),
	METHOD("doubleToRawLongBits", same_long_bits),
	METHOD("longBitsToDouble", same_long_bits),
	IN_CLASS("java/lang/StrictMath"),
	METHOD("atan2", math_atan2),
	METHOD("IEEEremainder", math_remainder),
	UNARY_FUNCTIONS(UNARY_ROW) END_OF_NATIVES,
};
