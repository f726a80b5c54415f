/* Checks a compiler's description of itself, and derives the coding of its inputs. */
#include "libjitlog/format/schema.h"

#include <stdlib.h>
#include <string.h>

#define ALPHANUMERIC "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

static const uint8_t codings[] = {
	[JITLOG_UNSIGNED] = CODING_PLAIN,  [JITLOG_SIGNED] = CODING_SIGNED,
	[JITLOG_HEX] = CODING_PLAIN,       [JITLOG_BOOLEAN] = CODING_PLAIN,
	[JITLOG_ADDRESS] = CODING_ADDRESS, [JITLOG_FLOAT] = CODING_PLAIN,
	[JITLOG_DOUBLE] = CODING_SWAPPED,  [JITLOG_BYTES] = CODING_BLOB,
	[JITLOG_STRING] = CODING_BLOB,
};

static enum coding coding_of(unsigned type)
{
	if (type >= JITLOG_FIRST_NAMED)
		return CODING_ADDRESS;
	return type < COUNT_OF(codings) ? codings[type] : CODING_NONE;
}

static bool type_exists(unsigned type, size_t recipe_count)
{
	return coding_of(type) != CODING_NONE && type < JITLOG_NAMED(recipe_count);
}

struct shape jl_shape_of(const struct jitlog_kind *kind)
{
	struct shape shape = { .default_value = kind->default_value };
	uint8_t count = 0;

	for (; count < JITLOG_MAX_ARGUMENTS && kind->argument_types[count]; count++)
		shape.codings[count] = coding_of(kind->argument_types[count]);
	shape.argument_count = count;
	shape.codings[count] = coding_of(kind->value_type);
	return shape;
}

bool jl_kind_is_valid(const struct jitlog_kind *kind, size_t recipe_count)
{
	struct shape shape = jl_shape_of(kind);

	for (unsigned i = 0; i < JITLOG_MAX_ARGUMENTS; i++) {
		unsigned type = kind->argument_types[i];

		if (type && (i >= shape.argument_count || !type_exists(type, recipe_count) ||
			     coding_of(type) == CODING_BLOB))
			return false;
	}
	return kind->name && *kind->name && type_exists(kind->value_type, recipe_count) &&
	       (value_coding(&shape) != CODING_BLOB || shape.argument_count == 1);
}

static bool is_spelt_with(const char *text, const char *letters)
{
	return text && *text && !text[strspn(text, letters)];
}

static bool kinds_are_valid(const struct jitlog_compiler *compiler)
{
	for (size_t i = 0; i < compiler->kind_count; i++) {
		if (!jl_kind_is_valid(&compiler->kinds[i], compiler->recipe_count))
			return false;
		for (size_t j = 0; j < i; j++)
			if (strcmp(compiler->kinds[i].name, compiler->kinds[j].name) == 0)
				return false;
	}
	return true;
}

static bool recipes_are_valid(const struct jitlog_compiler *compiler)
{
	for (size_t i = 0; i < compiler->recipe_count; i++)
		for (size_t j = 0; j < JITLOG_MAX_PARTS; j++)
			if (compiler->recipes[i].parts[j].step_count > JITLOG_MAX_STEPS)
				return false;
	return true;
}

static bool is_table(const void *items, size_t count, size_t limit)
{
	return count <= limit && (items || !count);
}

bool jl_compiler_is_valid(const struct jitlog_compiler *compiler)
{
	return compiler && compiler->size >= sizeof(*compiler) &&
	       is_spelt_with(compiler->name, ALPHANUMERIC "_.+-") &&
	       is_spelt_with(compiler->build, ALPHANUMERIC) &&
	       is_table(compiler->kinds, compiler->kind_count, JITLOG_MAX_KINDS) &&
	       is_table(compiler->recipes, compiler->recipe_count, JITLOG_MAX_RECIPES) &&
	       is_table(compiler->layout, compiler->layout_count, SIZE_MAX) &&
	       kinds_are_valid(compiler) && recipes_are_valid(compiler);
}

static uint32_t columns_of(struct shape shape)
{
	return shape.argument_count ? shape.argument_count + 1U : 2;
}

bool jl_schema_make(struct schema *schema, const struct jitlog_kind *kinds, size_t count)
{
	uint32_t columns = FIRST_KIND_COLUMN;

	for (size_t i = 0; i < count; i++)
		columns += columns_of(jl_shape_of(&kinds[i]));

	size_t size = count * sizeof(struct shape) + columns * sizeof(uint64_t);
	void *memory = calloc(1, size);

	if (!memory)
		return false;
	schema->shapes = memory;
	schema->notes = (uint64_t *)(schema->shapes + count);
	schema->kind_count = (uint32_t)count;
	schema->column_count = FIRST_KIND_COLUMN;
	for (size_t i = 0; i < count; i++) {
		schema->shapes[i] = jl_shape_of(&kinds[i]);
		schema->shapes[i].first_column = (uint16_t)schema->column_count;
		schema->column_count += columns_of(schema->shapes[i]);
	}
	return true;
}
