/* The command-line options of the compiler and its log, and the compiler's environment variable. */
#include <stdlib.h>
#include <string.h>

#include "vmstub/adaptive/events.h"
#include "vmstub/adaptive/records.h"
#include "vmstub/trace/hooks.h"

#define RULES_VARIABLE "VMSTUB_JIT_OPTIONS"

struct settings settings = { .top_level = TOP_LEVEL,
			     .allowed_cpu_features = ~0U,
			     .filter = { .most_blocks = UINT64_MAX,
					 .most_nanoseconds = UINT64_MAX } };

bool adaptive_debugs;

static char problem[512];

static bool complain(const char *text, const char *about)
{
	snprintf(problem, sizeof(problem), "%s, not '%.100s'", text, about);
	return false;
}

static bool parse_number(const char *text, int32_t *number)
{
	char *end;
	long value = strtol(text, &end, 10);

	*number = (int32_t)value;
	return (!*end && value >= 1 && value <= INT32_MAX) ||
	       complain("expected a number from 1 up", text);
}

/* Rules are fixed inputs, so they live on the heap, where a dump without stacks has them too. */
static bool insert_rule(size_t at, const char *pattern, const char *name, const char *value)
{
	static struct jit_rule *rules;
	struct jit_environment *environment = &settings.environment;
	struct jit_rule rule = { 0 };

	if (!jit_parse_rule(name, value, &rule, problem, sizeof(problem)))
		return false;
	struct jit_rule *more = reallocarray(rules, environment->rule_count + 1, sizeof(rule));

	if (more)
		environment->rules = rules = more;
	if (!more || (pattern && !(rule.pattern = strdup(pattern)))) {
		snprintf(problem, sizeof(problem), "out of memory");
		return false;
	}
	memmove(rules + at + 1, rules + at, (environment->rule_count++ - at) * sizeof(rule));
	rules[at] = rule;
	return true;
}

static bool parse_rule(size_t at, char *text)
{
	char *colon = strrchr(text, ':'), *name = colon ? colon + 1 : text,
	     *equals = strchr(name, '=');

	if (!equals)
		return complain("expected [METHODS:]OPTION=VALUE", text);
	*equals = '\0';
	if (colon)
		*colon = '\0';
	return insert_rule(at, colon ? text : NULL, name, equals + 1);
}

static bool take_rule(char *text)
{
	return parse_rule(settings.environment.rule_count, text);
}

static bool take_fault(char *name)
{
	return insert_rule(settings.environment.rule_count, NULL, option_name(OPTION_FAULT), name);
}

static bool take_threshold(char *text)
{
	return parse_number(text, &settings.threshold);
}

static bool take_top_level(char *text)
{
	settings.top_level = text[0] - '0';
	return (settings.top_level >= 0 && settings.top_level <= TOP_LEVEL && !text[1]) ||
	       complain("expected 0, 1 or 2", text);
}

static bool take_cpu_features(char *list)
{
	static const char *const names[] = { "popcnt", "lzcnt", "bmi1", "bmi2", "none" };
	enum {
		COUNT = sizeof(names) / sizeof(names[0])
	};

	settings.allowed_cpu_features = 0;
	for (const char *name; (name = strsep(&list, ","));) {
		unsigned bit = 0;

		while (bit < COUNT && strcmp(name, names[bit]) != 0)
			bit++;
		if (bit == COUNT)
			return complain("expected none, popcnt, lzcnt, bmi1 or bmi2", name);
		settings.allowed_cpu_features |= 1U << bit;
	}
	return true;
}

static bool take_filter(char *list)
{
	settings.filter.is_on = true;
	for (char *value; (value = strsep(&list, ","));) {
		const char *name = strsep(&value, "=");
		int32_t number = 0;

		if (value && !parse_number(value, &number))
			return false;
		if (!value && strcmp(name, "system") == 0)
			settings.filter.wants_system_class = true;
		else if (value && strcmp(name, "blocks") == 0)
			settings.filter.most_blocks = number;
		else if (value && strcmp(name, "microseconds") == 0)
			settings.filter.most_nanoseconds = number * UINT64_C(1000);
		else
			return complain("expected system, blocks=N or microseconds=N", name);
	}
	return true;
}

static bool take_compression(char *value)
{
	bool is_off = strcmp(value, "off") == 0;

	settings.compression = is_off ? JITLOG_COMPRESS_NONE : JITLOG_COMPRESS_DEFAULT;
	return is_off || strcmp(value, "on") == 0 || complain("expected on or off", value);
}

static bool take_debug_mode(char *value)
{
	settings.debug_mode = strcmp(value, "fsd") == 0    ? DEBUG_FULL_SPEED
			      : strcmp(value, "mifs") == 0 ? DEBUG_MIMIC
							   : DEBUG_NONE;
	return settings.debug_mode || complain("expected fsd or mifs", value);
}

static bool take_stress_seed(char *text)
{
	return parse_number(text, &settings.stress_seed);
}

static bool take_sampling(char *value)
{
	settings.has_chosen_sampling = true;
	settings.samples = strcmp(value, "on") == 0;
	return settings.samples || strcmp(value, "off") == 0 ||
	       complain("expected on or off", value);
}

