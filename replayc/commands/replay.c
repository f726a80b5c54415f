/* replayc replay: the diagnostic dump of one compilation. */
#include <stdlib.h>
#include <string.h>

#include "replayc/base/file.h"
#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/selector.h"
#include "replayc/render/files.h"
#include "replayc/render/inputs.h"
#include "replayc/render/listing.h"
#include "replayc/render/notes.h"
#include "replayc/worker/crew.h"

#define DIFFERENCE_CONTEXT 5

struct replay {
	struct dump *dump;
	const struct plugin_facts *plugin; /* NULL if there was no log to replay */
	struct task task;
	struct listing replayed, dumped;
	struct pointer fault; /* in the code as it was emitted */
	struct saved saved;
};

static bool can_serve(struct replay *replay)
{
	const struct options *options = replay->dump->options;
	const struct compilation *compilation = replay->task.compilation;
	if (compilation->lost || compilation->dropped)
		return true;
	const struct plugin_facts *plugin = plugin_of(replay->dump, compilation->anchor);
	replay->plugin = plugin;
	if (!plugin)
		return false;
	if (options->settings.count && !(plugin->capabilities & JITLOG_CAN_SET_OPTIONS))
		complain("%s has no options that --set could change", plugin->path);
	else if (options->pass && !(plugin->capabilities & JITLOG_CAN_SHOW_PASSES))
		complain("%s cannot show single passes; leave out --pass", plugin->path);
	else if (options->save && !(plugin->capabilities & JITLOG_CAN_SAVE_FILES))
		complain("%s offers no files; leave out --save", plugin->path);
	else
		return true;
	return false;
}

static bool ran_pass(const struct transcript *transcript, const char *pass)
{
	for (size_t i = 0; i < transcript->note_count; i++)
		if (transcript->notes[i].kind == NOTE_PASS &&
		    !strcmp(transcript->notes[i].title, pass))
			return true;
	return false;
}

static bool lists_word(const char *list, const char *word)
{
	char *padded_list = format_string(" %s ", list), *padded = format_string(" %s ", word);
	bool found = strstr(padded_list, padded);
	free(padded_list);
	free(padded);
	return found;
}

/* A pass that the plug-in has, but that this compilation did not reach, gets only a warning. */
static bool check_pass(const struct replay *replay)
{
	const char *pass = replay->dump->options->pass;
	if (!pass || !replay->plugin || ran_pass(replay->task.transcript, pass))
		return true;
	const char *passes = replay->plugin->passes;
	bool known = !passes || lists_word(passes, pass);
	if (known)
		complain("the pass '%s' did not run in this replay", pass);
	else
		complain("the compiler has no pass '%s'; its passes are:%s", pass, passes);
	return known;
}

static void disassemble(struct replay *replay)
{
	const struct task *task = &replay->task;
	const struct verdict_spec *verdict = &verdicts[task->outcome.verdict];
	replay->replayed = list_replayed_code(replay->dump, task->compilation, task->transcript);
	bool differs = task->outcome.difference != NO_OFFSET || !verdict->reproduces;
	if (differs && task->compilation->state == JITLOG_LIVE)
		replay->dumped = list_dumped_code(replay->dump, task->compilation,
						  verdict->reproduces ? task->transcript : NULL);
	replay->fault = point_at_fault(replay->dump, task->compilation);
}

static struct pointer fault_in_replay(const struct replay *replay)
{
	return verdicts[replay->task.outcome.verdict].reproduces
		       ? replay->fault
		       : (struct pointer){ NO_OFFSET, NULL };
}

static struct pointer first_difference(const struct replay *replay)
{
	return (struct pointer){ replay->task.outcome.difference, "first difference" };
}

static void print_code(const char *heading, const struct listing *listing, struct pointer pointer,
		       size_t context)
{
	if (!listing->count)
		return;
	end_line();
	print_styled(STYLE_HEADING, "== %s", heading);
	end_line();
	print_listing(listing, pointer, context);
}

static void print_disassembly(const struct replay *replay)
{
	const struct pointer difference = first_difference(replay);
	print_code("replayed code", &replay->replayed, fault_in_replay(replay), WHOLE_LISTING);
	if (!replay->replayed.count)
		print_code("the dump's code", &replay->dumped, replay->fault, WHOLE_LISTING);
	else if (replay->fault.offset != NO_OFFSET)
		print_code("the dump's code, around the fault", &replay->dumped, replay->fault,
			   DIFFERENCE_CONTEXT);
	if (difference.offset == NO_OFFSET)
		return;
	print_code("the replayed code, around the first difference", &replay->replayed, difference,
		   DIFFERENCE_CONTEXT);
	print_code("the dump's code, around the first difference", &replay->dumped, difference,
		   DIFFERENCE_CONTEXT);
}

static void print_verdict(const struct replay *replay)
{
	const struct outcome *outcome = &replay->task.outcome;
	const struct options *options = replay->dump->options;
	char *explanation = explain_outcome(outcome);
	end_line();
	if (outcome->counted)
		print_line("%u input%s took defaults (%u originally), and %u recorded went unused",
			   outcome->defaults, plural(outcome->defaults), outcome->original_defaults,
			   outcome->unused_inputs);
	if (outcome->verdict == VERDICT_DIVERGED && !options->settings.count && !options->compiler)
		print_line("the compiler may read an input that it does not record; --relocate "
			   "shows reads that bypass the macros");
	print("verdict: ");
	print_styled(verdicts[outcome->verdict].style, "%s", verdicts[outcome->verdict].name);
	print_line(" (%s)", explanation);
	free(explanation);
}

