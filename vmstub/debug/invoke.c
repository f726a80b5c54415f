/* Checks the calls that a debugger asks for, and makes them on a thread that an event stopped. */
#include "vmstub/debug/invoke.h"

#include <string.h>

#include "vmstub/classfile/descriptor.h"
#include "vmstub/debug/ids.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/resolve.h"

enum {
	INVOKE_SINGLE_THREADED = 1,
	INVOKE_NONVIRTUAL = 2,
};

enum call_kind {
	CALL_STATIC,
	CALL_INSTANCE,
	CALL_CONSTRUCTOR,
};

/* Lives in the collected heap. */
struct invocation {
	enum call_kind kind;
	uint32_t command_id, session;
	int32_t options;
	bool has_started;
	struct method *method;
	union slot arguments[MAX_ARGUMENT_SLOTS];
};

/* Which threads run for as long as the call does. */
static enum suspend_policy policy_of(const struct invocation *call)
{
	return call->options & INVOKE_SINGLE_THREADED ? SUSPEND_THREAD : SUSPEND_ALL;
}

static union slot make_call(struct thread *thread, struct invocation *call)
{
	struct method *method = call->method;
	union slot *receiver = call->arguments;

	if (call->kind != CALL_INSTANCE && !initialize_class(thread, method->holder))
		return (union slot){ 0 };
	if (call->kind == CALL_CONSTRUCTOR)
		receiver->ref = new_instance(thread, method->holder);
	if (call->kind == CALL_INSTANCE && !(call->options & INVOKE_NONVIRTUAL))
		method = select_method(thread, receiver->ref->class, method);
	if (failed(thread))
		return (union slot){ 0 };
	union slot result = call_method(thread, method, call->arguments);

	return call->kind == CALL_CONSTRUCTOR ? *receiver : result;
}

static void run_invocation(struct debuggee *debuggee, struct invocation *call)
{
	struct thread *thread = debuggee->thread;
	struct command reply = { .id = call->command_id };

	call->has_started = true;
	leave_agent(thread);
	struct object *pending = take_exception(thread);
	union slot result = make_call(thread, call);
	struct object *thrown = take_exception(thread);

	thread->head.exception = pending;
	enter_agent(thread);
	debuggee->invocation = NULL;
	if (call->session != agent.session)
		return;
	suspend_threads(debuggee, policy_of(call));
	put_header(&reply.out, reply.id, FLAG_REPLY, JDWP_OK);
	put_value(&reply.out, call->kind == CALL_CONSTRUCTOR ? 'L' : call->method->return_type,
		  thrown ? (union slot){ 0 } : result);
	put_tagged_object(&reply.out, thrown);
	send_reply(&reply);
}

void wait_at_event(struct debuggee *debuggee)
{
	for (;;) {
		debuggee->is_at_event = true;
		wait_while_suspended(debuggee);
		debuggee->is_at_event = false;
		if (!debuggee->invocation || debuggee->invocation->has_started)
			return;
		run_invocation(debuggee, debuggee->invocation);
	}
}

static bool is_callable(const struct method *method, const struct class *class, enum call_kind kind)
{
	if (kind == CALL_CONSTRUCTOR)
		return strcmp(method->name, "<init>") == 0 && method->holder == class;
	return method->name[0] != '<' && !!(method->access & ACC_STATIC) == (kind == CALL_STATIC);
}

static void get_arguments(struct command *command, struct invocation *call)
{
	const char *descriptor = call->method->descriptor;
	union slot *next = call->arguments + (call->kind != CALL_STATIC);

	require_that(command, get_int(command) == parameter_count(descriptor),
		     JDWP_ILLEGAL_ARGUMENT);
	for_each_parameter(type, descriptor)
	{
		*next = get_value(command, type);
		next += type_slots(*type);
	}
}

/* Reads the rest of the command, from the method on. The thread replies when the call is over. */
static void start_call(struct command *command, struct debuggee *debuggee, struct class *class,
		       enum call_kind kind, struct object *receiver)
{
	struct method *method = get_method(command, class);

	if (!method ||
	    !require_that(command, is_callable(method, class, kind), JDWP_INVALID_METHODID))
		return;
	struct invocation *call = heap_allocate_scanned(sizeof(*call));

	*call = (struct invocation){ kind, command->id, agent.session, .method = method };
	call->arguments[0].ref = receiver;
	get_arguments(command, call);
	call->options = get_int(command);
	if (!require_that(command, !debuggee->invocation, JDWP_ALREADY_INVOKING) ||
	    !require_that(command, debuggee->is_at_event && debuggee->suspensions > 0,
			  JDWP_INVALID_THREAD))
		return;
	note_heap_change();
	debuggee->invocation = call;
	command->is_answered_later = true;
	resume_threads(debuggee, policy_of(call));
}

static void start_class_call(struct command *command, enum call_kind kind)
{
	struct class *class = get_class(command);
	struct debuggee *debuggee = get_debuggee(command);

	if (debuggee)
		start_call(command, debuggee, class, kind, NULL);
}

COMMAND(invoke_static)
{
	start_class_call(command, CALL_STATIC);
}

COMMAND(construct_object)
{
	start_class_call(command, CALL_CONSTRUCTOR);
}

COMMAND(invoke_instance)
{
	struct object *receiver = get_object(command);
	struct debuggee *debuggee = get_debuggee(command);

	if (get_class(command) && receiver && debuggee)
		start_call(command, debuggee, receiver->class, CALL_INSTANCE, receiver);
}

const struct command_row invoke_commands[] = {
	{ SET_CLASS_TYPE, 3, invoke_static },
	{ SET_CLASS_TYPE, 4, construct_object },
	{ SET_INTERFACE_TYPE, 1, invoke_static },
	{ SET_OBJECT, 6, invoke_instance },
	{ 0 },
};
