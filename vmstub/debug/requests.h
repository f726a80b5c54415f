/* What a debugger has asked to be told of. */
#ifndef VMSTUB_DEBUG_REQUESTS_H
#define VMSTUB_DEBUG_REQUESTS_H

#include "vmstub/debug/ids.h"
#include "vmstub/debug/threads.h"

struct filter {
	enum filter_kind kind;
	int32_t count;
	struct object *object; /* a thread or an instance */
	struct class *class;
	const char *pattern;
	struct location location;
	struct field *field;
	bool wants_caught, wants_uncaught;
	enum step_size size;
	enum step_depth depth;
};

/* Lives in the collected heap, so a thread may go through the list without the lock. */
struct request {
	struct request *next;
	int32_t id;
	enum event_kind kind;
	enum suspend_policy policy;
	/* The filter that a breakpoint, a watch or a step cannot do without; else NULL. */
	const struct filter *subject;
	int32_t filter_count;
	struct filter filters[];
};

/* The newest first. */
extern struct request *requests;

#define for_each_request(request)                                                                  \
	for (struct request * (request) = __atomic_load_n(&requests, __ATOMIC_ACQUIRE); (request); \
	     (request) = __atomic_load_n(&(request)->next, __ATOMIC_ACQUIRE))

/* Needs no lock. */
bool is_requested(enum event_kind kind);

void remove_request(struct request *request);
void remove_breakpoints_in(const struct class *class);
void remove_all_requests(void);

/* Decides anew whether the thread must keep out of compiled code. */
void choose_tier(struct debuggee *debuggee);

#endif
