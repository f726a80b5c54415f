/* replayc triage: what crashed, whether the JIT is to blame, and what to run next. */
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/fleet/share.h"
#include "replayc/render/groups.h"
#include "replayc/render/triage.h"

static int status_of(const struct diagnosis *diagnosis)
{
	if (diagnosis->replay)
		return verdicts[diagnosis->replay->outcome.verdict].status;
	bool unanswered = diagnosis->compilation || diagnosis->answer == ANSWER_UNKNOWN;
	return unanswered ? STATUS_TROUBLE : STATUS_SAME;
}

static void print_triage_json(const struct share *share, const struct dump *dump, json_t *object)
{
	if (!dump->anchor_count)
		set_text(object, "error", first_complaint());
	share_in_json(share, object);
	print_json(object);
}

static int triage_dump(const struct share *share, struct dump *dump, struct groups *groups)
{
	struct diagnosis diagnosis;
	if (!dump->anchor_count)
		explain_missing_anchor(dump);
	diagnose(dump, &diagnosis);
	char *next = next_command(dump, &diagnosis);
	if (dump->options->json)
		print_triage_json(share, dump, triage_json(dump, &diagnosis, next));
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
	struct share share = take_share(options, WHOLE_DUMPS);
	for (size_t i = 0; i < share.count; i++) {
		struct dump *dump = open_dump(share.portions[i].path, options, ANCHOR_OPTIONAL);
		bool has_threads = dump && core_thread_count(dump->core);
		if (dump && !has_threads)
			complain_of(dump,
				    "nothing says what crashed; list and verify need no threads");
		if (!has_threads)
			report_failed_dump(&share, share.portions[i].path);
		status = worse_status(status, has_threads ? triage_dump(&share, dump, &groups)
							  : STATUS_TROUBLE);
		close_dump(dump);
	}
	print_groups(&groups);
	free_groups(&groups);
	free(share.portions);
	return status;
}

const struct command triage_command = {
	.name = "triage",
	.usage = "DUMP...",
	.summary = "say what crashed, whether the JIT is to blame, and what to run next",
	.description = "Says what crashed and where, whether the JIT is to blame, and what to run\n"
		       "next. Several dumps are grouped by a signature that has no addresses in it.\n"
		       "Plain 'replayc DUMP' does the same.\n",
	.options = { "shard" },
	.examples = {
		{ "core", "Start here." },
		{ "triage crashes/*.zst", "See how many different crashes there are." },
	},
	.most_operands = ANY_NUMBER,
	.run = run_triage,
};
