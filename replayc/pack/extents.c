/* Keeps a set of addresses small while the same runs are added again and again. */
#include "replayc/pack/extents.h"

#include <stdlib.h>

#include "replayc/base/alloc.h"

#define FEWEST_UNSETTLED 65536

void add_extent(struct extents *extents, uint64_t start, uint64_t size)
{
	if (!size || size > UINT64_MAX - start)
		return;
	*APPEND(extents->items, extents->count) = (struct bounds){ start, start + size };
	if (extents->count > 2 * extents->settled + FEWEST_UNSETTLED)
		settle_extents(extents);
}

static int compare_bounds(const void *one, const void *other)
{
	const struct bounds *left = one, *right = other;
	return (left->start > right->start) - (left->start < right->start);
}

void settle_extents(struct extents *extents)
{
	if (extents->settled == extents->count)
		return;
	struct bounds *last = extents->items;
	qsort(extents->items, extents->count, sizeof(*last), compare_bounds);
	for (const struct bounds *next = last + 1; next < extents->items + extents->count; next++) {
		if (next->start > last->end)
			*++last = *next;
		else if (next->end > last->end)
			last->end = next->end;
	}
	extents->settled = extents->count = (size_t)(last - extents->items) + 1;
}

static int compare_overlap(const void *one, const void *other)
{
	const struct bounds *left = one, *right = other;
	return (left->start >= right->end) - (left->end <= right->start);
}

bool extents_overlap(const struct extents *extents, uint64_t start, uint64_t size)
{
	const struct bounds key = { start, size > UINT64_MAX - start ? UINT64_MAX : start + size };
	return extents->count &&
	       bsearch(&key, extents->items, extents->count, sizeof(key), compare_overlap);
}
