/* Divides dumps among shards, which agree on it without a word to each other. */
#ifndef REPLAYC_SHARE_H
#define REPLAYC_SHARE_H

#include <jansson.h>
#include <stdint.h>

#include "replayc/cli/command.h"

/* A dump of which this shard does all or some. */
struct portion {
	const char *path;
	size_t first, step; /* it takes every step-th compilation, from this one */
};

/* What one shard does. Without --shard, that is everything. */
struct share {
	const struct options *options;
	struct portion *portions; /* in the order of the operands; the caller frees it */
	size_t count;
	unsigned busy_shards; /* those up to this number have a portion */
	uint64_t run;         /* equal among shards that were given the same work */
};

enum division {
	WHOLE_DUMPS,
	DUMPS_OR_COMPILATIONS,
};

struct share take_share(const struct options *options, enum division division);

/* Adds to a dump's object what merge needs to tell that no line is missing. */
void share_in_json(const struct share *share, json_t *object);

/* Prints the JSON line of a dump that gave no answer, unless it is the only dump and shard. */
void report_failed_dump(const struct share *share, const char *path);

#endif
