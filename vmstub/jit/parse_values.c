/* Parses the bytecodes that only compute: constants, locals, the operand stack and arithmetic. */
#include <string.h>

#include "vmstub/jit/parse.h"

static struct node *small_constant(struct compilation *c, const struct instruction *in)
{
	union slot slot = { 0 };

	if (in->opcode == OP_ACONST_NULL)
		return constant(c, TYPE_REF, 0);
	if (in->opcode == OP_SIPUSH)
		return constant(c, TYPE_INT, in->operand);
	if (in->opcode <= OP_LCONST_1)
		return constant(c, TYPE_LONG, in->opcode - OP_LCONST_0);
	if (in->opcode <= OP_FCONST_2) {
		slot.f = (float)(in->opcode - OP_FCONST_0);
		return constant(c, TYPE_FLOAT, slot.j);
	}
	slot.d = in->opcode - OP_DCONST_0;
	return constant(c, TYPE_DOUBLE, slot.j);
}

static void parse_local_access(struct parser *p, const struct instruction *in)
{
	enum type type = type_of_local_access(in->opcode);
	struct node **slot = local(p, in->operand);

	if (stores_local(in->opcode))
		set_local(p, in->operand, pop(p, type));
	else if (!*slot || (*slot)->type != type)
		bail_out(p->c, BAILOUT_MALFORMED);
	else if (in->opcode == OP_IINC)
		set_local(p, in->operand,
			  INSERT(&p->at, IR_ADD, type, *slot, constant(p->c, type, in->second)));
	else
		push(p, *slot);
}

/* For pop to swap: how many slots each takes, and which it puts back, from the bottom. */
static void shuffle_stack(struct parser *p, unsigned opcode)
{
	static const struct {
		unsigned taken;
		const char *put;
	} shuffles[] = { { 1, "" },      { 2, "" },       { 1, "00" },
			 { 2, "101" },   { 3, "2012" },   { 2, "0101" },
			 { 3, "12012" }, { 4, "230123" }, { 2, "10" } };
	unsigned taken = shuffles[opcode - OP_POP].taken, size = p->frame->stack_size;
	const char *put = shuffles[opcode - OP_POP].put;
	struct node *slots[4];

	if (size < taken || size - taken + strlen(put) > p->flow->max_stack)
		bail_out(p->c, BAILOUT_MALFORMED);
	size -= taken;
	memcpy(slots, operand_stack(p) + size, taken * sizeof(struct node *));
	for (; *put; put++)
		operand_stack(p)[size++] = slots[*put - '0'];
	p->frame->stack_size = size;
}

static void parse_binary(struct parser *p, enum op op, enum type type)
{
	bool is_shift = op >= IR_SHL && op <= IR_USHR;
	struct node *right = pop(p, is_shift ? TYPE_INT : type), *left = pop(p, type);

	if ((op == IR_DIV || op == IR_REM) && !is_floating(type) &&
	    !(is_constant(right) && right->number))
		right = insert_check(&p->at, right, right, IF_NOT_EQUAL, constant(p->c, type, 0),
				     state_before(p));
	push(p, INSERT(&p->at, op, type, left, right));
}

static void parse_unary(struct parser *p, enum op op, enum type from, enum type to, char letter)
{
	struct node *input = pop(p, from);
	struct node *node = INSERT(&p->at, op, to, input);

	node->letter = letter;
	push(p, node);
}

static void parse_comparison(struct parser *p, unsigned opcode)
{
	enum type type = opcode == OP_LCMP    ? TYPE_LONG
			 : opcode <= OP_FCMPG ? TYPE_FLOAT
					      : TYPE_DOUBLE;
	struct node *right = pop(p, type), *left = pop(p, type);
	struct node *node = INSERT(&p->at, IR_COMPARE, TYPE_INT, left, right);

	node->number = opcode == OP_FCMPG || opcode == OP_DCMPG ? 1 : -1;
	push(p, node);
}

/* The opcodes run through the types and operations in the order of enum type and enum op. */
static void parse_arithmetic(struct parser *p, unsigned op)
{
	if (op < OP_INEG) {
		parse_binary(p, IR_ADD + (op - OP_IADD) / 4, TYPE_INT + (op - OP_IADD) % 4);
	} else if (op < OP_ISHL) {
		parse_unary(p, IR_NEG, TYPE_INT + op - OP_INEG, TYPE_INT + op - OP_INEG, 0);
	} else if (op < OP_IINC) {
		parse_binary(p, IR_SHL + (op - OP_ISHL) / 2, TYPE_INT + (op - OP_ISHL) % 2);
	} else if (op < OP_I2B) {
		unsigned from = (op - OP_I2L) / 3, other = (op - OP_I2L) % 3;

		parse_unary(p, IR_CONVERT, TYPE_INT + from, TYPE_INT + other + (other >= from), 0);
	} else if (op < OP_LCMP) {
		parse_unary(p, IR_NARROW, TYPE_INT, TYPE_INT, "BCS"[op - OP_I2B]);
	} else {
		parse_comparison(p, op);
	}
}

bool parse_value(struct parser *p)
{
	const struct instruction *in = p->instruction;
	unsigned op = in->opcode;

	if (op >= OP_ACONST_NULL && op <= OP_SIPUSH)
		push(p, small_constant(p->c, in));
	else if (loads_local(op) || stores_local(op) || op == OP_IINC)
		parse_local_access(p, in);
	else if (op >= OP_POP && op <= OP_SWAP)
		shuffle_stack(p, op);
	else if (op >= OP_IADD && op <= OP_DCMPG)
		parse_arithmetic(p, op);
	else
		return op == OP_NOP;
	return true;
}
