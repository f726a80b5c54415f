/*
 * Records the order of threads that run at once.
 *
 * Each object has an owner, which uses it at the cost of one test. A thread's run is a series of
 * turns, and a turn ends before another thread gets an object that it may have used. That is
 * two-phase locking: running the turns one by one, in the order in which they ended, gives each
 * read the value that it had. So the trace holds only where each turn ended. A thread that stands
 * still leaves its position, and whoever needs something of it ends its turn there.
 *
 * An object that two threads read is shared, and to write it all other turns must end. If turns end
 * faster than handovers_per_second, the threads run one at a time for a while, without barriers.
 */
#include "vmstub/trace/track.h"

/* An owner word is a token, with ONLY_READ until its thread writes. Alone, that means shared. */
enum {
	ONLY_READ = 1,
	SHARED = ONLY_READ,
	ID_BITS = 15,
	ID_SHIFT = 8
};

enum {
	TURN = 2000 * MICROSECOND,
	TICKS_PER_LOOK = 8192, /* at the time */
	SPINS = 1000,
	/* Unused handovers, in nanoseconds: the most kept, and enough to run at once again. */
	MOST_SAVINGS = 1000000 * MICROSECOND,
	FRESH_START = 100000 * MICROSECOND,
	/* One turn in so many keeps its barriers, so that objects still find their owners. */
	LEARNING_TURN = 16,
	/* How long a thread hesitates, and how often at most: on average, and among its chances. */
	HESITATION = 100 * MICROSECOND,
	BETWEEN_HESITATIONS = 10000 * MICROSECOND,
	CHANCES_PER_HESITATION = 3,
};

int32_t handovers_per_second = 3000;

static struct {
	pthread_mutex_t lock;
	struct queue ready;
	struct track *unended;   /* the threads that stand still in a turn */
	struct track *alone;     /* runs, and keeps the others from running */
	struct track *was_alone; /* its turn must end before another thread runs */
	unsigned running, highest_id, turns;
	int64_t solvent_at; /* when the handovers so far will have been paid for */
	int64_t hesitations_paid_at;
	bool takes_turns;
} scheduler = { .lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP };

/* A token counts its id's zeros, so that no token's bits are among another's. */
uint32_t owner_token(unsigned id)
{
	return id << ID_SHIFT | (ID_BITS - __builtin_popcount(id)) << 1;
}

static void set_barriers(struct track *track, uint32_t reads, uint32_t writes)
{
	__atomic_store_n(&track->thread->head.barriers[false], reads, __ATOMIC_RELAXED);
	__atomic_store_n(&track->thread->head.barriers[true], writes, __ATOMIC_RELAXED);
}

static void ask_to_stand(struct track *track)
{
	__atomic_store_n(&track->is_asked, true, __ATOMIC_SEQ_CST);
	set_barriers(track, UINT32_MAX, UINT32_MAX);
	thread_ask_to_yield(track->thread);
}

static void pay_for_handover(void)
{
	int64_t now = monotonic_now(), *solvent_at = &scheduler.solvent_at;

	if (*solvent_at < now - MOST_SAVINGS)
		*solvent_at = now - MOST_SAVINGS;
	if (*solvent_at <= now)
		*solvent_at += 1000000000 / handovers_per_second;
	scheduler.takes_turns |= *solvent_at > now;
}

static void unlist(struct track *track)
{
	*track->unended_link = track->next_unended;
	if (track->next_unended)
		track->next_unended->unended_link = track->unended_link;
	track->unended_link = NULL;
}

static void end_turn(struct track *track)
{
	if (!track->unended_link)
		return;
	unlist(track);
	spool_put(&track->position);
	track->is_disturbed = true;
	if (scheduler.was_alone == track)
		scheduler.was_alone = NULL;
	pay_for_handover();
}

static void end_other_turns(const struct track *track)
{
	for (struct track *other = scheduler.unended, *next; other; other = next) {
		next = other->next_unended;
		if (other != track)
			end_turn(other);
	}
}

static void run(struct track *track)
{
	uint32_t token = track->thread->head.owner;

	if (track->unended_link)
		unlist(track);
	track->is_running = true;
	track->is_asked = track->wants_to_be_alone = track->will_hesitate = false;
	if (scheduler.takes_turns && scheduler.alone == track && ++scheduler.turns % LEARNING_TURN)
		set_barriers(track, 0, 0);
	else
		set_barriers(track, ~(token | ONLY_READ), ~token);
	scheduler.running++;
	give_turn(track);
}

static void ask_all_to_stand(void)
{
	for (unsigned id = 1; id <= scheduler.highest_id; id++)
		if (tracks[id] && tracks[id]->is_running)
			ask_to_stand(tracks[id]);
}

