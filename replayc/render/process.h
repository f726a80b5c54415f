/* Describes the dumped process, its signal, and the binaries that are missing. */
#ifndef REPLAYC_PROCESS_H
#define REPLAYC_PROCESS_H

#include "replayc/dump/dump.h"

/* Returns such as "SIGSEGV (address not mapped) at address 0x10". The caller frees it. */
char *signal_text(const struct core_signal *signal);

/* Adds signal, and signal_name and fault_address if there are any. */
void signal_in_json(const struct core_signal *signal, json_t *object);

void print_process(const struct dump *dump);

/* Returns why a module's file is not used, which the caller frees, or NULL if it is. */
char *binary_problem(struct dump *dump, const struct core_module *module);

#endif
