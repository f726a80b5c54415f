/* Makes a tracer take signals as its command does, so that a shell sees the two as one job. */
#include "libcore/live.h"

#include <errno.h>
#include <unistd.h>

static const int relayed[] = { SIGHUP,  SIGINT,  SIGQUIT, SIGABRT, SIGTERM, SIGUSR1,
			       SIGUSR2, SIGALRM, SIGTSTP, SIGTTIN, SIGTTOU, SIGCONT };

/* Signal handlers have no context but this. */
static struct sigaction saved[COUNT_OF(relayed)];
static volatile sig_atomic_t command_pid, command_stopped, stop_wanted;

/* A tracer that stopped first would keep the command from handling its own stop signal. */
static void stop_with_command(void)
{
	if (stop_wanted && command_stopped) {
		stop_wanted = false;
		kill(getpid(), SIGSTOP);
	}
}

static void pass_on(int number, siginfo_t *info, void *context __attribute__((unused)))
{
	int saved_errno = errno;
	/* A terminal signals the whole job, but tells only a session's leader of a hang-up. */
	bool has_it = info->si_code == SI_KERNEL
			      ? number != SIGALRM && (number != SIGHUP || getsid(0) != getpid())
			      : info->si_pid == command_pid;
	if (!has_it)
		kill(command_pid, number);
	if (number == SIGCONT)
		stop_wanted = false;
	if (number == SIGTSTP || number == SIGTTIN || number == SIGTTOU)
		stop_wanted = true;
	stop_with_command();
	errno = saved_errno;
}

void relay_start(int command)
{
	command_pid = command;
	command_stopped = stop_wanted = false;
	struct sigaction action = { .sa_sigaction = pass_on, .sa_flags = SA_SIGINFO | SA_RESTART };
	for (size_t i = 0; i < COUNT_OF(relayed); i++) {
		sigaction(relayed[i], NULL, &saved[i]);
		if (saved[i].sa_handler != SIG_IGN)
			sigaction(relayed[i], &action, NULL);
	}
}

void relay_command_stopped(bool stopped)
{
	command_stopped = stopped;
	stop_with_command();
}

void relay_end(void)
{
	for (size_t i = 0; i < COUNT_OF(relayed); i++)
		sigaction(relayed[i], &saved[i], NULL);
}
