/* The options of -agentlib:jdwp. */
#ifndef VMSTUB_DEBUG_OPTIONS_H
#define VMSTUB_DEBUG_OPTIONS_H

#include <stdbool.h>

struct agent_options {
	const char *host; /* "*" for every interface */
	const char *port;
	int timeout; /* in milliseconds, or 0 for none */
	bool is_server, suspends, is_quiet;
};

extern struct agent_options agent_options;

#endif
