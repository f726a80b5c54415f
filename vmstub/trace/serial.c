/*
 * Runs one thread at a time, as DejaVu does.
 *
 * A recording and its replay both run this scheduler. Threads take turns first come, first served,
 * and block on futexes that it keeps itself, so a switch that follows from synchronisation needs no
 * record. Only two things do: the yield point at which a turn ran out, and the switch before which
 * a timeout or a system call ended.
 */
#include <sys/random.h>

#include "vmstub/trace/track.h"

enum {
	TURN = 4000 * MICROSECOND,
	SHORTEST_TURN = 500 * MICROSECOND, /* if a thread has just woken up */
	TICKS_PER_LOOK = 16384,            /* at the time; at most */
	/* The first turns are much shorter, so that a short run has its races too. */
	BRIEF_TURNS = 256,
	MOST_HALVINGS = 11,
};

static struct {
	pthread_mutex_t lock;
	struct track *current; /* NULL while all threads wait */
	struct queue ready, blocked;
	struct track *arrivals;
	uint64_t switches, last_idle_mark, preemptions, random;
} scheduler = { .lock = PTHREAD_MUTEX_INITIALIZER };

/* Takes track, which follows previous, out of the blocked threads. */
static void unblock(struct track *previous, struct track *track)
{
	*(previous ? &previous->next : &scheduler.blocked.first) = track->next;
	if (scheduler.blocked.last == track)
		scheduler.blocked.last = previous;
	queue_push(&scheduler.ready, track);
}

/* Its timeout or its system call has ended. It keeps awaited, as nobody woke it. */
static void admit(struct track *track)
{
	struct track *previous = NULL;

	if (!track->awaited) {
		queue_push(&scheduler.ready, track);
		return;
	}
	for (struct track *next = scheduler.blocked.first; next != track; next = next->next)
		previous = next;
	unblock(previous, track);
}

static void admit_arrivals(void)
{
	for (struct track *track; (track = scheduler.arrivals);) {
		scheduler.arrivals = track->next_arrival;
		track->has_arrived = false;
		spool_number(track, RECORD_ARRIVAL, scheduler.switches);
		admit(track);
	}
}

static bool is_waiting(const struct track *track)
{
	const struct track *next = scheduler.ready.first;

	while (next && next != track)
		next = next->next;
	return track && !next && track->is_outside;
}

static void admit_recorded_arrivals(void)
{
	for (; (upcoming.kind == RECORD_ARRIVAL || upcoming.kind == RECORD_IDLE) &&
	       upcoming.numbers[0] <= scheduler.switches;
	     stream_advance()) {
		if (upcoming.kind == RECORD_IDLE)
			continue;
		if (upcoming.numbers[0] < scheduler.switches ||
		    !is_waiting(tracks[upcoming.thread]))
			depart("a switch of threads");
		admit(tracks[upcoming.thread]);
	}
	if (!scheduler.ready.first)
		depart("a wait that no thread can end");
}

/* Both are called with the lock, and release it. */
static void run_next(void)
{
	if (tracing.is_replay)
		admit_recorded_arrivals();
	else
		admit_arrivals();
	struct track *next = scheduler.current = queue_pop(&scheduler.ready);

	if (next)
		next->is_outside = false;
	pthread_mutex_unlock(&scheduler.lock);
	if (next)
		give_turn(next);
}

static void switch_threads(void)
{
	scheduler.switches++;
	run_next();
}

static uint64_t random_below(uint64_t limit)
{
	scheduler.random = scheduler.random * 6364136223846793005U + 1442695040888963407U;
	return (scheduler.random >> 33) % limit;
}

static bool turn_is_brief(void)
{
	return scheduler.preemptions < BRIEF_TURNS && scheduler.ready.first;
}

/* Half of the brief turns are shorter still, down to the few yield points of a tiny thread. */
static void look_again_soon(struct track *track)
{
	unsigned halvings =
		turn_is_brief() && random_below(2) ? random_below(MOST_HALVINGS + 1) : 0;

	stop_in(track, 1 + random_below(TICKS_PER_LOOK >> halvings));
}

/* The running thread has made another one ready. */
static void note_rival(void)
{
	if (!tracing.is_replay && turn_is_brief() && scheduler.current &&
	    scheduler.current->thread == this_thread)
		look_again_soon(scheduler.current);
}

static bool take_turn(struct track *track, int64_t deadline)
{
	if (!await_turn(track, deadline))
		return false;
	if (!tracing.is_replay) {
		track->turn_began = monotonic_now();
		look_again_soon(track);
	}
	return true;
}

