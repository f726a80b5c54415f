/* Lays the copies of freed fixed data over the dump, for one log at a time. */
#include <stdlib.h>

#include "libjitlog/read/reader.h"

enum {
	STRING_STEP = 64
}; /* divides a page, so a step never crosses into missing memory */

static int compare_starts(const void *left, const void *right)
{
	const struct overlay *a = left, *b = right;

	return (a->start > b->start) - (a->start < b->start);
}

void jl_sort_overlays(struct jitlog_reader *reader)
{
	struct overlay *overlays = reader->overlays.items;
	uint64_t reach = 0;

	if (reader->overlays.count)
		qsort(overlays, reader->overlays.count, sizeof(*overlays), compare_starts);
	for (size_t i = 0; i < reader->overlays.count; i++) {
		reach = overlays[i].end > reach ? overlays[i].end : reach;
		overlays[i].reach = reach;
	}
}

static bool serves(const struct overlay *overlay, uint64_t id)
{
	return has_id((struct id_range){ overlay->first_id, overlay->last_id }, id);
}

bool jl_has_overlays(const struct jitlog_reader *reader, uint64_t id)
{
	for (size_t i = 0; i < reader->overlays.count; i++)
		if (serves(&reader->overlays.items[i], id))
			return true;
	return false;
}

static size_t first_above(const struct jitlog_reader *reader, uint64_t address)
{
	size_t low = 0, high = reader->overlays.count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (reader->overlays.items[middle].start <= address)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Of the tenants that an address has had since a log began, the log saw the first one freed. */
struct location jl_locate(const struct jitlog_reader *reader, uint64_t id, uint64_t address)
{
	const struct overlay *overlays = reader->overlays.items, *first = NULL;
	size_t above = first_above(reader, address);
	uint64_t end = above < reader->overlays.count ? overlays[above].start : UINT64_MAX;

	for (size_t i = above; i-- > 0 && overlays[i].reach > address;)
		if (overlays[i].end > address && serves(&overlays[i], id) &&
		    (!first || overlays[i].serial < first->serial))
			first = &overlays[i];
	if (!first)
		return (struct location){ address, end > address ? end - address : 1, false };
	return (struct location){ first->bytes + (address - first->start),
				  smaller(end, first->end) - address, !first->bytes };
}

bool jl_read_fixed(const struct jitlog_reader *reader, uint64_t id, uint64_t address, void *out,
		   size_t size)
{
	if (address > UINT64_MAX - size)
		return false;
	for (size_t done = 0; done < size;) {
		struct location location = jl_locate(reader, id, address + done);
		size_t piece = smaller(location.size, size - done);

		if (location.is_gone ||
		    !reader->read(reader->context, location.address, (char *)out + done, piece))
			return false;
		done += piece;
	}
	return true;
}

bool jl_read_fixed_string(const struct jitlog_reader *reader, uint64_t id, uint64_t address,
			  char *out, size_t size)
{
	size_t done = 0;

	while (done + 1 < size) {
		size_t piece =
			smaller(STRING_STEP - (address + done) % STRING_STEP, size - 1 - done);

		/* A dump with exact ranges, or a tombstone, may end in the middle of a step. */
		if (!jl_read_fixed(reader, id, address + done, out + done, piece)) {
			piece = 1;
			if (!jl_read_fixed(reader, id, address + done, out + done, piece))
				return false;
		}
		if (memchr(out + done, 0, piece))
			return true;
		done += piece;
	}
	out[done] = 0;
	return true;
}
