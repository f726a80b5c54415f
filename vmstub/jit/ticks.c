/*
 * Lets traced code count its inlined calls late, several at once.
 *
 * The thread's clock need be right only where the code calls, returns or passes a yield point.
 * Between those, each node knows how many ticks it owes, and its slow path pays them.
 */
#include "vmstub/jit/passes.h"

static void pay_before(struct compilation *c, struct node *node, int ticks)
{
	struct cursor at = cursor_before(c, node);

	if (ticks)
		insert_node(&at, IR_TICK, TYPE_VOID, 0, NULL)->owed_ticks = (int8_t)ticks;
}

/* Code that is entered at an inner loop has cycles that are no natural loops. */
static bool closes_cycle(const struct block *block)
{
	for (unsigned i = 0; i < block->predecessors.count; i++)
		if (block->predecessors.items[i]->order >= block->order)
			return true;
	return false;
}

/* Where paths meet, the most frequent one pays nothing, and the others pay the difference. */
static int owed_on_entry(struct compilation *c, const struct block *block)
{
	if (!block->predecessors.count || closes_cycle(block))
		return 0;
	const struct block *likeliest = block->predecessors.items[0];

	for (unsigned i = 1; i < block->predecessors.count; i++)
		if (block->predecessors.items[i]->frequency > likeliest->frequency)
			likeliest = block->predecessors.items[i];
	for (unsigned i = 0; i < block->predecessors.count; i++) {
		struct node *jump = block->predecessors.items[i]->last;

		pay_before(c, jump, jump->owed_ticks - likeliest->last->owed_ticks);
	}
	return likeliest->last->owed_ticks;
}

/* An unsafe access may crash, and a replay in another tier must get as far. */
static bool needs_true_clock(const struct node *node)
{
	return node->op == IR_CALL || node->op == IR_RETURN || node->flags & NODE_UNSAFE ||
	       (node->op == IR_GOTO && closes_cycle(node->block->successors.items[0]));
}

void merge_ticks(struct compilation *c)
{
	for_each_block(block, c) {
		int owed = owed_on_entry(c, block);

		for_each_node(node, block) {
			if (needs_true_clock(node) ||
			    (node->op == IR_TICK && owed == MOST_OWED_TICKS)) {
				pay_before(c, node, owed);
				owed = 0;
			}
			node->owed_ticks = (int8_t)owed;
			if (node->op == IR_YIELD) {
				owed = 0;
			} else if (node->op == IR_TICK) {
				owed++;
				remove_node(node);
			}
		}
	}
}
