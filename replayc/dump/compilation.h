/* Reads and describes one compilation. */
#ifndef REPLAYC_COMPILATION_H
#define REPLAYC_COMPILATION_H

#include "replayc/dump/dump.h"

/* Returns the log, valid until another of its anchor is read, or NULL if it is lost. */
const struct jitlog_entry *read_entry(const struct compilation *compilation);

struct name {
	char text[JITLOG_MAX_TEXT];
};

/* Reads the log, writes the compilation's name, and returns its text. */
const char *name_of(const struct compilation *compilation, struct name *name);

/* The same for a log that was just read. */
const char *name_entry(const struct compilation *compilation, const struct jitlog_entry *entry,
		       struct name *name);

/* Returns "live", "freed", "no-code", "in-progress" or "lost". */
const char *state_name(const struct compilation *compilation);

/* Returns "kept", or why the log is gone: "filtered", "evicted" or "failed". */
const char *log_fate(const struct compilation *compilation);

/* The selector that picks this compilation alone: id:7, or id:7@2 among several anchors. */
struct label {
	char text[48];
};

struct label label_of(const struct dump *dump, const struct compilation *compilation);

/* The same from an id and an anchor's number, which is 0 if there is only one anchor. */
struct label label_for(uint64_t id, uint64_t anchor);

/* Adds id, name and address to an object, and the compiler if the dump has several. */
void identify_in_json(const struct dump *dump, const struct compilation *compilation,
		      json_t *object);

/* Adds those, and all else that the log says but its inputs. */
void describe_in_json(const struct dump *dump, const struct compilation *compilation,
		      json_t *object);

/* Prints the same as fields. */
void describe_in_text(const struct dump *dump, const struct compilation *compilation);

#endif
