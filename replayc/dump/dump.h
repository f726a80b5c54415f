/* An open dump: its core, its anchors, and an index of their compilations. */
#ifndef REPLAYC_DUMP_H
#define REPLAYC_DUMP_H

#include <jansson.h>
#include <jitlog_reader.h>
#include <libcore.h>

#include "replayc/base/output.h"
#include "replayc/cli/options.h"

#define MAX_ANCHORS 64
#define MAX_COMPILATIONS (UINT32_C(1) << 24)

struct anchor {
	struct jitlog_reader *reader;
	const struct jitlog_info *info;
	size_t lost_logs;   /* at least */
	bool lost_more;     /* some damage does not say how many it took */
	bool lost_progress; /* a log in progress may be among them */
	struct crew *crew;  /* its workers, once they are needed */
	bool crew_failed;   /* and the user was told why */
};

/* What is kept in memory of each log. The rest is read when needed, by read_entry(). */
struct compilation {
	struct anchor *anchor;
	uint64_t id; /* 0 for a lost log whose id is lost too */
	uint64_t address, size;
	int tid;
	uint8_t state;   /* enum jitlog_state */
	uint8_t dropped; /* enum jitlog_dropped */
	bool lost;       /* known only from the damage that it suffered */
	uint32_t damage; /* then, the index of that damage */
};

/* One range of a compilation's code. */
struct code_range {
	uint64_t start, size;
	uint64_t offset; /* through the compilation's ranges in order */
	size_t compilation;
};

struct range_list {
	struct code_range *items;
	size_t count;
};

struct dump {
	const char *path;
	const char *name;      /* for messages */
	char process_name[32]; /* both of those, with --pid */
	const struct options *options;
	struct core *core;
	json_t *pack; /* its note, if it is a pack, or NULL */
	struct anchor anchors[MAX_ANCHORS];
	size_t anchor_count;
	size_t refused_anchors; /* damaged or too new, and the user was told so */

	bool indexed;
	struct compilation *compilations; /* by anchor; in each, by id, and then the lost ones */
	size_t count;
	struct range_list live;  /* by address */
	struct range_list freed; /* in the order of the compilations */

	struct kept **kept;                /* replays, by the index of their compilation */
	const struct core_module **warned; /* whose binaries the user has heard about */
	size_t warned_count;
};

enum anchor_need {
	ANCHOR_REQUIRED, /* fail without one */
	ANCHOR_OPTIONAL,
	ANCHOR_IF_AT_HAND, /* and do not search the heap for it, if the modules are known */
};

/* Opens a dump and warns of what it has lost. Returns NULL after a complaint. */
struct dump *open_dump(const char *path, const struct options *options, enum anchor_need need);
void close_dump(struct dump *dump);

/*
 * Returns a view of a dump with other options, and so with workers of its own. It shares all else,
 * and is closed before the dump.
 */
struct dump *open_twin(struct dump *dump, const struct options *options);
void close_twin(struct dump *twin);

/* Opens the dump that the first operand or --pid names, and returns the status of act on it. */
int with_dump(const struct options *options, enum anchor_need need, int (*act)(struct dump *dump));

/* Complains, with the dump's name in front. */
void complain_of(const struct dump *dump, const char *format, ...) PRINTF_LIKE(2);

/* Says why there may be no anchor, and how to get one. */
void explain_missing_anchor(const struct dump *dump);

/* Starts a command's JSON object. */
json_t *dump_json(const char *path);

/* Fills in the compilations and their ranges, once, and warns of damaged logs. */
void index_compilations(struct dump *dump);

/* Returns the range of live code that holds an address, or NULL. */
const struct code_range *live_code_at(const struct dump *dump, uint64_t address);

/* Returns that, or else the range of the address's last tenant, or NULL. */
const struct code_range *code_at(const struct dump *dump, uint64_t address);

static inline bool range_holds(const struct code_range *range, uint64_t address)
{
	return address >= range->start && address - range->start < range->size;
}

/* Returns the offset, through all of a compilation's ranges, of an address in this one. */
static inline uint64_t offset_in_code(const struct code_range *range, uint64_t address)
{
	return range->offset + (address - range->start);
}

#endif
