/* A method's bytecode, decoded and cut into blocks, with the locals that are live at each point. */
#ifndef VMSTUB_FLOW_H
#define VMSTUB_FLOW_H

#include "vmstub/classfile/opcodes.h"
#include "vmstub/jit/passes.h"

/* Short and wide forms are decoded to the plain one: iload_2 is iload 2, and iconst_1 sipush 1. */
struct instruction {
	uint16_t bci;
	uint8_t opcode;
	int32_t operand; /* a local, constant, number or target; for a switch, its default target */
	int32_t second;  /* iinc's addend; the number of dimensions, or of a switch's cases */
};

struct flow_block {
	const struct instruction *first, *end;
	LIST(struct flow_block *) successors;
	LIST(struct flow_block *) handlers;
	uint32_t index;
	uint16_t loop_depth; /* an estimate, from the span of backward jumps */
	bool is_loop_header;
};

struct flow {
	const struct method *method;
	const uint8_t *code;
	uint32_t size;
	uint16_t max_locals, max_stack;
	uint8_t traps;
	bool keeps_variables;
	const struct handler *handlers;
	unsigned handler_count;
	struct instruction *instructions;
	unsigned instruction_count;
	struct flow_block *blocks;
	unsigned block_count;
	struct flow_block **block_at; /* by bci; NULL where none starts */
	struct flow_block **order;    /* reverse postorder from the entry */
	unsigned order_count;
	uint64_t *live; /* a set of locals before each instruction */
	size_t words;
};

/* decode.c */

/* Fills in the flow up to its instructions. */
enum bailout decode_method(struct compilation *c, const struct method *method, struct flow *flow);
void read_switch_case(const struct flow *flow, const struct instruction *instruction, int32_t index,
		      int32_t *key, int32_t *target);

static inline bool is_invoke(unsigned opcode)
{
	return opcode >= OP_INVOKEVIRTUAL && opcode <= OP_INVOKEDYNAMIC;
}

/* Whether the operand is an index into the constant pool. */
static inline bool uses_constant(unsigned opcode)
{
	return opcode == OP_LDC || (opcode >= OP_GETSTATIC && opcode <= OP_NEW) ||
	       opcode == OP_ANEWARRAY || opcode == OP_CHECKCAST || opcode == OP_INSTANCEOF ||
	       opcode == OP_MULTIANEWARRAY;
}

static inline bool loads_local(unsigned opcode)
{
	return opcode >= OP_ILOAD && opcode <= OP_ALOAD;
}

static inline bool stores_local(unsigned opcode)
{
	return opcode >= OP_ISTORE && opcode <= OP_ASTORE;
}

/* For a load or store of a local, or iinc. */
enum type type_of_local_access(unsigned opcode);

/* flow.c */

enum bailout analyze_flow(struct compilation *c, const struct method *method, int32_t entry_bci,
			  struct flow *flow);

/* Whether exceptions from calls and athrow reach their handlers without the interpreter. */
static inline bool compiles_handlers(const struct flow *flow)
{
	return flow->traps & TRAP_CATCH;
}

static inline bool covers(const struct handler *handler, uint32_t bci)
{
	return bci >= handler->start && bci < handler->end;
}

/* objects.c */

void keep_objects(struct compilation *c, const struct flow *flow);

/* liveness.c */

void find_live_locals(struct compilation *c, struct flow *flow);

static inline uint64_t *live_before(const struct flow *flow, const struct instruction *instruction)
{
	return flow->live + (instruction - flow->instructions) * flow->words;
}

/* The type with which a local that is live at the start of block is next read. */
enum type type_of_live_local(struct compilation *c, const struct flow *flow,
			     const struct flow_block *block, unsigned local);

#endif
