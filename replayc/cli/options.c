/* Parses the command line, in which options may stand before or after operands. */
#include "replayc/cli/options.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "replayc/base/output.h"
#include "replayc/cli/command.h"

#define DEFAULT_TIMEOUT 30
#define DEFAULT_MEMORY_LIMIT 4096
#define DEFAULT_DEPTH 2
#define LARGEST_NUMBER 1000000000

/* Reads a whole number from 1 up, and returns what follows it, or NULL. */
static const char *scan_count(const char *text, unsigned *count)
{
	char *end;
	unsigned long value = strtoul(text, &end, 10);
	if (!isdigit((unsigned char)*text) || value < 1 || value > LARGEST_NUMBER)
		return NULL;
	*count = (unsigned)value;
	return end;
}

static const char *store_flag(void *field, const char *value)
{
	(void)value;
	*(bool *)field = true;
	return NULL;
}

static const char *store_text(void *field, const char *value)
{
	*(const char **)field = value;
	return *value ? NULL : "a value";
}

static const char *store_setting(void *field, const char *value)
{
	struct words *settings = field;
	*APPEND(settings->items, settings->count) = value;
	return *value != '=' && strchr(value, '=') ? NULL : "OPTION=VALUE";
}

static const char *store_command(void *field, const char *value)
{
	struct words *list = field;
	*APPEND(list->items, list->count) = value;
	return *value ? NULL : "a command";
}

static const char *store_count(void *field, const char *value)
{
	const char *end = scan_count(value, field);
	return end && !*end ? NULL : "a whole number from 1";
}

static const char *store_seconds(void *field, const char *value)
{
	char *end;
	double seconds = strtod(value, &end);
	*(double *)field = seconds;
	return !*end && seconds > 0 && seconds <= LARGEST_NUMBER ? NULL : "a time above 0 seconds";
}

static const char *store_shard(void *field, const char *value)
{
	struct shard *shard = field;
	const char *end = scan_count(value, &shard->number);
	end = end && *end == '/' ? scan_count(end + 1, &shard->count) : NULL;
	return end && !*end && shard->number <= shard->count ? NULL : "I/N, with I from 1 to N";
}

#define FIELD(name) offsetof(struct options, name)

const struct option_spec option_specs[] = {
	{ "emit", "FILE", "write the replayed code, whatever the verdict", store_text,
	  .offset = FIELD(emit) },
	{ "save", "DIR", "write the plug-in's files for a bug report", store_text,
	  .offset = FIELD(save) },
	{ "pass", "NAME", "show only this pass; for gdb, stop in it", store_text,
	  .offset = FIELD(pass) },
	{ "set", "OPTION=VALUE", "change an option of the compiler; may be repeated", store_setting,
	  .offset = FIELD(settings) },
	{ "run", "COMMAND", "a shell command that fails on bad code", store_text,
	  .offset = FIELD(run) },
	{ "only", "SELECTOR", "take only these compilations", store_text, .offset = FIELD(only) },
	{ "jobs", "N", "replay in N processes", store_count, FIELD(jobs), .letter = 'j' },
	{ "junit", "FILE", "also write the results as JUnit XML", store_text,
	  .offset = FIELD(junit) },
	{ "shard", "I/N", "do only part I of N, counted from 1", store_shard,
	  .offset = FIELD(shard) },
	{ "reverse", NULL, "replay the last compilation first", store_flag,
	  .offset = FIELD(reverse) },
	{ "no-fold", NULL, "show every one of repeated frames", store_flag,
	  .offset = FIELD(all_frames) },
	{ "locals", NULL, "show the values of the JIT's language's local variables", store_flag,
	  .offset = FIELD(locals) },
	{ "pid", "PID", "read this live process in place of a dump", store_count,
	  .offset = FIELD(pid) },
	{ "depth", "N", "open objects to N levels (2)", store_count, .offset = FIELD(depth) },
	{ "output", "FILE", "the file to write", store_text, FIELD(output), .letter = 'o' },
	{ "core", NULL, "open the dump itself, with symbols for compiled code", store_flag,
	  .offset = FIELD(core) },
	{ "ex", "COMMAND", "a command for gdb once it stops; may be repeated", store_command,
	  .offset = FIELD(commands) },
	{ "batch", NULL, "end gdb after those commands", store_flag, .offset = FIELD(batch) },
	{ "shim", "NAME", "preload this shim, for a JIT built without libjitlog", store_text,
	  .offset = FIELD(shim) },

	{ "json", NULL, "print one JSON object a dump", store_flag, FIELD(json), .shared = true },
	{ "exe", "FILE", "the dumped program, if it has moved", store_text, FIELD(executable),
	  .shared = true },
	{ "sysroot", "DIR", "the folder that stands for the dumped machine's root", store_text,
	  FIELD(sysroot), .shared = true },
	{ "compiler", "FILE", "replay with this plug-in, whatever its build", store_text,
	  FIELD(compiler), .shared = true },
	{ "relocate", NULL, "translate addresses, and do not map the dump at its own", store_flag,
	  FIELD(relocate), .shared = true },
	{ "timeout", "SECONDS", "the time that one replay may take (30)", store_seconds,
	  FIELD(timeout), .shared = true },
	{ "memory-limit", "MIB", "the memory that one replay may take (4096)", store_count,
	  FIELD(memory_limit), .shared = true },
	{ "help", NULL, "print this help", store_flag, FIELD(help), 'h', true },
	{ "version", NULL, "print the version", store_flag, FIELD(version), .shared = true },
	{ 0 },
};

