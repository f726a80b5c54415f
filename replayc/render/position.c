/* Shows places in the source of what was compiled. */
#include "replayc/render/position.h"

#include "replayc/base/alloc.h"
#include "replayc/base/json.h"

static void append_place(char **text, const struct place *place)
{
	append_string(text, "%s", *place->function ? place->function : "?");
	if (*place->file && place->line > 0)
		append_string(text, " (%s:%d)", place->file, place->line);
	else if (*place->file)
		append_string(text, " (%s)", place->file);
	else if (place->line > 0)
		append_string(text, " (line %d)", place->line);
	if (place->bytecode_index >= 0)
		append_string(text, " @%d", place->bytecode_index);
}

char *position_text(const struct position *position)
{
	char *text = copy_string("");
	for (size_t i = 0; i < position->depth; i++) {
		if (i)
			append_string(&text, ", inlined in ");
		append_place(&text, &position->places[i]);
		if (!i && *position->places[i].bytecode)
			append_string(&text, " %s", position->places[i].bytecode);
	}
	return text;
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
