/* Replays one compilation with some gates closed or inputs reset, and says whether it fails. */
#include "replayc/dump/trial.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "replayc/render/listing.h"
#include "replayc/render/notes.h"

/* As in a shell. */
#define STATUS_NOT_EXECUTABLE 126
#define STATUS_NOT_FOUND 127

/* Turns standard output into a new file without a name, which the command inherits. */
static int redirect_to_file(const char *variable)
{
	int fd = memfd_create(variable, 0);
	if (fd < 0 || fflush(stdout) != 0 || dup2(fd, STDOUT_FILENO) < 0)
		_exit(STATUS_NOT_EXECUTABLE);
	setenv(variable, format_string("/dev/fd/%d", fd), true);
	return fd;
}

static _Noreturn void become_command(struct dump *dump, const struct task *task)
{
	const struct transcript *transcript = task->transcript;
	struct listing listing = list_replayed_code(dump, task->compilation, transcript);
	redirect_to_file("REPLAYC_CODE");
	fwrite(transcript->code, 1, transcript->code_size, stdout);
	redirect_to_file("REPLAYC_PASSES");
	print_notes(transcript, NULL);
	int code = redirect_to_file("REPLAYC_LISTING");
	print_listing(&listing, (struct pointer){ NO_OFFSET, NULL }, WHOLE_LISTING);
	setenv("REPLAYC_ADDRESS", format_string("%#" PRIx64, transcript->ranges[0].start), true);
	if (fflush(stdout) == 0 && lseek(code, 0, SEEK_SET) == 0 && dup2(code, STDIN_FILENO) >= 0 &&
	    dup2(STDERR_FILENO, STDOUT_FILENO) >= 0)
		execl("/bin/sh", "sh", "-c", dump->options->run, (char *)NULL);
	_exit(STATUS_NOT_EXECUTABLE);
}

static bool run_command(struct dump *dump, struct trial *trial)
{
	int status = 0;
	fflush(stdout);
	pid_t child = fork();
	if (child == 0)
		become_command(dump, &trial->task);
	if (child < 0 || TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0) {
		complain("cannot start the command of --run: %s", strerror(errno));
		return false;
	}
	int code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
	if (code == STATUS_NOT_EXECUTABLE || code == STATUS_NOT_FOUND) {
		complain("the command of --run could not be run (status %d)", code);
		return false;
	}
	if (code)
		trial->failure = format_string("the command exited with status %d", code);
	else if (WIFSIGNALED(status))
		trial->failure = format_string("the command died of %s",
					       core_signal_name(WTERMSIG(status)) ?: "a signal");
	return true;
}

bool run_trial(struct dump *dump, const struct compilation *compilation, struct variation variation,
	       unsigned wants, struct trial *trial)
{
	const char *command = dump->options->run;
	struct task *task = &trial->task;
	variation.deliberate = true;
	wants |= JITLOG_WANT_GATES | (command ? JITLOG_WANT_TEXT | JITLOG_WANT_MAP : 0);
	*trial = (struct trial){
		.task = { .compilation = compilation, .wants = wants, .variation = &variation }
	};
	bool ran = run_tasks(dump, compilation->anchor, task, 1);
	task->variation = NULL;
	if (!ran)
		return false;
	/* A plug-in may insist on an input. Without that input, the failure is then gone. */
	if (task->outcome.refused && variation.reset_count)
		return true;
	if (task->outcome.refused) {
		complain("%s", task->outcome.reason);
		return false;
	}
	if (task->outcome.verdict == VERDICT_CRASHED)
		trial->failure = explain_outcome(&task->outcome);
	return !command || !task->transcript->code_size || run_command(dump, trial);
}

static bool same_text(const char *one, const char *other)
{
	return strcmp(one ?: "", other ?: "") == 0;
}

bool fails_alike(const struct trial *one, const struct trial *other)
{
	const struct crash_site *left = one->task.outcome.crash, *right = other->task.outcome.crash;
	if (!one->failure || !other->failure || !left != !right)
		return false;
	return !left ||
	       (same_text(left->pass, right->pass) && same_text(left->function, right->function));
}

void clear_trial(struct trial *trial)
{
	clear_task(&trial->task);
	free(trial->failure);
}
