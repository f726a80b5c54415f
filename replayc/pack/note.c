/* Writes and reads a pack's note, which is JSON so that whoever sends a pack can read it. */
#include "replayc/pack/note.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/dump/backtrace.h"

#define NOTE_OWNER "REPLAYC"
#define NOTE_TYPE 0x5041434b
#define LARGEST_NOTE (16 << 20)
#define MOST_FRAMES 96
#define MOST_INTERPRETED 32

static void set_if(json_t *object, const char *key, bool flag)
{
	if (flag)
		set_flag(object, key, true);
}

static void put_frame(json_t *object, const struct stack *stack, size_t index)
{
	const struct frame *frame = &stack->frames[index];
	set_address(object, "pc", frame->pc);
	set_address(object, "sp", frame->sp);
	set_if(object, "interrupted", frame->interrupted);
	set_if(object, "guessed", frame->guessed);
	set_if(object, "trampoline", frame->trampoline);
	if (frame->signal)
		set_number(object, "signal", frame->signal);
	if (index == stack->first_fault && stack->signal.has_code)
		set_value(object, "code", json_integer(stack->signal.code));
	if (index == stack->first_fault && stack->signal.has_address)
		set_address(object, "address", stack->signal.address);
}

static void put_interpreted(json_t *object, const struct mark *mark)
{
	set_address(object, "at", mark->at);
	json_t *places = add_array(object, "places");
	for (size_t i = 0; i < mark->position.depth; i++) {
		const struct place *place = &mark->position.places[i];
		json_t *item = append_object(places);
		set_text(item, "function", place->function);
		set_text(item, "file", place->file);
		set_text(item, "bytecode", place->bytecode);
		set_value(item, "line", json_integer(place->line));
		set_value(item, "bytecode_index", json_integer(place->bytecode_index));
	}
}

/* Ends a stack at its first frame above an address. Returns the address at which it then ends. */
static uint64_t cut_stack(struct stack *stack, uint64_t limit)
{
	size_t count = stack->first_fault + 1;
	while (count < stack->count && count < stack->first_fault + MOST_FRAMES &&
	       stack->frames[count].sp <= limit)
		count++;
	if (count >= stack->count)
		return limit;
	free(stack->lost);
	stack->lost =
		format_string("the pack holds only %zu of its %zu frames", count, stack->count);
	stack->count = count;
	return limit < stack->frames[count].sp ? limit : stack->frames[count].sp;
}

static const struct marks *interpreted_by(const struct backtrace *backtrace, size_t anchor)
{
	static const struct marks none;
	const struct transcript *told = backtrace->interpreted[anchor].transcript;
	return told ? &told->frames : &none;
}

static void put_deoptimised(json_t *list, const struct transcript *told, size_t anchor,
			    uint64_t limit)
{
	for (size_t i = 0;
	     told && i < told->stale_count && i < MOST_FRAMES && told->stale[i].start < limit;
	     i++) {
		json_t *object = append_object(list);
		set_number(object, "anchor", anchor);
		set_address(object, "low", told->stale[i].start);
		set_address(object, "high", told->stale[i].end);
	}
}

static void put_backtrace(json_t *note, const struct dump *dump, const struct backtrace *backtrace,
			  struct stack *stack)
{
	uint64_t limit = UINT64_MAX;
	for (size_t i = 0; i < dump->anchor_count; i++) {
		const struct marks *marks = interpreted_by(backtrace, i);
		if (marks->count > MOST_INTERPRETED && marks->items[MOST_INTERPRETED].at < limit)
			limit = marks->items[MOST_INTERPRETED].at;
	}
	limit = cut_stack(stack, limit);
	json_t *frames = add_array(note, "frames");
	for (size_t i = 0; i < stack->count; i++)
		put_frame(append_object(frames), stack, i);
	set_text(note, "lost", stack->lost);

	json_t *interpreted = add_array(note, "interpreted");
	json_t *deoptimised = add_array(note, "deoptimised");
	for (size_t i = 0; i < dump->anchor_count; i++) {
		put_deoptimised(deoptimised, backtrace->interpreted[i].transcript, i, limit);
		const struct marks *marks = interpreted_by(backtrace, i);
		for (size_t j = 0;
		     j < marks->count && j < MOST_INTERPRETED && marks->items[j].at < limit; j++) {
			json_t *object = append_object(interpreted);
			set_number(object, "anchor", i);
			put_interpreted(object, &marks->items[j]);
		}
	}
}

static bool is_omitted(const struct selection *selection, const struct compilation *compilation)
{
	for (size_t i = 0; compilation && i < selection->count; i++)
		if (selection->items[i] == compilation)
			return false;
	return compilation;
}

static bool omits_suspects(struct dump *dump, const struct selection *selection,
			   const struct backtrace *backtrace)
{
	if (dump->refused_anchors || (dump->pack && pack_facts(dump).omits_suspects))
		return true;
	if (selection->count == dump->count)
		return false;
	for (size_t i = 0; i < dump->anchor_count; i++)
		if (dump->anchors[i].lost_logs)
			return true;
	for (size_t i = 0; i < backtrace->count; i++)
		if (is_omitted(selection, backtrace->calls[i].compilation))
			return true;
	return is_omitted(selection, find_fault(dump).in_progress);
}

