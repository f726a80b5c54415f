/* The command line, taken apart. */
#ifndef REPLAYC_OPTIONS_H
#define REPLAYC_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

struct words {
	const char **items;
	size_t count;
};

struct shard {
	unsigned number; /* from 1 */
	unsigned count;
};

struct options {
	const struct command *command; /* NULL with only --help or --version */
	struct words operands;
	bool help, version;

	bool json, relocate;
	const char *executable, *sysroot, *compiler;
	double timeout;        /* seconds for one replay */
	unsigned memory_limit; /* MiB for one worker */

	const char *emit, *save, *pass, *only, *junit, *output, *shim, *run;
	struct words settings;
	struct words commands; /* for gdb */
	bool core, batch;
	unsigned jobs;
	unsigned pid;   /* of a live process that stands in for the first operand, or 0 */
	unsigned depth; /* of the objects to open */
	struct shard shard;
	bool reverse, all_frames, locals;
};

struct option_spec {
	const char *name;
	const char *argument; /* NULL for a flag */
	const char *help;
	/* Stores a value in a field. Returns what the value should have been, or NULL. */
	const char *(*store)(void *field, const char *value);
	size_t offset;
	char letter;
	bool shared; /* every command takes it */
};

/* Ends with an entry that has no name. */
extern const struct option_spec option_specs[];

/* Finds the option that a word names, or NULL, and any value that is attached to it. */
const struct option_spec *find_option(const char *word, const char **value);

/* Returns false after a complaint. Either way, free_options() follows. */
bool parse_command_line(int count, char **words, struct options *options);
void free_options(struct options *options);

/* Returns an operand, or NULL if there are fewer. */
const char *operand(const struct options *options, size_t index);

#endif
