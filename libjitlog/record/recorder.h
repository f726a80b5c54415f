/*
 * The recorder's own state, around the parts that a reader sees.
 *
 * A dump may be taken between any two instructions, so whatever a reader can reach changes by one
 * store, after all that the store makes reachable is written. The anchor's lock guards the
 * directory, the description and the freed bits. A slot's open batch grows without it.
 */
#ifndef JITLOG_RECORDER_H
#define JITLOG_RECORDER_H

#include <pthread.h>

#include "libjitlog/format/body.h"
#include "libjitlog/format/cache.h"
#include "libjitlog/format/hash.h"
#include "libjitlog/format/record.h"

#define PUBLISH(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELEASE)
#define OBSERVE(place) __atomic_load_n(&(place), __ATOMIC_ACQUIRE)
#define TALLY(counter, amount) __atomic_fetch_add(&(counter), amount, __ATOMIC_RELAXED)

struct block {
	uint32_t capacity; /* of the payload */
	uint32_t serial;   /* tells a batch from those that had its place in the directory */
	uint16_t log_count;
	bool is_open;  /* a slot appends to it */
	bool has_dead; /* logs whose code is freed, or that have none */
	uint8_t trust; /* one more than the highest confidence of its whole logs, or 0 */
	_Alignas(16) struct block_header header;
	uint64_t words[];
};

/* Appends to a block. It never reads the block's state back, which a stray write could have hit. */
struct stream {
	struct block *block;
	uint32_t size, capacity, checksum;
};

/* What one compilation at a time works with, so that compiler threads need not meet. */
struct slot {
	struct slot *next;
	uint64_t taken; /* 0, or at most the id of its log */
	struct block *block;
	struct stream batch; /* its block is NULL until a log needs it */
	struct record_history history;
	uint32_t batch_index;
	uint32_t most_inputs; /* of any of its logs */
	struct jitlog *spare; /* the memory of its last log, or NULL */
	size_t spare_size;
};

struct recorder {
	pthread_mutex_t lock;
	struct schema schema;
	struct stream description;
	uint32_t capacity, first_free; /* of the directory */
	uint32_t batch_serial;
	struct slot *slots;
	uint64_t copy_serial;
	uint64_t tombstone_bytes;
	uint64_t budget;
	enum jitlog_compression compression;
	unsigned filter_from;
	unsigned (*confidence)(void *context, const struct jitlog_facts *facts);
	void *context;
	bool omits_level, disabled;
	bool checks; /* its last kind is that of the checking mode */
};

struct jitlog_anchor {
	struct anchor_header header;
	struct recorder *recorder; /* NULL while this anchor is unused */
};

struct snapshot {
	struct snapshot *next;
	_Alignas(16) uint8_t bytes[];
};

struct jitlog {
	struct jitlog_anchor *anchor;
	struct slot *slot;
	struct record record;
	struct stream progress;
	struct block *first_progress; /* which is part of this allocation */
	struct coder coder;
	uint32_t body_start, item_count;
	uint32_t place_start, place_end; /* of the first place in the body */
	uint64_t first_place;
	uint64_t code_size, complexity, start_time;
	size_t size, range_capacity;
	bool failed, gave_up;
	struct snapshot *snapshots;
	struct cache cache;
};

static inline uint8_t *payload_of(struct block *block)
{
	return (uint8_t *)(block->words + block->header.word_count);
}

static inline struct slot_words *words_of(const struct slot *slot)
{
	return (struct slot_words *)slot->block->words;
}

static inline uint8_t *stream_end(const struct stream *stream)
{
	return payload_of(stream->block) + stream->size;
}

static inline size_t stream_room(const struct stream *stream)
{
	return stream->capacity - stream->size;
}

/* Publishes what was written from stream_end() to end. */
static inline void stream_publish(struct stream *stream, const uint8_t *end)
{
	const uint8_t *start = stream_end(stream);

	stream->checksum = jl_checksum(stream->checksum, start, (size_t)(end - start));
	stream->size += (uint32_t)(end - start);
	PUBLISH(stream->block->header.state, block_state(stream->size, stream->checksum));
}

/* Whether some 30 KB a thread, which save calls of malloc(), are little beside code and budget. */
static inline bool is_busy(const struct jitlog_anchor *anchor)
{
	return OBSERVE(anchor->header.code_bytes) >= 4 << 20 &&
	       anchor->recorder->budget >= 16 << 20;
}

