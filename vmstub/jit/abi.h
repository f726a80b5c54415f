/*
 * What compiled code and the runtime agree on: calls, helpers and the description of frames.
 *
 * Arguments go in rdi, rsi, rdx, rcx, r8 and r9, then on the stack, one word each whatever their
 * type, with the upper half of an int clear. The callee's struct method is in rax, unless the call
 * is direct, and the result comes back in rax. A call preserves only rbp, the frame pointer, and
 * r15, the thread. Code for a loop entry takes the interpreter's locals as its one argument.
 */
#ifndef VMSTUB_ABI_H
#define VMSTUB_ABI_H

#include <stdint.h>

enum {
	METHOD_ENTRY = -1,
	REGISTER_ARGUMENTS = 6,
	PATCH_SIZE = 5, /* a jump, which never crosses a multiple of CODE_ALIGNMENT */
	CODE_ALIGNMENT = 16,
	FRAME_LIMIT = 16 * 1024,
	/* At a helper or trap, the stub keeps each location's word from here on, below rsp. */
	SAVED_REGISTERS_DEPTH = 272,
};

/*
 * Calls through thread->helper_stub: the number in eax, the first argument in r11, the others in
 * thread->helper_arguments. The result is in rax, and all registers but rax and r11 are preserved.
 */
#define HELPERS(X)                                                                                 \
	X(YIELD, "yield")                                                                          \
	X(THROW, "throw")                       /* exception */                                    \
	X(NEW, "new")                           /* class */                                        \
	X(NEW_ARRAY, "new-array")               /* array class, length */                          \
	X(NEW_MULTIARRAY, "new-multiarray")     /* takes its operands from the site */             \
	X(INITIALIZE, "initialize")             /* class */                                        \
	X(RESOLVE, "resolve")                   /* object or NULL; see resolve_at_site() */        \
	X(INTERFACE_TARGET, "interface-target") /* class, interface method */                      \
	X(LOCK, "lock")                         /* object */                                       \
	X(UNLOCK, "unlock")                     /* object */                                       \
	X(BARRIER, "barrier")                   /* object, enum access */                          \
	X(RETURNED, "returned")     /* the result of a call, in a frame that may be stale */       \
	X(IS_SUBTYPE, "is-subtype") /* class, class; has no site */                                \
	X(TICK, "tick")             /* has no site */                                              \
	X(FLOAT_REMAINDER, "float-remainder")   /* has no site */                                  \
	X(DOUBLE_REMAINDER, "double-remainder") /* has no site */

enum helper {
#define X(id, name) HELPER_##id,
	HELPERS(X)
#undef X
	HELPER_COUNT
};

/*
 * Why a check exists. One that fails hands its frame to the interpreter, which repeats the
 * bytecode. For all but TRAP_NONE the code is then retired, and method->traps remembers why.
 */
enum trap {
	TRAP_NONE = 0, /* the bytecode will throw */
	TRAP_HOISTED = 1,
	TRAP_RECEIVER = 2,
	TRAP_VALUE = 4,
	TRAP_HIERARCHY = 8,
	TRAP_CATCH = 16, /* not a check: a handler has run, so handlers are worth compiling */
	TRAP_COLD_PATH = 32,
};

/* What a barrier of a parallel trace is for. */
enum access {
	ACCESS_WRITES = 1,
	ACCESS_IS_EARLY = 2,   /* it was moved out of a loop */
	ACCESS_TAKES_NULL = 4, /* for the memory outside the heap */
};

enum summary {
	SUMMARY_WRITES_NOTHING = 1,
	SUMMARY_NEVER_NULL = 2,
};

/* Where a value is. Stack slot N is at rbp - 8 * (N + 1). */
enum {
	LOCATION_XMM = 16,
	LOCATION_STACK = 32,
	LOCATION_CONSTANT = 0x8000, /* plus an index into the site table's constants */
};

/* Slots are numbered locals first, then the operand stack. */
enum {
	SLOT_LOCKED = 0xffff
};

struct site_value {
	uint16_t slot, location;
};

/* One interpreter frame. Dead slots have no value. */
struct site_frame {
	uint32_t first_value;
	uint16_t value_count, stack_size;
	uint16_t method; /* an index into the site table's constants */
	uint16_t bci;
};

enum site_flag {
	SITE_CATCHES = 1, /* the code after the call looks for a pending exception itself */
	SITE_ENTRY = 2,   /* the method has not begun, so its handlers do not apply */
};

/* A return address in compiled code, and the frames that it stands for, innermost first. */
struct site {
	uint32_t offset;
	uint32_t first_frame;
	uint8_t frame_count, flags, trap;
};

struct site_table {
	struct site *sites; /* by rising offset */
	struct site_frame *frames;
	struct site_value *values;
	uint64_t *constants;
	uint32_t site_count, frame_count, value_count, constant_count;
};

#endif
