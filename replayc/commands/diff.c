/* replayc diff: what another compiler, or other options, change in a dump's compilations. */
#include <inttypes.h>
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/comparison.h"
#include "replayc/dump/compilation.h"
#include "replayc/fleet/share.h"
#include "replayc/render/changes.h"

#define CHANGES_DETAILED 3

static const char *const endings[] = {
	[ATTEMPT_CODE] = "code",
	[ATTEMPT_NO_CODE] = "no-code",
	[ATTEMPT_CRASH] = "crashed",
	[ATTEMPT_UNREADABLE] = "unreadable",
};

static void print_row(const struct dump *dump, const struct change *change)
{
	const struct attempt *before = &change->before, *after = &change->after;
	struct name name;
	if (before->size && after->size)
		print("%7" PRIu64 " -> %-7" PRIu64 " %+7" PRId64, before->size, after->size,
		      (int64_t)(after->size - before->size));
	else
		print("%7s -> %-15s", endings[before->ending], endings[after->ending]);
	print_line("  %s %s", label_of(dump, change->compilation).text,
		   name_of(change->compilation, &name));
}

static void print_attempt(const char *label, const struct attempt *attempt)
{
	if (attempt->size)
		print_field(label, "%" PRIu64 " bytes", attempt->size);
	else
		print_field(label, "%s (%s)", endings[attempt->ending], attempt->reason);
}

static void print_details(const struct dump *dump, const struct change *change)
{
	struct name name;
	print_styled(STYLE_HEADING, "== %s %s", label_of(dump, change->compilation).text,
		     name_of(change->compilation, &name));
	end_line();
	print_attempt("before", &change->before);
	print_attempt("after", &change->after);
	print_field("first pass", "%s", change->first_pass ?: "none shows other IR");
	print_field("defaults", "%u more input%s took them", change->new_defaults,
		    plural(change->new_defaults));
	if (change->before.size && change->after.size && !change->instructions.count)
		print_line("only the targets of branches differ");
	print_changed_lines(&change->instructions);
	end_line();
}

static void print_totals(const struct dump *dump, const struct comparison *comparison)
{
	int64_t growth = (int64_t)(comparison->size_after - comparison->size_before);
	print("%s: %zu of %zu compilation%s changed", dump->name, comparison->change_count,
	      comparison->compared, plural(comparison->compared));
	if (comparison->size_before)
		print("; code %" PRIu64 " -> %" PRIu64 " bytes (%+" PRId64 ", %+.2f%%)",
		      comparison->size_before, comparison->size_after, growth,
		      100.0 * (double)growth / (double)comparison->size_before);
	print_line("; %" PRIu64 " unrecorded input%s took defaults", comparison->new_defaults,
		   plural(comparison->new_defaults));
}

static void print_comparison(const struct dump *dump, const struct comparison *comparison)
{
	size_t detailed = 0;
	for (; detailed < comparison->change_count && comparison->changes[detailed].detailed;
	     detailed++)
		print_details(dump, &comparison->changes[detailed]);
	for (size_t i = 0; i < comparison->change_count; i++)
		print_row(dump, &comparison->changes[i]);
	if (detailed < comparison->change_count)
		print_line("--only SELECTOR shows the code of any of these");
	print_totals(dump, comparison);
}

static void attempt_in_json(const struct attempt *attempt, json_t *object)
{
	set_text(object, "ending", endings[attempt->ending]);
	set_number(object, "size", attempt->size);
	set_text(object, "reason", attempt->reason);
}

