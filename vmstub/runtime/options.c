/* Reads the command line, which follows that of java. */
#include "vmstub/runtime/options.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/debug/hooks.h"

#define DEBIAN_JDK "/usr/lib/jvm/java-17-openjdk-amd64"

enum {
	DEFAULT_STACK_SIZE = 1 << 20,
	SMALLEST_HEAP = 2 << 20,
	HEADER_ALIGNMENT = 16,
	MAX_HEADER_GROWTH = 256,
	MAX_RECORD_RATE = 1000000000,
};

/* How an option takes its value. */
enum form {
	FLAG,
	JOINED,   /* -Xmx1g */
	SEPARATE, /* -cp PATH, and --class-path=PATH too */
};

struct vm_options vm_options;

static __attribute__((format(printf, 1, 2), noreturn)) void refuse(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	fputs("vmstub: ", stderr);
	vfprintf(stderr, format, arguments);
	fputs("\nvmstub: see vmstub --help\n", stderr);
	va_end(arguments);
	exit(1);
}

static size_t parse_size(const char *word, const char *text)
{
	static const char units[] = "kmgt";
	char *end;
	size_t size = strtoull(text, &end, 10);
	const char *unit = *end ? strchr(units, tolower((uint8_t)*end)) : NULL;

	if (!isdigit((uint8_t)*text) || end[unit != NULL] ||
	    (unit && __builtin_mul_overflow(size, 1024UL << 10 * (unit - units), &size)))
		refuse("%s: a size is a number, which k, m or g may follow", word);
	return size;
}

static void append(const char **list, const char *item)
{
	while (*list)
		list++;
	*list = item;
}

static void load_agent(const char *word, const char *value)
{
	const char *problem = debug_take_options(value);

	if (problem)
		refuse("%s: %s", word, problem);
}

/* Returns whether value is the second of the two choices. */
static bool choose(const char *word, const char *value, const char *first, const char *second)
{
	if (strcmp(value, first) != 0 && strcmp(value, second) != 0)
		refuse("%.*s takes %s or %s, not '%s'", (int)strcspn(word, "="), word, first,
		       second, value);
	return strcmp(value, second) == 0;
}

static void set_record_rate(const char *word, const char *value)
{
	size_t rate = parse_size(word, value);

	if (rate < 1 || rate > MAX_RECORD_RATE)
		refuse("--record-rate takes a number from 1 to %d", MAX_RECORD_RATE);
	vm_options.handovers_per_second = (int32_t)rate;
}

/* Each of these gets the option as it was written, and its value. */
#define SETTER(name, statement)                                                                    \
	static void name(const char *word __attribute__((unused)),                                 \
			 const char *value __attribute__((unused)))                                \
	{                                                                                          \
		statement;                                                                         \
	}

SETTER(set_class_path, vm_options.class_path = value)
SETTER(set_jar, vm_options.jar = value)
SETTER(add_property, append(vm_options.properties, value))
SETTER(add_assertion, append(vm_options.assertions, word))
SETTER(set_heap_size, vm_options.max_heap_size = parse_size(word, value))
SETTER(set_stack_size, vm_options.stack_size = parse_size(word, value))
SETTER(set_header_growth, vm_options.header_growth = parse_size(word, value))
SETTER(abort_on_exit, vm_options.abort_on_exit = true)
SETTER(open_jdk, vm_options.opens_jdk = true)
SETTER(log_classes, vm_options.log_classes = true)
SETTER(show_version, (printf("vmstub %s\n", PROJECT_VERSION), exit(0)))
SETTER(show_help, (print_usage(false), exit(0)))
SETTER(set_record, vm_options.record = value)
SETTER(set_record_mode, vm_options.records_in_parallel = choose(word, value, "serial", "parallel"))
SETTER(set_record_analysis, vm_options.keeps_all_barriers = choose(word, value, "on", "off"))
SETTER(set_replay, vm_options.replay = value)
SETTER(ignore, (void)0)

