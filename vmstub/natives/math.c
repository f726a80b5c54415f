/* The natives of StrictMath, Float and Double. */
#include <dlfcn.h>
#include <math.h>

#include "vmstub/natives/support.h"
#include "vmstub/runtime/options.h"

enum {
	STRICT_FUNCTIONS = 14
};

/* JNI's form, with an environment and a class that these functions do not look at. */
typedef double strict_function(void *environment, void *class, double x, double y);

/*
 * StrictMath is defined as the results of fdlibm, from which the C library's differ in the last
 * bit. The JDK has fdlibm in a library, which is loaded only for programs that come here.
 */
static strict_function *find_strict_function(struct thread *thread, const char *name)
{
	void *needed =
		dlopen(text_printf("%s/lib/server/libjvm.so", vm_options.java_home), RTLD_LAZY);
	void *library =
		needed ? dlopen(text_printf("%s/lib/libjava.so", vm_options.java_home), RTLD_LAZY)
		       : NULL;
	void *function =
		library ? dlsym(library, text_printf("Java_java_lang_StrictMath_%s", name)) : NULL;

	if (!function)
		throw_new(thread, "java/lang/UnsatisfiedLinkError", "StrictMath.%s: %s", name,
			  dlerror());
	return (strict_function *)function;
}

NATIVE(strict)
{
	static strict_function *functions[STRICT_FUNCTIONS];
	const struct method *method = thread->head.top->method;
	strict_function **function = &functions[method->variant];

	if (!*function)
		*function = find_strict_function(thread, method->name);
	if (!*function)
		return NOTHING;
	return real((*function)(NULL, NULL, args[0].d, args[method->argument_slots - 2].d));
}

NATIVE(square_root)
{
	return real(sqrt(args[0].d));
}

NATIVE(ieee_remainder)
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
	METHOD("sqrt", square_root),
	METHOD("IEEEremainder", ieee_remainder),
	{ "sin", strict, 0 },
	{ "cos", strict, 1 },
	{ "tan", strict, 2 },
	{ "asin", strict, 3 },
	{ "acos", strict, 4 },
	{ "atan", strict, 5 },
	{ "atan2", strict, 6 },
	{ "log", strict, 7 },
	{ "log10", strict, 8 },
	{ "sinh", strict, 9 },
	{ "cosh", strict, 10 },
	{ "tanh", strict, 11 },
	{ "expm1", strict, 12 },
	{ "log1p", strict, 13 },
	END_OF_NATIVES,
};
