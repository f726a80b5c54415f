/* What the log of an LLVM module holds. The shim writes it, and the plug-in reads it. */
#ifndef SHIMS_LLVM_INPUTS_H
#define SHIMS_LLVM_INPUTS_H

#include "jitlog.h"

/* Every input is a blob. Its key is 0 unless a comment names another. */
enum input {
	/* The target machine, in the words of llc. */
	INPUT_TRIPLE,
	INPUT_CPU,
	INPUT_FEATURES,
	INPUT_CODEGEN_LEVEL,
	INPUT_RELOCATION_MODEL,
	INPUT_CODE_MODEL,
	TARGET_INPUTS,

	INPUT_QUERY = TARGET_INPUTS, /* PostgreSQL's statement, for people */
	INPUT_BITCODE,               /* the module before its first pass manager */
	INPUT_PASSES,                /* a recipe, for each pass manager in the order of running */
	INPUT_SECTION,               /* "ADDRESS NAME", by the section's index in the object */
	INPUT_SYMBOL,                /* "ADDRESS NAME", by the external symbol's index */
	INPUT_LINKED_FIELD,          /* bytes that the linker chose, by field_key() */
	INPUT_ABANDONED,             /* why the host got no code */
	INPUT_COUNT,
};

/*
 * A recipe is one of the first two words, followed by a word for each call that added passes.
 * A PassManagerBuilder's word is its level, as in "O3", with ",inline=512" if it has an inliner.
 */
#define RECIPE_FUNCTION "function"
#define RECIPE_MODULE "module"
#define RECIPE_INLINER ",inline="
#define MAX_RECIPE 256
#define MAX_RECIPES 16

/* The passes that a host may add singly: the name in LLVMAdd...Pass(), and the word, as in opt. */
#define SINGLE_PASSES(X)                                                                           \
	X(PromoteMemoryToRegister, "mem2reg")                                                      \
	X(AlwaysInliner, "always-inline")                                                          \
	X(FunctionInlining, "inline")

extern const struct jitlog_compiler llvm_compiler;

#endif
