/* What a command tells the table that dispatch, parsing and help all read. */
#ifndef REPLAYC_COMMAND_H
#define REPLAYC_COMMAND_H

#include <stdint.h>

#include "replayc/base/status.h"
#include "replayc/cli/options.h"

#define ANY_NUMBER SIZE_MAX

struct example {
	const char *line; /* what follows "replayc " */
	const char *purpose;
};

struct command {
	const char *name;
	const char *usage;
	const char *summary;
	const char *description;
	const char *options[8]; /* names of those that it takes beside the shared ones */
	struct example examples[4];
	size_t most_operands; /* each command needs at least one */
	bool runs_program;    /* its operands are a command line, so the first ends the options */
	int (*run)(const struct options *options); /* returns the exit status */
};

/* Ends with NULL. */
extern const struct command *const commands[];

/* What plain "replayc DUMP" runs. */
extern const struct command *const default_command;

/* Returns the command of this name, or NULL. */
const struct command *find_command(const char *name);

bool command_takes(const struct command *command, const struct option_spec *option);

/* Prints the help of a command, or of replayc for NULL. */
void print_help(const struct command *command);

/* Answers the scripts in completion/, given the words up to the cursor. */
void print_completions(int count, char **words);

#endif
