/* replayc bisect: names the transformation that makes a compilation fail. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/bisection.h"
#include "replayc/dump/compilation.h"
#include "replayc/render/changes.h"
#include "replayc/render/inputs.h"
#include "replayc/render/position.h"
#include "replayc/worker/batch.h"

/* What the transcripts say of the guilty transformation. Each may be NULL. */
struct culprit {
	const struct mark *gate;
	const char *pass, *decision;
	const char *ir_without, *ir_with; /* at the end of its pass */
};

/* Both transcripts are the same up to the gate, so its pass has the same place in each. */
static struct culprit find_culprit(const struct bisection *bisection)
{
	const struct transcript *with = bisection->with.task.transcript;
	if (!with || with->gates.count < bisection->culprit)
		return (struct culprit){ 0 };
	struct culprit culprit = { .gate = &with->gates.items[bisection->culprit - 1] };
	size_t note = culprit.gate->note_count;
	if (note < with->note_count && with->notes[note].kind == NOTE_DECISION)
		culprit.decision = with->notes[note].title;
	while (note && with->notes[note - 1].kind != NOTE_PASS)
		note--;
	if (!note)
		return culprit;
	const struct note *before = ir_of_pass(bisection->without.task.transcript, note - 1);
	const struct note *after = ir_of_pass(with, note - 1);
	culprit.pass = with->notes[note - 1].title;
	culprit.ir_without = before ? before->text : NULL;
	/* The last section of a pass that crashed may be anything. */
	if (before && after && strcmp(before->title, after->title) == 0)
		culprit.ir_with = after->text;
	return culprit;
}

static struct lines needed_inputs(const struct bisection *bisection)
{
	const struct jitlog_entry *entry = read_entry(bisection->compilation);
	struct lines lines = { 0 };
	for (size_t i = bisection->needs.kept_count; entry && i-- > 0;)
		*APPEND(lines.items, lines.count) =
			input_text(bisection->compilation->anchor, entry,
				   &entry->inputs[bisection->needs.kept[i]]);
	return lines;
}

static void print_ir(const struct culprit *culprit)
{
	if (!culprit->ir_without)
		return;
	print_styled(STYLE_HEADING, "== the IR after pass %s, %s", culprit->pass,
		     culprit->ir_with ? "before (-) and after (+) the transformation"
				      : "before the transformation; with it the pass does not end");
	end_line();
	if (culprit->ir_with) {
		struct lines before = split_lines(culprit->ir_without),
			     after = split_lines(culprit->ir_with);
		struct lines changed = changed_lines(&before, &after);
		print_changed_lines(&changed);
		free_lines(&before);
		free_lines(&after);
		free_lines(&changed);
	} else {
		print_block(2, culprit->ir_without);
	}
	end_line();
}

static void print_position(const struct position *position)
{
	for (size_t i = 0; i < position->depth; i++) {
		const struct place *place = &position->places[i];
		char *text = place_text(place);
		print_field(i ? "" : "position", "%s%s%s%s%s%s", i ? "inlined in " : "",
			    place->function, *text ? " at " : "", text,
			    !i && *place->bytecode ? " " : "", i ? "" : place->bytecode);
		free(text);
	}
}

static void print_needs(const struct bisection *bisection, const struct lines *needs)
{
	if (!needs->count)
		print_field("needs", "no recorded input: it fails with all at their defaults");
	for (size_t i = 0; i < needs->count; i++)
		print_field(i ? "" : "needs", "%s", needs->items[i]);
	if (bisection->needs_more)
		print_field("", "and more");
}

static void print_bisection(const struct bisection *bisection, const struct culprit *culprit,
			    const struct lines *needs)
{
	struct name name;
	print_ir(culprit);
	print_field("compilation", "%s %s", label_of(bisection->dump, bisection->compilation).text,
		    name_of(bisection->compilation, &name));
	print_field("failure", "%s", bisection->with.failure ?: bisection->whole.failure);
	print_needs(bisection, needs);
	if (!bisection->culprit) {
		print_field("culprit", "no optional transformation: it fails with all of them off");
		return;
	}
	if (culprit->gate)
		print_position(&culprit->gate->position);
	print_field("pass", "%s", culprit->pass ?: "unknown");
	print_field("culprit", "transformation %" PRIu64 " of %" PRIu64 ": %s", bisection->culprit,
		    bisection->gate_count,
		    culprit->decision
			    ?: culprit->gate ? culprit->gate->name
					     : "unnamed");
}

static void print_bisection_json(const struct bisection *bisection, const struct culprit *culprit,
				 const struct lines *needs)
{
	json_t *object = dump_json(bisection->dump->path);
	identify_in_json(bisection->dump, bisection->compilation, object);
	set_text(object, "failure", bisection->with.failure ?: bisection->whole.failure);
	set_number(object, "transformations", bisection->gate_count);
	set_number(object, "culprit", bisection->culprit);
	set_text(object, "pass", culprit->pass);
	set_text(object, "decision", culprit->decision);
	if (culprit->gate) {
		set_text(object, "transformation", culprit->gate->name);
		position_in_json(&culprit->gate->position, object);
	}
	set_text(object, "ir_before", culprit->ir_without);
	set_text(object, "ir_after", culprit->ir_with);
	set_value(object, "needs", lines_json(needs));
	set_flag(object, "needs_more", bisection->needs_more);
	set_number(object, "replays", bisection->trials);
	print_json(object);
}

static int bisect_selected(struct dump *dump)
{
	struct bisection bisection = { .dump = dump,
				       .compilation = select_one(dump, operand(dump->options, 1)) };
	const struct selection one = { .items = &bisection.compilation, .count = 1 };
	unsigned settable = dump->options->settings.count ? JITLOG_CAN_SET_OPTIONS : 0;
	bool ran =
		bisection.compilation &&
		plugins_can(dump, &one, JITLOG_CAN_GATE,
			    "does not number its transformations, so bisect cannot search them") &&
		plugins_can(dump, &one, settable, "has no options that --set could change") &&
		bisect(&bisection);
	if (ran) {
		const struct culprit culprit = find_culprit(&bisection);
		struct lines needs = needed_inputs(&bisection);
		(dump->options->json ? print_bisection_json : print_bisection)(&bisection, &culprit,
									       &needs);
		free_lines(&needs);
	}
	free_bisection(&bisection);
	return !ran ? STATUS_TROUBLE : bisection.culprit ? STATUS_SAME : STATUS_DIFFERENT;
}

static int run_bisect(const struct options *options)
{
	return with_dump(options, ANCHOR_REQUIRED, bisect_selected);
}

const struct command bisect_command = {
	.name = "bisect",
	.usage = "DUMP [SELECTOR] [OPTION]...",
	.summary = "find the transformation that makes a compilation fail",
	.description = "Searches the compiler's numbered transformations for the first with which it\n"
		       "crashes, its IR verifier objects, or the command of --run fails. Then it\n"
		       "finds the recorded inputs that the failure needs. The command reads the\n"
		       "disassembly on standard input, and the bytes in the file $REPLAYC_CODE.\n",
	.options = { "set", "run" },
	.examples = {
		{ "bisect core", "Name the transformation behind a crash." },
		{ "bisect core id:42 --run 'grep -q idiv'", "Find the one that took an instruction away." },
	},
	.most_operands = 2,
	.run = run_bisect,
};
