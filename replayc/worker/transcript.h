/* All that a plug-in reported during one job, up to its end or its crash. */
#ifndef REPLAYC_TRANSCRIPT_H
#define REPLAYC_TRANSCRIPT_H

#include "replayc/worker/protocol.h"
#include "replayc/worker/reply.h"

#define MAX_TRANSCRIPT_BYTES (UINT64_C(256) << 20)

struct place {
	const char *function, *file; /* each text may be empty */
	const char *bytecode;        /* the instruction */
	int line;                    /* or 0 */
	int bytecode_index;          /* or -1 */
};

/* A place in the source, and then the calls through which it was inlined. */
struct position {
	struct place *places;
	size_t depth;
};

enum note_kind {
	NOTE_PASS,     /* title is its name */
	NOTE_SECTION,  /* without a title, it continues after a decision */
	NOTE_DECISION, /* title is what was decided */
};

/* What the plug-in says of the line that starts at an offset in a section's text. */
struct cue {
	enum event_kind kind; /* EVENT_BLOCK, EVENT_EDGE or EVENT_ORIGIN */
	size_t at;
	char *name;
	struct position position;
};

struct note {
	enum note_kind kind;
	char *title;
	char *text; /* of a section, or NULL */
	size_t size, capacity;
	struct position position;
	struct cue *cues;
	size_t cue_count;
};

/* A position at a code offset or a stack address, the name of an address, or a frame rule. */
struct mark {
	uint64_t at;
	struct position position;
	char *name;
	struct jitlog_frame_rule rule;
	struct jitlog_local *locals; /* as of position */
	size_t local_count;
	size_t note_count; /* of a gate: how many notes came before it */
};

struct marks {
	struct mark *items;
	size_t count;
};

struct handed_file {
	char *name;
	char *bytes;
	size_t size, capacity;
	uint64_t promised_size;
};

struct transcript {
	struct note *notes;
	size_t note_count;
	struct marks map, names, rules, frames, locals, gates;
	struct bounds *stale; /* the stack pointers of deoptimised frames, innermost first */
	size_t stale_count;
	struct reply *replies;
	size_t reply_count;
	struct handed_file *files;
	size_t file_count;
	struct jitlog_range *reads; /* with WANT_READS */
	size_t read_count;
	struct jitlog_range *ranges; /* of the code; none if there is no code */
	size_t range_count;
	uint8_t *code;
	size_t code_size;

	struct position pending;
	uint64_t bytes;
	bool cut; /* it grew too long, and the later notes, marks and files are left out */
};

/* Adds an event, whose text is terminated. Those that are not a transcript's are ignored. */
void record_event(struct transcript *transcript, const struct event *event, const char *text);

/* Puts the map and the rules in the order of offsets, and drops code that did not arrive whole. */
void finish_transcript(struct transcript *transcript);

/* Adds bytes to a file's contents. */
void extend_file(struct handed_file *file, const char *bytes, size_t size);

/* Frees the contents, and leaves it empty. */
void clear_transcript(struct transcript *transcript);

/* Returns the mark of the map or the rules that covers an offset, or NULL. */
const struct mark *mark_at(const struct marks *marks, uint64_t offset);

#endif
