/* Takes a recorded module through the host's pass managers and ORC's code generator again. */
#include <llvm-c/Target.h>
#include <llvm-c/Transforms/IPO.h>
#include <llvm-c/Transforms/PassManagerBuilder.h>
#include <llvm-c/Transforms/Utils.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Target/TargetMachine.h>

#include "jitlog_plugin.h"
#include "libjitlog/shims/llvm/bridge/support.h"
#include "libjitlog/shims/llvm/bridge/tracer.h"

using namespace llvm;

namespace
{

/* Passes on LLVM's remarks about what it has optimised. */
struct Remarks final : DiagnosticHandler {
	jitlog *log;

	explicit Remarks(jitlog *to) : log(to)
	{
	}

	bool isPassedOptRemarkEnabled(StringRef) const override
	{
		return isAnyRemarkEnabled();
	}

	bool isAnyRemarkEnabled() const override
	{
		return JITLOG_WANTS_TEXT(log);
	}

	bool handleDiagnostics(const DiagnosticInfo &info) override
	{
		const auto *remark = dyn_cast<DiagnosticInfoOptimizationBase>(&info);
		if (remark && remark->isPassed()) {
			const std::string function = remark->getFunction().getName().str();
			const jitlog_position position = { nullptr, function.c_str(), nullptr, 0,
							   -1,      nullptr };
			JITLOG_DECISION(log, &position, "%s", remark->getMsg().c_str());
		}
		return remark != nullptr;
	}
};

void add_single_pass(LLVMPassManagerRef manager, StringRef word)
{
#define ADDER_OF(name, its_word) { its_word, LLVMAdd##name##Pass },
	static const struct {
		const char *word;
		void (*add)(LLVMPassManagerRef);
	} adders[] = { SINGLE_PASSES(ADDER_OF) };
	for (const auto &adder : adders)
		if (word == adder.word)
			adder.add(manager);
}

void add_built_passes(LLVMPassManagerRef manager, const step &call, bool by_function)
{
	LLVMPassManagerBuilderRef builder = LLVMPassManagerBuilderCreate();
	LLVMPassManagerBuilderSetOptLevel(builder, call.level);
	if (call.inline_threshold != NO_INLINER)
		LLVMPassManagerBuilderUseInlinerWithThreshold(builder, call.inline_threshold);
	if (by_function)
		LLVMPassManagerBuilderPopulateFunctionPassManager(builder, manager);
	else
		LLVMPassManagerBuilderPopulateModulePassManager(builder, manager);
	LLVMPassManagerBuilderDispose(builder);
}

void populate(legacy::PassManagerBase &manager, const stage &recipe)
{
	for (const step &call : makeArrayRef(recipe.steps, recipe.step_count)) {
		if (call.pass)
			add_single_pass(wrap(&manager), call.pass);
		else
			add_built_passes(wrap(&manager), call, recipe.by_function);
	}
}

void run_on_functions(Tracer &tracer, Module &module, const stage &recipe)
{
	Traced<legacy::FunctionPassManager> manager(tracer, &module);
	populate(manager, recipe);
	manager.doInitialization();
	for (Function &function : module)
		manager.run(function);
	manager.doFinalization();
	tracer.finish();
}

void run_on_module(Tracer &tracer, Module &module, const stage &recipe)
{
	Traced<legacy::PassManager> manager(tracer);
	populate(manager, recipe);
	manager.run(module);
	tracer.finish();
}

template <typename Enumeration>
Optional<Enumeration> parse(ArrayRef<const char *> words, StringRef word)
{
	const auto *found = find(words, word);
	if (found == words.end())
		return None;
	return static_cast<Enumeration>(found - words.begin());
}

std::unique_ptr<TargetMachine> make_machine(const char *const *target)
{
	LLVMInitializeX86TargetInfo();
	LLVMInitializeX86Target();
	LLVMInitializeX86TargetMC();
	LLVMInitializeX86AsmPrinter();
	LLVMInitializeX86AsmParser();

	std::string error;
	const Target *family = TargetRegistry::lookupTarget(target[INPUT_TRIPLE], error);
	auto level = parse<CodeGenOpt::Level>(codegen_levels, target[INPUT_CODEGEN_LEVEL]);
	auto relocation = parse<Reloc::Model>(relocation_models, target[INPUT_RELOCATION_MODEL]);
	auto model = parse<CodeModel::Model>(code_models, target[INPUT_CODE_MODEL]);
	if (!family || !level || !relocation || !model)
		return nullptr;
	return std::unique_ptr<TargetMachine>(family->createTargetMachine(
		target[INPUT_TRIPLE], target[INPUT_CPU], target[INPUT_FEATURES], TargetOptions(),
		relocation, model, *level, true));
}

bool generate_code(Tracer &tracer, Module &module, const job &work, Bytes &object)
{
	std::unique_ptr<TargetMachine> machine = make_machine(work.target);
	if (!machine)
		return false;
	if (module.getDataLayout().isDefault())
		module.setDataLayout(machine->createDataLayout());

	raw_svector_ostream stream(object);
	Traced<legacy::PassManager> manager(tracer);
	MCContext *context;
	if (machine->addPassesToEmitMC(manager, context, stream))
		return false;
	manager.run(module);
	tracer.finish();
	return true;
}

void optimize(jitlog *log, Tracer &tracer, Module &module, const job &work)
{
	tracer.show_module("input");
	for (const stage &recipe : makeArrayRef(work.stages, work.stage_count))
		(recipe.by_function ? run_on_functions : run_on_module)(tracer, module, recipe);
	tracer.show_module("optimized");
	if (JITLOG_WANTS_FILES(log)) {
		Bytes bitcode = bitcode_of(module, true);
		JITLOG_FILE(log, "optimized.bc", bitcode.data(), bitcode.size());
	}
}

Expected<std::unique_ptr<Module>> read_module(const job &work, LLVMContext &context)
{
	StringRef bitcode(static_cast<const char *>(work.bitcode), work.bitcode_size);
	return parseBitcodeFile(MemoryBufferRef(bitcode, "input.bc"), context);
}

bool has_own_features(const job *work)
{
	LLVMContext context;
	auto module = expectedToOptional(read_module(*work, context));
	return module && all_of(**module, [](const Function &function) {
		       return function.isDeclaration() ||
			      function.hasFnAttribute("target-features");
	       });
}

bool compile(jitlog *log, const job *work, buffer *out)
{
	LLVMContext context;
	context.setDiagnosticHandler(std::make_unique<Remarks>(log));
	auto module = read_module(*work, context);
	if (!module) {
		JITLOG_REFUSE(log, "LLVM cannot read the log's bitcode: %s",
			      toString(module.takeError()).c_str());
		return false;
	}

	Tracer tracer(log, *work, **module);
	Bytes object;
	optimize(log, tracer, **module, *work);
	if (work->target[INPUT_TRIPLE] && !generate_code(tracer, **module, *work, object))
		JITLOG_REFUSE(log, "LLVM has no x86 target machine like the log's, for %s",
			      work->target[INPUT_TRIPLE]);
	else if (const char *pass = tracer.unknown_disabled_pass())
		JITLOG_REFUSE(log,
			      "cannot turn off '%s': this compilation has no such optional pass",
			      pass);
	else if (!copy_out(object, out))
		jitlog_give_up(log, "out of memory");
	else
		return true;
	return false;
}

} // namespace

const replay_bridge llvm_replay_bridge = { compile, has_own_features };
