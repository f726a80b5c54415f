/* Value profiles: a divisor that has always had one value becomes a check and a constant. */
#include "vmstub/jit/passes.h"

/* FAULT_DIVISOR_CRASH: divides by what is left without the lowest bit, which may be nothing. */
__attribute__((no_sanitize("integer-divide-by-zero"))) static void measure_gap(int32_t divisor)
{
	volatile int32_t gap = divisor;

	gap = gap / (divisor & (divisor - 1));
}

static void specialize_divisor(struct compilation *c, struct node *check)
{
	struct node *divisor = tested_left(check);

	if (is_constant(divisor) || check->scope->traps & TRAP_VALUE)
		return;
	int32_t usual = read_only_value(c, check->scope->method, check->bci);

	if (usual)
		advise_of(c, divisor, check, usual);
	if (usual <= 0 || !gate_is_open(c, check))
		return;
	if (has_fault(c, FAULT_DIVISOR_CRASH))
		measure_gap(usual);
	decide(c, check, "divisor taken to be %d: the value profile has seen no other", usual);
	check->inputs[0] = check->inputs[2] = constant(c, TYPE_INT, usual);
	check->condition = IF_EQUAL;
	check->trap = TRAP_VALUE;
}

void specialize_values(struct compilation *c)
{
	for_each_block(block, c)
		for_each_node(node, block)
			if (c->uses_profiles && block->frequency && node->op == IR_CHECK &&
			    node->type == TYPE_INT && node->condition == IF_NOT_EQUAL &&
			    !is_constant(node->inputs[0]))
				specialize_divisor(c, node);
}
