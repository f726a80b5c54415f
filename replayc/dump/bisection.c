/* Finds the transformation at which a compilation starts to fail, and the inputs that it needs. */
#include "replayc/dump/bisection.h"

#include <stdlib.h>

#include "replayc/dump/compilation.h"

static bool make_trial(struct bisection *bisection, struct variation variation, unsigned wants,
		       struct trial *trial)
{
	bisection->trials++;
	return run_trial(bisection->dump, bisection->compilation, variation, wants, trial);
}

/* Says whether a replay fails if it has only so many of something. Returns false on trouble. */
typedef bool probe(struct bisection *bisection, uint64_t count, bool *fails);

/* Lowers a count that fails to one that fails where the one below it does not, or to 0. */
static bool find_least(struct bisection *bisection, probe *ask, uint64_t *count)
{
	/* Most failures need few of the inputs, so the first guess is none. */
	for (uint64_t low = 0, guess = 0; low < *count; guess = low + (*count - low) / 2) {
		bool fails = false;
		if (!ask(bisection, guess, &fails))
			return false;
		if (fails)
			*count = guess;
		else
			low = guess + 1;
	}
	return true;
}

static bool fails_with_gates(struct bisection *bisection, uint64_t count, bool *fails)
{
	struct trial trial;
	bool ran = make_trial(bisection, (struct variation){ .closed_from = count + 1 }, 0, &trial);
	*fails = trial.failure;
	clear_trial(&trial);
	return ran;
}

static uint64_t count_inputs(const struct bisection *bisection)
{
	const struct jitlog_entry *entry = read_entry(bisection->compilation);
	return entry ? entry->input_count : 0;
}

/* Inputs that contradict each other can crash a compiler, so only the same failure counts. */
static bool fails_with_inputs(struct bisection *bisection, uint64_t count, bool *fails)
{
	struct trial trial;
	struct variation variation = bisection->needs;
	variation.reset_count = count_inputs(bisection) - count;
	bool ran = make_trial(bisection, variation, 0, &trial);
	*fails = fails_alike(&trial, &bisection->whole);
	clear_trial(&trial);
	return ran;
}

/* The last of the fewest leading inputs that fail is needed. Then the same is asked of the rest. */
static bool find_needs(struct bisection *bisection)
{
	struct variation *needs = &bisection->needs;
	for (uint64_t count = count_inputs(bisection); count; count--) {
		if (!find_least(bisection, fails_with_inputs, &count))
			return false;
		bisection->needs_more = count && needs->kept_count == MAX_KEPT_INPUTS;
		if (!count || bisection->needs_more)
			break;
		needs->kept[needs->kept_count++] = count - 1;
	}
	return true;
}

static bool has_failure(const struct bisection *bisection)
{
	struct dump *dump = bisection->dump;
	const struct outcome *outcome = &bisection->whole.task.outcome;
	struct label label = label_of(dump, bisection->compilation);
	if (outcome->verdict == VERDICT_NO_LOG || outcome->verdict == VERDICT_UNREADABLE)
		complain_of(dump, "%s cannot be replayed: %s", label.text, outcome->reason);
	else if (!bisection->whole.failure && dump->options->run)
		complain_of(dump,
			    "the command of --run passes on %s as it is, so there is nothing to "
			    "search for",
			    label.text);
	else if (!bisection->whole.failure)
		complain_of(dump,
			    "the compiler neither crashes on %s nor objects to its IR; give --run "
			    "COMMAND, a test that fails on the bad code",
			    label.text);
	else
		return true;
	return false;
}

static bool replay_both_sides(struct bisection *bisection)
{
	uint64_t culprit = bisection->culprit;
	if (!make_trial(bisection, (struct variation){ .closed_from = culprit }, JITLOG_WANT_TEXT,
			&bisection->without) ||
	    !make_trial(bisection, (struct variation){ .closed_from = culprit + 1 },
			JITLOG_WANT_TEXT, &bisection->with))
		return false;
	if (bisection->with.failure && !bisection->without.failure)
		return true;
	complain_of(bisection->dump, "the same replay both failed and passed, so the test or the "
				     "compiler is not repeatable");
	return false;
}

bool bisect(struct bisection *bisection)
{
	if (!make_trial(bisection, (struct variation){ 0 }, 0, &bisection->whole) ||
	    !has_failure(bisection))
		return false;
	bisection->culprit = bisection->gate_count = bisection->whole.task.transcript->gates.count;
	return find_least(bisection, fails_with_gates, &bisection->culprit) &&
	       (!bisection->culprit || replay_both_sides(bisection)) && find_needs(bisection);
}

void free_bisection(struct bisection *bisection)
{
	clear_trial(&bisection->whole);
	clear_trial(&bisection->without);
	clear_trial(&bisection->with);
}
