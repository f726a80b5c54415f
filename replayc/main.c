/* Runs the command that the command line names, or a worker. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "replayc/base/output.h"
#include "replayc/cli/command.h"
#include "replayc/worker/protocol.h"

#define WORKER_WORDS 5

/* A dump or a channel must not get the number of a closed standard stream. */
static void fill_standard_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0)
			open("/dev/null", O_RDONLY);
}

static int run(const struct options *options)
{
	if (options->help)
		print_help(options->command);
	else if (options->version)
		print_line("replayc " PROJECT_VERSION);
	else
		return options->command->run(options);
	return STATUS_SAME;
}

int main(int count, char **words)
{
	if (count == WORKER_WORDS && strcmp(words[1], WORKER_FLAG) == 0)
		worker_main(words + 2);
	fill_standard_streams();
	if (count > 1 && strcmp(words[1], "--complete") == 0) {
		print_completions(count - 2, words + 2);
		return finish_output(STATUS_SAME);
	}
	/* If it is inherited as ignored, no child can be waited for. */
	signal(SIGCHLD, SIG_DFL);

	struct options options;
	int status = parse_command_line(count, words, &options) ? run(&options) : STATUS_TROUBLE;
	free_options(&options);
	return finish_output(status);
}
