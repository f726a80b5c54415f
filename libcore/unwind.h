/* The ways to step from a frame to its caller. */
#ifndef LIBCORE_UNWIND_H
#define LIBCORE_UNWIND_H

#include "libcore/module.h"

#define AARCH64_LINK_REGISTER 30

/* A frame, as far as stepping needs it. */
struct position {
	struct core_registers registers;
	bool interrupted;
	bool sp_is_rough; /* it is only a lower bound, as after a frame-pointer step on AArch64 */
};

enum outcome {
	STEPPED,
	OUTERMOST,       /* the tables say that there is no caller */
	RETURNS_TO_ZERO, /* as coroutines end, but also as a wrong guess does */
	NO_TABLES,
	STEP_FAILED,
};

static inline uint64_t lookup_pc(const struct position *position)
{
	return position->registers.pc - !position->interrupted;
}

static inline bool is_known(const struct core_registers *registers, unsigned number)
{
	return number < CORE_REGISTERS && (registers->known >> number & 1);
}

/* unwind.c */

void set_register(const struct core *core, struct core_registers *registers, unsigned number,
		  uint64_t value);

/* Removes the signature of pointer authentication from a return address. */
uint64_t plain_address(const struct core *core, uint64_t address);
enum outcome step_by_tables(struct core *core, const struct position *from, struct position *to);

/* libunwind.c: x86-64 modules that have an index of their tables. */

enum outcome step_by_libunwind(struct core *core, struct module *module,
			       const struct position *from, struct position *to);
void free_libunwind(struct libunwind *libunwind);

/* rules.c: all other tables. */

enum outcome step_by_rules(struct core *core, struct module *module, const struct position *from,
			   struct position *to);

/* sigframe.c */

/* Returns whether position is where a signal handler returns to. */
bool is_trampoline(struct core *core, const struct position *position);
bool step_out_of_signal(struct core *core, const struct position *from, struct position *to,
			struct core_signal *signal);

/* code.c */

/* Returns whether the process may have been able to execute address. */
bool is_code(struct core *core, uint64_t address);

enum call {
	NO_CALL,
	UNSEEN_CALL, /* the code is not to be had */
	DIRECT_CALL,
	INDIRECT_CALL,
};

/* Tells what call ends at a return address, and where a direct one went. */
enum call call_before(struct core *core, uint64_t address, uint64_t *target);

/* Returns whether position is that of a thread that has only just left the clone system call. */
bool is_newborn_thread(struct core *core, const struct position *position);

enum frame_state {
	FRAME_UNCLEAR,
	FRAME_NONE,        /* not yet made, or already gone */
	FRAME_PUSHED,      /* the caller's frame pointer is saved, but still in its register */
	FRAME_LIKELY_NONE, /* a prologue lies close ahead */
	FRAME_LIKELY_MADE, /* one lies close behind */
};

/* Looks at the code around pc, in a function that may keep a frame pointer. */
enum frame_state frame_state_at(struct core *core, uint64_t pc);

/* guess.c */

bool step_by_given_rule(struct core *core, const struct core_frame_rule *rule,
			const struct position *from, struct position *to);

/* Steps as told, if that works. guessed is set if it was not told, or that failed. */
bool step_without_tables(struct core *core, enum core_step told, const struct position *from,
			 struct position *to, bool *guessed);

#endif
