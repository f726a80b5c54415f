/* Builds a transcript from a worker's events. */
#include "replayc/worker/transcript.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/base/alloc.h"

/* Roughly what keeping an event costs, beside its text. */
#define EVENT_COST 64

static struct position take_position(struct transcript *transcript)
{
	struct position position = transcript->pending;
	transcript->pending = (struct position){ 0 };
	return position;
}

/* Returns the string after this one, or an empty one at the end. */
static const char *next_string(const char *string, const char *end)
{
	string += strlen(string);
	return string < end ? string + 1 : end;
}

/* The three texts share one allocation, which starts at the function's name. */
static void add_place(struct transcript *transcript, const struct event *event, const char *text)
{
	struct place *place = APPEND(transcript->pending.places, transcript->pending.depth);
	place->function = copy_bytes(text, event->size);
	place->file = next_string(place->function, place->function + event->size);
	place->bytecode = next_string(place->file, place->function + event->size);
	place->line = (int)event->numbers[0];
	place->bytecode_index = (int)event->numbers[1];
}

static struct note *add_note(struct transcript *transcript, enum note_kind kind, const char *title)
{
	struct note *note = APPEND(transcript->notes, transcript->note_count);
	note->kind = kind;
	note->title = copy_string(title);
	note->position = take_position(transcript);
	return note;
}

/* Adds to a growing buffer, and keeps a zero byte after its contents. */
static void extend(char **buffer, size_t *size, size_t *capacity, const char *more, size_t count)
{
	if (*size + count >= *capacity) {
		*capacity = 2 * (*size + count) + 1;
		*buffer = allocated(realloc(*buffer, *capacity));
	}
	*(char *)mempcpy(*buffer + *size, more, count) = '\0';
	*size += count;
}

void extend_file(struct handed_file *file, const char *bytes, size_t size)
{
	extend(&file->bytes, &file->size, &file->capacity, bytes, size);
}

static void add_contents(struct transcript *transcript, const char *bytes, size_t size)
{
	if (transcript->file_count)
		extend_file(&transcript->files[transcript->file_count - 1], bytes, size);
}

static struct note *present_section(struct transcript *transcript)
{
	size_t count = transcript->note_count;
	return count && transcript->notes[count - 1].kind == NOTE_SECTION
		       ? &transcript->notes[count - 1]
		       : add_note(transcript, NOTE_SECTION, NULL);
}

static void add_text(struct transcript *transcript, const char *text)
{
	struct note *note = present_section(transcript);
	extend(&note->text, &note->size, &note->capacity, text, strlen(text));
}

static void add_cue(struct transcript *transcript, enum event_kind kind, const char *name)
{
	struct position position = take_position(transcript);
	struct note *note = present_section(transcript);
	*APPEND(note->cues, note->cue_count) =
		(struct cue){ kind, note->size, copy_string(name), position };
}

/* The two texts share one allocation, which starts at the name. */
static void add_local(struct marks *sets, const struct event *event, const char *bytes)
{
	if (!sets->count || event->size < sizeof(struct jitlog_local))
		return;
	struct mark *set = &sets->items[sets->count - 1];
	struct jitlog_local *local = APPEND(set->locals, set->local_count);
	size_t size = event->size - sizeof(*local);
	memcpy(local, bytes, sizeof(*local));
	local->name = copy_bytes(bytes + sizeof(*local), size);
	local->type_name = next_string(local->name, local->name + size);
}

static void add_mark(struct transcript *transcript, struct marks *marks, uint64_t at,
		     const char *name)
{
	*APPEND(marks->items, marks->count) = (struct mark){ .at = at,
							     .position = take_position(transcript),
							     .name = copy_string(name) };
}

static void add_rule(struct marks *rules, const struct event *event, const char *bytes)
{
	if (event->size != sizeof(struct jitlog_frame_rule))
		return;
	struct mark *mark = APPEND(rules->items, rules->count);
	mark->at = event->numbers[0];
	memcpy(&mark->rule, bytes, sizeof(mark->rule));
}

