/* What the files of native methods share: how one is written, and how it is listed. */
#ifndef VMSTUB_NATIVES_SUPPORT_H
#define VMSTUB_NATIVES_SUPPORT_H

#include "vmstub/classfile/descriptor.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/interned.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/hooks.h"

/* args are slots, so a long or double takes two. */
#define SHARED_NATIVE(name)                                                                        \
	union slot name(struct thread *thread __attribute__((unused)),                             \
			const union slot *args __attribute__((unused)))
#define NATIVE(name) static SHARED_NATIVE(name)

/*
 * A row of a table of methods. A row without a function names the class of those that follow, and
 * one without a name ends the table. A name may go on with the start of a descriptor. It also
 * stands for itself with a 0 behind, which the JDK's updates add and drop.
 */
struct native {
	const char *name;
	native_function *function;
	uint8_t variant;
};

/* clang-format off */
#define IN_CLASS(name) { name, NULL, 0 }
#define METHOD(name, function) { name, function, 0 }
#define END_OF_NATIVES { NULL, NULL, 0 }
/* clang-format on */

extern const struct native class_natives[], file_natives[], file_system_natives[],
	channel_natives[], invoke_natives[], loader_natives[], math_natives[], member_natives[],
	object_natives[], path_natives[], process_natives[], property_natives[],
	reflection_natives[], stack_natives[], system_natives[], thread_natives[], unsafe_natives[],
	zip_natives[], replaced_methods[], traced_methods[];

native_function do_nothing, return_true, unsafe_put;
#define return_false do_nothing
#define return_null do_nothing

#define NOTHING ((union slot){ 0 })

static inline union slot integer(int64_t value)
{
	return (union slot){ .j = value };
}

static inline union slot real(double value)
{
	return (union slot){ .d = value };
}

static inline union slot reference(void *object)
{
	return (union slot){ .ref = object };
}

static inline union slot mirror_of(const struct class *class)
{
	return reference(class ? class->mirror : NULL);
}

static inline struct array *as_array(union slot slot)
{
	return (struct array *)slot.ref;
}

static inline struct class *as_class(union slot slot)
{
	return class_of_mirror(slot.ref);
}

/* For a long that holds an address outside the heap. */
static inline void *as_address(union slot slot)
{
	return slot.ref;
}

/* Returns the variant in the running native's row. */
static inline uint8_t variant(const struct thread *thread)
{
	return thread->head.top->method->variant;
}

/* Throws NullPointerException if object is NULL. */
static inline bool require(struct thread *thread, const void *object)
{
	if (!object)
		throw_null_pointer(thread);
	return object != NULL;
}

/* Returns length bytes of a byte[] from offset on, or throws. */
uint8_t *byte_range(struct thread *thread, union slot array, int32_t offset, int32_t length);

/* Objects that are gathered for an array whose length is not known ahead. All zero when empty. */
struct list {
	struct object **items;
	int32_t count;
};

void list_add(struct list *list, void *object);

/* element names a class of java.base. Returns NULL if an exception is pending. */
struct array *list_to_array(struct thread *thread, const struct list *list, const char *element);

#endif
