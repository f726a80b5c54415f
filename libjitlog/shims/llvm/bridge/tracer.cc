/*
 * Follows the legacy pass manager, which has no instrumentation, with heralds: passes that need
 * nothing and preserve all, and so leave the schedule as it was. A herald of a loop pass would not,
 * so those are announced when they ask the gate.
 */
#include "libjitlog/shims/llvm/bridge/tracer.h"

#include <cinttypes>

#include <llvm/Analysis/CallGraph.h>
#include <llvm/Analysis/CallGraphSCCPass.h>
#include <llvm/CodeGen/MachineFunction.h>
#include <llvm/CodeGen/MachineModuleInfo.h>
#include <llvm/PassInfo.h>

#include "jitlog_plugin.h"

using namespace llvm;

namespace
{

using Names = std::vector<std::string>;

/* Returns the name that opt and llc know, or else one made from the description. */
std::string name_of(const Pass &pass)
{
	if (const PassInfo *info = Pass::lookupPassInfo(pass.getPassID()))
		return info->getPassArgument().str();
	std::string name;
	for (char letter : pass.getPassName()) {
		if (isAlnum(letter))
			name += toLower(letter);
		else if (!name.empty() && name.back() != '-')
			name += '-';
	}
	return StringRef(name).rtrim('-').str();
}

void add_if_defined(Names &names, const Function *function)
{
	if (function && !function->isDeclaration())
		names.push_back(function->getName().str());
}

Names functions_in(const Module &module)
{
	Names names;
	for (const Function &function : module)
		add_if_defined(names, &function);
	return names;
}

char herald_id;

template <typename Kind> struct Herald : Kind {
	Tracer &tracer;
	std::string name;

	Herald(Tracer &to, const Pass &pass) : Kind(herald_id), tracer(to), name(name_of(pass))
	{
	}

	void getAnalysisUsage(AnalysisUsage &usage) const override
	{
		Kind::getAnalysisUsage(usage);
		usage.setPreservesAll();
	}
};

struct FunctionHerald final : Herald<FunctionPass> {
	using Herald::Herald;

	bool runOnFunction(Function &function) override
	{
		tracer.begin(name, { function.getName().str() });
		return false;
	}
};

struct CallGraphHerald final : Herald<CallGraphSCCPass> {
	using Herald::Herald;

	bool runOnSCC(CallGraphSCC &component) override
	{
		Names names;
		for (const CallGraphNode *node : component)
			add_if_defined(names, node->getFunction());
		if (!names.empty())
			tracer.begin(name, std::move(names));
		return false;
	}
};

struct ModuleHerald final : Herald<ModulePass> {
	using Herald::Herald;

	bool runOnModule(Module &module) override
	{
		tracer.begin(name, functions_in(module));
		return false;
	}
};

} // namespace

Tracer::Tracer(jitlog *to, const job &what, Module &of) : log(to), work(what), module(of)
{
	module.getContext().setOptPassGate(*this);
}

Pass *Tracer::herald_of(Pass *pass)
{
	if (pass->getPassID() == &MachineModuleInfoWrapperPass::ID)
		machine_code = &static_cast<MachineModuleInfoWrapperPass *>(pass)->getMMI();
	const PassInfo *info = Pass::lookupPassInfo(pass->getPassID());
	if (pass->getAsImmutablePass() || (info && info->isAnalysis()))
		return nullptr;
	switch (pass->getPassKind()) {
	case PT_Function:
		return new FunctionHerald(*this, *pass);
	case PT_CallGraphSCC:
		return new CallGraphHerald(*this, *pass);
	case PT_Module:
		return new ModuleHerald(*this, *pass);
	default:
		return nullptr;
	}
}

/* Brings a function's sight up to date. Its IR and its machine IR each have their own. */
Tracer::Sight *Tracer::look_at(const std::string &name, bool *changed)
{
	const Function *function = module.getFunction(name);
	if (!function)
		return nullptr;
	const MachineFunction *lowered =
		machine_code ? machine_code->getMachineFunction(*function) : nullptr;
	Sight &sight = sights[(lowered ? "machine " : "IR ") + name];
	*changed = false;
	if (!running && sight.after_pass > last_unwatched)
		return &sight;

	std::string text;
	raw_string_ostream stream(text);
	if (lowered)
		lowered->print(stream);
	else
		function->print(stream);
	*changed = text != sight.text;
	if (*changed)
		sight = { std::move(text), 0, false };
	sight.after_pass = passes;
	return &sight;
}

void Tracer::show(const std::string &function, const char *when, Sight *sight)
{
	std::string title = function + ", " + when;
	if (present_gate)
		title += " (opt-bisect " + std::to_string(present_gate) + ")";
	JITLOG_SECTION(log, title.c_str());
	JITLOG_PRINT(log, "%s", sight->text.c_str());
	sight->shown = true;
}

void Tracer::end_pass()
{
	if (running && !JITLOG_WANTS_TEXT(log))
		last_unwatched = passes;
	for (size_t i = 0; running && JITLOG_WANTS_TEXT(log) && i < units.size(); i++) {
		bool changed;
		Sight *sight = look_at(units[i], &changed);
		if (sight && changed)
			show(units[i], "after", sight);
	}
	running = false;
	present_gate = 0;
}

/* The text before a pass is left out where it is the last one shown. */
void Tracer::begin(const std::string &name, Names functions)
{
	end_pass();
	passes++;
	units = std::move(functions);
	JITLOG_PASS(log, name.c_str());
	for (size_t i = 0; JITLOG_WANTS_TEXT(log) && i < units.size(); i++) {
		bool changed;
		Sight *sight = look_at(units[i], &changed);
		if (sight && !sight->shown)
			show(units[i], "before", sight);
	}
	running = true;
}

void Tracer::finish()
{
	end_pass();
	machine_code = nullptr;
}

void Tracer::show_module(const char *pass)
{
	passes++;
	JITLOG_PASS(log, pass);
	if (!JITLOG_WANTS_TEXT(log))
		return;
	std::string text;
	raw_string_ostream(text) << module;
	JITLOG_SECTION(log, "module");
	JITLOG_PRINT(log, "%s", text.c_str());
	for (const std::string &function : functions_in(module)) {
		bool changed;
		if (Sight *sight = look_at(function, &changed))
			sight->shown = true;
	}
}

bool Tracer::isEnabled() const
{
	return true;
}

/* LLVM's OptBisect counts these same calls, so the numbers are those of -opt-bisect-limit. */
bool Tracer::shouldRunPass(const Pass *pass, StringRef unit)
{
	const std::string name = name_of(*pass), place = unit.str();
	const jitlog_position position = { nullptr, place.c_str(), nullptr, 0, -1, nullptr };
	if (pass->getPassKind() == PT_Loop)
		begin(name, units);
	present_gate = ++gates;
	gated.insert(name);

	bool open = JITLOG_GATE(log, &position, name.c_str());
	open &= gates <= work.bisect_limit;
	for (size_t i = 0; i < work.disabled_count; i++)
		open &= name != work.disabled[i];
	if (!open)
		JITLOG_DECISION(log, &position, "opt-bisect %" PRIu64 ": not running %s", gates,
				pass->getPassName().str().c_str());
	return open;
}

const char *Tracer::unknown_disabled_pass() const
{
	for (size_t i = 0; i < work.disabled_count; i++)
		if (!gated.contains(work.disabled[i]))
			return work.disabled[i];
	return nullptr;
}
