/* The optimising compiler, as the adaptive system and the replay plug-in call it. */
#ifndef VMSTUB_JIT_H
#define VMSTUB_JIT_H

#include "jitlog.h"
#include "vmstub/jit/abi.h"
#include "vmstub/jit/options.h"
#include "vmstub/runtime/layout.h"

enum {
	TOP_LEVEL = 2,
	HOT_CALL_INLINE_SIZE = 600, /* the longest callee of a call that the call graph finds hot */
	FIRST_ARRAY_TYPE = 4,
	PRIMITIVE_TYPES = 8
};

/* OpenJ9's modes: full speed debug, and mimicking the interpreter's frame shape. */
enum debug_mode {
	DEBUG_NONE,
	DEBUG_FULL_SPEED,
	DEBUG_MIMIC
};

/* The reasons to leave a method interpreted. */
#define BAILOUTS(X)                                                                                \
	X(NONE, "none", "it compiled")                                                             \
	X(EXCLUDED, "excluded", "an option excludes it")                                           \
	X(BREAKPOINT, "breakpoint", "it has a breakpoint")                                         \
	X(REDEFINED, "redefined", "it has been redefined")                                         \
	X(SUBROUTINE, "subroutine", "it uses jsr or ret")                                          \
	X(DYNAMIC_CONSTANT, "dynamic-constant", "it loads a dynamically computed constant")        \
	X(MALFORMED, "malformed", "its bytecode would not pass verification")                      \
	X(LOOP_ENTRY, "loop-entry", "a loop is entered only from its middle")                      \
	X(TOO_LARGE, "too-large", "its graph is too large to compile in reasonable time")          \
	X(LARGE_FRAME, "large-frame", "its frame could reach past the stack's reserve")            \
	X(NO_MEMORY, "no-memory", "the compiler ran out of memory")                                \
	X(CACHE_FULL, "cache-full", "the code cache is full")

enum bailout {
#define X(id, name, message) BAILOUT_##id,
	BAILOUTS(X)
#undef X
	BAILOUT_COUNT
};

const char *bailout_name(enum bailout bailout);
const char *bailout_message(enum bailout bailout);

/* What code does for the trace of a whole run. */
enum tracing_flag {
	TRACING_TICKS = 1,    /* counts its yield points, in r14 */
	TRACING_BARRIERS = 2, /* asks for each object before it uses it */
	TRACING_ANALYSIS = 4, /* but not where that is needless */
	/* It can stop at each yield point and access, as it must if other code was recorded. */
	TRACING_STOPS_ANYWHERE = 8,
};

/* Traced code counts its inlined calls late, but by no more than this. */
enum {
	MOST_OWED_TICKS = 16
};

/* All of a runtime that no method leads to. Fixed from before the first compilation. */
struct jit_environment {
	const struct jit_rule *rules;
	size_t rule_count;
	const struct class *primitive_arrays[PRIMITIVE_TYPES]; /* by newarray's operand */
	struct thread_head **threads;                          /* for backtraces from a dump */
	struct class_list **classes;                           /* for replayc print */
	uint32_t tracing;                                      /* enum tracing_flag */
};

struct jit_request {
	const struct jit_environment *environment;
	const struct method *method;
	int level;
	/* Applied after the environment's rules. These are in the caller's own memory. */
	const struct jit_rule *overrides;
	size_t override_count;
	uint64_t number; /* in a replay: the compilation's id */
};

/* The code is right while calls of method have only this target. If not, guard jumps to trap. */
struct assumption {
	const struct method *method, *target;
	uint32_t guard_offset, trap_offset;
};

struct inlining {
	const struct method *callee;
	const struct class *receiver; /* if a virtual call was inlined for one class */
	uint32_t caller;              /* the inlining that holds the call, from 1; 0 for the root */
	uint32_t bci;
};

/* A number for a path of inlined calls, from the root to a call. */
enum {
	ROOT_CONTEXT = 0
};

static inline uint32_t context_of_call(uint32_t context, uint32_t bci)
{
	return ((context ^ context >> 15) + bci + 1) * 0x9e3779b1U;
}

/* Valid until jit_release(). */
struct jit_result {
	enum bailout bailout;
	uint64_t address; /* where the caller must copy the code to */
	const uint8_t *code;
	uint32_t size;
	uint32_t forward_offset; /* jump from the entry to here to retire the code */
	int32_t entry_bci;       /* of the loop that the code starts at, or METHOD_ENTRY */
	uint8_t summary;
	struct site_table sites;
	const struct assumption *assumptions;
	uint32_t assumption_count;
	const uint64_t *callees; /* the addresses that it calls directly */
	uint32_t callee_count;
	const struct inlining *inlinings;
	uint32_t inlining_count;
	struct chunk *memory;
};

/* Compiles a method, reading the runtime through log alone. Returns false on a bailout. */
bool jit_compile(struct jitlog *log, const struct jit_request *request, struct jit_result *result);
void jit_release(struct jit_result *result);

/* Sets method->intrinsic in a class of java.base that is being loaded. */
void jit_mark_intrinsics(struct class *class);

extern const char *const jit_pass_names[];

#endif
