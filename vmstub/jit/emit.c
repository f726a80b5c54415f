/* Emits the method's frame, blocks and detours; then places the code and hands it over. */
#include "vmstub/jit/emit.h"

static unsigned frame_size(struct emitter *e)
{
	unsigned most_inputs = 1 + REGISTER_ARGUMENTS;

	for_each_block(block, e->c)
		for_each_node(node, block)
			if (node->op == IR_CALL && node->input_count > most_inputs)
				most_inputs = node->input_count;
	unsigned words = e->allocation->slot_count + most_inputs - 1 - REGISTER_ARGUMENTS;

	return (words + 1) / 2 * 16;
}

/* Other code may call this code's address, so its entry must be able to become a jump. */
static bool may_be_called_directly(const struct compilation *c)
{
	return c->level == TOP_LEVEL && c->entry_bci == METHOD_ENTRY;
}

static void emit_prologue(struct emitter *e)
{
	unsigned size = frame_size(e);

	map_code(e->c, 0, e->c->entry->first);
	describe_frame(e, FRAME_ABSENT);
	if (may_be_called_directly(e->c))
		x86_nop(&e->a, PATCH_SIZE);
	x86_bytes(&e->a, 0x55, 1); /* push rbp */
	describe_frame(e, FRAME_PUSHED);
	x86_move(&e->a, reg_operand(RBP), reg_operand(RSP));
	describe_frame(e, FRAME_BUILT);
	if (size)
		x86_alu(&e->a, ALU_SUB, SIZE_64, reg_operand(RSP), immediate(size));
}

/* It also keeps the last return address inside the code. */
static void emit_forwarder(struct emitter *e)
{
	if (!may_be_called_directly(e->c)) {
		x86_bytes(&e->a, 0xcc, 1); /* int3 */
		return;
	}
	map_code(e->c, e->a.code.count, e->c->entry->first);
	describe_frame(e, FRAME_ABSENT);
	e->c->result->forward_offset = e->a.code.count;
	x86_move(&e->a, reg_operand(RAX), immediate((intptr_t)e->c->method));
	x86_instruction(&e->a, X86_INDIRECT, SIZE_32, INDIRECT_JUMP,
			memory_operand(RAX, offsetof(struct method, entry)));
}

static void store_if_spilled(struct emitter *e)
{
	const struct interval *interval = e->allocation->interval_of[e->node->id];

	if (interval && interval->is_spilled)
		x86_move(&e->a, slot_operand(interval->slot), result_operand(e));
}

/* A value may have lost its register again before it got to use it; then this moves nothing. */
static void emit_reloads(struct emitter *e)
{
	uint32_t at = e->allocation->position_of[e->node->id];

	for (const struct reload *r = e->allocation->reloads[at / POSITIONS]; r; r = r->next)
		x86_move(&e->a, operand_at(e, r->interval->value, at),
			 slot_operand(r->interval->slot));
}

static void emit_block(struct emitter *e, struct block *block, const struct block *next)
{
	x86_bind(&e->a, &e->blocks[block->order].label);
	map_code(e->c, e->a.code.count, block->first);
	emit_moves(e, &e->blocks[block->order].on_entry);
	for_each_node(node, block) {
		e->node = node;
		map_code(e->c, e->a.code.count, node);
		if (JITLOG_WANTS_MAP(e->c->log))
			name_addresses(e->c, node);
		if (!is_defined_on_entry(node))
			emit_reloads(e);
		if (JITLOG_WANTS_LOCALS(e->c->log))
			map_locals_in_node(e);
		if (op_is(node, ENDS))
			emit_block_end(e, next);
		else if (!emit_arithmetic(e) && !emit_memory(e))
			emit_runtime(e);
		store_if_spilled(e);
		end_local_map(e);
	}
}

static void find_empty_blocks(struct emitter *e)
{
	for_each_block(block, e->c) {
		struct block_code *code = &e->blocks[block->order];
		uint32_t last = e->allocation->position_of[block->last->id];

		code->is_empty = block != e->c->entry && block->first->op == IR_GOTO &&
				 !code->on_entry.count && !code->on_exit.count &&
				 !e->allocation->reloads[last / POSITIONS];
	}
}

static void emit_blocks(struct emitter *e)
{
	struct block *pending = NULL;

	for_each_block(block, e->c) {
		if (e->blocks[block->order].is_empty)
			continue;
		if (pending)
			emit_block(e, pending, block);
		pending = block;
	}
	if (pending)
		emit_block(e, pending, NULL);
}

static void hand_over(struct emitter *e)
{
	struct compilation *c = e->c;
	struct jit_result *result = c->result;

	finish_sites(e);
	result->size = e->a.code.count;
	result->code = e->a.code.items;
	result->assumptions = e->assumptions.items;
	result->assumption_count = e->assumptions.count;
	if (!place_code(c, result->size, &result->address))
		bail_out(c, BAILOUT_CACHE_FULL);
	uint64_t *callees = NEW_ARRAY(c, uint64_t, e->direct_calls.count);

	for (unsigned i = 0; i < e->direct_calls.count; i++) {
		callees[i] = e->direct_calls.items[i].target;
		x86_set_distance(&e->a, e->direct_calls.items[i].end, callees[i] - result->address);
	}
	result->callees = callees;
	result->callee_count = e->direct_calls.count;
	jitlog_emit(c->log, result->address, result->code, result->size);
	if (result->forward_offset)
		jitlog_patch_site(c->log, 0, PATCH_SIZE);
	for (unsigned i = 0; i < result->assumption_count; i++)
		jitlog_patch_site(c->log, result->assumptions[i].guard_offset, PATCH_SIZE);
}

void emit_code(struct compilation *c)
{
	enum {
		BYTES_PER_NODE = 8
	};
	struct emitter e = { .a = { .c = c }, .c = c, .allocation = c->allocation };

	e.last_detour = &e.detours;
	e.blocks = NEW_ARRAY(c, struct block_code, c->blocks.count);
	e.constant_index = NEW_ARRAY(c, uint16_t, c->node_count);
	e.a.code.capacity = c->node_count * BYTES_PER_NODE;
	e.a.code.items = NEW_ARRAY(c, uint8_t, e.a.code.capacity);
	plan_moves(&e);
	find_empty_blocks(&e);
	emit_prologue(&e);
	emit_blocks(&e);
	emit_detours(&e);
	emit_forwarder(&e);
	hand_over(&e);
}