struct parser {
	char **next, **end;
	bool options_ended;
	bool seen[LENGTH(option_specs)];
	struct options *options;
};

const struct option_spec *find_option(const char *word, const char **value)
{
	size_t length = strcspn(word + 2, "=");
	for (const struct option_spec *option = option_specs; option->name; option++) {
		if (word[1] == option->letter) {
			*value = word[2] ? word + 2 : NULL;
			return option;
		}
		if (word[1] == '-' && strlen(option->name) == length &&
		    memcmp(word + 2, option->name, length) == 0) {
			*value = word[2 + length] ? word + 3 + length : NULL;
			return option;
		}
	}
	return NULL;
}

static bool parse_option(struct parser *parser, const char *word)
{
	const char *value = NULL;
	const struct option_spec *option = find_option(word, &value);
	if (!option) {
		complain("unknown option '%s'; see 'replayc --help'", word);
		return false;
	}
	if (!option->argument && value) {
		complain("--%s takes no value", option->name);
		return false;
	}
	if (option->argument && !value && parser->next == parser->end) {
		complain("%s needs %s after it", word, option->argument);
		return false;
	}
	if (option->argument && !value)
		value = *parser->next++;
	parser->seen[option - option_specs] = true;
	const char *wanted = option->store((char *)parser->options + option->offset, value);
	if (wanted)
		complain("--%s needs %s, not '%s'", option->name, wanted, value);
	return !wanted;
}

static bool could_be_dump(const char *word)
{
	return strcmp(word, "-") == 0 || strpbrk(word, "/.") || access(word, F_OK) == 0;
}

static bool parse_operand(struct parser *parser, const char *word)
{
	struct options *options = parser->options;
	if (!options->command) {
		options->command = find_command(word);
		if (options->command)
			return true;
		if (strcmp(word, "help") == 0) {
			options->help = true;
			return true;
		}
		if (!could_be_dump(word)) {
			complain("'%s' is neither a command nor a file; see 'replayc --help'",
				 word);
			return false;
		}
		options->command = default_command;
	}
	*APPEND(options->operands.items, options->operands.count) = word;
	parser->options_ended |= options->command->runs_program;
	return true;
}

static bool fits_command(const struct parser *parser)
{
	const struct options *options = parser->options;
	const struct command *command = options->command;
	if (!command) {
		complain("give a command or a dump; see 'replayc --help'");
		return false;
	}
	for (const struct option_spec *option = option_specs; option->name; option++) {
		if (parser->seen[option - option_specs] && !command_takes(command, option)) {
			complain("%s does not take --%s; see 'replayc %s --help'", command->name,
				 option->name, command->name);
			return false;
		}
	}
	size_t count = options->operands.count + (options->pid != 0);
	if (count < 1 || count > command->most_operands) {
		complain("too %s operands; usage: replayc %s %s", count ? "many" : "few",
			 command->name, command->usage);
		return false;
	}
	return true;
}

bool parse_command_line(int count, char **words, struct options *options)
{
	*options = (struct options){
		.timeout = DEFAULT_TIMEOUT,
		.memory_limit = DEFAULT_MEMORY_LIMIT,
		.jobs = 1,
		.depth = DEFAULT_DEPTH,
		.shard = { 1, 1 },
	};
	struct parser parser = { words + (count > 0), words + count, .options = options };
	while (parser.next < parser.end) {
		const char *word = *parser.next++;
		bool is_option = !parser.options_ended && word[0] == '-' && word[1];
		if (is_option && strcmp(word, "--") == 0)
			parser.options_ended = true;
		else if (!(is_option ? parse_option : parse_operand)(&parser, word))
			return false;
	}
	return options->help || options->version || fits_command(&parser);
}

void free_options(struct options *options)
{
	free(options->operands.items);
	free(options->settings.items);
	free(options->commands.items);
}

const char *operand(const struct options *options, size_t index)
{
	return index < options->operands.count ? options->operands.items[index] : NULL;
}
