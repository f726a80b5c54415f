/* How each kind of input is coded, which the recorder and the reader both derive from the kinds. */
#ifndef JITLOG_SCHEMA_H
#define JITLOG_SCHEMA_H

#include "libjitlog/format/layout.h"

enum coding {
	CODING_NONE,
	CODING_PLAIN,
	CODING_SIGNED,
	CODING_SWAPPED, /* for doubles, whose low bytes tend to be zero */
	CODING_ADDRESS,
	CODING_BLOB,
};

enum shape_flag {
	SHAPE_OMITTED = 1,
	SHAPE_HAS_BASES = 2,
	SHAPE_HAS_SETTING = 4,
};

/* A kind has a column for each argument, one for its value and, with no arguments, a setting. */
struct shape {
	uint64_t default_value;
	uint16_t first_column;
	uint8_t argument_count;
	uint8_t flags;
	uint8_t codings[JITLOG_MAX_ARGUMENTS + 1]; /* by column, so the value's follows at once */
};

/* The columns that belong to no kind. */
enum {
	CODE_COLUMN,  /* the address of the first code */
	PATCH_COLUMN, /* the size of the first patch site */
	FIRST_KIND_COLUMN
};

struct schema {
	struct shape *shapes;
	uint64_t *notes; /* by column: a setting, or the address that distances start from */
	uint32_t kind_count, column_count;
};

static inline enum coding value_coding(const struct shape *shape)
{
	return shape->codings[shape->argument_count];
}

static inline uint32_t setting_column(const struct shape *shape)
{
	return shape->first_column + 1U;
}

/* Returns whether a kind's types make sense, given the number of recipes. */
bool jl_kind_is_valid(const struct jitlog_kind *kind, size_t recipe_count);

/* Returns whether a recorder or a plug-in describes itself within the format's limits. */
bool jl_compiler_is_valid(const struct jitlog_compiler *compiler);

/* Returns the shape of a valid kind, but for its first column. */
struct shape jl_shape_of(const struct jitlog_kind *kind);

/* Takes valid kinds, and fails only for lack of memory. free(schema->shapes) frees it. */
bool jl_schema_make(struct schema *schema, const struct jitlog_kind *kinds, size_t count);

#endif
