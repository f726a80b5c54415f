/* replayc advice: writes what makes a runtime repeat the compilations of a dump. */
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/render/files.h"
#include "replayc/worker/batch.h"

#define MOST_FILES 256

struct advice {
	struct transcript whole; /* only its files are used */
	size_t advised, left_out;
};

static bool add_piece(struct transcript *whole, const struct handed_file *piece)
{
	size_t index = 0;
	while (index < whole->file_count && strcmp(whole->files[index].name, piece->name) != 0)
		index++;
	if (index == MOST_FILES) {
		complain("the plug-in's advice has more than %d files", MOST_FILES);
		return false;
	}
	if (index == whole->file_count)
		APPEND(whole->files, whole->file_count)->name = copy_string(piece->name);
	extend_file(&whole->files[index], piece->bytes ?: "", piece->size);
	whole->files[index].promised_size += piece->promised_size;
	return true;
}

/* A replay that went another way than the original would advise what never happened. */
static bool add_task(struct advice *advice, const struct task *task)
{
	enum verdict verdict = task->outcome.verdict;
	bool faithful = verdicts[verdict].reproduces || verdict == VERDICT_IN_PROGRESS;
	advice->advised += faithful;
	advice->left_out += !faithful && verdict != VERDICT_NO_CODE;
	for (size_t i = 0; faithful && i < task->transcript->file_count; i++)
		if (!add_piece(&advice->whole, &task->transcript->files[i]))
			return false;
	return true;
}

static bool gather(struct dump *dump, struct advice *advice)
{
	struct selection selection;
	bool ran = select_all(dump, dump->options->only, &selection) &&
		   plugins_can(dump, &selection, JITLOG_CAN_ADVISE, "gives no advice");
	for (size_t first = 0; ran && first < selection.count;) {
		struct batch batch;
		ran = run_batch(dump, &selection, first,
				(struct task){ .wants = JITLOG_WANT_ADVICE }, &batch);
		for (size_t i = 0; ran && i < batch.count; i++)
			ran = add_task(advice, &batch.tasks[i]);
		first += batch.count;
		free_batch(&batch);
	}
	free(selection.items);
	return ran;
}

static void announce(const struct dump *dump, const struct advice *advice,
		     const struct saved *saved)
{
	if (!dump->options->json) {
		print_line("%s: advice for %zu compilation%s", dump->name, advice->advised,
			   plural(advice->advised));
		for (size_t i = 0; i < saved->count; i++)
			print_line("  %s", saved->paths[i]);
		return;
	}
	json_t *object = dump_json(dump->path);
	set_number(object, "compilations", advice->advised);
	set_number(object, "left_out", advice->left_out);
	json_t *paths = add_array(object, "saved");
	for (size_t i = 0; i < saved->count; i++)
		json_array_append_new(paths, text_json(saved->paths[i]));
	print_json(object);
}

static int write_advice(struct dump *dump)
{
	struct advice advice = { 0 };
	struct saved saved = { 0 };
	bool written = gather(dump, &advice) &&
		       save_files(dump, &advice.whole, dump->options->output, &saved);
	if (written)
		announce(dump, &advice, &saved);
	if (written && advice.left_out)
		complain_of(dump,
			    "left out: %zu compilation%s with no log or no faithful replay; see "
			    "'replayc verify'",
			    advice.left_out, plural(advice.left_out));
	clear_transcript(&advice.whole);
	free_saved(&saved);
	return !written ? STATUS_TROUBLE : advice.left_out ? STATUS_DIFFERENT : STATUS_SAME;
}

static int run_advice(const struct options *options)
{
	if (options->output)
		return with_dump(options, ANCHOR_REQUIRED, write_advice);
	complain("advice needs -o DIR; usage: replayc advice %s", options->command->usage);
	return STATUS_TROUBLE;
}

const struct command advice_command = {
	.name = "advice",
	.usage = "DUMP -o DIR [OPTION]...",
	.summary = "write advice with which the runtime repeats the compilations",
	.description = "Replays the compilations, and writes the plug-in's advice to a folder. With\n"
		       "it, a new run of the program makes the same compilations.\n",
	.options = { "output", "only", "jobs" },
	.examples = {
		{ "advice core -o advice", "Then run: vmstub --advice advice -cp classes Main" },
	},
	.most_operands = 1,
	.run = run_advice,
};