/* An option without help is another spelling, or one of java's that changes nothing here. */
static const struct option {
	const char *name;
	enum form form;
	void (*take)(const char *word, const char *value);
	const char *operand, *help;
} options[] = {
	{ "-cp", SEPARATE, set_class_path, " PATH", "directories and jars, separated by colons" },
	{ "-classpath", SEPARATE, set_class_path, NULL, NULL },
	{ "--class-path", SEPARATE, set_class_path, NULL, NULL },
	{ "-jar", SEPARATE, set_jar, " FILE", "run the Main-Class of a jar" },
	{ "-D", JOINED, add_property, "NAME=VALUE", "set a system property" },
	{ "-Xmx", JOINED, set_heap_size, "SIZE", "limit the heap (a quarter of the memory)" },
	{ "-Xss", JOINED, set_stack_size, "SIZE", "allow the depth of calls that java does (1m)" },
	{ "-ea", JOINED, add_assertion, "[:NAME]", "enable assertions, in a class or PACKAGE..." },
	{ "-da", JOINED, add_assertion, "[:NAME]", "disable them" },
	{ "-enableassertions", JOINED, add_assertion, NULL, NULL },
	{ "-disableassertions", JOINED, add_assertion, NULL, NULL },
	{ "-verbose:class", FLAG, log_classes, "", "name each class as it is loaded" },
	{ "--add-opens", SEPARATE, open_jdk, " PACKAGE", "open all of the JDK to reflection" },
	{ "--add-exports", SEPARATE, open_jdk, NULL, NULL },
	{ "-agentlib:jdwp=", JOINED, load_agent, "OPTIONS", "let a debugger attach; try =help" },
	{ "-Xrunjdwp:", JOINED, load_agent, NULL, NULL },
	{ "--header-growth", SEPARATE, set_header_growth, " N",
	  "keep N bytes free before each object" },
	{ "--abort-on-exit", FLAG, abort_on_exit, "",
	  "abort in place of exiting, to leave a core" },
	{ "--record", SEPARATE, set_record, " FILE", "write a trace of the whole run" },
	{ "--record-mode", SEPARATE, set_record_mode, " MODE",
	  "serial (one thread at a time), or parallel" },
	{ "--record-analysis", SEPARATE, set_record_analysis, " on|off",
	  "in parallel, drop needless barriers (on)" },
	{ "--record-rate", SEPARATE, set_record_rate, " N",
	  "in parallel, allow N handovers a second (3000)" },
	{ "--replay", SEPARATE, set_replay, " FILE", "repeat the run that a trace holds" },
	{ "--version", FLAG, show_version, "", "print the version" },
	{ "-version", FLAG, show_version, NULL, NULL },
	{ "--help", FLAG, show_help, "", "print this" },
	{ "-help", FLAG, show_help, NULL, NULL },
	{ "-h", FLAG, show_help, NULL, NULL },
	{ "-Xms", JOINED, ignore, NULL, NULL },
	{ "-Xshare:", JOINED, ignore, NULL, NULL },
	{ "-Xdebug", FLAG, ignore, NULL, NULL },
	{ "-server", FLAG, ignore, NULL, NULL },
	{ "--enable-preview", FLAG, ignore, NULL, NULL },
};

enum {
	OPTION_COUNT = sizeof(options) / sizeof(*options),
	HELP_COLUMN = 26,
};

void print_usage(bool is_error)
{
	FILE *out = is_error ? stderr : stdout;

	fputs("usage: vmstub [OPTION...] [-cp PATH] CLASS [ARGUMENT...]\n"
	      "       vmstub [OPTION...] -jar FILE [ARGUMENT...]\n"
	      "       vmstub [OPTION...] --replay FILE\n\n",
	      out);
	for (const struct option *option = options; option < options + OPTION_COUNT; option++) {
		if (option->help)
			fprintf(out, "  %s%-*s%s\n", option->name,
				HELP_COLUMN - (int)strlen(option->name), option->operand,
				option->help);
	}
	adaptive_print_options(out);
}

