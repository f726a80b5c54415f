/* Describes, for each return address, the interpreter frames that the compiled frame stands for. */
#include "vmstub/jit/emit.h"

static unsigned add_constant(struct emitter *e, uint64_t value)
{
	if (e->constants.count == LOCATION_CONSTANT - 1)
		bail_out(e->c, BAILOUT_TOO_LARGE);
	APPEND(e->c, e->constants, value);
	return e->constants.count - 1;
}

static unsigned location_of(struct emitter *e, const struct node *value)
{
	const struct allocation *a = e->allocation;

	if (!is_constant(value))
		return location_at(a->interval_of[value->id],
				   a->position_of[e->node->id] +
					   (e->node->op == IR_CALL ? AT_CLOBBER : AT_USE));
	if (!e->constant_index[value->id])
		e->constant_index[value->id] = add_constant(e, value->number) + 1;
	return LOCATION_CONSTANT + e->constant_index[value->id] - 1;
}

static void add_frame(struct emitter *e, const struct state *state)
{
	struct scope *scope = state->scope;
	struct site_frame frame = { .first_value = e->values.count,
				    .stack_size = state->stack_size,
				    .bci = state->bci };

	if (state_size(state) >= SLOT_LOCKED)
		bail_out(e->c, BAILOUT_TOO_LARGE);
	if (!scope->constant_index)
		scope->constant_index = add_constant(e, (uintptr_t)scope->method) + 1;
	frame.method = scope->constant_index - 1;
	for (unsigned i = 0; i < state_size(state); i++) {
		unsigned slot = i == STATE_LOCKED ? SLOT_LOCKED : i - STATE_LOCALS;
		bool is_saved = e->c->debug_mode == DEBUG_MIMIC && slot < scope->max_locals;

		if (state->slots[i])
			APPEND(e->c, e->values,
			       (struct site_value){ slot,
						    is_saved ? LOCATION_STACK + slot
							     : location_of(e, state->slots[i]) });
	}
	frame.value_count = e->values.count - frame.first_value;
	APPEND(e->c, e->frames, frame);
}

void add_site(struct emitter *e)
{
	const struct node *node = e->node;
	struct site site = { .offset = e->a.code.count,
			     .first_frame = e->frames.count,
			     .frame_count = node->state->scope->depth + 1,
			     .trap = node->trap };

	site.flags = (node->flags & NODE_CATCHES ? SITE_CATCHES : 0) |
		     (node->state->is_entry ? SITE_ENTRY : 0);
	for (const struct state *state = node->state; state; state = state->scope->caller)
		add_frame(e, state);
	APPEND(e->c, e->sites, site);
	if (JITLOG_WANTS_TEXT(e->c->log))
		print_frame_map(e, &e->sites.items[e->sites.count - 1]);
	if (JITLOG_WANTS_LOCALS(e->c->log))
		map_locals_at_site(e, &e->sites.items[e->sites.count - 1]);
}

void finish_sites(struct emitter *e)
{
	e->c->result->sites =
		(struct site_table){ e->sites.items,     e->frames.items,   e->values.items,
				     e->constants.items, e->sites.count,    e->frames.count,
				     e->values.count,    e->constants.count };
}
