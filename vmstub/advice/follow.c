/*
 * Makes the compilations that the advice lists, in its order. Each waits for its classes, and for
 * as many class loads and initialisations as had happened when it was first made, so that it sees
 * the hierarchy and the constants that it saw then. Among threads, what is loaded and when differs
 * from run to run; so there a compilation that is due loads the classes that it lacks.
 */
#include "vmstub/advice/follow.h"

#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/opcodes.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/resolve.h"

/* For so many events, a line that lacks a class holds up the later ones. */
enum {
	PATIENCE = 64
};

struct advice followed;

static pthread_mutex_t following_lock = PTHREAD_MUTEX_INITIALIZER;
static const struct advice_line **pending;
static size_t pending_count;
static uint32_t events, events_seen;
static bool has_threads;

bool start_following(void)
{
	if (!read_advice(settings.advice, &followed))
		return false;
	index_advice();
	pending = must_have(calloc(followed.count + 1, sizeof(*pending)));
	for (size_t i = 0; i < followed.count; i++)
		if (followed.lines[i].kind == ADVICE_COMPILE)
			pending[pending_count++] = &followed.lines[i];
	return true;
}

uint32_t class_events(void)
{
	return __atomic_load_n(&events, __ATOMIC_ACQUIRE);
}

void count_class_event(void)
{
	__atomic_add_fetch(&events, 1, __ATOMIC_RELEASE);
	if (settings.advice)
		threads_ask_to_yield();
}

static bool is_loaded(const struct advice_line *compilation)
{
	for (const struct advice_line *line = compilation; (line = next_inlining(line));)
		if (!class_named(class_part(line->callee)) ||
		    (line->class && !class_named(line->class)))
			return false;
	return class_named(class_part(compilation->method)) != NULL;
}

static void prepare_method(struct thread *thread, const struct method *method, bool may_load)
{
	for (uint32_t bci = 0; thread && method && bci < method->bytecode_size;
	     bci += instruction_length(method->bytecode, bci))
		resolve_ahead(thread, method->holder, constant_used_at(method->bytecode + bci),
			      may_load);
	for (unsigned i = 0; thread && method && i < method->handler_count; i++)
		resolve_ahead(thread, method->holder, method->handlers[i].catch_type, may_load);
}

/* The first run had executed, and so resolved, what the compiler needs. */
static void prepare(struct thread *thread, const struct advice_line *compilation, bool may_load)
{
	prepare_method(thread, method_named(compilation->method), may_load);
	for (const struct advice_line *line = compilation; (line = next_inlining(line));)
		prepare_method(thread, method_named(line->callee), may_load);
}

/* A class that the runtime generates is named after its host, and is made by resolving that. */
static void load_named(struct thread *thread, const char *name)
{
	const char *suffix = strstr(name, "$$");

	if (!class_named(name) && !load_class_or_null(thread, application_loader, name) && suffix) {
		take_exception(thread);
		struct class *host = load_class_or_null(thread, application_loader,
							symbol_of_bytes(name, suffix - name));

		if (host)
			resolve_ahead(thread, host, site_of_generated(host, name), true);
	}
	take_exception(thread);
}

static void resolve_call(struct thread *thread, const struct advice_line *compilation,
			 const struct advice_line *inlining)
{
	uint32_t wanted, bci = 0;
	const char *name = caller_of_inlining(compilation, inlining, &wanted);
	const struct method *caller = name ? method_named(name) : NULL;

	if (!caller || wanted >= caller->bytecode_size)
		return;
	while (bci < wanted)
		bci += instruction_length(caller->bytecode, bci);
	if (bci == wanted)
		resolve_ahead(thread, caller->holder, constant_used_at(caller->bytecode + bci),
			      true);
}

/* Loads no more than the compilation's inlining needs, as each load moves the clock on. */
static void catch_up(struct thread *thread, const struct advice_line *compilation)
{
	load_named(thread, class_part(compilation->method));
	for (const struct advice_line *line = compilation; (line = next_inlining(line));) {
		load_named(thread, class_part(line->callee));
		if (line->class)
			load_named(thread, line->class);
	}
	for (const struct advice_line *line = compilation; (line = next_inlining(line));)
		resolve_call(thread, compilation, line);
}

