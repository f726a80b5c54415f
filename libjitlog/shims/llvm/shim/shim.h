/* The parts of the shim, as they see each other. */
#ifndef SHIMS_LLVM_SHIM_H
#define SHIMS_LLVM_SHIM_H

#include "libjitlog/shims/llvm/bridge/bridge.h"
#include "libjitlog/shims/llvm/object.h"

/* session.c: what the whole process shares. */

struct session {
	struct jitlog_anchor *anchor;
	const struct record_bridge *bridge;
	const char *const *query; /* PostgreSQL's debug_query_string, or NULL in another host */
};

/* Returns LLVM 14's function, and keeps it in *cache. */
void *real_function(const char *name, void **cache);

/*
 * Call it when the host makes a JIT with this function. Returns whether that JIT can be recorded.
 * If not, an anchor says why.
 */
bool start_session(const void *create_jit);

/* Returns NULL until start_session() has succeeded. */
const struct session *session(void);

/* Guards the lists of the other parts. Call nothing of LLVM with it: that may never return. */
void lock_session(void);
void unlock_session(void);

/* recipes.c: what the host has put into its pass managers and their builders, by their address. */

struct recipe {
	LLVMModuleRef module; /* of a function pass manager */
	unsigned level;       /* the highest of its builders */
	char words[MAX_RECIPE];
};

void note_manager(const void *manager, LLVMModuleRef module);
void note_single_pass(const void *manager, const char *word);
void note_builder(const void *builder);
void note_level(const void *builder, unsigned level);
void note_inliner(const void *builder, unsigned threshold);
void note_population(const void *builder, const void *manager);
void forget_notes(const void *manager_or_builder);

/* Fails for a manager that is older than the session. */
bool find_recipe(const void *manager, struct recipe *recipe);

/* modules.c: the life of each module's log. */

struct jit {
	struct jit *next;
	LLVMOrcLLJITRef handle;
	void *subscription;
	char *target[TARGET_INPUTS];
};

void passes_begin(LLVMModuleRef module, const struct recipe *recipe);
void module_disposed(LLVMModuleRef module);

/* Call it before the JIT takes the module. Returns what module_refused() needs. */
uint64_t module_added(const struct jit *jit, LLVMOrcResourceTrackerRef tracker,
		      LLVMOrcThreadSafeModuleRef shared);
void module_refused(uint64_t number);

/* The first returns what the second needs. */
uint64_t lookup_begins(LLVMOrcLLJITRef jit, const char *name);
void lookup_ends(uint64_t number, bool failed);

void tracker_removed(LLVMOrcResourceTrackerRef tracker);
void tracker_released(LLVMOrcResourceTrackerRef tracker);
void jit_disposed(const struct jit *jit);

/* A listener's linked(), whose context is the struct jit. */
uint64_t object_linked(void *jit, const void *bytes, size_t size, const uint64_t *addresses);

/* linked.c */

/* Records where the linker put an object and what it resolved, and emits the code. */
void record_linking(struct jitlog *log, const struct object *object, const uint64_t *addresses);

#endif
