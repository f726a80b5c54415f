/* Writes a new anchor that has only some of a reader's logs, and nothing else of the process. */
#include <stdlib.h>

#include "libjitlog/format/hash.h"
#include "libjitlog/read/reader.h"

enum {
	BLOCK_ALIGNMENT = 8,
	BATCH_SIZE = 16384,
	NOWHERE = 8 /* an address that no dump has */
};

struct buffer {
	uint8_t *items;
	size_t count, capacity;
};

struct batch {
	struct buffer payload;
	struct record_history history;
	uint64_t first_id;
	uint32_t freed[BATCH_WORDS];
};

struct copier {
	struct jitlog_reader *reader;
	const struct jitlog_excerpt *excerpt;
	struct buffer image;
	VECTOR(struct directory_entry) directory;
	struct batch batch;
	struct fault fault;
};

static bool make_room(struct copier *copier, struct buffer *buffer, size_t size)
{
	while (!copier->fault.status && buffer->capacity - buffer->count <= size)
		if (!jl_grow(&buffer->items, &buffer->capacity, 1))
			copier->fault = OUT_OF_MEMORY;
	return !copier->fault.status;
}

static void append(struct copier *copier, struct buffer *buffer, const void *bytes, size_t size)
{
	if (!make_room(copier, buffer, size))
		return;
	put_bytes(buffer->items + buffer->count, bytes, size);
	buffer->count += size;
}

static uint64_t aligned_end(struct copier *copier)
{
	append(copier, &copier->image, &(uint64_t){ 0 }, -copier->image.count % BLOCK_ALIGNMENT);
	return copier->excerpt->address + copier->image.count;
}

/* Returns the block's address. It has the index that the next entry of the directory will get. */
static uint64_t put_block(struct copier *copier, struct block_header header, const uint32_t *words,
			  struct span payload)
{
	uint64_t address = aligned_end(copier);

	header.index = (uint32_t)copier->directory.count;
	header.check = jl_header_check(&header, copier->excerpt->address);
	header.state = block_state((uint32_t)payload.size,
				   jl_checksum(header.check, payload.bytes, payload.size));
	append(copier, &copier->image, &header, sizeof(header));
	for (size_t i = 0; words && i < header.word_count; i++)
		append(copier, &copier->image, &(uint64_t){ guard(words[i]) }, sizeof(uint64_t));
	append(copier, &copier->image, payload.bytes, payload.size);
	return address;
}

static void list_block(struct copier *copier, uint64_t address, enum block_type type,
		       struct id_range ids, uint64_t log_count)
{
	struct directory_entry entry = {
		.address = address,
		.first_id = ids.first,
		.span = (uint32_t)smaller(ids.last - ids.first, UINT32_MAX),
		.log_count = (uint16_t)log_count,
		.type = type,
	};

	entry.check = jl_entry_check(&entry);
	if (!PUSH(copier->directory, entry))
		copier->fault = OUT_OF_MEMORY;
}

static struct block_header header_for(enum block_type type, struct id_range ids)
{
	return (struct block_header){ .type = type, .first_id = ids.first, .last_id = ids.last };
}

static void append_record(struct copier *copier, struct buffer *buffer,
			  struct record_history *history, const struct record *record)
{
	if (make_room(copier, buffer, record_room(record)))
		buffer->count =
			(size_t)(jl_put_record(buffer->items + buffer->count, history, record) -
				 buffer->items);
}

static void seal_batch(struct copier *copier)
{
	struct batch *batch = &copier->batch;
	struct id_range ids = { batch->first_id, batch->history.id };
	struct block_header header = header_for(BLOCK_BATCH, ids);
	uint32_t count = batch->history.next_position;

	header.word_count = (count + LOGS_PER_WORD - 1) / LOGS_PER_WORD;
	if (count)
		list_block(copier,
			   put_block(copier, header, batch->freed,
				     (struct span){ batch->payload.items, batch->payload.count }),
			   BLOCK_BATCH, ids, count);
	free(batch->payload.items);
	*batch = (struct batch){ 0 };
}

