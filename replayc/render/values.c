/* Shows the tree of a C value or of a program's object as text. */
#include "replayc/render/values.h"

#include <string.h>

#include "replayc/base/json.h"
#include "replayc/base/output.h"

#define INDENT 2
#define FEWEST_FOLDED 4

static size_t count_repeats(const json_t *elements, size_t first)
{
	const char *value = text_member(json_array_get(elements, first), "value"), *next;
	size_t count = 1;
	while (value && (next = text_member(json_array_get(elements, first + count), "value")) &&
	       strcmp(value, next) == 0)
		count++;
	return count >= FEWEST_FOLDED ? count : 1;
}

static void print_heading(const json_t *node)
{
	print_styled(STYLE_FAINT, "(%s%s) ", json_object_get(node, "statics") ? "class " : "",
		     text_member(node, "type"));
	if (text_member(node, "address"))
		print_styled(STYLE_FAINT, "at %s: ", text_member(node, "address"));
	if (text_member(node, "state"))
		print("%s ", text_member(node, "state"));
	if (json_object_get(node, "length") && !text_member(node, "value"))
		print("length %zu ", (size_t)number_member(node, "length"));
}

static void print_leaf(const json_t *node)
{
	if (text_member(node, "value"))
		print("%s", text_member(node, "value"));
	else if (json_object_get(node, "unopened"))
		print("{...}");
	else if (json_object_get(node, "repeated"))
		print("<shown elsewhere>");
	else
		print_styled(STYLE_BAD, "<%s>", text_member(node, "error"));
	end_line();
}

static void print_tree(const json_t *node, int indent)
{
	const json_t *members = json_object_get(node, "members");
	const json_t *parts = members ?: json_object_get(node, "elements");
	size_t first = (size_t)number_member(node, "first");
	if (!indent || (json_object_get(node, "reference") && !text_member(node, "value")))
		print_heading(node);
	if (!parts) {
		print_leaf(node);
		return;
	}
	if (text_member(node, "value"))
		print("%s ", text_member(node, "value"));
	print_line("%s", json_array_size(parts) ? "{" : "{}");
	for (size_t i = 0, count; i < json_array_size(parts); i += count) {
		const json_t *part = json_array_get(parts, i);
		const char *name = text_member(part, "name");
		count = members ? 1 : count_repeats(parts, i);
		print("%*s", indent + INDENT, "");
		if (members && name && *name)
			print("%s = ", name);
		else if (count > 1)
			print("[%zu ... %zu] = ", first + i, first + i + count - 1);
		else if (!members)
			print("[%zu] = ", first + i);
		print_tree(part, indent + INDENT);
	}
	if (json_object_get(node, "cut"))
		print_line("%*s... and more; EXPRESSION[N]@COUNT shows a part", indent + INDENT,
			   "");
	if (json_array_size(parts))
		print_line("%*s}", indent, "");
}

void print_value(const json_t *tree)
{
	if (text_member(tree, "symbol"))
		print_line("%s is %s", text_member(tree, "expression"),
			   text_member(tree, "symbol"));
	print_tree(tree, 0);
}
