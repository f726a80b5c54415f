/* Finds fields and calls methods of java.base by name. */
#include "vmstub/runtime/java.h"

#include <stdarg.h>
#include <string.h>

#include "vmstub/classfile/descriptor.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/process.h"
#include "vmstub/runtime/resolve.h"

enum {
	MAX_CALL_SLOTS = 16
};

struct known_classes known;
uint32_t instance_header_size = sizeof(struct object);

/* Returns the field of the topmost class that has one, as a subclass may use the name again. */
static const struct field *base_field(const struct class *class, const char *name)
{
	const struct field *found = NULL;

	for (const struct class *next = class; next; next = next->super) {
		for (int i = 0; i < next->field_count; i++) {
			if (strcmp(next->fields[i].name, name) == 0)
				found = &next->fields[i];
		}
	}
	if (!found)
		vm_fatal("this JDK's %s has no field %s; set JAVA_HOME to an OpenJDK 17",
			 class ? class->name : "java.base", name);
	return found;
}

uint32_t base_field_offset(const struct class *class, const char *name)
{
	return base_field(class, name)->offset;
}

void *static_field_address(const struct class *class, const char *name)
{
	return base_field(class, name)->address;
}

struct class *base_class(struct thread *thread, const char *name)
{
	struct class *class = failed(thread) ? NULL : load_class(thread, boot_loader, name);

	return class && initialize_class(thread, class) ? class : NULL;
}

static union slot next_argument(char type, va_list *arguments)
{
	switch (type) {
	case 'J':
		return (union slot){ .j = va_arg(*arguments, int64_t) };
	case 'D':
		return (union slot){ .d = va_arg(*arguments, double) };
	case 'F':
		return (union slot){ .f = (float)va_arg(*arguments, double) };
	case 'L':
	case '[':
		return (union slot){ .ref = va_arg(*arguments, struct object *) };
	default:
		return (union slot){ .j = va_arg(*arguments, int) };
	}
}

static union slot call_by_name(struct thread *thread, struct class *class, struct object *receiver,
			       const char *name, const char *descriptor, va_list *arguments)
{
	union slot slots[MAX_CALL_SLOTS] = { { .ref = receiver } };
	union slot *next = slots + (receiver != NULL);

	if (failed(thread))
		return (union slot){ 0 };
	struct method *method = find_method(class, name, descriptor);

	if (!method)
		vm_fatal("this JDK's %s has no method %s%s; set JAVA_HOME to an OpenJDK 17",
			 class->name, name, descriptor);
	for_each_parameter(type, descriptor)
	{
		*next = next_argument(*type, arguments);
		next += type_slots(*type);
	}
	union slot result = call_method(thread, method, slots);

	return failed(thread) ? (union slot){ 0 } : result;
}

union slot call_static(struct thread *thread, const char *class_name, const char *name,
		       const char *descriptor, ...)
{
	struct class *class = base_class(thread, class_name);
	va_list arguments;

	if (!class)
		return (union slot){ 0 };
	va_start(arguments, descriptor);
	union slot result = call_by_name(thread, class, NULL, name, descriptor, &arguments);

	va_end(arguments);
	return result;
}

union slot call_virtual(struct thread *thread, struct object *receiver, const char *name,
			const char *descriptor, ...)
{
	va_list arguments;

	if (!receiver) {
		if (!failed(thread))
			throw_null_pointer(thread);
		return (union slot){ 0 };
	}
	va_start(arguments, descriptor);
	union slot result =
		call_by_name(thread, receiver->class, receiver, name, descriptor, &arguments);

	va_end(arguments);
	return result;
}

struct object *new_blank(struct thread *thread, const char *class_name)
{
	struct class *class = base_class(thread, class_name);

	return class ? new_instance(thread, class) : NULL;
}

struct object *construct(struct thread *thread, const char *class_name, const char *descriptor, ...)
{
	struct object *object = new_blank(thread, class_name);
	va_list arguments;

	if (!object)
		return NULL;
	va_start(arguments, descriptor);
	call_by_name(thread, object->class, object, "<init>", descriptor, &arguments);
	va_end(arguments);
	return failed(thread) ? NULL : object;
}
