/*
 * Takes the core of a running process, and leaves the process as it was.
 *
 * It never waits for a stop, so the kernel keeps a signal that a thread was about to get, even if
 * the caller is killed. The tracer is a thread of its own: when it ends, the kernel also detaches
 * the threads that never stopped.
 */
#include "libcore/live.h"
#include "libcore/output.h"
#include "libcore/writer.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/user.h>
#include <time.h>
#include <unistd.h>

#define STOP_SECONDS 10
#define PAUSE_NANOSECONDS 100000

/* The kernel's ERESTARTNOHAND: the call starts again, unless a signal's handler runs first. */
#define RESTART_UNLESS_HANDLED 514

struct attachment {
	int pid;
	int file; /* for the core */
	struct core_error *error;
	int *tids; /* of the seized threads */
	size_t count;
	int awaited; /* one that the last pass did not find stopped, or 0 */
	bool written;
};

static bool has_ended(int tid)
{
	struct task_status status;
	return !read_task_status(tid, &status) || status.dead;
}

static long yama_scope(void)
{
	char text[16];
	read_small_file("/proc/sys/kernel/yama/ptrace_scope", text, sizeof text);
	return strtol(text, NULL, 10);
}

static bool explain_refusal(int tid, struct core_error *error)
{
	struct task_status status;
	int cause = errno;
	read_task_status(tid, &status);
	errno = cause;
	if (status.tracer) {
		fail(error, CORE_SYSTEM, "process %d is tracing it already", status.tracer);
		return advise(error, "detach that debugger, or have it write a core");
	}
	if (cause == EPERM && geteuid() != 0 && status.user != geteuid()) {
		fail(error, CORE_SYSTEM, "no permission to read it, as it belongs to user %u",
		     status.user);
		return advise(error, "run this as that user, or as root");
	}
	if (cause == EPERM && yama_scope() > 0) {
		fail(error, CORE_SYSTEM,
		     "no permission to read it, as kernel.yama.ptrace_scope is %ld", yama_scope());
		return advise(error, "up to 2, root may; otherwise have the process dump a core");
	}
	fail_system(error, "cannot attach to it");
	return advise(error, "a set-user-ID, undumpable or more privileged process takes "
			     "CAP_SYS_PTRACE, and a container must allow ptrace");
}

#ifdef __x86_64__
/* Most blocked calls go on after a stop by themselves. These fail, having done nothing. */
static bool fails_at_stop(unsigned long long call)
{
	static const unsigned long long calls[] = {
		SYS_epoll_wait, SYS_epoll_pwait, SYS_epoll_pwait2, SYS_rt_sigtimedwait,
		SYS_semop,      SYS_semtimedop,  SYS_io_getevents, SYS_accept,
		SYS_accept4,    SYS_connect,     SYS_read,         SYS_readv,
		SYS_recvfrom,   SYS_recvmsg,     SYS_recvmmsg,     SYS_write,
		SYS_writev,     SYS_sendto,      SYS_sendmsg,      SYS_sendmmsg,
	};
	for (size_t i = 0; i < COUNT_OF(calls); i++)
		if (calls[i] == call)
			return true;
	return false;
}

static void undo_interruption(int tid)
{
	struct user_regs_struct registers;
	if (ptrace(PTRACE_GETREGS, tid, NULL, &registers) == 0 &&
	    (long long)registers.rax == -EINTR && fails_at_stop(registers.orig_rax))
		ptrace(PTRACE_POKEUSER, tid, offsetof(struct user_regs_struct, rax),
		       (long)-RESTART_UNLESS_HANDLED);
}
#else
static void undo_interruption(int tid)
{
	(void)tid;
}
#endif

/* Whether a thread stands at a trap of the tracer's, and not before the delivery of a signal. */
static bool is_trap(const siginfo_t *stop)
{
	return stop->si_code >> 8 == PTRACE_EVENT_STOP;
}

static bool is_seized(const struct attachment *attachment, int tid)
{
	for (size_t i = 0; i < attachment->count; i++)
		if (attachment->tids[i] == tid)
			return true;
	return false;
}

static bool seize(struct attachment *attachment, int tid)
{
	if (ptrace(PTRACE_SEIZE, tid, NULL, NULL) != 0) {
		int cause = errno;
		if (has_ended(tid))
			return true;
		errno = cause;
		return explain_refusal(tid, attachment->error);
	}
	int *added = APPEND(attachment->tids, attachment->count);
	if (!added)
		return fail_memory(attachment->error);
	*added = attachment->awaited = tid;
	ptrace(PTRACE_INTERRUPT, tid, NULL, NULL);
	return true;
}

