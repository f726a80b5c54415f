/*
 * What the handlers of the instructions share.
 *
 * Each instruction is a function that ends by jumping to the next one's, so the interpreter's state
 * stays in the six argument registers. That takes a compiler that turns tail calls into jumps:
 * these files are always optimised, and no handler lets the address of a local variable escape.
 * A slow path is a handler of its own, so that the fast one saves no registers.
 */
#ifndef VMSTUB_HANDLER_H
#define VMSTUB_HANDLER_H

#include "vmstub/classfile/opcodes.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/exceptions.h"

#define MAYBE_UNUSED __attribute__((unused))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* sp is the first free slot of the operand stack. The result is that of the whole method. */
#define HANDLER(name)                                                                              \
	union slot name(struct thread *thread MAYBE_UNUSED, struct frame *frame MAYBE_UNUSED,      \
			const uint8_t *pc MAYBE_UNUSED, union slot *sp MAYBE_UNUSED,               \
			union slot *locals MAYBE_UNUSED, struct constant *constants MAYBE_UNUSED)
#define INSTRUCTION(name) HANDLER(op_##name)
#define SLOW_PATH(name) static __attribute__((noinline)) HANDLER(name)

typedef HANDLER(handler);

#pragma GCC visibility push(hidden)
#define DECLARE_INSTRUCTION(NAME, name, length) handler op_##name;
OPCODES(DECLARE_INSTRUCTION)
#undef DECLARE_INSTRUCTION

/* interpreter_observe() changes it while other threads use it. */
extern handler *handlers[OPCODE_COUNT];
extern handler *const plain_handlers[OPCODE_COUNT];

/* barriers.c: returns what must run before the plain handler in a parallel trace, or NULL. */
handler *barrier_for(uint8_t opcode);

/* Resolves and checks the field of the instruction at pc, and initialises its class. */
struct field *prepare_field(struct thread *thread, struct class *class, const uint8_t *pc);

/* Goes on at the handler of the pending exception, or leaves the method. The place is saved. */
handler unwind;

/* Throws NullPointerException at pc. */
handler null_pointer;
#pragma GCC visibility pop

/* A handler returns one of these. */
#define GO(handler) (handler)(thread, frame, pc, sp, locals, constants)
#define NEXT(length, pushed) (sp += (pushed), pc += (length), GO(handlers[*pc]))
#define NEXT_UNLESS_FAILED(length, pushed) (failed(thread) ? GO(unwind) : NEXT(length, pushed))

/* Comes before anything that may run Java code, block or throw. */
static inline void save_place(struct frame *frame, const uint8_t *pc, const union slot *sp)
{
	frame->bci = pc - frame->method->bytecode;
	frame->stack_size = sp - frame->stack;
}

/* Slots are written whole: a wide load after a narrow store would stall. */
static inline union slot int_slot(uint32_t value)
{
	return (union slot){ .bits = value };
}

static inline union slot long_slot(uint64_t value)
{
	return (union slot){ .bits = value };
}

static inline union slot float_slot(float value)
{
	return int_slot((union slot){ .f = value }.i);
}

static inline union slot double_slot(double value)
{
	return (union slot){ .d = value };
}

static inline void vote_at(const struct frame *frame, const uint8_t *pc, uint64_t value)
{
	const struct method *method = frame->method;
	struct profile *profile = method->profile;

	if (profile)
		profile_vote(profile, pc - method->bytecode, value);
}

#endif
