/* The life of one log: from its beginning, through the code that it reports, into a batch. */
#include <stdlib.h>
#include <time.h>

#include "libjitlog/record/recorder.h"

enum {
	FIRST_ROOM = 1024,
	LARGEST_SPARE_LOG = 32 << 10,
	RANGE_ROOM = 2 * NUMBER_ROOM
};

static uint64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

static struct span text_span(const char *text)
{
	return (struct span){ (const uint8_t *)text,
			      text ? strnlen(text, JITLOG_MAX_TEXT - 1) : 0 };
}

static void count_transient(struct jitlog *log, uint64_t bytes)
{
	struct slot_words *words = words_of(log->slot);

	PUBLISH(words->transient_bytes, words->transient_bytes + bytes);
}

void *jl_log_allocate(struct jitlog *log, size_t size)
{
	struct snapshot *snapshot =
		size && size < JITLOG_MAX_BLOCK_SIZE ? malloc(sizeof(*snapshot) + size) : NULL;

	if (!snapshot) {
		log->failed = true;
		return NULL;
	}
	snapshot->next = log->snapshots;
	log->snapshots = snapshot;
	count_transient(log, sizeof(*snapshot) + size);
	return snapshot->bytes;
}

static void free_progress(const struct jitlog *log, struct block *progress)
{
	if (progress != log->first_progress)
		free(progress);
}

static __attribute__((noinline)) bool grow_progress(struct jitlog *log, size_t extra)
{
	size_t capacity = 2 * (size_t)log->progress.size + extra + FIRST_ROOM;
	struct stream old = log->progress;

	if (extra >= JITLOG_MAX_BLOCK_SIZE || !jl_stream_move(&log->progress, capacity))
		return false;
	count_transient(log, capacity - old.capacity);
	PUBLISH(words_of(log->slot)->progress, (uintptr_t)&log->progress.block->header);
	free_progress(log, old.block);
	return true;
}

uint8_t *jl_log_reserve(struct jitlog *log, size_t extra)
{
	size_t room = stream_room(&log->progress);

	if (log->failed || ++log->item_count >= JITLOG_MAX_LOG_ITEMS ||
	    ((room < ITEM_ROOM || room - ITEM_ROOM < extra) && !grow_progress(log, extra))) {
		log->failed = true;
		return NULL;
	}
	return stream_end(&log->progress);
}

/* A log in progress is a record without code, which its growing body follows. */
static void start_progress(struct jitlog *log, size_t capacity)
{
	struct block_header header = { .type = BLOCK_PROGRESS,
				       .index = log->slot->block->header.index,
				       .first_id = log->record.id };
	struct record_history history = { 0 };

	jl_stream_start(log->anchor, &log->progress, log->first_progress, header, capacity);

	uint8_t *name = stream_end(&log->progress) + capacity;

	if (log->record.name.bytes) {
		put_bytes(name, log->record.name.bytes, log->record.name.size);
		log->record.name.bytes = name;
	}
	stream_publish(&log->progress,
		       jl_put_record(stream_end(&log->progress), &history, &log->record));
	log->body_start = log->progress.size;
	PUBLISH(words_of(log->slot)->progress, (uintptr_t)&log->first_progress->header);
}

/* Takes the slot's spare memory if that is large enough, and then sets size to what it has. */
static struct jitlog *allocate_log(struct jitlog_anchor *anchor, struct slot *slot, size_t *size)
{
	struct jitlog *spare = slot->spare;

	if (spare && slot->spare_size >= *size) {
		*size = slot->spare_size;
		return spare;
	}
	slot->spare = NULL;
	if (spare)
		TALLY(anchor->header.log_bytes, 0 - jl_cost(spare));
	free(spare);
	return malloc(*size);
}

static void release_log(struct jitlog *log)
{
	struct slot *slot = log->slot;

	if (log == slot->spare)
		return;
	if (!is_busy(log->anchor) || log->size > LARGEST_SPARE_LOG) {
		free(log);
		return;
	}
	TALLY(log->anchor->header.log_bytes, jl_cost(log));
	slot->spare_size = log->size;
	slot->spare = log;
}

