/* Walks a method's blocks in order, merging frames into phis where paths meet. */
#include "vmstub/jit/parse.h"

enum {
	HIGHEST_FREQUENCY = 1 << 26
};

void push(struct parser *p, struct node *value)
{
	unsigned size = p->frame->stack_size;

	p->frame->stack_size += 1 + is_wide(value->type);
	if (p->frame->stack_size > p->flow->max_stack)
		bail_out(p->c, BAILOUT_MALFORMED);
	operand_stack(p)[size] = value;
	if (is_wide(value->type))
		operand_stack(p)[size + 1] = NULL;
}

struct node *pop(struct parser *p, enum type type)
{
	unsigned slots = 1 + is_wide(type);
	struct node *value = NULL;

	if (p->frame->stack_size >= slots) {
		p->frame->stack_size -= slots;
		value = operand_stack(p)[p->frame->stack_size];
	}
	if (!value || value->type != type)
		bail_out(p->c, BAILOUT_MALFORMED);
	return value;
}

void set_local(struct parser *p, unsigned index, struct node *value)
{
	*local(p, index) = value;
	if (p->c->debug_mode == DEBUG_MIMIC)
		INSERT(&p->at, IR_SAVE_LOCAL, TYPE_VOID, value)->number = index;
}

static struct state *snapshot(struct parser *p, const struct instruction *in, unsigned stack_size)
{
	struct state *state = new_state(p->c, p->at.scope, in->bci, stack_size);
	const uint64_t *live = live_before(p->flow, in);
	unsigned locals = p->flow->max_locals;

	state->slots[STATE_LOCKED] = p->frame->slots[STATE_LOCKED];
	for (unsigned i = 0; i < locals + stack_size; i++)
		if (i >= locals || bitset_has(live, i))
			state->slots[STATE_LOCALS + i] = *local(p, i);
	return state;
}

struct state *state_before(struct parser *p)
{
	if (!p->before)
		p->before = snapshot(p, p->instruction, p->stack_size_before);
	return p->before;
}

struct state *state_during(struct parser *p)
{
	return snapshot(p, p->instruction, p->frame->stack_size);
}

static void require_same_type(struct parser *p, const struct node *a, const struct node *b)
{
	if (!b || a->type != b->type)
		bail_out(p->c, BAILOUT_MALFORMED);
}

static void close_loop(struct parser *p, struct junction *junction, struct state *state)
{
	if (!junction->header)
		bail_out(p->c, BAILOUT_LOOP_ENTRY);
	if (state->stack_size != junction->phis->stack_size)
		bail_out(p->c, BAILOUT_MALFORMED);
	if (!p->c->tracing)
		insert_node(&p->at, IR_YIELD, TYPE_VOID, 0, NULL)->state = state;
	insert_goto(&p->at, junction->header);
	for (unsigned i = STATE_LOCALS; i < state_size(state); i++) {
		struct node *phi = junction->phis->slots[i];

		if (phi) {
			require_same_type(p, phi, state->slots[i]);
			add_input(p->c, phi, state->slots[i]);
		}
	}
}

void jump(struct parser *p, const struct flow_block *target)
{
	struct junction *junction = &p->junctions[target->index];
	struct state *state = snapshot(p, target->first, p->frame->stack_size);

	if (junction->is_passed)
		close_loop(p, junction, state);
	else
		APPEND(p->c, junction->arrivals, (struct arrival){ p->at.block, state });
	p->at.block = NULL;
}

void take_jump(struct parser *p, const struct flow_block *target)
{
	if (p->c->tracing && target->first->bci <= p->instruction->bci)
		insert_node(&p->at, IR_YIELD, TYPE_VOID, 0, NULL)->state =
			snapshot(p, target->first, p->frame->stack_size);
	jump(p, target);
}

struct block *fork_on(struct parser *p, struct node *left, enum condition condition,
		      struct node *right, uint32_t true_frequency, uint32_t false_frequency)
{
	struct block *if_true = new_block(p->c, true_frequency);
	struct block *if_false = new_block(p->c, false_frequency);

	INSERT(&p->at, IR_BRANCH, TYPE_VOID, left, right)->condition = condition;
	add_edge(p->c, p->at.block, if_true);
	add_edge(p->c, p->at.block, if_false);
	p->at.block = if_true;
	return if_false;
}

static struct node *merge_slot(struct parser *p, const struct junction *junction, unsigned slot)
{
	const struct arrival *arrivals = junction->arrivals.items;
	struct node *first = arrivals[0].state->slots[slot];
	bool differs = false;

