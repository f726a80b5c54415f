/* Reads a value by its type into a tree, from which both text and JSON are made. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/dump/compilation.h"
#include "replayc/values/value.h"

#define MOST_DEPTH 32
#define WIDEST_SCALAR 64

struct reading {
	struct dump *dump;
	size_t count;
	bool has_any;
};

char *address_meaning(struct dump *dump, uint64_t address)
{
	struct core_symbol symbol;
	struct name name;
	if (core_symbol_at(dump->core, address, &symbol))
		return format_string("%s%s%.0" PRIu64, symbol.name,
				     address == symbol.address ? "" : "+",
				     address - symbol.address);
	index_compilations(dump);
	const struct code_range *code = live_code_at(dump, address);
	if (!code)
		return NULL;
	const struct compilation *compilation = &dump->compilations[code->compilation];
	return format_string("%s %s+%" PRIu64, label_of(dump, compilation).text,
			     name_of(compilation, &name), offset_in_code(code, address));
}

/* Returns the text at an address, up to a zero or a limit, or NULL. */
static char *string_at(struct core *core, uint64_t address, uint64_t limit,
		       struct core_error *error)
{
	char text[LONGEST_STRING + 2];
	if (!core_read_string(core, address, text, limit < sizeof(text) ? limit + 1 : sizeof(text),
			      error))
		return NULL;
	return format_string("\"%.*s\"%s", LONGEST_STRING, text,
			     strlen(text) > LONGEST_STRING ? "..." : "");
}

/* int8_t and its like are characters to the compiler, and numbers to the programmer. */
static bool is_text(const struct core_type *element)
{
	return element->kind == CORE_CHARACTER && element->name && strstr(element->name, "char");
}

static char *pointer_text(struct dump *dump, const struct core_type *type, uint64_t address)
{
	char *text = format_string("0x%" PRIx64, address);
	char *meaning = address ? address_meaning(dump, address) : NULL;
	if (meaning)
		append_string(&text, " <%s>", meaning);
	free(meaning);
	if (!address || !is_text(core_type_target(dump->core, type)))
		return text;
	char *string = string_at(dump->core, address, UINT64_MAX, NULL);
	append_string(&text, " %s", string ?: "<unreadable>");
	free(string);
	return text;
}

static char *number_text(const struct core_type *type, uint64_t bits)
{
	return type->is_signed ? format_string("%" PRId64, (int64_t)bits)
			       : format_string("%" PRIu64, bits);
}

/* A value that no enumerator has may still be a set of those that are single bits. */
static char *enum_text(struct core *core, const struct core_type *type, uint64_t bits)
{
	const struct core_member *member;
	uint64_t left = bits;
	char *set = NULL;
	bool are_flags = true;
	for (size_t i = 0; (member = core_type_member(core, type, i)); i++) {
		if (member->value == bits) {
			free(set);
			return copy_string(member->name);
		}
		are_flags &= !(member->value & (member->value - 1));
		if (member->value & left)
			append_string(&set, "%s%s", set ? " | " : "", member->name);
		left &= ~member->value;
	}
	if (set && are_flags && !left)
		return set;
	free(set);
	return number_text(type, bits);
}

static char *scalar_text(struct dump *dump, const struct core_type *type, uint64_t bits)
{
	union {
		uint64_t bits;
		float single;
		double real;
	} number = { bits };
	if (type->kind == CORE_POINTER)
		return pointer_text(dump, type, bits);
	if (type->kind == CORE_ENUM)
		return enum_text(dump->core, type, bits);
	if (type->kind == CORE_BOOLEAN && bits <= 1)
		return copy_string(bits ? "true" : "false");
	if (type->kind == CORE_FLOAT && type->size == sizeof(float))
		return format_string("%.9g", number.single);
	if (type->kind == CORE_FLOAT && type->size == sizeof(double))
		return format_string("%.17g", number.real);
	char *text = number_text(type, bits);
	if (is_text(type) && bits < INT8_MAX && isprint((int)bits))
		append_string(&text, " '%c'", (int)bits);
	return text;
}

/* For long double, __int128 and whatever else is wider than a word. */
static char *bits_text(struct core *core, const struct value *value, struct core_error *error)
{
	uint8_t bytes[WIDEST_SCALAR];
	size_t size = value->type->size;
	if (!size || size > sizeof(bytes)) {
		snprintf(error->message, sizeof(error->message),
			 "the debugging information does not say what is in it");
		return NULL;
	}
	if (!core_read(core, value->address, bytes, size, error))
		return NULL;
	char *text = copy_string("0x");
	while (size--)
		append_string(&text, "%02x", bytes[size]);
	return text;
}

static void describe_leaf(struct reading *reading, const struct value *value, json_t *object)
{
	struct core *core = reading->dump->core;
	struct core_error error = { 0 };
	uint64_t bits;
	char *text = NULL;
	if (value->type->kind == CORE_ARRAY)
		text = string_at(core, value->address, value->type->count ?: UINT64_MAX, &error);
	else if (value->type->kind == CORE_FUNCTION)
		text = address_meaning(reading->dump, value->address) ?: copy_string("code");
	else if (!is_scalar(value->type))
		text = bits_text(core, value, &error);
	else if (load_scalar(core, value, &bits, &error))
		text = scalar_text(reading->dump, value->type, bits);
	set_text(object, text ? "value" : "error", text ?: error.message);
	reading->has_any |= text != NULL;
	free(text);
}

static void describe(struct reading *reading, const struct value *value, json_t *object,
		     unsigned depth);

static void describe_members(struct reading *reading, const struct value *value, json_t *object,
			     unsigned depth)
{
	json_t *members = add_array(object, "members");
	const struct core_member *member;
	for (size_t i = 0; (member = core_type_member(reading->dump->core, value->type, i)); i++) {
		if (reading->count >= MOST_VALUES) {
			set_flag(object, "cut", true);
			return;
		}
		const struct value part = member_of(value, member);
		json_t *item = append_object(members);
		set_text(item, "name", member->name);
		describe(reading, &part, item, depth + 1);
	}
	reading->has_any |= !json_array_size(members);
}

static void describe_elements(struct reading *reading, const struct value *value, json_t *object,
			      unsigned depth)
{
	json_t *elements = add_array(object, "elements");
	struct value element = *value;
	uint64_t i = 0;
	element.type = core_type_target(reading->dump->core, value->type);
	for (; i < value->type->count && i < MOST_ELEMENTS && reading->count < MOST_VALUES; i++) {
		describe(reading, &element, append_object(elements), depth + 1);
		element.address += element.type->size;
	}
	if (i < value->type->count)
		set_flag(object, "cut", true);
	reading->has_any |= !depth && !value->type->count;
}

static void describe(struct reading *reading, const struct value *value, json_t *object,
		     unsigned depth)
{
	struct core *core = reading->dump->core;
	const struct core_type *type = value->type;
	char *name = type_text(core, type);
	set_text(object, "type", name);
	free(name);
	if (value->in_memory)
		set_address(object, "address", value->address);
	reading->count++;
	if (depth == MOST_DEPTH)
		set_text(object, "error", "it is nested too deeply");
	else if ((type->kind == CORE_STRUCT || type->kind == CORE_UNION) && type->size)
		describe_members(reading, value, object, depth);
	else if (type->kind == CORE_ARRAY && !is_text(core_type_target(core, type)))
		describe_elements(reading, value, object, depth);
	else
		describe_leaf(reading, value, object);
}

bool describe_value(struct dump *dump, const struct value *value, json_t *object)
{
	struct reading reading = { .dump = dump };
	describe(&reading, value, object, 0);
	return reading.has_any;
}