static void add_finished(struct copier *copier, struct record record, bool freed)
{
	struct batch *batch = &copier->batch;

	record.position = batch->history.next_position;
	if (!record.position)
		batch->first_id = record.id;
	batch->freed[record.position / LOGS_PER_WORD] |= (uint32_t)freed
							 << record.position % LOGS_PER_WORD;
	append_record(copier, &batch->payload, &batch->history, &record);
	if (record.position + 1 == BATCH_LOGS || batch->payload.count >= BATCH_SIZE)
		seal_batch(copier);
}

/* Its body follows its record, and it hangs from a slot of its own. */
static void add_in_progress(struct copier *copier, struct record record, int tid)
{
	struct id_range ids = { record.id, record.id }, none = { 0, 0 };
	struct span body = record.body, nothing = { (const uint8_t *)"", 0 };
	struct slot_words slot = { .tid = (uint64_t)tid };
	struct buffer payload = { 0 };

	record.body = nothing;
	append_record(copier, &payload, &(struct record_history){ 0 }, &record);
	append(copier, &payload, body.bytes, body.size);
	slot.progress = put_block(copier, header_for(BLOCK_PROGRESS, ids), NULL,
				  (struct span){ payload.items, payload.count });
	list_block(copier, put_block(copier, header_for(BLOCK_SLOT, none), NULL, nothing),
		   BLOCK_SLOT, none, 0);
	append(copier, &copier->image, &slot, sizeof(slot));
	free(payload.items);
}

static void add_logs(struct copier *copier)
{
	struct jitlog_reader *reader = copier->reader;

	for (size_t i = 0; i < copier->excerpt->id_count && !copier->fault.status; i++) {
		jitlog_reader_seek(reader, copier->excerpt->ids[i]);

		const struct jitlog_entry *entry = jitlog_reader_next(reader);

		if (!entry || entry->id != copier->excerpt->ids[i] ||
		    (i && entry->id <= copier->excerpt->ids[i - 1]))
			copier->fault =
				(struct fault){ JITLOG_ABSENT, "an id is unknown or out of order" };
		else if (entry->state == JITLOG_IN_PROGRESS)
			add_in_progress(copier, *reader->record, entry->tid);
		else
			add_finished(copier, *reader->record, entry->state == JITLOG_FREED);
	}
	seal_batch(copier);
}

static bool serves_excerpt(const struct jitlog_excerpt *excerpt, const struct overlay *overlay)
{
	size_t low = 0, high = excerpt->id_count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (excerpt->ids[middle] < overlay->first_id)
			low = middle + 1;
		else
			high = middle;
	}
	return low < excerpt->id_count && excerpt->ids[low] <= overlay->last_id;
}

/* Tells whether any tenant of an overlay's addresses, past or present, has bytes that go along. */
static bool is_tenanted(const struct copier *copier, const struct overlay *overlay)
{
	const struct jitlog_excerpt *excerpt = copier->excerpt;
	uint64_t size = overlay->end - overlay->start;

	return excerpt->holds(excerpt->context, overlay->start, size) ||
	       (overlay->bytes && excerpt->holds(excerpt->context, overlay->bytes, size));
}

static void add_overlay(struct copier *copier, const struct overlay *overlay)
{
	const struct copy_reference reference = {
		{ overlay->start, overlay->end - overlay->start, overlay->serial }, overlay->bytes
	};
	struct span payload = { (const uint8_t *)&reference,
				overlay->bytes ? sizeof(reference) : sizeof(reference.copy) };
	enum block_type type = overlay->bytes ? BLOCK_REFERENCE : BLOCK_TOMBSTONE;
	struct id_range ids = { overlay->first_id, overlay->last_id };

	list_block(copier, put_block(copier, header_for(type, ids), NULL, payload), type, ids, 0);
}

