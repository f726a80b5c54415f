/* What the bridge's recording and replaying halves share. C++ only. */
#ifndef SHIMS_LLVM_SUPPORT_H
#define SHIMS_LLVM_SUPPORT_H

#include <cstdlib>
#include <cstring>

#include <llvm/ADT/SmallVector.h>
#include <llvm/Bitcode/BitcodeWriter.h>

#include "libjitlog/shims/llvm/bridge/bridge.h"

/* llc's words, in the order of LLVM's enumerations. */
constexpr const char *codegen_levels[] = { "0", "1", "2", "3" };
constexpr const char *relocation_models[] = { "static", "pic",  "dynamic-no-pic",
					      "ropi",   "rwpi", "ropi-rwpi" };
constexpr const char *code_models[] = { "tiny", "small", "kernel", "medium", "large" };

using Bytes = llvm::SmallVector<char, 0>;

/* Leaves out the symbol table, which only linkers read. */
inline Bytes bitcode_of(const llvm::Module &module, bool keep_order)
{
	Bytes bytes;
	bytes.reserve(32 << 10);
	{
		llvm::BitcodeWriter writer(bytes);
		writer.writeModule(module, keep_order);
		writer.writeStrtab();
	}
	return bytes;
}

inline bool copy_out(const Bytes &bytes, buffer *out)
{
	*out = { static_cast<char *>(malloc(bytes.size() + 1)), bytes.size() };
	if (out->bytes)
		memcpy(out->bytes, bytes.data(), bytes.size());
	return out->bytes != nullptr;
}

#endif
