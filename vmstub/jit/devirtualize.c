/* Makes a virtual call direct, by the receiver's known class, the hierarchy or the profile. */
#include <string.h>

#include "vmstub/jit/passes.h"

/* Names are symbols, so equal ones have one address. Default methods are not looked for. */
static const struct method *find_implementation(struct compilation *c, const struct class *class,
						const struct method *wanted)
{
	const char *name = FIXED(c, wanted->name), *descriptor = FIXED(c, wanted->descriptor);

	for (; class; class = FIXED(c, class->super)) {
		const struct method *methods = FIXED(c, class->methods);

		for (unsigned i = FIXED(c, class->method_count); i-- > 0;) {
			if (FIXED(c, methods[i].name) != name ||
			    FIXED(c, methods[i].descriptor) != descriptor)
				continue;
			unsigned access = FIXED(c, methods[i].access);

			return (access & (ACC_PUBLIC | ACC_ABSTRACT | ACC_STATIC)) == ACC_PUBLIC
				       ? &methods[i]
				       : NULL;
		}
	}
	return NULL;
}

/* What call does for a receiver of exactly this class, or NULL if that is not plain. */
static const struct method *target_in(struct compilation *c, const struct node *call,
				      const struct class *class)
{
	const struct method *method = call->method;

	if (!is_known_subtype(c, class, FIXED(c, method->holder)))
		return NULL;
	if (call->number == DISPATCH_VIRTUAL)
		return FIXED(c, class->vtable[FIXED(c, method->vtable_index)]);
	return find_implementation(c, class, method);
}

struct state *state_before_call(struct compilation *c, const struct node *call)
{
	const struct state *during = call->state;
	unsigned slots = 0, next = state_size(during);

	for (unsigned i = 0; i < call->input_count; i++)
		slots += 1 + is_wide(call->inputs[i]->type);
	struct state *state = new_state(c, during->scope, during->bci, during->stack_size + slots);

	memcpy(state->slots, during->slots, next * sizeof(struct node *));
	for (unsigned i = 0; i < call->input_count; i++) {
		state->slots[next] = call->inputs[i];
		next += 1 + is_wide(call->inputs[i]->type);
	}
	return state;
}

static struct node *make_direct(struct node *call, const struct method *target,
				struct node *receiver)
{
	call->number = DISPATCH_DIRECT;
	call->method = target;
	call->inputs[0] = receiver;
	return call;
}

/* The method that call would run. The assumption keeps the look-up behind the receiver's cast. */
static struct node *insert_callee_of(struct cursor *at, const struct node *call)
{
	struct node *receiver = call->inputs[0], *class = insert_class_of(at, receiver);

	return insert_dispatch(at, call, INSERT(at, IR_ASSUME, TYPE_LONG, class, receiver));
}

/* A patched guard costs a nop. A method test fails by the receiver alone, whatever is loaded. */
static struct node *insert_hierarchy_guard(struct compilation *c, struct node *call,
					   const struct method *target)
{
	struct cursor at = cursor_before(c, call);

	/* A parallel trace does not tell when a class load would have patched a guard. */
	if (!c->options[OPTION_PATCHED_GUARDS] || c->tracing & TRACING_BARRIERS) {
		struct node *callee = insert_callee_of(&at, call);

		return insert_check(&at, call->inputs[0], callee, IF_EQUAL,
				    address_constant(c, target), state_before_call(c, call));
	}
	struct node *check = INSERT(&at, IR_CHECK_HIERARCHY, TYPE_REF, call->inputs[0]);

	check->method = call->method;
	check->state = state_before_call(c, call);
	return check;
}

static struct node *by_hierarchy(struct compilation *c, struct node *call,
				 const struct method *target)
{
	if (!target || !gate_is_open(c, call))
		return NULL;
	decide(c, call, "devirtualised to %s: only one implementation was loaded",
	       method_name(c, target));
	struct node *check = insert_hierarchy_guard(c, call, target);

	check->target = target;
	check->trap = TRAP_HIERARCHY;
	return make_direct(call, target, check);
}

static struct node *with_class(struct node *receiver, const struct class *class)
{
	receiver->class = class;
	receiver->flags |= NODE_EXACT | NODE_NOT_NULL;
	return receiver;
}

static struct node *copy_call(struct cursor *at, const struct node *call, struct block *merge)
{
	struct node *copy = insert_node(at, IR_INVOKE, call->type, call->input_count, call->inputs);

	copy->method = call->method;
	copy->number = call->number;
	copy->flags = call->flags;
	copy->state = call->state;
	insert_goto(at, merge);
	return copy;
}

/*
 * Splits call in two: one for when actual is wanted, which it returns with a receiver of its own,
 * and one for the other times.
 */