json_t *make_pack_note(struct dump *dump, const struct selection *selection, struct stack *stack)
{
	const struct core_thread *thread = core_thread(dump->core, 0);
	struct pack_facts original = { .dump_size = core_info(dump->core)->file_size,
				       .compilations = dump->count };
	if (dump->pack)
		original = pack_facts(dump);
	json_t *note = allocated(json_object());
	set_number(note, "version", PACK_VERSION);
	set_number(note, "dump_size", original.dump_size);
	set_number(note, "compilations", original.compilations);
	if (!thread)
		return note;
	struct backtrace backtrace = trace_thread(dump, thread);
	*stack = unwind_thread(dump, thread);
	set_flag(note, "omits_suspects", omits_suspects(dump, selection, &backtrace));
	put_backtrace(note, dump, &backtrace, stack);
	free_backtrace(&backtrace);
	return note;
}

void put_pack_note(struct core_writer *writer, const json_t *note)
{
	char *text = allocated(json_dumps(note, JSON_COMPACT | JSON_ENSURE_ASCII));
	core_writer_note(writer, NOTE_OWNER, NOTE_TYPE, text, strlen(text));
	free(text);
}

/* A member that is missing, or of another type, reads as 0, false or "". */
static bool flag_of(const json_t *object, const char *key)
{
	return json_is_true(json_object_get(object, key));
}

static const char *text_of(const json_t *object, const char *key)
{
	return text_member(object, key) ?: "";
}

static uint64_t address_of(const json_t *object, const char *key)
{
	return strtoull(text_of(object, key), NULL, 16);
}

bool read_pack_note(struct dump *dump)
{
	size_t size;
	const char *text = core_note(dump->core, NOTE_OWNER, NOTE_TYPE, &size);
	if (!text)
		return true;
	dump->pack = size <= LARGEST_NOTE ? json_loadb(text, size, 0, NULL) : NULL;
	json_int_t version = number_member(dump->pack, "version");
	if (version > PACK_VERSION) {
		complain_of(dump,
			    "it is a pack of version %lld, and replayc " PROJECT_VERSION
			    " reads up to version %d; use a newer replayc",
			    version, PACK_VERSION);
		return false;
	}
	if (version < 1) {
		complain_of(dump, "the pack's note is damaged, so it has no backtrace");
		json_decref(dump->pack);
		dump->pack = allocated(json_pack("{sbss}", "omits_suspects", true, "lost",
						 "the pack's note is damaged"));
	}
	return true;
}

struct pack_facts pack_facts(const struct dump *dump)
{
	return (struct pack_facts){
		.version = (uint64_t)number_member(dump->pack, "version"),
		.dump_size = (uint64_t)number_member(dump->pack, "dump_size"),
		.compilations = (uint64_t)number_member(dump->pack, "compilations"),
		.omits_suspects = flag_of(dump->pack, "omits_suspects"),
	};
}

static struct core_frame take_frame(const json_t *object)
{
	struct core_frame frame = {
		.registers = { .pc = address_of(object, "pc"), .sp = address_of(object, "sp") },
		.guessed = flag_of(object, "guessed"),
		.trampoline = flag_of(object, "trampoline"),
		.interrupted = flag_of(object, "interrupted"),
		.signal = { .number = (int)number_member(object, "signal"),
			    .has_code = json_object_get(object, "code"),
			    .has_address = json_object_get(object, "address"),
			    .code = (int)number_member(object, "code"),
			    .address = address_of(object, "address") },
	};
	frame.lookup_pc = frame.registers.pc - !(frame.interrupted || frame.trampoline);
	return frame;
}

bool unwind_pack(const struct dump *dump, bool (*visit)(void *context, const struct core_frame *),
		 void *context, struct core_error *error)
{
	const json_t *frames = json_object_get(dump->pack, "frames");
	for (size_t i = 0; i < json_array_size(frames); i++) {
		const struct core_frame frame = take_frame(json_array_get(frames, i));
		if (!visit(context, &frame))
			return true;
	}
	snprintf(error->message, sizeof(error->message), "%s", text_of(dump->pack, "lost"));
	return !*error->message;
}

static void take_place(struct transcript *transcript, const json_t *place)
{
	const char *function = text_of(place, "function"), *file = text_of(place, "file");
	const char *bytecode = text_of(place, "bytecode");
	char *texts = format_string("%s%c%s%c%s", function, '\0', file, '\0', bytecode);
	const struct event event = {
		EVENT_PLACE,
		(uint32_t)(strlen(function) + 1 + strlen(file) + 1 + strlen(bytecode)),
		{ (uint64_t)number_member(place, "line"),
		  (uint64_t)number_member(place, "bytecode_index") },
	};
	record_event(transcript, &event, texts);
	free(texts);
}

struct transcript *packed_interpreter_frames(const struct dump *dump, size_t anchor)
{
	struct transcript *transcript = allocate(1, sizeof(*transcript));
	const json_t *frames = json_object_get(dump->pack, "interpreted");
	for (size_t i = 0; i < json_array_size(frames); i++) {
		const json_t *frame = json_array_get(frames, i);
		const json_t *places = json_object_get(frame, "places");
		if ((size_t)number_member(frame, "anchor") != anchor)
			continue;
		for (size_t j = 0; j < json_array_size(places); j++)
			take_place(transcript, json_array_get(places, j));
		record_event(transcript,
			     &(struct event){ EVENT_FRAME, .numbers = { address_of(frame, "at") } },
			     "");
	}
	const json_t *ranges = json_object_get(dump->pack, "deoptimised");
	for (size_t i = 0; i < json_array_size(ranges); i++) {
		const json_t *range = json_array_get(ranges, i);
		const struct event event = { EVENT_STALE,
					     .numbers = { address_of(range, "low"),
							  address_of(range, "high") } };
		if ((size_t)number_member(range, "anchor") == anchor)
			record_event(transcript, &event, "");
	}
	return transcript;
}
