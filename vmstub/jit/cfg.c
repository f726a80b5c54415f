/* Edits the control-flow graph, and brings it back into shape after a pass. */
#include <string.h>

#include "vmstub/jit/ir.h"

struct block *new_block(struct compilation *c, uint32_t frequency)
{
	struct block *block = NEW(c, struct block);

	block->id = c->block_count++;
	block->frequency = frequency;
	c->edges_changed = true;
	return block;
}

void add_edge(struct compilation *c, struct block *from, struct block *to)
{
	APPEND(c, from->successors, to);
	APPEND(c, to->predecessors, from);
}

void insert_goto(struct cursor *at, struct block *to)
{
	insert_node(at, IR_GOTO, TYPE_VOID, 0, NULL);
	add_edge(at->c, at->block, to);
}

unsigned predecessor_index(const struct block *block, const struct block *predecessor)
{
	unsigned index = 0;

	while (block->predecessors.items[index] != predecessor)
		index++;
	return index;
}

static void remove_predecessor(struct block *block, unsigned index)
{
	size_t tail = --block->predecessors.count - index;

	memmove(&block->predecessors.items[index], &block->predecessors.items[index + 1],
		tail * sizeof(struct block *));
	for (struct node *phi = block->first; phi && phi->op == IR_PHI; phi = phi->next) {
		memmove(&phi->inputs[index], &phi->inputs[index + 1], tail * sizeof(struct node *));
		phi->input_count--;
	}
}

/* Moves first and all that follows it to the end of another block, with the successors. */
static void move_tail(struct block *from, struct node *first, struct block *to)
{
	for (struct node *node = first, *next; node; node = next) {
		next = node->next;
		remove_node(node);
		link_node(to, NULL, node);
	}
	to->successors = from->successors;
	memset(&from->successors, 0, sizeof(from->successors));
	for (unsigned i = 0; i < to->successors.count; i++) {
		struct block *successor = to->successors.items[i];

		successor->predecessors.items[predecessor_index(successor, from)] = to;
	}
}

struct block *split_after(struct compilation *c, struct node *node)
{
	struct block *rest = new_block(c, node->block->frequency);

	move_tail(node->block, node->next, rest);
	return rest;
}

void keep_successor(struct compilation *c, struct block *block, unsigned index)
{
	for (unsigned i = 0; i < block->successors.count; i++)
		if (i != index)
			block->successors.items[i]->predecessors.count = 0;
	block->successors.items[0] = block->successors.items[index];
	block->successors.count = 1;
	block->last->op = IR_GOTO;
	block->last->input_count = 0;
	c->edges_changed = true;
}

/* Marks the reachable blocks with c->visit. Successors that come first are put last. */
static void order_blocks(struct compilation *c)
{
	struct block **order = NEW_ARRAY(c, struct block *, c->block_count);
	struct block **path = NEW_ARRAY(c, struct block *, c->block_count);
	unsigned depth = 0, first = c->block_count;

	path[depth++] = c->entry;
	c->entry->visit = ++c->visit;
	c->entry->order = 0;
	while (depth) {
		/* While a block is on the path, order counts the successors that were tried. */
		struct block *block = path[depth - 1];

		if (block->order == block->successors.count) {
			order[--first] = path[--depth];
			continue;
		}
		struct block *next = block->successors.items[block->order++];

		if (next->visit != c->visit) {
			next->visit = c->visit;
			next->order = 0;
			path[depth++] = next;
		}
	}
	c->blocks.items = order + first;
	c->blocks.count = c->blocks.capacity = c->block_count - first;
}

static void drop_unreachable_predecessors(struct compilation *c)
{
	for_each_block(block, c)
		for (unsigned i = block->predecessors.count; i-- > 0;)
			if (block->predecessors.items[i]->visit != c->visit)
				remove_predecessor(block, i);
}

/* The one value that a phi merges, or NULL. */
static struct node *only_input(struct node *phi)
{
	struct node *only = NULL;

	for (unsigned i = 0; i < phi->input_count; i++) {
		struct node *input = current(phi->inputs[i]);

		if (input == phi || input == only)
			continue;
		if (only)
			return NULL;
		only = input;
	}
	return only;
}

static void remove_needless_phis(struct compilation *c)
{
	for (bool changed = true; changed;) {
		changed = false;
		for_each_block(block, c) {
			for_each_node(phi, block) {
				if (phi->op != IR_PHI)
					break;
				struct node *only = only_input(phi);

				if (only)
					replace_node(phi, only);
				changed |= only != NULL;
			}
		}
	}
}

static void merge_straight_lines(struct compilation *c)
{
	unsigned kept = 0;

	for (unsigned i = 0; i < c->blocks.count; i++) {
		struct block *block = c->blocks.items[i];

		if (!block->first)
			continue;
		while (block->last->op == IR_GOTO &&
		       block->successors.items[0]->predecessors.count == 1) {
			struct block *next = block->successors.items[0];

			remove_node(block->last);
			move_tail(next, next->first, block);
		}
		block->order = kept;
		c->blocks.items[kept++] = block;
	}
	c->blocks.count = kept;
}

void tidy_graph(struct compilation *c)
{
	if (c->edges_changed) {
		order_blocks(c);
		drop_unreachable_predecessors(c);
	}
	remove_needless_phis(c);
	if (c->edges_changed) {
		merge_straight_lines(c);
		find_dominators(c);
		find_loops(c);
	}
	c->edges_changed = false;
	apply_replacements(c);
}