static struct node *split_call(struct compilation *c, struct node *call, struct node *actual,
			       const void *wanted)
{
	struct block *merge = split_after(c, call);
	struct cursor test = cursor_before(c, call), usual = test, other = test;

	INSERT(&test, IR_BRANCH, TYPE_VOID, actual, address_constant(c, wanted))->condition =
		IF_EQUAL;
	remove_node(call);
	usual.before = other.before = NULL;
	usual.block = new_block(c, merge->frequency);
	other.block = new_block(c, merge->frequency / 8 + 1);
	add_edge(c, test.block, usual.block);
	add_edge(c, test.block, other.block);
	struct node *anchor = insert_node(&usual, IR_ANCHOR, TYPE_VOID, 0, NULL);
	struct node *receiver = INSERT(&usual, IR_ASSUME, TYPE_REF, call->inputs[0], anchor);
	struct node *direct = copy_call(&usual, call, merge);
	struct node *virtual = copy_call(&other, call, merge);

	direct->inputs[0] = receiver;
	if (call->type != TYPE_VOID) {
		struct cursor at = cursor_before(c, merge->first);

		call->replacement = INSERT(&at, IR_PHI, call->type, direct, virtual);
	}
	return direct;
}

static struct node *by_guard(struct compilation *c, struct node *call, const struct class *class,
			     bool is_usual)
{
	const struct method *target = class ? target_in(c, call, class) : NULL;

	if (!target || !gate_is_open(c, call))
		return NULL;
	bool has_others = !is_usual || call->scope->traps & TRAP_RECEIVER ||
			  read_has_other_receivers(c, call->scope->method, call->bci);
	struct cursor at = cursor_before(c, call);
	struct node *receiver = call->inputs[0], *actual = insert_class_of(&at, receiver);

	if (is_usual)
		advise_of(c, receiver, call, class, has_others);
	if (has_others) {
		decide(c, call, "%s tried first: %s %s", method_name(c, target),
		       is_usual ? "most receivers in the profile are of" : "the advice names",
		       class_name(c, class));
		call = split_call(c, call, actual, class);
		return make_direct(call, target, with_class(call->inputs[0], class));
	}
	decide(c, call, "devirtualised to %s: all receivers in the profile are of %s",
	       method_name(c, target), class_name(c, class));
	struct node *check = insert_check(&at, receiver, actual, IF_EQUAL,
					  address_constant(c, class), state_before_call(c, call));

	check->trap = TRAP_RECEIVER;
	return make_direct(call, target, with_class(check, class));
}

/* Edited advice can name any method, and one that takes other arguments cannot be parsed here. */
static bool may_implement(struct compilation *c, const struct method *target,
			  const struct method *method)
{
	return FIXED(c, target->name) == FIXED(c, method->name) &&
	       FIXED(c, target->descriptor) == FIXED(c, method->descriptor) &&
	       !(FIXED(c, target->access) & (ACC_ABSTRACT | ACC_STATIC));
}

/* Other implementations are loaded, so their receivers keep a call rather than end the code. */
static struct node *by_method_test(struct compilation *c, struct node *call,
				   const struct method *target)
{
	if (!may_implement(c, target, call->method) || !gate_is_open(c, call))
		return NULL;
	decide(c, call,
	       "%s tried first: the advice names it, and the hierarchy does not vouch for it",
	       method_name(c, target));
	struct cursor at = cursor_before(c, call);

	call = split_call(c, call, insert_callee_of(&at, call), target);
	call->inputs[0]->target = target;
	return make_direct(call, target, call->inputs[0]);
}

static struct node *by_known_class(struct compilation *c, struct node *call)
{
	const struct class *class = exact_class(c, call->inputs[0]);
	const struct method *target = class ? target_in(c, call, class) : NULL;

	if (!target || !gate_is_open(c, call))
		return NULL;
	decide(c, call, "devirtualised to %s: the receiver's class is known",
	       method_name(c, target));
	return make_direct(call, target, call->inputs[0]);
}

static const struct class *usual_receiver(struct compilation *c, const struct node *call)
{
	return c->uses_profiles ? read_usual_receiver(c, call->scope->method, call->bci) : NULL;
}

struct node *devirtualize(struct compilation *c, struct node *call)
{
	if (by_known_class(c, call))
		return call;
	if (!call->block->frequency)
		return NULL;
	return by_hierarchy(c, call, read_only_target(c, call->method))
		       ?: by_guard(c, call, usual_receiver(c, call), true);
}

struct node *devirtualize_as_advised(struct compilation *c, struct node *call,
				     const struct method *callee, const struct class *class)
{
	if (!class)
		return read_only_target(c, call->method) == callee
			       ? by_hierarchy(c, call, callee)
			       : by_method_test(c, call, callee);
	return by_known_class(c, call) ? call
				       : by_guard(c, call, class, class == usual_receiver(c, call));
}
