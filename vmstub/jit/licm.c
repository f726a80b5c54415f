/*
 * Loop-invariant code motion. A check that moves out may fail where the loop would not have reached
 * it; the interpreter then runs the loop, and the method is compiled again with its checks in
 * place.
 */
#include "vmstub/jit/passes.h"

/* FAULT_LOOP_INDEX: looks at an element's array, and not at its index. */
static bool is_invariant(const struct compilation *c, const struct loop *loop,
			 const struct node *node)
{
	bool skips_index = has_fault(c, FAULT_LOOP_INDEX) && node->op == IR_LOAD;

	for (unsigned i = 0; i < node->input_count - skips_index; i++)
		if (loop_contains(loop, current(node->inputs[i])->block))
			return false;
	return true;
}

static bool may_move(const struct loop *loop, const struct node *entry, const struct node *node)
{
	if (node->op == IR_LOAD)
		return node->flags & NODE_IMMUTABLE ||
		       (!(node->flags & NODE_ORDERED) && !(loop->writes >> memory_part(node) & 1));
	if (node->op != IR_CHECK && node->op != IR_CHECK_HIERARCHY)
		return op_is(node, PURE);
	return !(entry->state->scope->traps & TRAP_HOISTED) && !(node->flags & NODE_PINNED) &&
	       runs_every_turn(loop, node->block);
}

static void hoist(struct compilation *c, struct node *entry, struct node *node)
{
	remove_node(node);
	link_node(entry->block, entry, node);
	if (!node->state)
		return;
	node->state = entry->state;
	node->flags |= NODE_HOISTED;
	if (node->op == IR_LOAD)
		return;
	if (node->trap != TRAP_NONE && node->trap != TRAP_HOISTED)
		node->flags |= NODE_GUESSES;
	if (node->op == IR_CHECK)
		node->trap = TRAP_HOISTED;
	decide(c, node, "v%u moved before its loop: no such check has failed in this method",
	       node->id);
}

static void hoist_from(struct compilation *c, const struct loop *loop)
{
	struct node *entry = loop_entry(loop);

	for (unsigned i = loop->header->order; entry && i < c->blocks.count; i++) {
		struct block *block = c->blocks.items[i];

		if (block->loop != loop || block->frequency < entry->block->frequency)
			continue;
		for_each_node(node, block)
			if (is_invariant(c, loop, node) && may_move(loop, entry, node) &&
			    gate_is_open(c, node))
				hoist(c, entry, node);
	}
}

void hoist_invariants(struct compilation *c)
{
	for_each_block(block, c)
		for_each_node(node, block)
			if (block->loop)
				block->loop->writes |= node_writes(node);
	for (unsigned i = 0; i < c->loops.count; i++) {
		struct loop *loop = c->loops.items[i];

		if (loop->parent)
			loop->parent->writes |= loop->writes;
		hoist_from(c, loop);
	}
}