static void compile(const struct advice_line *line)
{
	struct method *method = method_named(line->method);

	if (!method || !method->bytecode) {
		fprintf(stderr, "vmstub: advice: compilation %lld is left out: %s has no such %s\n",
			(long long)line->number, class_part(line->method),
			method ? "bytecode" : "method");
		return;
	}
	pthread_mutex_lock(&adaptive_lock);
	enqueue(&(struct task){ method, line->level,
				line->bci == NOT_GIVEN ? METHOD_ENTRY : line->bci, 0, line, 0 });
	pthread_mutex_unlock(&adaptive_lock);
	await_compilation(method);
}

/* Compiles what is due at the moment now. Returns with the others still pending. */
static void follow_until(struct thread *thread, int64_t now, bool may_load)
{
	size_t kept = 0, i;

	for (i = 0; i < pending_count && pending[i]->after <= now; i++) {
		const struct advice_line *line = pending[i];
		bool is_timed = line->after != NOT_GIVEN;

		if (thread && is_timed && __atomic_load_n(&has_threads, __ATOMIC_RELAXED))
			catch_up(thread, line);
		if (!is_timed || may_load)
			prepare(thread, line, true);
		if (is_loaded(line) || (now == INT64_MAX && method_named(line->method))) {
			prepare(thread, line, !is_timed || may_load);
			compile(line);
		} else if (is_timed && now < line->after + PATIENCE) {
			break;
		} else {
			pending[kept++] = line;
		}
	}
	if (kept < i)
		memmove(pending + kept, pending + i, (pending_count - i) * sizeof(*pending));
	pending_count -= i - kept;
}

/* Each class event brings every running thread here. */
static void notice_thread(const struct thread *thread)
{
	static const struct thread *first;
	const struct thread *seen = NULL;

	if (!__atomic_compare_exchange_n(&first, &seen, thread, false, __ATOMIC_RELAXED,
					 __ATOMIC_RELAXED) &&
	    seen != thread)
		__atomic_store_n(&has_threads, true, __ATOMIC_RELAXED);
}

void follow_due_advice(struct thread *thread)
{
	notice_thread(thread);
	if (settings.stops_after_advice || pthread_mutex_trylock(&following_lock) != 0)
		return;
	while (events_seen != class_events())
		follow_until(thread, events_seen = class_events(), false);
	pthread_mutex_unlock(&following_lock);
}

void advice_is_overdue(struct thread *thread, const struct method *method)
{
	if (settings.stops_after_advice || pthread_mutex_trylock(&following_lock) != 0)
		return;
	const char *name = name_of_method(method);
	int64_t moment = class_events();

	for (size_t i = 0; i < pending_count; i++)
		if (pending[i]->method == name && pending[i]->after > moment)
			moment = pending[i]->after;
	follow_until(thread, moment, false);
	pthread_mutex_unlock(&following_lock);
}

void follow_advice_at_exit(void)
{
	bool may_catch_up = __atomic_load_n(&has_threads, __ATOMIC_RELAXED) && this_thread &&
			    !failed(this_thread);

	pthread_mutex_lock(&following_lock);
	follow_until(may_catch_up ? this_thread : NULL, INT64_MAX, false);
	pending_count = 0;
	pthread_mutex_unlock(&following_lock);
}

void follow_all_advice(struct thread *thread)
{
	pthread_mutex_lock(&following_lock);
	for (size_t i = 0; i < followed.count; i++) {
		const struct advice_line *line = &followed.lines[i];

		if (line->kind <= ADVICE_INLINE)
			load_named(thread, class_part(line->method ? line->method : line->callee));
		if (line->class)
			load_named(thread, line->class);
	}
	follow_until(thread, INT64_MAX, true);
	for (size_t i = 0; i < pending_count; i++)
		fprintf(stderr,
			"vmstub: advice: compilation %lld is left out: %s is not on the class "
			"path\n",
			(long long)pending[i]->number, class_part(pending[i]->method));
	pending_count = 0;
	pthread_mutex_unlock(&following_lock);
}