	for (unsigned i = 1; first && i < junction->arrivals.count; i++) {
		require_same_type(p, first, arrivals[i].state->slots[slot]);
		differs |= arrivals[i].state->slots[slot] != first;
	}
	if (!differs)
		return first;
	struct node *phi = INSERT(&p->at, IR_PHI, first->type, first);

	for (unsigned i = 1; i < junction->arrivals.count; i++)
		add_input(p->c, phi, arrivals[i].state->slots[slot]);
	return phi;
}

static uint32_t capped(uint64_t frequency)
{
	return frequency < HIGHEST_FREQUENCY ? frequency : HIGHEST_FREQUENCY;
}

static void merge_arrivals(struct parser *p, const struct junction *junction)
{
	const struct arrival *arrivals = junction->arrivals.items;

	p->frame->stack_size = arrivals[0].state->stack_size;
	p->at.block = arrivals[0].block;
	if (junction->arrivals.count > 1) {
		struct block *merge = new_block(p->c, 0);

		for (unsigned i = 0; i < junction->arrivals.count; i++) {
			if (arrivals[i].state->stack_size != p->frame->stack_size)
				bail_out(p->c, BAILOUT_MALFORMED);
			merge->frequency = capped(merge->frequency + arrivals[i].block->frequency);
			p->at.block = arrivals[i].block;
			insert_goto(&p->at, merge);
		}
		p->at.block = merge;
	}
	for (unsigned slot = 0; slot < state_size(p->frame); slot++)
		p->frame->slots[slot] = merge_slot(p, junction, slot);
}

static void open_loop(struct parser *p, struct junction *junction)
{
	junction->header = new_block(p->c, capped((uint64_t)p->at.block->frequency * LOOP_TURNS));
	insert_goto(&p->at, junction->header);
	p->at.block->last->state = state_during(p);
	p->at.block = junction->header;
	for (unsigned i = STATE_LOCALS; i < state_size(p->frame); i++) {
		struct node *value = p->frame->slots[i];

		if (value)
			p->frame->slots[i] = INSERT(&p->at, IR_PHI, value->type, value);
	}
	junction->phis = state_during(p);
}

static void begin_instruction(struct parser *p, const struct instruction *in)
{
	p->instruction = in;
	p->at.bci = in->bci;
	p->before = NULL;
	p->stack_size_before = p->frame->stack_size;
}

static void parse_block(struct parser *p, const struct flow_block *block)
{
	struct junction *junction = &p->junctions[block->index];

	junction->is_passed = true;
	if (!junction->arrivals.count)
		return;
	p->flow_block = block;
	begin_instruction(p, block->first);
	merge_arrivals(p, junction);
	if (block->is_loop_header)
		open_loop(p, junction);
	for (const struct instruction *in = block->first; in < block->end; in++) {
		begin_instruction(p, in);
		if (is_invoke(in->opcode))
			parse_invoke(p);
		else if (!parse_value(p) && !parse_control(p) && !parse_object(p))
			bail_out(p->c, BAILOUT_MALFORMED);
	}
	if (p->at.block)
		jump(p, block + 1);
}

static void begin_method(struct parser *p, struct cursor at, const struct flow *flow,
			 struct state *caller, struct parsed *parsed)
{
	struct compilation *c = at.c;

	at.scope = NEW(c, struct scope);
	*at.scope = (struct scope){ .method = flow->method,
				    .caller = caller,
				    .max_locals = flow->max_locals,
				    .traps = flow->traps,
				    .number = c->inlinings.count };
	if (caller) {
		at.scope->depth = caller->scope->depth + 1;
		at.scope->context = context_of_call(caller->scope->context, caller->bci);
	}
	*p = (struct parser){ .c = c, .at = at, .flow = flow, .parsed = parsed };
	*parsed = (struct parsed){ 0 };
	p->holder = FIXED(c, flow->method->holder);
	p->junctions = NEW_ARRAY(c, struct junction, flow->block_count);
	p->frame = new_state(c, at.scope, 0, flow->max_stack);
	p->frame->stack_size = 0;
	c->has_handlers |= flow->handler_count > 0;
	begin_instruction(p, flow->order[0]->first);
}

static unsigned take_argument(struct parser *p, unsigned slot, struct node *value)
{
	if (slot >= p->flow->max_locals)
		bail_out(p->c, BAILOUT_MALFORMED);
	*local(p, slot) = value;
	return slot + 1 + is_wide(value->type);
}

