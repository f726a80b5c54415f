/* replayc report: one HTML page about a dump, to attach to a ticket. */
#include <stdlib.h>
#include <string.h>

#include "replayc/base/file.h"
#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/gaps.h"
#include "replayc/dump/locals.h"
#include "replayc/dump/selector.h"
#include "replayc/render/calls.h"
#include "replayc/render/process.h"
#include "replayc/render/triage.h"
#include "replayc/report/chapter.h"
#include "replayc/report/page.h"

#define MOST_CHAPTERS 32
#define MOST_CALLERS 8
#define MOST_CHAPTER_BYTES (UINT64_C(64) << 20)

static void choose(struct selection *chosen, const struct compilation *compilation)
{
	for (size_t i = 0; i < chosen->count; i++)
		if (chosen->items[i] == compilation)
			return;
	if (compilation && chosen->count < MOST_CALLERS)
		*APPEND(chosen->items, chosen->count) = compilation;
}

static void choose_suspects(struct selection *chosen, const struct diagnosis *diagnosis)
{
	choose(chosen, diagnosis->compilation);
	choose(chosen, diagnosis->fault.in_progress);
	for (size_t i = 0; i < diagnosis->backtrace.count; i++)
		choose(chosen, diagnosis->backtrace.calls[i].compilation);
}

static void set_signal(json_t *object, const char *key, const struct core_signal *signal)
{
	char *text = signal->number ? signal_text(signal) : NULL;
	set_text(object, key, text);
	free(text);
}

static void add_thread(const struct dump *dump, const struct backtrace *backtrace, json_t *thread)
{
	backtrace_in_json(backtrace, thread);
	set_number(thread, "first_fault", backtrace->first_fault);
	for (size_t i = 0; i < backtrace->count; i++) {
		const struct call *call = &backtrace->calls[i];
		json_t *frame = json_array_get(json_object_get(thread, "frames"), i);
		set_number(frame, "number", call->number);
		if (call->compilation)
			set_text(frame, "label", label_of(dump, call->compilation).text);
	}
}

/* Without a selector, the diagnosis also chooses the compilations. */
static void add_crash(struct dump *dump, json_t *facts, struct selection *chosen)
{
	struct diagnosis diagnosis;
	diagnose(dump, &diagnosis);
	char *next = next_command(dump, &diagnosis);
	json_t *triage = triage_json(dump, &diagnosis, next),
	       *threads = add_array(facts, "threads");
	set_value(facts, "triage", triage);
	json_object_del(triage, "frames");
	set_text(triage, "answer_text", answer_text(diagnosis.answer));
	set_signal(triage, "signal_text", &diagnosis.fault.signal);
	if (diagnosis.fault.handled)
		set_signal(triage, "last_signal_text", &core_info(dump->core)->signal);
	if (diagnosis.compilation)
		set_text(triage, "label", label_of(dump, diagnosis.compilation).text);
	add_thread(dump, &diagnosis.backtrace, append_object(threads));
	if (!operand(dump->options, 1))
		choose_suspects(chosen, &diagnosis);
	free(next);
	free_diagnosis(&diagnosis);

	const struct core_thread *thread;
	for (size_t i = 1; (thread = core_thread(dump->core, i)); i++) {
		struct backtrace backtrace = trace_thread(dump, thread);
		add_thread(dump, &backtrace, append_object(threads));
		free_backtrace(&backtrace);
	}
}

static void add_process(struct dump *dump, json_t *facts)
{
	const struct core_info *info = core_info(dump->core);
	set_text(facts, "version", PROJECT_VERSION);
	set_text(facts, "process", info->name);
	set_number(facts, "pid", (uint64_t)info->pid);
	set_text(facts, "arch", info->arch_name);
	set_text(facts, "plugin", dump->options->compiler);
	json_t *anchors = add_array(facts, "anchors");
	for (size_t i = 0; i < dump->anchor_count; i++) {
		json_t *anchor = append_object(anchors);
		set_text(anchor, "compiler", dump->anchors[i].info->compiler);
		set_text(anchor, "build", dump->anchors[i].info->build);
	}
	struct gaps gaps = find_gaps(dump);
	json_t *lacks = add_array(facts, "lacks");
	for (size_t i = 0; i < gaps.count; i++) {
		json_t *gap = append_object(lacks);
		set_text(gap, "what", gaps.items[i].what);
		set_text(gap, "effect", gaps.items[i].effect);
	}
	free_gaps(&gaps);
}

