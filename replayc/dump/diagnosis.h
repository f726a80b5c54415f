/* Decides what a crash has to do with the JIT. */
#ifndef REPLAYC_DIAGNOSIS_H
#define REPLAYC_DIAGNOSIS_H

#include "replayc/dump/backtrace.h"

enum answer {
	ANSWER_COMPILED_CODE,
	ANSWER_COMPILER,
	ANSWER_OVERWRITTEN_CODE,
	ANSWER_FREED_CODE,
	ANSWER_UNRELATED,
	ANSWER_NO_CRASH,
	ANSWER_UNKNOWN, /* there is no anchor, or the log that could tell may be lost */
};

struct diagnosis {
	enum answer answer;
	struct dump *dump;
	struct fault fault;
	struct backtrace backtrace;
	const struct compilation *compilation; /* that the answer is about, or NULL */
	uint64_t offset;                       /* of the instruction in its code, or NO_OFFSET */
	const struct task *replay;             /* of it; NULL if there is no plug-in */
	char *signature; /* equal for crashes of one cause, and free of addresses */
};

/* Returns a stable word for an answer, such as "compiled-code". */
const char *answer_name(enum answer answer);

/* The dump must have a thread, and must outlive the diagnosis. */
void diagnose(struct dump *dump, struct diagnosis *diagnosis);
void free_diagnosis(struct diagnosis *diagnosis);

#endif
