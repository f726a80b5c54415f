/* Answers the commands on stacks and on local variables. */
#include "vmstub/debug/frames.h"

#include "vmstub/adaptive/debugging.h"
#include "vmstub/classfile/descriptor.h"
#include "vmstub/debug/threads.h"
#include "vmstub/runtime/exceptions.h"

enum {
	ALL_FRAMES = -1,
	DEPTH_BITS = 32,
};

struct activation {
	struct thread *thread;
	struct location location;
	const struct frame *frame;
	unsigned index; /* among those that a compiled frame stands for */
};

static bool count_one(struct method *method, uint32_t bci, void *count)
{
	(void)method, (void)bci;
	++*(int32_t *)count;
	return true;
}

int32_t stack_depth(const struct thread *thread)
{
	int32_t depth = 0;

	walk_stack(thread, count_one, &depth);
	return depth;
}

struct search {
	struct activation found;
	uint32_t to_skip;
};

static bool pass_over(struct method *method, uint32_t bci, void *context)
{
	struct search *search = context;

	if (search->to_skip-- == 0) {
		search->found.location = (struct location){ method, bci };
		return false;
	}
	search->found.index++;
	return true;
}

/* depth 0 is the innermost. The result has no method if there is no such activation. */
static struct activation find_activation(const struct thread *thread, uint32_t depth)
{
	struct search search = { .to_skip = depth };

	for (const struct frame *frame = thread->head.top; frame; frame = frame->caller) {
		search.found = (struct activation){ (struct thread *)thread, .frame = frame };
		if (frame->kind == FRAME_COMPILED ? !compiled_walk(frame, pass_over, &search)
						  : !pass_over(frame->method, frame->bci, &search))
			break;
	}
	return search.found;
}

struct location top_location(const struct thread *thread)
{
	return find_activation(thread, 0).location;
}

static bool read_local(const struct activation *at, unsigned slot, union slot *value)
{
	if (at->frame->kind == FRAME_COMPILED)
		return compiled_read_local(at->thread, at->frame, at->index, slot, value);
	*value = at->frame->locals[slot];
	return true;
}

static void write_local(const struct activation *at, unsigned slot, union slot value)
{
	if (at->frame->kind == FRAME_COMPILED)
		compiled_write_local(at->thread, at->frame, at->index, slot, value);
	else
		at->frame->locals[slot] = value;
}

static struct object *receiver_of(const struct activation *activation)
{
	const struct method *method = activation->location.method;
	union slot receiver;

	if (!method || !method->bytecode || (method->access & ACC_STATIC))
		return NULL;
	return read_local(activation, 0, &receiver) ? receiver.ref : NULL;
}

struct object *top_receiver(struct thread *thread)
{
	struct activation top = find_activation(thread, 0);

	return receiver_of(&top);
}

static struct debuggee *get_suspended(struct command *command)
{
	struct debuggee *debuggee = get_debuggee(command);

	return debuggee && debuggee->suspensions > 0 ? debuggee
						     : refuse(command, JDWP_THREAD_NOT_SUSPENDED);
}

COMMAND(frame_count)
{
	const struct debuggee *debuggee = get_suspended(command);

	if (debuggee)
		put_int(&command->out, stack_depth(debuggee->thread));
}

struct listing {
	struct packet *out;
	uint64_t resumptions;
	int32_t depth, start, end;
};

static bool list_frame(struct method *method, uint32_t bci, void *context)
{
	struct listing *listing = context;

	if (listing->depth >= listing->start && listing->depth < listing->end) {
		put_number(listing->out, listing->resumptions << DEPTH_BITS | listing->depth,
			   ID_SIZE);
		put_location(listing->out, (struct location){ method, bci });
	}
	return ++listing->depth < listing->end;
}

COMMAND(frames)
{
	const struct debuggee *debuggee = get_suspended(command);
	int32_t start = get_int(command), count = get_int(command);

	if (!debuggee)
		return;
	int32_t depth = stack_depth(debuggee->thread);

	if (!require_that(command, start >= 0 && start <= depth, JDWP_INVALID_INDEX))
		return;
	count = count == ALL_FRAMES ? depth - start : count;
	if (!require_that(command, count >= 0 && count <= depth - start, JDWP_INVALID_LENGTH))
		return;
	put_int(&command->out, count);
	walk_stack(
		debuggee->thread, list_frame,
		&(struct listing){ &command->out, debuggee->resumptions, 0, start, start + count });
}

static bool get_activation(struct command *command, struct activation *activation)
{
	const struct debuggee *debuggee = get_suspended(command);
	uint64_t id = get_number(command, ID_SIZE);

	if (!debuggee)
		return false;
	*activation = find_activation(debuggee->thread, (uint32_t)id);
	return require_that(
		command, activation->location.method && id >> DEPTH_BITS == debuggee->resumptions,
		JDWP_INVALID_FRAMEID);
}

static const char *type_of_argument(const struct method *method, int32_t slot)
{
	int32_t next = !(method->access & ACC_STATIC);

	if (slot == 0 && next == 1)
		return "Ljava/lang/Object;";
	for_each_parameter(type, method->descriptor)
	{
		if (next == slot)
			return type;
		next += type_slots(*type);
	}
	return NULL;
}

/* Slots carry no types, so only variables in scope and arguments can be read with safety. */
static const char *type_of_local(struct command *command, struct location location, int32_t slot)
{
	const struct method *method = location.method;

	if (!require_that(command, method->bytecode, JDWP_OPAQUE_FRAME))
		return NULL;
	for (int i = 0; i < method->variable_count; i++) {
		const struct variable *variable = &method->variables[i];

		if (variable->slot == slot && location.bci - variable->start < variable->length)
			return variable->descriptor;
	}
	return type_of_argument(method, slot) ?: refuse(command, JDWP_INVALID_SLOT);
}

COMMAND(get_locals)
{
	struct activation activation;

	if (!get_activation(command, &activation))
		return;
	int32_t count = get_count(command);

	put_int(&command->out, count);
	for (; count > 0; count--) {
		int32_t slot = get_int(command);
		char tag = get_tag(command);
		const char *type = type_of_local(command, activation.location, slot);
		union slot value;

		if (!type ||
		    !require_that(command, tag == (*type == '[' ? 'L' : *type),
				  JDWP_TYPE_MISMATCH) ||
		    !require_that(command, read_local(&activation, slot, &value),
				  JDWP_INVALID_SLOT))
			return;
		put_value(&command->out, tag, value);
	}
}

COMMAND(set_locals)
{
	struct activation activation;

	if (!get_activation(command, &activation))
		return;
	for (int32_t count = get_count(command); count > 0; count--) {
		int32_t slot = get_int(command);
		const char *type = type_of_local(command, activation.location, slot);

		if (!type)
			return;
		union slot value = get_value(command, type);
		bool is_receiver = slot == 0 && !(activation.location.method->access & ACC_STATIC);

		if (!require_that(command, !is_receiver, JDWP_INVALID_SLOT))
			return;
		write_local(&activation, slot, value);
	}
}

COMMAND(this_object)
{
	struct activation activation;

	if (get_activation(command, &activation))
		put_tagged_object(&command->out, receiver_of(&activation));
}

const struct command_row frame_commands[] = {
	{ SET_THREAD, 6, frames },           { SET_THREAD, 7, frame_count },
	{ SET_STACK_FRAME, 1, get_locals },  { SET_STACK_FRAME, 2, set_locals },
	{ SET_STACK_FRAME, 3, this_object }, { 0 },
};
