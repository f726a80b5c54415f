/* Describes LLVM to libjitlog. */
#include "libjitlog/shims/llvm/inputs.h"

static const struct jitlog_kind kinds[INPUT_COUNT] = {
	[INPUT_TRIPLE] = { "triple", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_CPU] = { "cpu", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_FEATURES] = { "features", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_CODEGEN_LEVEL] = { "codegen-level", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_RELOCATION_MODEL] = { "relocation-model",
				     0,
				     JITLOG_STRING,
				     { JITLOG_UNSIGNED },
				     NULL },
	[INPUT_CODE_MODEL] = { "code-model", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_QUERY] = { "query", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_BITCODE] = { "bitcode", 0, JITLOG_BYTES, { JITLOG_UNSIGNED }, NULL },
	[INPUT_PASSES] = { "passes", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_SECTION] = { "section", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_SYMBOL] = { "symbol", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
	[INPUT_LINKED_FIELD] = { "linked-field", 0, JITLOG_BYTES, { JITLOG_HEX }, NULL },
	[INPUT_ABANDONED] = { "abandoned", 0, JITLOG_STRING, { JITLOG_UNSIGNED }, NULL },
};

const struct jitlog_compiler llvm_compiler = {
	.size = sizeof(llvm_compiler),
	.name = "llvm",
	.build = LLVM_SHIM_BUILD,
	.kinds = kinds,
	.kind_count = INPUT_COUNT,
};
