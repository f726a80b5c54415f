/* Replays one compilation with some gates closed or inputs reset, and says whether it fails. */
#ifndef REPLAYC_TRIAL_H
#define REPLAYC_TRIAL_H

#include "replayc/worker/crew.h"

struct trial {
	struct task task;
	char *failure; /* what went wrong, or NULL if it passed */
};

/*
 * A trial fails if the compiler crashes, or if the command of --run fails on its code. Returns
 * false after a complaint if it could not be made. Either way, clear_trial() follows.
 */
bool run_trial(struct dump *dump, const struct compilation *compilation, struct variation variation,
	       unsigned wants, struct trial *trial);

/* Tells whether both failed, and in one way: by the command, or by a crash at one place. */
bool fails_alike(const struct trial *one, const struct trial *other);

void clear_trial(struct trial *trial);

#endif
