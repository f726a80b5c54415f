/* What happens in the program, on its way to the debugger. */
#ifndef VMSTUB_DEBUG_EVENTS_H
#define VMSTUB_DEBUG_EVENTS_H

#include "vmstub/debug/requests.h"

/* Each kind uses only some of the members. */
struct event {
	enum event_kind kind;
	struct location location;
	struct class *class;        /* that was prepared */
	const struct request *step; /* whose step has ended */
	struct field *field;
	struct object *object; /* the exception, or the field's owner */
	struct location catcher;
	union slot value; /* about to be stored or returned */
};

/*
 * Sends those of a thread's events that were asked for, in one packet, and waits if that suspends
 * the thread. The first is for a thread that has entered the agent; the second enters it.
 */
void send_events(struct debuggee *debuggee, const struct event *events, int count);
void report_events(struct thread *thread, const struct event *events, int count);

void report_vm_start(struct thread *main_thread, enum suspend_policy policy);

/* Tells whether the request's filters let through events in class. Needs no lock. */
bool admits_class(const struct request *request, struct class *class);

#endif
