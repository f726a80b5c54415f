/*
 * Timer samples. Each tick asks the threads to yield, and each notes where it is in a buffer. At
 * the next tick the organisers take the buffer: one finds hot methods, and one hot calls.
 */
#include <time.h>

#include "vmstub/adaptive/model.h"
#include "vmstub/adaptive/records.h"
#include "vmstub/advice/follow.h"
#include "vmstub/compiled/stubs.h"
#include "vmstub/trace/hooks.h"

enum {
	BUFFER_SIZE = 256,
	IDLE_SLOWDOWN = 64
};

/* method is the one that was compiled; the bytecode may be of one that was inlined into it. */
struct position {
	struct method *method, *innermost;
	uint32_t bci;
	bool is_at_entry, is_compiled;
};

struct sample {
	struct position here, caller;
};

static pthread_mutex_t buffer_lock = PTHREAD_MUTEX_INITIALIZER;
static struct sample buffer[BUFFER_SIZE];
static unsigned sample_count, ticks;

unsigned timer_ticks(void)
{
	return __atomic_load_n(&ticks, __ATOMIC_RELAXED);
}

/* Fills in the positions of the two innermost activations. */
static void locate(const struct frame *frame, struct position *positions[2])
{
	for (int found = 0; frame && found < 2; frame = frame->caller) {
		if (frame->kind != FRAME_COMPILED) {
			*positions[found++] =
				(struct position){ frame->method, frame->method, frame->bci,
						   frame->bci == 0, false };
			continue;
		}
		struct link *link = ((const struct compiled_exit *)frame)->link;

		for (struct stop stop; found < 2 && find_stop(link, NULL, &stop);
		     link = link->caller) {
			const struct site_frame *inner = frame_at_stop(&stop, 0);

			*positions[found++] =
				(struct position){ stop.code->method, method_of_frame(&stop, inner),
						   inner->bci, stop.site->flags & SITE_ENTRY,
						   true };
		}
	}
}

/* A trace asks threads to yield too, and far more often than the timer. */
static bool is_new_tick(void)
{
	static _Thread_local unsigned last;
	unsigned before = last;

	last = timer_ticks();
	return last != before;
}

void adaptive_yielded(struct thread *thread)
{
	struct sample sample = { 0 };

	/* Under stress the thread comes here from every yield point. */
	if (settings.stress_seed)
		__atomic_store_n(&thread->head.stack_limit, UINTPTR_MAX, __ATOMIC_RELAXED);
	if (settings.advice)
		follow_due_advice(thread);
	if (!settings.samples || (tracing.mode && !is_new_tick()))
		return;
	locate(thread->head.top, (struct position *[]){ &sample.here, &sample.caller });
	pthread_mutex_lock(&buffer_lock);
	if (sample.here.method && sample_count < BUFFER_SIZE)
		buffer[sample_count++] = sample;
	pthread_mutex_unlock(&buffer_lock);
}

static void credit(const struct position *position, float samples)
{
	if (!position->is_compiled || !position->method->code)
		return;
	record_of(position->method)->samples += samples;
	if (is_adaptive())
		consider_method(position->method);
}

/* The time before a method's entry was its caller's, or that of an earlier call of the method. */
static void organize_methods(const struct sample *sample)
{
	credit(&sample->here, sample->here.is_at_entry ? 0.5F : 1);
	if (sample->here.is_at_entry)
		credit(&sample->caller, 0.5F);
}

/* A call that turns hot in code of the top level is worth compiling that code again. */
static void organize_calls(const struct sample *sample)
{
	struct method *root = sample->caller.method, *callee = sample->here.method;

	if (!sample->here.is_at_entry || !root || !sample->caller.innermost->bytecode ||
	    !add_call_sample(sample->caller.innermost, sample->caller.bci, callee))
		return;
	log_controller(sample->caller.innermost, "has a hot call at %u", sample->caller.bci);
	if (is_adaptive() && root->code && root->code->level == TOP_LEVEL &&
	    !record_of(root)->queued && callee->bytecode_size <= HOT_CALL_INLINE_SIZE) {
		log_controller(root, "scheduled again, to inline that call");
		enqueue(&(struct task){ root, TOP_LEVEL, METHOD_ENTRY, 0, NULL, 0 });
	}
}

bool organize_samples(void)
{
	pthread_mutex_lock(&buffer_lock);
	bool has_any = sample_count != 0;

	for (unsigned i = 0; i < sample_count; i++) {
		organize_methods(&buffer[i]);
		organize_calls(&buffer[i]);
	}
	sample_count = 0;
	pthread_mutex_unlock(&buffer_lock);
	return has_any;
}

/* While no thread runs Java code, the timer slows down. */
static void *tick(void *unused)
{
	struct timespec period = { 0 };
	long slowdown = 1;

	for (;;) {
		period.tv_nsec = (long)(measured_dna.sample_time * 1e6) * slowdown;
		clock_nanosleep(CLOCK_MONOTONIC, 0, &period, NULL);
		__atomic_add_fetch(&ticks, 1, __ATOMIC_RELAXED);
		pthread_mutex_lock(&adaptive_lock);
		slowdown = organize_samples() ? 1 : slowdown + (slowdown < IDLE_SLOWDOWN);
		pthread_mutex_unlock(&adaptive_lock);
		threads_ask_to_yield();
	}
	return unused;
}

bool start_sampler(void)
{
	return start_service("sampler", tick);
}
