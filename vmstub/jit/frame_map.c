/* Shows where the interpreter's frames are in a compiled one, at a place where it can be left. */
#include "vmstub/jit/emit.h"

static const char *location_name(struct emitter *e, unsigned location)
{
	if (location >= LOCATION_CONSTANT)
		return format_text(
			e->c, "%#llx",
			(unsigned long long)e->constants.items[location - LOCATION_CONSTANT]);
	if (location >= LOCATION_STACK)
		return format_text(e->c, "[rbp-%u]", 8 * (location - LOCATION_STACK + 1));
	return register_name(e->c, location);
}

static const char *slot_name(struct compilation *c, const struct state *state, unsigned slot)
{
	if (slot == SLOT_LOCKED)
		return "lock";
	if (slot >= state->scope->max_locals)
		return format_text(c, "S%u", slot - state->scope->max_locals);
	const struct variable *variable = variable_at(c, state->scope->method, state->bci, slot);

	return variable ? FIXED_STRING(c, FIXED(c, variable->name)) : format_text(c, "L%u", slot);
}

void print_frame_map(struct emitter *e, const struct site *site)
{
	struct compilation *c = e->c;
	const struct site_frame *frame = &e->frames.items[site->first_frame];

	if (site == e->sites.items)
		JITLOG_SECTION(c->log, "frame mapping, by return address");
	JITLOG_ORIGIN(c->log, position_of(c, e->node->scope, e->node->bci));
	narrate(c, "+%#-6x %-16s", site->offset, op_infos[e->node->op].name);
	for (const struct state *state = e->node->state; state;
	     state = state->scope->caller, frame++) {
		narrate(c, "%s %s@%u", state == e->node->state ? "" : " <",
			FIXED_STRING(c, FIXED(c, state->scope->method->name)), state->bci);
		for (unsigned i = 0; i < frame->value_count; i++) {
			const struct site_value *value = &e->values.items[frame->first_value + i];

			narrate(c, " %s=%s", slot_name(c, state, value->slot),
				location_name(e, value->location));
		}
	}
	narrate(c, "\n");
}
