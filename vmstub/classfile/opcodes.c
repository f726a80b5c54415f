/* Looks up the names and lengths of instructions. */
#include "vmstub/classfile/opcodes.h"

#define OPCODE_NAME(NAME, name, length) #name,
#define OPCODE_LENGTH(NAME, name, length) length,

static const char *const names[] = { OPCODES(OPCODE_NAME) };
static const uint8_t lengths[256] = { OPCODES(OPCODE_LENGTH) };

const char *opcode_name(uint8_t opcode)
{
	return opcode < OPCODE_COUNT ? names[opcode] : "illegal";
}

uint32_t opcode_length(uint8_t opcode)
{
	return lengths[opcode];
}

uint32_t instruction_length(const uint8_t *bytecode, uint32_t bci)
{
	uint32_t operands = switch_operands(bci);

	switch (bytecode[bci]) {
	case OP_WIDE:
		return bytecode[bci + 1] == OP_IINC ? 6 : 4;
	case OP_TABLESWITCH: {
		uint32_t low = operand_s32(bytecode + operands + 4);
		uint32_t high = operand_s32(bytecode + operands + 8);

		return operands - bci + 12 + 4 * (high - low + 1);
	}
	case OP_LOOKUPSWITCH:
		return operands - bci + 8 + 8 * (uint32_t)operand_s32(bytecode + operands + 4);
	default:
		return lengths[bytecode[bci]];
	}
}

char newarray_type(uint8_t operand)
{
	return operand >= 4 && operand <= 11 ? "ZCFDBSIJ"[operand - 4] : 0;
}
