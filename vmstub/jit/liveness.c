/* Finds the locals that may still be read, by the method or by a handler, at each instruction. */
#include "vmstub/jit/flow.h"

static bool reads_local(const struct instruction *in)
{
	return loads_local(in->opcode) || in->opcode == OP_IINC;
}

/* Returns whether more is live at the block's start. live and caught are scratch sets. */
static bool update_block(struct flow *flow, const struct flow_block *block, uint64_t *live,
			 uint64_t *caught)
{
	bool grew = false;

	for (size_t i = 0; i < flow->words; i++)
		live[i] = caught[i] = 0;
	for (unsigned i = 0; i < block->successors.count; i++)
		bitset_merge(live, live_before(flow, block->successors.items[i]->first),
			     flow->words);
	for (unsigned i = 0; i < block->handlers.count; i++)
		bitset_merge(caught, live_before(flow, block->handlers.items[i]->first),
			     flow->words);
	for (const struct instruction *in = block->end; in-- > block->first;) {
		if (stores_local(in->opcode))
			bitset_remove(live, in->operand);
		else if (reads_local(in))
			bitset_add(live, in->operand);
		bitset_merge(live, caught, flow->words);
		if (flow->keeps_variables)
			bitset_merge(live, live_before(flow, in), flow->words);
		grew = bitset_merge(live_before(flow, in), live, flow->words);
	}
	return grew;
}

/* A debugger may look at the receiver, and at any variable that is in scope. */
static void keep_variables(struct compilation *c, struct flow *flow)
{
	const struct variable *variables = FIXED(c, flow->method->variables);
	const struct instruction *end = flow->instructions + flow->instruction_count;
	bool has_receiver = flow->max_locals && !(FIXED(c, flow->method->access) & ACC_STATIC);
	bool keeps_receiver = has_receiver;

	flow->keeps_variables = true;
	for (const struct instruction *in = flow->instructions; in < end; in++)
		keeps_receiver &= !stores_local(in->opcode) || in->operand != 0;
	for (const struct instruction *in = flow->instructions; in < end; in++)
		if (keeps_receiver || (has_receiver && in->bci == 0))
			bitset_add(live_before(flow, in), 0);
	for (unsigned i = FIXED(c, flow->method->variable_count); i-- > 0;) {
		uint32_t start = FIXED(c, variables[i].start),
			 length = FIXED(c, variables[i].length);
		unsigned slot = FIXED(c, variables[i].slot);

		for (const struct instruction *in = flow->instructions; in < end; in++)
			if (in->bci - start < length && slot < flow->max_locals)
				bitset_add(live_before(flow, in), slot);
	}
}

void find_live_locals(struct compilation *c, struct flow *flow)
{
	bool jumps_back = flow->handler_count > 0;

	flow->words = bitset_words(flow->max_locals);
	flow->live = NEW_ARRAY(c, uint64_t, (flow->instruction_count + 2) * flow->words);
	uint64_t *scratch = flow->live + flow->instruction_count * flow->words;

	if (c->debug_mode)
		keep_variables(c, flow);
	for (bool grew = true; grew; grew &= jumps_back) {
		grew = false;
		for (unsigned i = flow->block_count; i-- > 0;) {
			grew |= update_block(flow, &flow->blocks[i], scratch,
					     scratch + flow->words);
			jumps_back |= flow->blocks[i].loop_depth > 0;
		}
	}
}

struct search {
	const struct flow *flow;
	unsigned local, count;
	const struct flow_block **stack;
	bool *is_seen;
};

static void visit_all(struct search *s, struct flow_block *const *blocks, unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		if (s->is_seen[blocks[i]->index] ||
		    !bitset_has(live_before(s->flow, blocks[i]->first), s->local))
			continue;
		s->is_seen[blocks[i]->index] = true;
		s->stack[s->count++] = blocks[i];
	}
}

enum type type_of_live_local(struct compilation *c, const struct flow *flow,
			     const struct flow_block *block, unsigned local)
{
	struct search s = { flow, local, 1,
			    NEW_ARRAY(c, const struct flow_block *, flow->block_count + 1),
			    NEW_ARRAY(c, bool, flow->block_count) };

	const struct variable *variable =
		flow->keeps_variables ? variable_at(c, flow->method, block->first->bci, local)
				      : NULL;

	if (variable)
		return type_of_letter(FIXED(c, *FIXED(c, variable->descriptor)));
	for (s.stack[0] = block; s.count;) {
		block = s.stack[--s.count];
		const struct instruction *in = block->first;

		while (in < block->end && !((reads_local(in) || stores_local(in->opcode)) &&
					    in->operand == (int32_t)local))
			in++;
		if (in < block->end && reads_local(in))
			return type_of_local_access(in->opcode);
		visit_all(&s, block->handlers.items, block->handlers.count);
		if (in == block->end)
			visit_all(&s, block->successors.items, block->successors.count);
	}
	if (flow->keeps_variables && local == 0)
		return TYPE_REF;
	bail_out(c, BAILOUT_MALFORMED);
}
