/*
 * Reads the logs in another process's memory, and replays them with a plug-in.
 *
 * Nothing that is read is trusted. Texts are terminated, but otherwise raw: escape them before
 * showing them. A reader and its replayers are for one thread at a time, and make no system call
 * but through malloc() and the caller's callbacks. Structures grow at their ends.
 */
#ifndef JITLOG_READER_H
#define JITLOG_READER_H

#include "jitlog_plugin.h"

#ifdef __cplusplus
extern "C" {
#endif

/* An anchor starts with these bytes, at a multiple of 8. */
#define JITLOG_MARKER "\x89JITLOG-ANCHOR\r\n"
#define JITLOG_MARKER_SIZE 16
#define JITLOG_FORMAT_VERSION 1

#define JITLOG_MAX_BLOCKS (UINT32_C(1) << 22)     /* batches and copies in one anchor */
#define JITLOG_MAX_BLOCK_SIZE (UINT32_C(1) << 28) /* of one, unpacked */
#define JITLOG_MAX_TOTAL_SIZE (UINT64_C(1) << 34) /* of all, unpacked */
#define JITLOG_MAX_LOG_ITEMS (UINT32_C(1) << 20)  /* inputs, ranges or patch sites in one log */
#define JITLOG_MAX_CODE_SIZE (UINT64_C(1) << 30)  /* of one compilation */

enum jitlog_status {
	JITLOG_OK,
	JITLOG_NOT_AN_ANCHOR, /* a stale copy, or the marker in a string: pass over it */
	JITLOG_NEWER_FORMAT,
	JITLOG_DAMAGED,
	JITLOG_ABSENT, /* the callback could not read it */
	JITLOG_NO_MEMORY,
	JITLOG_BAD_PLUGIN,
	JITLOG_OTHER_LAYOUT,
};

struct jitlog_error {
	enum jitlog_status status;
	uint32_t format_version; /* the anchor's, with JITLOG_NEWER_FORMAT */
	char message[256];
};

/* Reading */

/* Copies size bytes of the recording process to out, or returns false. */
typedef bool jitlog_read_function(void *context, uint64_t address, void *out, size_t size);

struct jitlog_reader;

/*
 * Opens the anchor at an address where the marker was found, and checks all that it leads to.
 * Damage beyond the anchor and its description is no failure: see jitlog_reader_damage(). read
 * is used until the reader is closed, by its replayers too.
 */
JITLOG_EXPORT struct jitlog_reader *jitlog_reader_open(jitlog_read_function *read, void *context,
						       uint64_t address,
						       struct jitlog_error *error);

/* Does nothing for NULL. */
JITLOG_EXPORT void jitlog_reader_close(struct jitlog_reader *reader);

/* An input as recorded. A kind has as many arguments as types that are not JITLOG_NONE. */
struct jitlog_input {
	uint32_t kind; /* an index into the anchor's kinds */
	uint64_t arguments[JITLOG_MAX_ARGUMENTS];
	uint64_t value;       /* for bytes and strings, their size */
	const uint8_t *bytes; /* of those two, not terminated; otherwise NULL */
};

struct jitlog_info {
	uint64_t address;
	uint32_t format_version;
	const char *compiler, *build;
	uint64_t layout_hash;
	uint64_t root;
	uint64_t budget;
	const char *disabled; /* why nothing is recorded, or NULL */
	const char *omitted;  /* JITLOG_OMIT of the process, or NULL */
	const struct jitlog_kind *kinds;
	size_t kind_count;
	const struct jitlog_property *properties;
	size_t property_count;
	const struct jitlog_input *settings; /* the system configuration */
	size_t setting_count;
	/* As in struct jitlog_statistics. No checksum covers these. */
	uint64_t compilations, code_bytes, log_bytes, filtered, evicted, failed;
	uint64_t batches, copies; /* that are whole */
};

JITLOG_EXPORT const struct jitlog_info *jitlog_reader_info(const struct jitlog_reader *reader);

enum jitlog_state {
	JITLOG_LIVE,
	JITLOG_FREED,
	JITLOG_NO_CODE, /* the compiler gave up, or never emitted */
	JITLOG_IN_PROGRESS,
};

/* Why a compilation has only a stub, which has no inputs, patch sites or digest. */
enum jitlog_dropped {
	JITLOG_KEPT,
	JITLOG_FILTERED,
	JITLOG_EVICTED,
	JITLOG_FAILED,
};

struct jitlog_range {
	uint64_t start; /* an address; for a patch site, an offset through the ranges in order */
	uint64_t size;
};

/* One compilation. */
struct jitlog_entry {
	uint64_t id;
	uint64_t subject;
	int level;
	enum jitlog_state state;
	enum jitlog_dropped dropped;
	unsigned confidence;
	int tid; /* of a log in progress; 0 while it is suspended */
	/* Fixed data that it may have read is damaged: a crash in its replay proves nothing. */
	bool in_doubt;
	const char *name;   /* as given to jitlog_begin(), or NULL: use jitlog_reader_name() */
	const char *reason; /* for giving up, or NULL */
	uint64_t address;   /* of the first range, or 0 */
	uint64_t size;      /* of all ranges */
	uint32_t digest;
	uint64_t default_count; /* of inputs that equalled their default; 0 while in progress */
	const struct jitlog_range *ranges;
	size_t range_count;
	const struct jitlog_range *patch_sites; /* in any order, and inside the code */
	size_t patch_site_count;
	const struct jitlog_input *inputs; /* in the order of first reading */
	size_t input_count;
	const uint64_t *places; /* from JITLOG_PLACE() */
	size_t place_count;
	/* Copies of freed data that it may need were evicted, which explains a failed replay. */
	bool may_lack_copies;
};

/*
 * Returns the next compilation by id, or NULL after the last. It is valid until the next call of
 * this or of jitlog_reader_seek(). Dropped logs come only if their code is live.
 */
JITLOG_EXPORT const struct jitlog_entry *jitlog_reader_next(struct jitlog_reader *reader);

/* Makes jitlog_reader_next() go on from the first id that is at least this. Near ids are cheap. */
JITLOG_EXPORT void jitlog_reader_seek(struct jitlog_reader *reader, uint64_t id);

/* Returns a copy in one allocation, for free(), or NULL without memory. */
JITLOG_EXPORT struct jitlog_entry *jitlog_entry_copy(const struct jitlog_entry *entry);

enum jitlog_loss {
	JITLOG_LOST_LOGS,
	JITLOG_LOST_PROGRESS, /* a log in progress, if there was one */
	JITLOG_LOST_COPY,     /* of freed fixed data */
	JITLOG_LOST_UNKNOWN,  /* part of the directory */
};

struct jitlog_damage {
	enum jitlog_loss loss;
	enum jitlog_status status; /* JITLOG_DAMAGED, JITLOG_ABSENT or JITLOG_NO_MEMORY */
	const char *reason;        /* such as "its checksum is wrong" */
	uint64_t address;
	/* The ids concerned are in this range, between those of other threads; 0 if unknown. */
	uint64_t first_id, last_id;
	uint64_t log_count; /* how many logs were lost, or 0 if unknown */
};

/*
 * Returns a damaged part, valid until the next call on the reader, or NULL past the last. Opening
 * finds all damage that checksums show. Reading the entries may add more, each part once.
 */
JITLOG_EXPORT const struct jitlog_damage *jitlog_reader_damage(const struct jitlog_reader *reader,
							       size_t index);

/*
 * Writes a compilation's name, cut to size, which is not 0. Where the recipe cannot be followed it
 * writes the subject's address, and returns false.
 */
JITLOG_EXPORT bool jitlog_reader_name(struct jitlog_reader *reader,
				      const struct jitlog_entry *entry, char *out, size_t size);

#define JITLOG_VALUE JITLOG_MAX_ARGUMENTS

/*
 * Writes argument number `column` of an input, or JITLOG_VALUE, as its type says, cut to size.
 * entry is NULL for a setting. Returns false, having written "", if there is no such argument.
 */
JITLOG_EXPORT bool jitlog_reader_format(struct jitlog_reader *reader,
					const struct jitlog_entry *entry,
					const struct jitlog_input *input, unsigned column,
					char *out, size_t size);

/* Making a smaller dump */

typedef void jitlog_watch_function(void *context, uint64_t address, uint64_t size);

/*
 * From now on tells watch exactly which bytes of the dump the names, the formatted inputs and the
 * replays of this reader take as fixed data. Some come many times. NULL ends that.
 */
JITLOG_EXPORT void jitlog_reader_watch(struct jitlog_reader *reader, jitlog_watch_function *watch,
				       void *context);

struct jitlog_excerpt {
	size_t size;
	uint64_t address;    /* at which it will stand: a multiple of 8 */
	const uint64_t *ids; /* of entries, rising */
	size_t id_count;
	bool with_losses; /* it also tells of the logs that damage took */
	/* Tells whether the new dump will have any byte of a range of the old one. */
	bool (*holds)(void *context, uint64_t address, uint64_t size);
	void *context;
};

/*
 * Returns a new anchor with only these logs, as one run of *size bytes for free(), or NULL. Fixed
 * data is not in it, and is looked for where the watcher saw it, also if it was freed.
 */
JITLOG_EXPORT void *jitlog_reader_excerpt(struct jitlog_reader *reader,
					  const struct jitlog_excerpt *excerpt, size_t *size,
					  struct jitlog_error *error);

enum jitlog_check {
	JITLOG_NO_CHECK, /* the input is an ordinary one */
	JITLOG_HELD,
	JITLOG_CHANGED,
	JITLOG_UNCHECKABLE, /* the data, or its copy, is not in the dump */
};

/* A place in the compiler's source. Texts that the dump and its binaries lack are empty. */
struct jitlog_site {
	char function[256], file[1024];
	uint32_t line;
};

/*
 * For an input that a build with JITLOG_CHECK logged, tells whether the fixed data is still what
 * the compiler read. If it changed, site says where it was read.
 */
JITLOG_EXPORT enum jitlog_check jitlog_reader_check(struct jitlog_reader *reader,
						    const struct jitlog_entry *entry,
						    const struct jitlog_input *input,
						    struct jitlog_site *site);

/* Replaying */

/* The dump, and the listener to a replay. Each callback may be NULL; no text outlives its call. */
struct jitlog_host {
	size_t size;
	void *context;
	/*
	 * The dump is mapped at its own addresses, so the plug-in loads from it directly, and
	 * faults where memory is missing. A log that may need copies of freed data still has its
	 * addresses translated.
	 */
	bool direct;
	/*
	 * For translation: returns where the byte at address can be read for the rest of the
	 * replay, and sets *size to how many are there, or returns NULL. Without it, the reader's
	 * callback copies each read.
	 */
	const void *(*view)(void *context, uint64_t address, uint64_t *size);

	void (*pass)(void *context, const char *name); /* every pass, wanted or not */
	void (*section)(void *context, const char *title);
	void (*text)(void *context, const char *text, size_t size);
	void (*decision)(void *context, const struct jitlog_position *position, const char *text);
	void (*gate)(void *context, uint64_t number, bool open,
		     const struct jitlog_position *position, const char *name);
	void (*map)(void *context, uint64_t offset, const struct jitlog_position *position);
	void (*name)(void *context, uint64_t address, const char *name);
	void (*frame_rule)(void *context, uint64_t offset, const struct jitlog_frame_rule *rule);
	void (*frame)(void *context, uint64_t stack_address,
		      const struct jitlog_position *position);
	/* In these two the name is the plug-in's: check it before making a path of it. */
	void (*file)(void *context, const char *name, const void *bytes, size_t size);
	void (*advice)(void *context, const char *file_name, const char *text, size_t size);
	void (*block)(void *context, const char *name);
	void (*edge)(void *context, const char *name);
	void (*origin)(void *context, const struct jitlog_position *position);
	void (*locals)(void *context, uint64_t at, const struct jitlog_position *position,
		       const struct jitlog_local *locals, size_t count);
	void (*deoptimised)(void *context, uint64_t low, uint64_t high);
	void (*thread)(void *context, const struct jitlog_thread_state *state);
	void (*object)(void *context, const struct jitlog_object *object);
	void (*member)(void *context, const struct jitlog_member *member);
};

struct jitlog_replay_options {
	size_t size;
	unsigned wants;       /* enum jitlog_want */
	const char *pass;     /* if not NULL, text is wanted in this pass only */
	uint64_t closed_from; /* gates count from 1, and are closed from this one; 0 for none */
	const struct jitlog_property *options;
	size_t option_count;
};

enum jitlog_ending {
	JITLOG_EMITTED,
	JITLOG_GAVE_UP,    /* or returned without emitting */
	JITLOG_REFUSED,    /* a bad option, say */
	JITLOG_UNREADABLE, /* fixed data is missing, or the entry is a stub */
	JITLOG_EXHAUSTED,  /* out of memory, or past a limit */
};

struct jitlog_result {
	enum jitlog_ending ending;
	const char *message; /* why, unless it emitted */
	uint64_t unreadable_address;
	/* It ended as the original did: with the same ranges and digest, or with no code. */
	bool as_recorded;
	const struct jitlog_range *ranges;
	size_t range_count;
	const uint8_t *code; /* the ranges' bytes, one after the other */
	uint64_t size;
	uint32_t digest;
	uint64_t default_count; /* of inputs that the log did not have; compare with the entry's */
	uint64_t unused_count;  /* of recorded inputs that it did not ask for */
	uint64_t gate_count;
};

struct jitlog_replayer;

/*
 * Pairs an anchor with a plug-in. Fails with JITLOG_BAD_PLUGIN or JITLOG_OTHER_LAYOUT. Comparing
 * names and builds, and calling the plug-in's prepare(), are left to the caller. host is copied.
 */
JITLOG_EXPORT struct jitlog_replayer *jitlog_replayer_open(struct jitlog_reader *reader,
							   const struct jitlog_plugin *plugin,
							   const struct jitlog_host *host,
							   struct jitlog_error *error);

/* Does nothing for NULL. */
JITLOG_EXPORT void jitlog_replayer_close(struct jitlog_replayer *replayer);

/* Tells whether a plug-in can be used at all, and with this anchor unless reader is NULL. */
JITLOG_EXPORT bool jitlog_plugin_check(const struct jitlog_plugin *plugin,
				       const struct jitlog_reader *reader,
				       struct jitlog_error *error);

/*
 * Runs the compiler on an entry, which the caller may have edited. options may be NULL. The result
 * is valid until the replayer's next use. A crash of the plug-in is a crash of the process.
 */
JITLOG_EXPORT const struct jitlog_result *
jitlog_replay(struct jitlog_replayer *replayer, const struct jitlog_entry *entry,
	      const struct jitlog_replay_options *options);

/*
 * Has the plug-in report a thread's interpreter frames to the host's frame(); root is filled in
 * here. Returns false if they end early in unreadable memory.
 */
JITLOG_EXPORT bool jitlog_replay_frames(struct jitlog_replayer *replayer,
					const struct jitlog_thread *thread);

/* Has the plug-in describe an object to the host's text(). Returns false if it is unreadable. */
JITLOG_EXPORT bool jitlog_replay_describe(struct jitlog_replayer *replayer, uint64_t address);

/* Tells whether a plug-in has reflect(), for which an older one's descriptor has no room. */
JITLOG_EXPORT bool jitlog_plugin_reflects(const struct jitlog_plugin *plugin);

/*
 * Has the plug-in answer a query, through the host's thread(), object(), member() and text(); root
 * is filled in here. Returns NULL if the answer is whole, and else why it is not, in a text that is
 * valid until the replayer's next use.
 */
JITLOG_EXPORT const char *jitlog_replay_query(struct jitlog_replayer *replayer,
					      const struct jitlog_query *query);

#ifdef __cplusplus
}
#endif

#endif
