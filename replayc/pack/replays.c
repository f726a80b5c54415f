/* Replays what is to be packed, for its verdicts and to see what the compiler reads. */
#include <stdlib.h>

#include "replayc/pack/packer.h"
#include "replayc/worker/crew.h"

/* Transcripts take memory, so only this many exist at once. */
#define TASKS_AT_ONCE 4096

#define MOST_CRASHES_PASSED 16
#define MOST_GATES (UINT64_C(1) << 20)

/* With gates a compiler may check itself and stop early, so those get a replay of their own. */
#define WANTS_OF_SEARCH (WANT_READS | JITLOG_WANT_OBJECTS | JITLOG_WANT_GATES)
#define WANTS_OF_DISPLAY                                                                           \
	(WANT_READS | JITLOG_WANT_TEXT | JITLOG_WANT_MAP | JITLOG_WANT_FILES |                     \
	 JITLOG_WANT_ADVICE | JITLOG_WANT_STRUCTURE | JITLOG_WANT_LOCALS)
#define WANTS_OF_ALL (WANTS_OF_DISPLAY | JITLOG_WANT_OBJECTS | JITLOG_WANT_GATES)

struct round {
	struct dump *dump;
	const struct selection *selection;
	enum verdict *verdicts; /* or NULL */
	struct extents *reads;  /* or NULL */
	bool has_read;
	const struct variation *variation; /* or NULL */
	enum verdict last;
};

static void take_task(struct round *round, size_t index, const struct task *task)
{
	round->last = task->outcome.verdict;
	if (round->verdicts)
		round->verdicts[index] = task->outcome.verdict;
	for (size_t i = 0; task->transcript && i < task->transcript->read_count; i++) {
		const struct jitlog_range *read = &task->transcript->reads[i];
		add_extent(round->reads, read->start, read->size);
		round->has_read = true;
	}
}

static bool replay_part(struct round *round, size_t first, size_t end, unsigned wants)
{
	const struct compilation **items = round->selection->items;
	struct task *tasks = allocate(TASKS_AT_ONCE, sizeof(*tasks));
	bool ran = true;
	for (size_t count; ran && first < end; first += count) {
		count = end - first < TASKS_AT_ONCE ? end - first : TASKS_AT_ONCE;
		for (size_t i = 0; i < count; i++)
			tasks[i] = (struct task){ .compilation = items[first + i],
						  .wants = wants,
						  .variation = round->variation };
		ran = run_tasks(round->dump, items[first]->anchor, tasks, count);
		for (size_t i = 0; i < count; i++) {
			take_task(round, first + i, &tasks[i]);
			clear_task(&tasks[i]);
		}
	}
	free(tasks);
	return ran;
}

enum verdict *judge_selection(struct dump *dump, const struct selection *selection)
{
	struct round round = { dump, selection,
			       .verdicts = allocate(selection->count, sizeof(enum verdict)) };
	for (size_t first = 0, end; first < selection->count; first = end) {
		end = end_of_anchor(selection, first);
		if (!replay_part(&round, first, end, 0)) {
			free(round.verdicts);
			return NULL;
		}
	}
	return round.verdicts;
}

/*
 * A compiler that crashed never read what the rest of its work needs, which bisect and a repaired
 * compiler will. So it gets through with as many open gates as it survives, found by halving.
 */
static bool pass_crash(struct round round, size_t index)
{
	struct variation variation = { .deliberate = true };
	round.variation = &variation;
	for (uint64_t survives = 0, crashes = MOST_GATES; survives + 1 < crashes;) {
		variation.closed_from =
			crashes == MOST_GATES ? 2 * survives + 1 : (survives + crashes) / 2;
		if (!replay_part(&round, index, index + 1, WANTS_OF_ALL))
			return false;
		*(round.last == VERDICT_CRASHED ? &crashes : &survives) = variation.closed_from;
	}
	return true;
}

static bool trace_anchor(struct packer *packer, size_t first, size_t end)
{
	struct round round = { packer->dump, &packer->selection,
			       .reads = &packer->contents[CONTENT_METADATA] };
	if (!replay_part(&round, first, end, WANTS_OF_SEARCH))
		return false;
	/* A compiler whose logs hold all its inputs is spared its diagnostics. */
	if (!round.has_read)
		return true;
	if (!replay_part(&round, first, end, WANTS_OF_DISPLAY))
		return false;
	bool has_gates =
		plugin_of(packer->dump, packer->selection.items[first]->anchor)->capabilities &
		JITLOG_CAN_GATE;
	for (size_t i = first, left = MOST_CRASHES_PASSED; has_gates && left && i < end; i++) {
		if (packer->verdicts[i] != VERDICT_CRASHED)
			continue;
		left--;
		if (!pass_crash(round, i))
			return false;
	}
	return true;
}

bool trace_selection(struct packer *packer)
{
	for (size_t first = 0, end; first < packer->selection.count; first = end) {
		end = end_of_anchor(&packer->selection, first);
		if (!trace_anchor(packer, first, end))
			return false;
	}
	return true;
}
