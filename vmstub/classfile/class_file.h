/* Parses class files into the runtime's structures. It loads nothing, and trusts nothing. */
#ifndef VMSTUB_CLASS_FILE_H
#define VMSTUB_CLASS_FILE_H

#include "vmstub/classfile/arena.h"
#include "vmstub/classfile/cursor.h"
#include "vmstub/runtime/layout.h"

enum {
	NEWEST_CLASS_VERSION = 61
};

/* The kinds of CONSTANT_METHOD_HANDLE. */
enum handle_kind {
	HANDLE_GET_FIELD = 1,
	HANDLE_GET_STATIC,
	HANDLE_PUT_FIELD,
	HANDLE_PUT_STATIC,
	HANDLE_INVOKE_VIRTUAL,
	HANDLE_INVOKE_STATIC,
	HANDLE_INVOKE_SPECIAL,
	HANDLE_NEW,
	HANDLE_INVOKE_INTERFACE,
};

struct class_file {
	uint16_t major_version, minor_version, access;
	uint16_t constant_count, interface_count, field_count, method_count;
	const char *name, *source_file;
	const char *super_name; /* NULL for java/lang/Object */
	const char **interface_names;
	struct constant *constants;
	struct field *fields;
	struct method *methods;
	struct attributes attributes;
	const char *error; /* the first thing that is wrong with it */
};

/* Fills in file with memory from arena, which does not refer to bytes. Sets error if it fails. */
bool parse_class_file(const uint8_t *bytes, size_t size, struct arena *arena,
		      struct class_file *file);

/*
 * Checks that each instruction is whole, and that its branch targets, locals and constants exist.
 * That is less than verification, which would check types too. Sets error if it fails.
 */
bool check_instructions(struct class_file *file);

/* Returns the constant if there is one with that index and tag, else NULL. */
const struct constant *find_constant(const struct constant *constants, uint16_t count,
				     uint32_t index, enum constant_tag tag);

/* Returns a cursor over the contents of the named attribute, which has failed if there is none. */
struct cursor find_attribute(const struct constant *constants, struct attributes attributes,
			     const char *name);

/* Checks the attribute table at cursor, and steps over it. */
struct attributes read_attributes(struct cursor *cursor, const struct constant *constants,
				  uint16_t count);

/* For the parser's own files. */
bool class_file_fail(struct class_file *file, const char *error);
bool parse_constants(struct cursor *cursor, struct arena *arena, struct class_file *file);

#endif
