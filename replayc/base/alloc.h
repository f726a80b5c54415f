/* Allocation that cannot fail: replayc ends with a message when memory runs out. */
#ifndef REPLAYC_ALLOC_H
#define REPLAYC_ALLOC_H

#include <stdarg.h>
#include <stddef.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/* Ends the program if what an allocator returned is NULL, and else returns it. */
void *allocated(void *memory) __attribute__((returns_nonnull));

/* Returns count zeroed elements. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));

/* Returns an array of count elements, grown only by this function, with room for one more. */
void *with_room(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

/* Adds a zeroed element to a growing array, and gives its address. */
#define APPEND(array, count)                                                                       \
	((array) = with_room((array), (count), sizeof(*(array))), &(array)[(count)++])

/* Returns a copy with a zero byte after it. */
void *copy_bytes(const void *bytes, size_t size) __attribute__((returns_nonnull));

/* Returns a copy, or NULL for NULL. */
char *copy_string(const char *string);

char *format_string(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));
char *format_arguments(const char *format, va_list arguments)
	__attribute__((format(printf, 1, 0), returns_nonnull));

/* Adds to the end of an allocated string, which may be NULL at first. */
void append_string(char **string, const char *format, ...) PRINTF_LIKE(2);

#endif
