/*
 * Tells a shell how to complete a word, from the tables of commands and options. The first line of
 * the answer is "words", "files", "folders", "programs" or "nothing". After "words" come the
 * candidates, one a line, each with a colon and its help.
 */
#include <stdio.h>
#include <string.h>

#include "replayc/cli/command.h"

/* What the words before the last one have settled. */
struct context {
	const struct command *command;
	const struct option_spec *awaited; /* its value comes next */
	size_t operands;
	bool options_ended;
};

static void take_word(struct context *context, const char *word)
{
	const char *value = NULL;
	if (context->awaited) {
		context->awaited = NULL;
	} else if (!context->options_ended && strcmp(word, "--") == 0) {
		context->options_ended = true;
	} else if (!context->options_ended && word[0] == '-' && word[1]) {
		const struct option_spec *option = find_option(word, &value);
		context->operands += option && option->offset == offsetof(struct options, pid);
		context->awaited = option && option->argument && !value ? option : NULL;
	} else if (!context->command && find_command(word)) {
		context->command = find_command(word);
	} else if (context->command || strcmp(word, "help") != 0) {
		context->command = context->command ?: default_command;
		context->operands++;
		context->options_ended |= context->command->runs_program;
	}
}

static const char *kind_of_value(const struct option_spec *option)
{
	static const char *const kinds[][2] = {
		{ "FILE", "files" },
		{ "DIR", "folders" },
		{ "COMMAND", "programs" },
	};
	for (size_t i = 0; option && option->argument && i < sizeof(kinds) / sizeof(*kinds); i++)
		if (strcmp(option->argument, kinds[i][0]) == 0)
			return kinds[i][1];
	return "nothing";
}

static const char *kind_of_operand(const struct context *context)
{
	if (!context->command)
		return "files";
	if (context->command->runs_program && !context->operands)
		return "programs";
	return !context->operands || context->command->most_operands == ANY_NUMBER ? "files"
										   : "nothing";
}

static void offer_options(const struct command *command)
{
	puts("words");
	for (const struct option_spec *option = option_specs; option->name; option++)
		if (command ? command_takes(command, option) : option->shared)
			printf("--%s:%s\n", option->name, option->help);
}

/* A word that starts no command's name is the start of a dump's. */
static bool offer_commands(const char *word)
{
	bool any = false;
	for (const struct command *const *command = commands; *command; command++) {
		if (strncmp((*command)->name, word, strlen(word)) != 0)
			continue;
		printf("%s%s:%s\n", any ? "" : "words\n", (*command)->name, (*command)->summary);
		any = true;
	}
	return any;
}

void print_completions(int count, char **words)
{
	struct context context = { 0 };
	for (int i = 0; i + 1 < count; i++)
		take_word(&context, words[i]);
	const char *word = count ? words[count - 1] : "", *value;
	bool is_option = !context.options_ended && word[0] == '-';
	if (context.awaited)
		puts(kind_of_value(context.awaited));
	else if (is_option && strchr(word, '='))
		puts(kind_of_value(find_option(word, &value)));
	else if (is_option)
		offer_options(context.command);
	else if (context.command || !offer_commands(word))
		puts(kind_of_operand(&context));
}
