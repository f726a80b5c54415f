/* What the stubs in stubs.S and the C code behind them agree on. */
#ifndef VMSTUB_STUBS_H
#define VMSTUB_STUBS_H

#define SAVED_REGISTERS_SIZE 256 /* one word for each location below LOCATION_STACK */
#define LOOP_ENTRY_SLOT (-48)    /* where enter_compiled() keeps its last argument, from rbp */

#define THREAD_COUNTDOWN 48 /* where struct thread_head has it */

#ifndef __ASSEMBLER__

#include "vmstub/compiled/code.h"
#include "vmstub/interp/interp.h"

/* The stub returns value through link, which drops the frames below it. */
struct outcome {
	uint64_t value;
	struct link *link;
};

/* An interpreter frame whose loop went on in compiled code. */
struct loop_entry {
	struct frame *frame;
	bool is_handed_back;
};

/* A compiled frame that is stopped at a site. */
struct stop {
	struct code *code;
	const struct site *site;
	struct link *link;
	const uint64_t *registers; /* NULL after a call, which leaves nothing in them */
	const uint64_t *result;    /* of the call at the site, if that has returned */
	struct object *entered; /* the monitor that the site is for, if the thread has entered it */
};

/* Calls code with count words of arguments; the array has room for REGISTER_ARGUMENTS at least. */
uint64_t enter_compiled(struct thread *thread, struct method *method, const void *code,
			const uint64_t *arguments, size_t count, struct loop_entry *loop);

/* The stubs call these. */
struct outcome on_interpreter_entry(struct thread *thread, struct link *link,
				    const uint64_t *arguments, struct method *method);
struct outcome on_helper(struct thread *thread, struct link *link, const uint64_t *registers);
struct outcome on_trap(struct thread *thread, struct link *link, const uint64_t *registers);

/* frames.c */

void begin_exit(struct thread *thread, struct compiled_exit *exit, struct link *link,
		const uint64_t *registers);
void end_exit(struct thread *thread, const struct compiled_exit *exit);

/* Returns false if link does not lead to compiled code. */
bool find_stop(struct link *link, const uint64_t *registers, struct stop *stop);

/*
 * Returns the address of the frame, in any tier, that holds the activation so many calls out from
 * the innermost one with bytecode. It is the same until the frame ends or is deoptimised.
 */
uintptr_t frame_address(const struct thread *thread, uint64_t calls);

/* depth 0 is the innermost. */
const struct site_frame *frame_at_stop(const struct stop *stop, unsigned depth);
struct method *method_of_frame(const struct stop *stop, const struct site_frame *frame);
/* Returns false if the slot is dead. */
bool read_slot(const struct stop *stop, const struct site_frame *frame, unsigned slot,
	       union slot *value);
union slot slot_at_stop(const struct stop *stop, const struct site_frame *frame, unsigned slot);
union slot value_at_stop(const struct stop *stop, unsigned location);

/* deoptimize.c: lets the interpreter finish all that the frame stands for. */
uint64_t deoptimize(struct thread *thread, struct compiled_exit *exit, const struct stop *stop);

/* unwind.c: ends an exit, first carrying a pending exception to the frame that takes it. */
struct outcome leave_runtime(struct thread *thread, struct compiled_exit *exit, uint64_t value);

/* stale.c */

/* Call after making code invalid. */
void compiled_frames_went_stale(void);
bool is_stale(const struct thread *thread, const struct stop *stop);
/* Updates head.stale_frame, before the thread returns through link. */
void find_stale_frame(struct thread *thread, const struct link *link);
void apply_local_writes(const struct thread *thread, const struct stop *stop, unsigned depth,
			union slot *locals);

#endif
#endif
