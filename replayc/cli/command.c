/* The table of commands. */
#include "replayc/cli/command.h"

#include <string.h>

extern const struct command triage_command, info_command, list_command, show_command,
	replay_command, verify_command, merge_command, bt_command, diff_command, bisect_command,
	audit_command, advice_command, record_command, report_command, pack_command, print_command,
	gdb_command;

const struct command *const commands[] = {
	&triage_command, &info_command,   &list_command, &show_command,  &replay_command,
	&verify_command, &merge_command,  &bt_command,   &diff_command,  &bisect_command,
	&audit_command,  &advice_command, &pack_command, &print_command, &gdb_command,
	&report_command, &record_command, NULL,
};

const struct command *const default_command = &triage_command;

const struct command *find_command(const char *name)
{
	const struct command *const *command = commands;
	while (*command && strcmp((*command)->name, name) != 0)
		command++;
	return *command;
}

bool command_takes(const struct command *command, const struct option_spec *option)
{
	for (const char *const *name = command->options; *name; name++)
		if (strcmp(*name, option->name) == 0)
			return true;
	return option->shared;
}
