/* Decodes x86-64 and AArch64 machine code, through capstone. */
#include "replayc/render/disassembler.h"

#include <capstone/capstone.h>
#include <stdio.h>
#include <stdlib.h>

#include "replayc/base/alloc.h"

/* Smaller numbers are offsets and constants: Linux maps nothing down there. */
#define LOWEST_ADDRESS 0x10000

struct disassembler {
	const struct processor *processor;
	csh handle;
	cs_insn *decoded; /* NULL if capstone lacks the processor */
};

static uint64_t x86_target(const cs_insn *decoded)
{
	const cs_x86 *detail = &decoded->detail->x86;
	for (size_t i = 0; i < detail->op_count; i++) {
		const cs_x86_op *operand = &detail->operands[i];
		int64_t value = 0;
		if (operand->type == X86_OP_IMM)
			value = operand->imm;
		else if (operand->type == X86_OP_MEM && operand->mem.base == X86_REG_RIP)
			value = (int64_t)(decoded->address + decoded->size +
					  (uint64_t)operand->mem.disp);
		else if (operand->type == X86_OP_MEM && operand->mem.base == X86_REG_INVALID)
			value = operand->mem.disp;
		if (value >= LOWEST_ADDRESS)
			return (uint64_t)value;
	}
	return 0;
}

static uint64_t aarch64_target(const cs_insn *decoded)
{
	const cs_arm64 *detail = &decoded->detail->arm64;
	for (size_t i = 0; i < detail->op_count; i++) {
		const cs_arm64_op *operand = &detail->operands[i];
		if (operand->type == ARM64_OP_IMM && operand->imm >= LOWEST_ADDRESS)
			return (uint64_t)operand->imm;
	}
	return 0;
}

static const struct processor {
	cs_arch arch;
	cs_mode mode;
	size_t alignment;
	uint64_t (*target)(const cs_insn *decoded);
} processors[] = {
	[CORE_X86_64] = { CS_ARCH_X86, CS_MODE_64, 1, x86_target },
	[CORE_AARCH64] = { CS_ARCH_ARM64, CS_MODE_LITTLE_ENDIAN, 4, aarch64_target },
};

struct disassembler *open_disassembler(enum core_arch arch)
{
	struct disassembler *disassembler = allocate(1, sizeof(*disassembler));
	const struct processor *processor = &processors[arch];
	disassembler->processor = processor;
	if (cs_open(processor->arch, processor->mode, &disassembler->handle) == CS_ERR_OK) {
		cs_option(disassembler->handle, CS_OPT_DETAIL, CS_OPT_ON);
		disassembler->decoded = allocated(cs_malloc(disassembler->handle));
	}
	return disassembler;
}

void close_disassembler(struct disassembler *disassembler)
{
	if (disassembler->decoded) {
		cs_free(disassembler->decoded, 1);
		cs_close(&disassembler->handle);
	}
	free(disassembler);
}

struct instruction decode_instruction(struct disassembler *disassembler, const struct code *code,
				      size_t offset)
{
	struct instruction instruction = { .offset = offset };
	const uint8_t *bytes = code->bytes + offset;
	size_t left = code->size - offset;
	uint64_t address = code->address + offset;
	cs_insn *decoded = disassembler->decoded;

	if (decoded && cs_disasm_iter(disassembler->handle, &bytes, &left, &address, decoded)) {
		instruction.size = decoded->size;
		instruction.target = disassembler->processor->target(decoded);
		snprintf(instruction.text, sizeof(instruction.text), "%s%s%s", decoded->mnemonic,
			 *decoded->op_str ? " " : "", decoded->op_str);
		return instruction;
	}
	size_t alignment = disassembler->processor->alignment;
	instruction.size = left < alignment ? left : alignment;
	snprintf(instruction.text, sizeof(instruction.text), "(data)");
	return instruction;
}
