/* The disassembly of a compilation, with its source positions and the names of its addresses. */
#ifndef REPLAYC_LISTING_H
#define REPLAYC_LISTING_H

#include "replayc/dump/dump.h"
#include "replayc/worker/transcript.h"

struct listing_line {
	uint64_t offset, address;
	size_t size;
	char *text;
	char *target;            /* the name of an address that it mentions, or NULL */
	uint64_t target_address; /* or 0 */
	const struct mark *mark; /* in the transcript's map, or NULL */
	bool patchable;
};

struct listing {
	uint8_t *bytes;
	struct listing_line *lines; /* none if there is no code */
	size_t count;
};

/* Lists the code that a replay emitted. The transcript must outlive the listing. */
struct listing list_replayed_code(struct dump *dump, const struct compilation *compilation,
				  const struct transcript *transcript);

/* Lists the bytes that the dump has where the code was. transcript may be NULL. */
struct listing list_dumped_code(struct dump *dump, const struct compilation *compilation,
				const struct transcript *transcript);

void free_listing(struct listing *listing);

/* An instruction to point at, and why. */
struct pointer {
	uint64_t offset; /* anywhere in it, or NO_OFFSET */
	const char *remark;
};

/* Points at where the crashed thread stands, if its innermost compiled frame is of this code. */
struct pointer point_at_fault(struct dump *dump, const struct compilation *compilation);

/* Amounts of context. A glance leaves it to a backtrace to name the functions. */
#define GLANCE 1
#define WHOLE_LISTING (SIZE_MAX / 2)

/* Prints the instruction pointed at, and up to context others on each side of it. */
void print_listing(const struct listing *listing, struct pointer pointer, size_t context);
json_t *listing_json(const struct listing *listing, struct pointer pointer, size_t context);

#endif
