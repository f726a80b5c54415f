/* What the runtime and the interpreter tell the adaptive system, which owns all compiled code. */
#ifndef VMSTUB_ADAPTIVE_H
#define VMSTUB_ADAPTIVE_H

#include <stdio.h>

#include "vmstub/adaptive/profile.h"
#include "vmstub/runtime/layout.h"

struct thread;

/*
 * Takes one of the compiler's options from the front of arguments, which ends with NULL. Returns
 * the number of words used, 0 if it is not the compiler's, or -1 after printing what is wrong.
 */
int adaptive_parse_option(char **arguments);
void adaptive_print_options(FILE *out);

/* Call after the options and before the first class. threads is the list of live threads. */
bool adaptive_start(struct thread_head **threads);

/* Call when java.base is ready. Returns true if an option took the place of the main class. */
bool adaptive_wants_no_main(void);
bool adaptive_run_instead_of_main(struct thread *thread);

/* Call on every way out of the process. Stops the compiler, and writes statistics. */
void adaptive_finish(void);

/* Call for each new thread, before it runs Java code. */
void adaptive_thread_started(struct thread_head *thread);

/*
 * Call for each class, arrays and generated ones too, when its methods and vtable are complete and
 * before any other thread can see it. It runs no Java code, and takes only its own locks.
 */
void adaptive_class_loaded(struct class *class);

/* Call when the initialisers of a class have run. */
void adaptive_class_initialized(void);

/*
 * Call these for each collection: before the world stops, for each thread's stack while it is
 * stopped, and after it goes on. keep is called for the loaders that running code mentions.
 */
void adaptive_collection_begins(void);
void adaptive_scan_stack(const uintptr_t *from, const uintptr_t *to, void (*keep)(struct loader *));
void adaptive_collection_ended(void);

/*
 * Nothing reaches these loaders any more, which are all that one collection found. Each must stay
 * intact until it is given to loader_release().
 */
void adaptive_loaders_died(struct loader *const *loaders, size_t count);

/* Call at each yield point that was asked to yield. */
void adaptive_yielded(struct thread *thread);

/* The interpreter lowers method->countdown at entries and back edges, and calls these below 0. */
void adaptive_method_is_warm(struct thread *thread, struct method *method);

/*
 * frame->bci is the loop's header and frame->stack_size is current. Returns true if compiled code
 * ran the rest of the activation: the interpreter then leaves the frame with *result or the pending
 * exception, and looks for no handler. Otherwise it reloads bci and stack_size, and goes on, with
 * the pending exception if there is one. Either way frame->locked says what is still to unlock.
 */
bool adaptive_loop_is_warm(struct thread *thread, struct frame *frame, union slot *result);

/* Call when a handler of method catches an exception. */
void adaptive_exception_caught(struct method *method);

/*
 * In a recording, code changes only when a thread that runs alone does the deferred work, which
 * returns whether there was any. An exact replay repeats it.
 */
bool adaptive_take_deferred_work(void);
bool adaptive_do_deferred_work(struct thread *thread);
void adaptive_repeat_compilation(struct method *method, int level, int32_t entry_bci);
void adaptive_repeat_retirement(uint64_t compilation);

/* Call while no other thread runs, if the program may write a final field. */
void adaptive_field_may_change(struct field *field);

/* What an exact replay must have in common with its recording. The last is false if it cannot. */
const char *adaptive_compiler_build(void);
unsigned adaptive_cpu_features(void);
bool adaptive_use_cpu_features(uint64_t features);

/* Tells whether address lies in compiled code. A signal handler may call it. */
bool adaptive_is_code(const void *address);

/* Runs body on a thread that neither the collector nor asynchronous signals know. */
bool start_service(const char *name, void *(*body)(void *));

/* Runs method->code, which was not NULL. It locks a synchronized method itself. */
union slot compiled_call(struct thread *thread, struct method *method, const union slot *arguments);

/* Returns false to end a walk. */
typedef bool frame_visitor(struct method *method, uint32_t bci, void *context);

/* Visits the methods that a FRAME_COMPILED stands for, innermost first. False if visit ended it. */
bool compiled_walk(const struct frame *frame, frame_visitor *visit, void *context);

#endif
