/* Shows places in the source of what was compiled. */
#include "replayc/render/position.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/base/output.h"

#define LEVEL_INDENT 2

char *place_text(const struct place *place)
{
	char *text = copy_string(place->file);
	if (place->line > 0)
		append_string(&text, *text ? ":%d" : "line %d", place->line);
	if (place->bytecode_index >= 0)
		append_string(&text, *text ? " @%d" : "@%d", place->bytecode_index);
	return text;
}

bool same_place(const struct place *one, const struct place *other)
{
	return one->line == other->line && one->bytecode_index == other->bytecode_index &&
	       strcmp(one->function, other->function) == 0;
}

/* Level 0 is the function that was compiled, and each further one was inlined in the last. */
static const struct place *at_level(const struct position *position, size_t level)
{
	return &position->places[position->depth - 1 - level];
}

/* Counts the levels that are the same function, reached through the same calls. */
static size_t shared_levels(const struct position *one, const struct position *other)
{
	size_t level = 0;
	while (level < one->depth && level < other->depth &&
	       strcmp(at_level(one, level)->function, at_level(other, level)->function) == 0 &&
	       (!level || same_place(at_level(one, level - 1), at_level(other, level - 1))))
		level++;
	return level;
}

static void print_level(const char *margin, const struct position *position, size_t level)
{
	const char *function = at_level(position, level)->function;
	char *call = level ? place_text(at_level(position, level - 1)) : NULL;
	print_styled(STYLE_HEADING, "%s%*sin %s%s%s%s", margin, (int)(LEVEL_INDENT * level), "",
		     *function ? function : "??", call ? ", inlined" : "",
		     call && *call ? " at " : "", call ?: "");
	end_line();
	free(call);
}

bool print_functions(const char *margin, const struct position *position,
		     const struct position *before)
{
	size_t shared = before ? shared_levels(position, before) : 0;
	if (!position->depth || (before && shared == position->depth && shared == before->depth))
		return false;
	for (size_t level = shared - (shared == position->depth); level < position->depth; level++)
		print_level(margin, position, level);
	return true;
}

int indent_of(const struct position *position)
{
	return position->depth ? (int)(LEVEL_INDENT * (position->depth - 1)) : 0;
}

void place_in_json(const struct place *place, json_t *object)
{
	set_value(object, "function", text_json(*place->function ? place->function : "??"));
	if (*place->file)
		set_text(object, "file", place->file);
	if (place->line > 0)
		set_number(object, "line", (uint64_t)place->line);
	if (place->bytecode_index >= 0)
		set_number(object, "bytecode_index", (uint64_t)place->bytecode_index);
	if (*place->bytecode)
		set_text(object, "bytecode", place->bytecode);
}

void position_in_json(const struct position *position, json_t *object)
{
	json_t *places = position->depth ? add_array(object, "position") : NULL;
	for (size_t i = 0; i < position->depth; i++)
		place_in_json(&position->places[i], append_object(places));
}
