/* The example's runtime: named variables and functions, and memory for their code. */
#ifndef EXAMPLE_RUNTIME_H
#define EXAMPLE_RUNTIME_H

#include <sys/queue.h>

#include "jitlog.h"

enum symbol_type {
	VARIABLE,
	FORMULA,
	NATIVE
};
enum architecture {
	X86_64,
	AARCH64
};

struct symbol {
	/* Fixed data, which replay finds in the dump. */
	const char *name;
	const char *source; /* of a formula */
	enum symbol_type type;
	/* Variable data, which the log must keep. Once it is frozen, a value is fixed. */
	bool is_frozen;
	int64_t value;
	uint64_t code;
	/* The compiler never reads the rest. */
	size_t code_size;
	uint64_t ticket, born;
	TAILQ_ENTRY(symbol) link;
	char texts[];
};

/* The compiler calls these, always through a macro. The plug-in is linked without them. */
enum architecture runtime_architecture(void);
const struct symbol *runtime_resolve(const struct symbol *formula, size_t offset);
uint64_t runtime_code(const struct symbol *function);
uint64_t runtime_reserve(size_t size);

/* The rest is for the host. What cannot be done for lack of memory ends the process. */

enum code_memory {
	CODE_PLAIN,
	CODE_MAPPED_TWICE, /* written through one view, and run through another */
	CODE_NOT_DUMPED,
};

/* Starts the runtime. The filter drops the logs of compilations at level 0. */
void runtime_start(enum code_memory memory, bool filter);

/* Opens an anchor, in which compilations are recorded from now on. */
void runtime_open_anchor(bool filter);
struct jitlog_anchor *runtime_anchor(void);

struct symbol *define_variable(const char *name, int64_t value);
struct symbol *define_formula(const char *name, const char *source);
struct symbol *define_native(const char *name, int64_t (*function)(int64_t));
void freeze(struct symbol *variable);

/* Returns NULL, or why the compiler gave up. The formula's old code then jumps to the new. */
const char *install(struct symbol *formula, int level);

int64_t run(const struct symbol *function, int64_t x);
void write_code(uint64_t address, const void *bytes, size_t size);
void free_code(struct symbol *formula);

/* Frees a symbol and its code. */
void unload(struct symbol *symbol);

#endif