/* Returns the number of words that the option at the front of words has. */
static int take_option(char **words)
{
	for (const struct option *option = options; option < options + OPTION_COUNT; option++) {
		if (strncmp(words[0], option->name, strlen(option->name)) != 0)
			continue;
		const char *rest = words[0] + strlen(option->name);
		bool is_separate = option->form == SEPARATE;

		if (*rest && option->form != JOINED && !(is_separate && *rest == '='))
			continue;
		if (is_separate && !*rest && !words[1])
			refuse("%s needs a value", words[0]);
		option->take(words[0], !is_separate ? rest : *rest ? rest + 1 : words[1]);
		return 1 + (is_separate && !*rest);
	}
	int used = adaptive_parse_option(words);

	if (used == 0)
		refuse("unknown option %s", words[0]);
	if (used < 0)
		exit(1);
	return used;
}

void take_one_option(char *word)
{
	take_option((char *[]){ word, NULL });
}

/* Returns the number of words that it took. */
static int take_and_note_option(char **words, char **note)
{
	int count = take_option(words);

	if (count == 1 || asprintf(note, "%s=%s", words[0], words[1]) < 0)
		*note = words[0];
	return count;
}

static bool is_jdk_17(const char *home)
{
	char line[BUFSIZ];
	bool found = false;

	snprintf(line, sizeof(line), "%s/release", home);
	FILE *release = fopen(line, "re");

	if (!release)
		return false;
	while (!found && fgets(line, sizeof(line), release))
		found = strstr(line, "JAVA_VERSION=\"17") == line;
	fclose(release);
	return found;
}

static void fill_in_defaults(void)
{
	const char *home = getenv("JAVA_HOME"), *class_path = getenv("CLASSPATH");

	vm_options.java_home = home && is_jdk_17(home) ? home : DEBIAN_JDK;
	if (vm_options.jar)
		vm_options.class_path = vm_options.jar;
	vm_options.has_class_path = vm_options.class_path != NULL;
	if (!vm_options.class_path)
		vm_options.class_path = class_path ? class_path : "";
	if (!vm_options.max_heap_size)
		vm_options.max_heap_size = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / 4;
	if (!vm_options.stack_size)
		vm_options.stack_size = DEFAULT_STACK_SIZE;
}

void parse_command_line(int count, char **arguments)
{
	char **next = arguments + 1;

	vm_options.properties = must_have(calloc(count + 1, sizeof(*vm_options.properties)));
	vm_options.assertions = must_have(calloc(count + 1, sizeof(*vm_options.assertions)));
	vm_options.given = must_have(calloc(count + 1, sizeof(*vm_options.given)));
	for (char **note = vm_options.given; *next && **next == '-' && !vm_options.jar; note++)
		next += take_and_note_option(next, note);
	if (*next && !vm_options.jar)
		vm_options.main_class = *next++;
	vm_options.arguments = next;
	if (vm_options.header_growth % HEADER_ALIGNMENT ||
	    vm_options.header_growth > MAX_HEADER_GROWTH)
		refuse("--header-growth takes a multiple of %d up to %d", HEADER_ALIGNMENT,
		       MAX_HEADER_GROWTH);
	fill_in_defaults();
	if (vm_options.max_heap_size < SMALLEST_HEAP)
		refuse("the heap is too small; -Xmx takes at least %dm", SMALLEST_HEAP >> 20);
}

/* Returns how closely what follows the colon of -ea fits the class: 0 if not at all. */
static size_t assertion_fit(const char *pattern, const char *name)
{
	const char *dots = strstr(pattern, "...");

	if (!dots)
		return strcmp(pattern, name) == 0 ? SIZE_MAX : 0;
	size_t length = dots - pattern;

	if (length == 0 ? strchr(name, '.') != NULL : strncmp(pattern, name, length + 1) != 0)
		return 0;
	return length + 2;
}

bool assertions_are_enabled(const char *name, bool is_system)
{
	size_t best = 1;
	bool are_enabled = false;

	for (const char **option = vm_options.assertions; *option; option++) {
		const char *colon = strchr(*option, ':');
		size_t fit = colon ? assertion_fit(colon + 1, name) : !is_system;

		if (fit >= best) {
			best = fit;
			are_enabled = (*option)[1] == 'e';
		}
	}
	return are_enabled;
}
