/* Cuts a method's instructions into blocks, links them and orders them for the parser. */
#include "vmstub/jit/flow.h"

enum {
	IS_INSTRUCTION = 1,
	IS_LEADER = 2
};

static bool falls_through(unsigned opcode)
{
	return opcode != OP_GOTO && opcode != OP_ATHROW && !is_switch(opcode) &&
	       !(opcode >= OP_IRETURN && opcode <= OP_RETURN);
}

static int32_t target_count(const struct instruction *in)
{
	return is_switch(in->opcode) ? in->second + 1
				     : is_branch(in->opcode) || in->opcode == OP_GOTO;
}

static uint32_t target_at(const struct flow *flow, const struct instruction *in, int32_t index)
{
	int32_t key, target = in->operand;

	if (index)
		read_switch_case(flow, in, index - 1, &key, &target);
	return target;
}

static bool mark_leader(const struct flow *flow, uint8_t *marks, uint32_t bci)
{
	if (bci >= flow->size || !marks[bci])
		return false;
	marks[bci] |= IS_LEADER;
	return true;
}

static bool mark_leaders(const struct flow *flow, uint8_t *marks)
{
	const struct instruction *last = flow->instructions + flow->instruction_count - 1;
	bool is_sound = !falls_through(last->opcode);

	for (const struct instruction *in = flow->instructions; in <= last; in++)
		marks[in->bci] = IS_INSTRUCTION;
	marks[0] |= IS_LEADER;
	for (const struct instruction *in = flow->instructions; in <= last; in++) {
		for (int32_t i = target_count(in); i-- > 0;)
			is_sound &= mark_leader(flow, marks, target_at(flow, in, i));
		if (in < last && (is_branch(in->opcode) || !falls_through(in->opcode)))
			marks[in[1].bci] |= IS_LEADER;
	}
	for (unsigned i = 0; i < flow->handler_count; i++) {
		const struct handler *handler = &flow->handlers[i];

		is_sound &= mark_leader(flow, marks, handler->target) &&
			    mark_leader(flow, marks, handler->start) &&
			    (handler->end == flow->size || mark_leader(flow, marks, handler->end));
	}
	return is_sound;
}

static void cut_blocks(struct compilation *c, struct flow *flow, const uint8_t *marks)
{
	unsigned count = 0;

	for (unsigned i = 0; i < flow->instruction_count; i++)
		count += marks[flow->instructions[i].bci] >= IS_LEADER;
	flow->blocks = NEW_ARRAY(c, struct flow_block, count);
	flow->block_at = NEW_ARRAY(c, struct flow_block *, flow->size);
	for (unsigned i = 0; i < flow->instruction_count; i++) {
		const struct instruction *in = &flow->instructions[i];

		if (marks[in->bci] & IS_LEADER) {
			struct flow_block *block = &flow->blocks[flow->block_count];

			block->index = flow->block_count++;
			block->first = in;
			flow->block_at[in->bci] = block;
		}
		flow->blocks[flow->block_count - 1].end = in + 1;
	}
}

static bool has_explicit_throw(const struct flow_block *block)
{
	for (const struct instruction *in = block->first; in < block->end; in++)
		if (is_invoke(in->opcode) || in->opcode == OP_ATHROW)
			return true;
	return false;
}

static void link_block(struct compilation *c, struct flow *flow, struct flow_block *block)
{
	const struct instruction *last = block->end - 1;

	for (unsigned i = 0; i < flow->handler_count; i++) {
		if (!covers(&flow->handlers[i], last->bci))
			continue;
		struct flow_block *handler = flow->block_at[flow->handlers[i].target];

		APPEND(c, block->handlers, handler);
		if (compiles_handlers(flow) && has_explicit_throw(block))
			APPEND(c, block->successors, handler);
	}
	for (int32_t i = 0; i < target_count(last); i++)
		APPEND(c, block->successors, flow->block_at[target_at(flow, last, i)]);
	if (falls_through(last->opcode))
		APPEND(c, block->successors, block + 1);
}

static void estimate_loop_depths(struct compilation *c, struct flow *flow)
{
	uint32_t *loop_ends = NEW_ARRAY(c, uint32_t, flow->block_count);

	for (unsigned i = 0; i < flow->block_count; i++)
		for (unsigned s = 0; s < flow->blocks[i].successors.count; s++)
			if (flow->blocks[i].successors.items[s]->index <= i)
				loop_ends[flow->blocks[i].successors.items[s]->index] = i + 1;
	for (unsigned header = 0; header < flow->block_count; header++)
		for (unsigned i = header; i < loop_ends[header]; i++)
			flow->blocks[i].loop_depth++;
}

static void order_blocks(struct compilation *c, struct flow *flow, struct flow_block *entry)
{
	enum {
		UNSEEN,
		ON_PATH,
		DONE
	};
	struct flow_block **path = NEW_ARRAY(c, struct flow_block *, flow->block_count);
	uint32_t *tried = NEW_ARRAY(c, uint32_t, flow->block_count);
	uint8_t *marks = NEW_ARRAY(c, uint8_t, flow->block_count);
	unsigned depth = 0;

	flow->order = NEW_ARRAY(c, struct flow_block *, flow->block_count) + flow->block_count;
	path[depth++] = entry;
	marks[entry->index] = ON_PATH;
	while (depth) {
		struct flow_block *block = path[depth - 1];

		if (tried[block->index] == block->successors.count) {
			marks[block->index] = DONE;
			*--flow->order = block;
			flow->order_count++;
			depth--;
			continue;
		}
		struct flow_block *next = block->successors.items[tried[block->index]++];

		next->is_loop_header |= marks[next->index] == ON_PATH;
		if (marks[next->index] == UNSEEN) {
			marks[next->index] = ON_PATH;
			path[depth++] = next;
		}
	}
}

enum bailout analyze_flow(struct compilation *c, const struct method *method, int32_t entry_bci,
			  struct flow *flow)
{
	enum bailout bailout = decode_method(c, method, flow);
	uint32_t start = entry_bci == METHOD_ENTRY ? 0 : entry_bci;

	if (bailout != BAILOUT_NONE)
		return bailout;
	uint8_t *marks = NEW_ARRAY(c, uint8_t, flow->size);

	if (!mark_leaders(flow, marks) || !mark_leader(flow, marks, start))
		return BAILOUT_MALFORMED;
	flow->traps = read_traps(c, method);
	advise_of(c, traps, method, flow->traps);
	cut_blocks(c, flow, marks);
	for (unsigned i = 0; i < flow->block_count; i++)
		link_block(c, flow, &flow->blocks[i]);
	estimate_loop_depths(c, flow);
	order_blocks(c, flow, flow->block_at[start]);
	find_live_locals(c, flow);
	return BAILOUT_NONE;
}
