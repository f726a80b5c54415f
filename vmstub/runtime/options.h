/* The command line. */
#ifndef VMSTUB_RUNTIME_OPTIONS_H
#define VMSTUB_RUNTIME_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

struct vm_options {
	const char *java_home;
	const char *class_path;
	const char *jar;
	const char *main_class;  /* NULL if none was given */
	char **arguments;        /* the program's, up to a NULL */
	const char **properties; /* name=value or name, up to a NULL */
	const char **assertions; /* the -ea and -da options in order, up to a NULL */
	size_t max_heap_size, stack_size, header_growth;
	bool abort_on_exit, log_classes, opens_jdk;
};

extern struct vm_options vm_options;

/* Fills in vm_options. After --help or a mistake, it ends the process. */
void parse_command_line(int count, char **arguments);

/* Tells what -ea and -da say of a class, such as java.lang.String. */
bool assertions_are_enabled(const char *name, bool is_system);

void print_usage(bool is_error);

#endif
