/* Removes the nodes that no effect depends on, directly or through a frame state. */
#include "vmstub/jit/passes.h"

struct marker {
	struct compilation *c;
	uint64_t *is_live;
	struct node **stack;
	unsigned count;
};

static void mark(struct marker *m, struct node *node)
{
	if (!node || bitset_has(m->is_live, node->id))
		return;
	bitset_add(m->is_live, node->id);
	m->stack[m->count++] = node;
}

static void mark_with_inputs(struct marker *m, struct node *root)
{
	for (mark(m, root); m->count;) {
		struct node *node = m->stack[--m->count];

		for (unsigned i = 0; i < node->input_count; i++)
			mark(m, node->inputs[i]);
		if (node->op == IR_CHECK_HIERARCHY && has_fault(m->c, FAULT_GUARD_STATE))
			continue;
		for (struct state *s = node->state; s && s->visit != m->c->visit;
		     s = s->scope->caller) {
			s->visit = m->c->visit;
			for (unsigned i = 0; i < state_size(s); i++)
				mark(m, s->slots[i]);
		}
	}
}

void remove_dead_code(struct compilation *c)
{
	struct marker m = { c, NEW_ARRAY(c, uint64_t, bitset_words(c->node_count)),
			    NEW_ARRAY(c, struct node *, c->node_count), 0 };

	c->visit++;
	for_each_block(block, c)
		for_each_node(node, block)
			if (op_is(node, EFFECT) || node->flags & NODE_ORDERED)
				mark_with_inputs(&m, node);
	/* A node that the gate keeps needs its inputs, so ask about all before removing any. */
	for_each_block(block, c)
		for_each_node(node, block)
			if (!bitset_has(m.is_live, node->id) && !gate_is_open(c, node))
				mark_with_inputs(&m, node);
	for_each_block(block, c)
		for_each_node(node, block)
			if (!bitset_has(m.is_live, node->id))
				remove_node(node);
}