/* blocks.c */

/* Returns what an allocation really takes. */
uint64_t jl_cost(void *memory);

/* Makes an empty block in memory of the right size, and starts a stream on it. */
void jl_stream_start(const struct jitlog_anchor *anchor, struct stream *stream, struct block *block,
		     struct block_header header, size_t capacity);

/* The same in new memory. The stream's block is NULL if that fails. */
bool jl_stream_new(const struct jitlog_anchor *anchor, struct stream *stream,
		   struct block_header header, size_t capacity);

/* Moves a stream to a copy of its block with another capacity. The caller frees the old one. */
bool jl_stream_move(struct stream *stream, size_t capacity);

/* Return whether a block's header, or all of it, is as its checksums say. */
bool jl_header_is_whole(const struct jitlog_anchor *anchor, const struct block *block);
bool jl_block_is_whole(const struct jitlog_anchor *anchor, struct block *block);

/* The next three need the lock. This one finds a free index, which stays free until it is set. */
bool jl_directory_find(struct jitlog_anchor *anchor, uint32_t *index);

/* Returns the block at an index, or NULL. */
struct block *jl_directory_get(const struct jitlog_anchor *anchor, uint32_t index);

/* Publishes a block, or NULL, at an index, and frees the one that was there. */
void jl_directory_set(struct jitlog_anchor *anchor, uint32_t index, struct block *block);

/* slots.c */

/* Takes a free or new slot for the calling thread, or returns NULL. */
struct slot *jl_slot_take(struct jitlog_anchor *anchor);
void jl_slot_release(struct slot *slot);

/* With the lock, takes their open batches from idle slots, so that they can be evicted. */
void jl_slots_close_idle(struct jitlog_anchor *anchor);

/* In a forked child, call the first for each anchor, and then the second. */
void jl_slots_after_fork(struct jitlog_anchor *anchor);
void jl_thread_after_fork(void);

/* batches.c */

/* Adds a record to the slot's batch. Returns its ticket, or 0 for lack of memory. */
uint64_t jl_batch_append(struct jitlog_anchor *anchor, struct slot *slot, struct record *record);

/* Returns a finished batch of raw records, packed if that pays, to stand in for old; or NULL. */
struct block *jl_batch_make(const struct jitlog_anchor *anchor, const struct block *old,
			    struct span raw, const struct record_history *history);

/* With the lock, puts such a batch in the place of old, whose freed bits it takes over. */
void jl_batch_replace(struct jitlog_anchor *anchor, struct block *old, struct block *batch);

/* Counts a record in what eviction knows of its batch. */
void jl_batch_count(struct block *batch, const struct record *record);

/* copies.c; both need the lock */

/* Puts a tombstone in the place of a copy, or forgets it if tombstones take too much. */
void jl_copy_evict(struct jitlog_anchor *anchor, struct block *copy);

/* Removes a copy or tombstone, and with it the logs that may need it. */
void jl_copy_forget(struct jitlog_anchor *anchor, struct block *copy);

/* checks.c */

/*
 * In a program that was built to check, gives a description one more kind, in a copy of its kinds
 * for the caller to free. Otherwise the copy is NULL. Fails without memory.
 */
bool jl_add_check_kind(struct jitlog_compiler *compiler, struct jitlog_kind **copy);

/* budget.c */

/* Evicts until the anchor is within its budget, as far as it can. Takes the lock if it must. */
void jl_keep_budget(struct jitlog_anchor *anchor);

/* notes.c */

/* Notes the addresses in the first stored input of a kind, to which later ones will be near. */
void jl_note_bases(struct jitlog_anchor *anchor, const struct jitlog_input *input);

/* Notes the first value that is not 0 in a column of no kind. */
void jl_note_first(struct jitlog_anchor *anchor, uint32_t column, uint64_t value);

/* Returns how many notes the description can come to have. */
size_t jl_note_limit(const struct schema *schema);

/* log.c */

/* Returns where an item with extra bytes can be written, or NULL if the log has failed. */
uint8_t *jl_log_reserve(struct jitlog *log, size_t extra);

/* Returns memory that lasts until the log ends, or fails the log and returns NULL. */
void *jl_log_allocate(struct jitlog *log, size_t size);

#endif
