/* Uses of ORC that are hard to get from PostgreSQL on demand. Each prints what its code returns. */
#include <err.h>
#include <llvm-c/Core.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Transforms/PassManagerBuilder.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SCENE(name)                                                                                \
	void name(void);                                                                           \
	void name(void)

#define THREADS 4

static LLVMOrcLLJITRef jit;

static void check(LLVMErrorRef error)
{
	if (error)
		errx(1, "%s", LLVMGetErrorMessage(error));
}

static LLVMOrcJITDylibRef main_library(void)
{
	return LLVMOrcLLJITGetMainJITDylib(jit);
}

/* Without a builder, the JIT has LLVM's defaults. */
static void start_jit(LLVMOrcLLJITBuilderRef builder)
{
	LLVMOrcDefinitionGeneratorRef process;

	LLVMInitializeNativeTarget();
	LLVMInitializeNativeAsmPrinter();
	check(LLVMOrcCreateLLJIT(&jit, builder));
	check(LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess(&process, 0, NULL, NULL));
	LLVMOrcJITDylibAddGenerator(main_library(), process);
}

/* Makes a function that returns callee(-x) * 3, or for "llvm.ctpop.i64" needs no other. */
static LLVMModuleRef parse(LLVMContextRef context, const char *name, const char *callee)
{
	char text[512], *message;
	LLVMModuleRef module;
	int size = snprintf(text, sizeof(text),
			    "declare i64 @%s(i64)\n"
			    "define i64 @%s(i64 %%x) {\n"
			    "  %%a = sub i64 0, %%x\n"
			    "  %%b = call i64 @%s(i64 %%a) nobuiltin\n"
			    "  %%c = mul i64 %%b, 3\n"
			    "  ret i64 %%c\n"
			    "}\n",
			    callee, name, callee);

	if (LLVMParseIRInContext(context,
				 LLVMCreateMemoryBufferWithMemoryRangeCopy(text, size, name),
				 &module, &message))
		errx(1, "%s", message);
	return module;
}

static void optimise(LLVMModuleRef module)
{
	LLVMPassManagerBuilderRef builder = LLVMPassManagerBuilderCreate();
	LLVMPassManagerRef manager = LLVMCreatePassManager();

	LLVMPassManagerBuilderSetOptLevel(builder, 1);
	LLVMPassManagerBuilderPopulateModulePassManager(builder, manager);
	LLVMRunPassManager(manager, module);
	LLVMDisposePassManager(manager);
	LLVMPassManagerBuilderDispose(builder);
}

static LLVMOrcThreadSafeModuleRef make_module(const char *name, const char *callee, bool optimised)
{
	LLVMOrcThreadSafeContextRef context = LLVMOrcCreateNewThreadSafeContext();
	LLVMModuleRef module = parse(LLVMOrcThreadSafeContextGetContext(context), name, callee);

	if (optimised)
		optimise(module);

	LLVMOrcThreadSafeModuleRef shared = LLVMOrcCreateNewThreadSafeModule(module, context);

	LLVMOrcDisposeThreadSafeContext(context);
	return shared;
}

static LLVMErrorRef add(const char *name, const char *callee)
{
	return LLVMOrcLLJITAddLLVMIRModule(jit, main_library(), make_module(name, callee, true));
}

static LLVMOrcResourceTrackerRef add_tracked(const char *name)
{
	LLVMOrcResourceTrackerRef tracker = LLVMOrcJITDylibCreateResourceTracker(main_library());

	check(LLVMOrcLLJITAddLLVMIRModuleWithRT(jit, tracker, make_module(name, "labs", false)));
	return tracker;
}

static void remove_tracked(LLVMOrcResourceTrackerRef tracker)
{
	check(LLVMOrcResourceTrackerRemove(tracker));
	LLVMOrcReleaseResourceTracker(tracker);
}

static void call(const char *name)
{
	LLVMOrcExecutorAddress address;
	LLVMErrorRef error = LLVMOrcLLJITLookup(jit, &address, name);

	if (error)
		printf("%s %s\n", name, LLVMGetErrorMessage(error));
	else
		printf("%s %ld\n", name, ((long (*)(long))address)(14));
}

SCENE(basic)
{
	start_jit(NULL);
	check(add("basic", "labs"));
	call("basic");
}

SCENE(no_jit)
{
	optimise(parse(LLVMContextCreate(), "ahead_of_time", "labs"));
}

SCENE(lazy)
{
	start_jit(NULL);
	check(add("callee", "labs"));
	check(add("unused", "labs"));
	check(add("caller", "callee"));
	call("caller");
}

SCENE(no_code)
{
	start_jit(NULL);

	LLVMModuleRef module = parse(LLVMContextCreate(), "disposed", "labs");

	optimise(module);
	LLVMDisposeModule(module);
	remove_tracked(add_tracked("removed"));
	check(add("unresolved", "no_such_function"));
	call("unresolved");
	check(add("twice", "labs"));
	printf("again %s\n", LLVMGetErrorMessage(add("twice", "labs")));
	call("twice");
	check(add("orphan", "labs"));
	check(LLVMOrcDisposeLLJIT(jit));
}

SCENE(small_model)
{
	static const char triple[] = "x86_64-pc-linux-gnu";
	LLVMOrcLLJITBuilderRef builder = LLVMOrcCreateLLJITBuilder();
	LLVMTargetRef target;
	char *message;

	LLVMInitializeNativeTarget();
	if (LLVMGetTargetFromTriple(triple, &target, &message))
		errx(1, "%s", message);
	LLVMOrcLLJITBuilderSetJITTargetMachineBuilder(
		builder,
		LLVMOrcJITTargetMachineBuilderCreateFromTargetMachine(
			LLVMCreateTargetMachine(target, triple, "k8", "", LLVMCodeGenLevelLess,
						LLVMRelocPIC, LLVMCodeModelSmall)));
	start_jit(builder);
	check(add("near", "labs"));
	check(add("bits", "llvm.ctpop.i64"));
	call("near");
	call("bits");
}

/* LLVM 14 cannot select this intrinsic for x86, and aborts. */
SCENE(compiler_crash)
{
	start_jit(NULL);
	check(add("foreign", "llvm.ppc.popcntb.i64.i64"));
	call("foreign");
}

/* A JIT without compile threads has one target machine, so its lookups must take turns. */
static void *compile_some(void *number)
{
	static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
	char name[32];

	for (int i = 0; i < 10; i++) {
		snprintf(name, sizeof(name), "thread%zu_%d", (size_t)number, i);
		check(add(name, "labs"));
		pthread_mutex_lock(&turn);
		call(name);
		pthread_mutex_unlock(&turn);
	}
	return NULL;
}

SCENE(threads)
{
	pthread_t workers[THREADS];

	start_jit(NULL);
	for (size_t i = 0; i < THREADS; i++)
		pthread_create(&workers[i], NULL, compile_some, (void *)i);
	for (size_t i = 0; i < THREADS; i++)
		pthread_join(workers[i], NULL);
}

static size_t heap_after(int rounds)
{
	for (int i = 0; i < rounds; i++) {
		LLVMOrcResourceTrackerRef tracker = add_tracked("brief");

		if (i % 2)
			call("brief");
		remove_tracked(tracker);
	}
	return mallinfo2().uordblks;
}

SCENE(churn)
{
	basic();

	size_t early = heap_after(300);

	printf("growth %ld\n", (long)(heap_after(1000) - early));
}
