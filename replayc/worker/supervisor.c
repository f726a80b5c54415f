/* Forks runners, keeps their time, and reports the jobs on which they die. */
#include <errno.h>
#include <execinfo.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "replayc/base/clock.h"
#include "replayc/worker/worker.h"

/* The time that a runner gets to note where it was stopped. */
#define GRACE NANOSECONDS_PER_SECOND

/* What one replay frees, the next needs again: returned to the kernel, it costs a fault a page. */
#define KEPT_HEAP (8 << 20)

static sigset_t child_signal;

static pid_t fork_runner(const struct worker *worker)
{
	board->departure = DEPARTURE_UNPLANNED;
	board->crash = (struct crash){ 0 };
	board->started = 0;
	board->fresh = true;
	forget_printed();

	pid_t supervisor = getpid(), runner = fork();
	if (runner < 0)
		fail_worker("cannot start a process: %s", strerror(errno));
	if (runner > 0)
		return runner;
	if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != supervisor)
		_exit(STATUS_TROUBLE);
	run_jobs(worker);
}

static bool ends_within(pid_t runner, uint64_t nanoseconds, int *wait_status)
{
	uint64_t deadline = now_nanoseconds() + nanoseconds;
	while (waitpid(runner, wait_status, WNOHANG) != runner) {
		uint64_t now = now_nanoseconds();
		if (now >= deadline)
			return false;
		const struct timespec left = { (time_t)((deadline - now) / NANOSECONDS_PER_SECOND),
					       (long)((deadline - now) % NANOSECONDS_PER_SECOND) };
		sigtimedwait(&child_signal, NULL, &left);
	}
	return true;
}

/* Waits for a runner's end, and returns whether it had to be stopped for taking too long. */
static bool await_runner(pid_t runner, uint64_t timeout, int *wait_status)
{
	/* A job that starts during one wait is not due before its end, so nothing needs polling. */
	for (uint64_t used = 0; used < timeout;) {
		if (ends_within(runner, timeout - used, wait_status))
			return false;
		uint64_t started = board->started;
		used = started ? now_nanoseconds() - started : 0;
	}
	kill(runner, SIGALRM);
	if (!ends_within(runner, GRACE, wait_status)) {
		kill(runner, SIGKILL);
		waitpid(runner, wait_status, 0);
	}
	return true;
}

static void report_death(const struct worker *worker, int wait_status, bool timed_out)
{
	if (board->next_job >= MAX_PACKET_JOBS || (!board->started && !timed_out))
		fail_worker("the worker died outside any replay (wait status %#x)", wait_status);
	if (!board->started)
		return;
	struct judgement judgement = { 0 };
	if (!judge_crash(worker, wait_status, timed_out, &judgement)) {
		board->translate = true;
		return;
	}
	if (board->jobs[board->next_job].wants)
		send_printed();
	board->pass[sizeof(board->pass) - 1] = '\0';
	if (judgement.verdict == VERDICT_CRASHED)
		send_string(EVENT_CRASH, board->pass,
			    NUMBERS(crash_site(worker), judgement.bypassed));
	finish_job(&judgement, 0);
}

void supervise(const struct worker *worker)
{
	/* Its first call loads a library, which the sandbox would not allow. */
	void *frame;
	backtrace(&frame, 1);
	mallopt(M_TRIM_THRESHOLD, KEPT_HEAP);
	mallopt(M_MMAP_THRESHOLD, KEPT_HEAP / 2);
	signal(SIGXFSZ, SIG_IGN);
	sigemptyset(&child_signal);
	sigaddset(&child_signal, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child_signal, NULL);

	for (;;) {
		int wait_status;
		bool timed_out =
			await_runner(fork_runner(worker), worker->plan->timeout, &wait_status);
		if (board->departure == DEPARTURE_FINISHED)
			_exit(STATUS_SAME);
		/* In a used process an earlier job may be to blame, so this one is retried. */
		if (board->departure == DEPARTURE_UNPLANNED && board->fresh)
			report_death(worker, wait_status, timed_out);
	}
}
