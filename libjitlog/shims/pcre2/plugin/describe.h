/* Tells the user of replay what was compiled. */
#ifndef SHIM_PCRE2_DESCRIBE_H
#define SHIM_PCRE2_DESCRIBE_H

#include "libjitlog/shims/pcre2/plugin/jit.h"

/* Prints the pattern, its options and the CPU's features. */
void describe_job(struct jitlog *log, const struct job *job, const char *text);

/* Names the tables that the code mentions. */
void name_addresses(struct jitlog *log, const struct job *job, const struct code *code);

#endif
