/* Writes and reads records. Flags say which members differ from what the history predicts. */
#include "libjitlog/format/record.h"

/* The first seven bits, and so one byte, are enough for most records. */
enum flag {
	CONFIDENCE = JITLOG_MAX_CONFIDENCE, /* a mask */
	NEW_LEVEL = 1 << 4,
	SKIPS_IDS = 1 << 5,
	CODE_ELSEWHERE = 1 << 6,
	HAS_NO_CODE = 1 << 7,
	IS_NOT_PLACED = 1 << 8,
	HAS_NAME = 1 << 9,
	HAS_RANGES = 1 << 10,
	SKIPS_POSITIONS = 1 << 11,
	DROPPED_SHIFT = 12, /* two bits */
	ALL_FLAGS = (1 << 14) - 1,
};

enum {
	CODE_ALIGNMENT = 16
};

static uint64_t next_code(const struct record_history *history)
{
	return (history->code_end + CODE_ALIGNMENT - 1) / CODE_ALIGNMENT * CODE_ALIGNMENT;
}

static void remember(struct record_history *history, const struct record *record)
{
	history->id = record->id;
	history->subject = record->subject;
	history->next_position = record->position + 1;
	history->level = record->level;
	if (record->has_code)
		history->code_end = record->code.start + record->code.size;
}

static unsigned flags_of(const struct record_history *history, const struct record *record)
{
	return record->confidence | !record->has_code * HAS_NO_CODE |
	       !record->is_placed * IS_NOT_PLACED |
	       (record->has_code && record->code.start != next_code(history)) * CODE_ELSEWHERE |
	       (record->id != history->id + 1) * SKIPS_IDS |
	       (record->level != history->level) * NEW_LEVEL |
	       (record->name.bytes != NULL) * HAS_NAME | record->dropped << DROPPED_SHIFT |
	       (record->ranges.size != 0) * HAS_RANGES |
	       (record->position != history->next_position) * SKIPS_POSITIONS;
}

uint8_t *jl_put_record(uint8_t *out, struct record_history *history, const struct record *record)
{
	unsigned flags = flags_of(history, record);

	out = put_number(out, flags);
	if (flags & SKIPS_IDS)
		out = put_number(out, record->id - history->id - 1);
	if (flags & SKIPS_POSITIONS)
		out = put_number(out, record->position - history->next_position);
	if (flags & NEW_LEVEL)
		out = put_number(out, zigzag((uint64_t)(int64_t)record->level));
	out = put_distance(out, 0, record->subject - history->subject);
	if (flags & CODE_ELSEWHERE)
		out = put_distance(out, 0, record->code.start - next_code(history));
	if (record->has_code)
		out = put_number(out, record->code.size);
	if (flags & HAS_NAME)
		out = put_sized(out, record->name.bytes, record->name.size);
	if (flags & HAS_RANGES)
		out = put_sized(out, record->ranges.bytes, record->ranges.size);
	remember(history, record);
	if (record->dropped)
		return out;
	if (record->has_code)
		out = put_bytes(out, &record->digest, sizeof(record->digest));
	out = put_number(out, record->default_count);
	out = put_number(out, record->body.size + record->body_rest.size);
	out = put_bytes(out, record->body.bytes, record->body.size);
	return put_bytes(out, record->body_rest.bytes, record->body_rest.size);
}

static void take_identity(struct cursor *in, const struct record_history *history, unsigned flags,
			  struct record *record)
{
	unsigned base;

	record->id = history->id + 1 + (flags & SKIPS_IDS ? take_number(in) : 0);
	record->position = history->next_position;
	if (flags & SKIPS_POSITIONS)
		record->position += take_at_most(in, BATCH_LOGS);
	cursor_require(in, record->id > history->id && record->id < UINT64_MAX &&
				   record->position < BATCH_LOGS);
	record->level = flags & NEW_LEVEL ? (int32_t)unzigzag(take_number(in)) : history->level;
	record->subject = history->subject + take_distance(in, &base);
	if (record->has_code)
		record->code.start = next_code(history);
	if (flags & CODE_ELSEWHERE)
		record->code.start += take_distance(in, &base);
}

void jl_take_record(struct cursor *in, struct record_history *history, struct record *record)
{
	unsigned flags = (unsigned)take_at_most(in, ALL_FLAGS);

	*record = (struct record){ .confidence = flags & CONFIDENCE,
				   .has_code = !(flags & HAS_NO_CODE),
				   .is_placed = !(flags & IS_NOT_PLACED),
				   .dropped = flags >> DROPPED_SHIFT & 3 };
	cursor_require(in, record->has_code || (!record->is_placed &&
						!(flags & (CODE_ELSEWHERE | HAS_RANGES))));
	take_identity(in, history, flags, record);
	if (record->has_code)
		record->code.size = take_number(in);
	if (flags & HAS_NAME)
		record->name = take_sized(in);
	if (flags & HAS_RANGES)
		record->ranges = take_sized(in);
	remember(history, record);
	if (record->dropped)
		return;
	if (record->has_code) {
		struct span digest = take_bytes(in, sizeof(record->digest));

		put_bytes((uint8_t *)&record->digest, digest.bytes, digest.size);
	}
	record->default_count = take_number(in);
	record->body = take_sized(in);
}
