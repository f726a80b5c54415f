/* vmstub-narrow: searches failing advice for the fewest lines that still make a command fail. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "vmstub/advice/advice.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/classfile/table.h"

enum {
	EXIT_NO_FAILURE = 1,
	EXIT_TROUBLE = 2,
	STATUS_SKIP = 125
};

struct search {
	struct advice advice;
	const char *folder;
	char **command;
	unsigned runs;
	/* What this round searches: by line, its unit counted from 1, or 0 if the line stays. */
	size_t *unit_of, unit_count;
	bool *is_needed; /* by unit */
	const char *noun;
};

static void leave_out_orphans(struct advice *advice)
{
	struct table kept = { 0 };

	for (int kind = ADVICE_COMPILE; kind <= ADVICE_INLINE; kind++) {
		for (struct advice_line *line = advice->lines; line < advice->lines + advice->count;
		     line++) {
			const void *key = (const void *)((uintptr_t)line->number + 1);

			if ((int)line->kind == kind && kind == ADVICE_INLINE)
				line->is_left_out |= !table_get(&kept, key);
			else if ((int)line->kind == kind && !line->is_left_out)
				table_put(&kept, key, line);
		}
	}
	free(kept.entries);
}

/* Writes the advice with the needed units and the first count of all. */
static void write_trial(struct search *s, size_t count)
{
	for (size_t i = 0; i < s->advice.count; i++)
		s->advice.lines[i].is_left_out =
			s->unit_of[i] > count && !s->is_needed[s->unit_of[i]];
	leave_out_orphans(&s->advice);
	if (!write_advice(s->folder, &s->advice))
		exit(EXIT_TROUBLE);
}

