/* Begins and ends a recording or a replay, and writes or reads the header of its trace. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/class_path.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/options.h"
#include "vmstub/trace/track.h"

#define RULES_VARIABLE "VMSTUB_JIT_OPTIONS"
#define ADVICE_VARIABLE "VMSTUB_ADVICE"

struct tracing tracing;

enum option_role {
	KEPT = 1,         /* in the trace, for the replay */
	CHANGES_CODE = 2, /* a replay that adds it chooses its compilations itself */
	NOT_RECORDED = 4,
	NOT_REPLAYED = 8,
	ADJUSTABLE = 16, /* a replay may have another value, as the program cannot tell */
	ONLY_PARALLEL = 32,
};

/* A trace may come from anyone, so it can set only these options. Each is the start of a word. */
static const struct {
	const char *start;
	unsigned role;
} roles[] = {
	{ "-ea", KEPT },
	{ "-da", KEPT },
	{ "-enableassertions", KEPT },
	{ "-disableassertions", KEPT },
	{ "-Xss", KEPT | ADJUSTABLE },
	{ "--add-", KEPT },
	{ "--abort-on-exit", KEPT },
	{ "--log-", KEPT | ADJUSTABLE },
	{ "--header-growth", KEPT | CHANGES_CODE },
	{ "--interpret", KEPT | CHANGES_CODE },
	{ "--compile-threshold", KEPT | CHANGES_CODE },
	{ "--top-level", KEPT | CHANGES_CODE },
	{ "--debug-mode", KEPT | CHANGES_CODE },
	{ "--jit-option", KEPT | CHANGES_CODE },
	{ "--cpu-features", KEPT | CHANGES_CODE },
	{ "--inject-fault", KEPT | CHANGES_CODE },
	{ "--stress-transitions", NOT_RECORDED | CHANGES_CODE },
	{ "-agentlib:", NOT_RECORDED | CHANGES_CODE },
	{ "-Xrunjdwp:", NOT_RECORDED | CHANGES_CODE },
	{ "--advice-out", 0 },
	{ "--advice", NOT_RECORDED | NOT_REPLAYED },
	{ "--compile-all", NOT_RECORDED | NOT_REPLAYED },
	{ "--record-rate", NOT_REPLAYED | ONLY_PARALLEL },
	{ "--record-analysis", NOT_REPLAYED | ONLY_PARALLEL },
	{ "--record", NOT_REPLAYED },
};

struct words {
	char **items; /* up to a NULL */
	size_t count;
};

/* What the header of the trace to replay says, by enum word. */
static struct words recorded[WORD_ARGUMENT + 1];

static unsigned role_of(const char *option)
{
	for (size_t i = 0; i < sizeof(roles) / sizeof(*roles); i++)
		if (strncmp(option, roles[i].start, strlen(roles[i].start)) == 0)
			return roles[i].role;
	return 0;
}

static void refuse_options(unsigned role, const char *use)
{
	for (char **option = vm_options.given; *option; option++)
		if (role_of(*option) & role)
			refuse_trace("%s cannot be used %s; leave it out", *option, use);
}

static void add_word(struct words *words, const struct record *record)
{
	words->items = must_have(reallocarray(words->items, words->count + 2, sizeof(char *)));
	words->items[words->count++] =
		must_have(strndup((const char *)record->bytes, record->size));
	words->items[words->count] = NULL;
}

static const char *recorded_word(enum word word)
{
	return recorded[word].count ? recorded[word].items[0] : NULL;
}

/* A replay must know some things before it comes to their records. Returns RECORD_BEGIN's. */
static struct record survey_trace(void)
{
	struct record record, begin = { 0 };
	struct reader reader;
	const char *problem = reader_open(&reader, trace_path);

