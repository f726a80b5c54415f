/* Starts a command under ptrace, on a thread whose end lets go of whatever outlives the command. */
#include "libcore/live.h"
#include "libcore/output.h"
#include "libcore/tracer.h"

#include <errno.h>
#include <pthread.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define TRACE_OPTIONS                                                                              \
	(PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACEEXEC |     \
	 PTRACE_O_TRACEEXIT)
#define EXIT_NOT_RUN 127

struct capture {
	const struct core_capture_options *options;
	struct core_capture_result *result;
	struct core_error *error;
	sigset_t caller_mask;
};

/* Waits until it is traced, and sends back errno if it cannot become the command. */
static _Noreturn void become_command(const struct capture *capture, int channel)
{
	const struct core_capture_options *options = capture->options;
	char go;
	if (read(channel, &go, 1) == 1) {
		pthread_sigmask(SIG_SETMASK, &capture->caller_mask, NULL);
		execvpe(options->arguments[0], options->arguments,
			options->environment ? options->environment : environ);
		int reason = errno;
		send(channel, &reason, sizeof reason, MSG_NOSIGNAL);
	}
	_exit(EXIT_NOT_RUN);
}

/* Lets the child run up to its exec, which closes the channel. Returns whether that succeeded. */
static bool await_exec(const struct capture *capture, int child, int channel)
{
	send(channel, "", 1, MSG_NOSIGNAL);
	for (;;) {
		siginfo_t event = { 0 };
		if (waitid(P_PID, child, &event, WEXITED | WSTOPPED | WNOWAIT | __WALL) != 0 ||
		    event.si_code != CLD_TRAPPED || event.si_status >> 8 == PTRACE_EVENT_EXEC)
			return true;
		int reason;
		if (recv(channel, &reason, sizeof reason, MSG_DONTWAIT) == sizeof reason) {
			errno = reason;
			fail_system(capture->error, "cannot run %s",
				    capture->options->arguments[0]);
			capture->error->status =
				reason == ENOENT ? CORE_NO_COMMAND : CORE_BAD_COMMAND;
			return false;
		}
		if (event.si_status >> 8)
			return true;
		ptrace(PTRACE_CONT, child, NULL, (uintptr_t)event.si_status);
	}
}

static void discard_child(int child)
{
	kill(child, SIGKILL);
	ptrace(PTRACE_CONT, child, NULL, NULL);
	for (int status; waitpid(child, &status, __WALL) == child && WIFSTOPPED(status);)
		ptrace(PTRACE_CONT, child, NULL, NULL);
}

static bool seize(int child, struct core_error *error)
{
	if (ptrace(PTRACE_SEIZE, child, NULL, (uintptr_t)TRACE_OPTIONS) == 0)
		return true;
	fail_system(error, "cannot trace the command");
	return advise(error, "allow ptrace (kernel.yama.ptrace_scope, or a container's seccomp "
			     "profile), and do not run this under another tracer");
}

/* Returns the command's process id, or -1. */
static int start_command(const struct capture *capture)
{
	int channel[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, channel) != 0) {
		fail_system(capture->error, "cannot start the command");
		return -1;
	}
	int child = fork();
	if (child == 0) {
		close(channel[0]);
		become_command(capture, channel[1]);
	}
	if (child < 0)
		fail_system(capture->error, "cannot start the command");
	close(channel[1]);
	if (child > 0 &&
	    !(seize(child, capture->error) && await_exec(capture, child, channel[0]))) {
		discard_child(child);
		child = -1;
	}
	close(channel[0]);
	return child;
}

static void *run_tracer(void *context)
{
	const struct capture *capture = context;
	int command = start_command(capture);
	if (command < 0)
		return NULL;
	relay_start(command);
	pthread_sigmask(SIG_SETMASK, &capture->caller_mask, NULL);
	trace_command(command, capture->options, capture->result, capture->error);
	relay_end();
	return NULL;
}

bool core_capture(const struct core_capture_options *options, struct core_capture_result *result,
		  struct core_error *error)
{
	struct core_error unwanted;
	struct capture capture = { .options = options,
				   .result = result,
				   .error = error ? error : &unwanted };
	*result = (struct core_capture_result){ 0 };
	if (!options->arguments || !options->arguments[0])
		return fail(error, CORE_NO_COMMAND, "no command was given");
	/* Better to learn now than after the crash that the core has nowhere to go. */
	struct output trial;
	if (!output_start(&trial, options->path, error))
		return false;
	output_close(&trial);

	sigset_t all;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &capture.caller_mask);
	pthread_t tracer;
	errno = pthread_create(&tracer, NULL, run_tracer, &capture);
	if (errno)
		fail_system(error, "cannot start a thread");
	else
		pthread_join(tracer, NULL);
	pthread_sigmask(SIG_SETMASK, &capture.caller_mask, NULL);
	return result->written;
}