void serial_add(struct track *track)
{
	pthread_mutex_lock(&scheduler.lock);
	queue_push(&scheduler.ready, track);
	if (scheduler.current) {
		note_rival();
		pthread_mutex_unlock(&scheduler.lock);
		return;
	}
	if (getrandom(&scheduler.random, sizeof(scheduler.random), GRND_NONBLOCK) < 0)
		scheduler.random = monotonic_now();
	run_next();
}

void serial_begin(struct track *track)
{
	take_turn(track, NO_DEADLINE);
}

void serial_yield(struct track *track)
{
	pthread_mutex_lock(&scheduler.lock);
	queue_push(&scheduler.ready, track);
	switch_threads();
	take_turn(track, NO_DEADLINE);
}

static bool turn_is_over(const struct track *track)
{
	bool has_arrivals = __atomic_load_n(&scheduler.arrivals, __ATOMIC_RELAXED) != NULL;

	if (!has_arrivals && !scheduler.ready.first)
		return false;
	return scheduler.preemptions < BRIEF_TURNS ||
	       monotonic_now() - track->turn_began >= (has_arrivals ? SHORTEST_TURN : TURN);
}

bool serial_tick(struct track *track)
{
	if (track->thread->head.countdown >= 0)
		return false;
	if (!turn_is_over(track)) {
		look_again_soon(track);
		return false;
	}
	struct record record = record_at_clock(track, RECORD_PREEMPT);

	scheduler.preemptions++;
	spool_put(&record);
	serial_yield(track);
	return true;
}

/* Called with the lock, which it releases. */
static void arrive(struct track *track)
{
	struct track **link = &scheduler.arrivals;

	while (*link)
		link = &(*link)->next_arrival;
	track->next_arrival = NULL;
	track->has_arrived = true;
	__atomic_store_n(link, track, __ATOMIC_RELAXED);
	if (scheduler.current)
		pthread_mutex_unlock(&scheduler.lock);
	else
		run_next();
}

bool serial_wait(struct track *track, const uint32_t *word, int64_t deadline)
{
	pthread_mutex_lock(&scheduler.lock);
	track->awaited = word;
	track->is_outside = deadline != NO_DEADLINE;
	queue_push(&scheduler.blocked, track);
	switch_threads();
	if (!take_turn(track, tracing.is_replay ? NO_DEADLINE : deadline)) {
		pthread_mutex_lock(&scheduler.lock);
		if (track->awaited)
			arrive(track);
		else
			pthread_mutex_unlock(&scheduler.lock);
		take_turn(track, NO_DEADLINE);
	}
	bool was_woken = !track->awaited;

	track->awaited = NULL;
	return was_woken;
}

static void cancel_arrival(struct track *track)
{
	struct track **link = &scheduler.arrivals;

	while (*link != track)
		link = &(*link)->next_arrival;
	*link = track->next_arrival;
	track->has_arrived = false;
}

void serial_wake(const uint32_t *word, int count)
{
	pthread_mutex_lock(&scheduler.lock);
	for (struct track *track = scheduler.blocked.first, *previous = NULL, *next; track && count;
	     track = next) {
		next = track->next;
		if (track->awaited != word) {
			previous = track;
			continue;
		}
		if (track->has_arrived)
			cancel_arrival(track);
		track->awaited = NULL;
		unblock(previous, track);
		note_rival();
		count--;
	}
	pthread_mutex_unlock(&scheduler.lock);
}

void serial_leave(void)
{
	pthread_mutex_lock(&scheduler.lock);
	scheduler.current->is_outside = true;
	switch_threads();
}

void serial_return(struct track *track)
{
	if (!tracing.is_replay) {
		pthread_mutex_lock(&scheduler.lock);
		arrive(track);
	}
	take_turn(track, NO_DEADLINE);
}

void serial_mark(void)
{
	pthread_mutex_lock(&scheduler.lock);
	if (scheduler.current) {
		__atomic_store_n(&scheduler.current->wants_mark, true, __ATOMIC_RELAXED);
		thread_ask_to_yield(scheduler.current->thread);
	} else if (scheduler.last_idle_mark != scheduler.switches) {
		scheduler.last_idle_mark = scheduler.switches;
		spool_put(
			&(struct record){ .kind = RECORD_IDLE, .numbers = { scheduler.switches } });
	}
	pthread_mutex_unlock(&scheduler.lock);
}