	if (problem)
		refuse_trace("%s", problem);
	if (ftell(reader.file) < 0)
		refuse_trace("a replay reads its trace twice; save it to a file first");
	while (reader_next(&reader, &record)) {
		if (record.kind == RECORD_WORD && record.numbers[0] <= WORD_ARGUMENT)
			add_word(&recorded[record.numbers[0]], &record);
		else if (record.kind == RECORD_BEGIN)
			begin = record;
		else if (record.kind == RECORD_CLASS)
			expect_class(&record);
		else if (record.kind == RECORD_CLEARED)
			expect_cleared(record.numbers[0]);
	}
	if (begin.numbers[0] != TRACE_SERIAL && begin.numbers[0] != TRACE_PARALLEL)
		refuse_trace("the trace is %s in its header, so nothing can be replayed",
			     reader.ending == ENDING_CUT ? "cut short" : "damaged");
	reader_close(&reader);
	return begin;
}

static bool was_recorded(const char *option)
{
	for (size_t i = 0; i < recorded[WORD_OPTION].count; i++)
		if (strcmp(recorded[WORD_OPTION].items[i], option) == 0)
			return true;
	return false;
}

/* What the user has added comes last, and so wins. */
static void take_recorded_options(void)
{
	unsetenv(RULES_VARIABLE);
	unsetenv(ADVICE_VARIABLE);
	vm_options.assertions = must_have(calloc(recorded[WORD_OPTION].count + 1, sizeof(char *)));
	for (size_t i = 0; i < recorded[WORD_OPTION].count; i++) {
		char *option = recorded[WORD_OPTION].items[i];

		if (!(role_of(option) & KEPT))
			refuse_trace("the trace is damaged: no recording keeps the option %s",
				     option);
		take_one_option(option);
	}
	for (char **option = vm_options.given; *option; option++) {
		unsigned role = was_recorded(*option) ? 0 : role_of(*option);

		tracing.is_exact &= !(role & CHANGES_CODE);
		if (role & KEPT && role & (CHANGES_CODE | ADJUSTABLE))
			take_one_option(*option);
	}
}

static void check_main_class(const char *main_class)
{
	const char *jar = vm_options.jar;

	if (jar && access(jar, R_OK) != 0)
		refuse_trace(
			"cannot read the jar %s; give -jar, where it is now, and the arguments",
			jar);
	char *of_jar = jar ? jar_manifest_attribute(jar, "Main-Class") : NULL;
	const char *given = jar ? of_jar : vm_options.main_class;

	if (main_class && given && strcmp(main_class, given) != 0)
		refuse_trace(
			"the main class differs from the recorded run's, which is %s; give that, "
			"or no operands",
			main_class);
	free(of_jar);
}

static void take_recorded_operands(void)
{
	static char *none[] = { NULL };
	char **arguments = recorded[WORD_ARGUMENT].count ? recorded[WORD_ARGUMENT].items : none;
	const char *main_class = recorded_word(WORD_MAIN_CLASS);

	if (!vm_options.main_class && !vm_options.jar) {
		vm_options.main_class = main_class;
		vm_options.jar = recorded_word(WORD_JAR);
		vm_options.arguments = arguments;
	}
	if (!vm_options.has_class_path)
		vm_options.class_path = vm_options.jar ?: recorded_word(WORD_CLASS_PATH) ?: "";
	check_main_class(main_class);
	for (size_t i = 0; arguments[i] || vm_options.arguments[i]; i++)
		if (!arguments[i] || !vm_options.arguments[i] ||
		    strcmp(arguments[i], vm_options.arguments[i]) != 0)
			refuse_trace("argument %zu differs from the recorded run's, which is %s; "
				     "give the same, or no operands",
				     i + 1, arguments[i] ? arguments[i] : "missing");
}

static void open_replay(void)
{
	refuse_options(NOT_REPLAYED, "in a replay");
	struct record begin = survey_trace();
	const char *build = recorded_word(WORD_BUILD);

	tracing = (struct tracing){ begin.numbers[0], true, true, begin.numbers[1] != 0 };
	vm_options.max_heap_size = begin.numbers[2];
	take_recorded_options();
	take_recorded_operands();
	if (tracing.is_exact && (!build || strcmp(build, adaptive_compiler_build()) != 0 ||
				 !adaptive_use_cpu_features(begin.numbers[3]))) {
		fprintf(stderr,
			"vmstub: %s: the compiler or the processor is not the recorded run's, so "
			"the replay chooses its compilations itself\n",
			trace_path);
		tracing.is_exact = false;
	}
	debug_refuse_changes();
	stream_open(trace_path);
}

