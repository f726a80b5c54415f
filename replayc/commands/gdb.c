/* replayc gdb: becomes gdb, on a replay or on the dump itself. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <unistd.h>

#include "replayc/cli/command.h"
#include "replayc/debug/symbols.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/selector.h"
#include "replayc/render/process.h"
#include "replayc/worker/crew.h"
#include "replayc/worker/launch.h"

/* A worker needs ASLR to get out of the dump's way. It says itself where the next stop is. */
static const char replay_script[] = "set startup-with-shell off\n"
				    "set disable-randomization off\n"
				    "break *replayc_announce_stop\n"
				    "commands\n"
				    "silent\n"
				    "tbreak **(void **)&replayc_next_stop\n"
				    "continue\n"
				    "end\n";

/* gdb's command line, and the files that it inherits. */
struct session {
	char **words;
	size_t count;
	FILE *file; /* the script or the symbols */
	struct kit kit;
};

PRINTF_LIKE(2) static void add_word(struct session *session, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	*APPEND(session->words, session->count) = format_arguments(format, arguments);
	va_end(arguments);
}

static int inherited(int fd)
{
	fcntl(fd, F_SETFD, 0);
	return fd;
}

static void add_users_commands(struct session *session, const struct options *options)
{
	for (size_t i = 0; i < options->commands.count; i++)
		add_word(session, "--eval-command=%s", options->commands.items[i]);
}

static bool runs_pass(struct dump *dump, const struct compilation *compilation)
{
	const char *pass = dump->options->pass;
	struct task task = { .compilation = compilation, .wants = JITLOG_WANT_TEXT };
	bool ran = run_tasks(dump, compilation->anchor, &task, 1), found = false;
	char *others = NULL;
	for (size_t i = 0; ran && i < task.transcript->note_count; i++) {
		const struct note *note = &task.transcript->notes[i];
		if (note->kind == NOTE_PASS) {
			found |= strcmp(note->title, pass) == 0;
			append_string(&others, " %s", note->title);
		}
	}
	if (ran && task.outcome.refused)
		complain_of(dump, "%s", task.outcome.reason);
	else if (ran && !found)
		complain("the pass '%s' does not run in this replay; those that do are:%.600s",
			 pass, others ?: " none");
	free(others);
	clear_task(&task);
	return found;
}

static const struct plugin_facts *check_replay(struct dump *dump,
					       const struct compilation *compilation)
{
	if (compilation->lost || compilation->dropped) {
		complain_of(dump, "%s cannot be replayed, as its log was %s",
			    label_of(dump, compilation).text,
			    compilation->lost ? "lost" : log_fate(compilation));
		return NULL;
	}
	if (dump->options->pass && !runs_pass(dump, compilation))
		return NULL;
	return plugin_of(dump, compilation->anchor);
}

static bool prepare_replay(struct dump *dump, struct session *session)
{
	const struct compilation *compilation = select_one(dump, operand(dump->options, 1));
	const struct plugin_facts *plugin = compilation ? check_replay(dump, compilation) : NULL;
	if (!plugin)
		return false;
	struct kit *kit = &session->kit;
	char *self = realpath("/proc/self/exe", NULL);
	int nobody = open("/dev/null", O_WRONLY);
	kit->debugged = compilation->id;
	kit->terminal = dup(STDERR_FILENO);
	if (!self || nobody < 0 || !make_kit(dump, compilation->anchor, plugin->path, kit) ||
	    fputs(replay_script, session->file) < 0 || fflush(session->file) != 0) {
		complain("cannot prepare a worker for gdb: %s", strerror(errno));
		free(self);
		return false;
	}
	for (size_t i = 0; i < kit->file_count; i++)
		inherited(kit->files[i]);
	int persona = personality(QUERY_PERSONALITY);
	if (persona != -1)
		personality(persona & ~(ADDR_NO_RANDOMIZE | READ_IMPLIES_EXEC));
	add_word(session, "--command=/proc/self/fd/%d", fileno(session->file));
	add_word(session, "--eval-command=run");
	add_users_commands(session, dump->options);
	add_word(session, "--args");
	add_word(session, "%s", self);
	add_word(session, WORKER_FLAG);
	add_word(session, "%d", nobody);
	add_word(session, "%d", inherited(fileno(kit->plan)));
	add_word(session, "1");
	free(self);
	return true;
}

