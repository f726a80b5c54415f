/* The body of a log: its inputs and events, in the order in which they happened. */
#ifndef JITLOG_BODY_H
#define JITLOG_BODY_H

#include "libjitlog/format/bytes.h"
#include "libjitlog/format/schema.h"

/* The most that an item takes, apart from the bytes of a blob or a reason. */
enum {
	ITEM_ROOM = 3 + (JITLOG_MAX_ARGUMENTS + 1) * NUMBER_ROOM
};

/* What an item is coded against. Writing and reading a body change it alike. */
struct coder {
	const struct schema *schema;
	uint64_t *previous; /* by column */
	uint64_t subject;
	uint64_t first_argument;
	uint64_t recent[2]; /* addresses */
	uint64_t patch_offset;
};

enum item_type {
	ITEM_INPUT,
	ITEM_PLACE,
	ITEM_PATCH_SITE,
	ITEM_REASON,
	ITEM_UNKNOWN,
};

struct item {
	enum item_type type;
	union {
		struct jitlog_input input;
		uint64_t place;
		struct jitlog_range patch_site;
		struct span reason;
	};
};

/* previous has room for the schema's columns. */
void jl_coder_start(struct coder *coder, const struct schema *schema, uint64_t *previous,
		    uint64_t subject);

uint8_t *jl_put_input(uint8_t *out, struct coder *coder, const struct jitlog_input *input);
uint8_t *jl_put_patch_site(uint8_t *out, struct coder *coder, struct jitlog_range site);
uint8_t *jl_put_reason(uint8_t *out, struct span reason);

/* A place depends on no other item, nor they on it, so it can be cut out of a body. */
uint8_t *jl_put_place(uint8_t *out, uint64_t address);

void jl_take_item(struct cursor *in, struct coder *coder, struct item *item);

#endif
