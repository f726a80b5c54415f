/* Puts the outcome of a task into words and JSON, and frees it. */
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/worker/crew.h"

void clear_task(struct task *task)
{
	struct crash_site *crash = task->outcome.crash;
	if (crash) {
		free(crash->pass);
		free(crash->function);
		free(crash->file);
	}
	if (task->transcript)
		clear_transcript(task->transcript);
	free(crash);
	free(task->outcome.reason);
	free(task->transcript);
}

char *explain_outcome(const struct outcome *outcome)
{
	const struct crash_site *crash = outcome->crash;
	char *text = copy_string(outcome->reason ?: verdicts[outcome->verdict].meaning);
	if (crash && crash->pass)
		append_string(&text, ", in pass %s", crash->pass);
	if (crash && crash->function)
		append_string(&text, ", in %s", crash->function);
	if (crash && crash->file)
		append_string(&text, " at %s:%u", crash->file, crash->line);
	return text;
}

void outcome_in_json(const struct outcome *outcome, json_t *object)
{
	set_text(object, "verdict", verdicts[outcome->verdict].name);
	set_text(object, "reason", outcome->reason);
	if (outcome->difference != NO_OFFSET)
		set_number(object, "first_difference", outcome->difference);
	if (outcome->counted)
		set_number(object, "defaults", outcome->defaults);
	if (!outcome->crash)
		return;
	json_t *crash = add_object(object, "crash");
	set_text(crash, "pass", outcome->crash->pass);
	set_text(crash, "function", outcome->crash->function);
	set_text(crash, "file", outcome->crash->file);
	if (outcome->crash->line)
		set_number(crash, "line", outcome->crash->line);
}
