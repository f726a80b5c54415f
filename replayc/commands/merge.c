/* replayc merge: joins the JSON lines of shards into one summary, JUnit file and crash grouping. */
#include <stdlib.h>

#include "replayc/base/escape.h"
#include "replayc/base/file.h"
#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/compilation.h"
#include "replayc/fleet/fleet.h"
#include "replayc/render/groups.h"
#include "replayc/render/junit.h"
#include "replayc/render/tally.h"

#define FINDINGS_SHOWN 5

struct summary {
	const struct fleet *fleet;
	size_t counts[VERDICT_COUNT];
	size_t in_trouble;
	bool any_verified;
	struct groups groups;
	int status;
};

static bool is_finding(const struct result *result)
{
	return verdicts[result->outcome.verdict].status != STATUS_SAME;
}

/* The reason has no say: it may hold the address of a fault, which differs from dump to dump. */
static void group_replay_crash(struct groups *groups, const char *path, const struct result *result)
{
	struct outcome site = { .verdict = VERDICT_CRASHED, .crash = result->outcome.crash };
	char *signature = explain_outcome(&site), *word = escape_for_shell(path);
	char *next = format_string("replayc replay %s%s %s", *word == '-' && word[1] ? "./" : "",
				   word, label_for(result->id, result->anchor).text);
	add_to_group(groups, signature, path, next);
	free(signature);
	free(word);
	free(next);
}

static void add_dump(struct summary *summary, const struct merged_dump *dump)
{
	for (size_t i = 0; i < VERDICT_COUNT; i++) {
		summary->counts[i] += dump->counts[i];
		if (dump->counts[i])
			summary->status = worse_status(summary->status, verdicts[i].status);
	}
	summary->status =
		worse_status(summary->status, dump->trouble ? STATUS_TROUBLE : dump->triage_status);
	summary->in_trouble += dump->trouble != NULL;
	summary->any_verified |= dump->verified;
	if (dump->signature)
		add_to_group(&summary->groups, dump->signature, dump->path, dump->next);
	for (size_t i = 0; i < dump->result_count; i++)
		if (dump->results[i].outcome.verdict == VERDICT_CRASHED)
			group_replay_crash(&summary->groups, dump->path, &dump->results[i]);
}

static void print_findings(const struct merged_dump *dump)
{
	size_t found = 0;
	if (dump->trouble) {
		print_styled(STYLE_BAD, "%-12s", "trouble");
		print_line(" %s: %s", dump->path, dump->trouble);
	}
	for (size_t i = 0; i < dump->result_count; i++) {
		const struct result *result = &dump->results[i];
		const struct verdict_spec *verdict = &verdicts[result->outcome.verdict];
		if (!is_finding(result) || ++found > FINDINGS_SHOWN)
			continue;
		char *explanation = explain_outcome(&result->outcome);
		print_styled(verdict->style, "%-12s", verdict->name);
		print_line(" %s %s %s: %s", dump->path, label_for(result->id, result->anchor).text,
			   result->name, explanation);
		free(explanation);
	}
	if (found > FINDINGS_SHOWN)
		print_line("%-12s %s has %zu more, which --json names", "", dump->path,
			   found - FINDINGS_SHOWN);
}

static void print_summary(struct summary *summary)
{
	const struct fleet *fleet = summary->fleet;
	print_groups(&summary->groups);
	if (summary->groups.count)
		end_line();
	for (size_t i = 0; i < fleet->count; i++)
		print_findings(&fleet->dumps[i]);
	char *subject = format_string("%s%zu dump%s", fleet->problem_count ? "incomplete: " : "",
				      fleet->count, plural(fleet->count));
	if (summary->in_trouble)
		append_string(&subject, ", %zu with trouble", summary->in_trouble);
	if (summary->any_verified)
		print_tally(subject, summary->counts);
	else
		print_line("%s", subject);
	free(subject);
}

static void print_findings_json(const struct merged_dump *dump)
{
	for (size_t i = 0; i < dump->result_count; i++) {
		const struct result *result = &dump->results[i];
		if (!is_finding(result))
			continue;
		json_t *item = dump_json(dump->path);
		set_number(item, "id", result->id);
		if (result->anchor)
			set_number(item, "anchor", result->anchor);
		set_text(item, "name", result->name);
		outcome_in_json(&result->outcome, item);
		print_json_item(item);
	}
}

