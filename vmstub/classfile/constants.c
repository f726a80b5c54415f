/* Parses a constant pool, and follows each entry's references down to its strings. */
#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/descriptor.h"
#include "vmstub/classfile/symbol.h"

/* Each kind's size, and the round in which it is linked: after the kinds that it refers to. */
static const struct {
	uint8_t size, round;
} kinds[] = {
	[CONSTANT_INTEGER] = { 4, 0 },
	[CONSTANT_FLOAT] = { 4, 0 },
	[CONSTANT_LONG] = { 8, 0 },
	[CONSTANT_DOUBLE] = { 8, 0 },
	[CONSTANT_CLASS] = { 2, 1 },
	[CONSTANT_STRING] = { 2, 1 },
	[CONSTANT_NAME_AND_TYPE] = { 4, 1 },
	[CONSTANT_METHOD_TYPE] = { 2, 1 },
	[CONSTANT_MODULE] = { 2, 1 },
	[CONSTANT_PACKAGE] = { 2, 1 },
	[CONSTANT_FIELD] = { 4, 2 },
	[CONSTANT_METHOD] = { 4, 2 },
	[CONSTANT_INTERFACE_METHOD] = { 4, 2 },
	[CONSTANT_DYNAMIC] = { 4, 2 },
	[CONSTANT_INVOKE_DYNAMIC] = { 4, 2 },
	[CONSTANT_METHOD_HANDLE] = { 3, 3 },
};

enum {
	ROUNDS = 3
};

const struct constant *find_constant(const struct constant *constants, uint16_t count,
				     uint32_t index, enum constant_tag tag)
{
	return index < count && constants[index].tag == tag ? &constants[index] : NULL;
}

static const struct constant *entry(const struct class_file *file, uint16_t index, uint8_t tag)
{
	return find_constant(file->constants, file->constant_count, index, tag);
}

static const char *text(const struct class_file *file, uint16_t index)
{
	const struct constant *constant = entry(file, index, CONSTANT_UTF8);

	return constant ? constant->name : NULL;
}

static bool read_constant(struct cursor *cursor, struct arena *arena, struct constant *constant)
{
	constant->tag = cursor_u8(cursor);
	if (constant->tag == CONSTANT_UTF8) {
		size_t length = cursor_u16(cursor);
		const uint8_t *bytes = cursor_bytes(cursor, length);

		if (!bytes || memchr(bytes, 0, length))
			return false;
		constant->name = arena_symbol(arena, bytes, length);
		return true;
	}
	if (constant->tag >= sizeof(kinds) / sizeof(*kinds) || !kinds[constant->tag].size)
		return false;
	constant->bits = cursor_big(cursor, kinds[constant->tag].size);
	return !cursor->failed;
}

static bool link_name_and_type(const struct class_file *file, struct constant *constant)
{
	const struct constant *pair = entry(file, constant->bits, CONSTANT_NAME_AND_TYPE);

	if (!pair)
		return false;
	constant->name = pair->name;
	constant->descriptor = pair->descriptor;
	constant->bits >>= 16;
	if (constant->tag == CONSTANT_FIELD || constant->tag == CONSTANT_DYNAMIC)
		return is_field_descriptor(pair->descriptor);
	return is_method_descriptor(pair->descriptor);
}

static bool link_member(const struct class_file *file, struct constant *constant)
{
	const struct constant *class = entry(file, constant->bits >> 16, CONSTANT_CLASS);

	constant->class_name = class ? class->class_name : NULL;
	return class && link_name_and_type(file, constant);
}

static bool link_method_handle(const struct class_file *file, struct constant *constant)
{
	uint8_t kind = constant->bits >> 16;
	bool is_method = kind >= HANDLE_INVOKE_VIRTUAL;
	const struct constant *member =
		entry(file, constant->bits, is_method ? CONSTANT_METHOD : CONSTANT_FIELD);

	if (!member && is_method)
		member = entry(file, constant->bits, CONSTANT_INTERFACE_METHOD);
	if (!member || kind < HANDLE_GET_FIELD || kind > HANDLE_INVOKE_INTERFACE)
		return false;
	constant->class_name = member->class_name;
	constant->name = member->name;
	constant->descriptor = member->descriptor;
	return true;
}

static bool link_constant(const struct class_file *file, struct constant *constant)
{
	const char *last = text(file, constant->bits);

	switch (constant->tag) {
	case CONSTANT_CLASS:
		constant->class_name = last;
		return last && *last && (*last != '[' || is_field_descriptor(last));
	case CONSTANT_METHOD_TYPE:
		constant->descriptor = last;
		return last && is_method_descriptor(last);
	case CONSTANT_NAME_AND_TYPE:
		constant->name = text(file, constant->bits >> 16);
		constant->descriptor = last;
		return last && constant->name;
	case CONSTANT_FIELD:
	case CONSTANT_METHOD:
	case CONSTANT_INTERFACE_METHOD:
		return link_member(file, constant);
	case CONSTANT_DYNAMIC:
	case CONSTANT_INVOKE_DYNAMIC:
		return link_name_and_type(file, constant);
	case CONSTANT_METHOD_HANDLE:
		return link_method_handle(file, constant);
	default:
		constant->name = last;
		return last;
	}
}

bool parse_constants(struct cursor *cursor, struct arena *arena, struct class_file *file)
{
	uint32_t count = cursor_u16(cursor);

	if (count == 0 || count > cursor->left)
		return class_file_fail(file, "Truncated class file");
	file->constant_count = count;
	file->constants = arena_take(arena, count * sizeof(*file->constants));
	for (uint32_t i = 1; i < count; i++) {
		struct constant *constant = &file->constants[i];

		if (!read_constant(cursor, arena, constant))
			return class_file_fail(file, cursor->failed
							     ? "Truncated class file"
							     : "Illegal constant pool entry");
		i += constant->tag == CONSTANT_LONG || constant->tag == CONSTANT_DOUBLE;
	}
	for (int round = 1; round <= ROUNDS; round++) {
		for (uint32_t i = 1; i < count; i++) {
			struct constant *constant = &file->constants[i];

			if (kinds[constant->tag].round == round && !link_constant(file, constant))
				return class_file_fail(file,
						       "Invalid reference in the constant pool");
		}
	}
	return true;
}
