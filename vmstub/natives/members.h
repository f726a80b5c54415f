/* Between the runtime's classes and members and the objects that reflect them. */
#ifndef VMSTUB_NATIVES_MEMBERS_H
#define VMSTUB_NATIVES_MEMBERS_H

#include "vmstub/classfile/class_file.h"
#include "vmstub/runtime/thread.h"

struct field *reflected_field(struct object *field);

/* Takes a Method or a Constructor. */
struct method *reflected_method(struct object *executable);

/* A MemberName that is resolved to a method, and how to make it so. */
struct method *member_method(struct object *member);
void describe_method(struct thread *thread, struct object *member, struct method *method);

/* Returns the Class[] of the parameters of a method descriptor, as class sees them. */
struct array *parameter_types(struct thread *thread, const struct class *class,
			      const char *descriptor);

/* Returns the URL of the directory or jar that a class of the class path came from. */
struct object *origin_url(struct thread *thread, const struct class *class);

static inline struct cursor class_attribute(const struct class *class, const char *name)
{
	return find_attribute(class->constants, class->attributes, name);
}

/* These take an index into class's constants, and give NULL if it names nothing of the kind. */
const char *text_at(const struct class *class, uint16_t index);
struct object *string_at(struct thread *thread, const struct class *class, uint16_t index);
struct class *class_at(struct thread *thread, struct class *class, uint16_t index);

/* Returns the Class[] of an attribute that counts and lists classes. */
struct array *listed_classes(struct thread *thread, struct class *class, struct cursor list);

/* These return the named attribute's bytes, or the String of Signature, or NULL if it is absent. */
struct array *attribute_bytes(struct thread *thread, const struct class *class,
			      struct attributes attributes, const char *name);
struct object *generic_signature(struct thread *thread, const struct class *class,
				 struct attributes attributes);

#define ANNOTATIONS "RuntimeVisibleAnnotations"
#define TYPE_ANNOTATIONS "RuntimeVisibleTypeAnnotations"

/* Returns the offset of a field, with which the program can then write it even if it is final. */
uint32_t reveal_offset(struct thread *thread, struct field *field);

#endif