static int run_command(const struct search *s)
{
	posix_spawn_file_actions_t actions;
	pid_t child;
	int status = 0;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
	int error = posix_spawnp(&child, s->command[0], &actions, NULL, s->command, environ);

	posix_spawn_file_actions_destroy(&actions);
	if (error || waitpid(child, &status, 0) < 0) {
		fprintf(stderr, "vmstub-narrow: cannot run %s: %s\n", s->command[0],
			strerror(error ? error : errno));
		exit(EXIT_TROUBLE);
	}
	if (WIFSIGNALED(status) && (WTERMSIG(status) == SIGINT || WTERMSIG(status) == SIGTERM)) {
		fputs("vmstub-narrow: the command was interrupted\n", stderr);
		exit(EXIT_TROUBLE);
	}
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

/* A run that cannot tell counts as passed, so that the result is always one that failed. */
static bool fails_with(struct search *s, size_t count)
{
	size_t used = count;

	write_trial(s, count);
	int status = run_command(s);

	for (size_t unit = count + 1; unit <= s->unit_count; unit++)
		used += s->is_needed[unit];
	fprintf(stderr, "vmstub-narrow: run %u, with %zu of %zu %s: %s\n", ++s->runs, used,
		s->unit_count, s->noun,
		status == STATUS_SKIP ? "skipped"
		: status              ? "fails"
				      : "passes");
	return status != 0 && status != STATUS_SKIP;
}

/* The last unit of the shortest prefix that fails is needed; the others may or may not be. */
static void find_needed_units(struct search *s)
{
	for (size_t failing = s->unit_count; failing && !fails_with(s, 0);) {
		for (size_t passing = 0; failing - passing > 1;) {
			size_t middle = (passing + failing) / 2;

			*(fails_with(s, middle) ? &failing : &passing) = middle;
		}
		s->is_needed[failing--] = true;
	}
}

static void begin_round(struct search *s, const char *noun, unsigned kinds, bool by_method)
{
	struct table units = { 0 };

	s->noun = noun;
	s->unit_count = 0;
	memset(s->is_needed, 0, s->advice.count + 1);
	for (size_t i = 0; i < s->advice.count; i++) {
		const struct advice_line *line = &s->advice.lines[i];

		s->unit_of[i] = 0;
		if (!(kinds >> line->kind & 1))
			continue;
		const void *key = by_method ? (const void *)line->method : line;

		if (!table_get(&units, key))
			table_put(&units, key, (void *)++s->unit_count);
		s->unit_of[i] = (uintptr_t)table_get(&units, key);
	}
	free(units.entries);
}

static void drop_lines_left_out(struct advice *advice)
{
	size_t kept = 0;

	for (size_t i = 0; i < advice->count; i++)
		if (!advice->lines[i].is_left_out)
			advice->lines[kept++] = advice->lines[i];
	advice->count = kept;
}

static void narrow(struct search *s)
{
	find_needed_units(s);
	write_trial(s, 0);
	drop_lines_left_out(&s->advice);
}

/* Without the inlining, any method's profile may matter; with it, only those that are compiled. */
static void drop_unused_profiles(struct advice *advice)
{
	struct table used = { 0 };

	for (struct advice_line *line = advice->lines; line < advice->lines + advice->count; line++)
		if (line->kind <= ADVICE_INLINE)
			table_put(&used, line->method ? line->method : line->callee, line);
	for (struct advice_line *line = advice->lines; line < advice->lines + advice->count; line++)
		line->is_left_out = advice->decides_inlining && line->kind > ADVICE_INLINE &&
				    !table_get(&used, line->method);
	free(used.entries);
	drop_lines_left_out(advice);
}

static size_t print_methods(const struct search *s)
{
	const char *previous = NULL;
	size_t count = 0;

	for (size_t i = 0; i < s->advice.count; i++) {
		const struct advice_line *line = &s->advice.lines[i];

		if (line->kind != ADVICE_COMPILE || line->method == previous)
			continue;
		printf("guilty after %u runs: %s\n", s->runs, previous = line->method);
		count++;
	}
	fflush(stdout);
	return count;
}

static int search(struct search *s)
{
	begin_round(s, "methods", 1U << ADVICE_COMPILE, true);
	if (!fails_with(s, s->unit_count)) {
		puts("The command passes with all the advice: there is nothing to narrow.");
		return EXIT_NO_FAILURE;
	}
	narrow(s);
	if (!print_methods(s)) {
		puts("The command fails with nothing compiled: the compiler is not to blame.");
		return EXIT_NO_FAILURE;
	}
	begin_round(s, "compilations", 1U << ADVICE_COMPILE, false);
	if (s->unit_count > 1)
		narrow(s);
	drop_unused_profiles(&s->advice);
	begin_round(s, "lines of profile and inlining", ~(1U << ADVICE_COMPILE), false);
	narrow(s);
	printf("%zu line%s of advice still fail%s, found in %u runs and written to %s\n",
	       s->advice.count, s->advice.count == 1 ? "" : "s", s->advice.count == 1 ? "s" : "",
	       s->runs, s->folder);
	return EXIT_SUCCESS;
}

static bool is_same_folder(const char *a, const char *b)
{
	char *first = realpath(a, NULL), *second = realpath(b, NULL);
	bool is_same = first && second && strcmp(first, second) == 0;

	free(first);
	free(second);
	return is_same;
}

int main(int count, char **arguments)
{
	static struct search s;
	bool wants_help = count == 2 && strcmp(arguments[1], "--help") == 0;

	if (count < 4 || (strcmp(arguments[3], "--") == 0 && count < 5)) {
		fputs("usage: vmstub-narrow ADVICE RESULT [--] COMMAND...\n"
		      "Runs COMMAND on parts of ADVICE, each written to the folder RESULT and "
		      "named by\n"
		      "VMSTUB_ADVICE. It exits 0 to pass, 125 if it cannot tell, and otherwise "
		      "fails.\n",
		      wants_help ? stdout : stderr);
		return wants_help ? EXIT_SUCCESS : EXIT_TROUBLE;
	}
	s.folder = arguments[2];
	s.command = arguments + 3 + (strcmp(arguments[3], "--") == 0);
	if (!read_advice(arguments[1], &s.advice) || !prepare_advice_folder(s.folder))
		return EXIT_TROUBLE;
	if (is_same_folder(arguments[1], s.folder)) {
		fputs("vmstub-narrow: the result would overwrite the advice; name another folder\n",
		      stderr);
		return EXIT_TROUBLE;
	}
	char *absolute = must_have(realpath(s.folder, NULL));

	setenv("VMSTUB_ADVICE", absolute, true);
	free(absolute);
	s.unit_of = must_have(calloc(s.advice.count + 1, sizeof(*s.unit_of)));
	s.is_needed = must_have(calloc(s.advice.count + 1, sizeof(*s.is_needed)));
	return search(&s);
}
