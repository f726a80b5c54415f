/* Field and method descriptors, and the primitive types. */
#ifndef VMSTUB_DESCRIPTOR_H
#define VMSTUB_DESCRIPTOR_H

#include <stdbool.h>
#include <stddef.h>

enum {
	MAX_ARGUMENT_SLOTS = 255,
	MAX_DIMENSIONS = 255,
	PRIMITIVE_COUNT = 9,
};

struct primitive {
	char type;
	const char *name;      /* int */
	const char *box;       /* java/lang/Integer */
	const char *widens_to; /* the descriptor letters of itself and of each wider type */
};

extern const struct primitive primitives[PRIMITIVE_COUNT];

/* Both return NULL if there is none. void counts as a primitive type. */
const struct primitive *primitive_of(char type);
const struct primitive *primitive_of_box(const char *class_name);

/* Steps type through the parameters of a valid method descriptor. */
#define for_each_parameter(type, descriptor)                                                       \
	for (const char *(type) = (descriptor) + 1; *(type) != ')'; (type) = type_end(type))

/* Returns the end of the field type that text starts with, or NULL if it starts with none. */
const char *type_end(const char *text);

bool is_field_descriptor(const char *text);
bool is_method_descriptor(const char *text);

/* These take a valid method descriptor. */
const char *return_type_of(const char *descriptor);
int parameter_count(const char *descriptor);
int parameter_slots(const char *descriptor);

static inline bool is_reference_type(char type)
{
	return type == 'L' || type == '[';
}

static inline int type_slots(char type)
{
	return type == 'J' || type == 'D' ? 2 : type != 'V';
}

/* Returns the width in bytes of a field or array element. */
static inline size_t type_size(char type)
{
	switch (type) {
	case 'Z':
	case 'B':
		return 1;
	case 'C':
	case 'S':
		return 2;
	case 'I':
	case 'F':
		return 4;
	default:
		return 8;
	}
}

#endif
