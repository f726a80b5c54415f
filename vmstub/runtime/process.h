/* The ways out of the process, and signals. */
#ifndef VMSTUB_PROCESS_H
#define VMSTUB_PROCESS_H

/* Ends the process with status, or with a core under --abort-on-exit. Runs no Java code. */
_Noreturn void vm_exit(int status);

/* Prints why the runtime cannot go on, and ends the process with status 1. */
_Noreturn void vm_fatal(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The actions of jdk.internal.misc.Signal. */
enum signal_action {
	SIGNAL_REFUSED = -1,
	SIGNAL_DEFAULT,
	SIGNAL_IGNORED,
	SIGNAL_DISPATCHED,
};

/* Returns the earlier action. It refuses the signals of crashes and those of the collector. */
enum signal_action signal_set_action(int number, enum signal_action action);

/* Waits for a signal that is to be dispatched, and returns its number. */
int signal_await(void);

#endif
