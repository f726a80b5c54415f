/* replayc verify: replays many compilations, and compares each with the dump. */
#include <stdlib.h>

#include "replayc/base/clock.h"
#include "replayc/base/file.h"
#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/selector.h"
#include "replayc/fleet/share.h"
#include "replayc/render/junit.h"
#include "replayc/render/tally.h"
#include "replayc/worker/crew.h"

struct verification {
	const struct share *share;
	const struct portion *portion;
	struct dump *dump;
	struct task *tasks; /* in the order of ids */
	size_t count;
	size_t counts[VERDICT_COUNT];
	size_t checked; /* how many verdicts say something about code */
	uint64_t nanoseconds;
	bool relocated;
	char *trouble; /* that no verdict accounts for, or NULL */
};

static double seconds(uint64_t nanoseconds)
{
	return (double)nanoseconds / NANOSECONDS_PER_SECOND;
}

static bool plan_tasks(struct verification *verification)
{
	const struct options *options = verification->dump->options;
	const struct portion *portion = verification->portion;
	struct selection selection;
	if (!select_all(verification->dump, options->only, &selection))
		return false;
	verification->tasks = allocate(selection.count, sizeof(struct task));
	for (size_t i = portion->first; i < selection.count; i += portion->step)
		verification->tasks[verification->count++].compilation = selection.items[i];
	free(selection.items);
	return true;
}

static void reverse(struct task *tasks, size_t count)
{
	for (size_t i = 0; i < count / 2; i++) {
		struct task task = tasks[i];
		tasks[i] = tasks[count - 1 - i];
		tasks[count - 1 - i] = task;
	}
}

static bool run_anchor(struct verification *verification, struct task *tasks, size_t count)
{
	struct dump *dump = verification->dump;
	struct anchor *anchor = tasks[0].compilation->anchor;
	if (dump->options->reverse)
		reverse(tasks, count);
	bool ran = run_tasks(dump, anchor, tasks, count);
	if (dump->options->reverse)
		reverse(tasks, count);
	if (anchor->crew)
		verification->relocated |= !plugin_of(dump, anchor)->direct;
	return ran;
}

/* The tasks of an anchor whose plug-in fails are dropped, and those of the others go on. */
static void run_all(struct verification *verification)
{
	struct task *tasks = verification->tasks;
	size_t kept = 0;
	for (size_t first = 0, end = 0; first < verification->count; first = end) {
		while (end < verification->count &&
		       tasks[end].compilation->anchor == tasks[first].compilation->anchor)
			end++;
		bool ran = run_anchor(verification, tasks + first, end - first);
		if (!ran && !verification->trouble)
			verification->trouble = copy_string(first_complaint());
		for (size_t i = first; i < end; i++) {
			if (ran)
				tasks[kept++] = tasks[i];
			else
				clear_task(&tasks[i]);
		}
	}
	verification->count = kept;
}

static int tally(struct verification *verification)
{
	struct dump *dump = verification->dump;
	int status = STATUS_SAME;
	for (size_t i = 0; i < verification->count; i++) {
		const struct outcome *outcome = &verification->tasks[i].outcome;
		verification->counts[outcome->verdict]++;
		verification->checked += verdicts[outcome->verdict].checks_code;
		verification->nanoseconds += outcome->nanoseconds;
		status = worse_status(status, verdicts[outcome->verdict].status);
	}
	if (!verification->trouble && dump->refused_anchors)
		verification->trouble = copy_string("an anchor could not be read");
	if (!verification->trouble && !verification->checked && verification->portion->step == 1) {
		complain_of(dump, "no code was checked, as %s",
			    verification->count ? "no compilation has both code and a readable log"
						: dump->anchors[0].info->disabled ?: "nothing was compiled");
		verification->trouble = copy_string("no code was checked");
	}
	return verification->trouble ? STATUS_TROUBLE : status;
}

static void print_finding(const struct dump *dump, const struct task *task)
{
	const struct verdict_spec *verdict = &verdicts[task->outcome.verdict];
	char *explanation = explain_outcome(&task->outcome);
	struct name name;
	print_styled(verdict->style, "%-12s", verdict->name);
	print_line(" %s %s: %s", label_of(dump, task->compilation).text,
		   name_of(task->compilation, &name), explanation);
	free(explanation);
}

/* Counts the tasks from this one on whose logs were lost to the same damage. */
static size_t count_lost_together(const struct task *tasks, size_t count)
{
	const struct compilation *first = tasks->compilation;
	size_t run = 0;
	while (first->lost && run < count && tasks[run].compilation->lost &&
	       tasks[run].compilation->anchor == first->anchor &&
	       tasks[run].compilation->damage == first->damage)
		run++;
	return run;
}

static void print_findings(const struct verification *verification)
{
	const struct dump *dump = verification->dump;
	for (size_t i = 0; i < verification->count; i++) {
		const struct task *task = &verification->tasks[i];
		const struct verdict_spec *verdict = &verdicts[task->outcome.verdict];
		size_t run = count_lost_together(task, verification->count - i);
		if (run > 1) {
			print_styled(verdict->style, "%-12s", verdict->name);
			print_line(" %s to %s (%zu logs): %s",
				   label_of(dump, task->compilation).text,
				   label_of(dump, task[run - 1].compilation).text, run,
				   task->outcome.reason);
			i += run - 1;
		} else if (dump->options->only || verdict->status != STATUS_SAME) {
			print_finding(dump, task);
		}
	}
}

