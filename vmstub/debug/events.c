/* Holds events against the filters of the requests, and sends those that pass. */
#include "vmstub/debug/events.h"

#include <stdlib.h>
#include <string.h>

#include "vmstub/debug/classes.h"
#include "vmstub/debug/frames.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/debug/invoke.h"
#include "vmstub/debug/transport.h"
#include "vmstub/debug/versions.h"

enum {
	COMPOSITE = SET_EVENT << 8 | 100,
	/* The request of an event that comes unasked. */
	AUTOMATIC = 0,
};

struct composite {
	struct packet packet;
	enum suspend_policy policy;
	uint32_t count;
};

/* A pattern has dots for the slashes of a name, and may start or end with an asterisk. */
static bool matches(const char *pattern, const char *name)
{
	size_t length = strlen(pattern), name_length = strlen(name);
	bool is_suffix = pattern[0] == '*';
	bool is_prefix = !is_suffix && length > 0 && pattern[length - 1] == '*';

	length -= is_suffix || is_prefix;
	if (is_suffix || is_prefix ? name_length < length : name_length != length)
		return false;
	name += is_suffix ? name_length - length : 0;
	for (size_t i = 0; i < length; i++) {
		if (pattern[is_suffix + i] != (name[i] == '/' ? '.' : name[i]))
			return false;
	}
	return true;
}

static bool passes_class(const struct filter *filter, struct class *class)
{
	switch (filter->kind) {
	case FILTER_CLASS:
		return is_subtype(first_class_version(class), filter->class);
	case FILTER_CLASS_MATCH:
		return matches(filter->pattern, class->name);
	case FILTER_CLASS_EXCLUDE:
		return !matches(filter->pattern, class->name);
	case FILTER_SOURCE_MATCH:
		return class->source_file && matches(filter->pattern, class->source_file);
	default:
		return true;
	}
}

bool admits_class(const struct request *request, struct class *class)
{
	for (int32_t i = 0; i < request->filter_count; i++) {
		if (!passes_class(&request->filters[i], class))
			return false;
	}
	return true;
}

static bool is_at(struct location wanted, struct location location)
{
	return wanted.bci == location.bci && wanted.method == first_version(location.method) &&
	       !is_obsolete(location.method);
}

static bool passes(struct filter *filter, const struct event *event, struct thread *thread)
{
	switch (filter->kind) {
	case FILTER_COUNT:
		return --filter->count == 0;
	case FILTER_THREAD:
		return filter->object == thread->head.java_thread;
	case FILTER_LOCATION:
		return is_at(filter->location, event->location);
	case FILTER_EXCEPTION:
		return (event->catcher.method ? filter->wants_caught : filter->wants_uncaught) &&
		       (!filter->class ||
			(event->object && is_subtype(event->object->class, filter->class)));
	case FILTER_FIELD:
		return filter->field == event->field;
	case FILTER_INSTANCE:
		return filter->object == (event->field ? event->object : top_receiver(thread));
	default:
		if (event->location.method)
			return passes_class(filter, event->location.method->holder);
		return event->class && passes_class(filter, event->class);
	}
}

/* A count must not see the events of another breakpoint, watch or step, wherever it stands. */
static bool is_about(const struct request *request, const struct event *event)
{
	if (request->kind != event->kind)
		return false;
	if (request->kind == EVENT_BREAKPOINT)
		return is_at(request->subject->location, event->location);
	return event->step ? event->step == request
			   : !event->field || event->field == request->subject->field;
}

/* Removes the request if its count runs out. */
static bool wants(struct request *request, const struct event *event, struct thread *thread)
{
	bool is_wanted = is_about(request, event), has_expired = false;

	for (int32_t i = 0; is_wanted && i < request->filter_count; i++) {
		is_wanted = passes(&request->filters[i], event, thread);
		has_expired |= is_wanted && request->filters[i].kind == FILTER_COUNT;
	}
	if (has_expired)
		remove_request(request);
	return is_wanted;
}

