/*
 * Puts the records of a trace in the order in which a replay needs them. In a parallel trace, a
 * thread's records wait until one ends its turn.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/arena.h"
#include "vmstub/trace/track.h"

struct held {
	struct held *next;
	struct record record;
	uint8_t bytes[];
};

struct held_list {
	struct held *first, *last;
};

struct record upcoming;

static struct reader reader;
static struct held_list *waiting; /* by thread */
static struct held *current;

void stream_open(const char *path)
{
	const char *problem = reader_open(&reader, path);

	if (problem)
		refuse_trace("%s", problem);
	waiting = must_have(calloc(THREAD_LIMIT, sizeof(*waiting)));
	stream_advance();
}

static bool is_needed(const struct record *record)
{
	switch (record->kind) {
	case RECORD_WORD:
	case RECORD_BEGIN:
	case RECORD_CLASS:
		return false;
	case RECORD_COMPILE:
	case RECORD_ANSWER:
	case RECORD_RETIRE:
	case RECORD_LEAVE:
		return tracing.is_exact;
	default:
		return true;
	}
}

static _Noreturn void report_end(void)
{
	if (reader.ending == ENDING_DAMAGED)
		stop_replay("the trace is damaged after byte %" PRIu64
			    "; all before that was replayed, and a good copy would go further",
			    reader.offset);
	if (reader.ending == ENDING_CUT)
		stop_replay("the trace is cut short after byte %" PRIu64
			    ", as when a recording is killed or its disk is full; all before that "
			    "was replayed",
			    reader.offset);
	stop_replay("the replay departs from the trace: it goes on after the recorded run's end");
}

static struct held *read_turn(void)
{
	for (struct record record; reader_next(&reader, &record);) {
		if (!is_needed(&record))
			continue;
		struct held_list *list = &waiting[record.thread];
		struct held *held = must_have(malloc(sizeof(*held) + record.size));

		held->next = NULL;
		held->record = record;
		held->record.bytes = memcpy(held->bytes, record.bytes, record.size);
		*(list->first ? &list->last->next : &list->first) = held;
		list->last = held;
		if (tracing.mode == TRACE_SERIAL || record_is(&record, ENDS_TURN)) {
			held = list->first;
			list->first = NULL;
			return held;
		}
	}
	report_end();
}

void stream_advance(void)
{
	struct held *next = current ? current->next : NULL;

	free(current);
	current = next ? next : read_turn();
	upcoming = current->record;
}
