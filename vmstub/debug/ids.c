/* Numbers the objects that a debugger sees, and checks the IDs and values that it sends. */
#include "vmstub/debug/ids.h"

#include <string.h>

#include "vmstub/classfile/descriptor.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/debug/agent.h"
#include "vmstub/debug/versions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/text.h"
#include "vmstub/runtime/values.h"

enum {
	INDEX_BITS = 16
};

enum type_tag {
	TYPE_CLASS = 1,
	TYPE_INTERFACE,
	TYPE_ARRAY,
};

struct known_object {
	struct object *object; /* NULL once it is disposed of */
	uint64_t id;
	int64_t times_sent;
};

static struct {
	struct known_object **by_id; /* in the collected heap; ID 1 comes first */
	size_t count;
	struct table by_address;
} ids;

void forget_ids(void)
{
	table_release(&ids.by_address);
	ids.by_id = NULL;
	ids.count = 0;
}

static struct known_object *add_object(struct object *object)
{
	struct known_object *entry = heap_allocate_scanned(sizeof(*entry));

	/* It is full whenever its count is a power of two. */
	if ((ids.count & (ids.count - 1)) == 0) {
		void *larger = heap_allocate_scanned((2 * ids.count + 1) * sizeof(void *));

		ids.by_id =
			ids.count ? memcpy(larger, ids.by_id, ids.count * sizeof(void *)) : larger;
	}
	ids.by_id[ids.count++] = entry;
	*entry = (struct known_object){ object, ids.count, 0 };
	table_put(&ids.by_address, object, entry);
	return entry;
}

static uint64_t id_of(struct object *object)
{
	if (!object)
		return 0;
	struct known_object *entry = table_get(&ids.by_address, object);

	if (!entry)
		entry = add_object(object);
	entry->times_sent++;
	return entry->id;
}

static struct known_object *entry_of(uint64_t id)
{
	return id - 1 < ids.count ? ids.by_id[id - 1] : NULL;
}

void dispose_id(uint64_t id, int32_t count)
{
	struct known_object *entry = entry_of(id);

	if (!entry || entry->object->class == known.class)
		return;
	entry->times_sent -= count;
	if (entry->times_sent > 0)
		return;
	table_put(&ids.by_address, entry->object, NULL);
	ids.by_id[id - 1] = NULL;
}

void put_object(struct packet *packet, struct object *object)
{
	put_number(packet, id_of(object), ID_SIZE);
}

void put_class(struct packet *packet, const struct class *class)
{
	put_object(packet, class ? class->mirror : NULL);
}

void put_tagged_class(struct packet *packet, const struct class *class)
{
	if (class && class->element_type)
		put_byte(packet, TYPE_ARRAY);
	else
		put_byte(packet,
			 class && (class->access & ACC_INTERFACE) ? TYPE_INTERFACE : TYPE_CLASS);
	put_class(packet, class);
}

static uint64_t member_id(const struct class *holder, size_t index)
{
	return id_of(holder->mirror) << INDEX_BITS | index;
}

void put_method(struct packet *packet, const struct method *method)
{
	bool has_id = method && !is_obsolete(method);

	put_number(packet, has_id ? member_id(method->holder, method - method->holder->methods) : 0,
		   ID_SIZE);
}

void put_field(struct packet *packet, const struct field *field)
{
	put_number(packet, member_id(field->holder, field - field->holder->fields), ID_SIZE);
}

void put_location(struct packet *packet, struct location location)
{
	const struct method *method = location.method;

	put_tagged_class(packet, method ? method->holder : NULL);
	put_method(packet, method);
	put_number(packet, method && !method->bytecode ? UINT64_MAX : location.bci,
		   sizeof(int64_t));
}

static char tag_of(const struct object *object)
{
	const struct {
		struct class *class;
		char tag;
	} kinds[] = { { known.string, 's' },
		      { known.class, 'c' },
		      { agent.thread_class, 't' },
		      { agent.group_class, 'g' },
		      { agent.loader_class, 'l' } };

	for (size_t i = 0; object && i < sizeof(kinds) / sizeof(*kinds); i++) {
		if (is_subtype(object->class, kinds[i].class))
			return kinds[i].tag;
	}
	return object && object->class->element_type ? '[' : 'L';
}

void put_primitive(struct packet *packet, char type, union slot value)
{
	if (type != 'V')
		put_number(packet, value.bits, type_size(type));
}