/* Overlays that overlap stay or go together, or a log could see another tenant than its own. */
static void add_overlays(struct copier *copier)
{
	const struct overlay *overlays = copier->reader->overlays.items;
	size_t count = copier->reader->overlays.count;

	for (size_t first = 0, end = 0; first < count; first = end) {
		bool matters = false;

		do
			matters = matters || is_tenanted(copier, &overlays[end]);
		while (++end < count && overlays[end].start < overlays[end - 1].reach);
		for (size_t i = first; i < end; i++)
			if ((matters || !overlays[i].bytes) &&
			    serves_excerpt(copier->excerpt, &overlays[i]))
				add_overlay(copier, &overlays[i]);
	}
}

/* What was lost stays lost, but none of its bytes go along: they could be anything. */
static void add_losses(struct copier *copier)
{
	static const uint8_t types[] = { [JITLOG_LOST_LOGS] = BLOCK_BATCH,
					 [JITLOG_LOST_PROGRESS] = BLOCK_SLOT,
					 [JITLOG_LOST_COPY] = BLOCK_COPY,
					 [JITLOG_LOST_UNKNOWN] = 0 };

	for (size_t i = 0; i < copier->reader->damage.count; i++) {
		const struct jitlog_damage *damage = &copier->reader->damage.items[i];

		if (copier->excerpt->with_losses || damage->loss == JITLOG_LOST_COPY)
			list_block(copier, NOWHERE, types[damage->loss],
				   (struct id_range){ damage->first_id, damage->last_id },
				   damage->log_count);
	}
}

static void add_directory(struct copier *copier, struct anchor_header *anchor)
{
	const struct directory_entry empty = { .address = EMPTY_ENTRY };
	size_t count = copier->directory.count;
	uint32_t chunks = 0;

	for (; chunks < MAX_CHUNKS && chunk_start(chunks) < count; chunks++) {
		anchor->chunks[chunks] = aligned_end(copier);
		for (size_t i = chunk_start(chunks); i < chunk_start(chunks + 1); i++)
			append(copier, &copier->image,
			       i < count ? &copier->directory.items[i] : &empty, sizeof(empty));
	}
	if (chunk_start(chunks) < count)
		copier->fault = (struct fault){ JITLOG_DAMAGED, "it would have too many blocks" };
	anchor->chunk_count = guard(chunks);
}

static struct anchor_header start_anchor(const struct jitlog_reader *reader, uint64_t address)
{
	const struct jitlog_info *info = &reader->description.info;
	struct anchor_header anchor = {
		.self = address,
		.version = JITLOG_FORMAT_VERSION,
		.size = sizeof(anchor),
		.last_id = info->compilations,
		.code_bytes = info->code_bytes,
		.log_bytes = info->log_bytes,
		.filtered = info->filtered,
		.evicted = info->evicted,
		.failed = info->failed,
		.lost_first = reader->lost.first,
		.lost_last = reader->lost.last,
	};

	memcpy(anchor.marker, JITLOG_MARKER, sizeof(anchor.marker));
	memcpy(anchor.trailer, ANCHOR_TRAILER, sizeof(anchor.trailer));
	return anchor;
}

void *jitlog_reader_excerpt(struct jitlog_reader *reader, const struct jitlog_excerpt *excerpt,
			    size_t *size, struct jitlog_error *error)
{
	struct copier copier = { .reader = reader, .excerpt = excerpt };
	struct anchor_header anchor = start_anchor(reader, excerpt->address);

	append(&copier, &copier.image, &anchor, sizeof(anchor));
	anchor.description =
		put_block(&copier, (struct block_header){ .type = BLOCK_DESCRIPTION }, NULL,
			  (struct span){ reader->description_payload, reader->description_size });
	add_logs(&copier);
	add_overlays(&copier);
	add_losses(&copier);
	add_directory(&copier, &anchor);
	free(copier.directory.items);
	if (copier.fault.status) {
		free(copier.image.items);
		jl_fail(error, copier.fault.status, "the logs cannot be copied: %s",
			copier.fault.reason);
		return NULL;
	}
	anchor.check = jl_anchor_check(&anchor);
	*size = copier.image.count;
	return memcpy(copier.image.items, &anchor, sizeof(anchor));
}
