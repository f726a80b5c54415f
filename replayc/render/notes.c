/* Shows the passes, sections and decisions of a transcript. */
#include "replayc/render/notes.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/base/output.h"
#include "replayc/render/position.h"

/* Tells whether a note is to be shown, given the answer for the one before. */
static bool is_shown(const struct note *note, const char *pass, bool before)
{
	return !pass || (note->kind == NOTE_PASS ? strcmp(note->title, pass) == 0 : before);
}

static void print_decision(const struct note *note, const struct note *before)
{
	const struct position *position = &note->position;
	print_functions("  ", position, before ? &before->position : NULL);
	char *place = position->depth ? place_text(position->places) : NULL;
	print_styled(STYLE_NOTABLE, "  %*sdecision%s%s: %s", indent_of(position), "",
		     place && *place ? " at " : "", place ?: "", note->title);
	end_line();
	free(place);
}

static void print_section(const struct note *note)
{
	if (note->kind == NOTE_PASS)
		end_line();
	if (note->title) {
		print_styled(STYLE_HEADING, "%s %s", note->kind == NOTE_PASS ? "== pass" : "--",
			     note->title);
		end_line();
	}
	if (note->text)
		print_block(2, note->text);
}

void print_notes(const struct transcript *transcript, const char *pass)
{
	bool shown = false;
	if (!pass && transcript->note_count && transcript->notes[0].kind != NOTE_PASS)
		end_line();
	for (size_t i = 0; i < transcript->note_count; i++) {
		const struct note *note = &transcript->notes[i];
		shown = is_shown(note, pass, shown);
		if (shown && note->kind == NOTE_DECISION)
			print_decision(note, i ? note - 1 : NULL);
		else if (shown)
			print_section(note);
	}
}

json_t *add_pass(json_t *passes, const char *name)
{
	json_t *pass = append_object(passes);
	set_value(pass, "name", text_json(name));
	add_array(pass, "sections");
	add_array(pass, "decisions");
	return pass;
}

static void add_note(json_t *pass, const struct note *note)
{
	bool is_decision = note->kind == NOTE_DECISION;
	json_t *object =
		append_object(json_object_get(pass, is_decision ? "decisions" : "sections"));
	if (!is_decision)
		set_value(object, "title", text_json(note->title));
	set_text(object, "text", is_decision ? note->title : note->text ?: "");
	position_in_json(&note->position, object);
}

void notes_in_json(const struct transcript *transcript, const char *pass, json_t *object)
{
	json_t *passes = add_array(object, "passes"), *present = NULL;
	bool shown = false;
	for (size_t i = 0; i < transcript->note_count; i++) {
		const struct note *note = &transcript->notes[i];
		shown = is_shown(note, pass, shown);
		if (shown && (note->kind == NOTE_PASS || !present))
			present = add_pass(passes, note->kind == NOTE_PASS ? note->title : NULL);
		if (shown && note->kind != NOTE_PASS)
			add_note(present, note);
	}
}
