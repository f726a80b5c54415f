/* The state of a replay. A plug-in's struct jitlog is this, and it sees only the table. */
#ifndef JITLOG_REPLAYER_H
#define JITLOG_REPLAYER_H

#include <setjmp.h>

#include "libjitlog/format/cache.h"
#include "libjitlog/read/reader.h"

/* What one of the plug-in's kinds gives when the log lacks the input. */
struct fallback {
	uint64_t value;
	bool is_setting;
};

struct chunk {
	struct chunk *next;
	size_t used, size;
	_Alignas(16) uint8_t bytes[];
};

/* Addresses of the dumped process that were last found side by side in this one. */
struct window {
	uint64_t start, size;
	const uint8_t *bytes;
};

enum {
	WINDOWS = 4,
	NO_KIND = UINT16_MAX
};

struct jitlog_replayer {
	struct jitlog_table_ table;
	struct jitlog_reader *reader;
	const struct jitlog_plugin *plugin;
	struct jitlog_host host;
	struct fallback *fallbacks; /* by the plug-in's kind */
	size_t kind_count;
	uint16_t *kinds; /* the plug-in's for each of the anchor's, or NO_KIND */

	const struct jitlog_entry *entry; /* NULL while frames are read */
	struct jitlog_replay_options options;
	struct jitlog_result result;
	bool has_ended; /* by giving up or refusing */
	size_t place_count;
	VECTOR(struct jitlog_range) ranges;
	VECTOR(uint8_t) code;
	VECTOR(char) text;
	struct chunk *chunks;
	struct window windows[WINDOWS];
	unsigned next_window;
	char message[JITLOG_MAX_TEXT];
	jmp_buf escape;
	struct cache cache;
};

static inline struct jitlog_replayer *replayer_of(struct jitlog *log)
{
	return (struct jitlog_replayer *)(void *)log;
}

/* replay.c */

/* Copies a structure that starts with its size, and may be older or newer than ours. */
void jl_copy_sized(void *own, size_t own_size, const void *given);

/* Leaves the plug-in, with a result that says why. */
_Noreturn void jl_escape(struct jitlog_replayer *replayer, enum jitlog_ending ending,
			 const char *format, ...) JITLOG_PRINTF_(3);
_Noreturn void jl_escape_exhausted(struct jitlog_replayer *replayer);

/* memory.c */

/* Returns aligned memory that lasts for this replay, or escapes. */
void *jl_scratch(struct jitlog_replayer *replayer, size_t size);

/* Frees that memory, and forgets where fixed data was found. */
void jl_memory_reset(struct jitlog_replayer *replayer);

const void *jl_fixed_bytes(struct jitlog *log, uint64_t address, size_t size);
const char *jl_fixed_string(struct jitlog *log, uint64_t address);

/* answers.c */

/* Matches the plug-in's kinds with the anchor's. Fails without memory. */
bool jl_match_kinds(struct jitlog_replayer *replayer);

/* Puts the entry's inputs into the empty cache, or escapes. */
void jl_load_inputs(struct jitlog_replayer *replayer);

void jl_serve_inputs(struct jitlog_table_ *table);

/* diagnostics.c */

void jl_serve_diagnostics(struct jitlog_table_ *table);

/* Sets what the plug-in is asked to report, in a pass or, with NULL, before the first. */
void jl_set_wants(struct jitlog_replayer *replayer, const char *pass);

#endif
