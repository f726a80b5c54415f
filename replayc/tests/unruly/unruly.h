/* A JIT for replayc's tests, whose code, compiler and plug-in misbehave on request. */
#ifndef UNRULY_H
#define UNRULY_H

#include <jitlog.h>

#define MAX_CODE_SIZE 32

/* What a routine's code does. It is called with a pointer and a function. */
enum action {
	ACTION_RETURN,
	ACTION_LOAD,      /* from the pointer, in a helper that is inlined */
	ACTION_CALL,      /* the function, with the same arguments */
	ACTION_CALL_BARE, /* the same, having ruined the frame pointer */
};

/* What the compiler does on the way. */
enum vice {
	VICE_NONE,
	VICE_GIVE_UP,
	VICE_CRASH,
	VICE_CRASH_ONCE, /* in the recording only */
	VICE_BYPASS,     /* reads the runtime without a macro */
	VICE_FORGET,     /* makes code from an input that it does not record */
	/* These show only in a replay. A routine's name is the path that they use. */
	VICE_LOOP,
	VICE_EAT,
	VICE_RECURSE,
	VICE_OPEN,
	VICE_SOCKET,
	VICE_EXECUTE,
	VICE_FORK,
	VICE_EXIT,
	VICE_ASSERT,
	VICE_JUMP,     /* into the dump's code */
	VICE_SCRIBBLE, /* on the runtime's memory */
	VICE_POISON,   /* its own state, so that later compilations go wrong */
};

struct routine {
	const char *name;
	enum action action;
	enum vice vice;
	int line;
	int confidence;
	uint32_t constant; /* changes once the routine is compiled */
};

struct interpreter_frame {
	const struct interpreter_frame *caller;
	const char *function;
	int line;
};

struct runtime {
	int tid;
	const struct interpreter_frame *top; /* of that thread */
	struct routine *newest;
	uint8_t bias;
	const uint8_t *first_code;
};

struct product {
	uint8_t bytes[MAX_CODE_SIZE];
	size_t size;
	uint8_t *address; /* NULL if the compiler gave up */
};

extern const struct jitlog_compiler unruly_compiler;

void compile_routine(struct jitlog *log, const struct runtime *runtime,
		     const struct routine *routine, bool pads, struct product *product);

/* The runtime provides these. */
uint8_t *allocate_code(void);
unsigned processor_count(void);

/* The runtime and the plug-in each provide this. Returns a number that goes into the code. */
uint8_t misbehave(struct jitlog *log, const struct runtime *runtime, const struct routine *routine);

#endif
