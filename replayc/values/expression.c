/* Evaluates the part of C that leads to data: names, members, indexes, casts, * and &. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/values/value.h"

#define MOST_NESTING 64
#define LONGEST_NAME 512

struct parser {
	struct dump *dump;
	struct core *core;
	const char *at;
	unsigned depth;
};

struct word {
	char text[LONGEST_NAME];
};

static bool parse_sum(struct parser *parser, struct value *value);

static bool accept(struct parser *parser, const char *token)
{
	parser->at += strspn(parser->at, " \t\n");
	bool found = strncmp(parser->at, token, strlen(token)) == 0;
	parser->at += found ? strlen(token) : 0;
	return found;
}

bool expected_at(const char *at, const char *what)
{
	if (*at)
		complain("expected %s before '%s'; see 'replayc print --help'", what, at);
	else
		complain("expected %s at the end of the expression", what);
	return false;
}

static bool expect(struct parser *parser, const char *token)
{
	return accept(parser, token) || expected_at(parser->at, token);
}

/* Appends an identifier to a word, after a space if it is not the first. */
static bool accept_name(struct parser *parser, struct word *word)
{
	size_t used = strlen(word->text), length = 0;
	accept(parser, "");
	while (isalnum((unsigned char)parser->at[length]) || parser->at[length] == '_')
		length++;
	if (!length || isdigit((unsigned char)*parser->at) || used + length + 2 > LONGEST_NAME)
		return false;
	snprintf(word->text + used, LONGEST_NAME - used, "%s%.*s", used ? " " : "", (int)length,
		 parser->at);
	parser->at += length;
	return true;
}

static bool refuse(const struct parser *parser, const struct value *value, const char *problem)
{
	char *type = type_text(parser->core, value->type);
	complain("a value of type %s %s", type, problem);
	free(type);
	return false;
}

static struct value pointer_to(const struct parser *parser, const struct core_type *type,
			       uint64_t address)
{
	return (struct value){ core_pointer_to(parser->core, type), .bits = address };
}

/* Loads a scalar, and turns an array into a pointer, as C does. */
static bool load(const struct parser *parser, struct value *value)
{
	struct core_error error = { 0 };
	uint64_t bits;
	if (value->type->kind == CORE_ARRAY) {
		*value = pointer_to(parser, core_type_target(parser->core, value->type),
				    value->address);
		return true;
	}
	if (!is_scalar(value->type) || value->type->kind == CORE_FLOAT)
		return refuse(parser, value, "is neither a whole number nor a pointer");
	if (!load_scalar(parser->core, value, &bits, &error)) {
		complain_of(parser->dump, "%s", error.message);
		return false;
	}
	*value = (struct value){ value->type, .bits = bits };
	return true;
}

static bool dereference(const struct parser *parser, struct value *value)
{
	if (!load(parser, value))
		return false;
	const struct core_type *target = core_type_target(parser->core, value->type);
	if (!target || target->kind == CORE_VOID)
		return refuse(parser, value, "cannot be followed; cast it, as in *(long *)ADDRESS");
	*value = (struct value){ target, .in_memory = true, .address = value->bits };
	return true;
}

static bool add(const struct parser *parser, struct value *value, struct value step, int sign)
{
	if (!load(parser, value) || !load(parser, &step))
		return false;
	if (step.type->kind == CORE_POINTER)
		return refuse(parser, &step, "cannot be an index or an offset");
	const struct core_type *target = core_type_target(parser->core, value->type);
	value->bits += (uint64_t)sign * step.bits * (target && target->size ? target->size : 1);
	value->type = target ? value->type : builtin_type("long");
	return true;
}

/* Members without a name, and base classes, lend theirs to the whole. */
static bool find_member(struct core *core, struct value *value, const char *name, unsigned *budget)
{
	const struct core_member *member;
	for (size_t i = 0; (member = core_type_member(core, value->type, i)); i++) {
		struct value part = member_of(value, member);
		if (*member->name
			    ? strcmp(member->name, name) == 0
			    : *budget && --*budget && find_member(core, &part, name, budget)) {
			*value = part;
			return true;
		}
	}
	return false;
}

static bool parse_member(struct parser *parser, struct value *value)
{
	struct word name = { "" };
	unsigned budget = MOST_NESTING * MOST_NESTING;
	if (!accept_name(parser, &name))
		return expected_at(parser->at, "a member's name");
	if (core_type_target(parser->core, value->type) && !dereference(parser, value))
		return false;
	if (value->type->kind != CORE_ENUM && find_member(parser->core, value, name.text, &budget))
		return true;
	char *problem = format_string("has no member '%s'", name.text);
	const struct core_member *member;
	for (size_t i = 0; (member = core_type_member(parser->core, value->type, i)); i++)
		if (*member->name && value->type->kind != CORE_ENUM)
			append_string(&problem, "%s%s", strchr(problem, ';') ? ", " : "; it has ",
				      member->name);
	refuse(parser, value, problem);
	free(problem);
	return false;
}

static bool find_variable(const struct parser *parser, const char *file, const char *name,
			  struct value *value)
{
	struct core_variable variable;
	if (!core_variable_named(parser->core, file, name, &variable)) {
		complain_of(
			parser->dump,
			"no global is named '%s'%s%s; 'replayc info' shows whether the binaries "
			"were found",
			name, file ? " in " : "", file ?: "");
		return false;
	}
	if (variable.definitions > 1)
		complain("%u files define '%s', and one was taken; choose with 'FILE.c'::%s",
			 variable.definitions, name, name);
	*value = (struct value){ variable.type, .in_memory = true, .address = variable.address };
	if (variable.type)
		return true;
	struct core_range range;
	if (core_range_at(parser->core, variable.address, &range) &&
	    (range.permissions & CORE_EXECUTE)) {
		*value = pointer_to(parser, builtin_type("void"), variable.address);
		return true;
	}
	complain("'%s' has no type in the debugging information, so it is taken as bytes", name);
	value->type = core_array_of(parser->core, builtin_type("uint8_t"), variable.size);
	return true;
}