/* Lets the ready threads run, as far as they may. */
static void admit(void)
{
	if (scheduler.takes_turns && !scheduler.running &&
	    scheduler.solvent_at < monotonic_now() - FRESH_START)
		scheduler.takes_turns = false;
	for (struct track *next; (next = scheduler.ready.first);) {
		bool is_alone = scheduler.takes_turns || next->wants_to_be_alone ||
				scheduler.was_alone == next;

		if (scheduler.alone || (is_alone && scheduler.running)) {
			if (!scheduler.alone)
				ask_all_to_stand();
			else if (!scheduler.takes_turns)
				ask_to_stand(scheduler.alone);
			return;
		}
		if (is_alone)
			end_other_turns(next);
		else if (scheduler.was_alone)
			end_turn(scheduler.was_alone);
		scheduler.was_alone = NULL;
		scheduler.alone = is_alone ? next : NULL;
		run(queue_pop(&scheduler.ready));
	}
}

static bool owns(const struct track *track, struct object *object, bool writes)
{
	uint32_t allowed = track->thread->head.owner | (writes ? 0 : ONLY_READ);

	return !object || !(__atomic_load_n(owner_word(object), __ATOMIC_RELAXED) & ~allowed);
}

/* Gives the object to track and returns NULL; or returns who must stand first, or track for all. */
static struct track *transfer(struct track *track, struct object *object, bool writes)
{
	if (owns(track, object, writes))
		return NULL;
	uint32_t word = *owner_word(object), token = track->thread->head.owner;
	struct track *owner = tracks[word >> ID_SHIFT];

	if (word == SHARED) {
		if (scheduler.running > track->is_running)
			return track;
		end_other_turns(track);
	} else if (!writes && word & ONLY_READ) {
		token = SHARED;
	} else if (owner != track) {
		if (owner->is_running)
			return owner;
		end_turn(owner);
	}
	__atomic_store_n(owner_word(object), writes ? token : token | ONLY_READ, __ATOMIC_RELAXED);
	return NULL;
}

static void stand(struct track *track, enum record_kind kind)
{
	track->position = kind == RECORD_END_AT_PLACE  ? record_at_place(track, kind)
			  : kind == RECORD_END_AT_STEP ? record_at_step(track, kind)
						       : record_at_clock(track, kind);
	track->is_running = track->is_marked = false;
	scheduler.running--;
	track->next_unended = scheduler.unended;
	if (track->next_unended)
		track->next_unended->unended_link = &track->next_unended;
	scheduler.unended = track;
	track->unended_link = &scheduler.unended;
	if (scheduler.alone == track) {
		scheduler.was_alone = track;
		scheduler.alone = NULL;
	}
}

/*
 * An asker gets its object only as it starts to run: one that it held while it stood would be taken
 * from it without the end of a turn.
 */
static void serve_askers(struct track *track)
{
	for (struct track *asker; (asker = track->askers);) {
		track->askers = asker->next;
		if (scheduler.takes_turns || scheduler.ready.first) {
			queue_push(&scheduler.ready, asker);
			continue;
		}
		transfer(asker, asker->wanted, asker->wants_to_write);
		run(asker);
	}
}

/* Releases the lock. An owner that runs answers soon, so it pays to spin for that. */
static void await_admission(struct track *track, int spins)
{
	admit();
	pthread_mutex_unlock(&scheduler.lock);
	while (spins-- > 0 && !__atomic_load_n(&track->turn, __ATOMIC_ACQUIRE))
		__builtin_ia32_pause();
	await_turn(track, NO_DEADLINE);
	track->turn_began = monotonic_now();
	track->served_at = clock_of(track);
	stop_in(track, TICKS_PER_LOOK);
}

/* Stands until owner has, or until it is the track's turn again if that is NULL. */
static void stand_aside(struct track *track, enum record_kind kind, struct track *owner)
{
	stand(track, kind);
	serve_askers(track);
	if (owner && owner->is_running) {
		track->next = owner->askers;
		owner->askers = track;
		ask_to_stand(owner);
	} else {
		queue_push(&scheduler.ready, track);
	}
	await_admission(track, scheduler.takes_turns || scheduler.running != 1 ? 0 : SPINS);
}

static bool take_disturbance(struct track *track)
{
	bool was_disturbed = track->is_disturbed;

	track->is_disturbed = false;
	return was_disturbed;
}

bool parallel_tick(struct track *track)
{
	bool is_asked = __atomic_load_n(&track->is_asked, __ATOMIC_SEQ_CST);

	if (track->thread->head.countdown < 0) {
		stop_in(track, TICKS_PER_LOOK);
		is_asked |= __atomic_load_n(&scheduler.ready.first, __ATOMIC_RELAXED) &&
			    monotonic_now() - track->turn_began >= TURN;
	}
	if (!is_asked)
		return false;
	pthread_mutex_lock(&scheduler.lock);
	stand_aside(track, RECORD_END_AT_TICK, NULL);
	return take_disturbance(track);
}

/*
 * Objects change hands slowly, which would hide races that need a switch between two accesses. To
 * make up for that, a thread sometimes lets others in: before it writes an object that it got for
 * reading, and after its first write to one that it got from another thread.
 */
