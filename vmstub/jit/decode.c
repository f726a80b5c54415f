/* Decodes a method's bytecode into instructions of one shape. */
#include "vmstub/jit/flow.h"

/* Reads big-endian numbers, and remembers if one was beyond the end. */
struct reader {
	const struct flow *flow;
	uint64_t at;
	bool failed;
};

static uint32_t read_unsigned(struct reader *r, unsigned size)
{
	uint32_t value = 0;

	r->failed |= r->at + size > r->flow->size;
	while (size-- && !r->failed)
		value = value << 8 | r->flow->code[r->at++];
	return value;
}

static int32_t read_signed(struct reader *r, unsigned size)
{
	unsigned unused = 32 - 8 * size;

	return (int32_t)(read_unsigned(r, size) << unused) >> unused;
}

static int32_t read_target(struct reader *r, const struct instruction *from, unsigned size)
{
	return (int32_t)(from->bci + (uint32_t)read_signed(r, size));
}

static void decode_switch(struct reader *r, struct instruction *in)
{
	bool is_table = in->opcode == OP_TABLESWITCH;

	r->at = (r->at + 3) & ~3;
	in->operand = read_target(r, in, 4);
	int64_t first = read_signed(r, 4);
	int64_t count = is_table ? read_signed(r, 4) - first + 1 : first;

	r->failed |= count < 0;
	r->at += count * (is_table ? 4 : 8);
	r->failed |= r->at > r->flow->size;
	in->second = (int32_t)count;
}

void read_switch_case(const struct flow *flow, const struct instruction *instruction, int32_t index,
		      int32_t *key, int32_t *target)
{
	struct reader r = { flow, ((instruction->bci + 4) & ~3) + 4, false };

	if (instruction->opcode == OP_TABLESWITCH) {
		*key = read_signed(&r, 4) + index;
		r.at += 4 + 4 * (uint64_t)index;
	} else {
		r.at += 4 + 8 * (uint64_t)index;
		*key = read_signed(&r, 4);
	}
	*target = read_target(&r, instruction, 4);
}

static void set(struct instruction *in, unsigned opcode, int32_t operand)
{
	in->opcode = opcode;
	in->operand = operand;
}

static bool decode_local_access(struct reader *r, struct instruction *in)
{
	unsigned width = in->opcode == OP_WIDE ? 2 : 1;
	unsigned op = width == 2 ? read_unsigned(r, 1) : in->opcode;

	if (op >= OP_ILOAD_0 && op <= OP_ALOAD_3)
		set(in, OP_ILOAD + (op - OP_ILOAD_0) / 4, (op - OP_ILOAD_0) % 4);
	else if (op >= OP_ISTORE_0 && op <= OP_ASTORE_3)
		set(in, OP_ISTORE + (op - OP_ISTORE_0) / 4, (op - OP_ISTORE_0) % 4);
	else if (loads_local(op) || stores_local(op) || op == OP_IINC || op == OP_RET)
		set(in, op, read_unsigned(r, width));
	else
		return false;
	if (op == OP_IINC)
		in->second = read_signed(r, width);
	r->failed |= in->operand >= r->flow->max_locals;
	return true;
}

static void decode_operands(struct reader *r, struct instruction *in)
{
	unsigned op = in->opcode;

	if (op >= OP_ICONST_M1 && op <= OP_ICONST_5)
		set(in, OP_SIPUSH, (int32_t)op - OP_ICONST_0);
	else if (op == OP_BIPUSH || op == OP_SIPUSH)
		set(in, OP_SIPUSH, read_signed(r, op == OP_BIPUSH ? 1 : 2));
	else if (op >= OP_LDC && op <= OP_LDC2_W)
		set(in, OP_LDC, read_unsigned(r, op == OP_LDC ? 1 : 2));
	else if (is_branch(op) || op == OP_GOTO || op == OP_JSR)
		in->operand = read_target(r, in, 2);
	else if (op == OP_GOTO_W || op == OP_JSR_W)
		set(in, op == OP_GOTO_W ? OP_GOTO : OP_JSR, read_target(r, in, 4));
	else if (is_switch(op))
		decode_switch(r, in);
	else if (op == OP_NEWARRAY)
		in->operand = read_unsigned(r, 1);
	else if ((op >= OP_GETSTATIC && op <= OP_ANEWARRAY) || op == OP_CHECKCAST ||
		 op == OP_INSTANCEOF || op == OP_MULTIANEWARRAY)
		in->operand = read_unsigned(r, 2);
	else if (!decode_local_access(r, in))
		r->failed |= op == OP_WIDE || op > OP_JSR_W;
	if (op == OP_MULTIANEWARRAY || op == OP_INVOKEINTERFACE || op == OP_INVOKEDYNAMIC)
		in->second = read_unsigned(r, op == OP_MULTIANEWARRAY ? 1 : 2);
}

enum bailout decode_method(struct compilation *c, const struct method *method, struct flow *flow)
{
	*flow = (struct flow){ .method = method,
			       .size = FIXED(c, method->bytecode_size),
			       .max_locals = FIXED(c, method->max_locals),
			       .max_stack = FIXED(c, method->max_stack),
			       .handler_count = FIXED(c, method->handler_count) };
	if (!flow->size || flow->size > UINT16_MAX)
		return BAILOUT_MALFORMED;
	flow->code = FIXED_BYTES(c, FIXED(c, method->bytecode), flow->size);
	if (flow->handler_count)
		flow->handlers = FIXED_BYTES(c, FIXED(c, method->handlers),
					     flow->handler_count * sizeof(struct handler));
	flow->instructions = NEW_ARRAY(c, struct instruction, flow->size);
	struct reader r = { .flow = flow };

	while (r.at < flow->size && !r.failed) {
		struct instruction *in = &flow->instructions[flow->instruction_count++];

		in->bci = r.at;
		in->opcode = read_unsigned(&r, 1);
		decode_operands(&r, in);
		if (in->opcode == OP_JSR || in->opcode == OP_RET)
			return BAILOUT_SUBROUTINE;
	}
	if (JITLOG_WANTS_OBJECTS(c->log) && !r.failed)
		keep_objects(c, flow);
	return r.failed ? BAILOUT_MALFORMED : BAILOUT_NONE;
}

enum type type_of_local_access(unsigned opcode)
{
	if (opcode == OP_IINC)
		return TYPE_INT;
	return TYPE_INT + opcode - (loads_local(opcode) ? OP_ILOAD : OP_ISTORE);
}
