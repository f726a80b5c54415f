/* Plans the moves that carry values along edges, and emits a set of moves as if all at once. */
#include "vmstub/jit/emit.h"

void add_move(struct emitter *e, struct moves *moves, struct operand to, struct operand from)
{
	if (!same_place(to, from))
		APPEND(e->c, *moves, (struct move){ to, from });
}

static bool is_read(const struct moves *moves, struct operand place)
{
	for (unsigned i = 0; i < moves->count; i++)
		if (same_place(moves->items[i].from, place))
			return true;
	return false;
}

static void break_cycle(struct emitter *e, struct moves *moves)
{
	struct operand place = moves->items[0].to;

	x86_move(&e->a, reg_operand(XMM15), place);
	for (unsigned i = 0; i < moves->count; i++)
		if (same_place(moves->items[i].from, place))
			moves->items[i].from = reg_operand(XMM15);
}

void emit_moves(struct emitter *e, struct moves *moves)
{
	while (moves->count) {
		unsigned before = moves->count;

		for (unsigned i = moves->count; i-- > 0;) {
			struct move move = moves->items[i];

			if (is_read(moves, move.to))
				continue;
			x86_move(&e->a, move.to, move.from);
			moves->items[i] = moves->items[--moves->count];
		}
		if (moves->count == before)
			break_cycle(e, moves);
	}
}

static void plan_edge(struct emitter *e, const struct block *from, const struct block *to,
		      unsigned index, struct moves *moves)
{
	const struct allocation *a = e->allocation;
	const uint64_t *live = a->live_in + to->order * a->words;
	uint32_t leave = block_end(a, from) - 1, enter = block_start(a, to);

	for (uint32_t i = 0; (i = next_bit(live, a->words, i)) != NEVER; i++) {
		const struct node *value = a->intervals.items[i]->value;
		struct operand place = operand_at(e, value, enter);

		if (place.kind == IN_REGISTER)
			add_move(e, moves, place, operand_at(e, value, leave));
	}
	for (const struct node *phi = to->first; phi->op == IR_PHI; phi = phi->next)
		add_move(e, moves, operand_at(e, phi, enter + AT_PHIS),
			 operand_at(e, phi->inputs[index], leave));
}

static void plan_parameters(struct emitter *e)
{
	enum {
		FIRST_STACK_ARGUMENT = 16
	};

	for (const struct node *node = e->c->entry->first; node->op == IR_PARAMETER;
	     node = node->next) {
		int32_t on_stack = (int32_t)node->number - REGISTER_ARGUMENTS;

		add_move(e, &e->blocks[0].on_entry, operand_at(e, node, AT_PHIS),
			 on_stack < 0 ? reg_operand(argument_registers[node->number])
				      : memory_operand(RBP, FIRST_STACK_ARGUMENT + 8 * on_stack));
	}
}

void plan_moves(struct emitter *e)
{
	plan_parameters(e);
	for_each_block(block, e->c) {
		for (unsigned i = 0; i < block->predecessors.count; i++) {
			const struct block *from = block->predecessors.items[i];

			plan_edge(e, from, block, i,
				  from->last->op == IR_GOTO ? &e->blocks[from->order].on_exit
							    : &e->blocks[block->order].on_entry);
		}
	}
}
