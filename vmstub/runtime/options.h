/* The command line. */
#ifndef VMSTUB_RUNTIME_OPTIONS_H
#define VMSTUB_RUNTIME_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct vm_options {
	const char *java_home;
	const char *class_path;
	const char *jar;
	const char *main_class;  /* NULL if none was given */
	char **arguments;        /* the program's, up to a NULL */
	const char **properties; /* name=value or name, up to a NULL */
	const char **assertions; /* the -ea and -da options in order, up to a NULL */
	size_t max_heap_size, stack_size, header_growth;
	bool abort_on_exit, log_classes, opens_jdk, has_class_path;
	const char *record, *replay; /* the file of a trace, or NULL */
	bool records_in_parallel, keeps_all_barriers;
	int32_t handovers_per_second; /* or 0 */
	char **given; /* all options, each joined to its value as one word, up to a NULL */
};

extern struct vm_options vm_options;

/* Fills in vm_options. After --help or a mistake, it ends the process. */
void parse_command_line(int count, char **arguments);

/* Takes one more option, in the form that vm_options.given has. */
void take_one_option(char *word);

/* Tells what -ea and -da say of a class, such as java.lang.String. */
bool assertions_are_enabled(const char *name, bool is_system);

void print_usage(bool is_error);

#endif
