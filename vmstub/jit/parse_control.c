/* Parses branches, switches, returns and throws, and estimates how often each path runs. */
#include "vmstub/jit/parse.h"

enum {
	SHARES = 8
};

/* Only a path that is known not to run gets 0. */
static uint32_t share_of(uint32_t frequency, unsigned shares)
{
	return (frequency * shares + SHARES - 1) / SHARES;
}

static bool only_throws(const struct flow_block *block)
{
	return block->end[-1].opcode == OP_ATHROW;
}

/* Out of SHARES, how often the branch goes to target. */
static unsigned taken_shares(struct parser *p, const struct flow_block *target)
{
	static const unsigned shares[] = { [BIAS_NEVER] = 0,
					   [BIAS_RARELY] = 1,
					   [BIAS_EVEN] = SHARES / 2,
					   [BIAS_MOSTLY] = SHARES - 1,
					   [BIAS_ALWAYS] = SHARES };
	const struct flow_block *here = p->flow_block, *next = here + 1;

	if (only_throws(target) != only_throws(next))
		return only_throws(target) ? 0 : SHARES;
	if (target->loop_depth != next->loop_depth &&
	    (target->loop_depth < here->loop_depth || next->loop_depth < here->loop_depth))
		return target->loop_depth < next->loop_depth ? 1 : SHARES - 1;
	if (!p->c->uses_profiles || !p->at.block->frequency)
		return SHARES / 2;
	enum bias bias = read_branch_bias(p->c, p->flow->method, p->at.bci);

	advise_of(p->c, branch, p->flow->method, p->at.bci, bias);
	if (bias == BIAS_NEVER || bias == BIAS_ALWAYS)
		decide_at(p->c, p->at.scope, p->at.bci,
			  "one side is cold: the profile says %s taken",
			  bias == BIAS_NEVER ? "never" : "always");
	return shares[bias];
}

/*
 * A side that is not expected to run is left to the interpreter, behind a check. One that only
 * throws is no guess, and so does not retire the code.
 */
static bool leave_out_cold_side(struct parser *p, const struct flow_block *cold, struct node *left,
				enum condition hot_condition, struct node *right)
{
	struct compilation *c = p->c;
	bool throws = only_throws(cold);

	if (c->level == 0 || !c->options[OPTION_SPECULATE] || c->keeps_all_paths ||
	    (throws ? compiles_handlers(p->flow) : p->flow->traps & TRAP_COLD_PATH) ||
	    !gate_is_open_at(c, p->at.scope, p->at.bci))
		return false;
	struct node *check = insert_check(&p->at, constant(c, TYPE_INT, 0), left, hot_condition,
					  right, state_before(p));

	check->trap = throws ? TRAP_NONE : TRAP_COLD_PATH;
	decide(c, check, "the path to @%u is left to the interpreter: %s", cold->first->bci,
	       throws ? "it only throws" : "the profile has never seen it");
	return true;
}

static void parse_branch(struct parser *p, unsigned op)
{
	bool has_two = op >= OP_IF_ICMPEQ && op <= OP_IF_ACMPNE;
	enum type type = op >= OP_IF_ACMPEQ ? TYPE_REF : TYPE_INT;
	enum condition condition = op >= OP_IFNULL ? op - OP_IFNULL : (op - OP_IFEQ) % 6;
	struct node *right = has_two ? pop(p, type) : constant(p->c, type, 0), *left = pop(p, type);
	const struct flow_block *target = p->flow->block_at[p->instruction->operand];
	enum truth truth = evaluate(p->c, left, condition, right);

	/* Folding here saves inlining into a side that cannot run. */
	if (truth != IS_UNKNOWN && !p->c->keeps_all_paths && p->c->options[OPTION_FOLD] &&
	    gate_is_open_at(p->c, p->at.scope, p->at.bci)) {
		take_jump(p, truth ? target : p->flow_block + 1);
		return;
	}
	unsigned taken = taken_shares(p, target);
	uint32_t frequency = p->at.block->frequency;

	if (taken % SHARES == 0 && leave_out_cold_side(p, taken ? p->flow_block + 1 : target, left,
						       condition ^ !taken, right)) {
		take_jump(p, taken ? target : p->flow_block + 1);
		return;
	}
	struct block *other = fork_on(p, left, condition, right, share_of(frequency, taken),
				      share_of(frequency, SHARES - taken));

	take_jump(p, target);
	p->at.block = other;
}

