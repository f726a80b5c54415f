/* The example's program: it evaluates a formula or plays a scene, and ends as it is asked to. */
#include <err.h>
#include <getopt.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "scenes.h"

enum {
	EXIT_USAGE = 2,
	HANDLER_STACK_SIZE = 64 << 10
};
enum ending {
	END_EXIT,
	END_ABORT,
	END_WAIT
};

static int ending, code_memory, filter, catches;

static const struct option flags[] = {
	{ "abort", no_argument, &ending, END_ABORT },
	{ "wait", no_argument, &ending, END_WAIT },
	{ "catch", no_argument, &catches, true },
	{ "filter", no_argument, &filter, true },
	{ "map-twice", no_argument, &code_memory, CODE_MAPPED_TWICE },
	{ "hide-code", no_argument, &code_memory, CODE_NOT_DUMPED },
	{ NULL, 0, NULL, 0 },
};

static __attribute__((noreturn)) void usage(void)
{
	fputs("usage: host [OPTION...] eval FORMULA X\n"
	      "       host [OPTION...] SCENE [COUNT]\n\n"
	      "  --abort          abort at the end, so that the kernel writes a core\n"
	      "  --wait           print \"waiting\" at the end, and wait for a signal\n"
	      "  --catch          catch a fault on another stack, and abort from the handler\n"
	      "  --filter         keep no logs of level 0\n"
	      "  --map-twice      write code through one mapping, and run it through another\n"
	      "  --hide-code      keep the code out of the dump\n\n"
	      "Five compilations come first. Then a scene does this:\n\n",
	      stderr);
	for (const struct scene *scene = scenes; scene->name; scene++)
		fprintf(stderr, "  %-16s %s\n", scene->name, scene->summary);
	exit(EXIT_USAGE);
}

static long number_in(const char *text)
{
	char *end;
	long number = strtol(text, &end, 0);

	if (!*text || *end)
		errx(EXIT_USAGE, "%s is not a number", text);
	return number;
}

static void abort_on(int signal)
{
	(void)signal;
	abort();
}

static void catch_faults(void)
{
	static char memory[HANDLER_STACK_SIZE];
	stack_t stack = { .ss_sp = memory, .ss_size = sizeof(memory) };
	struct sigaction action = { .sa_flags = SA_ONSTACK | SA_SIGINFO };

	action.sa_handler = abort_on;
	if (sigaltstack(&stack, NULL) != 0 || sigaction(SIGSEGV, &action, NULL) != 0 ||
	    sigaction(SIGILL, &action, NULL) != 0)
		err(EXIT_FAILURE, "cannot catch faults");
}

static void evaluate(const char *source, int64_t x)
{
	struct symbol *formula = define_formula("formula", source);
	const char *failure = install(formula, 1);

	if (failure)
		errx(EXIT_FAILURE, "cannot compile \"%s\": %s", source, failure);
	printf("%" PRId64 "\n", run(formula, x));
}

static void play(const char *name, const char *count)
{
	const struct scene *scene = scenes;

	while (scene->name && strcmp(scene->name, name) != 0)
		scene++;
	if (!scene->name || (count && !scene->default_count))
		usage();
	play_prologue();
	scene->play(count ? number_in(count) : scene->default_count);
}

int main(int count, char **arguments)
{
	for (int flag; (flag = getopt_long(count, arguments, "+", flags, NULL)) != -1;)
		if (flag)
			usage();
	count -= optind;
	arguments += optind;
	setvbuf(stdout, NULL, _IOLBF, 0);
	runtime_start((enum code_memory)code_memory, filter);
	if (catches)
		catch_faults();
	if (count == 3 && strcmp(arguments[0], "eval") == 0)
		evaluate(arguments[1], number_in(arguments[2]));
	else if (count == 1 || count == 2)
		play(arguments[0], arguments[1]);
	else
		usage();
	if (ending == END_ABORT)
		abort();
	if (ending == END_WAIT) {
		prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY); /* for gcore */
		puts("waiting");
		pause();
	}
	return EXIT_SUCCESS;
}
