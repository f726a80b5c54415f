/*
 * The dump's memory, as the worker has it: readable by copying, and where the worker's own memory
 * is not in the way, also at its original addresses. There is one, as a signal handler serves it.
 */
#ifndef REPLAYC_MEMORY_H
#define REPLAYC_MEMORY_H

#include <libcore.h>

/* Takes the dump's ranges, sorted by address. They and their descriptors must stay. */
void memory_start(const struct core_range *ranges, size_t count);

/* Returns the range that holds an address, or NULL if the process had no such memory. */
const struct core_range *memory_range_at(uint64_t address);

/* Copies from the dump. On failure, *missing is the first address that it could not read. */
bool memory_read(uint64_t address, void *out, size_t size, uint64_t *missing);

/* Leaves these pages to the plug-in. Returns false if they are no whole pages, or too many. */
bool memory_claim(uint64_t start, uint64_t end);

enum reservation {
	RESERVED,
	RESERVATION_COLLIDES,   /* with the worker's own memory: another layout may do */
	RESERVATION_IMPOSSIBLE, /* this machine has no such addresses, or not so many */
};

/*
 * Makes the dump's addresses inaccessible, as many as it can, so that the worker's own memory stays
 * off them and each first access faults.
 */
enum reservation memory_reserve(void);

/* Tells whether pages can stand for the ranges, which they cannot if most are parts of pages. */
bool memory_fits_pages(void);

/*
 * Serves a fault on a reserved address: maps the memory there, privately and never executable, or
 * at the second fault lets it be written. Returns false if the dump lacks any of the page.
 */
bool memory_serve_fault(uint64_t address);

/* Forgets all that was written to the dump's memory. */
void memory_undo_writes(void);

/*
 * For a debugger: puts all of the dump in its reserved place now, with zeros for what it lacks of a
 * page. Returns whether a compiler may read it there: all is placed, and no such zeros are.
 */
bool memory_map_all(void);

#endif
