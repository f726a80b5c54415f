/* Maps the dump at its original addresses, a window at a time, as the compiler touches it. */
#include "replayc/worker/memory.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "replayc/base/alloc.h"

/* These keep the number of mappings far below vm.max_map_count, and the windows within 32 MiB. */
#define MAX_SPANS 8192
#define MAX_CLAIMS 256
#define MAX_WINDOWS 512
#define WINDOW_SIZE (UINT64_C(64) << 10) /* no page is larger */

#define CACHE_LINES 1024
#define CACHE_LINE_SIZE UINT64_C(4096)
#define USUAL_STACK_SIZE (UINT64_C(8) << 20)
#define LARGEST_STACK_SIZE (UINT64_C(256) << 20)
#define MOST_COPIED (UINT64_C(2) << 30) /* for a debugger, of a dump that cannot be mapped */
#define KERNEL_HALF (UINT64_C(1) << 63)
#define PRIVATE_ZEROS (MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE)

struct span {
	uint64_t start, end;
};

static const struct core_range *ranges;
static size_t range_count;
static uint64_t page_size;

static struct span claims[MAX_CLAIMS];
static size_t claim_count;

static struct window {
	struct span span;
	bool written;
} windows[MAX_WINDOWS];
static size_t oldest_window;
static bool any_written;

static struct span cached[CACHE_LINES];
static uint8_t cache[CACHE_LINES][CACHE_LINE_SIZE];

static void *pointer(uint64_t address)
{
	return (void *)(uintptr_t)address;
}

static uint64_t round_down(uint64_t value, uint64_t unit)
{
	return value & ~(unit - 1);
}

static uint64_t round_up(uint64_t value, uint64_t unit)
{
	return round_down(value + unit - 1, unit);
}

static bool holds(struct span span, uint64_t address)
{
	return address >= span.start && address < span.end;
}

/* Returns the part of bounds that lies in the same aligned block as address. */
static struct span block_within(struct span bounds, uint64_t address, uint64_t size)
{
	uint64_t start = round_down(address, size);
	return (struct span){ start > bounds.start ? start : bounds.start,
			      bounds.end - start > size ? start + size : bounds.end };
}

void memory_start(const struct core_range *sorted, size_t count)
{
	ranges = sorted;
	range_count = count;
	page_size = (uint64_t)sysconf(_SC_PAGESIZE);
}

const struct core_range *memory_range_at(uint64_t address)
{
	size_t low = 0, high = range_count;
	while (low < high) {
		size_t middle = low + (high - low) / 2;
		if (address >= ranges[middle].end)
			low = middle + 1;
		else if (address < ranges[middle].start)
			high = middle;
		else
			return &ranges[middle];
	}
	return NULL;
}

static bool read_span(const struct core_range *range, struct span span, uint8_t *out)
{
	if (range->fd < 0) {
		memset(out, 0, span.end - span.start);
		return true;
	}
	for (uint64_t at = span.start; at < span.end;) {
		ssize_t got = pread(range->fd, out + (at - span.start), span.end - at,
				    (off_t)(range->offset + (at - range->start)));
		if (got <= 0)
			return false;
		at += (uint64_t)got;
	}
	return true;
}

static bool fill_cache_line(size_t line, uint64_t address)
{
	const struct core_range *range = memory_range_at(address);
	if (!range || !range->present)
		return false;
	struct span span =
		block_within((struct span){ range->start, range->end }, address, CACHE_LINE_SIZE);
	bool filled = read_span(range, span, cache[line]);
	cached[line] = filled ? span : (struct span){ 0 };
	return filled;
}

bool memory_read(uint64_t address, void *out, size_t size, uint64_t *missing)
{
	while (size) {
		size_t line = address / CACHE_LINE_SIZE % CACHE_LINES;
		if (!holds(cached[line], address) && !fill_cache_line(line, address)) {
			*missing = address;
			return false;
		}
		size_t piece =
			cached[line].end - address < size ? cached[line].end - address : size;
		out = mempcpy(out, cache[line] + (address - cached[line].start), piece);
		address += piece;
		size -= piece;
	}
	return true;
}

