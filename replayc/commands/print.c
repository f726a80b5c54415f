/* replayc print: shows a C global or address, by its DWARF type. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/values/value.h"

#define INDENT 2
#define WORDS_SHOWN 8
#define FEWEST_FOLDED 4

static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

static size_t count_repeats(const json_t *elements, size_t first)
{
	const char *value = text_of(json_array_get(elements, first), "value"), *next;
	size_t count = 1;
	while (value && (next = text_of(json_array_get(elements, first + count), "value")) &&
	       strcmp(value, next) == 0)
		count++;
	return count >= FEWEST_FOLDED ? count : 1;
}

static void print_tree(const json_t *node, int indent)
{
	const json_t *members = json_object_get(node, "members");
	const json_t *parts = members ?: json_object_get(node, "elements");
	if (!parts) {
		if (text_of(node, "value"))
			print("%s", text_of(node, "value"));
		else
			print_styled(STYLE_BAD, "<%s>", text_of(node, "error"));
		end_line();
		return;
	}
	print_line("%s", json_array_size(parts) ? "{" : "{}");
	for (size_t i = 0, count; i < json_array_size(parts); i += count) {
		const json_t *part = json_array_get(parts, i);
		count = members ? 1 : count_repeats(parts, i);
		print("%*s", indent + INDENT, "");
		if (members && *text_of(part, "name"))
			print("%s = ", text_of(part, "name"));
		else if (count > 1)
			print("[%zu ... %zu] = ", i, i + count - 1);
		else if (!members)
			print("[%zu] = ", i);
		print_tree(part, indent + INDENT);
	}
	if (json_object_get(node, "cut"))
		print_line("%*s... and more; EXPRESSION[N]@COUNT shows a part", indent + INDENT,
			   "");
	if (json_array_size(parts))
		print_line("%*s}", indent, "");
}

static const char *first_error(const json_t *node)
{
	const json_t *parts = json_object_get(node, "members") ?: json_object_get(node, "elements");
	for (size_t i = 0; i < json_array_size(parts); i++) {
		const char *error = first_error(json_array_get(parts, i));
		if (error)
			return error;
	}
	return text_of(node, "error");
}

/* A bare address stands for the global that holds it, or else for the words that are there. */
static struct value value_at(struct dump *dump, uint64_t address, json_t *object)
{
	struct core *core = dump->core;
	struct core_variable variable;
	char *meaning = address_meaning(dump, address);
	set_text(object, "symbol", meaning);
	free(meaning);
	if (core_variable_at(core, address, &variable) && variable.type)
		return (struct value){ variable.type, true, .address = variable.address };
	const struct core_type *word = core_pointer_to(core, builtin_type("void"));
	return (struct value){ core_array_of(core, word, WORDS_SHOWN), true, .address = address };
}

static void print_value(const json_t *object)
{
	if (text_of(object, "symbol"))
		print_line("%s is %s", text_of(object, "expression"), text_of(object, "symbol"));
	print_styled(STYLE_FAINT, "(%s) ", text_of(object, "type"));
	if (text_of(object, "address"))
		print_styled(STYLE_FAINT, "at %s: ", text_of(object, "address"));
	print_tree(object, 0);
}

static int print_expression(struct dump *dump)
{
	const char *expression = operand(dump->options, 1);
	struct value value;
	if (!evaluate(dump, expression, &value))
		return STATUS_TROUBLE;
	json_t *object = dump_json(dump->path);
	set_text(object, "expression", expression);
	if (isdigit((unsigned char)*expression) && value.type->kind == CORE_INTEGER &&
	    !value.in_memory)
		value = value_at(dump, value.bits, object);
	bool readable = describe_value(dump, &value, object);
	if (!readable)
		complain_of(dump, "%s", first_error(object) ?: "there is nothing in it");
	else if (dump->options->json)
		print_json(json_incref(object));
	else
		print_value(object);
	json_decref(object);
	return readable ? STATUS_SAME : STATUS_TROUBLE;
}

static int run_print(const struct options *options)
{
	if (operand(options, 1))
		return with_dump(options, ANCHOR_IF_AT_HAND, print_expression);
	complain("too few operands; usage: replayc print %s", options->command->usage);
	return STATUS_TROUBLE;
}

const struct command print_command = {
	.name = "print",
	.usage = "DUMP EXPRESSION",
	.summary = "show a C global or address, with its type",
	.description =
		"Shows data of the dumped process by the types in its binaries' DWARF. An\n"
		"expression is a global or an address, with . -> [] * & + - and casts as in C.\n"
		"VALUE@N is N values in a row, and 'FILE.c'::NAME a static of that file.\n",
	.examples = {
		{ "print core vm_options", "See how the runtime was configured." },
		{ "print core '*(struct method *)0x7f3a5c0012e0'", "Look at what an address points to." },
		{ "print core 0x55d0c0de1040", "Find out what is at an address." },
	},
	.most_operands = 2,
	.run = run_print,
};
