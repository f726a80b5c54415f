/* Refuses the commands that would change a program, run code in it or allocate in it. */
#include "vmstub/debug/read_only.h"

#include <stdio.h>

#include "vmstub/debug/agent.h"
#include "vmstub/debug/hooks.h"

/* All such commands of the protocol, also those that the agent never supports. */
static const struct change {
	uint8_t set, number;
	const char *action;
} changes[] = {
	{ SET_VM, 11, "create a string" },           { SET_VM, 18, "redefine a class" },
	{ SET_CLASS_TYPE, 2, "set a static field" }, { SET_CLASS_TYPE, 3, "call a method" },
	{ SET_CLASS_TYPE, 4, "create an object" },   { SET_ARRAY_TYPE, 1, "create an array" },
	{ SET_INTERFACE_TYPE, 1, "call a method" },  { SET_OBJECT, 3, "set a field" },
	{ SET_OBJECT, 6, "call a method" },          { SET_THREAD, 10, "stop a thread" },
	{ SET_THREAD, 11, "interrupt a thread" },    { SET_THREAD, 14, "force a return" },
	{ SET_ARRAY, 3, "set an element" },          { SET_STACK_FRAME, 2, "set a local variable" },
	{ SET_STACK_FRAME, 4, "pop a frame" },
};

static bool refuses_changes;

void debug_refuse_changes(void)
{
	refuses_changes = true;
}

bool changes_are_refused(void)
{
	return refuses_changes;
}

bool refuse_if_change(struct command *command, uint8_t set, uint8_t number)
{
	for (size_t i = 0; refuses_changes && i < sizeof(changes) / sizeof(*changes); i++) {
		if (changes[i].set != set || changes[i].number != number)
			continue;
		fprintf(stderr,
			"vmstub: jdwp: refused to %s, as the replay would leave its trace; "
			"values can be read, as with jdb's dump and locals\n",
			changes[i].action);
		refuse(command, JDWP_NOT_IMPLEMENTED);
		return true;
	}
	return false;
}