static void print_summary_json(struct summary *summary)
{
	const struct fleet *fleet = summary->fleet;
	json_t *head = allocated(json_object());
	set_number(head, "dumps", fleet->count);
	tally_in_json(summary->counts, head);
	json_t *problems = add_array(head, "problems"), *errors = add_array(head, "errors");
	for (size_t i = 0; i < fleet->problem_count; i++)
		json_array_append_new(problems, text_json(fleet->problems[i]));
	for (size_t i = 0; i < fleet->count; i++) {
		if (fleet->dumps[i].trouble) {
			json_t *error = dump_json(fleet->dumps[i].path);
			set_text(error, "error", fleet->dumps[i].trouble);
			json_array_append_new(errors, error);
		}
	}
	set_value(head, "crashes", groups_json(&summary->groups));
	begin_json_list(head, "findings");
	for (size_t i = 0; i < fleet->count; i++)
		print_findings_json(&fleet->dumps[i]);
	end_json_list();
}

static void write_dump_suite(FILE *file, const struct merged_dump *dump)
{
	begin_dump_suite(file, dump->path, dump->counts, dump->seconds, dump->trouble);
	for (size_t i = 0; i < dump->result_count; i++) {
		const struct result *result = &dump->results[i];
		add_compilation_case(file, dump->path, label_for(result->id, result->anchor).text,
				     result->name, &result->outcome);
	}
	end_dump_suite(file, dump->path, dump->trouble);
}

/* A CI server that reads only this file must not show green for a run with a shard missing. */
static void write_problem_suite(FILE *file, const struct fleet *fleet)
{
	junit_begin_suite(file, "shards",
			  (size_t[JUNIT_OUTCOMES]){ [JUNIT_ERROR] = fleet->problem_count }, 0);
	for (size_t i = 0; i < fleet->problem_count; i++)
		junit_add_case(file,
			       &(struct junit_case){ "shards", fleet->problems[i], JUNIT_ERROR,
						     "incomplete", fleet->problems[i], 0 });
	junit_end_suite(file);
}

static bool write_junit(const struct options *options, const struct fleet *fleet)
{
	FILE *file = create_file(options->junit, options->operands.items, options->operands.count);
	if (!file)
		return false;
	junit_begin(file);
	for (size_t i = 0; i < fleet->count; i++)
		if (fleet->dumps[i].verified || fleet->dumps[i].trouble)
			write_dump_suite(file, &fleet->dumps[i]);
	if (fleet->problem_count)
		write_problem_suite(file, fleet);
	junit_end(file);
	return finish_file(file, options->junit);
}

static int run_merge(const struct options *options)
{
	struct fleet fleet;
	begin_fleet(&fleet, options->junit != NULL);
	for (size_t i = 0; i < options->operands.count; i++)
		read_lines(&fleet, operand(options, i));
	close_fleet(&fleet);

	struct summary summary = { .fleet = &fleet };
	for (size_t i = 0; i < fleet.count; i++)
		add_dump(&summary, &fleet.dumps[i]);
	if (options->json)
		print_summary_json(&summary);
	else if (fleet.count)
		print_summary(&summary);
	for (size_t i = 0; i < fleet.problem_count; i++)
		complain("%s", fleet.problems[i]);
	if ((options->junit && !write_junit(options, &fleet)) || fleet.problem_count)
		summary.status = STATUS_TROUBLE;

	free_groups(&summary.groups);
	free_fleet(&fleet);
	return summary.status;
}

const struct command merge_command = {
	.name = "merge",
	.usage = "FILE... [OPTION]...",
	.summary = "join the JSON lines of shards into one summary",
	.description = "Joins what 'verify --json' and 'triage --json' printed into one summary, with\n"
		       "the crashes in groups. A shard that is lost, cut short or doubled is trouble.\n",
	.options = { "junit" },
	.examples = {
		{ "merge --junit replay.xml shards/*.json", "Finish a run on many machines." },
		{ "merge - <all.json", "Sum up the lines of one process, or of GNU parallel." },
	},
	.most_operands = ANY_NUMBER,
	.run = run_merge,
};
