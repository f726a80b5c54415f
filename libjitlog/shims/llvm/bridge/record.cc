/* Looks into the host's modules and JITs for the shim, and changes nothing in them. */
#include <llvm/ExecutionEngine/JITEventListener.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/ExecutionEngine/Orc/RTDyldObjectLinkingLayer.h>

#include "libjitlog/shims/llvm/bridge/support.h"

using namespace llvm;

namespace
{

/* The builder does not tell all that it was given, but a machine that is made from it does. */
std::unique_ptr<TargetMachine> machine_of(orc::LLJITBuilder *builder)
{
	using Recipe = orc::JITTargetMachineBuilder;
	Optional<Recipe> recipe =
		builder && builder->JTMB ? builder->JTMB : expectedToOptional(Recipe::detectHost());
	if (!recipe)
		return nullptr;
	auto machine = expectedToOptional(recipe->createTargetMachine());
	return machine ? std::move(*machine) : nullptr;
}

char *copy_text(StringRef text)
{
	return strndup(text.data(), text.size());
}

bool describe_target(LLVMOrcLLJITBuilderRef builder, char *target[TARGET_INPUTS])
{
	auto machine = machine_of(reinterpret_cast<orc::LLJITBuilder *>(builder));
	if (!machine)
		return false;
	target[INPUT_TRIPLE] = copy_text(machine->getTargetTriple().str());
	target[INPUT_CPU] = copy_text(machine->getTargetCPU());
	target[INPUT_FEATURES] = copy_text(machine->getTargetFeatureString());
	target[INPUT_CODEGEN_LEVEL] = strdup(codegen_levels[machine->getOptLevel()]);
	target[INPUT_RELOCATION_MODEL] = strdup(relocation_models[machine->getRelocationModel()]);
	target[INPUT_CODE_MODEL] = strdup(code_models[machine->getCodeModel()]);
	return std::count(target, target + TARGET_INPUTS, nullptr) == 0;
}

/* ORC calls a listener under its layer's lock, and only after it has applied all relocations. */
struct Subscription final : JITEventListener {
	listener shim;
	DenseMap<ObjectKey, uint64_t> tickets;

	explicit Subscription(const listener &to) : shim(to)
	{
	}

	void notifyObjectLoaded(ObjectKey key, const object::ObjectFile &file,
				const RuntimeDyld::LoadedObjectInfo &layout) override
	{
		SmallVector<uint64_t, 16> addresses;
		for (const object::SectionRef &section : file.sections())
			addresses.push_back(layout.getSectionLoadAddress(section));
		tickets[key] = shim.linked(shim.context, file.getData().data(),
					   file.getData().size(), addresses.data());
	}

	void notifyFreeingObject(ObjectKey key) override
	{
		shim.freeing(tickets.lookup(key));
		tickets.erase(key);
	}
};

void *subscribe(LLVMOrcLLJITRef jit, const listener *shim)
{
	auto *layer = dyn_cast<orc::RTDyldObjectLinkingLayer>(
		&reinterpret_cast<orc::LLJIT *>(jit)->getObjLinkingLayer());
	if (!layer)
		return nullptr;
	auto *subscription = new Subscription(*shim);
	layer->registerJITEventListener(*subscription);
	return subscription;
}

void forget(void *subscription)
{
	delete static_cast<Subscription *>(subscription);
}

void visit(LLVMOrcThreadSafeModuleRef shared, void *context, void (*visitor)(void *, LLVMModuleRef))
{
	reinterpret_cast<orc::ThreadSafeModule *>(shared)->withModuleDo(
		[&](Module &module) { visitor(context, wrap(&module)); });
}

Bytes exports_of(const Module &module)
{
	Bytes names;
	for (const GlobalValue &value : module.global_values()) {
		if (value.isDeclarationForLinker() || value.hasLocalLinkage() || !value.hasName())
			continue;
		StringRef name = GlobalValue::dropLLVMManglingEscape(value.getName());
		names.append(name.begin(), name.end());
		names.push_back('\0');
	}
	return names;
}

bool take_snapshot(LLVMModuleRef handle, bool keep_order, snapshot *out)
{
	const Module &module = *unwrap(handle);
	/* Writing a module that is still being read lazily would have to change it. */
	return module.isMaterialized() && copy_out(bitcode_of(module, keep_order), &out->bitcode) &&
	       copy_out(exports_of(module), &out->exports);
}

} // namespace

const record_bridge llvm_record_bridge = { describe_target, subscribe, forget, visit,
					   take_snapshot };
