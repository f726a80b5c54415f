/* Allocation that cannot fail: replayc ends with a message when memory runs out. */
#include "replayc/base/alloc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/status.h"

void *allocated(void *memory)
{
	if (!memory) {
		fputs("replayc: out of memory\n", stderr);
		exit(STATUS_TROUBLE);
	}
	return memory;
}

void *allocate(size_t count, size_t size)
{
	return allocated(calloc(count ? count : 1, size));
}

void *with_room(void *array, size_t count, size_t size)
{
	/* The capacity is the next power of two, so it need not be stored. */
	if ((count & (count - 1)) == 0)
		array = allocated(reallocarray(array, count ? 2 * count : 1, size));
	memset((char *)array + count * size, 0, size);
	return array;
}

void *copy_bytes(const void *bytes, size_t size)
{
	char *copy = allocate(size + 1, 1);
	if (size)
		memcpy(copy, bytes, size);
	return copy;
}

char *copy_string(const char *string)
{
	return string ? copy_bytes(string, strlen(string)) : NULL;
}

char *format_arguments(const char *format, va_list arguments)
{
	char *string;
	return allocated(vasprintf(&string, format, arguments) < 0 ? NULL : string);
}

char *format_string(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *string = format_arguments(format, arguments);
	va_end(arguments);
	return string;
}

void append_string(char **string, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *tail = format_arguments(format, arguments);
	va_end(arguments);

	char *whole = format_string("%s%s", *string ? *string : "", tail);
	free(*string);
	free(tail);
	*string = whole;
}