/* Cuts the selection to those that fit. Returns false if a plug-in was lacking. */
static bool add_chapters(struct dump *dump, struct selection *chosen, json_t *facts)
{
	json_t *chapters = add_array(facts, "chapters");
	uint64_t bytes = 0;
	size_t count = 0;
	bool replayed = true;
	while (count < chosen->count && count < MOST_CHAPTERS && bytes < MOST_CHAPTER_BYTES)
		replayed &= add_chapter(dump, chosen->items[count++], chapters, &bytes);
	if (count < chosen->count)
		complain("only the first %zu of %zu chosen compilations fit the page; narrow the "
			 "selector for the others",
			 count, chosen->count);
	set_number(facts, "left_out", chosen->count - count);
	chosen->count = count;
	return replayed;
}

static void print_result(const struct dump *dump, const struct selection *chosen)
{
	const char *path = dump->options->output;
	if (!dump->options->json) {
		print_line("%s: %zu compilation%s listed, %zu shown in full", path, dump->count,
			   plural(dump->count), chosen->count);
		return;
	}
	json_t *object = dump_json(dump->path);
	set_text(object, "output", path);
	set_number(object, "total", dump->count);
	json_t *array = add_array(object, "chosen");
	for (size_t i = 0; i < chosen->count; i++)
		identify_in_json(dump, chosen->items[i], append_object(array));
	print_json(object);
}

static bool save_page(const struct dump *dump, const json_t *facts, const struct selection *chosen)
{
	const char *path = dump->options->output;
	bool is_piped = strcmp(path, "-") == 0;
	FILE *file = is_piped ? stdout : create_file(path, &dump->path, 1);
	if (!file)
		return false;
	write_page(file, dump, facts);
	if (is_piped)
		return true;
	if (!finish_file(file, path))
		return false;
	print_result(dump, chosen);
	return true;
}

static int write_report(struct dump *dump)
{
	const char *selector = operand(dump->options, 1);
	struct selection chosen = { 0 };
	if (!dump->anchor_count)
		explain_missing_anchor(dump);
	if ((selector && !select_all(dump, selector, &chosen)) ||
	    (dump->options->locals && !can_show_locals(dump))) {
		free(chosen.items);
		return STATUS_TROUBLE;
	}
	index_compilations(dump);
	json_t *facts = dump_json(dump->path);
	add_process(dump, facts);
	if (core_thread_count(dump->core))
		add_crash(dump, facts, &chosen);
	bool whole = add_chapters(dump, &chosen, facts) && dump->anchor_count;
	whole &= save_page(dump, facts, &chosen);
	json_decref(facts);
	free(chosen.items);
	return whole ? STATUS_SAME : STATUS_TROUBLE;
}

static int run_report(const struct options *options)
{
	if (options->output)
		return with_dump(options, ANCHOR_OPTIONAL, write_report);
	complain("report needs -o FILE, for the page");
	return STATUS_TROUBLE;
}

const struct command report_command = {
	.name = "report",
	.usage = "DUMP [SELECTOR] -o FILE [OPTION]...",
	.summary = "write one HTML page to attach to a ticket",
	.description = "Writes one HTML page that needs no network: the triage, the backtraces, the\n"
		       "list of compilations, and for the chosen ones the inputs, passes, graph and\n"
		       "code. Without a selector it chooses the one at fault and its compiled callers.\n",
	.options = { "output", "locals" },
	.examples = {
		{ "report core -o crash.html", "Make the page for a ticket." },
		{ "report core 'java/lang/String.hashCode*' -o hash.html",
		  "Show every compilation of one method." },
	},
	.most_operands = 2,
	.run = run_report,
};
