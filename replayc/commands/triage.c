/* replayc triage: what crashed, whether the JIT is to blame, and what to run next. */
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/render/triage.h"

#define DUMPS_SHOWN 5

/* Dumps with one signature. */
struct group {
	char *signature;
	char *next; /* the command for the first of them */
	const char **paths;
	size_t count;
};

struct groups {
	struct group *items;
	size_t count;
};

static void add_to_group(struct groups *groups, const char *signature, const char *path,
			 const char *next)
{
	size_t index = 0;
	while (index < groups->count && strcmp(groups->items[index].signature, signature) != 0)
		index++;
	if (index == groups->count)
		*APPEND(groups->items, groups->count) =
			(struct group){ .signature = copy_string(signature),
					.next = copy_string(next) };
	struct group *group = &groups->items[index];
	*APPEND(group->paths, group->count) = path;
}

static int compare_groups(const void *one, const void *other)
{
	const struct group *left = one, *right = other;
	if (left->count != right->count)
		return left->count < right->count ? 1 : -1;
	return strcmp(left->signature, right->signature);
}

static void print_groups(struct groups *groups)
{
	if (groups->count)
		qsort(groups->items, groups->count, sizeof(struct group), compare_groups);
	for (size_t i = 0; i < groups->count; i++) {
		const struct group *group = &groups->items[i];
		if (i)
			end_line();
		print_styled(STYLE_HEADING, "%zu dump%s: %s", group->count, plural(group->count),
			     group->signature);
		end_line();
		for (size_t j = 0; j < group->count && j < DUMPS_SHOWN; j++)
			print_line("  %s", group->paths[j]);
		if (group->count > DUMPS_SHOWN)
			print_line("  and %zu more, which --json names",
				   group->count - DUMPS_SHOWN);
		print_line("  next: %s", group->next);
	}
}

static int status_of(const struct diagnosis *diagnosis)
{
	if (diagnosis->replay)
		return verdicts[diagnosis->replay->outcome.verdict].status;
	bool unanswered = diagnosis->compilation || diagnosis->answer == ANSWER_UNKNOWN;
	return unanswered ? STATUS_TROUBLE : STATUS_SAME;
}

static int triage_dump(struct dump *dump, struct groups *groups)
{
	struct diagnosis diagnosis;
	if (!dump->anchor_count)
		explain_missing_anchor(dump);
	diagnose(dump, &diagnosis);
	char *next = next_command(dump, &diagnosis);
	if (dump->options->json)
		print_json(triage_json(dump, &diagnosis, next));
	else if (dump->options->operands.count > 1)
		add_to_group(groups, diagnosis.signature, dump->path, next);
	else
		print_triage(dump, &diagnosis, next);
	int status = dump->anchor_count ? status_of(&diagnosis) : STATUS_TROUBLE;
	free(next);
	free_diagnosis(&diagnosis);
	return status;
}

static int run_triage(const struct options *options)
{
	struct groups groups = { 0 };
	int status = STATUS_SAME;
	for (size_t i = 0; i < options->operands.count; i++) {
		struct dump *dump = open_dump(operand(options, i), options, ANCHOR_OPTIONAL);
		bool has_threads = dump && core_thread_count(dump->core);
		if (dump && !has_threads)
			complain_of(dump,
				    "nothing says what crashed; list and verify need no threads");
		if (!has_threads)
			report_failed_dump(operand(options, i), options);
		status = worse_status(status,
				      has_threads ? triage_dump(dump, &groups) : STATUS_TROUBLE);
		close_dump(dump);
	}
	print_groups(&groups);
	for (size_t i = 0; i < groups.count; i++) {
		free(groups.items[i].signature);
		free(groups.items[i].next);
		free(groups.items[i].paths);
	}
	free(groups.items);
	return status;
}

const struct command triage_command = {
	.name = "triage",
	.usage = "DUMP...",
	.summary = "say what crashed, whether the JIT is to blame, and what to run next",
	.description = "Says what crashed and where, whether the JIT is to blame, and what to run\n"
		       "next. Several dumps are grouped by a signature that has no addresses in it.\n"
		       "Plain 'replayc DUMP' does the same.\n",
	.examples = {
		{ "core", "Start here." },
		{ "triage crashes/*.zst", "See how many different crashes there are." },
	},
	.most_operands = ANY_NUMBER,
	.run = run_triage,
};
