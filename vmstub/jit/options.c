/* Parses options, and works out those of one compilation from the rules that match its method. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/jit/passes.h"

enum {
	LARGEST_NUMBER = 20000
};

static const struct {
	const char *name;
	int32_t initial;
} options[] = {
#define X(id, name, value) { name, value },
	OPTIONS(X)
#undef X
};

static const struct {
	const char *name, *description;
} faults[] = {
#define X(id, name, description) { name, description },
	FAULTS(X)
#undef X
};

const char *option_name(enum option option)
{
	return options[option].name;
}

const char *fault_name(enum fault fault)
{
	return faults[fault].name;
}

const char *fault_description(enum fault fault)
{
	return faults[fault].description;
}

static void append_choice(char *message, size_t size, const char *choice, bool is_first)
{
	size_t used = strlen(message);

	snprintf(message + used, size - used, "%s %s", is_first ? "" : ",", choice);
}

static bool parse_fault(const char *value, struct jit_rule *rule, char *message, size_t size)
{
	snprintf(message, size, "no fault is named '%.40s'; choose from", value);
	for (int fault = 0; fault < FAULT_COUNT; fault++) {
		rule->value = fault;
		if (strcmp(value, faults[fault].name) == 0)
			return true;
		append_choice(message, size, faults[fault].name, fault == 0);
	}
	return strcmp(value, "off") == 0 && (rule->value = FAULT_NONE, true);
}

static bool parse_value(const char *value, struct jit_rule *rule, char *message, size_t size)
{
	const char *name = options[rule->option].name;

	if (rule->option == OPTION_FAULT)
		return parse_fault(value, rule, message, size);
	if (rule->option < OPTION_FIRST_NUMBER) {
		snprintf(message, size, "%s takes on or off, not '%.40s'", name, value);
		rule->value = strcmp(value, "on") == 0;
		return rule->value || strcmp(value, "off") == 0;
	}
	char *end;
	long number = strtol(value, &end, 10);

	snprintf(message, size, "%s takes a number from 0 to %d, not '%.40s'", name, LARGEST_NUMBER,
		 value);
	rule->value = (int32_t)number;
	return end != value && !*end && number >= 0 && number <= LARGEST_NUMBER;
}

bool jit_parse_rule(const char *name, const char *value, struct jit_rule *rule, char *message,
		    size_t message_size)
{
	snprintf(message, message_size, "the compiler has no option '%.40s'; choose from", name);
	for (uint32_t option = 0; option < OPTION_COUNT; option++) {
		rule->option = option;
		if (strcmp(name, options[option].name) == 0)
			return parse_value(value, rule, message, message_size);
		append_choice(message, message_size, options[option].name, option == 0);
	}
	return false;
}

/* A pattern may leave out the descriptor. fnmatch() would take its brackets for a class. */
static bool matches(const char *pattern, const char *name)
{
	const char *star = NULL, *retry = NULL;

	while (*name && (*pattern || *name != '(')) {
		if (*pattern == '*') {
			star = ++pattern;
			retry = name;
		} else if (*pattern == '?' || *pattern == *name) {
			pattern++;
			name++;
		} else if (star) {
			pattern = star;
			name = ++retry;
		} else {
			return false;
		}
	}
	return pattern[strspn(pattern, "*")] == '\0';
}

void choose_options(struct compilation *c, const struct jit_request *request)
{
	const struct jit_rule *rules = FIXED(c, request->environment->rules);
	size_t count = FIXED(c, request->environment->rule_count);

	for (int option = 0; option < OPTION_COUNT; option++)
		c->options[option] = options[option].initial;
	for (size_t i = 0; i < count; i++) {
		const char *pattern = FIXED(c, rules[i].pattern);
		uint32_t option = FIXED(c, rules[i].option);

		if (pattern && !matches(FIXED_STRING(c, pattern), method_name(c, c->method)))
			continue;
		if (option < OPTION_COUNT)
			c->options[option] = FIXED(c, rules[i].value);
	}
	for (size_t i = 0; i < request->override_count; i++)
		c->options[request->overrides[i].option] = request->overrides[i].value;
}

void print_options(struct compilation *c)
{
	for (int option = 0; option < OPTION_COUNT; option++) {
		int32_t value = c->options[option];

		if (option == OPTION_FAULT)
			narrate(c, "%s=%s", options[option].name,
				value >= 0 && value < FAULT_COUNT ? faults[value].name : "?");
		else if (option < OPTION_FIRST_NUMBER)
			narrate(c, "%s=%s", options[option].name, value ? "on" : "off");
		else
			narrate(c, "%s=%d", options[option].name, value);
		narrate(c, "%s\n", value == options[option].initial ? "" : "  (not the default)");
	}
}