/* An option has a function that takes its operand, or a place to keep it, or sets a flag. */
static const struct setting {
	const char *name, *operand, *help;
	bool (*take)(char *operand);
	const char **place;
	bool *flag;
} table[] = {
	{ "--interpret", NULL, "compile nothing", .flag = &settings.interprets_only },
	{ "--compile-threshold", "N", "compile at the top level after N calls or loop turns",
	  .take = take_threshold },
	{ "--compile-all", "WHAT", "compile all of java.base or of a jar, and run no main",
	  .place = &settings.compile_all },
	{ "--top-level", "N", "compile at no level above N, from 0 to 2", .take = take_top_level },
	{ "--sampling", "on|off", "whether the timer takes samples", .take = take_sampling },
	{ "--controller-log", "FILE", "write each estimate and decision",
	  .place = &settings.controller_log },
	{ "--advice-out", "DIR", "write the compilations and profiles at exit",
	  .place = &settings.advice_out },
	{ "--advice", "DIR", "make the compilations that DIR lists, and no others",
	  .place = &settings.advice },
	{ "--advice-only", NULL, "stop after those compilations, and run no main",
	  .flag = &settings.stops_after_advice },
	{ "--debug-mode", "fsd|mifs", "how code is made for a debugger; fsd by default",
	  .take = take_debug_mode },
	{ "--stress-transitions", "SEED", "leave compiled code at random yield points",
	  .take = take_stress_seed },
	{ "--jit-option", "RULE", "set [METHODS:]OPTION=VALUE in the compiler", .take = take_rule },
	{ "--cpu-features", "LIST", "use at most these: popcnt, lzcnt, bmi1, bmi2; or none",
	  .take = take_cpu_features },
	{ "--inject-fault", "NAME", "turn on one of the compiler bugs listed below",
	  .take = take_fault },
	{ "--log-filter", "LIST", "keep no log if all hold: system, blocks=N, microseconds=N",
	  .take = take_filter },
	{ "--log-compression", "on|off", "whether logs are compressed", .take = take_compression },
	{ "--stats", "FILE", "write the compiler's statistics as JSON at exit",
	  .place = &settings.statistics_path },
};

enum {
	SETTING_COUNT = sizeof(table) / sizeof(table[0])
};

static bool apply(const struct setting *setting, const char *operand)
{
	if (!setting->operand != !operand) {
		snprintf(problem, sizeof(problem), "it takes %s",
			 operand ? "no operand" : setting->operand);
		return false;
	}
	if (!operand)
		return *setting->flag = true;
	if (setting->place)
		return (*setting->place = operand) != NULL;
	char *copy = strdup(operand);
	bool is_taken = copy && setting->take(copy);

	free(copy);
	return is_taken;
}

int adaptive_parse_option(char **arguments)
{
	size_t length = strcspn(arguments[0], "=");

	for (const struct setting *setting = table; setting < table + SETTING_COUNT; setting++) {
		if (strlen(setting->name) != length ||
		    strncmp(arguments[0], setting->name, length) != 0)
			continue;
		bool is_joined = arguments[0][length] == '=',
		     is_apart = !is_joined && setting->operand;

		if (apply(setting, is_joined  ? arguments[0] + length + 1
				   : is_apart ? arguments[1]
					      : NULL))
			return 1 + is_apart;
		fprintf(stderr, "vmstub: %s: %s\n", setting->name, problem);
		return -1;
	}
	return 0;
}

void adaptive_print_options(FILE *out)
{
	enum {
		COLUMN = 26
	};

	for (const struct setting *setting = table; setting < table + SETTING_COUNT; setting++)
		fprintf(out, "  %s %-*s%s\n", setting->name,
			COLUMN - 1 - (int)strlen(setting->name),
			setting->operand ? setting->operand : "", setting->help);
	fputs("\nCompiler bugs for --inject-fault:\n", out);
	for (int fault = FAULT_NONE + 1; fault < FAULT_COUNT; fault++)
		fprintf(out, "  %-14s%s\n", fault_name(fault), fault_description(fault));
}

/* Its rules go first, so that the command line overrides them. */
static bool read_environment_rules(void)
{
	const char *value = getenv(RULES_VARIABLE);
	char *copy = strdup(value ? value : ""), *rest = copy;
	bool is_sound = true;
	size_t at = 0;

	for (char *word; is_sound && (word = strsep(&rest, " \t\r\n"));)
		is_sound = !*word || parse_rule(at++, word);
	if (!is_sound)
		fprintf(stderr, "vmstub: " RULES_VARIABLE ": %s\n", problem);
	free(copy);
	return is_sound;
}

bool complete_settings(void)
{
	const char *advice = getenv("VMSTUB_ADVICE"), *conflict = NULL;

	if (advice && *advice && !settings.advice && !settings.interprets_only &&
	    !settings.compile_all)
		settings.advice = advice;
	if (!settings.debug_mode && (settings.expects_debugger || settings.stress_seed))
		settings.debug_mode = DEBUG_FULL_SPEED;
	adaptive_debugs = settings.debug_mode != DEBUG_NONE;
	if (!settings.has_chosen_sampling)
		settings.samples = is_adaptive() && !settings.stress_seed;
	settings.samples &= !(tracing.is_exact && tracing.is_replay);
	if (settings.interprets_only && (settings.compile_all || settings.advice))
		conflict = "--compile-all and --advice need the compiler; leave out --interpret";
	else if (settings.compile_all && settings.advice)
		conflict = "--compile-all and --advice each say what to compile; give one of them";
	else if (settings.stops_after_advice && !settings.advice)
		conflict = "--advice-only needs --advice DIR";
	if (conflict)
		fprintf(stderr, "vmstub: %s\n", conflict);
	return !conflict && read_environment_rules();
}
