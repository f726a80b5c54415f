/* Takes and removes event requests, and arms the interpreter and the compiler for them. */
#include "vmstub/debug/requests.h"

#include <string.h>

#include "vmstub/adaptive/debugging.h"
#include "vmstub/debug/step.h"
#include "vmstub/debug/versions.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/heap.h"

#define ALLOWS(name) (1U << FILTER_##name)
#define BY_NAME (ALLOWS(CLASS_MATCH) | ALLOWS(CLASS_EXCLUDE))
#define IN_METHOD (ALLOWS(THREAD) | ALLOWS(CLASS) | BY_NAME | ALLOWS(INSTANCE))
#define AT_LOCATION (IN_METHOD | ALLOWS(LOCATION))

enum {
	MAX_FILTERS = 4096
};

/* The filters that each kind of event takes beside a count, and the one that it needs. */
static const struct event_rule {
	enum event_kind kind;
	uint32_t filters;
	enum filter_kind subject;
} rules[] = {
	{ EVENT_STEP, AT_LOCATION | ALLOWS(STEP), FILTER_STEP },
	{ EVENT_BREAKPOINT, AT_LOCATION, FILTER_LOCATION },
	{ EVENT_EXCEPTION, AT_LOCATION | ALLOWS(EXCEPTION), 0 },
	{ EVENT_THREAD_START, ALLOWS(THREAD), 0 },
	{ EVENT_THREAD_DEATH, ALLOWS(THREAD), 0 },
	{ EVENT_CLASS_PREPARE, ALLOWS(THREAD) | ALLOWS(CLASS) | BY_NAME | ALLOWS(SOURCE_MATCH), 0 },
	{ EVENT_CLASS_UNLOAD, BY_NAME, 0 },
	{ EVENT_FIELD_ACCESS, AT_LOCATION | ALLOWS(FIELD), FILTER_FIELD },
	{ EVENT_FIELD_MODIFICATION, AT_LOCATION | ALLOWS(FIELD), FILTER_FIELD },
	{ EVENT_METHOD_ENTRY, IN_METHOD, 0 },
	{ EVENT_METHOD_EXIT, IN_METHOD, 0 },
	{ EVENT_METHOD_RESULT, IN_METHOD, 0 },
	{ EVENT_VM_DEATH, 0, 0 },
};

struct request *requests;

bool is_requested(enum event_kind kind)
{
	for_each_request(request)
	{
		if (request->kind == kind)
			return true;
	}
	return false;
}

static bool is_trace(const struct request *request)
{
	return request->kind >= EVENT_METHOD_ENTRY && request->kind <= EVENT_METHOD_RESULT;
}

static bool is_watch(const struct request *request)
{
	return request->kind == EVENT_FIELD_ACCESS || request->kind == EVENT_FIELD_MODIFICATION;
}

static bool concerns_thread(const struct request *request, const struct thread *thread)
{
	for (int32_t i = 0; i < request->filter_count; i++) {
		const struct filter *filter = &request->filters[i];

		if (filter->kind == FILTER_THREAD && filter->object != thread->head.java_thread)
			return false;
	}
	return true;
}

void choose_tier(struct debuggee *debuggee)
{
	bool traces_calls = false;

	for_each_request(request) traces_calls |=
		is_trace(request) && concerns_thread(request, debuggee->thread);
	debuggee->traces_calls = traces_calls;
	debuggee->thread->head.interprets_only = traces_calls || step_needs_interpreter(debuggee);
}

static void choose_instructions(void)
{
	bool observed[OPCODE_COUNT] = { 0 };

	for_each_request(request)
	{
		if (request->kind == EVENT_STEP || is_trace(request)) {
			memset(observed, true, sizeof(observed));
		} else if (request->kind == EVENT_BREAKPOINT) {
			struct location at = request->subject->location;

			observed[newest_version(at.method)->bytecode[at.bci]] = true;
		} else if (request->kind == EVENT_FIELD_ACCESS) {
			observed[OP_GETFIELD] = observed[OP_GETSTATIC] = true;
		} else if (request->kind == EVENT_FIELD_MODIFICATION) {
			observed[OP_PUTFIELD] = observed[OP_PUTSTATIC] = true;
		}
	}
	interpreter_observe(observed);
}

/* Old frames count too, if they run a version that a redefinition left as it was. */
static void count_breakpoints(struct method *method)
{
	uint16_t count = 0;

	for_each_request(request)
	{
		if (request->kind == EVENT_BREAKPOINT &&
		    request->subject->location.method == method)
			count += count < UINT16_MAX;
	}
	for (struct method *next = newest_version(method); next; next = previous_version(next)) {
		bool changes = !next->breakpoint_count != !count;

		if (is_obsolete(next))
			continue;
		__atomic_store_n(&next->breakpoint_count, count, __ATOMIC_SEQ_CST);
		if (changes)
			adaptive_method_changed(next);
	}
}

static void count_watches(struct field *field)
{
	bool was_watched = field->watches;
	uint8_t count = 0;

	for_each_request(request)
	{
		if (is_watch(request) && request->subject->field == field)
			count += count < UINT8_MAX;
	}
	__atomic_store_n(&field->watches, count, __ATOMIC_SEQ_CST);
	if (was_watched != (count > 0))
		adaptive_watches_changed();
}

