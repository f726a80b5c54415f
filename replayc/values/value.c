/* Names C types, and loads scalars of them. */
#include "replayc/values/value.h"

#include <stdlib.h>
#include <string.h>

#define MOST_DERIVATIONS 32
/* clang-format off */
#define INTEGERS(name, bits) \
	{ CORE_INTEGER, true, name, (bits) / 8, 0 }, \
	{ CORE_INTEGER, false, "unsigned " name, (bits) / 8, 0 }, \
	{ CORE_INTEGER, true, "int" #bits "_t", (bits) / 8, 0 }, \
	{ CORE_INTEGER, false, "uint" #bits "_t", (bits) / 8, 0 }
/* clang-format on */

const struct core_type *builtin_type(const char *name)
{
	static const struct core_type types[] = {
		{ CORE_VOID, false, "void", 0, 0 },
		{ CORE_BOOLEAN, false, "bool", 1, 0 },
		{ CORE_CHARACTER, true, "char", 1, 0 },
		{ CORE_FLOAT, true, "float", 4, 0 },
		{ CORE_FLOAT, true, "double", 8, 0 },
		{ CORE_INTEGER, false, "unsigned", 4, 0 },
		{ CORE_INTEGER, false, "size_t", 8, 0 },
		{ CORE_INTEGER, false, "uintptr_t", 8, 0 },
		INTEGERS("char", 8),
		INTEGERS("short", 16),
		INTEGERS("int", 32),
		INTEGERS("long", 64),
		INTEGERS("long long", 64),
	};
	for (size_t i = 0; i < LENGTH(types); i++)
		if (strcmp(types[i].name, name) == 0)
			return &types[i];
	return NULL;
}

char *type_text(struct core *core, const struct core_type *type)
{
	char *declarator = copy_string("");
	for (size_t i = 0; i < MOST_DERIVATIONS && !type->name; i++) {
		const struct core_type *target = core_type_target(core, type);
		char *inner = declarator;
		bool wrap = *inner == '*';
		if (!target)
			break;
		if (type->kind == CORE_POINTER)
			declarator = format_string("*%s", inner);
		else
			declarator =
				format_string("%s%s%s[%.0llu]", wrap ? "(" : "", inner,
					      wrap ? ")" : "", (unsigned long long)type->count);
		free(inner);
		type = target;
	}
	const char *base = type->name ?: type->kind == CORE_FUNCTION ? "function" : "?";
	char *text = format_string("%s%s%s", base, *declarator ? " " : "", declarator);
	free(declarator);
	return text;
}

bool is_scalar(const struct core_type *type)
{
	return type->kind >= CORE_BOOLEAN && type->kind <= CORE_POINTER && type->size &&
	       type->size <= sizeof(uint64_t);
}

bool load_scalar(struct core *core, const struct value *value, uint64_t *bits,
		 struct core_error *error)
{
	unsigned width = value->bit_size ?: (unsigned)value->type->size * 8;
	unsigned __int128 loaded = value->in_memory ? 0 : value->bits;
	width = width < 64 ? width : 64;
	if (value->in_memory &&
	    !core_read(core, value->address, &loaded, (value->bit_offset + width + 7) / 8, error))
		return false;
	uint64_t top = (uint64_t)(loaded >> value->bit_offset) << (64 - width);
	*bits = value->type->is_signed ? (uint64_t)((int64_t)top >> (64 - width))
				       : top >> (64 - width);
	return true;
}

struct value member_of(const struct value *whole, const struct core_member *member)
{
	return (struct value){
		.type = member->type,
		.in_memory = true,
		.address = whole->address + member->bit_offset / 8,
		.bit_offset = member->bit_offset % 8,
		.bit_size = member->bit_size,
	};
}