/* One allocation holds the log, its coder's columns, its first block in progress and its name. */
static struct jitlog *make_log(struct jitlog_anchor *anchor, struct slot *slot,
			       const struct record *record)
{
	const struct schema *schema = &anchor->recorder->schema;
	size_t block_at =
		(sizeof(struct jitlog) + schema->column_count * sizeof(uint64_t) + 15) & ~15UL;
	size_t capacity = record_room(record) + FIRST_ROOM;
	size_t size = block_at + sizeof(struct block) + capacity + record->name.size;
	struct jitlog *log = allocate_log(anchor, slot, &size);

	if (!log)
		return NULL;
	memset(log, 0, offsetof(struct jitlog, cache));
	log->anchor = anchor;
	log->slot = slot;
	log->size = size;
	log->record = *record;
	log->first_progress = (struct block *)((char *)log + block_at);
	jl_coder_start(&log->coder, schema, (uint64_t *)(log + 1), record->subject);
	jl_cache_start(&log->cache, slot->most_inputs);
	count_transient(log, log == slot->spare ? 0 : size);
	start_progress(log, capacity);
	return log;
}

struct jitlog *jitlog_begin(struct jitlog_anchor *anchor, const void *subject, int level,
			    const char *name)
{
	if (!anchor || anchor->recorder->disabled)
		return NULL;

	/* The id is drawn with the slot in hand, so that ids rise within each batch. */
	struct slot *slot = jl_slot_take(anchor);
	struct record record = {
		.id = __atomic_add_fetch(&anchor->header.last_id, 1, __ATOMIC_SEQ_CST),
		.subject = (uintptr_t)subject,
		.level = anchor->recorder->omits_level ? 0 : level,
		.name = text_span(name),
	};
	struct jitlog *log = slot ? make_log(anchor, slot, &record) : NULL;

	if (!log) {
		if (slot)
			jl_slot_release(slot);
		TALLY(anchor->header.failed, 1);
	} else if (anchor->recorder->confidence) {
		log->start_time = now();
	}
	return log;
}

uint64_t jitlog_placed_(struct jitlog *log, uint64_t address)
{
	uint8_t *out = log ? jl_log_reserve(log, 0) : NULL;

	if (!out)
		return address;

	uint32_t start = log->progress.size;

	jl_note_first(log->anchor, CODE_COLUMN, address);
	stream_publish(&log->progress, jl_put_place(out, address));
	if (!log->place_end) {
		log->first_place = address;
		log->place_start = start;
		log->place_end = log->progress.size;
	}
	return address;
}

static void add_range(struct jitlog *log, uint64_t address, size_t size)
{
	struct span *ranges = &log->record.ranges;

	if (++log->item_count >= JITLOG_MAX_LOG_ITEMS) {
		log->failed = true;
		return;
	}
	if (ranges->size + RANGE_ROOM > log->range_capacity) {
		size_t capacity = 2 * (ranges->size + RANGE_ROOM);
		uint8_t *grown = jl_log_allocate(log, capacity);

		if (!grown)
			return;
		put_bytes(grown, ranges->bytes, ranges->size);
		ranges->bytes = grown;
		log->range_capacity = capacity;
	}

	uint8_t *out = (uint8_t *)ranges->bytes + ranges->size;

	out = put_number(put_number(out, zigzag(address - log->record.code.start)), size);
	ranges->size = (size_t)(out - ranges->bytes);
}

void jitlog_emit(struct jitlog *log, uint64_t address, const void *bytes, size_t size)
{
	if (!log || !size)
		return;
	if (log->record.has_code)
		add_range(log, address, size);
	else
		log->record.code = (struct jitlog_range){ address, size };
	log->record.has_code = true;
	log->record.digest = jl_checksum(log->record.digest, bytes, size);
	log->code_size += size;
}

