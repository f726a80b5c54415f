/* Stops each thread where the trace says that something happened to it, and makes that happen. */
#include <string.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/compiled/stubs.h"
#include "vmstub/jit/jit.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/trace/track.h"

static bool is_timed(const struct track *track)
{
	return upcoming.thread == track->id && record_is(&upcoming, HAS_CLOCK);
}

bool is_upcoming(const struct track *track, enum record_kind kind)
{
	return upcoming.thread == track->id && upcoming.kind == kind;
}

/*
 * A thread runs at full speed up to the record's yield point. If the record lies beyond that, all
 * its barriers must then take their slow paths; they start early, as compiled code counts late. It
 * stops at the yield point after, too, as it has departed if it gets there.
 */
void prepare_for_upcoming(struct track *track)
{
	struct thread_head *head = &track->thread->head;
	uint64_t clock = clock_of(track), target = upcoming.clock;
	bool needs_barriers = is_timed(track) && record_is(&upcoming, AT_PLACE | AT_STEP);
	bool is_near = needs_barriers && target <= clock + MOST_OWED_TICKS;

	track->awaited_frame = 0;
	head->barriers[false] = head->barriers[true] = is_near ? UINT32_MAX : 0;
	target -= needs_barriers && !is_near ? MOST_OWED_TICKS : 0;
	target += !record_is(&upcoming, AT_TICK | AT_PLACE | AT_STEP);
	stop_in(track, !is_timed(track) ? NEVER_AGAIN : target > clock ? target - clock : 1);
	track->expects_full_heap = is_upcoming(track, RECORD_HEAP_FULL);
	if (track->expects_full_heap)
		memset(head->free_lists, 0, sizeof(head->free_lists));
}

const struct record *expect(const struct track *track, enum record_kind kind)
{
	if (!is_upcoming(track, kind) || (is_timed(track) && upcoming.clock != clock_of(track)))
		depart(kind_infos[kind].name);
	return &upcoming;
}

void consume(struct track *track)
{
	stream_advance();
	prepare_for_upcoming(track);
}

uint64_t take_number(struct track *track, enum record_kind kind)
{
	uint64_t number = expect(track, kind)->numbers[0];

	consume(track);
	return number;
}

static void pass_turn(void)
{
	struct track *next = tracks[upcoming.thread];

	if (!next || !next->thread)
		depart("a handover to a thread that it does not have");
	give_turn(next);
}

/* Returns whether the record was more than a mark. */
static bool end_turn(struct track *track)
{
	bool is_mark = record_is(&upcoming, IS_MARK);

	consume(track);
	if (tracing.mode == TRACE_PARALLEL && upcoming.thread != track->id) {
		pass_turn();
		await_turn(track, NO_DEADLINE);
	}
	return !is_mark;
}

static bool is_due(const struct track *track, enum record_property when)
{
	return is_timed(track) && record_is(&upcoming, when) && upcoming.clock == clock_of(track);
}

static void repeat_event(struct track *track)
{
	enum record_kind kind = upcoming.kind;
	uint64_t number = upcoming.numbers[0];

	if (kind == RECORD_COMPILE) {
		repeat_compilation(track);
		return;
	}
	consume(track);
	if (kind == RECORD_PREEMPT && tracing.mode == TRACE_SERIAL)
		serial_yield(track);
	else if (kind == RECORD_RETIRE)
		adaptive_repeat_retirement(number);
	else if (kind == RECORD_COLLECT)
		pass_due_collection(track->thread);
	else
		throw_stack_overflow(track->thread);
}

bool replay_tick(struct track *track)
{
	bool is_disturbed = false;

	while (!failed(track->thread) && is_due(track, AT_TICK)) {
		if (record_is(&upcoming, ENDS_TURN)) {
			is_disturbed |= end_turn(track);
		} else {
			repeat_event(track);
			is_disturbed = true;
		}
	}
	if (is_timed(track) && upcoming.clock < clock_of(track))
		depart("a later yield point");
	prepare_for_upcoming(track);
	return is_disturbed;
}

void trace_frame_replaced(struct thread *thread)
{
	if (is_traced(thread))
		thread->track->awaited_frame = 0;
}

/* Returns pass no yield point. So that each does not cost a walk, the frame's address is kept. */
bool replay_place(struct track *track, bool is_hoisted)
{
	if (!is_due(track, AT_PLACE) || frame_address(track->thread, 0) < track->awaited_frame)
		return false;
	struct record here = record_at_place(track, RECORD_LEAVE);
	bool is_disturbed = false;

	if (here.numbers[0] > upcoming.numbers[0])
		track->awaited_frame =
			frame_address(track->thread, here.numbers[0] - upcoming.numbers[0]);
	while (is_due(track, AT_PLACE) && is_hoisted == (upcoming.kind == RECORD_LEAVE) &&
	       upcoming.numbers[0] == here.numbers[0] && upcoming.numbers[1] == here.numbers[1]) {
		is_disturbed |= end_turn(track);
		if (is_hoisted)
			break;
	}
	return is_disturbed;
}

static bool step_is_due(const struct track *track)
{
	if (!is_timed(track) || !record_is(&upcoming, AT_STEP) ||
	    upcoming.numbers[0] > track->thread->head.steps)
		return false;
	if (upcoming.numbers[0] < track->thread->head.steps || upcoming.clock != clock_of(track))
		depart("another step of the runtime");
	return true;
}

void replay_step(struct track *track)
{
	while (step_is_due(track))
		end_turn(track);
}

void replay_thread_ends(struct track *track)
{
	if (!step_is_due(track))
		depart("its end");
	stream_advance();
	track->thread = NULL;
	pass_turn();
}
