/* The natives behind ProcessBuilder and ProcessHandle. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "vmstub/natives/files.h"

/* The slots of ProcessImpl.forkAndExec. */
enum {
	PROGRAM = 3,
	ARGUMENTS,
	ARGUMENT_COUNT,
	ENVIRONMENT,
	ENVIRONMENT_COUNT,
	DIRECTORY,
	STREAMS,
	JOINS_ERRORS,
};

enum {
	STREAM_COUNT = 3,
	NOT_A_CHILD = -2,
	KILLED_BY_SIGNAL = 128,
	ANY_START_TIME = 0,
};

/* Returns a vector of first, unless that is NULL, and of the count strings in a block. */
static char **split_block(char *first, union slot block, int count)
{
	char **vector = heap_allocate_scanned((count + 2) * sizeof(*vector)), **next = vector;

	if (first)
		*next++ = first;
	for (char *text = (char *)as_array(block)->data; count > 0;
	     count--, text += strlen(text) + 1)
		*next++ = text;
	return vector;
}

/* Where Java asks for a pipe, by -1, it gets our end back. For other streams it gets -1. */
static int connect_streams(struct thread *thread, int32_t *ours, int *theirs)
{
	int error = 0;

	for (int i = 0; i < STREAM_COUNT; i++) {
		int ends[2] = { -1, -1 };

		if (ours[i] < 0 && !error)
			error = SYSTEM_CALL(thread, pipe2, ends, O_CLOEXEC);
		theirs[i] = ours[i] < 0 ? ends[i != STDIN_FILENO] : ours[i];
		ours[i] = ends[i == STDIN_FILENO];
	}
	return error;
}

NATIVE(start_process)
{
	int32_t *ours = ELEMENTS(int32_t, as_array(args[STREAMS]));
	int theirs[STREAM_COUNT];
	int64_t pid = connect_streams(thread, ours, theirs);
	struct child child = {
		split_block((char *)as_array(args[PROGRAM])->data, args[ARGUMENTS],
			    args[ARGUMENT_COUNT].i),
		args[ENVIRONMENT].ref
			? split_block(NULL, args[ENVIRONMENT], args[ENVIRONMENT_COUNT].i)
			: world_environment(),
		args[DIRECTORY].ref ? (char *)as_array(args[DIRECTORY])->data : NULL,
		{ theirs[0], theirs[1], theirs[args[JOINS_ERRORS].i ? 1 : 2] },
	};

	if (pid == 0)
		pid = world_spawn(&child);
	for (int i = 0; i < STREAM_COUNT; i++) {
		if (ours[i] >= 0)
			SYSTEM_CALL(thread, close, theirs[i]);
		if (ours[i] >= 0 && pid < 0)
			SYSTEM_CALL(thread, close, ours[i]);
	}
	if (pid < 0)
		throw_new(thread, "java/io/IOException", "error=%d, %s", (int)-pid, strerror(-pid));
	return integer(pid);
}

NATIVE(await_exit)
{
	siginfo_t child = { 0 };

	if (SYSTEM_CALL(thread, waitid, P_PID, args[0].j, &child,
			WEXITED | (args[2].i ? 0 : WNOWAIT)) < 0)
		return integer(NOT_A_CHILD);
	return integer(child.si_status + (child.si_code == CLD_EXITED ? 0 : KILLED_BY_SIGNAL));
}

NATIVE(start_time)
{
	bool exists = args[0].j > 0 && SYSTEM_CALL(thread, kill, args[0].j, 0) != -ESRCH;

	return integer(exists ? ANY_START_TIME : -1);
}

NATIVE(destroy)
{
	return integer(SYSTEM_CALL(thread, kill, args[0].j, args[4].i ? SIGKILL : SIGTERM) == 0);
}

NATIVE(own_pid)
{
	return integer(SYSTEM_CALL(thread, getpid, 0));
}

const struct native process_natives[] = {
	IN_CLASS("java/lang/ProcessImpl"),
	METHOD("init", do_nothing),
	METHOD("forkAndExec", start_process),
	IN_CLASS("java/lang/ProcessHandleImpl"),
	METHOD("getCurrentPid", own_pid),
	METHOD("waitForProcessExit", await_exit),
	METHOD("isAlive", start_time),
	METHOD("destroy", destroy),
	END_OF_NATIVES,
};
