/* A record: one log or stub in a batch, coded against the record before it. */
#ifndef JITLOG_RECORD_H
#define JITLOG_RECORD_H

#include "libjitlog/format/bytes.h"
#include "libjitlog/format/layout.h"

struct record {
	uint64_t id;
	uint64_t subject;
	struct jitlog_range code; /* the first range */
	uint64_t default_count;
	uint32_t position; /* of its freed bit */
	uint32_t digest;
	int32_t level;
	uint8_t confidence;
	uint8_t dropped; /* enum jitlog_dropped; a stub has no digest, default count or body */
	bool has_code;
	bool is_placed;     /* its first place is not in the body, as it is the code's address */
	struct span name;   /* bytes is NULL if it has none */
	struct span ranges; /* those after the first, as pairs of numbers */
	struct span body;
	struct span body_rest; /* for a writer whose body is in two pieces */
};

/* What the next record is coded against. It starts as zeros. */
struct record_history {
	uint64_t id, subject, code_end;
	uint32_t next_position;
	int32_t level;
};

/* The most that a record can take. */
static inline size_t record_room(const struct record *record)
{
	return 10 * NUMBER_ROOM + record->name.size + record->ranges.size + record->body.size +
	       record->body_rest.size;
}

static inline void make_stub(struct record *record, enum jitlog_dropped why)
{
	record->dropped = why;
	record->is_placed = false;
	record->digest = 0;
	record->default_count = 0;
	record->body = record->body_rest = (struct span){ 0 };
}

uint8_t *jl_put_record(uint8_t *out, struct record_history *history, const struct record *record);

/* Fails the cursor unless ids and positions rise. The record points into the cursor's bytes. */
void jl_take_record(struct cursor *in, struct record_history *history, struct record *record);

#endif