bool memory_claim(uint64_t start, uint64_t end)
{
	if (claim_count == MAX_CLAIMS || start >= end || (start | end) % page_size)
		return false;
	claims[claim_count++] = (struct span){ start, end };
	return true;
}

static const struct span *claim_at(uint64_t address)
{
	for (size_t i = 0; i < claim_count; i++)
		if (holds(claims[i], address))
			return &claims[i];
	return NULL;
}

/* Narrows a span to the unclaimed part around an address that is not claimed. */
static struct span unclaimed_around(struct span span, uint64_t address)
{
	for (size_t i = 0; i < claim_count; i++) {
		if (claims[i].end <= address && claims[i].end > span.start)
			span.start = claims[i].end;
		if (claims[i].start > address && claims[i].start < span.end)
			span.end = claims[i].start;
	}
	return span;
}

/* Guard pages and mere reservations hold no input, and the vsyscall page is everyone's. */
static bool needs_place(const struct core_range *range)
{
	return (range->permissions || range->source == CORE_IN_DUMP) && range->start < KERNEL_HALF;
}

/* Takes the next run of ranges that are at most gap apart. Returns false after the last. */
static bool next_span(size_t *index, uint64_t gap, struct span *span)
{
	*span = (struct span){ 0 };
	for (; *index < range_count; ++*index) {
		const struct core_range *range = &ranges[*index];
		if (!needs_place(range))
			continue;
		if (!span->end)
			span->start = round_down(range->start, page_size);
		else if (round_down(range->start, page_size) > span->end + gap)
			break;
		span->end = round_up(range->end, page_size);
	}
	return span->end != 0;
}

static size_t count_spans(uint64_t gap)
{
	size_t count = 0;
	struct span span;
	for (size_t index = 0; next_span(&index, gap, &span);)
		count++;
	return count;
}

/* The stack is not mapped until it is used, so the kernel would not object to a span in its way. */
static bool blocks_stack(struct span span)
{
	struct rlimit limit = { USUAL_STACK_SIZE, USUAL_STACK_SIZE };
	getrlimit(RLIMIT_STACK, &limit);
	uint64_t size = limit.rlim_cur < LARGEST_STACK_SIZE ? limit.rlim_cur : LARGEST_STACK_SIZE;
	uint64_t top = (uintptr_t)__builtin_frame_address(0);
	return span.start < top && span.end > top - size;
}

static enum reservation reserve_span(struct span span)
{
	if (blocks_stack(span))
		return RESERVATION_COLLIDES;
	void *place = mmap(pointer(span.start), span.end - span.start, PROT_NONE,
			   PRIVATE_ZEROS | MAP_FIXED_NOREPLACE, -1, 0);
	if (place == MAP_FAILED)
		return errno == EEXIST ? RESERVATION_COLLIDES : RESERVATION_IMPOSSIBLE;
	if (place == pointer(span.start))
		return RESERVED;
	/* Kernels before 4.17 take the address as a hint. */
	munmap(place, span.end - span.start);
	return RESERVATION_COLLIDES;
}

enum reservation memory_reserve(void)
{
	uint64_t gap = 0;
	while (count_spans(gap) > MAX_SPANS)
		gap = 2 * gap + page_size;

	enum reservation worst = RESERVED;
	struct span span;
	for (size_t index = 0; next_span(&index, gap, &span);) {
		while (span.start < span.end) {
			const struct span *claim = claim_at(span.start);
			struct span piece = claim ? *claim : unclaimed_around(span, span.start);
			enum reservation result = claim ? RESERVED : reserve_span(piece);
			worst = result > worst ? result : worst;
			span.start = piece.end;
		}
	}
	return worst;
}

bool memory_fits_pages(void)
{
	size_t whole = 0, partial = 0;
	for (size_t i = 0; i < range_count; i++)
		if (ranges[i].source == CORE_IN_DUMP)
			++*((ranges[i].start | ranges[i].end) % page_size ? &partial : &whole);
	return partial <= whole;
}

static bool place_zeros(struct span span, int protection)
{
	return mmap(pointer(span.start), span.end - span.start, protection,
		    PRIVATE_ZEROS | MAP_FIXED | (protection & PROT_WRITE ? MAP_POPULATE : 0), -1,
		    0) != MAP_FAILED;
}

