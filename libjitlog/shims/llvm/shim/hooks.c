/* The functions of LLVM's C interface that the shim stands in for. Each calls the real one once. */
#include <llvm-c/Core.h>
#include <llvm-c/Transforms/IPO.h>
#include <llvm-c/Transforms/PassManagerBuilder.h>
#include <llvm-c/Transforms/Utils.h>
#include <stdlib.h>

#include "libjitlog/shims/common/host.h"
#include "libjitlog/shims/llvm/shim/shim.h"

/* Starts the definition of a hook, whose type is checked against LLVM's header. See exports.map. */
#define HOOK(type, name, ...)                                                                      \
	__asm__(".symver hook_" #name ", " #name "@LLVM_14");                                      \
	SHIM_EXPORT __typeof__(name) hook_##name;                                                  \
	static void *real_##name;                                                                  \
	type hook_##name(__VA_ARGS__)

#define REAL(name) ((__typeof__(&(name)))real_function(#name, &real_##name))

/* Pass managers */

HOOK(LLVMPassManagerBuilderRef, LLVMPassManagerBuilderCreate, void)
{
	LLVMPassManagerBuilderRef builder = REAL(LLVMPassManagerBuilderCreate)();

	note_builder(builder);
	return builder;
}

HOOK(void, LLVMPassManagerBuilderSetOptLevel, LLVMPassManagerBuilderRef builder, unsigned level)
{
	note_level(builder, level);
	REAL(LLVMPassManagerBuilderSetOptLevel)(builder, level);
}

HOOK(void, LLVMPassManagerBuilderUseInlinerWithThreshold, LLVMPassManagerBuilderRef builder,
     unsigned threshold)
{
	note_inliner(builder, threshold);
	REAL(LLVMPassManagerBuilderUseInlinerWithThreshold)(builder, threshold);
}

HOOK(void, LLVMPassManagerBuilderPopulateFunctionPassManager, LLVMPassManagerBuilderRef builder,
     LLVMPassManagerRef manager)
{
	note_population(builder, manager);
	REAL(LLVMPassManagerBuilderPopulateFunctionPassManager)(builder, manager);
}

HOOK(void, LLVMPassManagerBuilderPopulateModulePassManager, LLVMPassManagerBuilderRef builder,
     LLVMPassManagerRef manager)
{
	note_population(builder, manager);
	REAL(LLVMPassManagerBuilderPopulateModulePassManager)(builder, manager);
}

HOOK(void, LLVMPassManagerBuilderDispose, LLVMPassManagerBuilderRef builder)
{
	forget_notes(builder);
	REAL(LLVMPassManagerBuilderDispose)(builder);
}

HOOK(LLVMPassManagerRef, LLVMCreateFunctionPassManagerForModule, LLVMModuleRef module)
{
	LLVMPassManagerRef manager = REAL(LLVMCreateFunctionPassManagerForModule)(module);

	note_manager(manager, module);
	return manager;
}

HOOK(LLVMPassManagerRef, LLVMCreatePassManager, void)
{
	LLVMPassManagerRef manager = REAL(LLVMCreatePassManager)();

	note_manager(manager, NULL);
	return manager;
}

#define HOOK_SINGLE_PASS(name, word)                                                               \
	HOOK(void, LLVMAdd##name##Pass, LLVMPassManagerRef manager)                                \
	{                                                                                          \
		note_single_pass(manager, word);                                                   \
		REAL(LLVMAdd##name##Pass)(manager);                                                \
	}
SINGLE_PASSES(HOOK_SINGLE_PASS)

HOOK(LLVMBool, LLVMInitializeFunctionPassManager, LLVMPassManagerRef manager)
{
	struct recipe recipe;

	if (find_recipe(manager, &recipe) && recipe.module)
		passes_begin(recipe.module, &recipe);
	return REAL(LLVMInitializeFunctionPassManager)(manager);
}

HOOK(LLVMBool, LLVMRunPassManager, LLVMPassManagerRef manager, LLVMModuleRef module)
{
	struct recipe recipe;

	if (find_recipe(manager, &recipe))
		passes_begin(module, &recipe);
	return REAL(LLVMRunPassManager)(manager, module);
}

HOOK(void, LLVMDisposePassManager, LLVMPassManagerRef manager)
{
	forget_notes(manager);
	REAL(LLVMDisposePassManager)(manager);
}

HOOK(void, LLVMDisposeModule, LLVMModuleRef module)
{
	if (session())
		module_disposed(module);
	REAL(LLVMDisposeModule)(module);
}

/* JITs */

static struct jit *jits;

static struct jit *find_jit(LLVMOrcLLJITRef handle, bool unlink)
{
	if (!session())
		return NULL;
	lock_session();

	struct jit **place = &jits;

	while (*place && (*place)->handle != handle)
		place = &(*place)->next;

	struct jit *jit = *place;

	if (jit && unlink)
		*place = jit->next;
	unlock_session();
	return jit;
}

static void free_jit(struct jit *jit)
{
	for (size_t i = 0; jit && i < TARGET_INPUTS; i++)
		free(jit->target[i]);
	free(jit);
}

static void code_freed(uint64_t ticket)
{
	jitlog_code_freed(session()->anchor, ticket);
}

static bool follow_jit(struct jit *jit, LLVMOrcLLJITRef handle)
{
	jit->handle = handle;
	jit->subscription = session()->bridge->listen(
		handle, &(struct listener){ jit, object_linked, code_freed });
	if (!jit->subscription)
		return false;
	lock_session();
	jit->next = jits;
	jits = jit;
	unlock_session();
	return true;
}

/* A process may hold several LLVMs, so the one that the caller itself links comes first. */
static void *creator_for(const void *caller)
{
	static const char name[] = "LLVMOrcCreateLLJIT";
	struct shim_library library;
	void *own = shim_library_at(caller, &library) ? shim_symbol(&library, name) : NULL;

	return own ?: shim_next(name, caller);
}

/* This hook alone has no symbol version, so that the anchor can tell of an unknown LLVM. */
SHIM_EXPORT LLVMErrorRef LLVMOrcCreateLLJIT(LLVMOrcLLJITRef *result, LLVMOrcLLJITBuilderRef builder)
{
	__typeof__(&LLVMOrcCreateLLJIT) create = creator_for(__builtin_return_address(0));
	struct jit *jit = start_session(create) ? calloc(1, sizeof(*jit)) : NULL;
	bool described = jit && session()->bridge->describe_target(builder, jit->target);
	LLVMErrorRef error = create(result, builder);

	if (error || !described || !follow_jit(jit, *result))
		free_jit(jit);
	return error;
}

HOOK(LLVMErrorRef, LLVMOrcDisposeLLJIT, LLVMOrcLLJITRef handle)
{
	struct jit *jit = find_jit(handle, true);
	LLVMErrorRef error = REAL(LLVMOrcDisposeLLJIT)(handle);

	if (jit) {
		jit_disposed(jit);
		session()->bridge->forget(jit->subscription);
		free_jit(jit);
	}
	return error;
}

static uint64_t before_adding(LLVMOrcLLJITRef handle, LLVMOrcResourceTrackerRef tracker,
			      LLVMOrcThreadSafeModuleRef module)
{
	const struct jit *jit = find_jit(handle, false);

	return jit ? module_added(jit, tracker, module) : 0;
}

static LLVMErrorRef after_adding(uint64_t number, LLVMErrorRef error)
{
	if (number && error)
		module_refused(number);
	return error;
}

HOOK(LLVMErrorRef, LLVMOrcLLJITAddLLVMIRModule, LLVMOrcLLJITRef jit, LLVMOrcJITDylibRef library,
     LLVMOrcThreadSafeModuleRef module)
{
	uint64_t number = before_adding(jit, NULL, module);

	return after_adding(number, REAL(LLVMOrcLLJITAddLLVMIRModule)(jit, library, module));
}

HOOK(LLVMErrorRef, LLVMOrcLLJITAddLLVMIRModuleWithRT, LLVMOrcLLJITRef jit,
     LLVMOrcResourceTrackerRef tracker, LLVMOrcThreadSafeModuleRef module)
{
	uint64_t number = before_adding(jit, tracker, module);

	return after_adding(number, REAL(LLVMOrcLLJITAddLLVMIRModuleWithRT)(jit, tracker, module));
}

/* PostgreSQL may leave this by longjmp(), and then removes the tracker, which ends the log. */
HOOK(LLVMErrorRef, LLVMOrcLLJITLookup, LLVMOrcLLJITRef jit, LLVMOrcExecutorAddress *result,
     const char *name)
{
	uint64_t number = session() ? lookup_begins(jit, name) : 0;
	LLVMErrorRef error = REAL(LLVMOrcLLJITLookup)(jit, result, name);

	if (number)
		lookup_ends(number, error != NULL);
	return error;
}

HOOK(LLVMErrorRef, LLVMOrcResourceTrackerRemove, LLVMOrcResourceTrackerRef tracker)
{
	if (session())
		tracker_removed(tracker);
	return REAL(LLVMOrcResourceTrackerRemove)(tracker);
}

HOOK(void, LLVMOrcReleaseResourceTracker, LLVMOrcResourceTrackerRef tracker)
{
	if (session())
		tracker_released(tracker);
	REAL(LLVMOrcReleaseResourceTracker)(tracker);
}
