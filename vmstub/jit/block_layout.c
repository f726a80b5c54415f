/*
 * Orders the blocks for emission: the likelier successor follows its branch, loops stay together,
 * and blocks that are not expected to run go last. Each block still comes after its dominator.
 */
#include "vmstub/jit/passes.h"

struct layout {
	struct compilation *c;
	struct block **placed, **ready;
	unsigned placed_count, ready_count;
	uint32_t *waiting; /* by order: the forward edges from blocks that are not placed yet */
	bool *is_cold;     /* by order */
};

static bool is_forward(const struct block *from, const struct block *to)
{
	return from->order < to->order;
}

static void find_cold_blocks(struct layout *l)
{
	for_each_block(block, l->c) {
		bool is_reached = block == l->c->entry;

		for (unsigned i = 0; i < block->predecessors.count; i++) {
			const struct block *from = block->predecessors.items[i];

			is_reached |= is_forward(from, block) && !l->is_cold[from->order];
		}
		l->is_cold[block->order] =
			block != l->c->entry &&
			(!is_reached || block->last->op == IR_THROW ||
			 (!block->frequency && block->predecessors.count == 1 &&
			  block->dominator->frequency && gate_is_open(l->c, block->last)));
	}
}

static void count_forward_edges(struct layout *l)
{
	for_each_block(block, l->c) {
		for (unsigned i = 0; i < block->successors.count; i++) {
			const struct block *to = block->successors.items[i];

			l->waiting[to->order] += is_forward(block, to) && !l->is_cold[block->order];
		}
	}
}

static unsigned depth_of(const struct block *block)
{
	return block->loop ? block->loop->depth : 0;
}

static bool is_better(const struct block *a, const struct block *b, const struct block *last)
{
	if (depth_of(a) != depth_of(b))
		return depth_of(a) > depth_of(b);
	if ((a->dominator == last) != (b->dominator == last))
		return a->dominator == last;
	return a->dominator == last && a->frequency != b->frequency ? a->frequency > b->frequency
								    : a->order < b->order;
}

static struct block *take_best(struct layout *l, const struct block *last)
{
	unsigned best = 0;

	for (unsigned i = 1; i < l->ready_count; i++)
		if (is_better(l->ready[i], l->ready[best], last))
			best = i;
	struct block *block = l->ready[best];

	l->ready[best] = l->ready[--l->ready_count];
	return block;
}

static void place_hot_blocks(struct layout *l)
{
	l->ready[l->ready_count++] = l->c->entry;
	for (struct block *block = NULL; l->ready_count;) {
		block = take_best(l, block);
		l->placed[l->placed_count++] = block;
		for (unsigned i = 0; i < block->successors.count; i++) {
			struct block *to = block->successors.items[i];

			if (is_forward(block, to) && --l->waiting[to->order] == 0 &&
			    !l->is_cold[to->order])
				l->ready[l->ready_count++] = to;
		}
	}
}

void lay_out_blocks(struct compilation *c)
{
	unsigned count = c->blocks.count;
	struct layout l = { .c = c,
			    .placed = NEW_ARRAY(c, struct block *, count),
			    .ready = NEW_ARRAY(c, struct block *, count),
			    .waiting = NEW_ARRAY(c, uint32_t, count),
			    .is_cold = NEW_ARRAY(c, bool, count) };

	find_cold_blocks(&l);
	count_forward_edges(&l);
	place_hot_blocks(&l);
	for_each_block(block, c) {
		if (l.is_cold[block->order]) {
			block->frequency = 0;
			l.placed[l.placed_count++] = block;
		}
	}
	c->blocks.items = l.placed;
	for (unsigned i = 0; i < count; i++)
		l.placed[i]->order = i;
}
