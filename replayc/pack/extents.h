/* A set of addresses, as runs of bytes. */
#ifndef REPLAYC_EXTENTS_H
#define REPLAYC_EXTENTS_H

#include "replayc/worker/protocol.h"

struct extents {
	struct bounds *items; /* the owner's to free */
	size_t count;
	size_t settled; /* so many at the start are sorted, and neither overlap nor touch */
};

void add_extent(struct extents *extents, uint64_t start, uint64_t size);

/* Sorts and joins them all, as the next function needs. */
void settle_extents(struct extents *extents);

bool extents_overlap(const struct extents *extents, uint64_t start, uint64_t size);

#endif
