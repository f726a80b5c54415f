/* Parses what follows the constant pool: the class, its members and their attributes. */
#include "vmstub/classfile/class_file.h"

#include <string.h>

#include "vmstub/classfile/descriptor.h"

#define CLASS_MAGIC 0xcafebabe

enum {
	SMALLEST_MEMBER = 8,
	HANDLER_SIZE = 8,
	LINE_SIZE = 4,
	VARIABLE_SIZE = 10,
};

struct parser {
	struct cursor cursor;
	struct arena *arena;
	struct class_file *file;
};

bool class_file_fail(struct class_file *file, const char *error)
{
	if (!file->error)
		file->error = error;
	return false;
}

static bool fail(struct parser *parser, const char *error)
{
	return class_file_fail(parser->file,
			       parser->cursor.failed ? "Truncated class file" : error);
}

static const struct constant *entry(const struct parser *parser, uint16_t index, uint8_t tag)
{
	return find_constant(parser->file->constants, parser->file->constant_count, index, tag);
}

static const char *read_text(struct parser *parser, struct cursor *cursor)
{
	const struct constant *constant = entry(parser, cursor_u16(cursor), CONSTANT_UTF8);

	return constant ? constant->name : NULL;
}

static const char *class_name_at(const struct parser *parser, uint16_t index)
{
	const struct constant *constant = entry(parser, index, CONSTANT_CLASS);

	return constant && constant->class_name[0] != '[' ? constant->class_name : NULL;
}

struct attributes read_attributes(struct cursor *cursor, const struct constant *constants,
				  uint16_t count)
{
	struct cursor start = *cursor;

	for (int left = cursor_u16(cursor); left > 0 && !cursor->failed; left--) {
		if (!find_constant(constants, count, cursor_u16(cursor), CONSTANT_UTF8))
			cursor->failed = true;
		cursor_bytes(cursor, cursor_u32(cursor));
	}
	return (struct attributes){ start.next, cursor->failed ? 0 : start.left - cursor->left };
}

static struct attributes attributes_at(struct parser *parser, struct cursor *cursor)
{
	return read_attributes(cursor, parser->file->constants, parser->file->constant_count);
}

/* Steps to the next attribute of that name, in a table whose count has been read. */
static struct cursor next_attribute(const struct constant *constants, struct cursor *table,
				    const char *name)
{
	while (table->left > 0) {
		const char *found = constants[cursor_u16(table)].name;
		struct cursor contents = cursor_part(table, cursor_u32(table));

		if (strcmp(found, name) == 0)
			return contents;
	}
	return (struct cursor){ .failed = true };
}

static struct cursor open_attributes(struct attributes attributes)
{
	struct cursor table = { attributes.bytes, attributes.size, false };

	cursor_u16(&table);
	return table;
}

struct cursor find_attribute(const struct constant *constants, struct attributes attributes,
			     const char *name)
{
	struct cursor table = open_attributes(attributes);

	return next_attribute(constants, &table, name);
}

static bool parse_handlers(struct parser *parser, struct cursor *code, struct method *method)
{
	method->handler_count = cursor_u16(code);
	if (method->handler_count > code->left / HANDLER_SIZE)
		return fail(parser, "Exception table is longer than its Code attribute");
	struct handler *handlers =
		arena_take(parser->arena, method->handler_count * sizeof(*handlers));

	method->handlers = handlers;
	for (struct handler *next = handlers; next < handlers + method->handler_count; next++) {
		next->start = cursor_u16(code);
		next->end = cursor_u16(code);
		next->target = cursor_u16(code);
		next->catch_type = cursor_u16(code);
		if (next->start >= next->end || next->end > method->bytecode_size ||
		    next->target >= method->bytecode_size ||
		    (next->catch_type && !class_name_at(parser, next->catch_type)))
			return fail(parser, "Illegal exception table entry");
	}
	return true;
}

/* Counts the lines of all the method's tables, and stores them unless lines is NULL. */
static size_t read_lines(struct parser *parser, struct attributes attributes, struct line *lines)
{
	struct cursor tables = open_attributes(attributes);
	size_t count = 0;

	while (tables.left > 0) {
		struct cursor table =
			next_attribute(parser->file->constants, &tables, "LineNumberTable");

		cursor_u16(&table);
		for (; table.left >= LINE_SIZE && count < UINT16_MAX; count++) {
			uint32_t pair = cursor_u32(&table);

			if (lines)
				lines[count] = (struct line){ pair >> 16, (uint16_t)pair };
		}
	}
	return count;
}