static void put_details(struct packet *out, const struct event *event)
{
	if (event->location.method)
		put_location(out, event->location);
	if (event->kind == EVENT_METHOD_RESULT)
		put_value(out, event->location.method->return_type, event->value);
	if (event->kind == EVENT_EXCEPTION) {
		put_tagged_object(out, event->object);
		put_location(out, event->catcher);
	}
	if (event->class) {
		put_tagged_class(out, event->class);
		put_text(out, signature_of(event->class));
		put_int(out, status_of(event->class));
	}
	if (event->field) {
		put_tagged_class(out, event->field->holder);
		put_field(out, event->field);
		put_tagged_object(out, event->object);
		if (event->kind == EVENT_FIELD_MODIFICATION)
			put_value(out, *event->field->descriptor, event->value);
	}
}

static void add_event(struct composite *composite, const struct event *event, struct thread *thread,
		      int32_t request, enum suspend_policy policy)
{
	static uint32_t last_id;
	struct packet *out = &composite->packet;

	if (composite->count++ == 0) {
		put_header(out, ++last_id, 0, COMPOSITE);
		put_byte(out, SUSPEND_NONE);
		reserve_int(out);
	}
	if (policy > composite->policy)
		composite->policy = policy;
	put_byte(out, event->kind);
	put_int(out, request);
	if (event->kind != EVENT_VM_DEATH)
		put_object(out, thread->head.java_thread);
	put_details(out, event);
}

static void send_composite(struct composite *composite, struct debuggee *debuggee)
{
	composite->packet.bytes[HEADER_SIZE] = composite->policy;
	set_int(&composite->packet, HEADER_SIZE + 1, composite->count);
	suspend_threads(debuggee, composite->policy);
	transport_send(agent.connection, &composite->packet);
}

void send_events(struct debuggee *debuggee, const struct event *events, int count)
{
	struct thread *thread = debuggee->thread;
	struct composite composite = { 0 };

	while (agent.holds_events || debuggee->suspensions > 0)
		pthread_cond_wait(&agent.changed, &agent.lock);
	if (agent.connection < 0 || !thread->head.java_thread)
		return;
	for (const struct event *event = events; event < events + count; event++) {
		for_each_request(request)
		{
			if (wants(request, event, thread))
				add_event(&composite, event, thread, request->id, request->policy);
		}
		if (event->kind == EVENT_VM_DEATH)
			add_event(&composite, event, thread, AUTOMATIC, SUSPEND_NONE);
	}
	if (composite.count == 0)
		return;
	send_composite(&composite, debuggee);
	wait_at_event(debuggee);
}

void report_events(struct thread *thread, const struct event *events, int count)
{
	if (thread == agent.thread)
		return;
	send_events(enter_agent(thread), events, count);
	leave_agent(thread);
}

void report_vm_start(struct thread *main_thread, enum suspend_policy policy)
{
	struct composite composite = { 0 };

	add_event(&composite, &(struct event){ .kind = EVENT_VM_START }, main_thread, AUTOMATIC,
		  policy);
	send_composite(&composite, debuggee_of(main_thread));
}

void debug_thread_started(struct thread *thread)
{
	if (!debug_is_enabled)
		return;
	struct debuggee *debuggee = enter_agent(thread);

	choose_tier(debuggee);
	send_events(debuggee, &(struct event){ .kind = EVENT_THREAD_START }, 1);
	leave_agent(thread);
}

void debug_thread_ends(struct thread *thread)
{
	if (!debug_is_enabled)
		return;
	struct debuggee *debuggee = enter_agent(thread);

	send_events(debuggee, &(struct event){ .kind = EVENT_THREAD_DEATH }, 1);
	/* A step that never ended would slow down the interpreter for all. */
	for_each_request(request)
	{
		if (request->kind == EVENT_STEP &&
		    request->subject->object == thread->head.java_thread)
			remove_request(request);
	}
	leave_agent(thread);
}

void debug_vm_exits(void)
{
	if (agent.thread && this_thread)
		report_events(this_thread, &(struct event){ .kind = EVENT_VM_DEATH }, 1);
}
