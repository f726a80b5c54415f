/* Emits loads, stores and atomic operations. On one processor, no lock or fence is needed. */
#include "vmstub/classfile/descriptor.h"
#include "vmstub/jit/emit.h"

/* The address that the node accesses. It may use r11, but not rax. */
static struct operand address_of(struct emitter *e)
{
	const struct node *node = e->node, *index = node->inputs[1];
	unsigned shift = node->flags & NODE_ELEMENT ? __builtin_ctz(type_size(node->letter)) : 0;
	enum reg base = in_register(e, operand_of(e, node->inputs[0]), R11);
	struct operand address = memory_operand(base, (int32_t)node->number);

	if (is_constant(index) && (uint64_t)index->number < 1 << 24) {
		address.value += index->number << shift;
		return address;
	}
	address.index = in_register(e, operand_of(e, index), RAX);
	address.shift = shift;
	if (address.index != RAX)
		return address;
	x86_instruction(&e->a, X86_LEA, SIZE_64, R11, address);
	return memory_operand(R11, 0);
}

static void emit_load(struct emitter *e)
{
	enum type type = e->node->type;
	char letter = e->node->letter;
	struct operand address = address_of(e);
	enum reg to = result_register(e, is_floating(type) ? XMM15 : RAX);

	if (is_floating(type))
		x86_instruction(&e->a, scalar_prefix(type) | X86_SSE_LOAD, SIZE_32, to, address);
	else if (type_size(letter) == 1)
		x86_instruction(&e->a, X86_MOVSX_BYTE, SIZE_32, to, address);
	else if (type_size(letter) == 2)
		x86_instruction(&e->a, letter == 'C' ? X86_MOVZX_WORD : X86_MOVSX_WORD, SIZE_32, to,
				address);
	else
		x86_instruction(&e->a, X86_LOAD, size_of_type(type), to, address);
	set_result(e, to);
}

static void emit_store(struct emitter *e)
{
	unsigned bytes = type_size(e->node->letter);
	enum operand_size size = bytes == 8 ? SIZE_64 : bytes == 1 ? SIZE_8 : SIZE_32;
	uint32_t prefix = bytes == 2 ? PREFIX_66 : 0;
	struct operand address = address_of(e), value = operand_of(e, e->node->inputs[2]);

	if (value.kind == IMMEDIATE && (bytes < 8 || fits_32(value.value))) {
		x86_instruction(
			&e->a,
			prefix | (bytes == 1 ? X86_STORE_BYTE_IMMEDIATE : X86_STORE_IMMEDIATE),
			size, 0, address);
		x86_bytes(&e->a, value.value, bytes < 4 ? bytes : 4);
	} else if (value.kind == IN_REGISTER && value.reg >= XMM0) {
		x86_instruction(&e->a, scalar_prefix(e->node->inputs[2]->type) | X86_SSE_STORE,
				SIZE_32, value.reg, address);
	} else {
		x86_instruction(&e->a, prefix | (bytes == 1 ? X86_STORE_BYTE : X86_STORE), size,
				in_register(e, value, RAX), address);
	}
}

void emit_swap(struct emitter *e, enum operand_size size, struct operand address,
	       struct operand expected, struct operand value)
{
	/* With both scratch registers taken, the value borrows rcx. */
	bool borrows = !is_general(value) && address.reg == R11;

	if (borrows && address.index != NO_REGISTER) {
		x86_instruction(&e->a, X86_LEA, SIZE_64, R11, address);
		address = memory_operand(R11, 0);
	}
	x86_move(&e->a, reg_operand(RAX), expected);
	if (borrows)
		x86_move(&e->a, reg_operand(XMM15), reg_operand(RCX));
	x86_instruction(&e->a, (e->c->is_multiprocessor ? PREFIX_LOCK : 0) | X86_CMPXCHG, size,
			in_register(e, value, borrows ? RCX : R11), address);
	if (borrows)
		x86_move(&e->a, reg_operand(RCX), reg_operand(XMM15));
}

static void emit_swap_node(struct emitter *e)
{
	struct node **inputs = e->node->inputs;
	struct operand address = address_of(e);

	emit_swap(e, size_of_type(inputs[2]->type), address, operand_of(e, inputs[2]),
		  operand_of(e, inputs[3]));
	x86_instruction(&e->a, X86_SET + CC_E, SIZE_8, 0, reg_operand(RAX));
	x86_instruction(&e->a, X86_MOVZX_BYTE, SIZE_8, RAX, reg_operand(RAX));
	set_result(e, RAX);
}

static void emit_fence(struct emitter *e)
{
	if (!e->c->is_multiprocessor)
		return;
	x86_bytes(&e->a, PREFIX_LOCK >> 24, 1);
	x86_alu(&e->a, ALU_ADD, SIZE_32, memory_operand(RSP, -64), immediate(0));
}

bool emit_memory(struct emitter *e)
{
	struct operand pending = in_thread(offsetof(struct thread_head, exception));

	switch (e->node->op) {
	case IR_LOAD:
		emit_load(e);
		return true;
	case IR_STORE:
		emit_store(e);
		return true;
	case IR_SWAP:
		emit_swap_node(e);
		return true;
	case IR_FENCE:
		emit_fence(e);
		return true;
	case IR_SAVE_LOCAL:
		x86_move(&e->a, slot_operand(e->node->number), operand_of(e, e->node->inputs[0]));
		return true;
	case IR_THREAD:
		x86_move(&e->a, result_operand(e), in_thread(e->node->number));
		return true;
	case IR_TAKE_EXCEPTION:
		x86_move(&e->a, result_operand(e), pending);
		x86_move(&e->a, pending, immediate(0));
		return true;
	default:
		return false;
	}
}
