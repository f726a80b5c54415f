/* Searches the dump's memory for a marker, a buffer at a time and never in holes. */
#include "libcore/module.h"

#include <stdlib.h>
#include <string.h>

#define BUFFER_SIZE ((size_t)256 * 1024)
#define MAX_MARKER_SIZE BLOCK_SIZE

struct scan {
	struct core *core;
	const char *marker;
	size_t size;
	size_t key; /* the index of the marker's byte that is looked for first */
	bool (*found)(void *context, uint64_t address);
	void *context;
	struct core_error *error;
	char *buffer;
	uint64_t budget; /* bytes left to read; damaged segments can share theirs without end */
	bool stopped, failed;
};

/* Prefers a byte that is rare in most data, so that memchr() does the work at its full speed. */
static size_t choose_key(const unsigned char *marker, size_t size)
{
	size_t key = 0;
	for (size_t i = 0; i < size; i++) {
		if (marker[i] > 0x80 && marker[i] < 0xfe)
			return i;
		if (!marker[key])
			key = i;
	}
	return key;
}

static const char *find_marker(const struct scan *scan, const char *from, const char *end)
{
	if ((size_t)(end - from) < scan->size)
		return NULL;
	const char *key = memchr(from + scan->key, scan->marker[scan->key], end - from - scan->key);
	if (!key)
		return NULL;
	from = key - scan->key;
	return memmem(from, end - from, scan->marker, scan->size);
}

/* Reports the markers that begin in [from, to) of a segment, and may end in the next one. */
static void scan_piece(struct scan *scan, const struct core_segment *segment, uint64_t from,
		       uint64_t to)
{
	size_t size = to - from;
	if (!read_exactly(scan->core->fd, segment->offset + from, scan->buffer, size)) {
		fail_system(scan->error, "cannot read it");
		scan->stopped = scan->failed = true;
		return;
	}
	size_t total = size;
	while (total < size + scan->size - 1 &&
	       read_dumped(scan->core, segment->start + from + total, scan->buffer + total, 1))
		total++;
	const char *end = scan->buffer + total;
	for (const char *at = scan->buffer; !scan->stopped && (at = find_marker(scan, at, end));
	     at++)
		scan->stopped =
			!scan->found(scan->context, segment->start + from + (at - scan->buffer));
}

static void scan_segment(struct scan *scan, const struct core_segment *segment)
{
	uint64_t present = segment_bytes_present(scan->core, segment);
	for (uint64_t done = 0; done < present && !scan->stopped;) {
		uint64_t start = segment->offset + done, end = segment->offset + present;
		if (!find_data(scan->core->fd, &start, &end))
			return;
		/* A marker that begins with zeros may begin in the hole. */
		uint64_t from = start - segment->offset;
		from -= MIN(from - done, scan->size - 1);
		done = end - segment->offset;
		for (; from < done && !scan->stopped; from += BUFFER_SIZE) {
			uint64_t size = MIN(done - from, BUFFER_SIZE);
			scan->stopped = size > scan->budget;
			if (scan->stopped)
				return;
			scan->budget -= size;
			scan_piece(scan, segment, from, from + size);
		}
	}
}

/* A module's zeroed data can share a segment with a heap that begins right behind it. */
static void scan_part(struct scan *scan, const struct core_segment *segment, enum core_scope part)
{
	const struct module *module = module_at(scan->core, segment->start);
	uint64_t inside = module ? MIN(segment->file_size, module->public.end - segment->start) : 0;
	struct core_segment piece = *segment;
	if (part == CORE_SEARCH_MODULES) {
		piece.file_size = inside;
	} else {
		piece.start += inside;
		piece.offset = add_saturating(piece.offset, inside);
		piece.file_size -= inside;
	}
	scan_segment(scan, &piece);
}

bool core_search(struct core *core, enum core_scope scope, const void *marker, size_t size,
		 bool (*found)(void *context, uint64_t address), void *context,
		 struct core_error *error)
{
	if (size > MAX_MARKER_SIZE || all_zero(marker, size))
		return fail(error, CORE_LIMIT, "a marker has 1 to %zu bytes, not all zero",
			    MAX_MARKER_SIZE);
	struct scan scan = {
		.core = core,
		.marker = marker,
		.size = size,
		.key = choose_key(marker, size),
		.found = found,
		.context = context,
		.error = error,
		.buffer = malloc(BUFFER_SIZE + size),
		.budget = 4 * core->info.file_size,
	};
	if (!scan.buffer)
		return fail_memory(error);
	for (unsigned part = CORE_SEARCH_MODULES; part <= CORE_SEARCH_REST; part++)
		for (size_t i = 0; (scope & part) && i < core->segment_count && !scan.stopped; i++)
			scan_part(&scan, &core->segments[i], part);
	free(scan.buffer);
	return !scan.failed;
}
