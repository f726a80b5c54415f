/* Running methods: calls in general, and the interpreter. */
#ifndef VMSTUB_INTERP_H
#define VMSTUB_INTERP_H

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/runtime/thread.h"

/*
 * Interprets the newest version of method or runs its native, whatever method->code is, and locks
 * it if it is synchronized. Throws AbstractMethodError or UnsatisfiedLinkError if it has no body.
 * The caller has initialised a static method's class. arguments are only read.
 */
union slot interpret_method(struct thread *thread, struct method *method,
			    const union slot *arguments);

/* Runs method in whichever tier it is. */
static inline union slot call_method(struct thread *thread, struct method *method,
				     const union slot *arguments)
{
	if (__atomic_load_n(&method->code, __ATOMIC_ACQUIRE) && !thread->head.interprets_only)
		return compiled_call(thread, method, arguments);
	return interpret_method(thread, method, arguments);
}

/*
 * Runs frame, which is thread->head.top, from frame->bci, or from the handler there if an exception
 * is pending. At the end it unlocks frame->locked and pops the frame. Every member of the frame is
 * set, and its stack has room for method->max_stack + 1 slots.
 */
union slot interpret_resume(struct thread *thread, struct frame *frame);

/*
 * From now on, all threads call debug_instruction() before the instructions whose opcodes are
 * marked. Only the table of handlers changes, so the other instructions cost what they always do.
 */
void interpreter_observe(const bool is_observed[OPCODE_COUNT]);

/* Call before any code runs. Fields and elements are then used only behind a trace's barriers. */
void interpreter_add_barriers(void);

#endif
