/*
 * The agent, whose thread answers a debugger's commands.
 *
 * One lock guards all the state in this folder. The agent holds it for a whole command, even while
 * it waits for a thread to stand still. So other threads take it only in a pause: see threads.h.
 */
#ifndef VMSTUB_DEBUG_AGENT_H
#define VMSTUB_DEBUG_AGENT_H

#include "vmstub/debug/packet.h"
#include "vmstub/runtime/thread.h"

struct agent {
	pthread_mutex_t lock;
	pthread_cond_t changed;
	struct thread *thread; /* it has no java.lang.Thread, and runs no bytecode of the program */
	struct class *thread_class, *group_class, *loader_class;
	struct object *system_group;
	int connection;   /* -1 while no debugger is attached */
	uint32_t session; /* counts the debuggers that have left */
	bool holds_events;
};

extern struct agent agent;

/* Sends what the command has in out, or its error. */
void send_reply(struct command *command);

#define COMMAND(name) static void name(struct command *command __attribute__((unused)))

/* A table of these ends with a row of zeros. */
struct command_row {
	uint8_t set, number;
	void (*answer)(struct command *command);
};

extern const struct command_row vm_commands[], type_commands[], object_commands[],
	thread_commands[], frame_commands[], request_commands[], invoke_commands[],
	redefine_commands[];

#endif
