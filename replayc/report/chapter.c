/*
 * Gathers all that the page shows of one replayed compilation. Most lines and places come again in
 * every pass, so each is kept once, in "texts" or "places", and named by its index.
 */
#include "replayc/report/chapter.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/dump/compilation.h"
#include "replayc/render/inputs.h"
#include "replayc/render/listing.h"
#include "replayc/render/notes.h"

#define NO_PLACE (-1)
#define BYTES_PER_LINE 10
#define BYTES_PER_INSTRUCTION 120

struct pool {
	json_t *items;   /* an array in the chapter */
	json_t *indexes; /* by a key for each */
};

struct chapter {
	struct pool texts, places;
	uint64_t bytes;
};

/* Takes over the item. */
static json_int_t intern(struct pool *pool, const char *key, json_t *item)
{
	json_t *known = json_object_get(pool->indexes, key);
	if (known) {
		json_decref(item);
		return json_integer_value(known);
	}
	json_int_t index = (json_int_t)json_array_size(pool->items);
	json_array_append_new(pool->items, allocated(item));
	json_object_set_new_nocheck(pool->indexes, key, json_integer(index));
	return index;
}

static json_int_t intern_text(struct chapter *chapter, const char *text)
{
	size_t before = json_array_size(chapter->texts.items);
	json_int_t index = intern(&chapter->texts, text, text_json(text));
	chapter->bytes += json_array_size(chapter->texts.items) > before ? strlen(text) : 0;
	return index;
}

/* A place is [function, file, bytecode, line, bytecode index, caller]. */
static json_t *position_json(struct chapter *chapter, const struct position *position)
{
	json_int_t caller = NO_PLACE;
	for (size_t i = position->depth; i-- > 0;) {
		const struct place *place = &position->places[i];
		json_t *item = allocated(json_pack(
			"[IIIiiI]", intern_text(chapter, place->function),
			intern_text(chapter, place->file), intern_text(chapter, place->bytecode),
			place->line, place->bytecode_index, caller));
		char *key = allocated(json_dumps(item, JSON_COMPACT));
		caller = intern(&chapter->places, key, item);
		free(key);
	}
	return json_integer(caller);
}

/* Takes the cues for the line that ends at an offset, and returns that line's origin. */
static json_t *take_cues(struct chapter *chapter, const struct note *note, size_t *next, size_t end,
			 json_t *section)
{
	json_t *blocks = json_object_get(section, "blocks");
	const struct position none = { 0 }, *origin = &none;
	for (; *next < note->cue_count && note->cues[*next].at <= end; ++*next) {
		const struct cue *cue = &note->cues[*next];
		if (cue->kind == EVENT_ORIGIN) {
			origin = &cue->position;
		} else if (cue->kind == EVENT_BLOCK) {
			json_t *block = append_object(blocks);
			set_text(block, "name", cue->name);
			set_number(block, "first",
				   json_array_size(json_object_get(section, "lines")));
			add_array(block, "edges");
		} else if (json_array_size(blocks)) {
			json_t *block = json_array_get(blocks, json_array_size(blocks) - 1);
			json_array_append_new(json_object_get(block, "edges"),
					      text_json(cue->name));
		}
	}
	return position_json(chapter, origin);
}

static void add_lines(struct chapter *chapter, const struct note *note, json_t *section)
{
	size_t next_cue = 0;
	for (size_t start = 0, end; start < note->size; start = end + 1) {
		end = start + strcspn(note->text + start, "\n");
		char *line = copy_bytes(note->text + start, end - start);
		json_array_append_new(json_object_get(section, "origins"),
				      take_cues(chapter, note, &next_cue, end, section));
		json_array_append_new(json_object_get(section, "lines"),
				      json_integer(intern_text(chapter, line)));
		chapter->bytes += BYTES_PER_LINE;
		free(line);
	}
	/* The last block's edges may follow its last line. */
	json_decref(take_cues(chapter, note, &next_cue, SIZE_MAX, section));
}

