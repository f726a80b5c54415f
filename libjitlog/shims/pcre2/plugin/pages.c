/* Maps blank pages over the dump's, but never over the worker's own. */
#include "libjitlog/shims/pcre2/plugin/pages.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Compares a word and wakes nobody: a way to try a read that the worker's sandbox allows. */
static bool is_readable(uint64_t page)
{
	return syscall(SYS_futex, page, FUTEX_CMP_REQUEUE_PRIVATE, 0, 0, page, 0) == 0 ||
	       errno != EFAULT;
}

/* The dump's pages are not readable until they are touched, and this plug-in touches none. */
static bool is_available(struct span span)
{
	if (page_end(span.start + span.size) <= span.start)
		return false;
	for (uint64_t page = page_start(span.start); page < span.start + span.size;
	     page += PAGE_BYTES)
		if (is_readable(page))
			return false;
	return true;
}

static bool map_blank(struct span span, int protection)
{
	uint64_t start = page_start(span.start);

	return mmap((void *)start, page_end(span.start + span.size) - start, protection,
		    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0) != MAP_FAILED;
}

const struct span *borrow_pages(const struct span *spans, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (spans[i].start && !is_available(spans[i]))
			return &spans[i];
	for (size_t i = 0; i < count; i++) {
		if (spans[i].start && !map_blank(spans[i], PROT_READ | PROT_WRITE)) {
			return_pages(spans, i);
			return &spans[i];
		}
	}
	return NULL;
}

void return_pages(const struct span *spans, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (spans[i].start)
			map_blank(spans[i], PROT_NONE);
}
