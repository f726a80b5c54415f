/* Unwinds threads through compiled code, and finds where the process first faulted. */
#ifndef REPLAYC_STACK_H
#define REPLAYC_STACK_H

#include "replayc/dump/dump.h"

#define MAX_FRAMES (UINT32_C(1) << 20)

/* A machine frame. It is small, as an overflowed stack has many. */
struct frame {
	uint64_t pc, sp;
	const struct code_range *code;    /* NULL unless the JIT made it */
	struct core_registers *registers; /* of such a frame, if locals are wanted; or NULL */
	bool interrupted;                 /* pc is where it stopped, and no return address */
	bool guessed, trampoline;
	uint8_t signal; /* that interrupted it, or 0 */
};

struct stack {
	struct frame *frames; /* innermost first */
	size_t count;
	char *lost;                /* why it ends early, or NULL */
	size_t first_fault;        /* the frame that faulted; those before it are a handler's */
	struct core_signal signal; /* of that frame */
};

struct stack unwind_thread(struct dump *dump, const struct core_thread *thread);
void free_stack(struct stack *stack);

/* Returns an address inside the instruction at which a frame stands. */
static inline uint64_t frame_site(const struct frame *frame)
{
	return frame->pc - !(frame->interrupted || frame->trampoline);
}

/* What the thread that took the signal was doing when it first faulted. */
struct fault {
	const struct core_thread *thread; /* NULL if the dump has none; then all is zero */
	struct core_signal signal;
	bool handled; /* a handler was running for it when the process ended */
	uint64_t pc;
	const struct compilation *in_progress;
	const struct compilation *running; /* the innermost frame of compiled code */
	uint64_t offset;                   /* of that frame's instruction in its code */
	size_t depth;                      /* the number of frames between it and the fault */
};

struct fault find_fault(struct dump *dump);

#endif
