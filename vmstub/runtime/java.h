/*
 * How the runtime's C code uses java.base: its fields and methods, by name.
 *
 * The calls take their arguments as the descriptor says: int for the small types, int64_t, double
 * and pointers. They do nothing while an exception is pending, so a series needs only one check.
 */
#ifndef VMSTUB_JAVA_H
#define VMSTUB_JAVA_H

#include "vmstub/runtime/thread.h"

/* The classes that are loaded before any Java code runs. */
struct known_classes {
	struct class *object, *class, *string, *module, *cloneable, *serializable, *throwable;
};

extern struct known_classes known;

/* An instance field that a class of java.base declares, as an lvalue. name is a literal. */
#define FIELD(type, owner, name)                                                                   \
	(*({                                                                                       \
		static uint32_t offset_;                                                           \
		struct object *object_ = (owner);                                                  \
		if (!offset_)                                                                      \
			offset_ = base_field_offset(object_->class, name);                         \
		(type *)(void *)((char *)object_ + offset_);                                       \
	}))
#define REFERENCE_FIELD(owner, name) FIELD(struct object *, owner, name)

/* Where the fields of an instance begin: later in a parallel trace, which adds an owner word. */
extern uint32_t instance_header_size;

/* Class, ClassLoader and Reference have a word for the runtime, ahead of their fields. */
static inline void **runtime_word(const struct object *object)
{
	return (void **)(void *)((char *)object + instance_header_size);
}

/* Both end the process if this JDK has no such field. */
uint32_t base_field_offset(const struct class *class, const char *name);
void *static_field_address(const struct class *class, const char *name);

/* Loads and initialises a class of java.base. */
struct class *base_class(struct thread *thread, const char *name);

union slot call_static(struct thread *thread, const char *class_name, const char *name,
		       const char *descriptor, ...);
union slot call_virtual(struct thread *thread, struct object *receiver, const char *name,
			const char *descriptor, ...);
struct object *construct(struct thread *thread, const char *class_name, const char *descriptor,
			 ...);

/* Returns an instance of a class of java.base whose constructor has not run. */
struct object *new_blank(struct thread *thread, const char *class_name);

#endif
