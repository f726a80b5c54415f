/* Finds the pages of a live area that were ever touched, so that the others cost nothing. */
#include "libcore/live.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

/* Smaller gaps become holes in the file, and not segments of their own. */
#define SMALLEST_GAP ((uint64_t)256 * 1024)
#define MAX_PIECES 16384
#define BATCH 2048
#define PAGE_PRESENT_OR_SWAPPED (UINT64_C(3) << 62)

/* PAGEMAP_SCAN came with Linux 6.7, after the headers that this is built with. */
struct scan_request {
	uint64_t size, flags, start, end, walk_end, regions, region_count, max_pages;
	uint64_t inverted, all_of, any_of, returned;
};

struct scan_region {
	uint64_t start, end, categories;
};

#define SCAN_PAGES _IOWR('f', 16, struct scan_request)
#define SCAN_PRESENT_OR_SWAPPED (1 << 3 | 1 << 4)

/* Collects touched runs into segments, each of some bytes and the zeros behind them. */
struct splitter {
	struct core_writer *writer;
	struct core_segment current;
	uint64_t gap;
};

static void add_run(struct splitter *splitter, uint64_t start, uint64_t end)
{
	struct core_segment *current = &splitter->current;
	if (start >= current->start + current->file_size + splitter->gap) {
		struct core_segment finished = *current;
		finished.end = start;
		core_writer_segment(splitter->writer, &finished);
		current->start = start;
	}
	current->file_size = end - current->start;
}

/* Returns how far it got, which on an older kernel is nowhere. */
static uint64_t scan_page_tables(struct splitter *splitter, int pagemap, uint64_t start,
				 uint64_t end)
{
	struct scan_region regions[BATCH / 4];
	while (start < end) {
		struct scan_request request = {
			.size = sizeof request,
			.start = start,
			.end = end,
			.regions = (uintptr_t)regions,
			.region_count = COUNT_OF(regions),
			.any_of = SCAN_PRESENT_OR_SWAPPED,
			.returned = SCAN_PRESENT_OR_SWAPPED,
		};
		int count = ioctl(pagemap, SCAN_PAGES, &request);
		if (count < 0 || request.walk_end <= start)
			break;
		for (int i = 0; i < count; i++)
			add_run(splitter, regions[i].start, regions[i].end);
		start = count ? MAX(request.walk_end, regions[count - 1].end) : request.walk_end;
	}
	return start;
}

static void find_private_runs(struct splitter *splitter, int tid, const struct area *area)
{
	uint64_t page = sysconf(_SC_PAGESIZE);
	int pagemap = open_proc(tid, "pagemap");
	uint64_t at = scan_page_tables(splitter, pagemap, area->start, area->end);
	while (at < area->end) {
		uint64_t entries[BATCH];
		size_t count = MIN((area->end - at) / page, BATCH);
		if (!read_exactly(pagemap, at / page * sizeof *entries, entries,
				  count * sizeof *entries)) {
			add_run(splitter, at, area->end);
			break;
		}
		for (size_t i = 0; i < count; i++, at += page)
			if (entries[i] & PAGE_PRESENT_OR_SWAPPED)
				add_run(splitter, at, at + page);
	}
	close_if_open(pagemap);
}

/* Shared pages need not be in this process's tables, so their file is asked, if allowed. */
static void find_shared_runs(struct splitter *splitter, int tid, const struct area *area)
{
	char name[96];
	struct stat status;
	snprintf(name, sizeof name, "/proc/%d/map_files/%" PRIx64 "-%" PRIx64, tid, area->start,
		 area->end);
	int fd = stat(name, &status) == 0 && S_ISREG(status.st_mode)
			 ? open(name, O_RDONLY | O_CLOEXEC)
			 : -1;
	if (fd < 0) {
		add_run(splitter, area->start, area->end);
		return;
	}
	uint64_t shift = area->start - area->offset;
	uint64_t limit = area->end - shift;
	for (uint64_t start = area->offset, end = limit; find_data(fd, &start, &end);
	     start = end, end = limit)
		add_run(splitter, align_down(start, BLOCK_SIZE) + shift,
			align_up(end, BLOCK_SIZE) + shift);
	close(fd);
}

void add_touched_segments(struct core_writer *writer, int tid, const struct area *area)
{
	struct splitter splitter = {
		.writer = writer,
		.current = { .start = area->start,
			     .end = area->end,
			     .permissions = area->permissions,
			     .rest_is_zero = true },
		.gap = MAX(SMALLEST_GAP, (area->end - area->start) / MAX_PIECES),
	};
	if (area->shared)
		find_shared_runs(&splitter, tid, area);
	else if (area->changed && area->end - area->start <= splitter.gap)
		add_run(&splitter, area->start, area->end);
	else if (area->changed)
		find_private_runs(&splitter, tid, area);
	core_writer_segment(writer, &splitter.current);
}
