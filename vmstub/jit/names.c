/* Reads names and descriptors from the runtime. */
#include <stdio.h>
#include <string.h>

#include "vmstub/jit/passes.h"

const char *format_text(struct compilation *c, const char *format, ...)
{
	va_list arguments, again;

	va_start(arguments, format);
	va_copy(again, arguments);
	size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
	char *text = allocate(c, size);

	vsnprintf(text, size, format, again);
	va_end(again);
	va_end(arguments);
	return text;
}

const char *class_name(struct compilation *c, const struct class *class)
{
	return FIXED_STRING(c, FIXED(c, class->name));
}

const char *method_name(struct compilation *c, const struct method *method)
{
	return format_text(c, "%s.%s%s", class_name(c, FIXED(c, method->holder)),
			   FIXED_STRING(c, FIXED(c, method->name)),
			   FIXED_STRING(c, FIXED(c, method->descriptor)));
}

void read_signature(struct compilation *c, const char *descriptor, struct signature *signature)
{
	const char *at = FIXED_STRING(c, descriptor);

	signature->count = 0;
	if (!at || *at != '(')
		bail_out(c, BAILOUT_MALFORMED);
	for (at++; *at != ')'; at++) {
		if (signature->count == MOST_ARGUMENTS)
			bail_out(c, BAILOUT_MALFORMED);
		signature->arguments[signature->count++] = type_of_letter(*at);
		while (*at == '[')
			at++;
		if (*at == 'L')
			at = strchrnul(at, ';');
		if (!*at)
			bail_out(c, BAILOUT_MALFORMED);
	}
	signature->result = type_of_letter(at[1]);
}

const struct variable *variable_at(struct compilation *c, const struct method *method, uint32_t bci,
				   unsigned local)
{
	const struct variable *variables = FIXED(c, method->variables);

	for (unsigned i = FIXED(c, method->variable_count); i-- > 0;)
		if (FIXED(c, variables[i].slot) == local &&
		    bci - FIXED(c, variables[i].start) < FIXED(c, variables[i].length))
			return &variables[i];
	return NULL;
}