static void prepare_recording(void)
{
	const char *advice = getenv(ADVICE_VARIABLE);

	refuse_options(NOT_RECORDED, "in a recording");
	if (!vm_options.records_in_parallel)
		refuse_options(ONLY_PARALLEL, "without --record-mode parallel");
	if (advice && *advice)
		refuse_trace("advice cannot be used in a recording; unset " ADVICE_VARIABLE);
	tracing = (struct tracing){ vm_options.records_in_parallel ? TRACE_PARALLEL : TRACE_SERIAL,
				    false, true, !vm_options.keeps_all_barriers };
	if (vm_options.handovers_per_second)
		handovers_per_second = vm_options.handovers_per_second;
}

void trace_open(void)
{
	trace_path = vm_options.replay ? vm_options.replay : vm_options.record;
	if (vm_options.replay)
		open_replay();
	else if (vm_options.record)
		prepare_recording();
	for (char **option = vm_options.given; !tracing.mode && *option; option++) {
		trace_path = *option;
		if ((role_of(*option) & ~ONLY_PARALLEL) == NOT_REPLAYED)
			refuse_trace("it needs --record FILE");
	}
	if (tracing.mode == TRACE_PARALLEL) {
		instance_header_size = sizeof(struct array);
		interpreter_add_barriers();
	}
}

static void put_word(enum word word, const char *text)
{
	if (text)
		spool_put(&(struct record){ .kind = RECORD_WORD,
					    .numbers = { word },
					    .size = strnlen(text, LONGEST_BYTES),
					    .bytes = (const uint8_t *)text });
}

static void put_environment_rules(void)
{
	const char *value = getenv(RULES_VARIABLE);
	char *copy = must_have(strdup(value ? value : "")), *rest = copy;

	for (char *rule, *option; (rule = strsep(&rest, " \t\r\n"));) {
		if (!*rule || asprintf(&option, "--jit-option=%s", rule) < 0)
			continue;
		put_word(WORD_OPTION, option);
		free(option);
	}
	free(copy);
}

void trace_begin(void)
{
	if (!tracing.mode || tracing.is_replay)
		return;
	int error = spool_open(trace_path);

	if (!error) {
		put_word(WORD_BUILD, adaptive_compiler_build());
		put_environment_rules();
		for (char **option = vm_options.given; *option; option++)
			put_word(WORD_OPTION, role_of(*option) & KEPT ? *option : NULL);
		put_word(WORD_CLASS_PATH, vm_options.class_path);
		put_word(WORD_JAR, vm_options.jar);
		put_word(WORD_MAIN_CLASS, vm_options.main_class);
		for (char **argument = vm_options.arguments; *argument; argument++)
			put_word(WORD_ARGUMENT, *argument);
		spool_put(&(struct record){ .kind = RECORD_BEGIN,
					    .numbers = { tracing.mode, tracing.analyses,
							 vm_options.max_heap_size,
							 adaptive_cpu_features() } });
		error = spool_start();
	}
	if (error)
		refuse_trace("cannot write the trace: %s; give a file in a directory that has room",
			     strerror(error));
}

void trace_exit(int status)
{
	struct thread *thread = this_thread;

	if (!thread || !is_traced(thread)) {
		if (tracing.mode && !tracing.is_replay)
			spool_close(NULL);
		return;
	}
	trace_alone(thread);
	struct record exit = record_at_clock(thread->track, RECORD_EXIT);

	exit.numbers[0] = (uint32_t)status;
	if (!tracing.is_replay)
		spool_close(&exit);
	else if (expect(thread->track, RECORD_EXIT)->numbers[0] != exit.numbers[0])
		depart("another exit status");
}