static void parse_switch(struct parser *p, const struct instruction *in)
{
	struct node *key = pop(p, TYPE_INT), *node = INSERT(&p->at, IR_SWITCH, TYPE_VOID, key);
	struct switch_case *cases = NEW_ARRAY(p->c, struct switch_case, in->second);
	uint32_t *successor_of = NEW_ARRAY(p->c, uint32_t, p->flow->block_count);
	LIST(const struct flow_block *) targets = { 0 };

	APPEND(p->c, targets, p->flow->block_at[in->operand]);
	for (int32_t i = 0, value, bci; i < in->second; i++) {
		read_switch_case(p->flow, in, i, &value, &bci);
		const struct flow_block *target = p->flow->block_at[bci];

		if (bci == in->operand)
			continue;
		if (node->number && value <= cases[node->number - 1].key)
			bail_out(p->c, BAILOUT_MALFORMED);
		if (!successor_of[target->index]) {
			successor_of[target->index] = targets.count;
			APPEND(p->c, targets, target);
		}
		cases[node->number++] = (struct switch_case){ value, successor_of[target->index] };
	}
	node->cases = cases;
	for (unsigned i = 0; i < targets.count; i++) {
		p->at.block = new_block(p->c, (node->block->frequency + targets.count - 1) /
						      targets.count);
		add_edge(p->c, node->block, p->at.block);
		take_jump(p, targets.items[i]);
	}
}

static void parse_return(struct parser *p, unsigned op)
{
	struct node *result = op == OP_RETURN ? NULL : pop(p, TYPE_INT + op - OP_IRETURN);
	struct node *locked = p->frame->slots[STATE_LOCKED];

	if (locked) {
		struct state *state = state_before(p);

		state->slots[STATE_LOCKED] = NULL;
		INSERT(&p->at, IR_UNLOCK, TYPE_VOID, locked)->state = state;
	}
	if (!p->rest) {
		insert_node(&p->at, IR_RETURN, TYPE_VOID, result != NULL, &result);
	} else {
		insert_goto(&p->at, p->rest);
		if (result)
			APPEND(p->c, p->results, result);
	}
	p->at.block = NULL;
}

static void enter_handler(struct parser *p, const struct handler *handler, struct node *exception)
{
	struct node *anchor = insert_node(&p->at, IR_ANCHOR, TYPE_VOID, 0, NULL);
	struct node *caught = INSERT(&p->at, IR_ASSUME, TYPE_REF, exception, anchor);

	caught->flags = NODE_NOT_NULL;
	push(p, caught);
	jump(p, p->flow->block_at[handler->target]);
	p->frame->stack_size = 0;
}

/* What the compiled handlers do not take goes to the runtime, which knows the others. */
void throw_exception(struct parser *p, struct node *exception)
{
	p->frame->stack_size = 0;
	/* A debugger hears of a new exception from the runtime. */
	bool may_dispatch = compiles_handlers(p->flow) &&
			    !(p->c->debug_mode && p->instruction->opcode == OP_ATHROW);

	for (unsigned i = 0; may_dispatch && i < p->flow->handler_count; i++) {
		const struct handler *handler = &p->flow->handlers[i];

		if (!covers(handler, p->at.bci))
			continue;
		if (!handler->catch_type) {
			enter_handler(p, handler, exception);
			return;
		}
		const struct class *class = resolved(p, handler->catch_type);
		uint32_t frequency = p->at.block->frequency;

		if (!class)
			break;
		struct block *other = fork_on(p, exception, IF_INSTANCE,
					      address_constant(p->c, class), frequency, frequency);

		enter_handler(p, handler, exception);
		p->at.block = other;
	}
	INSERT(&p->at, IR_THROW, TYPE_VOID, exception)->state = state_during(p);
	p->at.block = NULL;
}

bool parse_control(struct parser *p)
{
	unsigned op = p->instruction->opcode;

	if (is_branch(op))
		parse_branch(p, op);
	else if (op == OP_GOTO)
		take_jump(p, p->flow->block_at[p->instruction->operand]);
	else if (is_switch(op))
		parse_switch(p, p->instruction);
	else if (op >= OP_IRETURN && op <= OP_RETURN)
		parse_return(p, op);
	else if (op == OP_ATHROW)
		throw_exception(p, check_not_null(p, pop(p, TYPE_REF)));
	else
		return false;
	return true;
}
