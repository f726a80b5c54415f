/* Follows a command and its descendants under ptrace, and dumps the one that matters. */
#include "libcore/tracer.h"

#include "libcore/format.h"
#include "libcore/live.h"

#include <elf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <time.h>

#define GATHER_SECONDS 10
#define GATHER_PAUSE_NANOSECONDS 100000

/* How much a process's core is wanted is the sum of these. */
enum {
	RANK_NONE = -1,
	RANK_MARKED = 1,
	RANK_CRASHED = 2,
};

struct tid_set {
	int *tids;
	size_t count;
};

struct tracer {
	int command;
	const struct core_capture_options *options;
	struct core_capture_result *result;
	struct core_error *error;
	int rank;              /* of the best process so far */
	struct tid_set ending; /* threads whose end has been dealt with, until they are reaped */
};

/* The stopped threads of one process. */
struct gathering {
	const struct tracer *tracer;
	struct tid_set stopped;
	bool interrupt; /* they are not already on their way out */
	bool complete;
};

static int *find_tid(const struct tid_set *set, int tid)
{
	for (size_t i = 0; i < set->count; i++)
		if (set->tids[i] == tid)
			return &set->tids[i];
	return NULL;
}

static void add_tid(struct tid_set *set, int tid)
{
	int *added = find_tid(set, tid) ? NULL : APPEND(set->tids, set->count);
	if (added)
		*added = tid;
}

static void remove_tid(struct tid_set *set, int tid)
{
	int *found = find_tid(set, tid);
	if (found)
		*found = set->tids[--set->count];
}

/* Gets the system call that a thread is in. Fails unless the thread is in a ptrace stop. */
static bool read_system_call(int tid, long *number)
{
	struct user_regs_struct registers = { 0 };
	struct iovec vector = { &registers, sizeof registers };
	if (ptrace(PTRACE_GETREGSET, tid, (uintptr_t)NT_PRSTATUS, &vector) != 0)
		return false;
#ifdef __x86_64__
	*number = registers.orig_rax;
#else
	*number = registers.regs[8];
#endif
	return true;
}

static bool is_in_exec(int tid)
{
	char text[32];
	read_proc(tid, "syscall", text, sizeof text);
	long number = strtol(text, NULL, 10);
	return number == SYS_execve || number == SYS_execveat;
}

static bool is_gone(const struct tracer *tracer, int tid)
{
	struct task_status status;
	return find_tid(&tracer->ending, tid) || !read_task_status(tid, &status) || status.dead;
}

/* Only looks at a thread: the event of its stop stays queued for the main loop. */
static bool gather_thread(void *context, int tid)
{
	struct gathering *gathering = context;
	long call;
	if (find_tid(&gathering->stopped, tid) || is_gone(gathering->tracer, tid))
		return true;
	/* Until a pass finds nothing new, a thread that was found may have started another. */
	gathering->complete = false;
	if (read_system_call(tid, &call))
		add_tid(&gathering->stopped, tid);
	else if (gathering->interrupt)
		ptrace(PTRACE_INTERRUPT, tid, NULL, NULL);
	else if (is_in_exec(tid))
		return false;
	return true;
}

/* Waits until all threads have stopped. Returns false if they only make way for an exec. */
static bool gather(struct gathering *gathering, int first)
{
	add_tid(&gathering->stopped, first);
	struct timespec start, now;
	clock_gettime(CLOCK_MONOTONIC, &start);
	do {
		gathering->complete = true;
		if (!each_thread(first, gather_thread, gathering))
			return false;
		if (!gathering->complete)
			nanosleep(&(struct timespec){ .tv_nsec = GATHER_PAUSE_NANOSECONDS }, NULL);
		clock_gettime(CLOCK_MONOTONIC, &now);
	} while (!gathering->complete && now.tv_sec - start.tv_sec < GATHER_SECONDS);
	return gathering->stopped.count > 0;
}

/* Returns the rank of a process that is ending, or RANK_NONE if another core is better. */
static int rank_process(const struct tracer *tracer, int pid, int tid, int signal)
{
	const struct core_capture_options *options = tracer->options;
	bool crashed = signal_dumps_core(signal);
	int rank = crashed ? RANK_CRASHED : 0;
	if (rank + RANK_MARKED < tracer->rank)
		return RANK_NONE;
	if (process_has_marker(tid, options->marker, options->marker_size))
		rank += RANK_MARKED;
	if (crashed)
		return rank > tracer->rank ? rank : RANK_NONE;
	/* The command ends last, so a descendant that is no better would be dumped in vain. */
	if (pid != tracer->command &&
	    (rank == 0 ||
	     process_has_marker(tracer->command, options->marker, options->marker_size)))
		return RANK_NONE;
	return rank >= tracer->rank ? rank : RANK_NONE;
}

