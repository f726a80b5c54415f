/* Shows how the code or the IR of two replays differs. */
#include "replayc/render/changes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/render/listing.h"

#define CONTEXT 3
#define ELLIPSIS "..."

/* Returns where an instruction's text spells its target, as a distance or in full, or NULL. */
static const char *find_target(const struct listing_line *line, size_t *length)
{
	char number[24];
	const char *found = strstr(line->text, "rip ");
	if (found) {
		*length = strcspn(found, "]");
		return found;
	}
	*length = (size_t)snprintf(number, sizeof(number), "%#" PRIx64, line->target_address);
	return strstr(line->text, number);
}

static char *steady_text(const struct listing_line *line)
{
	size_t length = 0;
	const char *target = line->target_address ? find_target(line, &length) : NULL;
	if (!target)
		return copy_string(line->text);
	char *text = copy_bytes(line->text, (size_t)(target - line->text));
	if (line->target && *line->target == '+')
		append_string(&text, "<label>%s", target + length);
	else
		append_string(&text, "%#" PRIx64 "%s%s%s", line->target_address, target + length,
			      line->target ? " ; " : "", line->target ?: "");
	return text;
}

struct lines instruction_lines(struct dump *dump, const struct task *task)
{
	struct listing listing = list_replayed_code(dump, task->compilation, task->transcript);
	struct lines lines = { 0 };
	for (size_t i = 0; i < listing.count; i++)
		*APPEND(lines.items, lines.count) = steady_text(&listing.lines[i]);
	free_listing(&listing);
	return lines;
}

static size_t next_pass(const struct transcript *transcript, size_t note)
{
	while (note < transcript->note_count && transcript->notes[note].kind != NOTE_PASS)
		note++;
	return note;
}

const struct note *ir_of_pass(const struct transcript *transcript, size_t note)
{
	const struct note *ir = NULL;
	for (size_t i = note + 1, end = next_pass(transcript, i); i < end; i++) {
		const struct note *section = &transcript->notes[i];
		if (section->kind == NOTE_SECTION && section->title && section->text &&
		    strcmp(section->title, PRINTED_TITLE) != 0)
			ir = section;
	}
	return ir;
}

/* Stands at one pass of a transcript, or past the last. */
struct cursor {
	const struct transcript *transcript;
	size_t note;
	const char *ir; /* as the passes before it left it */
};

static const char *pass_at(const struct cursor *cursor)
{
	const struct transcript *transcript = cursor->transcript;
	return cursor->note < transcript->note_count ? transcript->notes[cursor->note].title : NULL;
}

static void step(struct cursor *cursor)
{
	const struct note *ir = ir_of_pass(cursor->transcript, cursor->note);
	cursor->ir = ir ? ir->text : cursor->ir;
	cursor->note = next_pass(cursor->transcript, cursor->note + 1);
}

static size_t passes_left(struct cursor cursor)
{
	size_t count = 0;
	for (; pass_at(&cursor); count++)
		cursor.note = next_pass(cursor.transcript, cursor.note + 1);
	return count;
}

/* A pass that only one side ran counts if it changed anything. */
const char *first_differing_pass(const struct transcript *before, const struct transcript *after)
{
	struct cursor left = { before, next_pass(before, 0), "" };
	struct cursor right = { after, next_pass(after, 0), "" };
	while (pass_at(&left) || pass_at(&right)) {
		bool both = pass_at(&left) && pass_at(&right) &&
			    !strcmp(pass_at(&left), pass_at(&right));
		struct cursor *longer =
			both || passes_left(left) > passes_left(right) ? &left : &right;
		const char *pass = pass_at(longer);
		step(longer);
		if (both)
			step(&right);
		if (strcmp(left.ir, right.ir) != 0)
			return pass;
	}
	return NULL;
}

static bool is_near_change(const struct edits *edits, size_t index)
{
	size_t first = index > CONTEXT ? index - CONTEXT : 0;
	for (size_t i = first; i < edits->count && i <= index + CONTEXT; i++)
		if (edits->items[i].sign != ' ')
			return true;
	return false;
}

struct lines changed_lines(const struct lines *before, const struct lines *after)
{
	struct edits edits = find_edits(before, after);
	struct lines changed = { 0 };
	for (size_t i = 0; i < edits.count; i++) {
		if (!is_near_change(&edits, i))
			continue;
		if (changed.count && !is_near_change(&edits, i - 1))
			*APPEND(changed.items, changed.count) = copy_string(ELLIPSIS);
		*APPEND(changed.items, changed.count) =
			format_string("%c %s", edits.items[i].sign, edits.items[i].line);
	}
	free(edits.items);
	return changed;
}

void print_changed_lines(const struct lines *changed)
{
	for (size_t i = 0; i < changed->count; i++) {
		const char *line = changed->items[i];
		print_styled(*line == '-'   ? STYLE_BAD
			     : *line == '+' ? STYLE_GOOD
					    : STYLE_PLAIN,
			     "%s", line);
		end_line();
	}
}

json_t *lines_json(const struct lines *lines)
{
	json_t *array = allocated(json_array());
	for (size_t i = 0; i < lines->count; i++)
		json_array_append_new(array, text_json(lines->items[i]));
	return array;
}
