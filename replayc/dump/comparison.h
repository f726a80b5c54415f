/* Compares the replays of the original compiler with those of a changed one. */
#ifndef REPLAYC_COMPARISON_H
#define REPLAYC_COMPARISON_H

#include "replayc/base/edits.h"
#include "replayc/worker/batch.h"

/* How one compiler fared with one log. */
struct attempt {
	enum {
		ATTEMPT_CODE,
		ATTEMPT_NO_CODE,
		ATTEMPT_CRASH,
		ATTEMPT_UNREADABLE
	} ending;
	uint64_t size;
	char *reason; /* unless there is code */
};

struct change {
	const struct compilation *compilation;
	struct attempt before, after;
	uint32_t new_defaults; /* more inputs took their defaults than with the original */
	bool detailed;         /* the next two are filled in */
	char *first_pass;      /* or NULL */
	struct lines instructions;
};

struct comparison {
	struct dump *original, *changed;
	struct change *changes; /* failures first, and then by how much the size changed */
	size_t change_count;
	size_t compared, without_log, unreadable;
	size_t unfaithful; /* how many the original compiler did not replay as they were recorded */
	uint64_t size_before, size_after; /* of those that have code on both sides */
	uint64_t new_defaults;
};

/* These two return false after a complaint. Start a comparison with only its two dumps. */
bool compare_replays(struct comparison *comparison, const struct selection *selection);
bool detail_change(const struct comparison *comparison, struct change *change);

void free_comparison(struct comparison *comparison);

#endif
