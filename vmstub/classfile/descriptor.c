/* Checks descriptors and takes them apart. */
#include "vmstub/classfile/descriptor.h"

#include <string.h>

const struct primitive primitives[PRIMITIVE_COUNT] = {
	{ 'I', "int", "java/lang/Integer", "IJFD" },
	{ 'J', "long", "java/lang/Long", "JFD" },
	{ 'Z', "boolean", "java/lang/Boolean", "Z" },
	{ 'B', "byte", "java/lang/Byte", "BSIJFD" },
	{ 'C', "char", "java/lang/Character", "CIJFD" },
	{ 'S', "short", "java/lang/Short", "SIJFD" },
	{ 'F', "float", "java/lang/Float", "FD" },
	{ 'D', "double", "java/lang/Double", "D" },
	{ 'V', "void", "java/lang/Void", "" },
};

const struct primitive *primitive_of(char type)
{
	for (int i = 0; i < PRIMITIVE_COUNT; i++) {
		if (primitives[i].type == type)
			return &primitives[i];
	}
	return NULL;
}

const struct primitive *primitive_of_box(const char *class_name)
{
	for (int i = 0; i < PRIMITIVE_COUNT; i++) {
		if (strcmp(primitives[i].box, class_name) == 0)
			return &primitives[i];
	}
	return NULL;
}

const char *type_end(const char *text)
{
	for (int dimensions = 0; *text == '['; text++) {
		if (++dimensions > MAX_DIMENSIONS)
			return NULL;
	}
	if (*text != 'L')
		return *text != 'V' && primitive_of(*text) ? text + 1 : NULL;
	const char *end = strchr(text, ';');

	return end && end > text + 1 && text[1] != '[' ? end + 1 : NULL;
}

bool is_field_descriptor(const char *text)
{
	const char *end = type_end(text);

	return end && *end == '\0';
}

bool is_method_descriptor(const char *text)
{
	int slots = 0;

	if (*text++ != '(')
		return false;
	for (; text && *text != ')'; text = type_end(text))
		slots += type_slots(*text);
	return text && slots <= MAX_ARGUMENT_SLOTS &&
	       (strcmp(text + 1, "V") == 0 || is_field_descriptor(text + 1));
}

const char *return_type_of(const char *descriptor)
{
	const char *type = descriptor + 1;

	while (*type != ')')
		type = type_end(type);
	return type + 1;
}

int parameter_count(const char *descriptor)
{
	int count = 0;

	for_each_parameter(type, descriptor) count++;
	return count;
}

int parameter_slots(const char *descriptor)
{
	int slots = 0;

	for_each_parameter(type, descriptor) slots += type_slots(*type);
	return slots;
}