static void close_window(struct window *window)
{
	if (window->span.end)
		place_zeros(window->span, PROT_NONE);
	*window = (struct window){ 0 };
}

/* Frees the oldest window that holds nothing written. */
static struct window *free_window(void)
{
	for (size_t tries = 0; tries < MAX_WINDOWS; tries++) {
		struct window *window = &windows[oldest_window++ % MAX_WINDOWS];
		if (!window->written) {
			close_window(window);
			return window;
		}
	}
	return NULL;
}

/* Copies a span into place: from its one range, or with none, from whichever ranges hold it. */
static bool copy_span(const struct core_range *range, struct span span)
{
	uint64_t size = span.end - span.start, missing;
	void *place = pointer(span.start);
	if (!place_zeros(span, PROT_READ | PROT_WRITE))
		return false;
	bool copied = range ? read_span(range, span, place)
			    : memory_read(span.start, place, size, &missing);
	return mprotect(place, size, copied ? PROT_READ : PROT_NONE) == 0 && copied;
}

static bool map_span(const struct core_range *range, struct span span)
{
	if (range->fd < 0)
		return place_zeros(span, PROT_READ);
	return mmap(pointer(span.start), span.end - span.start, PROT_READ, MAP_PRIVATE | MAP_FIXED,
		    range->fd, (off_t)(range->offset + (span.start - range->start))) != MAP_FAILED;
}

static bool open_window(const struct core_range *range, uint64_t address, struct span *span)
{
	struct span pages = { round_up(range->start, page_size),
			      round_down(range->end, page_size) };
	if (!holds(pages, address)) {
		span->start = round_down(address, page_size);
		span->end = span->start + page_size;
		return copy_span(NULL, *span);
	}
	*span = block_within(unclaimed_around(pages, address), address, WINDOW_SIZE);
	/* gcore does not align its offsets, and mmap() insists. */
	if (range->fd >= 0 && (range->offset - range->start) % page_size)
		return copy_span(range, *span);
	return map_span(range, *span);
}

bool memory_serve_fault(uint64_t address)
{
	const struct core_range *range = memory_range_at(address);
	if (!range || !range->present || !needs_place(range) || claim_at(address))
		return false;
	for (size_t i = 0; i < LENGTH(windows); i++) {
		if (holds(windows[i].span, address)) {
			windows[i].written = any_written = true;
			return mprotect(pointer(round_down(address, page_size)), page_size,
					PROT_READ | PROT_WRITE) == 0;
		}
	}
	struct window *window = free_window();
	struct span span;
	if (!window || !open_window(range, address, &span))
		return false;
	window->span = span;
	return true;
}

/* Copies part of a range to pages that it may share with others. */
static bool overlay_span(const struct core_range *range, struct span span)
{
	uint64_t start = round_down(span.start, page_size);
	return mprotect(pointer(start), round_up(span.end, page_size) - start,
			PROT_READ | PROT_WRITE) == 0 &&
	       read_span(range, span, pointer(span.start));
}

static bool map_range(const struct core_range *range, uint64_t *copy_budget)
{
	bool whole = true;
	for (struct span span = { range->start, 0 }; span.start < range->end;
	     span.start = span.end) {
		const struct span *claim = claim_at(span.start);
		span.end = range->end;
		span = claim ? *claim : unclaimed_around(span, span.start);
		bool paged = (span.start | span.end) % page_size == 0;
		uint64_t size = span.end - span.start;
		if (claim)
			continue;
		if (paged && (range->fd < 0 || (range->offset - range->start) % page_size == 0)) {
			whole &= map_span(range, span);
		} else if (size <= *copy_budget / 2) {
			*copy_budget -= size;
			whole &= overlay_span(range, span) && paged;
		} else {
			whole = false;
		}
	}
	return whole;
}

bool memory_map_all(void)
{
	uint64_t copy_budget = MOST_COPIED;
	bool whole = true;
	for (size_t i = 0; i < range_count; i++)
		if (ranges[i].present && needs_place(&ranges[i]))
			whole &= map_range(&ranges[i], &copy_budget);
	return whole;
}

void memory_undo_writes(void)
{
	for (size_t i = 0; any_written && i < LENGTH(windows); i++)
		if (windows[i].written)
			close_window(&windows[i]);
	any_written = false;
}
