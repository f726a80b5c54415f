/* Compiled code as the runtime sees it: the cache that holds it, its frames, and patching it. */
#ifndef VMSTUB_CODE_H
#define VMSTUB_CODE_H

#include "vmstub/jit/jit.h"

struct code {
	uint8_t *start;
	struct method *method;
	struct site_table sites;
	uint32_t size;
	uint32_t forward_offset;
	int32_t entry_bci;
	uint8_t level;

	/* These belong to the adaptive system. */
	bool is_retired;
	bool is_invalid; /* its frames must leave it too */
	uint32_t late_samples;
	uint32_t slow_paths;
	struct code *next_loop_entry;
	struct code_life *life;

	/* In a traced run: which compilation made it, and why it is to be retired, if it is. */
	uint32_t number;
	const char *doom;
	struct code *next_doomed;
};

/* Returns false, with errno set, if there is no room for the cache. */
bool code_cache_start(void);

/* Copies a compiler's result to its place, and makes it known to code_at(). One thread calls it. */
struct code *code_cache_add(struct method *method, int level, const struct jit_result *result);

/* The same thread calls these two, in this order. After the first, code_at() does not find it. */
void code_cache_hide(const struct code *code);
void code_cache_free(struct code *code);

/* Returns the code that holds address, or NULL. Takes no lock. */
struct code *code_at(const void *address);

/* Returns the site of a return address in code. */
const struct site *site_at(const struct code *code, const void *return_address);

/* Turns the nop at a patch site into a jump, while other threads may be running it. */
void code_patch(const struct code *code, uint32_t offset, uint32_t target_offset);

/* When it returns, no thread will run an instruction that has been patched away. */
void code_publish_patches(void);

struct thread;

/* Runs the code at start from a loop of frame. Results are as adaptive_loop_is_warm()'s. */
bool compiled_enter_loop(struct thread *thread, struct frame *frame, const void *start,
			 union slot *result);

/* Whether compiled code has the thread's countdown in r14. The stubs then keep the two alike. */
extern bool code_counts_ticks;

/* What method->entry is while there is no code, and the stubs that threads point to. */
void interpreter_entry(void);
void helper_stub(void);
void trap_stub(void);

#endif
