/* Turns the allocator's locations into operands of instructions. */
#include "vmstub/jit/emit.h"

struct operand slot_operand(unsigned slot)
{
	return memory_operand(RBP, -8 * (int32_t)(slot + 1));
}

struct operand operand_at(const struct emitter *e, const struct node *value, uint32_t position)
{
	if (is_constant(value))
		return immediate(value->type == TYPE_INT ? (uint32_t)value->number : value->number);
	unsigned location = location_at(e->allocation->interval_of[value->id], position);

	return location < LOCATION_STACK ? reg_operand(location)
					 : slot_operand(location - LOCATION_STACK);
}

struct operand operand_of(const struct emitter *e, const struct node *input)
{
	return operand_at(e, input, e->allocation->position_of[e->node->id] + AT_USE);
}

struct operand result_operand(const struct emitter *e)
{
	return operand_at(e, e->node, e->allocation->interval_of[e->node->id]->start);
}

enum reg in_register(struct emitter *e, struct operand operand, enum reg scratch)
{
	if (operand.kind == IN_REGISTER && (operand.reg >= XMM0) == (scratch >= XMM0))
		return operand.reg;
	x86_move(&e->a, reg_operand(scratch), operand);
	return scratch;
}

struct operand not_immediate(struct emitter *e, struct operand operand, enum reg scratch)
{
	return operand.kind == IMMEDIATE ? reg_operand(in_register(e, operand, scratch)) : operand;
}

enum reg result_register(const struct emitter *e, enum reg scratch)
{
	struct operand result = result_operand(e);

	return result.kind == IN_REGISTER ? result.reg : scratch;
}

void set_result(struct emitter *e, enum reg reg)
{
	x86_move(&e->a, result_operand(e), reg_operand(reg));
}
