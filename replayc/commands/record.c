/* replayc record: runs a command, and writes a core of it when it crashes or exits. */
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "replayc/base/escape.h"
#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/plugins.h"

/* As in a shell. */
#define STATUS_NOT_EXECUTABLE 126
#define STATUS_NOT_FOUND 127
#define STATUS_SIGNALLED 128

static int status_of(const struct core_capture_result *result, const struct core_error *error)
{
	if (!result->ran)
		return error->status == CORE_NO_COMMAND    ? STATUS_NOT_FOUND
		       : error->status == CORE_BAD_COMMAND ? STATUS_NOT_EXECUTABLE
							   : STATUS_TROUBLE;
	if (WIFSIGNALED(result->wait_status))
		return STATUS_SIGNALLED + WTERMSIG(result->wait_status);
	if (WEXITSTATUS(result->wait_status))
		return WEXITSTATUS(result->wait_status);
	return result->written ? STATUS_SAME : STATUS_TROUBLE;
}

static void announce(const struct options *options, const struct core_capture_result *result,
		     int status)
{
	if (options->json) {
		json_t *object = dump_json(options->output);
		set_number(object, "pid", (uint64_t)result->pid);
		set_text(object, "process", result->name);
		set_number(object, "signal", (uint64_t)result->signal);
		set_number(object, "status", (uint64_t)status);
		print_json(object);
		return;
	}
	char *path = escape_for_shell(options->output);
	if (result->signal)
		complain("%s (pid %d) died of %s; its core is written, so run: replayc triage %s",
			 result->name, result->pid, core_signal_name(result->signal) ?: "a signal",
			 path);
	else
		complain("wrote %s, the core of %s (pid %d) at its exit", path, result->name,
			 result->pid);
	free(path);
}

static bool preload_shim(const char *name)
{
	char *list = find_shim(name);
	if (!list)
		return false;
	const char *others = getenv("LD_PRELOAD");
	bool fits = !strpbrk(list, " :");
	if (!fits)
		complain(
			"LD_PRELOAD cannot hold %s, as it has a space or a colon; copy the shim to "
			"another folder, and put that on REPLAYC_PATH",
			list);
	if (others && *others)
		append_string(&list, ":%s", others);
	fits = fits && setenv("LD_PRELOAD", list, true) == 0;
	free(list);
	return fits;
}

static int run_record(const struct options *options)
{
	if (!options->output) {
		complain("record needs -o FILE; usage: replayc record %s", options->command->usage);
		return STATUS_TROUBLE;
	}
	if (options->shim && !preload_shim(options->shim))
		return STATUS_TROUBLE;
	char **arguments = allocate(options->operands.count + 1, sizeof(*arguments));
	memcpy(arguments, options->operands.items, options->operands.count * sizeof(*arguments));
	const struct core_capture_options capture = {
		.path = options->output,
		.arguments = arguments,
		.marker = JITLOG_MARKER,
		.marker_size = JITLOG_MARKER_SIZE,
	};
	struct core_capture_result result = { 0 };
	struct core_error error = { 0 };
	core_capture(&capture, &result, &error);
	free(arguments);

	int status = status_of(&result, &error);
	if (result.written)
		announce(options, &result, status);
	else
		complain("%s%s%s", error.message, *error.advice ? "; " : "", error.advice);
	return status;
}

const struct command record_command = {
	.name = "record",
	.usage = "-o FILE [--shim NAME] -- COMMAND...",
	.summary = "run a command, and write a core when it crashes or exits",
	.description = "Runs a command, and writes a core when it crashes or exits, whatever\n"
		       "core_pattern and ulimit -c say. The exit status is the command's.\n",
	.options = { "output", "shim" },
	.examples = {
		{ "record -o core -- vmstub -cp classes Main", "Get a core of a Java program." },
		{ "record -o core -- sh run-tests.sh", "Get the core of whichever process crashes." },
		{ "record -o core --shim pcre2 -- grep -P 'a+b' notes", "Record the JIT of an unmodified program." },
	},
	.most_operands = ANY_NUMBER,
	.runs_program = true,
	.run = run_record,
};
