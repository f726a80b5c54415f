/* The structures that a reader finds in a dump, as jitlog(5) describes them. None has padding. */
#ifndef JITLOG_LAYOUT_H
#define JITLOG_LAYOUT_H

#include "jitlog_reader.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || __SIZEOF_POINTER__ != 8
#error "libjitlog needs a little-endian machine with 64-bit addresses"
#endif

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define ANCHOR_TRAILER "\x89JITEND\n"

/*
 * The directory is in chunks, each twice as large as the one before. They never move, so a chunk is
 * older than its blocks, and a dump that is cut short but has a block tends to have its chunk.
 */
enum {
	FIRST_CHUNK_SIZE = 4,
	MAX_CHUNKS = 20
};

/* Returns the index of a chunk's first entry. */
static inline uint32_t chunk_start(uint32_t chunk)
{
	return (FIRST_CHUNK_SIZE << chunk) - FIRST_CHUNK_SIZE;
}

static inline uint32_t chunk_of(uint32_t index)
{
	return 31 - __builtin_clz(index / FIRST_CHUNK_SIZE + 1);
}

struct anchor_header {
	char marker[JITLOG_MARKER_SIZE];
	uint64_t self;
	uint32_t version, size;
	uint64_t description;
	uint64_t check;       /* of all above; what follows changes */
	uint64_t chunk_count; /* guarded */
	uint64_t last_id;
	uint64_t code_bytes, log_bytes, filtered, evicted, failed;
	uint64_t lost_first, lost_last; /* logs whose freed fixed data left no trace */
	uint64_t chunks[MAX_CHUNKS];
	char trailer[8];
};

enum block_type {
	BLOCK_DESCRIPTION = 1,
	BLOCK_SLOT,
	BLOCK_PROGRESS,
	BLOCK_BATCH,
	BLOCK_COPY,
	BLOCK_TOMBSTONE, /* a copy without its bytes */
	BLOCK_REFERENCE, /* a copy whose bytes lie elsewhere, and may be there only in part */
};

/* Not 0, so that zeroed memory shows as damage. */
enum {
	EMPTY_ENTRY = 1
};

/* All but the address only tells what was lost with a block that cannot be read. */
struct directory_entry {
	uint64_t address;
	uint64_t first_id;
	uint32_t span; /* to the last id, or UINT32_MAX if that is unknown */
	uint16_t log_count;
	uint8_t type;
	uint8_t check;
};

/* It is followed by word_count guarded words, and then by the payload. */
struct block_header {
	uint32_t check; /* of the rest but for state */
	uint8_t type;
	uint8_t deflated;
	uint16_t word_count;
	uint32_t index; /* in the directory */
	uint32_t raw_size;
	uint64_t first_id, last_id; /* last_id is 0 in a batch that may still grow */
	uint64_t state;             /* the payload's size and, in the upper half, its checksum */
};

/* What follows a slot's header, outside its empty payload. */
struct slot_words {
	uint64_t progress; /* a block, or 0 */
	uint64_t tid;
	uint64_t transient_bytes;
};

/* The start of the payload of a copy or a tombstone. */
struct copy_header {
	uint64_t address, size;
	uint64_t serial;
};

/* The payload of a reference. */
struct copy_reference {
	struct copy_header copy;
	uint64_t bytes;
};

enum {
	LOGS_PER_WORD = 32,
	BATCH_WORDS = 8,
	BATCH_LOGS = BATCH_WORDS * LOGS_PER_WORD,
};

_Static_assert(sizeof(struct anchor_header) == 288 && sizeof(struct directory_entry) == 24 &&
		       sizeof(struct block_header) == 40,
	       "the format is fixed");
_Static_assert(FIRST_CHUNK_SIZE << MAX_CHUNKS == JITLOG_MAX_BLOCKS, "the chunks hold all blocks");

static inline uint64_t block_state(uint32_t size, uint32_t checksum)
{
	return (uint64_t)checksum << 32 | size;
}

/* A 32-bit value with its own check, so that one store changes both. */
static inline uint64_t guard(uint32_t value)
{
	return (uint64_t)((value + 1) * 0x9e3779b1U) << 32 | value;
}

static inline bool is_guarded(uint64_t word)
{
	return word == guard((uint32_t)word);
}

static inline bool is_freed(const uint64_t *words, uint32_t position)
{
	return words[position / LOGS_PER_WORD] >> position % LOGS_PER_WORD & 1;
}

#endif