static bool read_variable(struct parser *parser, struct cursor *table, const struct method *method,
			  struct variable *variable)
{
	variable->start = cursor_u16(table);
	variable->length = cursor_u16(table);
	variable->name = read_text(parser, table);
	variable->descriptor = read_text(parser, table);
	variable->slot = cursor_u16(table);
	return variable->name && variable->descriptor &&
	       is_field_descriptor(variable->descriptor) &&
	       variable->start + variable->length <= method->bytecode_size &&
	       variable->slot + type_slots(variable->descriptor[0]) <= method->max_locals;
}

/* Like read_lines. Sets the file's error if an entry is wrong. */
static size_t read_variables(struct parser *parser, struct attributes attributes,
			     const struct method *method, struct variable *variables)
{
	struct cursor tables = open_attributes(attributes);
	struct variable unused;
	size_t count = 0;

	while (tables.left > 0) {
		struct cursor table =
			next_attribute(parser->file->constants, &tables, "LocalVariableTable");

		cursor_u16(&table);
		for (; table.left >= VARIABLE_SIZE && count < UINT16_MAX; count++) {
			if (!read_variable(parser, &table, method,
					   variables ? &variables[count] : &unused))
				fail(parser, "Illegal LocalVariableTable entry");
		}
	}
	return count;
}

static bool parse_code(struct parser *parser, struct cursor *code, struct method *method)
{
	method->max_stack = cursor_u16(code);
	method->max_locals = cursor_u16(code);
	method->bytecode_size = cursor_u32(code);
	method->bytecode = cursor_bytes(code, method->bytecode_size);
	if (code->failed || method->bytecode_size == 0 || method->bytecode_size > UINT16_MAX)
		return fail(parser, "Invalid method Code length");
	if (method->max_locals < method->argument_slots)
		return fail(parser, "Arguments can't fit into locals");
	if (!parse_handlers(parser, code, method))
		return false;
	struct attributes attributes = attributes_at(parser, code);

	if (code->failed || code->left)
		return fail(parser, "Code segment has wrong length");
	method->line_count = read_lines(parser, attributes, NULL);
	struct line *lines = arena_take(parser->arena, method->line_count * sizeof(*lines));

	read_lines(parser, attributes, lines);
	method->lines = lines;
	method->variable_count = read_variables(parser, attributes, method, NULL);
	struct variable *variables =
		arena_take(parser->arena, method->variable_count * sizeof(*variables));

	read_variables(parser, attributes, method, variables);
	method->variables = variables;
	return !parser->file->error;
}

static bool parse_method(struct parser *parser, struct method *method)
{
	method->access = cursor_u16(&parser->cursor);
	method->name = read_text(parser, &parser->cursor);
	method->descriptor = read_text(parser, &parser->cursor);
	method->attributes = attributes_at(parser, &parser->cursor);
	method->vtable_index = -1;
	if (parser->cursor.failed || !method->name || !method->descriptor ||
	    !is_method_descriptor(method->descriptor))
		return fail(parser, "Method has an illegal name or signature");
	if (strcmp(method->name, "<clinit>") == 0)
		method->access = ACC_STATIC;
	char result = *return_type_of(method->descriptor);

	method->return_type = result == '[' ? 'L' : result;
	method->result_slots = type_slots(result);
	method->argument_slots =
		parameter_slots(method->descriptor) + !(method->access & ACC_STATIC);
	if (method->argument_slots > MAX_ARGUMENT_SLOTS)
		return fail(parser, "Too many arguments in method signature");
	struct cursor code = find_attribute(parser->file->constants, method->attributes, "Code");

	if (method->access & (ACC_NATIVE | ACC_ABSTRACT))
		return code.failed || fail(parser, "Code attribute in a native or abstract method");
	if (code.failed)
		return fail(parser,
			    "Absent Code attribute in method that is not native or abstract");
	return parse_code(parser, &code, method);
}

static enum constant_tag tag_of_constant_value(const char *descriptor)
{
	switch (descriptor[0]) {
	case 'J':
		return CONSTANT_LONG;
	case 'F':
		return CONSTANT_FLOAT;
	case 'D':
		return CONSTANT_DOUBLE;
	default:
		return is_reference_type(descriptor[0]) ? CONSTANT_STRING : CONSTANT_INTEGER;
	}
}

