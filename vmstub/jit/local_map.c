/*
 * Tells a backtrace where the Java locals are in compiled code. At a site that is the frame
 * mapping. Elsewhere it is the last state that every path has passed, as far as its values are
 * still held.
 */
#include "vmstub/jit/emit.h"

enum {
	NO_LOCATION = UINT16_MAX,
	DWARF_XMM0 = 17,
};

/* By the machine's own numbers. */
static const uint8_t dwarf_numbers[] = { 0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15 };

/* The locals of one report. site is NULL between sites. */
struct survey {
	struct emitter *e;
	const struct site *site;
	local_list locals;
};

static void set_home(struct jitlog_local *local, enum jitlog_home home, unsigned reg,
		     int64_t number)
{
	local->home = home;
	local->base_register = reg < XMM0 ? dwarf_numbers[reg] : DWARF_XMM0 + reg - XMM0;
	local->number = number;
}

static void put_at(const struct survey *s, struct jitlog_local *local, int64_t location)
{
	if (location >= LOCATION_STACK)
		set_home(local, JITLOG_AT_REGISTER, RBP, -8 * (location - LOCATION_STACK + 1));
	else if (s->site)
		set_home(local, JITLOG_AT_REGISTER, RSP, 8 * location - SAVED_REGISTERS_DEPTH);
	else
		set_home(local, JITLOG_IN_REGISTER, location, 0);
}

static unsigned location_at_site(const struct survey *s, unsigned depth, unsigned slot)
{
	const struct site_frame *frame = &s->e->frames.items[s->site->first_frame + depth];
	const struct site_value *values = &s->e->values.items[frame->first_value];

	for (unsigned i = 0; i < frame->value_count; i++)
		if (values[i].slot == slot)
			return values[i].location;
	return NO_LOCATION;
}

/* Only a place that holds the value all through the node's instructions will do. */
static unsigned location_in_node(const struct emitter *e, const struct node *value)
{
	const struct allocation *a = e->allocation;
	const struct interval *interval = a->interval_of[value->id];
	const struct block *block = e->node->block;
	uint32_t at = a->position_of[e->node->id];

	if (!interval || interval->start >= at || interval->end <= at + AT_RESULT)
		return NO_LOCATION;
	if (value->block != block &&
	    !bitset_has(a->live_in + block->order * a->words, interval->index))
		return NO_LOCATION;
	if (interval->is_spilled)
		return LOCATION_STACK + interval->slot;
	unsigned reg = location_at(interval, at + AT_USE);

	return reg < LOCATION_STACK && reg == location_at(interval, at + AT_RESULT) ? reg
										    : NO_LOCATION;
}

static void add_state(struct survey *s, const struct state *state, unsigned depth)
{
	struct compilation *c = s->e->c;
	unsigned count = state->scope->max_locals;
	struct node *const *values = state->slots + STATE_LOCALS;
	uint8_t *types = NEW_ARRAY(c, uint8_t, count);
	int *local_of = NEW_ARRAY(c, int, count);

	for (unsigned slot = 0; slot < count; slot++)
		types[slot] = values[slot] ? values[slot]->type : TYPE_VOID;
	list_locals(c, state->scope->method, state->bci, types, &s->locals, local_of);
	for (unsigned slot = 0; slot < count; slot++) {
		if (local_of[slot] < 0)
			continue;
		struct jitlog_local *local = &s->locals.items[local_of[slot]];

		local->depth = depth;
		if (!values[slot])
			continue;
		if (is_constant(values[slot])) {
			set_home(local, JITLOG_IN_NUMBER, 0, values[slot]->number);
			continue;
		}
		unsigned location = s->site ? location_at_site(s, depth, slot)
					    : location_in_node(s->e, values[slot]);

		if (location != NO_LOCATION)
			put_at(s, local, location);
	}
}

static void report(struct survey *s, uint32_t offset, const struct state *innermost)
{
	struct compilation *c = s->e->c;
	unsigned depth = 0;

	for (const struct state *state = innermost; state; state = state->scope->caller)
		add_state(s, state, depth++);
	JITLOG_LOCALS(c->log, offset, position_of(c, innermost->scope, innermost->bci),
		      s->locals.items, s->locals.count);
}

void map_locals_at_site(struct emitter *e, const struct site *site)
{
	report(&(struct survey){ e, site, { 0 } }, site->offset - 1, e->node->state);
	end_local_map(e);
}

/* The state with which a block jumps back to its loop's header, or NULL. */
static const struct state *state_at_back_edge(const struct block *block)
{
	const struct node *yield = block->last->previous;

	return yield && yield->op == IR_YIELD ? yield->state : NULL;
}

/* Finds the one value that a local has at a header, by what it is on the only way back. */
static struct node *value_at_header(const struct block *header, unsigned edge, struct node *value)
{
	bool is_invariant = !loop_contains(header->loop, value->block);
	struct node *found = is_invariant ? value : NULL;

	for (struct node *phi = header->first; phi->op == IR_PHI; phi = phi->next) {
		if (bare(phi->inputs[edge]) != bare(value))
			continue;
		if (found)
			return NULL;
		found = phi;
	}
	return found;
}

/* No node has the state at the top of a loop, but the yield point at its bottom leads to it. */
static const struct state *state_at_header(struct compilation *c, const struct block *header)
{
	unsigned edge = 0, edges = 0;

	for (unsigned i = 0; i < header->predecessors.count; i++) {
		if (loop_contains(header->loop, header->predecessors.items[i])) {
			edge = i;
			edges++;
		}
	}
	const struct state *bottom = state_at_back_edge(header->predecessors.items[edge]);

	if (edges != 1 || !bottom)
		return NULL;
	struct state *top = new_state(c, bottom->scope, bottom->bci, 0);

	for (unsigned i = STATE_LOCALS; i < state_size(top); i++)
		top->slots[i] =
			bottom->slots[i] ? value_at_header(header, edge, bottom->slots[i]) : NULL;
	return top;
}

static const struct state *last_state(struct compilation *c, const struct node *node)
{
	for (const struct block *block = node->block;; node = block->last) {
		for (; node; node = node->previous)
			if (node->state)
				return node->state;
		const struct state *top = block->loop && block->loop->header == block
						  ? state_at_header(c, block)
						  : NULL;

		if (top || block == c->entry)
			return top;
		block = block->dominator;
	}
}

void map_locals_in_node(struct emitter *e)
{
	const struct node *node = e->node;
	/* These move values about, or take the frame down. */
	bool is_unsettled =
		is_defined_on_entry(node) || node->op == IR_GOTO || node->op == IR_RETURN;
	const struct state *state = is_unsettled ? NULL : last_state(e->c, node);

	if (state)
		report(&(struct survey){ e, NULL, { 0 } }, e->a.code.count, state);
}