static void print_comparison_json(const struct dump *dump, const struct comparison *comparison)
{
	json_t *head = dump_json(dump->path);
	set_number(head, "total", comparison->compared);
	set_number(head, "changed", comparison->change_count);
	set_number(head, "no_log", comparison->without_log);
	set_number(head, "unreadable", comparison->unreadable);
	set_number(head, "size_before", comparison->size_before);
	set_number(head, "size_after", comparison->size_after);
	set_number(head, "new_defaults", comparison->new_defaults);
	begin_json_list(head, "changes");
	for (size_t i = 0; i < comparison->change_count; i++) {
		const struct change *change = &comparison->changes[i];
		json_t *item = allocated(json_object());
		identify_in_json(dump, change->compilation, item);
		attempt_in_json(&change->before, add_object(item, "before"));
		attempt_in_json(&change->after, add_object(item, "after"));
		set_number(item, "new_defaults", change->new_defaults);
		set_text(item, "first_pass", change->first_pass);
		if (change->detailed)
			set_value(item, "instructions", lines_json(&change->instructions));
		print_json_item(item);
	}
	end_json_list();
}

static int conclude(const struct dump *dump, const struct comparison *comparison)
{
	if (comparison->unfaithful)
		complain_of(
			dump,
			"%zu of the original's replays differ from the dump; see 'replayc verify'",
			comparison->unfaithful);
	if (comparison->unreadable)
		complain_of(dump, "%zu logs, or inputs that they need, are unreadable",
			    comparison->unreadable);
	else if (!comparison->compared)
		complain_of(dump, "nothing was compared, as no compilation has a log");
	else
		return comparison->change_count ? STATUS_DIFFERENT : STATUS_SAME;
	return STATUS_TROUBLE;
}

static bool compare(struct comparison *comparison, const struct options *options)
{
	struct selection selection;
	unsigned needed = options->settings.count ? JITLOG_CAN_SET_OPTIONS : 0;
	bool ran = select_all(comparison->original, options->only, &selection) &&
		   plugins_can(comparison->changed, &selection, needed,
			       "has no options that --set could change") &&
		   compare_replays(comparison, &selection);
	free(selection.items);
	for (size_t i = 0;
	     ran && i < comparison->change_count && (options->only || i < CHANGES_DETAILED); i++)
		ran = detail_change(comparison, &comparison->changes[i]);
	return ran;
}

static int diff_dump(struct dump *dump, const struct share *share)
{
	const struct options *options = share->options;
	struct comparison comparison = { .original = dump, .changed = open_twin(dump, options) };
	bool ran = compare(&comparison, options);
	if (!ran)
		report_failed_dump(share, dump->path);
	else if (options->json)
		print_comparison_json(dump, &comparison);
	else
		print_comparison(dump, &comparison);
	int status = ran ? conclude(dump, &comparison) : STATUS_TROUBLE;
	close_twin(comparison.changed);
	free_comparison(&comparison);
	return dump->refused_anchors ? STATUS_TROUBLE : status;
}

static int run_diff(const struct options *options)
{
	if (!options->compiler && !options->settings.count) {
		complain("diff needs a change to try: --compiler FILE or --set OPTION=VALUE");
		return STATUS_TROUBLE;
	}
	struct options original = *options;
	original.compiler = NULL;
	original.settings.count = 0;
	struct share share = take_share(options, WHOLE_DUMPS);
	int status = STATUS_SAME;
	for (size_t i = 0; i < options->operands.count; i++) {
		struct dump *dump = open_dump(operand(options, i), &original, ANCHOR_REQUIRED);
		if (!dump)
			report_failed_dump(&share, operand(options, i));
		status = worse_status(status, dump ? diff_dump(dump, &share) : STATUS_TROUBLE);
		close_dump(dump);
	}
	free(share.portions);
	return status;
}

const struct command diff_command = {
	.name = "diff",
	.usage = "DUMP... [OPTION]...",
	.summary = "show what another compiler, or other options, would change",
	.description = "Replays with the original compiler, and again with --compiler or --set. It\n"
		       "lists the compilations that change, and for the largest changes shows the\n"
		       "first pass whose IR differs and the instructions.\n",
	.options = { "set", "only", "jobs" },
	.examples = {
		{ "diff core --compiler ./repaired.so", "See whether a fix changes the customer's method, and what else." },
		{ "diff core --set licm=off --only id:42", "See what one optimisation does to one method." },
	},
	.most_operands = ANY_NUMBER,
	.run = run_diff,
};