static void record_diagnostic(struct transcript *transcript, const struct event *event,
			      const char *text)
{
	switch (event->kind) {
	case EVENT_PASS:
		add_note(transcript, NOTE_PASS, text);
		break;
	case EVENT_SECTION:
		add_note(transcript, NOTE_SECTION, text);
		break;
	case EVENT_DECISION:
		add_note(transcript, NOTE_DECISION, text);
		break;
	case EVENT_TEXT:
		add_text(transcript, text);
		break;
	case EVENT_PLACE:
		add_place(transcript, event, text);
		break;
	case EVENT_GATE:
		add_mark(transcript, &transcript->gates, event->numbers[0], text);
		transcript->gates.items[transcript->gates.count - 1].note_count =
			transcript->note_count;
		break;
	case EVENT_MAP:
		add_mark(transcript, &transcript->map, event->numbers[0], NULL);
		break;
	case EVENT_NAME:
		add_mark(transcript, &transcript->names, event->numbers[0], text);
		break;
	case EVENT_RULE:
		add_rule(&transcript->rules, event, text);
		break;
	case EVENT_FRAME:
		add_mark(transcript, &transcript->frames, event->numbers[0], NULL);
		break;
	case EVENT_STALE:
		*APPEND(transcript->stale, transcript->stale_count) =
			(struct bounds){ event->numbers[0], event->numbers[1] };
		break;
	case EVENT_REPLY:
		*APPEND(transcript->replies, transcript->reply_count) =
			unpack_reply(event->numbers[0], text, event->size);
		break;
	case EVENT_BLOCK:
	case EVENT_EDGE:
	case EVENT_ORIGIN:
		add_cue(transcript, event->kind, text);
		break;
	case EVENT_LOCALS:
		add_mark(transcript, &transcript->locals, event->numbers[0], NULL);
		break;
	case EVENT_LOCAL:
		add_local(&transcript->locals, event, text);
		break;
	case EVENT_FILE:
		*APPEND(transcript->files, transcript->file_count) =
			(struct handed_file){ .name = copy_string(text),
					      .promised_size = event->numbers[0] };
		break;
	case EVENT_READ:
		*APPEND(transcript->reads, transcript->read_count) =
			(struct jitlog_range){ event->numbers[0], event->numbers[1] };
		break;
	case EVENT_CONTENTS:
		add_contents(transcript, text, event->size);
		break;
	default:
		break;
	}
}

void record_event(struct transcript *transcript, const struct event *event, const char *text)
{
	if (event->kind == EVENT_BEGIN) {
		clear_transcript(transcript);
	} else if (event->kind == EVENT_RANGE && transcript->range_count < JITLOG_MAX_LOG_ITEMS) {
		*APPEND(transcript->ranges, transcript->range_count) =
			(struct jitlog_range){ event->numbers[0], event->numbers[1] };
	} else if (event->kind == EVENT_CODE && transcript->code_size < JITLOG_MAX_CODE_SIZE) {
		transcript->code = allocated(
			realloc(transcript->code, transcript->code_size + event->size + 1));
		memcpy(transcript->code + transcript->code_size, text, event->size);
		transcript->code_size += event->size;
	} else if (!transcript->cut) {
		record_diagnostic(transcript, event, text);
		transcript->bytes += event->size + (event->kind == EVENT_TEXT ? 0 : EVENT_COST);
		transcript->cut = transcript->bytes > MAX_TRANSCRIPT_BYTES;
	}
}

/* An insertion sort: maps come almost in order, and of equal offsets the later must win. */
static void sort_marks(struct marks *marks)
{
	for (size_t i = 1; i < marks->count; i++) {
		struct mark mark = marks->items[i];
		size_t place = i;
		for (; place && marks->items[place - 1].at > mark.at; place--)
			marks->items[place] = marks->items[place - 1];
		marks->items[place] = mark;
	}
}

void finish_transcript(struct transcript *transcript)
{
	sort_marks(&transcript->map);
	sort_marks(&transcript->rules);
	sort_marks(&transcript->locals);
	uint64_t left = transcript->code_size;
	size_t whole = 0;
	while (whole < transcript->range_count && transcript->ranges[whole].size <= left)
		left -= transcript->ranges[whole++].size;
	if (left || whole < transcript->range_count)
		transcript->range_count = transcript->code_size = 0;
}

static void free_position(struct position *position)
{
	for (size_t i = 0; i < position->depth; i++)
		free((char *)position->places[i].function);
	free(position->places);
}

static void free_marks(struct marks *marks)
{
	for (size_t i = 0; i < marks->count; i++) {
		free_position(&marks->items[i].position);
		free(marks->items[i].name);
		for (size_t j = 0; j < marks->items[i].local_count; j++)
			free((char *)marks->items[i].locals[j].name);
		free(marks->items[i].locals);
	}
	free(marks->items);
}

static void free_note(struct note *note)
{
	for (size_t i = 0; i < note->cue_count; i++) {
		free(note->cues[i].name);
		free_position(&note->cues[i].position);
	}
	free(note->cues);
	free(note->title);
	free(note->text);
	free_position(&note->position);
}

void clear_transcript(struct transcript *transcript)
{
	for (size_t i = 0; i < transcript->note_count; i++)
		free_note(&transcript->notes[i]);
	free(transcript->notes);
	for (size_t i = 0; i < transcript->file_count; i++) {
		free(transcript->files[i].name);
		free(transcript->files[i].bytes);
	}
	free(transcript->files);
	for (size_t i = 0; i < transcript->reply_count; i++)
		free(transcript->replies[i].texts);
	free(transcript->replies);
	free(transcript->stale);
	free_marks(&transcript->map);
	free_marks(&transcript->names);
	free_marks(&transcript->rules);
	free_marks(&transcript->frames);
	free_marks(&transcript->locals);
	free_marks(&transcript->gates);
	free_position(&transcript->pending);
	free(transcript->reads);
	free(transcript->ranges);
	free(transcript->code);
	*transcript = (struct transcript){ 0 };
}

const struct mark *mark_at(const struct marks *marks, uint64_t offset)
{
	size_t low = 0, high = marks->count;
	while (low < high) {
		size_t middle = low + (high - low) / 2;
		if (marks->items[middle].at <= offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low ? &marks->items[low - 1] : NULL;
}
