/* Answers the commands that describe classes, their methods and their loaders. */
#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/symbol.h"
#include "vmstub/debug/agent.h"
#include "vmstub/debug/classes.h"
#include "vmstub/debug/ids.h"
#include "vmstub/debug/versions.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/resolve.h"

/* The protocol's mark, beside the flag of class files. */
#define SYNTHETIC_MARK 0xf0000000

enum {
	HANDLER_SIZE = 8
};

/* Defines a command whose only argument is a class. */
#define CLASS_COMMAND(name, action)                                                                \
	COMMAND(name)                                                                              \
	{                                                                                          \
		struct class *class = get_class(command);                                          \
		struct packet *out = &command->out;                                                \
                                                                                                   \
		if (class)                                                                         \
			(action);                                                                  \
	}

static void put_signatures(struct packet *out, struct class *class)
{
	const struct class *newest = newest_class_version(class);

	put_text(out, signature_of(class));
	put_text(out, signature_attribute(newest, newest->attributes));
}

static void put_access(struct packet *out, uint16_t access)
{
	put_int(out, access | (access & ACC_SYNTHETIC ? SYNTHETIC_MARK : 0));
}

static void put_fields(struct packet *out, const struct class *class, bool with_generic)
{
	put_int(out, class->field_count);
	for (int i = 0; i < class->field_count; i++) {
		const struct field *field = &class->fields[i];

		put_field(out, field);
		put_text(out, field->name);
		put_text(out, field->descriptor);
		if (with_generic)
			put_text(out, signature_attribute(class, field->attributes));
		put_access(out, field->access);
	}
}

static void put_methods(struct packet *out, const struct class *class, bool with_generic)
{
	put_int(out, class->method_count);
	for (int i = 0; i < class->method_count; i++) {
		const struct method *method = newest_version(&class->methods[i]);

		put_method(out, method);
		put_text(out, method->name);
		put_text(out, method->descriptor);
		if (with_generic)
			put_text(out, signature_attribute(method->holder, method->attributes));
		/* A method that the runtime replaces has no bytecode to stop in. */
		put_access(out, method->access | (method->native ? ACC_NATIVE : 0));
	}
}

static void put_interfaces(struct packet *out, const struct class *class)
{
	int count = class->element_type ? 0 : class->interface_count;

	put_int(out, count);
	for (int i = 0; i < count; i++)
		put_class(out, class->interfaces[i]);
}

static void put_source_file(struct command *command, struct packet *out, const struct class *class)
{
	if (require_that(command, class->source_file, JDWP_ABSENT_INFORMATION))
		put_text(out, class->source_file);
}

static void put_extension(struct command *command, struct packet *out, const struct class *class)
{
	struct cursor text =
		find_attribute(class->constants, class->attributes, "SourceDebugExtension");

	if (!require_that(command, !text.failed, JDWP_ABSENT_INFORMATION))
		return;
	put_int(out, (int64_t)text.left);
	put_bytes(out, text.next, text.left);
}

/* The native reads only the class file. Called as C, it passes no yield point. */
static int32_t modifiers_of(const struct class *class)
{
	const struct method *method = find_declared_method(
		known.class, existing_symbol("getModifiers"), existing_symbol("()I"));

	return method->native(agent.thread, &(union slot){ .ref = class->mirror }).i;
}

CLASS_COMMAND(signature, put_text(out, signature_of(class)))
CLASS_COMMAND(signature_with_generic, put_signatures(out, class))
CLASS_COMMAND(class_loader, put_object(out, class->loader->object))
CLASS_COMMAND(modifiers, put_int(out, modifiers_of(class)))
CLASS_COMMAND(fields, put_fields(out, class, false))
CLASS_COMMAND(fields_with_generic, put_fields(out, class, true))
CLASS_COMMAND(methods, put_methods(out, class, false))
CLASS_COMMAND(methods_with_generic, put_methods(out, class, true))
CLASS_COMMAND(source_file, put_source_file(command, out, newest_class_version(class)))
CLASS_COMMAND(debug_extension, put_extension(command, out, newest_class_version(class)))
CLASS_COMMAND(status, put_int(out, status_of(class)))
CLASS_COMMAND(interfaces, put_interfaces(out, class))
CLASS_COMMAND(class_object, put_class(out, class))
CLASS_COMMAND(superclass, put_class(out, class->access &ACC_INTERFACE ? NULL : class->super))
CLASS_COMMAND(reflected_type, put_tagged_class(out, class))

static const struct method *get_newest_method(struct command *command)
{
	struct method *method = get_method(command, get_class(command));

	return method ? newest_version(method) : NULL;
}

COMMAND(line_table)
{
	const struct method *method = get_newest_method(command);

	if (!method)
		return;
	int count = method->bytecode ? method->line_count : 0;

	put_number(&command->out, method->bytecode ? 0 : -1, sizeof(int64_t));
	put_number(&command->out, method->bytecode ? method->bytecode_size - 1L : -1,
		   sizeof(int64_t));
	put_int(&command->out, count);
	for (int i = 0; i < count; i++) {
		put_number(&command->out, method->lines[i].bci, sizeof(int64_t));
		put_int(&command->out, method->lines[i].number);
	}
}

