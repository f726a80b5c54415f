/* Runs the agent's thread: takes debuggers one after another, and dispatches their commands. */
#include "vmstub/debug/agent.h"

#include <stdlib.h>
#include <unistd.h>

#include "vmstub/debug/events.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/debug/options.h"
#include "vmstub/debug/read_only.h"
#include "vmstub/debug/threads.h"
#include "vmstub/debug/transport.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/process.h"

enum {
	/* As java's, when its transport fails. */
	EXIT_NO_TRANSPORT = 2
};

struct agent agent = { .lock = PTHREAD_MUTEX_INITIALIZER,
		       .changed = PTHREAD_COND_INITIALIZER,
		       .connection = -1 };

static const struct command_row *const tables[] = {
	vm_commands,    type_commands,    object_commands, thread_commands,
	frame_commands, request_commands, invoke_commands, redefine_commands,
};

/* What the main thread leaves for the agent's. */
static struct {
	struct thread *main_thread;
	int listener, connection;
	bool is_over;
} start = { .listener = -1, .connection = -1 };

void send_reply(struct command *command)
{
	if (command->out.size > INT32_MAX)
		refuse(command, JDWP_OUT_OF_MEMORY);
	if (command->error)
		put_header(&command->out, command->id, FLAG_REPLY, command->error);
	transport_send(agent.connection, &command->out);
}

static void dispatch(struct command *command, uint8_t set, uint8_t number)
{
	if (refuse_if_change(command, set, number))
		return;
	for (size_t i = 0; i < sizeof(tables) / sizeof(*tables); i++) {
		for (const struct command_row *row = tables[i]; row->answer; row++) {
			if (row->set == set && row->number == number) {
				row->answer(command);
				return;
			}
		}
	}
	refuse(command, JDWP_NOT_IMPLEMENTED);
}

static void answer(const struct packet *packet)
{
	struct command command = { .in = { packet->bytes, packet->size, false } };

	cursor_u32(&command.in);
	command.id = cursor_u32(&command.in);
	if (cursor_u8(&command.in) & FLAG_REPLY)
		return;
	uint8_t set = cursor_u8(&command.in), number = cursor_u8(&command.in);

	put_header(&command.out, command.id, FLAG_REPLY, JDWP_OK);
	pthread_mutex_lock(&agent.lock);
	await_suspended_threads();
	dispatch(&command, set, number);
	if (command.is_answered_later)
		free(command.out.bytes);
	else
		send_reply(&command);
	pthread_mutex_unlock(&agent.lock);
}

static void begin_session(int connection)
{
	pthread_mutex_lock(&agent.lock);
	agent.connection = connection;
	if (!start.is_over)
		report_vm_start(start.main_thread,
				agent_options.suspends ? SUSPEND_ALL : SUSPEND_NONE);
	start.is_over = true;
	pthread_cond_broadcast(&agent.changed);
	pthread_mutex_unlock(&agent.lock);
}

/* However the debugger left, the program goes on as if there had been none. */
static void end_session(void)
{
	pthread_mutex_lock(&agent.lock);
	close(agent.connection);
	agent.connection = -1;
	agent.session++;
	agent.holds_events = false;
	remove_all_requests();
	forget_ids();
	release_all_threads();
	pthread_mutex_unlock(&agent.lock);
}

/* The thread is in a pause, except while it answers. */
static void serve(struct thread *thread, int connection)
{
	struct packet packet = { 0 };

	begin_session(connection);
	while (transport_receive(connection, &packet)) {
		thread_continue(thread);
		answer(&packet);
		thread_pause(thread);
	}
	free(packet.bytes);
	end_session();
}

static void run_agent(struct thread *thread)
{
	thread_pause(thread);
	pthread_mutex_lock(&agent.lock);
	agent.thread = thread;
	pthread_cond_broadcast(&agent.changed);
	pthread_mutex_unlock(&agent.lock);
	if (start.connection >= 0)
		serve(thread, start.connection);
	for (int listener = start.listener; listener >= 0; listener = transport_listen()) {
		int connection = transport_accept(listener);

		if (connection < 0 && !start.is_over)
			vm_exit(EXIT_NO_TRANSPORT);
		if (connection < 0)
			break;
		serve(thread, connection);
	}
	thread_continue(thread);
}

void debug_start(struct thread *thread)
{
	if (!debug_is_enabled)
		return;
	agent.thread_class = find_loaded_class(boot_loader, "java/lang/Thread");
	agent.group_class = find_loaded_class(boot_loader, "java/lang/ThreadGroup");
	agent.loader_class = find_loaded_class(boot_loader, "java/lang/ClassLoader");
	struct object *main_group = REFERENCE_FIELD(thread->head.java_thread, "group");

	agent.system_group = REFERENCE_FIELD(main_group, "parent");
	start.main_thread = thread;
	start.is_over = agent_options.is_server && !agent_options.suspends;
	if (agent_options.is_server)
		start.listener = transport_listen();
	else
		start.connection = transport_connect();
	if (start.listener < 0 && start.connection < 0)
		vm_exit(EXIT_NO_TRANSPORT);
	if (!thread_spawn(run_agent, true))
		vm_fatal("cannot start the debugger's agent; lower -Xss");
	enter_agent(thread);
	while (!agent.thread || !start.is_over)
		pthread_cond_wait(&agent.changed, &agent.lock);
	leave_agent(thread);
	debug_thread_started(thread);
}
