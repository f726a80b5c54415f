/*
 * What the shim records and the plug-in reads. A compilation's subject is its pcre2_code, and its
 * places are those of the machine code and then of the skip table, if it has one.
 */
#ifndef SHIM_PCRE2_INPUTS_H
#define SHIM_PCRE2_INPUTS_H

#include <jitlog.h>

/* The anchor's properties, beside the build id. */
#define PROPERTY_WIDTH "code-unit-bits"
#define PROPERTY_ADDRESS "library-address"

#define LONGEST_NAME (JITLOG_MAX_TEXT - 1)

enum input {
	INPUT_CMOV,
	INPUT_BODY,
	INPUT_START_BITMAP,
	INPUT_TABLES_ADDRESS,
	INPUT_TABLES,    /* empty if they equal the library's own */
	INPUT_RESULT,    /* read last: 0 means that the log has no places */
	INPUT_LONG_TEXT, /* of a pattern that may not fit in its name */
	INPUT_COUNT,
};

extern const struct jitlog_compiler pcre2_compiler;

/* Says why pcre2_jit_compile() made no code. */
const char *failure_text(int error);

#endif
