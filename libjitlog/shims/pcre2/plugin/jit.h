/* Runs the real JIT so that all that it makes lands where the original's did. */
#ifndef SHIM_PCRE2_JIT_H
#define SHIM_PCRE2_JIT_H

#include <jitlog_plugin.h>

#include "libjitlog/shims/pcre2/internals.h"

/* A compilation's inputs. Addresses are those of the dumped process. */
struct job {
	enum mode mode;
	bool cmov;
	bool is_placed;        /* the original got as far as making code */
	uint64_t code_address; /* of the pcre2_code */
	struct code header;    /* the start of the body, without the members before it */
	const uint8_t *body;
	size_t body_size;
	const uint8_t *start_bitmap; /* or NULL */
	const uint8_t *tables;       /* or NULL if they equal the library's own */
	uint64_t tables_address;     /* or 0 if they are the library's own */
};

/* Gets the result while it exists. */
typedef void result_function(struct jitlog *log, const struct job *job, const struct code *code);

/* The plug-in's prepare(). */
bool load_jit(const struct jitlog_setup *setup);

/* Returns the address of the library's own character tables. */
const uint8_t *own_tables(void);

/* Compiles. Without a result, it has given up or refused. */
void run_jit(struct jitlog *log, const struct job *job, result_function *take_result);

#endif
