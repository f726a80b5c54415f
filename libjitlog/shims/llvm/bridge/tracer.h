/* Follows LLVM's passes: names them, serves as their gate, and shows what they change. C++ only. */
#ifndef SHIMS_LLVM_TRACER_H
#define SHIMS_LLVM_TRACER_H

#include <string>
#include <vector>

#include <llvm/ADT/StringMap.h>
#include <llvm/ADT/StringSet.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/OptBisect.h>

#include "libjitlog/shims/llvm/bridge/bridge.h"

namespace llvm
{
class MachineModuleInfo;
}

class Tracer final : public llvm::OptPassGate
{
      public:
	Tracer(jitlog *log, const job &work, llvm::Module &module);

	/* Returns a pass to schedule just before this one, to announce it, or NULL. */
	llvm::Pass *herald_of(llvm::Pass *pass);

	/* Ends the pass that was running, and begins one on these functions. */
	void begin(const std::string &name, std::vector<std::string> functions);

	/* Call it after a pass manager has run, and before it is destroyed. */
	void finish();

	/* Shows the whole module as a pass of its own. */
	void show_module(const char *pass);

	/* Returns a pass that was to be turned off but never asked the gate, or NULL. */
	const char *unknown_disabled_pass() const;

	bool shouldRunPass(const llvm::Pass *pass, llvm::StringRef unit) override;
	bool isEnabled() const override;

      private:
	/* A function's text, as it was last seen. */
	struct Sight {
		std::string text;
		uint64_t after_pass = 0;
		bool shown = false;
	};

	Sight *look_at(const std::string &function, bool *changed);
	void show(const std::string &function, const char *when, Sight *sight);
	void end_pass();

	jitlog *log;
	const job &work;
	llvm::Module &module;
	llvm::MachineModuleInfo *machine_code = nullptr;
	llvm::StringMap<Sight> sights;
	llvm::StringSet<> gated;
	std::vector<std::string> units; /* the functions that the present pass works on */
	bool running = false;
	uint64_t passes = 0, last_unwatched = 0;
	uint64_t gates = 0, present_gate = 0;
};

/* A pass manager whose passes are followed. */
template <typename Manager> struct Traced final : Manager {
	Tracer &tracer;

	template <typename... Arguments>
	explicit Traced(Tracer &by, Arguments... arguments) : Manager(arguments...), tracer(by)
	{
	}

	void add(llvm::Pass *pass) override
	{
		if (llvm::Pass *herald = tracer.herald_of(pass))
			Manager::add(herald);
		Manager::add(pass);
	}
};

#endif