/* A note without a title goes on with the section that a decision interrupted. */
static json_t *section_for(json_t *pass, const struct note *note)
{
	json_t *sections = json_object_get(pass, "sections");
	if (!note->title && json_array_size(sections))
		return json_array_get(sections, json_array_size(sections) - 1);
	json_t *section = append_object(sections);
	set_text(section, "title", note->title ?: "");
	add_array(section, "lines");
	add_array(section, "origins");
	add_array(section, "blocks");
	return section;
}

static void add_passes(struct chapter *chapter, const struct transcript *transcript, json_t *passes)
{
	json_t *pass = NULL;
	for (size_t i = 0; i < transcript->note_count; i++) {
		const struct note *note = &transcript->notes[i];
		if (note->kind == NOTE_PASS || !pass)
			pass = add_pass(passes, note->kind == NOTE_PASS ? note->title : NULL);
		if (note->kind == NOTE_SECTION) {
			add_lines(chapter, note, section_for(pass, note));
		} else if (note->kind == NOTE_DECISION) {
			json_t *decision = append_object(json_object_get(pass, "decisions"));
			set_text(decision, "text", note->title);
			set_value(decision, "origin", position_json(chapter, &note->position));
			chapter->bytes += strlen(note->title);
		}
	}
}

/* Frees the listing. */
static json_t *code_json(struct chapter *chapter, struct listing listing, struct pointer pointer)
{
	const struct position none = { 0 };
	json_t *instructions = listing_json(&listing, pointer, WHOLE_LISTING);
	for (size_t i = 0; i < listing.count; i++) {
		const struct mark *mark = listing.lines[i].mark;
		json_t *instruction = json_array_get(instructions, i);
		json_object_del(instruction, "position");
		set_value(instruction, "origin",
			  position_json(chapter, mark ? &mark->position : &none));
		chapter->bytes += BYTES_PER_INSTRUCTION;
	}
	free_listing(&listing);
	return instructions;
}

static void add_code(struct dump *dump, struct chapter *chapter, const struct task *task,
		     json_t *object)
{
	const struct compilation *compilation = task->compilation;
	const struct pointer fault = point_at_fault(dump, compilation), none = { NO_OFFSET, NULL };
	bool reproduces = verdicts[task->outcome.verdict].reproduces;
	set_value(object, "code",
		  code_json(chapter, list_replayed_code(dump, compilation, task->transcript),
			    reproduces ? fault : none));
	if (compilation->state == JITLOG_LIVE &&
	    (!reproduces || task->outcome.difference != NO_OFFSET))
		set_value(object, "dump_code",
			  code_json(chapter,
				    list_dumped_code(dump, compilation,
						     reproduces ? task->transcript : NULL),
				    fault));
}

static void add_verdict(const struct task *task, json_t *object)
{
	char *explanation = explain_outcome(&task->outcome);
	outcome_in_json(&task->outcome, object);
	set_text(object, "explanation", explanation);
	set_number(object, "status", verdicts[task->outcome.verdict].status);
	set_flag(object, "cut", task->transcript->cut);
	free(explanation);
}

bool add_chapter(struct dump *dump, const struct compilation *compilation, json_t *chapters,
		 uint64_t *bytes)
{
	struct task task = {
		.compilation = compilation,
		.wants = JITLOG_WANT_TEXT | JITLOG_WANT_MAP | JITLOG_WANT_STRUCTURE,
	};
	bool ran = run_tasks(dump, compilation->anchor, &task, 1);
	if (task.outcome.refused)
		complain("%s", task.outcome.reason);
	json_t *object = append_object(chapters);
	struct chapter chapter = {
		.texts = { add_array(object, "texts"), allocated(json_object()) },
		.places = { add_array(object, "places"), allocated(json_object()) },
	};
	set_text(object, "label", label_of(dump, compilation).text);
	describe_in_json(dump, compilation, object);
	inputs_in_json(compilation, object);
	add_passes(&chapter, task.transcript, add_array(object, "passes"));
	add_code(dump, &chapter, &task, object);
	if (ran)
		add_verdict(&task, object);
	*bytes += chapter.bytes;
	json_decref(chapter.texts.indexes);
	json_decref(chapter.places.indexes);
	ran &= !task.outcome.refused;
	clear_task(&task);
	return ran;
}
