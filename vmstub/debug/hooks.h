/*
 * What the rest of the VM tells the debugger's agent. A hook that takes a thread is called by that
 * thread, with no lock of the runtime's held. It may suspend the thread, and run Java code on it.
 */
#ifndef VMSTUB_DEBUG_HOOKS_H
#define VMSTUB_DEBUG_HOOKS_H

#include "vmstub/runtime/layout.h"

/* Whether -agentlib:jdwp was given. The hooks do nothing without it. */
extern bool debug_is_enabled;

/* Takes what follows "-agentlib:jdwp=". Returns NULL, or what is wrong with it. */
const char *debug_take_options(const char *text);

/*
 * From now on, commands that would change the program, or run or allocate in it, are refused. Call
 * it before debug_start(). It needs no lock, and does no harm if no debugger comes.
 */
void debug_refuse_changes(void);

/* Call on the main thread when java.base is ready. Returns when the program may start. */
void debug_start(struct thread *thread);
void debug_vm_exits(void);

void debug_thread_started(struct thread *thread);
void debug_thread_ends(struct thread *thread);

/* Call before any code of class can run. */
void debug_class_prepared(struct thread *thread, struct class *class);

/* Call in a pause, if thread->is_held is set. */
void debug_await_resumption(struct thread *thread);

/*
 * Call these with the exception pending and the frames walkable: the first for an athrow, and the
 * second whenever an exception reaches Java code. It is reported once, however far it travels.
 */
void debug_code_threw(struct thread *thread);
void debug_exception_arrived(struct thread *thread);

/* Call when an exception leaves an interpreted frame. */
void debug_frame_unwound(struct thread *thread, const struct frame *frame);

/* Call before each instruction that interpreter_observe() asked for. It may throw. */
void debug_instruction(struct thread *thread, struct frame *frame);

/* Call around a native method, with its frame on top, while the thread only interprets. */
void debug_native_entered(struct thread *thread);
void debug_native_returns(struct thread *thread, union slot result);

#endif