void jitlog_patch_site(struct jitlog *log, uint64_t offset, uint64_t size)
{
	uint8_t *out = log && size ? jl_log_reserve(log, 0) : NULL;

	if (!out)
		return;
	jl_note_first(log->anchor, PATCH_COLUMN, size);
	stream_publish(&log->progress,
		       jl_put_patch_site(out, &log->coder, (struct jitlog_range){ offset, size }));
}

void jitlog_give_up(struct jitlog *log, const char *reason)
{
	if (!log || log->gave_up)
		return;

	struct span text = text_span(reason);
	uint8_t *out = reason ? jl_log_reserve(log, text.size) : NULL;

	log->gave_up = true;
	if (out)
		stream_publish(&log->progress, jl_put_reason(out, text));
}

void jitlog_complexity(struct jitlog *log, uint64_t complexity)
{
	if (log)
		log->complexity = complexity;
}

static uint8_t ask_confidence(const struct jitlog *log)
{
	const struct recorder *recorder = log->anchor->recorder;

	if (!recorder->confidence)
		return 0;

	struct jitlog_facts facts = { .size = sizeof(facts),
				      .subject = (const void *)(uintptr_t)log->record.subject,
				      .level = log->record.level,
				      .code_size = log->code_size,
				      .complexity = log->complexity,
				      .nanoseconds = now() - log->start_time };
	unsigned confidence = recorder->confidence(recorder->context, &facts);

	return confidence < JITLOG_MAX_CONFIDENCE ? (uint8_t)confidence : JITLOG_MAX_CONFIDENCE;
}

/* Leaves out the first place where it is the code's address, which the record has anyway. */
static void attach_body(struct jitlog *log)
{
	struct record *record = &log->record;
	const uint8_t *payload = payload_of(log->progress.block);

	record->is_placed =
		record->has_code && log->place_end && log->first_place == record->code.start;

	uint32_t cut = record->is_placed ? log->place_start : log->progress.size;
	uint32_t resume = record->is_placed ? log->place_end : log->progress.size;

	record->body = (struct span){ payload + log->body_start, cut - log->body_start };
	record->body_rest = (struct span){ payload + resume, log->progress.size - resume };
}

static void complete_record(struct jitlog *log)
{
	struct record *record = &log->record;
	unsigned filter_from = log->anchor->recorder->filter_from;

	if (log->gave_up) {
		record->has_code = false;
		record->ranges.size = 0;
		log->code_size = 0;
	}
	record->confidence = ask_confidence(log);
	if (filter_from && record->confidence >= filter_from)
		make_stub(record, JITLOG_FILTERED);
	else if (log->failed || !jl_block_is_whole(log->anchor, log->progress.block))
		make_stub(record, JITLOG_FAILED);
	else
		attach_body(log);
}

static uint64_t publish_record(struct jitlog *log)
{
	struct anchor_header *header = &log->anchor->header;
	struct record *record = &log->record;
	uint64_t ticket = 0;

	if (!record->dropped) {
		ticket = jl_batch_append(log->anchor, log->slot, record);
		if (!ticket)
			make_stub(record, JITLOG_FAILED);
	}
	if (record->dropped && record->has_code)
		ticket = jl_batch_append(log->anchor, log->slot, record);
	if (record->dropped)
		TALLY(*(record->dropped == JITLOG_FILTERED ? &header->filtered : &header->failed),
		      1);
	TALLY(header->code_bytes, log->code_size);
	return record->has_code ? ticket : 0;
}

uint64_t jitlog_end(struct jitlog *log)
{
	if (!log)
		return 0;
	complete_record(log);

	struct jitlog_anchor *anchor = log->anchor;
	struct slot *slot = log->slot;
	uint64_t ticket = publish_record(log);

	PUBLISH(words_of(slot)->progress, 0);
	for (struct snapshot *snapshot = log->snapshots, *next; snapshot; snapshot = next) {
		next = snapshot->next;
		free(snapshot);
	}
	free_progress(log, log->progress.block);
	if (log->cache.count > slot->most_inputs)
		slot->most_inputs = log->cache.count;
	jl_cache_free(&log->cache);
	release_log(log);
	jl_slot_release(slot);
	jl_keep_budget(anchor);
	return ticket;
}
