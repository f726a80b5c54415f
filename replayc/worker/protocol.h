/*
 * What replayc and its workers say to each other.
 *
 * A worker is replayc itself, started again with WORKER_FLAG. It reads its plan from a file, and
 * answers on a socket that keeps packets whole. replayc sends a packet of jobs; the worker sends
 * packets of events, the last of which is EVENT_DONE. Both ends are one program, so structures
 * travel as they are, but replayc checks what it receives: a plug-in can ruin its worker.
 */
#ifndef REPLAYC_PROTOCOL_H
#define REPLAYC_PROTOCOL_H

#include <jitlog_reader.h>
#include <libcore.h>

#define WORKER_FLAG "--be-worker"
#define WORKER_NAME "replayc-worker"

#define PRINTED_TITLE "printed by the plug-in" /* the section for its standard streams */

#define MAX_PACKET 65536
#define MAX_EVENT_TEXT 8192
#define MAX_PACKET_JOBS 256
#define MAX_INLINING 256
#define NO_OFFSET UINT64_MAX
#define QUERY_PERSONALITY 0xffffffff

/*
 * The plan's file holds this, then the ranges, the modules' bounds, and then these strings: the
 * plug-in, the sysroot, the pass, each module's path and build id, each setting's name and value.
 */
struct plan {
	uint64_t anchor;
	uint64_t timeout;      /* in nanoseconds */
	uint64_t memory_limit; /* in bytes */
	uint64_t range_count, module_count, setting_count;
	bool relocate;
	uint64_t debugged; /* if not 0, the one log to replay, for a debugger and with no jobs */
	int terminal;      /* then, where its messages go */
};

struct bounds {
	uint64_t start, end;
};

#define MAX_KEPT_INPUTS 24

/* How a replay departs from its log. All zeros mean that it does not. */
struct variation {
	bool deliberate;      /* other code is expected, and casts no doubt on the process */
	uint64_t closed_from; /* the first gate that is closed, or 0 */
	uint32_t reset_count; /* so many of the last recorded inputs take their defaults, */
	uint32_t kept_count;  /* but for these */
	uint32_t kept[MAX_KEPT_INPUTS];
};

/* Among a job's wants: the plug-in makes its diagnostics, but only EVENT_READ tells of them. */
#define WANT_READS (1U << 31)

/* A log to replay or, with id 0, a query or a thread whose interpreter frames are wanted. */
struct job {
	uint64_t id;
	unsigned wants; /* enum jitlog_want; with any, events tell the whole story */
	int tid;
	uint64_t pc, sp, fp, thread_pointer;
	uint64_t object;           /* if not 0, an address to describe, in place of a thread */
	struct jitlog_query query; /* if its size is not 0 */
	struct variation variation;
};

/* The plug-in's optional functions. */
enum {
	HAS_FRAMES = 1,
	HAS_REFLECT = 2,
};

/* Each has numbers and a text, as noted. A position is the EVENT_PLACEs just before its user. */
enum event_kind {
	EVENT_PLUGIN,   /* capabilities, unwind, its HAS_ flags; "NAME BUILD" */
	EVENT_READY,    /* whether the dump is at its own addresses */
	EVENT_FATAL,    /* why the worker cannot go on */
	EVENT_BEGIN,    /* a job starts, or starts again */
	EVENT_PASS,     /* its name; before EVENT_READY, one of those that the plug-in has */
	EVENT_SECTION,  /* its title */
	EVENT_TEXT,     /* more of the section */
	EVENT_PLACE,    /* line, bytecode index; function, file and bytecode, each terminated */
	EVENT_DECISION, /* what was decided */
	EVENT_GATE,     /* its number; its name */
	EVENT_MAP,      /* offset */
	EVENT_NAME,     /* address; its name */
	EVENT_RULE,     /* offset; a struct jitlog_frame_rule */
	EVENT_FRAME,    /* stack address */
	EVENT_STALE,    /* the lowest and the highest stack pointer of deoptimised frames */
	EVENT_REPLY,    /* its enum reply_kind; see reply.h */
	EVENT_BLOCK,    /* its name */
	EVENT_EDGE,     /* the name of the block that it leads to */
	EVENT_ORIGIN,   /* of the next line */
	EVENT_LOCALS,   /* offset or stack address */
	EVENT_LOCAL,    /* one of those: a struct jitlog_local, then its two texts, terminated */
	EVENT_FILE,     /* size; its name */
	EVENT_CONTENTS, /* more of that file */
	EVENT_READ,     /* address and size of fixed data in the dump */
	EVENT_RANGE,    /* address and size of emitted code */
	EVENT_CODE,     /* more of its bytes */
	EVENT_COUNTS,   /* inputs that took defaults, those that did originally, unused ones */
	EVENT_CRASH,    /* offset in the plug-in or NO_OFFSET, if it bypassed a macro; the pass */
	EVENT_REFUSAL,  /* the plug-in would not serve the request */
	EVENT_RESULT,   /* verdict, nanoseconds, first difference or NO_OFFSET; the reason */
	EVENT_DONE,     /* with the packet of jobs */
};

struct event {
	uint32_t kind;
	uint32_t size; /* of the text, which follows */
	uint64_t numbers[3];
};

/* Returns the entry with this id, or NULL. */
static inline const struct jitlog_entry *seek_entry(struct jitlog_reader *reader, uint64_t id)
{
	jitlog_reader_seek(reader, id);
	const struct jitlog_entry *entry = jitlog_reader_next(reader);
	return entry && entry->id == id ? entry : NULL;
}

/* Runs a worker, given the arguments after WORKER_FLAG. */
_Noreturn void worker_main(char **arguments);

#endif
