/* Answers the commands that read and write the heap: fields, arrays and strings. */
#include "vmstub/classfile/descriptor.h"
#include "vmstub/debug/ids.h"
#include "vmstub/debug/threads.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/text.h"
#include "vmstub/runtime/values.h"

/* Reads the ID of a field of class, which must be static if there is no object. */
static const struct field *get_field_of(struct command *command, struct class *class,
					const struct object *object)
{
	const struct field *field = get_field(command, class);

	return field && (object || (field->access & ACC_STATIC))
		       ? field
		       : refuse(command, JDWP_INVALID_FIELDID);
}

static void *address_of(const struct field *field, struct object *object)
{
	return object && !(field->access & ACC_STATIC) ? (char *)object + field->offset
						       : field->address;
}

static void read_fields(struct command *command, struct class *class, struct object *object)
{
	int32_t count = get_count(command);

	put_int(&command->out, count);
	for (; count > 0; count--) {
		const struct field *field = get_field_of(command, class, object);

		if (!field)
			return;
		put_value(&command->out, *field->descriptor,
			  load_value(address_of(field, object), *field->descriptor));
	}
}

static void write_fields(struct command *command, struct class *class, struct object *object)
{
	for (int32_t count = get_count(command); count > 0; count--) {
		const struct field *field = get_field_of(command, class, object);

		if (!field)
			break;
		union slot value = get_untagged_value(command, field->descriptor);

		/* Compiled code has such a value built in. */
		if (!require_that(command, !field->is_constant, JDWP_ILLEGAL_ARGUMENT))
			break;
		store_value(address_of(field, object), *field->descriptor, value);
	}
	note_heap_change();
}

COMMAND(get_statics)
{
	read_fields(command, get_class(command), NULL);
}

COMMAND(set_statics)
{
	write_fields(command, get_class(command), NULL);
}

COMMAND(get_fields)
{
	struct object *object = get_object(command);

	if (object)
		read_fields(command, object->class, object);
}

COMMAND(set_fields)
{
	struct object *object = get_object(command);

	if (object)
		write_fields(command, object->class, object);
}

COMMAND(reference_type)
{
	const struct object *object = get_object(command);

	if (object)
		put_tagged_class(&command->out, object->class);
}

/* An object that has an ID is never collected, so there is only the ID to check. */
COMMAND(control_collection)
{
	get_object(command);
}

COMMAND(is_collected)
{
	get_object(command);
	put_byte(&command->out, false);
}

COMMAND(string_value)
{
	struct object *string = get_instance(command, known.string, JDWP_INVALID_STRING);

	if (string)
		put_text(&command->out, string_modified_text(string));
}

static struct array *get_array(struct command *command)
{
	struct object *object = get_object(command);

	return object && object->class->element_type ? (struct array *)object
						     : refuse(command, JDWP_INVALID_ARRAY);
}

COMMAND(array_length)
{
	const struct array *array = get_array(command);

	if (array)
		put_int(&command->out, array->length);
}

struct region {
	const struct class *class;
	uint8_t *start;
	int32_t count;
};

static bool get_region(struct command *command, struct region *region)
{
	struct array *array = get_array(command);
	int32_t first = get_int(command), count = get_int(command);

	if (!array ||
	    !require_that(command, first >= 0 && first <= array->length, JDWP_INVALID_INDEX))
		return false;
	count = count == -1 ? array->length - first : count;
	*region = (struct region){ array->header.class,
				   array->data + first * element_size(array->header.class), count };
	return require_that(command, count >= 0 && count <= array->length - first,
			    JDWP_INVALID_LENGTH);
}

COMMAND(get_elements)
{
	struct region region;

	if (!get_region(command, &region))
		return;
	char type = region.class->element_type;

	put_byte(&command->out, type);
	put_int(&command->out, region.count);
	for (int32_t i = 0; i < region.count; i++) {
		union slot value = load_value(region.start + i * type_size(type), type);

		(is_reference_type(type) ? put_value : put_primitive)(&command->out, type, value);
	}
}

COMMAND(set_elements)
{
	struct region region;

	if (!get_region(command, &region))
		return;
	const char *type = region.class->name + 1;

	for (int32_t i = 0; i < region.count; i++) {
		union slot value = get_untagged_value(command, type);

		if (command->error)
			break;
		store_value(region.start + i * type_size(*type), *type, value);
	}
	note_heap_change();
}

COMMAND(make_array)
{
	struct class *class = get_class(command);
	int32_t length = get_int(command);

	if (!class || !require_that(command, class->element_type, JDWP_INVALID_ARRAY) ||
	    !require_that(command, length >= 0, JDWP_ILLEGAL_ARGUMENT))
		return;
	struct array *array = new_array(agent.thread, class, length);

	take_exception(agent.thread);
	if (require_that(command, array, JDWP_OUT_OF_MEMORY))
		put_tagged_object(&command->out, &array->header);
}

const struct command_row object_commands[] = {
	{ SET_REFERENCE_TYPE, 6, get_statics }, { SET_CLASS_TYPE, 2, set_statics },
	{ SET_ARRAY_TYPE, 1, make_array },      { SET_OBJECT, 1, reference_type },
	{ SET_OBJECT, 2, get_fields },          { SET_OBJECT, 3, set_fields },
	{ SET_OBJECT, 7, control_collection },  { SET_OBJECT, 8, control_collection },
	{ SET_OBJECT, 9, is_collected },        { SET_STRING, 1, string_value },
	{ SET_ARRAY, 1, array_length },         { SET_ARRAY, 2, get_elements },
	{ SET_ARRAY, 3, set_elements },         { 0 },
};
