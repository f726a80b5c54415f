/* replayc audit: finds where a compiler reads the runtime in ways that a replay cannot repeat. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/compilation.h"
#include "replayc/worker/batch.h"

enum flaw {
	FLAW_RAW_READ,
	FLAW_NOT_FIXED,
	FLAW_DIVERGED,
};

static const struct {
	const char *name, *remedy;
} flaws[] = {
	[FLAW_RAW_READ] = { "raw-read", "it reads the runtime's memory without a macro; use one" },
	[FLAW_NOT_FIXED] = { "not-fixed",
			     "what it reads as fixed changed later; read it as variable data" },
	[FLAW_DIVERGED] = { "diverged",
			    "the replay differs, from the above or from an input that no log has" },
};

/* All that one place in the compiler's source did wrong. */
struct finding {
	enum flaw flaw;
	char *function, *file; /* each may be empty */
	unsigned line;
	size_t count;
	const struct compilation *first, *last;
};

struct audit {
	struct dump *dump;
	struct finding *findings;
	size_t finding_count;
	size_t replayed, unreplayed;
	uint64_t checked_reads, unreadable_reads;
};

static void add_finding(struct audit *audit, const struct compilation *compilation, enum flaw flaw,
			const char *function, const char *file, unsigned line)
{
	size_t index = 0;
	for (; index < audit->finding_count; index++) {
		const struct finding *known = &audit->findings[index];
		if (known->flaw == flaw && known->line == line && !strcmp(known->file, file) &&
		    !strcmp(known->function, function))
			break;
	}
	if (index == audit->finding_count)
		*APPEND(audit->findings, audit->finding_count) =
			(struct finding){ flaw, copy_string(function), copy_string(file), line,
					  .first = compilation };
	struct finding *finding = &audit->findings[index];
	finding->count += finding->last != compilation;
	finding->last = compilation;
}

static void check_fixed_reads(struct audit *audit, const struct compilation *compilation)
{
	const struct jitlog_entry *entry = read_entry(compilation);
	for (size_t i = 0; entry && i < entry->input_count; i++) {
		struct jitlog_site site;
		enum jitlog_check check = jitlog_reader_check(compilation->anchor->reader, entry,
							      &entry->inputs[i], &site);
		audit->checked_reads += check == JITLOG_HELD || check == JITLOG_CHANGED;
		audit->unreadable_reads += check == JITLOG_UNCHECKABLE;
		if (check == JITLOG_CHANGED)
			add_finding(audit, compilation, FLAW_NOT_FIXED, site.function, site.file,
				    site.line);
	}
}

static void check_replay(struct audit *audit, const struct task *task)
{
	const struct crash_site *crash = task->outcome.crash;
	enum verdict verdict = task->outcome.verdict;
	if (verdict == VERDICT_NO_LOG || verdict == VERDICT_UNREADABLE ||
	    (crash && !crash->bypassed)) {
		audit->unreplayed++;
		return;
	}
	audit->replayed++;
	if (crash)
		add_finding(audit, task->compilation, FLAW_RAW_READ, crash->function ?: "",
			    crash->file ?: "", crash->line);
	else if (verdict == VERDICT_DIVERGED)
		add_finding(audit, task->compilation, FLAW_DIVERGED, "", "", 0);
}

static bool check_all(struct audit *audit, const struct selection *selection)
{
	struct options options = *audit->dump->options;
	options.relocate = true;
	struct dump *translated = open_twin(audit->dump, &options);
	bool ran = true;
	for (size_t first = 0; ran && first < selection->count;) {
		struct batch batch;
		ran = run_batch(translated, selection, first, (struct task){ 0 }, &batch);
		for (size_t i = 0; ran && i < batch.count; i++) {
			check_fixed_reads(audit, batch.tasks[i].compilation);
			check_replay(audit, &batch.tasks[i]);
		}
		first += batch.count;
		free_batch(&batch);
	}
	close_twin(translated);
	return ran;
}

