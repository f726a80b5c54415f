/* Lends the plug-in blank memory at addresses of the dumped process, which may have freed it. */
#ifndef SHIM_PCRE2_PAGES_H
#define SHIM_PCRE2_PAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PAGE_BYTES UINT64_C(4096)

/* One that starts at 0 is passed over. Several may share a page. */
struct span {
	uint64_t start, size;
};

/* Returns NULL, or a span that the worker needs for itself or cannot map. */
const struct span *borrow_pages(const struct span *spans, size_t count);

/* Leaves the pages reserved, as the worker keeps those of the dump. */
void return_pages(const struct span *spans, size_t count);

static inline uint64_t page_start(uint64_t address)
{
	return address & ~(PAGE_BYTES - 1);
}

static inline uint64_t page_end(uint64_t address)
{
	return page_start(address + PAGE_BYTES - 1);
}

#endif