/* Live code that could not be compared is worth one line for all, with the first one's reason. */
static void print_uncompared(const struct verification *verification)
{
	const char *reason = NULL;
	size_t count = 0;
	for (size_t i = 0; i < verification->count; i++) {
		const struct task *task = &verification->tasks[i];
		if (task->outcome.verdict == VERDICT_MATCH_DIGEST &&
		    task->compilation->state == JITLOG_LIVE && !count++)
			reason = task->outcome.reason;
	}
	if (reason)
		print_line("only the digest was compared for %zu live compilation%s: %s", count,
			   plural(count), reason);
}

static void print_verification(const struct verification *verification)
{
	const struct dump *dump = verification->dump;
	print_findings(verification);
	if (!dump->options->only)
		print_uncompared(verification);
	print_tally(dump->name, verification->counts);
}

static void print_verification_json(const struct verification *verification)
{
	const struct dump *dump = verification->dump;
	json_t *head = dump_json(dump->path);
	tally_in_json(verification->counts, head);
	set_value(head, "replay_seconds", json_real(seconds(verification->nanoseconds)));
	set_flag(head, "relocated", verification->relocated);
	share_in_json(verification->share, head);
	set_text(head, "error", verification->trouble);

	begin_json_list(head, "results");
	for (size_t i = 0; i < verification->count; i++) {
		json_t *result = allocated(json_object());
		identify_in_json(dump, verification->tasks[i].compilation, result);
		outcome_in_json(&verification->tasks[i].outcome, result);
		print_json_item(result);
	}
	end_json_list();
}

static void write_junit_suite(FILE *file, const char *path, const struct verification *verification)
{
	begin_dump_suite(file, path, verification->counts, seconds(verification->nanoseconds),
			 verification->trouble);
	for (size_t i = 0; i < verification->count; i++) {
		const struct task *task = &verification->tasks[i];
		struct name name;
		add_compilation_case(file, path,
				     label_of(verification->dump, task->compilation).text,
				     name_of(task->compilation, &name), &task->outcome);
	}
	end_dump_suite(file, path, verification->trouble);
}

static int verify_dump(const struct share *share, size_t number, FILE *junit, size_t *checked)
{
	const struct options *options = share->options;
	const char *path = share->portions[number].path;
	struct verification verification = {
		.share = share,
		.portion = &share->portions[number],
		.dump = open_dump(path, options, ANCHOR_REQUIRED),
	};
	if (verification.dump && plan_tasks(&verification))
		run_all(&verification);
	else
		verification.trouble = copy_string(first_complaint());

	bool has_results = verification.dump && (verification.count || !verification.trouble);
	int status = has_results ? tally(&verification) : STATUS_TROUBLE;
	if (!has_results)
		report_failed_dump(share, path);
	else if (options->json)
		print_verification_json(&verification);
	else
		print_verification(&verification);
	if (junit)
		write_junit_suite(junit, path, &verification);
	*checked += verification.checked;

	for (size_t i = 0; i < verification.count; i++)
		clear_task(&verification.tasks[i]);
	free(verification.tasks);
	free(verification.trouble);
	close_dump(verification.dump);
	return status;
}

static int run_verify(const struct options *options)
{
	FILE *junit = options->junit ? create_file(options->junit, options->operands.items,
						   options->operands.count)
				     : NULL;
	if (options->junit && !junit)
		return STATUS_TROUBLE;
	if (junit)
		junit_begin(junit);

	int status = STATUS_SAME;
	size_t checked = 0;
	struct share share = take_share(options, DUMPS_OR_COMPILATIONS);
	for (size_t i = 0; i < share.count; i++) {
		status = worse_status(status, verify_dump(&share, i, junit, &checked));
		fflush(stdout);
	}
	free(share.portions);
	if (!checked && status != STATUS_TROUBLE) {
		complain("no code was checked in shard %u/%u; use fewer shards",
			 options->shard.number, options->shard.count);
		status = STATUS_TROUBLE;
	}
	if (!junit)
		return status;
	junit_end(junit);
	return finish_file(junit, options->junit) ? status : STATUS_TROUBLE;
}

const struct command verify_command = {
	.name = "verify",
	.usage = "DUMP... [OPTION]...",
	.summary = "replay all compilations, and compare them with the dump",
	.description = "Replays each compilation, and compares its code with the dump's. It prints\n"
		       "those that differ or cannot be read, and a summary for each dump.\n",
	.options = { "only", "jobs", "junit", "shard", "reverse" },
	.examples = {
		{ "verify core -j 4", "Check that the dump replays, and that no code was overwritten." },
		{ "verify core --only 'java/util/*'", "Check some, and see each verdict." },
		{ "verify --junit replay.xml --shard 1/8 dumps/*", "Do an eighth of a corpus, in CI." },
	},
	.most_operands = ANY_NUMBER,
	.run = run_verify,
};
