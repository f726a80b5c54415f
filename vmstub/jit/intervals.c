/* Numbers the instructions, and finds the ranges over which each value is live. */
#include <string.h>

#include "vmstub/jit/allocation.h"

enum {
	LARGEST_LIVE_SETS = 4 << 20
};

const uint8_t argument_registers[REGISTER_ARGUMENTS] = { RDI, RSI, RDX, RCX, R8, R9 };

static void add_interval(struct compilation *c, struct allocation *a, struct node *node,
			 uint32_t start)
{
	struct interval *interval = NEW(c, struct interval);

	interval->value = node;
	interval->start = start;
	interval->index = a->intervals.count;
	interval->hint = node->op == IR_PARAMETER && node->number < REGISTER_ARGUMENTS
				 ? argument_registers[node->number]
				 : NO_REGISTER;
	a->interval_of[node->id] = interval;
	APPEND(c, a->intervals, interval);
}

static uint32_t number_nodes(struct compilation *c, struct allocation *a)
{
	uint32_t position = 0;

	for_each_block(block, c) {
		a->block_starts[block->order] = position;
		for_each_node(node, block) {
			position += is_defined_on_entry(node) ? 0 : POSITIONS;
			a->position_of[node->id] = position;
			if (node->type != TYPE_VOID)
				add_interval(c, a, node,
					     position + (is_defined_on_entry(node) ? AT_PHIS
										   : AT_RESULT));
		}
		position += POSITIONS;
	}
	a->block_starts[c->blocks.count] = position;
	return position / POSITIONS;
}

static void index_positions(struct compilation *c, struct allocation *a, uint32_t count)
{
	a->block_at = NEW_ARRAY(c, struct block *, count);
	a->reloads = NEW_ARRAY(c, struct reload *, count);
	a->next_call = NEW_ARRAY(c, uint32_t, count + 1);
	for_each_block(block, c) {
		for (uint32_t at = block_start(a, block); at < block_end(a, block); at += POSITIONS)
			a->block_at[at / POSITIONS] = block;
		for_each_node(node, block)
			if (node->op == IR_CALL)
				a->next_call[a->position_of[node->id] / POSITIONS] =
					a->position_of[node->id] + AT_CLOBBER;
	}
	a->next_call[count] = NEVER;
	for (uint32_t i = count; i-- > 0;)
		if (!a->next_call[i])
			a->next_call[i] = a->next_call[i + 1];
}

/* The interval of an input or slot, or NULL if it is a constant or dead. */
static struct interval *interval_of(const struct allocation *a, const struct node *node)
{
	return node ? a->interval_of[node->id] : NULL;
}

static void note_read(const struct allocation *a, uint64_t *set, uint32_t start,
		      const struct node *node)
{
	const struct interval *interval = interval_of(a, node);

	if (interval && interval->start < start)
		bitset_add(set, interval->index);
}

/* Notes the values that block reads and that earlier blocks define. */
static void find_reads(struct compilation *c, const struct allocation *a, struct block *block)
{
	uint64_t *set = a->live_in + block->order * a->words;
	uint32_t start = block_start(a, block);
	struct block *next = block->last->op == IR_GOTO ? block->successors.items[0] : NULL;

	c->visit++;
	for_each_node(node, block) {
		for (unsigned i = 0; node->op != IR_PHI && i < node->input_count; i++)
			note_read(a, set, start, node->inputs[i]);
		for (struct state *s = node->state; s && s->visit != c->visit;
		     s = s->scope->caller) {
			s->visit = c->visit;
			for (unsigned i = 0; i < state_size(s); i++)
				note_read(a, set, start, s->slots[i]);
		}
	}
	if (!next)
		return;
	unsigned index = predecessor_index(next, block);

	for (struct node *phi = next->first; phi->op == IR_PHI; phi = phi->next)
		note_read(a, set, start, phi->inputs[index]);
}

static void find_live_out(const struct allocation *a, const struct block *block, uint64_t *set)
{
	memset(set, 0, a->words * sizeof(*set));
	for (unsigned i = 0; i < block->successors.count; i++)
		bitset_merge(set, a->live_in + block->successors.items[i]->order * a->words,
			     a->words);
}

static void propagate_liveness(struct compilation *c, struct allocation *a, uint64_t *set)
{
	for (bool grew = true; grew;) {
		grew = false;
		for (unsigned order = c->blocks.count; order-- > 0;) {
			struct block *block = c->blocks.items[order];

			find_live_out(a, block, set);
			for_each_node(node, block)
				if (a->interval_of[node->id])
					bitset_remove(set, a->interval_of[node->id]->index);
			grew |= bitset_merge(a->live_in + order * a->words, set, a->words);
		}
	}
}

