/* Throwing and catching exceptions, and walking a thread's stack. */
#ifndef VMSTUB_EXCEPTIONS_H
#define VMSTUB_EXCEPTIONS_H

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/runtime/thread.h"

/* Throws a new class_name, such as "java/lang/Error". A NULL format gives no message. */
void throw_new(struct thread *thread, const char *class_name, const char *format, ...)
	__attribute__((format(printf, 3, 4), cold));

/* Replaces the pending exception by a class_name, made by its constructor that takes a cause. */
void throw_wrapped(struct thread *thread, const char *class_name);

/* The exceptions of instructions, with the messages that java gives them. */
void throw_null_pointer(struct thread *thread);
void throw_division_by_zero(struct thread *thread);
void throw_array_index(struct thread *thread, int32_t index, int32_t length);
void throw_array_store(struct thread *thread, const struct class *value);
void throw_class_cast(struct thread *thread, const struct class *from, const struct class *to);
void throw_stack_overflow(struct thread *thread);
void throw_out_of_memory(struct thread *thread);

/* Makes the error that throw_out_of_memory throws when there is no room for a new one. */
bool exceptions_start(struct thread *thread);

/* Returns the pending exception, which then no longer is. */
struct object *take_exception(struct thread *thread);

/* Tells whether the pending exception is an instance of the named class of java.base. */
bool pending_exception_is(struct thread *thread, const char *class_name);

/*
 * Returns the bci of the handler for the pending exception at bci of method, or -1. The exception
 * stays pending. If a catch type cannot be resolved, that error takes the exception's place.
 */
int32_t find_handler(struct thread *thread, struct method *method, uint32_t bci);

/* Visits the thread's activations, innermost first, in whichever tier they run. */
void walk_stack(const struct thread *thread, frame_visitor *visit, void *context);

/* Returns the source line of bci, -2 for a native method, or -1 if it is unknown. */
int32_t line_number(const struct method *method, uint32_t bci);

#endif
