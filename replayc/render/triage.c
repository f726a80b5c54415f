/* Shows a diagnosis, and the command to run next. */
#include "replayc/render/triage.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/base/escape.h"
#include "replayc/base/json.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/replays.h"
#include "replayc/render/calls.h"
#include "replayc/render/listing.h"
#include "replayc/render/process.h"

#define CALLS_SHOWN 7

static const char *const answer_texts[] = {
	[ANSWER_COMPILED_CODE] = "a crash in compiled code",
	[ANSWER_COMPILER] = "a crash inside the compiler",
	[ANSWER_OVERWRITTEN_CODE] = "overwritten code: something changed it after it was emitted",
	[ANSWER_FREED_CODE] = "a jump into freed code",
	[ANSWER_UNRELATED] = "nothing to do with the JIT, as far as the crash itself shows",
	[ANSWER_NO_CRASH] = "no crash: the process was running or exiting",
	[ANSWER_UNKNOWN] = "unknown: without its logs, the JIT can be neither blamed nor cleared",
};

const char *answer_text(enum answer answer)
{
	return answer_texts[answer];
}

static void append_word(char **command, const char *option, const char *value)
{
	if (!value)
		return;
	char *word = escape_for_shell(value);
	bool looks_like_option = !*option && value[0] == '-' && value[1];
	append_string(command, " %s%s%s", option, looks_like_option ? "./" : "", word);
	free(word);
}

char *next_command(const struct dump *dump, const struct diagnosis *diagnosis)
{
	const struct compilation *compilation = diagnosis->compilation;
	const struct options *options = dump->options;
	const char *verb = "bt";
	if (compilation)
		verb = diagnosis->replay ? "replay" : "show";
	else if (dump->live.count)
		verb = "verify";
	char *command = format_string("replayc %s", verb);
	append_word(&command, "", dump->path);
	if (compilation)
		append_string(&command, " %s", label_of(dump, compilation).text);
	append_word(&command, "--exe ", options->executable);
	append_word(&command, "--sysroot ", options->sysroot);
	append_word(&command, "--compiler ", options->compiler);
	return command;
}

static bool reproduces(const struct diagnosis *diagnosis)
{
	return diagnosis->replay && diagnosis->replay->outcome.verdict == VERDICT_CRASHED;
}

/* What stands at a freed address is no longer the code, so the replay must show what it was. */
static struct listing list_code(struct dump *dump, const struct diagnosis *diagnosis)
{
	const struct transcript *map = trusted_map(dump, diagnosis->compilation);
	if (diagnosis->offset == NO_OFFSET)
		return (struct listing){ 0 };
	if (map &&
	    kept_replay(dump, diagnosis->compilation)->outcome.verdict == VERDICT_MATCH_DIGEST)
		return list_replayed_code(dump, diagnosis->compilation, map);
	if (diagnosis->compilation->state == JITLOG_FREED)
		return (struct listing){ 0 };
	return list_dumped_code(dump, diagnosis->compilation, map);
}

static struct pointer point_at_crash(const struct diagnosis *diagnosis)
{
	bool at_fault = !diagnosis->fault.depth && diagnosis->offset == diagnosis->fault.offset;
	if (diagnosis->answer == ANSWER_FREED_CODE)
		return (struct pointer){ diagnosis->offset, "stood here before it was freed" };
	return (struct pointer){ diagnosis->offset,
				 at_fault ? "faulting instruction" : "call in progress" };
}

static void print_signal(const struct dump *dump, const struct fault *fault)
{
	char *first = signal_text(&fault->signal);
	char *last = signal_text(&core_info(dump->core)->signal);
	if (fault->handled)
		print_field("signal", "%s in thread %d; its handler ended in %s",
			    fault->signal.number ? first : "a signal", fault->thread->tid, last);
	else if (fault->signal.number)
		print_field("signal", "%s in thread %d", first, fault->thread->tid);
	else
		print_field("signal", "none");
	free(first);
	free(last);
}

static void print_blamed(struct dump *dump, const struct diagnosis *diagnosis)
{
	struct name name;
	print_field("compilation", "%s %s", label_of(dump, diagnosis->compilation).text,
		    name_of(diagnosis->compilation, &name));
	if (diagnosis->replay) {
		const struct outcome *outcome = &diagnosis->replay->outcome;
		char *explanation = explain_outcome(outcome);
		print_field("verdict", "%s (%s)", verdicts[outcome->verdict].name, explanation);
		free(explanation);
	}
	if (diagnosis->answer == ANSWER_COMPILER && diagnosis->replay)
		print_field("reproduces", "%s", reproduces(diagnosis) ? "yes" : "no");

	struct listing listing = list_code(dump, diagnosis);
	if (listing.count)
		end_line();
	print_listing(&listing, point_at_crash(diagnosis), GLANCE);
	free_listing(&listing);
}

/* Compiled code may have passed on what made the callee crash. */
static void print_caller(struct dump *dump, const struct fault *fault)
{
	print_field("called from", "%s %s, %zu frame%s up", label_of(dump, fault->running).text,
		    kept_name(dump, fault->running), fault->depth, plural(fault->depth));
}

void print_triage(struct dump *dump, const struct diagnosis *diagnosis, const char *next)
{
	const struct backtrace *backtrace = &diagnosis->backtrace;
	print_process(dump);
	print_signal(dump, &diagnosis->fault);
	size_t first = backtrace->first_fault;
	while (first + 1 < backtrace->count && backtrace->calls[first].kind == CALL_INTERPRETED)
		first++;
	if (first < backtrace->count) {
		char *where = call_text(dump, &backtrace->calls[first]);
		print_field("where", "%s", where);
		free(where);
	}
	print_field("answer", "%s", answer_texts[diagnosis->answer]);
	if (diagnosis->compilation)
		print_blamed(dump, diagnosis);
	else if (diagnosis->fault.running)
		print_caller(dump, &diagnosis->fault);
	end_line();
	print_telling_calls(dump, backtrace,
			    diagnosis->compilation ? CALLS_SHOWN : 2 * CALLS_SHOWN);
	end_line();
	print_field("next", "%s", next);
}

json_t *triage_json(struct dump *dump, const struct diagnosis *diagnosis, const char *next)
{
	json_t *object = dump_json(dump->path);
	set_text(object, "answer", answer_name(diagnosis->answer));
	set_text(object, "signature", diagnosis->signature);
	signal_in_json(&diagnosis->fault.signal, object);
	set_flag(object, "handled", diagnosis->fault.handled);
	set_address(object, "pc", diagnosis->fault.pc);
	if (diagnosis->compilation) {
		struct listing listing = list_code(dump, diagnosis);
		describe_in_json(dump, diagnosis->compilation, add_object(object, "compilation"));
		set_value(object, "instructions",
			  listing_json(&listing, point_at_crash(diagnosis), 0));
		free_listing(&listing);
	}
	if (!diagnosis->compilation && diagnosis->fault.running)
		identify_in_json(dump, diagnosis->fault.running, add_object(object, "called_from"));
	if (diagnosis->replay)
		outcome_in_json(&diagnosis->replay->outcome, object);
	if (diagnosis->answer == ANSWER_COMPILER && diagnosis->replay)
		set_flag(object, "reproduces", reproduces(diagnosis));
	backtrace_in_json(&diagnosis->backtrace, object);
	set_text(object, "next", next);
	return object;
}
