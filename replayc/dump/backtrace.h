/* A thread's calls as its programmer sees them: native, compiled, inlined and interpreted. */
#ifndef REPLAYC_BACKTRACE_H
#define REPLAYC_BACKTRACE_H

#include "replayc/dump/stack.h"
#include "replayc/worker/crew.h"

enum call_kind {
	CALL_NATIVE,
	CALL_COMPILED,
	CALL_INTERPRETED,
	CALL_SIGNAL,      /* the return from a signal handler */
	CALL_DEOPTIMISED, /* compiled, but interpreted calls have taken its place */
};

struct variable {
	const struct jitlog_local *local;
	const char *lack; /* why there is no value, or NULL */
	uint64_t bits;
	char *description; /* of what an address points to, or NULL */
};

/* A call's local variables, if they are wanted. */
struct variables {
	struct anchor *anchor;
	bool known;                /* the plug-in told of this place */
	const struct place *as_of; /* the earlier place that it told of instead, or NULL */
	struct variable *items;
	size_t count;
};

struct call {
	enum call_kind kind;
	uint64_t number; /* from 0, with the folded ones counted */
	uint64_t pc;
	struct place place; /* valid as long as the dump and the backtrace; "" where unknown */
	const struct core_module *module;      /* or NULL */
	const struct compilation *compilation; /* or NULL */
	uint64_t offset;                       /* of pc in either */
	bool inlined;                          /* into the next */
	bool guessed;
	int signal;      /* that interrupted it, or 0 */
	uint64_t period; /* if not 0, the last so many calls come again, */
	uint64_t folded; /* and this many are left out after this one */
	struct variables variables;
};

struct backtrace {
	const struct core_thread *thread;
	struct call *calls; /* innermost first */
	size_t count;
	size_t first_fault; /* the call that faulted; those before it are a handler's */
	char *lost;         /* why it ends early, or NULL */
	struct task interpreted[MAX_ANCHORS]; /* each runtime's frames */
};

/* Warns of missing binaries and plug-ins, and does what it can without them. */
struct backtrace trace_thread(struct dump *dump, const struct core_thread *thread);

/* The same with only the program's own calls: the compiled and the interpreted ones. */
struct backtrace trace_program(struct dump *dump, const struct core_thread *thread);

void free_backtrace(struct backtrace *backtrace);

#endif