static void print_replay(const struct replay *replay)
{
	const struct options *options = replay->dump->options;
	describe_in_text(replay->dump, replay->task.compilation);
	if (replay->plugin && options->compiler)
		print_field("replayed by", "%s (%s)", replay->plugin->path,
			    replay->plugin->identity);
	for (size_t i = 0; i < options->settings.count; i++)
		print_field(i ? "" : "with", "%s", options->settings.items[i]);
	for (size_t i = 0; i < replay->saved.count; i++)
		print_field(i ? "" : "saved", "%s", replay->saved.paths[i]);
	bool whole = !options->pass && !options->save;
	if (whole)
		print_inputs(replay->task.compilation);
	print_notes(replay->task.transcript, options->pass);
	if (whole)
		print_disassembly(replay);
	print_verdict(replay);
}

static void print_replay_json(const struct replay *replay)
{
	const struct task *task = &replay->task;
	json_t *object = dump_json(replay->dump->path);
	describe_in_json(replay->dump, task->compilation, object);
	inputs_in_json(task->compilation, object);
	notes_in_json(task->transcript, replay->dump->options->pass, object);
	set_hex(object, "code", task->transcript->code, task->transcript->code_size);
	set_value(object, "instructions",
		  listing_json(&replay->replayed, fault_in_replay(replay), WHOLE_LISTING));
	if (replay->dumped.count)
		set_value(object, "dump_instructions",
			  listing_json(&replay->dumped, replay->fault, WHOLE_LISTING));
	if (replay->plugin)
		set_flag(object, "relocated", !replay->plugin->direct);
	if (task->outcome.counted)
		set_number(object, "unused_inputs", task->outcome.unused_inputs);
	json_t *saved = replay->saved.count ? add_array(object, "saved") : NULL;
	for (size_t i = 0; i < replay->saved.count; i++)
		json_array_append_new(saved, text_json(replay->saved.paths[i]));
	outcome_in_json(&task->outcome, object);
	print_json(object);
}

static bool emit_code(const struct replay *replay)
{
	const struct transcript *transcript = replay->task.transcript;
	const char *path = replay->dump->options->emit;
	FILE *file = create_file(path, &replay->dump->path, 1);
	if (!file)
		return false;
	if (transcript->code_size)
		fwrite(transcript->code, 1, transcript->code_size, file);
	else
		complain("the replay emitted no code, so %s is empty", path);
	return finish_file(file, path);
}

static int report(struct replay *replay)
{
	const struct options *options = replay->dump->options;
	if (replay->task.outcome.refused) {
		complain("%s", replay->task.outcome.reason);
		return STATUS_TROUBLE;
	}
	if (!check_pass(replay))
		return STATUS_TROUBLE;
	if (replay->task.transcript->cut)
		complain("the diagnostics are cut after %s; --pass shows a part",
			 size_text(MAX_TRANSCRIPT_BYTES).text);
	bool written = !options->emit || emit_code(replay);
	if (options->save)
		written &= save_files(replay->dump, replay->task.transcript, options->save,
				      &replay->saved);
	disassemble(replay);
	if (options->json)
		print_replay_json(replay);
	else
		print_replay(replay);
	free_saved(&replay->saved);
	free_listing(&replay->replayed);
	free_listing(&replay->dumped);
	return written ? verdicts[replay->task.outcome.verdict].status : STATUS_TROUBLE;
}

/* The text of all passes can run to megabytes, and those who save files are not after it. */
static unsigned wants_of(const struct options *options)
{
	return JITLOG_WANT_MAP | (options->save ? JITLOG_WANT_FILES : 0) |
	       (options->save && !options->pass ? 0 : JITLOG_WANT_TEXT);
}

static int replay_selected(struct dump *dump)
{
	const struct compilation *compilation = select_one(dump, operand(dump->options, 1));
	struct replay replay = {
		.dump = dump,
		.task = { .compilation = compilation, .wants = wants_of(dump->options) },
	};
	bool ran = compilation && can_serve(&replay) &&
		   run_tasks(dump, compilation->anchor, &replay.task, 1);
	int status = ran ? report(&replay) : STATUS_TROUBLE;
	clear_task(&replay.task);
	return status;
}

static int run_replay(const struct options *options)
{
	return with_dump(options, ANCHOR_REQUIRED, replay_selected);
}

const struct command replay_command = {
	.name = "replay",
	.usage = "DUMP [SELECTOR] [OPTION]...",
	.summary = "run one compilation again, with all diagnostics",
	.description = "Runs the compiler again on one log, and prints its inputs, each pass and\n"
		       "decision, the disassembly and the verdict. Without a selector it takes the\n"
		       "compilation at fault.\n",
	.options = { "emit", "save", "pass", "set" },
	.examples = {
		{ "replay core | less", "Read how the code that crashed was made." },
		{ "replay core lang/String.hashCode --pass inline", "See one pass of one method." },
		{ "replay core id:42 --set inline=off --emit code.bin",
		  "Get the code that it would have had without inlining." },
	},
	.most_operands = 2,
	.run = run_replay,
};
