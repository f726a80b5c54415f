/* Replays one log in the worker's own process, for a debugger that has started it. */
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "replayc/base/escape.h"
#include "replayc/worker/memory.h"
#include "replayc/worker/sandbox.h"
#include "replayc/worker/worker.h"

#define MOST_OWN_FRAMES 8

/* replayc exports these two, so gdb finds them even if it is stripped. */
const void *volatile replayc_next_stop;
void replayc_announce_stop(void);

__attribute__((noinline)) void replayc_announce_stop(void)
{
	__asm__ volatile("" ::: "memory");
}

static void stop_at(const void *address)
{
	replayc_next_stop = address;
	replayc_announce_stop();
}

/* The stop is where the compiler goes on, once it has said that the pass begins. */
static void on_pass(void *context, const char *name)
{
	const struct worker *worker = context;
	void *frames[MOST_OWN_FRAMES];
	Dl_info own, found;
	if (!worker->options.pass || !name || strcmp(name, worker->options.pass) != 0)
		return;
	int count = backtrace(frames, MOST_OWN_FRAMES);
	bool passed_own = false;
	dladdr((const void *)&replayc_next_stop, &own);
	for (int i = 0; i < count && dladdr(frames[i], &found); i++) {
		if (passed_own && found.dli_fbase != own.dli_fbase) {
			stop_at(frames[i]);
			return;
		}
		passed_own |= found.dli_fbase == own.dli_fbase;
	}
}

static _Noreturn void leave(const char *what, const char *detail, int status)
{
	fprintf(stderr, "replayc: %s: %s\n", what, escape_for_terminal(detail));
	_exit(status);
}

/*
 * A fault would stop the debugger, which also wants to see what was never touched. But a plug-in
 * that cannot translate may take idle pages for itself. Returns whether reads may be direct.
 */
static bool place_dump(const struct worker *worker)
{
	if (!(worker->plugin->capabilities & JITLOG_CAN_RELOCATE))
		return catch_faults(true);
	return worker->is_reserved && !worker->plan->relocate && memory_map_all() && worker->direct;
}

void replay_for_debugger(const struct worker *worker)
{
	dup2(worker->plan->terminal, STDOUT_FILENO);
	dup2(worker->plan->terminal, STDERR_FILENO);
	const struct jitlog_host host = { .size = sizeof(host),
					  .context = (void *)worker,
					  .direct = place_dump(worker),
					  .pass = on_pass };
	struct jitlog_error error = { .message = "the log cannot be read" };
	struct jitlog_replayer *replayer =
		jitlog_replayer_open(worker->reader, worker->plugin, &host, &error);
	const struct jitlog_entry *entry = seek_entry(worker->reader, worker->plan->debugged);
	if (!replayer || !entry)
		leave("cannot replay", error.message, STATUS_TROUBLE);

	/* Its first call loads a library, which the sandbox would not allow. */
	void *frame;
	backtrace(&frame, 1);
	if (!enter_sandbox(worker->plan->memory_limit, true))
		leave("cannot confine the worker", strerror(errno), STATUS_TROUBLE);
	if (!worker->options.pass)
		stop_at((const void *)worker->plugin->compile);
	board->in_progress = entry->state == JITLOG_IN_PROGRESS;
	struct judgement judgement = { 0 };
	judge_replay(entry, jitlog_replay(replayer, entry, &worker->options), &judgement);
	const struct verdict_spec *verdict = &verdicts[judgement.verdict];
	leave(verdict->name, *judgement.reason ? judgement.reason : verdict->meaning,
	      verdict->status);
}
