/*
 * Java strings, and C strings in the collected heap. Nobody frees those: a pointer on the stack
 * keeps one alive.
 */
#ifndef VMSTUB_TEXT_H
#define VMSTUB_TEXT_H

#include <stdarg.h>

#include "vmstub/runtime/thread.h"

/* text is UTF-8, modified or not. Returns NULL, and throws nothing, if text is NULL. */
struct object *new_string(struct thread *thread, const char *text);

/* Returns a String[] of the texts before the first NULL. */
struct array *new_string_array(struct thread *thread, const char *const *texts);

/* The first returns UTF-8, for the system; the second modified UTF-8, as class files have it. */
char *string_text(struct object *string);
char *string_modified_text(struct object *string);

char *text_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));
char *text_vprintf(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

/* Returns a copy with each from replaced by to. */
char *replace_character(const char *text, char from, char to);

/* Returns the name as Class.getName does: java.lang.String, [I. */
const char *external_name(const struct class *class);

/* Returns the name that a reference type has in a constant pool: java/lang/String, or [I. */
const char *class_name_of_type(const char *type);

/* Returns the type at the start of a descriptor as source code has it: java.lang.String, int[]. */
const char *source_type_name(const char *type);

/* Returns the parameters of a method descriptor as source code has them: int, char[]. */
const char *source_parameters(const char *descriptor);

/* Returns 'void java.lang.Object.wait(long)', in those quotes, as java's errors name methods. */
const char *quoted_method(const char *class_name, const char *name, const char *descriptor);

#endif
