/* The compiler's options, and the rules that set them for some methods or for all. */
#ifndef VMSTUB_JIT_OPTIONS_H
#define VMSTUB_JIT_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each option's name and default. The switches come first, and most are the name of a pass. */
#define OPTIONS(X)                                                                                 \
	X(INLINE, "inline", 1)                                                                     \
	X(DEVIRTUALIZE, "devirtualize", 1)                                                         \
	X(PATCHED_GUARDS, "patched-guards", 1)                                                     \
	X(INTRINSICS, "intrinsics", 1)                                                             \
	X(SPECIALIZE, "value-profiles", 1)                                                         \
	X(SPECULATE, "cold-paths", 1)                                                              \
	X(FOLD, "fold", 1)                                                                         \
	X(VALUE_NUMBERING, "value-numbering", 1)                                                   \
	X(NULL_CHECKS, "null-checks", 1)                                                           \
	X(CONDITIONS, "conditions", 1)                                                             \
	X(LICM, "licm", 1)                                                                         \
	X(RANGE_CHECKS, "range-checks", 1)                                                         \
	X(DEAD_CODE, "dead-code", 1)                                                               \
	X(BLOCK_LAYOUT, "block-layout", 1)                                                         \
	X(DIRECT_CALLS, "direct-calls", 1)                                                         \
	X(SUMMARIES, "summaries", 1)                                                               \
	X(COMPILE, "compile", 1)                                                                   \
	X(VERIFY, "verify", 0)                                                                     \
	X(INLINE_SIZE, "inline-size", 35)                                                          \
	X(HOT_INLINE_SIZE, "hot-inline-size", 250)                                                 \
	X(INLINE_DEPTH, "inline-depth", 8)                                                         \
	X(INLINE_BUDGET, "inline-budget", 2000)                                                    \
	X(FAULT, "fault", FAULT_NONE)

enum option {
#define X(id, name, value) OPTION_##id,
	OPTIONS(X)
#undef X
	OPTION_COUNT,
	OPTION_FIRST_NUMBER = OPTION_INLINE_SIZE,
};

/* Bugs that can be turned on, to try the tools on. */
#define FAULTS(X)                                                                                  \
	X(NONE, "none", "no bug")                                                                  \
	X(NULL_CHECK, "null-check",                                                                \
	  "drops the null check of a loop variable that is not null on the first turn")            \
	X(RANGE_CHECK, "range-check",                                                              \
	  "drops the range check of an index that may equal the length")                           \
	X(INLINE_CRASH, "inline-crash", "crashes the compiler two inlined calls deep")             \
	X(DIVISOR_CRASH, "divisor-crash",                                                          \
	  "crashes the compiler if the profile's divisor is a power of two")                       \
	X(RARE_VALUE, "rare-value",                                                                \
	  "reuses a value from a path that the profile says is rarely taken")                      \
	X(LOOP_INDEX, "loop-index",                                                                \
	  "moves an array load out of its loop although its index changes")                        \
	X(GUARD_STATE, "guard-state", "drops values that only a class hierarchy guard still needs")

enum fault {
#define X(id, name, description) FAULT_##id,
	FAULTS(X)
#undef X
	FAULT_COUNT
};

struct jit_rule {
	const char *pattern; /* for class/Name.method(descriptor), with * and ?; NULL for all */
	uint32_t option;
	int32_t value;
};

/* Fills in rule's option and value. On failure, message says what is allowed. */
bool jit_parse_rule(const char *name, const char *value, struct jit_rule *rule, char *message,
		    size_t message_size);

const char *option_name(enum option option);
const char *fault_name(enum fault fault);
const char *fault_description(enum fault fault);

#endif
