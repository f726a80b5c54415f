/*
 * What the shim and the plug-in need of LLVM's C++ interface. The bridge is a library of its own,
 * and the only one that links LLVM: the shim loads it once its host has made a JIT, and the plug-in
 * once it has checked and loaded the right LLVM.
 */
#ifndef SHIMS_LLVM_BRIDGE_H
#define SHIMS_LLVM_BRIDGE_H

#include <llvm-c/LLJIT.h>

#include "libjitlog/shims/llvm/inputs.h"

#ifdef __cplusplus
extern "C" {
#endif

#define LLVM_SONAME "libLLVM-14.so.1"

/* Memory from malloc(), which its receiver frees. */
struct buffer {
	char *bytes;
	size_t size;
};

/* Recording */

struct snapshot {
	struct buffer bitcode;
	struct buffer exports; /* the names that the module defines for others, each terminated */
};

/* Hears of the objects of one JIT. */
struct listener {
	void *context;
	/* The object is linked, but has not run. addresses has one for each section, or 0. */
	uint64_t (*linked)(void *context, const void *object, size_t size,
			   const uint64_t *addresses);
	/* Gets what linked() returned, before the object's memory goes. */
	void (*freeing)(uint64_t ticket);
};

struct record_bridge {
	/* Sets target[input] to texts from malloc(). Fails if the builder has no usable target. */
	bool (*describe_target)(LLVMOrcLLJITBuilderRef builder, char *target[TARGET_INPUTS]);
	/* Returns a subscription for forget(), or NULL if the JIT links another way. */
	void *(*listen)(LLVMOrcLLJITRef jit, const struct listener *listener);
	void (*forget)(void *subscription); /* once the JIT is gone */
	/* Calls the visitor while no other thread uses the module's context. */
	void (*visit)(LLVMOrcThreadSafeModuleRef shared, void *context,
		      void (*visitor)(void *context, LLVMModuleRef module));
	/* keep_order saves the order of use lists, and costs half as much again. */
	bool (*take_snapshot)(LLVMModuleRef module, bool keep_order, struct snapshot *snapshot);
};

JITLOG_EXPORT extern const struct record_bridge llvm_record_bridge;

/* Replay */

#define MAX_STEPS 32
#define NO_INLINER (-1)

/* One call that added passes: a word of SINGLE_PASSES, or if that is NULL, a builder. */
struct step {
	const char *pass;
	unsigned level;
	int inline_threshold;
};

/* The run of one pass manager. */
struct stage {
	bool by_function;
	struct step steps[MAX_STEPS];
	size_t step_count;
};

struct job {
	const void *bitcode;
	size_t bitcode_size;
	struct stage stages[MAX_RECIPES];
	size_t stage_count;
	const char *target[TARGET_INPUTS]; /* NULL if the module never reached a JIT */
	uint64_t bisect_limit;             /* as -opt-bisect-limit; UINT64_MAX for none */
	const char **disabled;             /* names of passes */
	size_t disabled_count;
};

struct replay_bridge {
	/*
	 * Runs the stages and then, given a target, the code generator. Returns false after
	 * refusing the job or giving up.
	 */
	bool (*compile)(struct jitlog *log, const struct job *job, struct buffer *object);
	/* Tells whether each function names its own CPU features, and so ignores the target's. */
	bool (*has_own_features)(const struct job *job);
};

JITLOG_EXPORT extern const struct replay_bridge llvm_replay_bridge;

/* Loads the bridge beside the calling library, and returns one of its tables. See dlerror(). */
const void *load_bridge(const char *table);

#ifdef __cplusplus
}
#endif

#endif
