/* Values in the dumped process, with their C types. */
#ifndef REPLAYC_VALUE_H
#define REPLAYC_VALUE_H

#include "replayc/dump/dump.h"

/* How much of a value is shown. */
#define MOST_ELEMENTS 256
#define MOST_VALUES 65536
#define LONGEST_STRING 1024

struct value {
	const struct core_type *type;
	bool in_memory;
	uint64_t address;              /* if it is in memory */
	unsigned bit_offset, bit_size; /* from there, for a bit field; else 0 */
	uint64_t bits;                 /* if it is not */
};

/* value.c */

/* Returns a type that C itself names, such as "unsigned long", or else NULL. */
const struct core_type *builtin_type(const char *name);

/* Returns a type as C spells it, for the caller to free. */
char *type_text(struct core *core, const struct core_type *type);

/* Tells whether load_scalar() can give all of such a value. */
bool is_scalar(const struct core_type *type);

/* Gives a scalar's bits, extended by its sign if it has one. */
bool load_scalar(struct core *core, const struct value *value, uint64_t *bits,
		 struct core_error *error);

struct value member_of(const struct value *whole, const struct core_member *member);

/* expression.c: complains that something else stands at this place, and returns false. */
bool expected_at(const char *at, const char *what);

/* expression.c: returns false after a complaint. */
bool evaluate(struct dump *dump, const char *expression, struct value *value);

/*
 * describe.c: adds type, address, and one of value, members, elements and error. Returns whether
 * any of the value could be read.
 */
bool describe_value(struct dump *dump, const struct value *value, json_t *object);

/* describe.c: says what stands at an address, such as "main+12", or gives NULL. Free it. */
char *address_meaning(struct dump *dump, uint64_t address);

#endif