/* Ranges and uses are added from the last to the first. */
static void add_range(struct compilation *c, struct interval *interval, uint32_t from, uint32_t to)
{
	struct range *first = interval->ranges;

	from = from > interval->start ? from : interval->start;
	if (first && first->from <= to) {
		first->from = from;
		first->to = first->to > to ? first->to : to;
	} else {
		interval->ranges = NEW(c, struct range);
		*interval->ranges = (struct range){ first, from, to };
	}
	interval->end = interval->end > to ? interval->end : to;
}

static void add_use(struct compilation *c, struct interval *interval, uint32_t at)
{
	if (interval->uses && interval->uses->at == at)
		return;
	struct use *use = NEW(c, struct use);

	*use = (struct use){ interval->uses, at };
	interval->uses = use;
}

static void add_phi_inputs(struct compilation *c, struct allocation *a, struct block *block)
{
	struct block *next = block->successors.items[0];
	unsigned index = predecessor_index(next, block);

	for (struct node *phi = next->first; phi->op == IR_PHI; phi = phi->next) {
		struct interval *input = interval_of(a, phi->inputs[index]);

		if (!input)
			continue;
		add_range(c, input, block_start(a, block), block_end(a, block));
		add_use(c, input, block_end(a, block) - POSITIONS + AT_USE);
		if (!input->feeds || next->order <= block->order)
			input->feeds = a->interval_of[phi->id];
	}
}

/* What a call's state holds must outlast the call; its arguments need not. */
static void add_node(struct compilation *c, struct allocation *a, struct node *node)
{
	uint32_t start = block_start(a, node->block), at = a->position_of[node->id];
	struct interval *result = a->interval_of[node->id];
	bool is_call = node->op == IR_CALL;

	if (result && !result->ranges)
		add_range(c, result, result->start, result->start + 1);
	for (unsigned i = 0; node->op != IR_PHI && i < node->input_count; i++) {
		struct interval *input = interval_of(a, node->inputs[i]);

		if (!input)
			continue;
		add_range(c, input, start, at + AT_CLOBBER);
		if (!is_call)
			add_use(c, input, at + AT_USE);
		else if (i >= 1 && i <= REGISTER_ARGUMENTS && input->value->op != IR_PARAMETER)
			input->hint = argument_registers[i - 1];
	}
	for (struct state *s = node->state; s; s = s->scope->caller) {
		if (s->visit == c->visit && s != node->state)
			break;
		s->visit = c->visit;
		for (unsigned i = 0; i < state_size(s); i++)
			if (interval_of(a, s->slots[i]))
				add_range(c, interval_of(a, s->slots[i]), start,
					  at + (is_call ? AT_RESULT : AT_CLOBBER));
	}
}

static void add_block(struct compilation *c, struct allocation *a, struct block *block,
		      uint64_t *set)
{
	find_live_out(a, block, set);
	for (uint32_t i = 0; (i = next_bit(set, a->words, i)) != NEVER; i++)
		add_range(c, a->intervals.items[i], block_start(a, block), block_end(a, block));
	if (block->last->op == IR_GOTO)
		add_phi_inputs(c, a, block);
	c->visit++;
	for (struct node *node = block->last; node; node = node->previous)
		add_node(c, a, node);
}

void build_intervals(struct compilation *c, struct allocation *a)
{
	a->interval_of = NEW_ARRAY(c, struct interval *, c->node_count);
	a->position_of = NEW_ARRAY(c, uint32_t, c->node_count);
	a->block_starts = NEW_ARRAY(c, uint32_t, c->blocks.count + 1);
	index_positions(c, a, number_nodes(c, a));
	a->words = bitset_words(a->intervals.count);
	if (a->words * c->blocks.count > LARGEST_LIVE_SETS)
		bail_out(c, BAILOUT_TOO_LARGE);
	a->live_in = NEW_ARRAY(c, uint64_t, a->words * c->blocks.count);
	uint64_t *set = NEW_ARRAY(c, uint64_t, a->words);

	for_each_block(block, c)
		find_reads(c, a, block);
	propagate_liveness(c, a, set);
	for (unsigned order = c->blocks.count; order-- > 0;)
		add_block(c, a, c->blocks.items[order], set);
}