static bool parse_field(struct parser *parser, struct field *field)
{
	field->access = cursor_u16(&parser->cursor);
	field->name = read_text(parser, &parser->cursor);
	field->descriptor = read_text(parser, &parser->cursor);
	field->attributes = attributes_at(parser, &parser->cursor);
	if (parser->cursor.failed || !field->name || !field->descriptor ||
	    !is_field_descriptor(field->descriptor))
		return fail(parser, "Field has an illegal name or signature");
	struct cursor value =
		find_attribute(parser->file->constants, field->attributes, "ConstantValue");

	if (value.failed || !(field->access & ACC_STATIC))
		return true;
	enum constant_tag tag = tag_of_constant_value(field->descriptor);

	if (!entry(parser, cursor_u16(&value), tag) ||
	    (tag == CONSTANT_STRING && strcmp(field->descriptor, "Ljava/lang/String;") != 0))
		return fail(parser, "Inconsistent constant value type");
	return true;
}

/* Reads a count, and returns room for that many elements if the file has room for them too. */
static void *read_list(struct parser *parser, uint16_t *count, size_t in_file, size_t in_memory)
{
	*count = cursor_u16(&parser->cursor);
	if (*count > parser->cursor.left / in_file) {
		parser->cursor.failed = true;
		*count = 0;
	}
	return arena_take(parser->arena, *count * in_memory);
}

static bool parse_supertypes(struct parser *parser, struct class_file *file)
{
	uint16_t super = cursor_u16(&parser->cursor);

	file->super_name = class_name_at(parser, super);
	if (strcmp(file->name, "java/lang/Object") == 0 ? super != 0 : !file->super_name)
		return fail(parser, "Invalid superclass index");
	file->interface_names = read_list(parser, &file->interface_count, 2, sizeof(char *));
	for (int i = 0; i < file->interface_count; i++) {
		file->interface_names[i] = class_name_at(parser, cursor_u16(&parser->cursor));
		if (!file->interface_names[i])
			return fail(parser, "Invalid interface index");
	}
	return true;
}

static bool parse_members(struct parser *parser, struct class_file *file)
{
	file->fields = read_list(parser, &file->field_count, SMALLEST_MEMBER, sizeof(struct field));
	for (int i = 0; i < file->field_count; i++) {
		if (!parse_field(parser, &file->fields[i]))
			return false;
	}
	file->methods =
		read_list(parser, &file->method_count, SMALLEST_MEMBER, sizeof(struct method));
	for (int i = 0; i < file->method_count; i++) {
		if (!parse_method(parser, &file->methods[i]))
			return false;
	}
	return true;
}

static bool parse_class(struct parser *parser, struct class_file *file)
{
	file->access = cursor_u16(&parser->cursor);
	file->name = class_name_at(parser, cursor_u16(&parser->cursor));
	if (!file->name)
		return fail(parser, "Invalid this class index");
	if (file->access & ACC_INTERFACE)
		file->access |= ACC_ABSTRACT;
	if (!parse_supertypes(parser, file) || !parse_members(parser, file))
		return false;
	file->attributes = attributes_at(parser, &parser->cursor);
	if (parser->cursor.failed || parser->cursor.left)
		return fail(parser, "Extra bytes at the end of class file");
	struct cursor source = find_attribute(file->constants, file->attributes, "SourceFile");

	file->source_file = read_text(parser, &source);
	return true;
}

bool parse_class_file(const uint8_t *bytes, size_t size, struct arena *arena,
		      struct class_file *file)
{
	struct parser parser = { { bytes, size, false }, arena, file };

	*file = (struct class_file){ 0 };
	if (cursor_u32(&parser.cursor) != CLASS_MAGIC)
		return fail(&parser, "Incompatible magic value");
	file->minor_version = cursor_u16(&parser.cursor);
	file->major_version = cursor_u16(&parser.cursor);
	if (!parse_constants(&parser.cursor, arena, file))
		return false;
	/* Bytecode and attributes are used where they lie, in this copy of the rest of the file. */
	parser.cursor.next = arena_copy(arena, parser.cursor.next, parser.cursor.left);
	return parse_class(&parser, file);
}
