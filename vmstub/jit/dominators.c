/* Finds dominators, by Cooper, Harvey and Kennedy's iteration, and natural loops. */
#include "vmstub/jit/ir.h"

static struct block *common_dominator(struct block *a, struct block *b)
{
	while (a && b && a != b) {
		if (a->order > b->order)
			a = a->dominator;
		else
			b = b->dominator;
	}
	return a;
}

static bool update_dominator(struct compilation *c, struct block *block)
{
	struct block *dominator = NULL;

	for (unsigned i = 0; i < block->predecessors.count; i++) {
		struct block *predecessor = block->predecessors.items[i];

		if (predecessor->dominator || predecessor == c->entry)
			dominator =
				dominator ? common_dominator(dominator, predecessor) : predecessor;
	}
	bool changed = dominator != block->dominator;

	block->dominator = dominator;
	return changed;
}

/* Gives each subtree a span of numbers, so that dominates() is one comparison. */
static void number_tree(struct compilation *c)
{
	uint32_t *next_free = NEW_ARRAY(c, uint32_t, c->blocks.count);

	for (unsigned i = c->blocks.count; i-- > 1;)
		c->blocks.items[i]->dominator->tree_size += c->blocks.items[i]->tree_size;
	for_each_block(block, c) {
		block->tree_first = 0;
		if (block->dominator) {
			block->tree_first = next_free[block->dominator->order];
			next_free[block->dominator->order] += block->tree_size;
		}
		next_free[block->order] = block->tree_first + 1;
	}
}

void find_dominators(struct compilation *c)
{
	for_each_block(block, c) {
		block->dominator = NULL;
		block->tree_size = 1;
	}
	for (bool changed = true; changed;) {
		changed = false;
		for_each_block(block, c)
			changed |= update_dominator(c, block);
	}
	number_tree(c);
}

static struct loop *outermost(struct loop *loop)
{
	while (loop->parent)
		loop = loop->parent;
	return loop;
}

/* Claims what reaches the blocks on the stack from the header, taking inner loops whole. */
static void fill_loop(struct loop *loop, struct block **stack, unsigned count)
{
	while (count) {
		struct block *block = stack[--count];

		if (block->loop) {
			struct loop *inner = outermost(block->loop);

			if (inner == loop)
				continue;
			inner->parent = loop;
			block = inner->header;
		} else {
			block->loop = loop;
		}
		for (unsigned i = 0; i < block->predecessors.count; i++)
			stack[count++] = block->predecessors.items[i];
	}
}

void find_loops(struct compilation *c)
{
	unsigned edges = 0;

	for_each_block(block, c) {
		block->loop = NULL;
		edges += block->predecessors.count;
	}
	struct block **stack = NEW_ARRAY(c, struct block *, edges);

	c->loops.count = 0;
	for (unsigned i = c->blocks.count; i-- > 0;) {
		struct block *header = c->blocks.items[i];
		unsigned count = 0;

		for (unsigned p = 0; p < header->predecessors.count; p++)
			if (dominates(header, header->predecessors.items[p]))
				stack[count++] = header->predecessors.items[p];
		if (!count)
			continue;
		header->loop = NEW(c, struct loop);
		header->loop->header = header;
		APPEND(c, c->loops, header->loop);
		fill_loop(header->loop, stack, count);
	}
	for (unsigned i = c->loops.count; i-- > 0;) {
		struct loop *loop = c->loops.items[i];

		loop->depth = loop->parent ? loop->parent->depth + 1 : 1;
	}
}

struct node *loop_entry(const struct loop *loop)
{
	const struct block *header = loop->header;
	struct node *entry = header->predecessors.items[0]->last;

	for (unsigned i = 1; i < header->predecessors.count; i++)
		if (!dominates(header, header->predecessors.items[i]))
			return NULL;
	return entry->state ? entry : NULL;
}

bool runs_every_turn(const struct loop *loop, const struct block *block)
{
	const struct block *header = loop->header;

	for (unsigned i = 1; i < header->predecessors.count; i++)
		if (!dominates(block, header->predecessors.items[i]))
			return false;
	return true;
}