static void lock_if_synchronized(struct parser *p)
{
	unsigned access = FIXED(p->c, p->flow->method->access);

	if (!(access & ACC_SYNCHRONIZED))
		return;
	struct node *object = access & ACC_STATIC
				      ? insert_load(&p->at, 'L', address_constant(p->c, p->holder),
						    offsetof(struct class, mirror), 0)
				      : *local(p, 0);

	INSERT(&p->at, IR_LOCK, TYPE_VOID, object)->state = state_during(p);
	p->frame->slots[STATE_LOCKED] = object;
}

static void parse_body(struct parser *p)
{
	jump(p, p->flow->order[0]);
	for (unsigned i = 0; i < p->flow->order_count; i++)
		parse_block(p, p->flow->order[i]);
}

void parse_callee(const struct cursor *at, struct node *call, const struct flow *flow,
		  struct block *rest, struct parsed *parsed)
{
	struct parser p;

	begin_method(&p, *at, flow, call->state, parsed);
	p.rest = rest;
	for (unsigned i = 0, slot = 0; i < call->input_count; i++)
		slot = take_argument(&p, slot, current(call->inputs[i]));
	if (p.c->tracing)
		insert_node(&p.at, IR_TICK, TYPE_VOID, 0, NULL);
	lock_if_synchronized(&p);
	parse_body(&p);
	if (call->type == TYPE_VOID)
		return;
	if (p.results.count != rest->predecessors.count)
		bail_out(p.c, BAILOUT_MALFORMED);
	for (unsigned i = 0; i < p.results.count; i++)
		require_same_type(&p, call, p.results.items[i]);
	struct cursor merge = { p.c, rest, rest->first, call->scope, call->bci };

	if (p.results.count > 1)
		parsed->result =
			insert_node(&merge, IR_PHI, call->type, p.results.count, p.results.items);
	else
		parsed->result =
			p.results.count ? p.results.items[0] : constant(p.c, call->type, 0);
}

static struct node *parameter(struct parser *p, enum type type, unsigned index)
{
	struct node *node = insert_node(&p->at, IR_PARAMETER, type, 0, NULL);

	node->number = index;
	return node;
}

static void enter_at_method(struct parser *p)
{
	const struct method *method = p->flow->method;
	struct signature signature;
	unsigned slot = 0, index = 0;

	read_signature(p->c, FIXED(p->c, method->descriptor), &signature);
	if (!(FIXED(p->c, method->access) & ACC_STATIC)) {
		struct node *receiver = parameter(p, TYPE_REF, index++);

		receiver->flags = NODE_NOT_NULL;
		receiver->class = p->holder;
		slot = take_argument(p, slot, receiver);
	}
	for (unsigned i = 0; i < signature.count; i++)
		slot = take_argument(p, slot, parameter(p, signature.arguments[i], index++));
	for (unsigned i = 0; i < slot && i < p->flow->max_locals; i++)
		if (*local(p, i))
			set_local(p, i, *local(p, i));
	struct node *yield = insert_node(&p->at, IR_YIELD, TYPE_VOID, 0, NULL);

	yield->state = state_during(p);
	yield->state->is_entry = true;
	lock_if_synchronized(p);
}

/* The interpreter's frame stays below, and keeps the method's lock. */
static void enter_at_loop(struct parser *p)
{
	const struct flow_block *header = p->flow->order[0];
	struct node *locals = parameter(p, TYPE_LONG, 0);

	for (unsigned i = 0; i < p->flow->max_locals; i++) {
		if (!bitset_has(live_before(p->flow, header->first), i))
			continue;
		char letter = "VIJFDL"[type_of_live_local(p->c, p->flow, header, i)];

		set_local(
			p, i,
			insert_load(&p->at, letter, locals, i * sizeof(union slot), NODE_ORDERED));
	}
}

void parse_root(struct compilation *c)
{
	struct flow flow;
	struct parser p;
	struct parsed parsed;
	enum bailout bailout = analyze_flow(c, c->method, c->entry_bci, &flow);

	if (bailout != BAILOUT_NONE)
		bail_out(c, bailout);
	c->entry = new_block(c, ENTRY_FREQUENCY);
	begin_method(&p, (struct cursor){ .c = c, .block = c->entry }, &flow, NULL, &parsed);
	if (c->entry_bci == METHOD_ENTRY)
		enter_at_method(&p);
	else
		enter_at_loop(&p);
	parse_body(&p);
}