/* Brings the VM in line with the list, which request has just entered or left. */
static void rearm(const struct request *request)
{
	choose_instructions();
	if (request->kind == EVENT_BREAKPOINT)
		count_breakpoints(request->subject->location.method);
	if (is_watch(request))
		count_watches(request->subject->field);
	if (request->kind != EVENT_STEP && !is_trace(request))
		return;
	for (struct debuggee *next = all_debuggees(); next; next = next->next) {
		end_step(next, request);
		choose_tier(next);
	}
}

void remove_request(struct request *request)
{
	struct request **link = &requests;

	while (*link != request)
		link = &(*link)->next;
	__atomic_store_n(link, request->next, __ATOMIC_RELEASE);
	rearm(request);
}

void remove_breakpoints_in(const struct class *class)
{
	for_each_request(request)
	{
		if (request->kind == EVENT_BREAKPOINT &&
		    (!class || request->subject->location.method->holder == class))
			remove_request(request);
	}
}

void remove_all_requests(void)
{
	while (requests)
		remove_request(requests);
}

static void get_step(struct command *command, struct filter *filter)
{
	const struct debuggee *debuggee = get_debuggee(command);

	filter->size = get_int(command);
	filter->depth = get_int(command);
	if (!debuggee)
		return;
	filter->object = debuggee->thread->head.java_thread;
	require_that(command, filter->size <= STEP_LINE && filter->depth <= STEP_OUT,
		     JDWP_ILLEGAL_ARGUMENT);
	require_that(command, !debuggee->step, JDWP_DUPLICATE);
}

static void get_filter(struct command *command, struct filter *filter)
{
	switch (filter->kind) {
	case FILTER_COUNT:
		filter->count = get_int(command);
		require_that(command, filter->count > 0, JDWP_INVALID_COUNT);
		break;
	case FILTER_THREAD:
		filter->object = get_instance(command, agent.thread_class, JDWP_INVALID_THREAD);
		break;
	case FILTER_CLASS:
		filter->class = get_class(command);
		break;
	case FILTER_LOCATION:
		filter->location = get_location(command);
		break;
	case FILTER_EXCEPTION:
		filter->class = get_class_or_null(command);
		filter->wants_caught = get_byte(command);
		filter->wants_uncaught = get_byte(command);
		break;
	case FILTER_FIELD:
		filter->field = get_field(command, get_class(command));
		break;
	case FILTER_STEP:
		get_step(command, filter);
		break;
	case FILTER_INSTANCE:
		filter->object = get_object_or_null(command);
		break;
	default:
		filter->pattern = get_text(command);
	}
}

static const struct event_rule *get_rule(struct command *command)
{
	uint8_t kind = get_byte(command);
	bool is_known = kind >= EVENT_FIRST_OF_MONITORS && kind <= EVENT_LAST_OF_MONITORS;

	for (size_t i = 0; i < sizeof(rules) / sizeof(*rules); i++) {
		if (rules[i].kind == kind)
			return &rules[i];
	}
	return refuse(command, is_known ? JDWP_NOT_IMPLEMENTED : JDWP_INVALID_EVENT_TYPE);
}

static struct request *get_request(struct command *command)
{
	const struct event_rule *rule = get_rule(command);
	uint8_t policy = get_byte(command);
	int32_t count = get_count(command);

	if (!rule || !require_that(command, policy <= SUSPEND_ALL && count <= MAX_FILTERS,
				   JDWP_ILLEGAL_ARGUMENT))
		return NULL;
	struct request *request =
		heap_allocate_scanned(sizeof(*request) + count * sizeof(struct filter));
	uint32_t allowed = rule->filters | ALLOWS(COUNT);

	*request = (struct request){ .kind = rule->kind, policy, .filter_count = count };
	for (struct filter *filter = request->filters; filter < request->filters + count;
	     filter++) {
		filter->kind = get_byte(command);
		if (!require_that(command,
				  filter->kind <= FILTER_SOURCE_MATCH &&
					  (allowed >> filter->kind & 1),
				  JDWP_ILLEGAL_ARGUMENT))
			return NULL;
		get_filter(command, filter);
		if (filter->kind == rule->subject)
			request->subject = filter;
	}
	return require_that(command, request->subject || !rule->subject, JDWP_ILLEGAL_ARGUMENT)
		       ? request
		       : NULL;
}

/* Compiled code learns of a change only once its thread has stood still. */
static void catch_up(struct debuggee *debuggee)
{
	start_step(debuggee, requests);
	choose_tier(debuggee);
	if (debuggee->thread->head.interprets_only)
		leave_compiled_frames(debuggee);
}

COMMAND(set_request)
{
	static int32_t last_id;
	struct request *request = get_request(command);

	if (!request)
		return;
	request->id = ++last_id;
	request->next = requests;
	__atomic_store_n(&requests, request, __ATOMIC_RELEASE);
	rearm(request);
	if (request->subject || is_trace(request)) {
		for (struct debuggee *next = all_debuggees(); next; next = next->next)
			with_thread_stopped(next, catch_up);
	}
	put_int(&command->out, request->id);
}

COMMAND(clear_request)
{
	const struct event_rule *rule = get_rule(command);
	int32_t id = get_int(command);

	for_each_request(request)
	{
		if (rule && request->kind == rule->kind && request->id == id)
			remove_request(request);
	}
}

COMMAND(clear_all_breakpoints)
{
	remove_breakpoints_in(NULL);
}

const struct command_row request_commands[] = {
	{ SET_EVENT_REQUEST, 1, set_request },
	{ SET_EVENT_REQUEST, 2, clear_request },
	{ SET_EVENT_REQUEST, 3, clear_all_breakpoints },
	{ 0 },
};