static bool stop_thread(void *context, int tid)
{
	struct attachment *attachment = context;
	siginfo_t stop;
	if (!is_seized(attachment, tid))
		return seize(attachment, tid);
	if (ptrace(PTRACE_GETSIGINFO, tid, NULL, &stop) != 0) {
		if (!has_ended(tid))
			attachment->awaited = tid;
	} else if (!is_trap(&stop) || stop.si_signo == SIGTRAP) {
		/* Otherwise it was stopped before, and an interruption is not this one's doing. */
		undo_interruption(tid);
	}
	return true;
}

/* A thread may start another until it stops, so two passes in a row must find all stopped. */
static bool stop_threads(struct attachment *attachment)
{
	struct timespec start, now;
	clock_gettime(CLOCK_MONOTONIC, &start);
	for (int quiet_passes = 0; quiet_passes < 2;) {
		attachment->awaited = 0;
		if (!each_thread(attachment->pid, stop_thread, attachment))
			return false;
		quiet_passes = attachment->awaited ? 0 : quiet_passes + 1;
		if (!attachment->awaited)
			continue;
		clock_gettime(CLOCK_MONOTONIC, &now);
		if (now.tv_sec - start.tv_sec > STOP_SECONDS) {
			fail(attachment->error, CORE_SYSTEM, "its thread %d did not stop in %d s",
			     attachment->awaited, STOP_SECONDS);
			return advise(attachment->error, "it may be waiting for a disk; try again");
		}
		nanosleep(&(struct timespec){ .tv_nsec = PAUSE_NANOSECONDS }, NULL);
	}
	return true;
}

static bool copy_process(struct attachment *attachment)
{
	size_t count = 0;
	for (size_t i = 0; i < attachment->count; i++)
		if (!has_ended(attachment->tids[i]))
			attachment->tids[count++] = attachment->tids[i];
	attachment->count = count;
	if (!count)
		return fail(attachment->error, CORE_SYSTEM, "it has ended");
	const struct snapshot snapshot = { .pid = attachment->pid,
					   .tids = attachment->tids,
					   .thread_count = count };
	return write_snapshot(&snapshot,
			      start_scratch_writer(attachment->file, HOST_ARCH, attachment->error),
			      attachment->error);
}

static void *trace(void *context)
{
	struct attachment *attachment = context;
	siginfo_t stop;
	attachment->written = stop_threads(attachment) && copy_process(attachment);
	for (size_t i = 0; i < attachment->count; i++)
		if (ptrace(PTRACE_GETSIGINFO, attachment->tids[i], NULL, &stop) == 0)
			ptrace(PTRACE_DETACH, attachment->tids[i], NULL,
			       (uintptr_t)(is_trap(&stop) ? 0 : stop.si_signo));
	free(attachment->tids);
	return NULL;
}

/* If the terminal stopped the caller meanwhile, the other process would stand still with it. */
static bool run_tracer(struct attachment *attachment)
{
	sigset_t stops, before;
	pthread_t tracer;
	sigemptyset(&stops);
	sigaddset(&stops, SIGTSTP);
	pthread_sigmask(SIG_BLOCK, &stops, &before);
	errno = pthread_create(&tracer, NULL, trace, attachment);
	if (errno)
		fail_system(attachment->error, "cannot start a thread to attach to it");
	else
		pthread_join(tracer, NULL);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return attachment->written;
}

struct core *core_open_process(int pid, const struct core_options *options,
			       struct core_error *error)
{
	struct task_status status;
	if (!read_task_status(pid, &status)) {
		fail(error, CORE_SYSTEM, "there is no such process");
		return NULL;
	}
	if (status.pid == getpid()) {
		fail(error, CORE_UNSUPPORTED, "a process cannot stop and read itself");
		return NULL;
	}
	struct attachment attachment = { .pid = status.pid,
					 .file = open_scratch_file(),
					 .error = error };
	if (attachment.file < 0) {
		fail_system(error, "cannot make a file in %s for its copy", scratch_folder());
		advise(error, "set TMPDIR to a folder with room for its memory");
		return NULL;
	}
	struct core *core =
		run_tracer(&attachment) ? core_open_fd(attachment.file, options, error) : NULL;
	close(attachment.file);
	return core;
}
