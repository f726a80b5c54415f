/* Prints --help from the tables of commands and options. */
#include <stdlib.h>

#include "replayc/base/output.h"
#include "replayc/cli/command.h"

static void print_heading(const char *heading)
{
	end_line();
	print_styled(STYLE_HEADING, "%s:", heading);
	end_line();
}

static void print_option(const struct option_spec *option)
{
	char *form = NULL;
	if (option->letter)
		append_string(&form, "-%c, ", option->letter);
	append_string(&form, "--%s %s", option->name, option->argument ? option->argument : "");
	print_line("  %-21s %s", form, option->help);
	free(form);
}

static void print_shared_options(void)
{
	print_heading("Shared options");
	for (const struct option_spec *option = option_specs; option->name; option++)
		if (option->shared)
			print_option(option);
}

static void print_overview(void)
{
	print_line("usage: replayc COMMAND [OPTION]... OPERAND...");
	print_line("       replayc DUMP...");
	end_line();
	print_line("Replays the compilations of a JIT compiler from a core dump.");
	print_heading("Commands");
	for (const struct command *const *command = commands; *command; command++)
		print_line("  %-8s %s", (*command)->name, (*command)->summary);
	print_shared_options();
	end_line();
	print_block(
		0,
		"DUMP is a core, perhaps compressed or in an archive, or - for standard input.\n"
		"SELECTOR is an address inside the code, id:N, or a name: whole, a glob, or a\n"
		"unique part. The exit status is 0 for same, 1 for different and 2 for trouble.\n"
		"\n"
		"Run 'replayc COMMAND --help' for examples, and 'man replayc' for the rest.\n");
}

void print_help(const struct command *command)
{
	if (!command) {
		print_overview();
		return;
	}
	print_line("usage: replayc %s %s", command->name, command->usage);
	end_line();
	print_block(0, command->description);
	if (command->options[0])
		print_heading("Options");
	for (const struct option_spec *option = option_specs; option->name; option++)
		if (!option->shared && command_takes(command, option))
			print_option(option);
	print_shared_options();
	print_heading("Examples");
	for (size_t i = 0; i < LENGTH(command->examples) && command->examples[i].line; i++) {
		print_line("  replayc %s", command->examples[i].line);
		print_line("      %s", command->examples[i].purpose);
	}
}