/* The descriptor is that of the plain core, also if the dump came packed or through a pipe. */
static int descriptor_of(struct core *core)
{
	struct core_range range;
	for (uint64_t at = 0; core_next_range(core, at, &range); at = range.end)
		if (range.source == CORE_IN_DUMP)
			return range.fd;
	return -1;
}

static void add_executable(struct dump *dump, struct session *session)
{
	const struct core_module *module = core_executable(dump->core);
	char *problem = module ? binary_problem(dump, module) : NULL;
	const char *path = module ? core_binary(dump->core, module)->path : "";
	if (problem)
		complain_of(dump, "%s", problem);
	else if (*path && access(path, R_OK) == 0)
		add_word(session, "--se=%s", path);
	else
		complain_of(dump, "gdb does not get the program; give it with --exe");
	free(problem);
}

static bool prepare_core(struct dump *dump, struct session *session)
{
	int core = descriptor_of(dump->core);
	if (core < 0 || !write_symbols(dump, session->file)) {
		complain_of(dump, "cannot prepare it for gdb: %s",
			    core < 0 ? "it holds no memory" : strerror(errno));
		return false;
	}
	/* A dump names its files, and gdb would run the scripts and libraries that go with them. */
	add_word(session, "--init-eval-command=set auto-load off");
	add_word(session, "--init-eval-command=set auto-load safe-path /nonexistent");
	if (dump->options->sysroot)
		add_word(session, "--init-eval-command=set sysroot %s", dump->options->sysroot);
	add_executable(dump, session);
	add_word(session, "--core=/proc/self/fd/%d", inherited(core));
	if (dump->live.count)
		add_word(session,
			 "--eval-command=with confirm off -- add-symbol-file /proc/self/fd/%d",
			 fileno(session->file));
	if (dump->live.count)
		add_word(session, "--eval-command=frame");
	add_users_commands(session, dump->options);
	return true;
}

static void become_gdb(struct dump *dump, struct session *session)
{
	for (size_t i = 0; i < dump->anchor_count; i++) {
		dismiss_crew(dump->anchors[i].crew);
		dump->anchors[i].crew = NULL;
	}
	*APPEND(session->words, session->count) = NULL;
	execvp(session->words[0], session->words);
	complain("cannot run %s: %s; install gdb, or name it in GDB", session->words[0],
		 strerror(errno));
}

/* It returns only if gdb did not start. */
static int debug_dump(struct dump *dump)
{
	const char *program = getenv("GDB");
	struct session session = { .file = fdopen(memfd_create("replayc-gdb", 0), "w") };
	add_word(&session, "%s", program && *program ? program : "gdb");
	add_word(&session, dump->options->batch ? "--batch" : "--quiet");
	if (!session.file)
		complain("cannot make a file for gdb: %s", strerror(errno));
	else if ((dump->options->core ? prepare_core : prepare_replay)(dump, &session))
		become_gdb(dump, &session);
	if (session.file)
		fclose(session.file);
	while (session.count)
		free(session.words[--session.count]);
	free(session.words);
	free_kit(&session.kit);
	return STATUS_TROUBLE;
}

static int run_gdb(const struct options *options)
{
	if (options->json)
		complain("gdb has no JSON; script it with --batch and --ex");
	else if (options->core && (operand(options, 1) || options->pass || options->settings.count))
		complain("--core opens the dump and replays nothing, so it takes no selector, "
			 "--pass or --set");
	else
		return with_dump(options, options->core ? ANCHOR_IF_AT_HAND : ANCHOR_REQUIRED,
				 debug_dump);
	return STATUS_TROUBLE;
}

const struct command gdb_command = {
	.name = "gdb",
	.usage = "DUMP [SELECTOR] [OPTION]...",
	.summary = "debug a replay, or the dump with names for compiled code",
	.description =
		"Starts gdb on a worker that replays one compilation, stopped where it or the\n"
		"pass begins. The dump's memory is at its own addresses, and 'run' starts the\n"
		"replay again. With --core, gdb opens the dump itself. GDB names another gdb.\n",
	.options = { "pass", "set", "core", "ex", "batch" },
	.examples = {
		{ "gdb core --pass inline", "Step through a pass of the compilation at fault." },
		{ "gdb core --batch --ex continue --ex bt", "See where the compiler crashes." },
		{ "gdb core.zst --core", "Open the dump, with names for compiled code." },
	},
	.most_operands = 2,
	.run = run_gdb,
};