static void print_finding(const struct dump *dump, const struct finding *finding)
{
	struct name name;
	print_styled(STYLE_BAD, "%s", flaws[finding->flaw].name);
	if (*finding->function)
		print(" in %s", finding->function);
	if (*finding->file)
		print(" at %s:%u", finding->file, finding->line);
	else if (finding->flaw != FLAW_DIVERGED)
		print(" at an unknown line, for want of %s", finding->flaw == FLAW_RAW_READ
								     ? "a plug-in built with -g"
								     : "the program's binary");
	end_line();
	print_line("  %s", flaws[finding->flaw].remedy);
	print_line("  in %zu compilation%s, first %s %s", finding->count, plural(finding->count),
		   label_of(dump, finding->first).text, name_of(finding->first, &name));
}

static void print_audit(const struct audit *audit)
{
	for (int diverged = 0; diverged <= 1; diverged++)
		for (size_t i = 0; i < audit->finding_count; i++)
			if ((audit->findings[i].flaw == FLAW_DIVERGED) == diverged)
				print_finding(audit->dump, &audit->findings[i]);
	print_line("%s: %zu finding%s in %zu compilation%s; %" PRIu64 " fixed read%s checked",
		   audit->dump->name, audit->finding_count, plural(audit->finding_count),
		   audit->replayed, plural(audit->replayed), audit->checked_reads,
		   plural(audit->checked_reads));
}

static void print_audit_json(const struct audit *audit)
{
	json_t *object = dump_json(audit->dump->path);
	set_number(object, "compilations", audit->replayed);
	set_number(object, "not_replayed", audit->unreplayed);
	set_number(object, "checked_reads", audit->checked_reads);
	json_t *findings = add_array(object, "findings");
	for (size_t i = 0; i < audit->finding_count; i++) {
		const struct finding *finding = &audit->findings[i];
		json_t *item = append_object(findings);
		set_text(item, "kind", flaws[finding->flaw].name);
		set_text(item, "function", *finding->function ? finding->function : NULL);
		if (*finding->file) {
			set_text(item, "file", finding->file);
			set_number(item, "line", finding->line);
		}
		set_number(item, "compilations", finding->count);
		identify_in_json(audit->dump, finding->first, add_object(item, "first"));
	}
	print_json(object);
}

static int conclude(const struct audit *audit)
{
	const struct dump *dump = audit->dump;
	if (!audit->checked_reads)
		complain_of(dump,
			    "fixed inputs were not checked; to check them, build the compiler with "
			    "-DJITLOG_CHECK beside -DJITLOG_RECORD, and dump again");
	if (audit->unreadable_reads)
		complain_of(dump, "%" PRIu64 " fixed reads are of memory that the dump lacks",
			    audit->unreadable_reads);
	if (audit->unreplayed)
		complain_of(dump,
			    "%zu of the compilations could not be replayed to their end; see "
			    "'replayc verify'",
			    audit->unreplayed);
	if (audit->finding_count)
		return STATUS_DIFFERENT;
	if (!audit->replayed)
		complain_of(dump, "nothing was audited");
	return audit->replayed && !dump->refused_anchors ? STATUS_SAME : STATUS_TROUBLE;
}

static int audit_dump(struct dump *dump)
{
	struct audit audit = { .dump = dump };
	struct selection selection;
	bool ran = select_all(dump, operand(dump->options, 1), &selection) &&
		   plugins_can(dump, &selection, JITLOG_CAN_RELOCATE,
			       "does not read through the macros, so there is nothing to audit") &&
		   check_all(&audit, &selection);
	if (ran)
		(dump->options->json ? print_audit_json : print_audit)(&audit);
	int status = ran ? conclude(&audit) : STATUS_TROUBLE;
	for (size_t i = 0; i < audit.finding_count; i++) {
		free(audit.findings[i].function);
		free(audit.findings[i].file);
	}
	free(audit.findings);
	free(selection.items);
	return status;
}

static int run_audit(const struct options *options)
{
	return with_dump(options, ANCHOR_REQUIRED, audit_dump);
}

const struct command audit_command = {
	.name = "audit",
	.usage = "DUMP [SELECTOR] [OPTION]...",
	.summary = "find reads that bypass the macros, and fixed inputs that changed",
	.description = "Replays with translated addresses, so that a read that bypasses the macros\n"
		       "faults. If the compiler was built with -DJITLOG_CHECK, it also finds fixed\n"
		       "inputs that changed. Each is named by function, file and line.\n",
	.options = { "jobs" },
	.examples = {
		{ "audit core", "Check a compiler to which you have added libjitlog." },
	},
	.most_operands = 2,
	.run = run_audit,
};
