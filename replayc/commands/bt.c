/* replayc bt: the backtraces of all threads. */
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/locals.h"
#include "replayc/render/calls.h"
#include "replayc/render/process.h"

static void print_thread(const struct dump *dump, const struct backtrace *backtrace, size_t index)
{
	const struct core_thread *thread = backtrace->thread;
	if (index)
		end_line();
	print_styled(STYLE_HEADING, "thread %d", thread->tid);
	/* The kernel notes the fatal signal on every thread. */
	if (!index && thread->signal.number) {
		char *signal = signal_text(&thread->signal);
		print(": %s", signal);
		free(signal);
	}
	end_line();
	print_calls(dump, backtrace);
}

static int trace_threads(struct dump *dump)
{
	if (!core_thread_count(dump->core) || (dump->options->locals && !can_show_locals(dump)))
		return STATUS_TROUBLE;
	const struct core_thread *thread;
	bool json = dump->options->json;
	if (json)
		begin_json_list(dump_json(dump->path), "threads");
	for (size_t i = 0; (thread = core_thread(dump->core, i)); i++) {
		struct backtrace backtrace = trace_thread(dump, thread);
		if (json) {
			json_t *object = allocated(json_object());
			backtrace_in_json(&backtrace, object);
			print_json_item(object);
		} else {
			print_thread(dump, &backtrace, i);
		}
		free_backtrace(&backtrace);
	}
	if (json)
		end_json_list();
	return STATUS_SAME;
}

static int run_bt(const struct options *options)
{
	return with_dump(options, ANCHOR_IF_AT_HAND, trace_threads);
}

const struct command bt_command = {
	.name = "bt",
	.usage = "DUMP [OPTION]...",
	.summary = "print the backtraces of all threads",
	.description = "Prints the native, compiled and interpreted frames of each thread, the one\n"
		       "that took the signal first. Native frames need no plug-in and no anchor.\n",
	.options = { "no-fold", "locals" },
	.examples = {
		{ "bt core", "See where each thread was." },
		{ "bt core --locals", "See also what each method was working on." },
		{ "bt core --exe build/server --sysroot rootfs", "The same, with binaries that have moved." },
	},
	.most_operands = 1,
	.run = run_bt,
};