static bool parse_number(struct parser *parser, struct value *value)
{
	char *end;
	errno = 0;
	*value = (struct value){ builtin_type("long"), .bits = strtoull(parser->at, &end, 0) };
	if (errno || isalnum((unsigned char)*end))
		return expected_at(parser->at,
				   "a number of up to 64 bits, with 0x if it is in hex,");
	parser->at = end;
	return true;
}

static bool parse_primary(struct parser *parser, struct value *value)
{
	struct word name = { "" }, file = { "" };
	if (accept(parser, "("))
		return parse_sum(parser, value) && expect(parser, ")");
	if (isdigit((unsigned char)*parser->at))
		return parse_number(parser, value);
	if (accept(parser, "'")) {
		size_t length = strcspn(parser->at, "'");
		snprintf(file.text, sizeof(file.text), "%.*s", (int)length, parser->at);
		parser->at += length;
		if (!expect(parser, "'") || !expect(parser, "::"))
			return false;
	}
	if (!accept_name(parser, &name))
		return expected_at(parser->at, "a name or an address");
	return find_variable(parser, *file.text ? file.text : NULL, name.text, value);
}

static bool parse_postfix(struct parser *parser, struct value *value)
{
	struct value index;
	bool ok = parse_primary(parser, value);
	while (ok) {
		if (accept(parser, ".") || accept(parser, "->"))
			ok = parse_member(parser, value);
		else if (accept(parser, "["))
			ok = parse_sum(parser, &index) && expect(parser, "]") &&
			     add(parser, value, index, 1) && dereference(parser, value);
		else
			return true;
	}
	return false;
}

/* Takes "(TYPE *...)" and sets *type, or leaves it NULL if what follows is no cast. */
static bool parse_cast(struct parser *parser, const struct core_type **type)
{
	struct parser ahead = *parser;
	struct word name = { "" };
	struct core_symbol symbol;
	size_t stars = 0;
	if (!accept(&ahead, "("))
		return true;
	while (accept(&ahead, "const ") || accept(&ahead, "volatile ") ||
	       accept_name(&ahead, &name))
		continue;
	while (accept(&ahead, "*"))
		stars++;
	if (!*name.text || !accept(&ahead, ")") ||
	    (!stars && core_symbol_named(parser->core, name.text, &symbol)))
		return true;
	*type = builtin_type(name.text) ?: core_type_named(parser->core, name.text);
	if (!*type) {
		complain_of(
			parser->dump,
			"no type is named '%s'; types come from binaries built with -g, or from "
			"their debug files",
			name.text);
		return false;
	}
	while (stars--)
		*type = core_pointer_to(parser->core, *type);
	*parser = ahead;
	return true;
}

static bool convert(const struct parser *parser, struct value *value, const struct core_type *type)
{
	if (!load(parser, value))
		return false;
	value->type = type;
	return (is_scalar(type) && type->kind != CORE_FLOAT) ||
	       refuse(parser, value,
		      "cannot be made by a cast; cast to a pointer, and follow that");
}

static bool take_address(const struct parser *parser, struct value *value)
{
	if (!value->in_memory || value->bit_size)
		return refuse(parser, value, "has no address here");
	*value = pointer_to(parser, value->type, value->address);
	return true;
}

static bool parse_unary(struct parser *parser, struct value *value)
{
	const struct core_type *type = NULL;
	struct value operand;
	bool ok;
	if (parser->depth++ == MOST_NESTING) {
		complain("the expression is nested more than %d deep", MOST_NESTING);
		return false;
	}
	*value = (struct value){ .type = builtin_type("long") };
	if (accept(parser, "*"))
		ok = parse_unary(parser, value) && dereference(parser, value);
	else if (accept(parser, "&"))
		ok = parse_unary(parser, value) && take_address(parser, value);
	else if (accept(parser, "-"))
		ok = parse_unary(parser, &operand) && add(parser, value, operand, -1);
	else if ((ok = parse_cast(parser, &type)))
		ok = type ? parse_unary(parser, value) && convert(parser, value, type)
			  : parse_postfix(parser, value);
	parser->depth--;
	return ok;
}

static bool parse_sum(struct parser *parser, struct value *value)
{
	struct value step;
	bool ok = parse_unary(parser, value);
	for (int sign; ok && (sign = accept(parser, "+") ? 1 : -accept(parser, "-"));)
		ok = parse_unary(parser, &step) && add(parser, value, step, sign);
	return ok;
}

static bool parse_repetition(struct parser *parser, struct value *value)
{
	struct value count;
	if (!parse_sum(parser, &count) || !load(parser, &count))
		return false;
	if (!value->in_memory || value->bit_size)
		return refuse(parser, value, "that has no address cannot start an array");
	if ((int64_t)count.bits <= 0) {
		complain("the count after @ must be 1 or more");
		return false;
	}
	value->type = core_array_of(parser->core, value->type, count.bits);
	return true;
}

bool evaluate(struct dump *dump, const char *expression, struct value *value)
{
	struct parser parser = { dump, dump->core, expression, 0 };
	if (!parse_sum(&parser, value) ||
	    (accept(&parser, "@") && !parse_repetition(&parser, value)))
		return false;
	accept(&parser, "");
	return !*parser.at || expected_at(parser.at, "the end");
}
