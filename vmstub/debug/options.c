/* Reads the options of -agentlib:jdwp, which follow those of java. */
#include "vmstub/debug/options.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/adaptive/debugging.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/debug/hooks.h"

#define LOOPBACK "127.0.0.1"

struct agent_options agent_options = { .host = LOOPBACK, .suspends = true };
bool debug_is_enabled;

static bool has_transport;

static bool take_flag(const char *value, bool *flag)
{
	*flag = strcmp(value, "y") == 0;
	return *flag || strcmp(value, "n") == 0;
}

/* Returns -1 unless text is a number from 0 to limit. */
static long parse_number(const char *text, long limit)
{
	char *end;
	long number = strtol(text, &end, 10);

	return isdigit((uint8_t)*text) && !*end && number <= limit ? number : -1;
}

static bool take_address(const char *value)
{
	const char *colon = strrchr(value, ':');
	size_t length = colon ? colon - value : 0;
	bool has_brackets = length >= 2 && value[0] == '[' && value[length - 1] == ']';

	if (length)
		agent_options.host =
			must_have(strndup(value + has_brackets, length - 2UL * has_brackets));
	agent_options.port = colon ? colon + 1 : value;
	return parse_number(agent_options.port, UINT16_MAX) >= 0;
}

static bool take_transport(const char *value)
{
	return has_transport = strcmp(value, "dt_socket") == 0;
}

static bool take_timeout(const char *value)
{
	agent_options.timeout = (int)parse_number(value, INT_MAX);
	return agent_options.timeout >= 0;
}

static const struct option {
	const char *name, *values, *help;
	bool (*take)(const char *value);
	bool *flag;
} options[] = {
	{ "transport", "dt_socket", "required", take_transport, NULL },
	{ "server", "y|n", "listen for a debugger, or connect to one (n)", NULL,
	  &agent_options.is_server },
	{ "address", "[HOST:]PORT", "where; * is every interface (" LOOPBACK ", any free port)",
	  take_address, NULL },
	{ "suspend", "y|n", "wait for the debugger before the program starts (y)", NULL,
	  &agent_options.suspends },
	{ "timeout", "MILLISECONDS", "give up listening or connecting (0, never)", take_timeout,
	  NULL },
	{ "quiet", "y|n", "do not print the port (n)", NULL, &agent_options.is_quiet },
};

enum {
	OPTION_COUNT = sizeof(options) / sizeof(*options),
	HELP_COLUMN = 24,
};

static _Noreturn void show_help(void)
{
	puts("usage: vmstub -agentlib:jdwp=OPTION=VALUE,... CLASS\n");
	for (const struct option *option = options; option < options + OPTION_COUNT; option++)
		printf("  %s=%-*s%s\n", option->name, HELP_COLUMN - (int)strlen(option->name),
		       option->values, option->help);
	exit(0);
}

static const char *take_option(char *value)
{
	static char problem[200];
	const char *name = strsep(&value, "=");

	for (const struct option *option = options; option < options + OPTION_COUNT; option++) {
		if (strcmp(name, option->name) != 0)
			continue;
		if (value && (option->flag ? take_flag(value, option->flag) : option->take(value)))
			return NULL;
		snprintf(problem, sizeof(problem), "%s takes %s", name, option->values);
		return problem;
	}
	snprintf(problem, sizeof(problem),
		 "there is no option \"%.60s\" here; -agentlib:jdwp=help lists them", name);
	return problem;
}

const char *debug_take_options(const char *text)
{
	static char *copy;

	if (strcmp(text, "help") == 0)
		show_help();
	if (copy)
		return "the agent can be loaded only once";
	copy = must_have(strdup(text));
	for (char *rest = copy; rest && *rest;) {
		const char *problem = take_option(strsep(&rest, ","));

		if (problem)
			return problem;
	}
	if (!has_transport)
		return "add transport=dt_socket";
	if (!agent_options.port && !agent_options.is_server)
		return "add the address of a debugger that listens, or server=y";
	if (!agent_options.port)
		agent_options.port = "0";
	debug_is_enabled = true;
	adaptive_expect_debugger();
	return NULL;
}
