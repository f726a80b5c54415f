/* Lays the copies of freed fixed data over the dump, for one log at a time. */
#include <stdlib.h>

#include "libjitlog/read/reader.h"

#define STRING_STEP 64 /* divides a page, so a step never crosses into missing memory */

static int order(uint64_t a, uint64_t b)
{
	return (a > b) - (a < b);
}

static int compare_overlays(const void *left, const void *right)
{
	const struct overlay *a = left, *b = right;

	if (a->start != b->start)
		return order(a->start, b->start);
	if (a->end != b->end)
		return order(a->end, b->end);
	return a->last_id != b->last_id ? order(a->last_id, b->last_id)
					: order(a->serial, b->serial);
}

static int compare_runs(const void *left, const void *right)
{
	return order(((const struct id_range *)left)->first,
		     ((const struct id_range *)right)->first);
}

static void merge_runs(struct jitlog_reader *reader)
{
	struct id_range *runs = reader->served.items, *last = runs;

	qsort(runs, reader->served.count, sizeof(*runs), compare_runs);
	for (size_t i = 1; i < reader->served.count; i++) {
		if (runs[i].first > last->last)
			*++last = runs[i];
		else if (runs[i].last > last->last)
			last->last = runs[i].last;
	}
	reader->served.count = (size_t)(last - runs) + 1;
}

bool jl_index_overlays(struct jitlog_reader *reader)
{
	struct overlay *overlays = reader->overlays.items;
	uint64_t reach = 0;

	if (!reader->overlays.count)
		return true;
	qsort(overlays, reader->overlays.count, sizeof(*overlays), compare_overlays);
	for (size_t i = 0; i < reader->overlays.count; i++) {
		struct overlay *it = &overlays[i];
		bool is_alike = i && it[-1].start == it->start && it[-1].end == it->end;

		reach = it->end > reach ? it->end : reach;
		it->reach = reach;
		it->group = is_alike ? it[-1].group : i;
		if (!PUSH(reader->served, (struct id_range){ it->first_id, it->last_id }))
			return false;
	}
	merge_runs(reader);
	return true;
}

static int compare_with_run(const void *id, const void *run)
{
	const struct id_range *range = run;

	return has_id(*range, *(const uint64_t *)id) ? 0
						     : order(*(const uint64_t *)id, range->first);
}

bool jl_has_overlays(const struct jitlog_reader *reader, uint64_t id)
{
	return reader->served.count && bsearch(&id, reader->served.items, reader->served.count,
					       sizeof(struct id_range), compare_with_run);
}

/* Returns the first overlay from low to high whose member at this offset is above a value. */
static size_t first_above(const struct overlay *overlays, size_t low, size_t high, size_t member,
			  uint64_t value)
{
	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (*(const uint64_t *)((const char *)&overlays[middle] + member) <= value)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Of the group that ends before an index, returns the tenant in a log's time, or NULL. */
static const struct overlay *tenant_of(const struct overlay *overlays, size_t end, uint64_t id)
{
	size_t at = first_above(overlays, overlays[end - 1].group, end,
				offsetof(struct overlay, last_id), id - 1);

	return at < end && overlays[at].first_id <= id ? &overlays[at] : NULL;
}

/* Of the tenants that an address has had since a log began, the log saw the first one freed. */
struct location jl_locate(const struct jitlog_reader *reader, uint64_t id, uint64_t address)
{
	const struct overlay *overlays = reader->overlays.items, *first = NULL;
	size_t count = reader->overlays.count;
	size_t above = first_above(overlays, 0, count, offsetof(struct overlay, start), address);
	uint64_t end = above < count ? overlays[above].start : UINT64_MAX;

	for (size_t i = above; i && overlays[i - 1].reach > address; i = overlays[i - 1].group) {
		const struct overlay *tenant =
			overlays[i - 1].end > address ? tenant_of(overlays, i, id) : NULL;

		if (tenant && (!first || tenant->serial < first->serial))
			first = tenant;
	}
	if (!first)
		return (struct location){ address, end > address ? end - address : 1, false };
	return (struct location){ first->bytes + (address - first->start),
				  smaller(end, first->end) - address, !first->bytes };
}

void jitlog_reader_watch(struct jitlog_reader *reader, jitlog_watch_function *watch, void *context)
{
	reader->watch = watch;
	reader->watch_context = context;
}

void jl_tell_watcher(const struct jitlog_reader *reader, uint64_t id, uint64_t address, size_t size)
{
	for (size_t done = 0, piece; reader->watch && done < size; done += piece) {
		struct location location = jl_locate(reader, id, address + done);

		piece = smaller(location.size, size - done);
		reader->watch(reader->watch_context, location.address, piece);
	}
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
