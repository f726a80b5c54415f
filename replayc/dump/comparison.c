/* Compares the replays of the original compiler with those of a changed one. */
#include "replayc/dump/comparison.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/render/changes.h"

static const struct variation deliberate = { .deliberate = true };

struct pair {
	struct batch before, after;
};

static bool run_pair(const struct comparison *comparison, const struct selection *selection,
		     size_t first, unsigned wants, struct pair *pair)
{
	const struct task form = { .wants = wants, .variation = &deliberate };
	*pair = (struct pair){ 0 };
	if (!run_batch(comparison->original, selection, first, form, &pair->before) ||
	    !run_batch(comparison->changed, selection, first, form, &pair->after))
		return false;
	for (size_t i = 0; i < pair->after.count; i++) {
		if (pair->after.tasks[i].outcome.refused) {
			complain("%s", pair->after.tasks[i].outcome.reason);
			return false;
		}
	}
	return true;
}

static void free_pair(struct pair *pair)
{
	free_batch(&pair->before);
	free_batch(&pair->after);
}

static struct attempt attempt_of(const struct task *task)
{
	enum verdict verdict = task->outcome.verdict;
	if (task->transcript->code_size)
		return (struct attempt){ ATTEMPT_CODE, task->transcript->code_size, NULL };
	return (struct attempt){ verdict == VERDICT_CRASHED      ? ATTEMPT_CRASH
				 : verdict == VERDICT_UNREADABLE ? ATTEMPT_UNREADABLE
								 : ATTEMPT_NO_CODE,
				 0, explain_outcome(&task->outcome) };
}

static void free_change(struct change *change)
{
	free(change->before.reason);
	free(change->after.reason);
	free(change->first_pass);
	free_lines(&change->instructions);
}

static bool differs(const struct change *change, const struct task *before,
		    const struct task *after)
{
	size_t size = change->before.size;
	return change->before.ending != change->after.ending || size != change->after.size ||
	       (size && memcmp(before->transcript->code, after->transcript->code, size) != 0);
}

static void compare_tasks(struct comparison *comparison, const struct task *before,
			  const struct task *after)
{
	const struct outcome *old = &before->outcome, *new = &after->outcome;
	comparison->without_log += old->verdict == VERDICT_NO_LOG;
	comparison->unreadable +=
		old->verdict == VERDICT_UNREADABLE || new->verdict == VERDICT_UNREADABLE;
	if (old->verdict == VERDICT_NO_LOG || old->verdict == VERDICT_UNREADABLE)
		return;

	struct change change = { before->compilation, attempt_of(before),
				 .after = attempt_of(after) };
	if (old->counted && new->counted &&new->defaults > old->defaults)
		change.new_defaults = new->defaults - old->defaults;
	comparison->compared++;
	comparison->unfaithful += old->verdict == VERDICT_DIVERGED;
	comparison->new_defaults += change.new_defaults;
	if (change.before.size && change.after.size) {
		comparison->size_before += change.before.size;
		comparison->size_after += change.after.size;
	}
	if (differs(&change, before, after))
		*APPEND(comparison->changes, comparison->change_count) = change;
	else
		free_change(&change);
}

static uint64_t weight_of(const struct change *change)
{
	if (change->before.ending != change->after.ending)
		return UINT64_MAX;
	return (uint64_t)llabs((long long)change->after.size - (long long)change->before.size);
}

static int compare_changes(const void *one, const void *other)
{
	const struct change *left = one, *right = other;
	if (weight_of(left) != weight_of(right))
		return weight_of(left) < weight_of(right) ? 1 : -1;
	return (left->compilation > right->compilation) - (left->compilation < right->compilation);
}

bool compare_replays(struct comparison *comparison, const struct selection *selection)
{
	bool ran = true;
	for (size_t first = 0; ran && first < selection->count;) {
		struct pair pair;
		ran = run_pair(comparison, selection, first, JITLOG_WANT_PASSES, &pair);
		for (size_t i = 0; ran && i < pair.before.count; i++)
			compare_tasks(comparison, &pair.before.tasks[i], &pair.after.tasks[i]);
		first += pair.before.count;
		free_pair(&pair);
	}
	if (comparison->change_count)
		qsort(comparison->changes, comparison->change_count, sizeof(struct change),
		      compare_changes);
	return ran;
}

/* Where one side crashed, the IR parts no later than in that pass. */
static const char *first_pass_of(const struct task *before, const struct task *after)
{
	const struct crash_site *crash = before->outcome.crash ?: after->outcome.crash;
	return first_differing_pass(before->transcript, after->transcript)
		       ?: crash ? crash->pass
				: NULL;
}

bool detail_change(const struct comparison *comparison, struct change *change)
{
	const struct selection one = { .items = &change->compilation, .count = 1 };
	struct pair pair;
	change->detailed = run_pair(comparison, &one, 0, JITLOG_WANT_TEXT | JITLOG_WANT_MAP, &pair);
	if (change->detailed) {
		struct lines before = instruction_lines(comparison->original, pair.before.tasks);
		struct lines after = instruction_lines(comparison->original, pair.after.tasks);
		change->first_pass =
			copy_string(first_pass_of(pair.before.tasks, pair.after.tasks));
		if (before.count && after.count)
			change->instructions = changed_lines(&before, &after);
		free_lines(&before);
		free_lines(&after);
	}
	free_pair(&pair);
	return change->detailed;
}

void free_comparison(struct comparison *comparison)
{
	for (size_t i = 0; i < comparison->change_count; i++)
		free_change(&comparison->changes[i]);
	free(comparison->changes);
}