static struct cursor find_code_attribute(const struct method *method, const char *name)
{
	const struct class *class = method->holder;
	struct cursor code = find_attribute(class->constants, method->attributes, "Code");

	cursor_u32(&code); /* the sizes of its frame */
	cursor_bytes(&code, cursor_u32(&code));
	cursor_bytes(&code, (size_t)cursor_u16(&code) * HANDLER_SIZE);
	return find_attribute(class->constants,
			      read_attributes(&code, class->constants, class->constant_count),
			      name);
}

static const char *generic_type(const struct method *method, const struct variable *variable)
{
	const struct class *class = method->holder;
	struct cursor table = find_code_attribute(method, "LocalVariableTypeTable");

	for (int left = cursor_u16(&table); left > 0; left--) {
		uint16_t start = cursor_u16(&table);

		cursor_u32(&table); /* its length and name */
		const struct constant *text = find_constant(class->constants, class->constant_count,
							    cursor_u16(&table), CONSTANT_UTF8);

		if (cursor_u16(&table) == variable->slot && start == variable->start && text)
			return text->name;
	}
	return NULL;
}

static void put_variables(struct command *command, bool with_generic)
{
	const struct method *method = get_newest_method(command);
	struct packet *out = &command->out;

	if (!method || !require_that(command, !method->native, JDWP_NATIVE_METHOD))
		return;
	/* javac leaves out the table of a method that has no variables. */
	if (!require_that(command,
			  method->variable_count || (method->bytecode && !method->max_locals),
			  JDWP_ABSENT_INFORMATION))
		return;
	put_int(out, method->argument_slots);
	put_int(out, method->variable_count);
	for (int i = 0; i < method->variable_count; i++) {
		const struct variable *variable = &method->variables[i];

		put_number(out, variable->start, sizeof(int64_t));
		put_text(out, variable->name);
		put_text(out, variable->descriptor);
		if (with_generic)
			put_text(out, generic_type(method, variable));
		put_int(out, variable->length);
		put_int(out, variable->slot);
	}
}

COMMAND(variables)
{
	put_variables(command, false);
}

COMMAND(variables_with_generic)
{
	put_variables(command, true);
}

COMMAND(bytecodes)
{
	const struct method *method = get_newest_method(command);
	uint32_t size = method && method->bytecode ? method->bytecode_size : 0;

	put_int(&command->out, size);
	if (size)
		put_bytes(&command->out, method->bytecode, size);
}

/* An obsolete method has the ID 0, and any other ID stands for a newest version. */
COMMAND(method_is_obsolete)
{
	struct class *class = get_class(command);
	struct cursor ahead = command->in;
	bool has_no_id = cursor_big(&ahead, ID_SIZE) == 0 && !ahead.failed;

	if (has_no_id || get_method(command, class))
		put_byte(&command->out, has_no_id);
}

/* Only the boot loader can define java.*, so those names mean the same to every loader. */
static bool put_if_visible(struct packet *out, struct class *class, const void *loader)
{
	const struct class *element = class;

	while (element->element)
		element = element->element;
	if (!element->primitive_type && strncmp(element->name, "java/", strlen("java/")) != 0 &&
	    (!loader || find_loaded_class((struct loader *)loader, element->name) != element))
		return false;
	put_tagged_class(out, class);
	return true;
}

COMMAND(visible_classes)
{
	struct object *loader =
		get_instance(command, agent.loader_class, JDWP_INVALID_CLASS_LOADER);

	/* An unused loader has no record in the runtime, and must not get one here. */
	if (loader)
		put_classes(&command->out, put_if_visible, *runtime_word(loader));
}

const struct command_row type_commands[] = {
	{ SET_REFERENCE_TYPE, 1, signature },
	{ SET_REFERENCE_TYPE, 2, class_loader },
	{ SET_REFERENCE_TYPE, 3, modifiers },
	{ SET_REFERENCE_TYPE, 4, fields },
	{ SET_REFERENCE_TYPE, 5, methods },
	{ SET_REFERENCE_TYPE, 7, source_file },
	{ SET_REFERENCE_TYPE, 9, status },
	{ SET_REFERENCE_TYPE, 10, interfaces },
	{ SET_REFERENCE_TYPE, 11, class_object },
	{ SET_REFERENCE_TYPE, 12, debug_extension },
	{ SET_REFERENCE_TYPE, 13, signature_with_generic },
	{ SET_REFERENCE_TYPE, 14, fields_with_generic },
	{ SET_REFERENCE_TYPE, 15, methods_with_generic },
	{ SET_CLASS_TYPE, 1, superclass },
	{ SET_METHOD, 1, line_table },
	{ SET_METHOD, 2, variables },
	{ SET_METHOD, 3, bytecodes },
	{ SET_METHOD, 4, method_is_obsolete },
	{ SET_METHOD, 5, variables_with_generic },
	{ SET_CLASS_LOADER, 1, visible_classes },
	{ SET_CLASS_OBJECT, 1, reflected_type },
	{ 0 },
};