static bool may_hesitate(void)
{
	int64_t now = monotonic_now(), *paid_at = &scheduler.hesitations_paid_at;

	/* The clock serves as a die. */
	if (*paid_at > now || now / MICROSECOND % CHANCES_PER_HESITATION)
		return false;
	*paid_at = (*paid_at < now - MOST_SAVINGS ? now - MOST_SAVINGS : *paid_at) +
		   BETWEEN_HESITATIONS;
	return true;
}

static void plan_hesitation(struct track *track)
{
	pthread_mutex_lock(&scheduler.lock);
	track->will_hesitate = may_hesitate();
	if (track->will_hesitate)
		set_barriers(track, UINT32_MAX, UINT32_MAX);
	pthread_mutex_unlock(&scheduler.lock);
}

static bool has_only_read(const struct track *track, struct object *object)
{
	return object && *owner_word(object) == (track->thread->head.owner | ONLY_READ);
}

/* Both are called with the lock, and release it. */
static void leave(struct track *track, enum record_kind kind)
{
	stand(track, kind);
	serve_askers(track);
	admit();
	pthread_mutex_unlock(&scheduler.lock);
}

static void hesitate(struct track *track, enum record_kind kind)
{
	leave(track, kind);
	await_turn(track, monotonic_now() + HESITATION);
	pthread_mutex_lock(&scheduler.lock);
	queue_push(&scheduler.ready, track);
	await_admission(track, 0);
}

bool parallel_take(struct track *track, enum record_kind kind, struct object *read,
		   struct object *written)
{
	bool takes_to_write = !owns(track, written, true);

	/* A thread that has just been served answers later, so that it gets to use what it got. */
	while (track->will_hesitate || !owns(track, written, true) || !owns(track, read, false) ||
	       (__atomic_load_n(&track->is_asked, __ATOMIC_RELAXED) &&
		track->served_at != clock_of(track))) {
		pthread_mutex_lock(&scheduler.lock);
		if (track->will_hesitate || (has_only_read(track, written) && may_hesitate())) {
			hesitate(track, kind);
			continue;
		}
		struct track *owner = transfer(track, written, true);

		track->wants_to_write = owner != NULL;
		track->wanted = owner ? written : read;
		if (!owner)
			owner = transfer(track, read, false);
		track->wants_to_be_alone = owner == track;
		if (owner || (track->is_asked && track->served_at != clock_of(track)))
			stand_aside(track, kind, owner);
		else
			pthread_mutex_unlock(&scheduler.lock);
	}
	if (takes_to_write && kind == RECORD_END_AT_PLACE)
		plan_hesitation(track);
	return take_disturbance(track);
}

bool parallel_try(struct track *track, struct object *object, bool writes)
{
	if (owns(track, object, writes))
		return true;
	pthread_mutex_lock(&scheduler.lock);
	bool has_it = !transfer(track, object, writes);

	if (!has_it)
		pay_for_handover();
	pthread_mutex_unlock(&scheduler.lock);
	return has_it;
}

bool parallel_alone(struct track *track, enum record_kind kind)
{
	if (__atomic_load_n(&scheduler.alone, __ATOMIC_RELAXED) == track)
		return false;
	pthread_mutex_lock(&scheduler.lock);
	track->wants_to_be_alone = true;
	stand_aside(track, kind, NULL);
	return take_disturbance(track);
}

void parallel_leave(struct track *track)
{
	pthread_mutex_lock(&scheduler.lock);
	leave(track, RECORD_END_AT_STEP);
}

void parallel_return(struct track *track)
{
	pthread_mutex_lock(&scheduler.lock);
	if (track->id > scheduler.highest_id)
		scheduler.highest_id = track->id;
	queue_push(&scheduler.ready, track);
	await_admission(track, 0);
	take_disturbance(track);
}

void parallel_end(struct track *track)
{
	pthread_mutex_lock(&scheduler.lock);
	stand(track, RECORD_END_AT_STEP);
	end_turn(track);
	admit();
	pthread_mutex_unlock(&scheduler.lock);
}

void parallel_mark(void)
{
	pthread_mutex_lock(&scheduler.lock);
	for (struct track *track = scheduler.unended; track; track = track->next_unended) {
		struct record mark = track->position;

		mark.kind += RECORD_MARK_AT_TICK - RECORD_END_AT_TICK;
		if (!track->is_marked)
			spool_put(&mark);
		track->is_marked = true;
	}
	for (unsigned id = 1; id <= scheduler.highest_id; id++) {
		if (!tracks[id] || !tracks[id]->is_running)
			continue;
		__atomic_store_n(&tracks[id]->wants_mark, true, __ATOMIC_RELAXED);
		thread_ask_to_yield(tracks[id]->thread);
	}
	pthread_mutex_unlock(&scheduler.lock);
}
