/* The reader's own state: what it found in the directory, and where it stands among the logs. */
#ifndef JITLOG_READ_READER_H
#define JITLOG_READ_READER_H

#include "libjitlog/format/body.h"
#include "libjitlog/format/description.h"
#include "libjitlog/format/record.h"

#define VECTOR(type)                                                                               \
	struct {                                                                                   \
		type *items;                                                                       \
		size_t count, capacity;                                                            \
	}

/* Adds an item, and yields whether there was memory for it. */
#define PUSH(vector, ...)                                                                          \
	(((vector).count < (vector).capacity ||                                                    \
	  jl_grow(&(vector).items, &(vector).capacity, sizeof(*(vector).items))) &&                \
	 ((vector).items[(vector).count++] = (__VA_ARGS__), true))

/* A whole batch, or a log in progress. */
struct source {
	uint64_t address; /* of its header */
	uint64_t first_id, last_id;
	int tid;
	bool in_progress;
	bool is_loaded;
	bool is_reported; /* as damage */
};

/* A source that is being read. */
struct loaded {
	struct source *source;
	uint8_t *memory;
	struct span raw;
	struct cursor cursor;
	struct record_history history;
	struct record record; /* the last one taken; its id is 0 before the first */
	uint64_t words[BATCH_WORDS];
	uint32_t word_count;
};

/* Fixed data that was freed. */
struct overlay {
	uint64_t start, end;
	uint64_t first_id, last_id, serial;
	uint64_t bytes; /* where the copy is, or 0 if it was evicted */
	uint64_t reach; /* the highest end of this and all before it */
	size_t group;   /* the first overlay with the same start and end */
};

struct id_range {
	uint64_t first, last;
};

struct jitlog_reader {
	jitlog_read_function *read;
	void *context;
	jitlog_watch_function *watch; /* or NULL */
	void *watch_context;
	uint8_t *description_payload;
	size_t description_size;
	struct description description;
	uint64_t total_size;
	VECTOR(struct jitlog_damage) damage;
	VECTOR(struct source) sources;   /* by first id */
	VECTOR(struct overlay) overlays; /* by place, and then by age */
	VECTOR(struct id_range) served;  /* the ids that have overlays, in rising, separate runs */
	/* Logs whose freed data left no trace, left only tombstones, or may be damaged. */
	struct id_range lost, buried, doubted;

	VECTOR(struct loaded) loaded;
	size_t loaded_size;
	size_t next_source;
	uint64_t next_id;

	struct jitlog_entry entry;
	const struct record *record; /* that it was made from */
	VECTOR(struct jitlog_range) ranges, patch_sites;
	VECTOR(struct jitlog_input) inputs;
	VECTOR(uint64_t) places;
	uint64_t *columns;
	char name[JITLOG_MAX_TEXT], reason[JITLOG_MAX_TEXT];
};

/* A run of addresses that one log finds in one place. */
struct location {
	uint64_t address; /* where the first byte is in the dump */
	uint64_t size;
	bool is_gone;
};

static inline bool has_id(struct id_range range, uint64_t id)
{
	return range.first <= id && id <= range.last;
}

static inline uint64_t smaller(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

/* reader.c */

/* Makes more room for a vector, given the address of its items. */
bool jl_grow(void *items, size_t *capacity, size_t item_size);

/* Fills in an error, which may be NULL, and returns false. */
bool jl_fail(struct jitlog_error *error, enum jitlog_status status, const char *format, ...)
	JITLOG_PRINTF_(3);

/* survey.c */

/* Why a block cannot be used. */
struct fault {
	enum jitlog_status status;
	const char *reason;
};

#define NO_FAULT ((struct fault){ JITLOG_OK, NULL })
#define OUT_OF_MEMORY ((struct fault){ JITLOG_NO_MEMORY, "there is no memory to read it" })

struct fault jl_read_header(struct jitlog_reader *reader, uint64_t address,
			    struct block_header *header);

/* Checks a block's words and payload, and copies them where words and payload are not NULL. */
struct fault jl_read_contents(struct jitlog_reader *reader, uint64_t address,
			      const struct block_header *header, uint64_t *words, uint8_t *payload);

/* Sorts all blocks of the directory into sources, overlays and damage. Fails without memory. */
bool jl_survey(struct jitlog_reader *reader, const struct anchor_header *anchor);

/* entries.c */

void jl_unload_all(struct jitlog_reader *reader);

/* decode.c */

/* Makes the reader's entry from a record. */
struct fault jl_decode_entry(struct jitlog_reader *reader, const struct record *record);

/* overlays.c */

/* Fails without memory. */
bool jl_index_overlays(struct jitlog_reader *reader);
bool jl_has_overlays(const struct jitlog_reader *reader, uint64_t id);

/* Says where the log with this id finds the fixed data at an address. The size is not 0. */
struct location jl_locate(const struct jitlog_reader *reader, uint64_t id, uint64_t address);

/* Tells the watcher, if there is one, where the log with this id found some fixed data. */
void jl_tell_watcher(const struct jitlog_reader *reader, uint64_t id, uint64_t address,
		     size_t size);

/* Copies fixed data as the log with this id saw it. */
bool jl_read_fixed(const struct jitlog_reader *reader, uint64_t id, uint64_t address, void *out,
		   size_t size);

/* Copies a string likewise, cut to size. */
bool jl_read_fixed_string(const struct jitlog_reader *reader, uint64_t id, uint64_t address,
			  char *out, size_t size);

#endif