void put_value(struct packet *packet, char type, union slot value)
{
	put_byte(packet, is_reference_type(type) ? tag_of(value.ref) : type);
	if (is_reference_type(type))
		put_object(packet, value.ref);
	else
		put_primitive(packet, type, value);
}

struct object *get_object_or_null(struct command *command)
{
	uint64_t id = get_number(command, ID_SIZE);

	if (id == 0)
		return NULL;
	return entry_of(id) ? entry_of(id)->object : refuse(command, JDWP_INVALID_OBJECT);
}

struct object *get_object(struct command *command)
{
	return get_object_or_null(command) ?: refuse(command, JDWP_INVALID_OBJECT);
}

struct object *get_instance(struct command *command, struct class *class, enum jdwp_error error)
{
	struct object *object = get_object(command);

	return object && is_subtype(object->class, class) ? object : refuse(command, error);
}

static struct class *class_of(const struct object *mirror)
{
	return mirror->class == known.class ? class_of_mirror(mirror) : NULL;
}

struct class *get_class_or_null(struct command *command)
{
	struct object *mirror = get_object_or_null(command);

	return mirror ? class_of(mirror) ?: refuse(command, JDWP_INVALID_CLASS) : NULL;
}

struct class *get_class(struct command *command)
{
	return get_class_or_null(command) ?: refuse(command, JDWP_INVALID_OBJECT);
}

/* Returns the holder of a member of class, or NULL. */
static struct class *get_member(struct command *command, struct class *class, uint16_t *index)
{
	uint64_t id = get_number(command, ID_SIZE);
	const struct known_object *entry = entry_of(id >> INDEX_BITS);
	struct class *holder = entry ? class_of(entry->object) : NULL;

	*index = (uint16_t)id;
	return class && holder && is_subtype(class, holder) ? holder : NULL;
}

struct method *get_method(struct command *command, struct class *class)
{
	uint16_t index;
	struct class *holder = get_member(command, class, &index);

	return holder && index < holder->method_count ? &holder->methods[index]
						      : refuse(command, JDWP_INVALID_METHODID);
}

struct field *get_field(struct command *command, struct class *class)
{
	uint16_t index;
	struct class *holder = get_member(command, class, &index);

	return holder && index < holder->field_count ? &holder->fields[index]
						     : refuse(command, JDWP_INVALID_FIELDID);
}

static bool starts_instruction(const struct method *method, uint64_t bci)
{
	uint32_t next = 0;

	if (!method->bytecode || bci >= method->bytecode_size)
		return false;
	while (next < bci)
		next += instruction_length(method->bytecode, next);
	return next == bci;
}

struct location get_location(struct command *command)
{
	get_byte(command);
	struct method *method = get_method(command, get_class(command));
	uint64_t bci = get_number(command, sizeof(bci));

	if (require_that(command, method && starts_instruction(newest_version(method), bci),
			 JDWP_INVALID_LOCATION))
		return (struct location){ method, bci };
	return (struct location){ 0 };
}

char get_tag(struct command *command)
{
	char tag = (char)get_byte(command);

	if (tag && strchr("L[stglc", tag))
		return 'L';
	require_that(command, tag && strchr("ZBCSIJFD", tag), JDWP_INVALID_TAG);
	return tag;
}

/* Goes by names, as the variable's type may not be loaded. */
static bool is_or_extends(const struct class *class, const char *name)
{
	if (strcmp(class->name, name) == 0)
		return true;
	if (name[0] == '[')
		return class->element && is_reference_type(name[1]) &&
		       is_or_extends(class->element, class_name_of_type(name + 1));
	for (int i = 0; i < class->interface_count; i++) {
		if (is_or_extends(class->interfaces[i], name))
			return true;
	}
	return class->super && is_or_extends(class->super, name);
}

union slot get_untagged_value(struct command *command, const char *descriptor)
{
	if (!is_reference_type(*descriptor)) {
		uint64_t bits = get_number(command, type_size(*descriptor));

		return load_value(&bits, *descriptor);
	}
	struct object *object = get_object_or_null(command);

	require_that(command,
		     !object || is_or_extends(object->class, class_name_of_type(descriptor)),
		     JDWP_TYPE_MISMATCH);
	return (union slot){ .ref = object };
}

union slot get_value(struct command *command, const char *descriptor)
{
	char type = is_reference_type(*descriptor) ? 'L' : *descriptor;

	require_that(command, get_tag(command) == type, JDWP_TYPE_MISMATCH);
	return get_untagged_value(command, descriptor);
}
