/* An assembler for the x86-64 instructions that the compiler emits. */
#ifndef VMSTUB_X86_H
#define VMSTUB_X86_H

#include "vmstub/jit/compilation.h"

/* The numbers are also locations: see abi.h. */
/* clang-format off */
enum reg {
	RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15,
	XMM0, XMM14 = XMM0 + 14, XMM15, REGISTER_COUNT, NO_REGISTER = 0xff
};

enum flag_test {
	CC_O, CC_NO, CC_B, CC_AE, CC_E, CC_NE, CC_BE, CC_A,
	CC_S, CC_NS, CC_P, CC_NP, CC_L, CC_GE, CC_LE, CC_G, CC_ALWAYS
};
/* clang-format on */

/* The opcode's bytes, with its mandatory prefix in the top byte. */
enum x86_opcode {
	X86_STORE_BYTE = 0x88,
	X86_STORE = 0x89,
	X86_LOAD = 0x8b,
	X86_LEA = 0x8d,
	X86_MOVSXD = 0x63,
	X86_TEST = 0x85,
	X86_IMUL = 0x0faf,
	X86_IMUL_IMMEDIATE = 0x69,
	X86_SHIFT_IMMEDIATE = 0xc1,
	X86_SHIFT_CL = 0xd3,
	X86_STORE_BYTE_IMMEDIATE = 0xc6,
	X86_STORE_IMMEDIATE = 0xc7,
	X86_BYTE_IMMEDIATE = 0x80,
	X86_UNARY = 0xf7,
	X86_INDIRECT = 0xff,
	X86_CMOV = 0x0f40,
	X86_SET = 0x0f90,
	X86_CMPXCHG = 0x0fb1,
	X86_MOVZX_BYTE = 0x0fb6,
	X86_MOVZX_WORD = 0x0fb7,
	X86_MOVSX_BYTE = 0x0fbe,
	X86_MOVSX_WORD = 0x0fbf,
	X86_SSE_LOAD = 0x0f10,
	X86_SSE_STORE = 0x0f11,
	X86_MOVAPS = 0x0f28,
	X86_CVTSI2F = 0x0f2a,
	X86_CVTTF2SI = 0x0f2c,
	X86_UCOMIS = 0x0f2e,
	X86_SSE_SQRT = 0x0f51,
	X86_XORPS = 0x0f57,
	X86_SSE_ADD = 0x0f58,
	X86_SSE_MUL = 0x0f59,
	X86_CVTF2F = 0x0f5a,
	X86_SSE_SUB = 0x0f5c,
	X86_SSE_DIV = 0x0f5e,
	X86_TO_XMM = 0x0f6e,
	X86_FROM_XMM = 0x0f7e,
	X86_POPCNT = 0x0fb8,
	X86_TZCNT = 0x0fbc,
	X86_LZCNT = 0x0fbd,
};

#define PREFIX_66 0x66000000U
#define PREFIX_F2 0xf2000000U
#define PREFIX_F3 0xf3000000U
#define PREFIX_LOCK 0xf0000000U

/* What goes in the register field of opcodes that stand for a group. */
enum {
	ALU_ADD = 0,
	ALU_OR = 1,
	ALU_AND = 4,
	ALU_SUB = 5,
	ALU_XOR = 6,
	ALU_CMP = 7
};
enum {
	SHIFT_LEFT = 4,
	SHIFT_RIGHT = 5,
	SHIFT_ARITHMETIC = 7
};
enum {
	UNARY_NOT = 2,
	UNARY_NEG = 3,
	UNARY_IDIV = 7
};
enum {
	INDIRECT_CALL = 2,
	INDIRECT_JUMP = 4
};

enum operand_size {
	SIZE_32,
	SIZE_64,
	SIZE_8
};
enum operand_kind {
	IN_REGISTER,
	IN_MEMORY,
	IMMEDIATE
};

struct operand {
	int64_t value; /* the immediate, or the displacement */
	uint8_t kind;
	uint8_t reg; /* or the base */
	uint8_t index, shift;
};

struct label {
	uint32_t offset; /* until it is bound, of the end of the last jump to it, or 0 */
	bool is_bound;
};

struct assembler {
	struct compilation *c;
	LIST(uint8_t) code;
};

static inline struct operand reg_operand(enum reg reg)
{
	return (struct operand){ .kind = IN_REGISTER, .reg = reg };
}

static inline struct operand memory_operand(enum reg base, int32_t displacement)
{
	return (struct operand){ displacement, IN_MEMORY, base, NO_REGISTER, 0 };
}

static inline struct operand immediate(int64_t value)
{
	return (struct operand){ .value = value, .kind = IMMEDIATE };
}

static inline bool is_register(struct operand operand, enum reg reg)
{
	return operand.kind == IN_REGISTER && operand.reg == reg;
}

static inline bool is_general(struct operand operand)
{
	return operand.kind == IN_REGISTER && operand.reg < XMM0;
}

static inline bool same_place(struct operand a, struct operand b)
{
	return a.kind == b.kind && a.kind != IMMEDIATE && a.reg == b.reg && a.value == b.value;
}

static inline bool fits_32(int64_t value)
{
	return value == (int32_t)value;
}

/* Appends the low bytes of value, least significant first. */
void x86_bytes(struct assembler *a, uint64_t value, unsigned count);
void x86_instruction(struct assembler *a, uint32_t opcode, enum operand_size size, unsigned reg,
		     struct operand rm);

/* BMI2's shifts, which take the count in any register. */
void x86_shift_by_register(struct assembler *a, unsigned shift, enum operand_size size, enum reg to,
			   struct operand from, enum reg count);

/* Either operand may be in memory, but not both. A long immediate goes through r11. */
void x86_alu(struct assembler *a, unsigned alu, enum operand_size size, struct operand to,
	     struct operand from);

/* Copies 64 bits between any two places, through r11 if need be. Leaves the flags alone. */
void x86_move(struct assembler *a, struct operand to, struct operand from);
void x86_nop(struct assembler *a, unsigned size);

void x86_bind(struct assembler *a, struct label *label);
void x86_jump(struct assembler *a, enum flag_test test, struct label *label);
void x86_long_jump(struct assembler *a, enum flag_test test, struct label *label);

/* A jump over a few instructions, up to the matching x86_land(). */
uint32_t x86_skip(struct assembler *a, enum flag_test test);
void x86_land(struct assembler *a, uint32_t skip);

/* Makes the 32-bit distance that ends at offset lead to target, both counted from the start. */
void x86_set_distance(struct assembler *a, uint32_t offset, uint64_t target);

#endif