static void dump_if_best(struct tracer *tracer, const struct snapshot *snapshot)
{
	struct core_capture_result *result = tracer->result;
	int rank = rank_process(tracer, snapshot->pid, snapshot->tids[0], snapshot->signal);
	if (rank == RANK_NONE)
		return;
	tracer->rank = rank;
	result->written = write_snapshot(
		snapshot, core_writer_start(tracer->options->path, HOST_ARCH, tracer->error),
		tracer->error);
	result->pid = snapshot->pid;
	result->signal = snapshot->signal;
	char name[sizeof result->name + 1];
	size_t length = read_proc(snapshot->pid, "comm", name, sizeof name);
	memset(result->name, 0, sizeof result->name);
	memcpy(result->name, name, length ? length - 1 : 0);
}

static bool is_fatal(int tid, int signal)
{
	struct task_status status;
	return signal_dumps_core(signal) && read_task_status(tid, &status) &&
	       !(status.handled >> (signal - 1) & 1);
}

/* The thread that called exit_group() is the one to show first, whichever was seen first. */
static void put_exiting_thread_first(struct tid_set *threads)
{
	for (size_t i = 0; i < threads->count; i++) {
		long call;
		int tid = threads->tids[i];
		if (read_system_call(tid, &call) && call == SYS_exit_group) {
			threads->tids[i] = threads->tids[0];
			threads->tids[0] = tid;
			return;
		}
	}
}

/* Deals with the end of tid's process. info is that of a signal yet to be delivered, or NULL. */
static void end_process(struct tracer *tracer, int tid, int signal, const siginfo_t *info)
{
	struct gathering gathering = { .tracer = tracer, .interrupt = info };
	struct task_status status;
	/* Another thread may have installed a handler before it stopped. */
	if (read_task_status(tid, &status) && gather(&gathering, tid) &&
	    (!info || is_fatal(tid, signal))) {
		struct tid_set *threads = &gathering.stopped;
		if (!signal)
			put_exiting_thread_first(threads);
		dump_if_best(tracer, &(struct snapshot){ status.pid, threads->tids, threads->count,
							 signal, info });
		for (size_t i = 0; i < threads->count; i++)
			add_tid(&tracer->ending, threads->tids[i]);
	}
	free(gathering.stopped.tids);
}

static bool visit_gone(void *context, int tid)
{
	return is_gone(context, tid);
}

static void on_exit_event(struct tracer *tracer, int tid)
{
	unsigned long status;
	long call;
	if (find_tid(&tracer->ending, tid) || ptrace(PTRACE_GETEVENTMSG, tid, NULL, &status) != 0 ||
	    !read_system_call(tid, &call))
		return;
	add_tid(&tracer->ending, tid);
	int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
	if (signal || call != SYS_exit || each_thread(tid, visit_gone, tracer))
		end_process(tracer, tid, signal, NULL);
}

static void on_signal(struct tracer *tracer, int tid, int signal)
{
	siginfo_t info;
	if (!find_tid(&tracer->ending, tid) && is_fatal(tid, signal) &&
	    ptrace(PTRACE_GETSIGINFO, tid, NULL, &info) == 0)
		end_process(tracer, tid, signal, &info);
}

static void on_stop(struct tracer *tracer, int tid, int status)
{
	int event = status >> 16;
	int signal = WSTOPSIG(status);
	bool job_stopped = event == PTRACE_EVENT_STOP && signal != SIGTRAP;
	if (event == 0)
		on_signal(tracer, tid, signal);
	else if (event == PTRACE_EVENT_EXIT)
		on_exit_event(tracer, tid);
	else if (event == PTRACE_EVENT_EXEC) /* It may take the id of an ended thread. */
		remove_tid(&tracer->ending, tid);
	ptrace(job_stopped ? PTRACE_LISTEN : PTRACE_CONT, tid, NULL,
	       (uintptr_t)(event ? 0 : signal));
	if (tid == tracer->command && event == PTRACE_EVENT_STOP)
		relay_command_stopped(job_stopped);
}

void trace_command(int command, const struct core_capture_options *options,
		   struct core_capture_result *result, struct core_error *error)
{
	struct tracer tracer = { .command = command,
				 .options = options,
				 .result = result,
				 .error = error,
				 .rank = RANK_NONE };
	fail(error, CORE_SYSTEM, "the command was killed before its core could be taken");
	while (!result->ran) {
		int status;
		int tid = waitpid(-1, &status, __WALL | __WNOTHREAD);
		if (tid < 0 && errno != EINTR) {
			fail_system(error, "cannot wait for the command");
			break;
		}
		if (tid > 0 && WIFSTOPPED(status)) {
			on_stop(&tracer, tid, status);
		} else if (tid > 0) {
			remove_tid(&tracer.ending, tid);
			result->ran = tid == command;
			result->wait_status = status;
		}
	}
	free(tracer.ending.tids);
}
