/* A pack's own note: what it was made from, and the backtrace that stands in for the stacks. */
#ifndef REPLAYC_PACK_NOTE_H
#define REPLAYC_PACK_NOTE_H

#include "replayc/dump/selector.h"
#include "replayc/dump/stack.h"
#include "replayc/worker/transcript.h"

/* It rises only when an older replayc would misread a pack. Members may be added without that. */
#define PACK_VERSION 1

/* Returns the note for a selection, and in stack the frames that the note holds. */
json_t *make_pack_note(struct dump *dump, const struct selection *selection, struct stack *stack);

void put_pack_note(struct core_writer *writer, const json_t *note);

/* Sets dump->pack if the dump is one. Returns false after a complaint. */
bool read_pack_note(struct dump *dump);

/* The rest is for dumps that are packs. */

struct pack_facts {
	uint64_t version;
	uint64_t dump_size, compilations; /* of the original */
	bool omits_suspects;              /* the fault involves compilations that stayed behind */
};

struct pack_facts pack_facts(const struct dump *dump);

/* Does what core_unwind() did for the first thread of the original. */
bool unwind_pack(const struct dump *dump, bool (*visit)(void *context, const struct core_frame *),
		 void *context, struct core_error *error);

/* Returns what an anchor's plug-in told of that thread's interpreter, as a task would have it. */
struct transcript *packed_interpreter_frames(const struct dump *dump, size_t anchor);

#endif
