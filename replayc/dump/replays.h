/* The replays that backtraces need, each made once and kept with the dump. */
#ifndef REPLAYC_REPLAYS_H
#define REPLAYC_REPLAYS_H

#include "replayc/worker/crew.h"

/* What a backtrace asks of a plug-in. */
static inline unsigned frame_wants(const struct dump *dump)
{
	return JITLOG_WANT_MAP | (dump->options->locals ? JITLOG_WANT_LOCALS : 0);
}

/* Returns a compilation's replay with its map, or NULL if no worker could make it. */
const struct task *kept_replay(struct dump *dump, const struct compilation *compilation);

/* Returns that replay's transcript if it made the code that was emitted, or else NULL. */
const struct transcript *trusted_map(struct dump *dump, const struct compilation *compilation);

/* Returns the compilation's name, valid as long as the dump. */
const char *kept_name(struct dump *dump, const struct compilation *compilation);

void free_kept_replays(struct dump *dump);

#endif
