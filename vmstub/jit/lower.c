/* Brings the graph to the machine's level: checks yield no value, and calls find their targets. */
#include "vmstub/jit/passes.h"

struct node *insert_dispatch(struct cursor *at, const struct node *call, struct node *class)
{
	if (call->number == DISPATCH_VIRTUAL) {
		size_t offset = FIXED(at->c, call->method->vtable_index) * sizeof(struct method *);

		return insert_load(at, 'J', class, offsetof(struct class, vtable) + offset,
				   NODE_IMMUTABLE);
	}
	struct node *target = INSERT(at, IR_INTERFACE_TARGET, TYPE_LONG, class);

	target->method = call->method;
	target->state = call->state;
	return target;
}

static struct node *find_target(struct cursor *at, struct node *call)
{
	if (call->number == DISPATCH_DIRECT)
		return address_constant(at->c, call->method);
	return insert_dispatch(at, call, insert_class_of(at, bare(call->inputs[0])));
}

/* Only code of the top level is called directly, as the rest is likely to be replaced. */
static int64_t direct_address(struct compilation *c, const struct node *call)
{
	if (call->number != DISPATCH_DIRECT || !c->options[OPTION_DIRECT_CALLS] ||
	    c->level < TOP_LEVEL || !call->block->frequency)
		return 0;
	uint64_t address = (uintptr_t)read_code_address(c, call->method);

	if (!address || !gate_is_open(c, call))
		return 0;
	decide(c, call, "called directly: %s was compiled, at %#llx", method_name(c, call->method),
	       (unsigned long long)address);
	return (int64_t)address;
}

static void lower_invoke(struct compilation *c, struct node *call)
{
	struct cursor at = cursor_before(c, call);
	struct node *target = find_target(&at, call);

	call->number = direct_address(c, call);
	call->op = IR_CALL;
	add_input(c, call, NULL);
	for (unsigned i = call->input_count - 1; i > 0; i--)
		call->inputs[i] = call->inputs[i - 1];
	call->inputs[0] = target;
}

void lower(struct compilation *c)
{
	for_each_block(block, c) {
		for_each_node(node, block) {
			if (node->op == IR_INVOKE)
				lower_invoke(c, node);
			for (unsigned i = 0; i < node->input_count; i++)
				node->inputs[i] = bare(node->inputs[i]);
			if (node->op == IR_GOTO)
				node->state = NULL; /* nothing is hoisted any more */
		}
	}
	for_each_block(block, c) {
		for_each_node(node, block) {
			if (node->op == IR_ASSUME || node->op == IR_ANCHOR) {
				remove_node(node);
			} else if (passes_value_on(node)) {
				node->type = TYPE_VOID;
				node->inputs[0] = constant(c, TYPE_INT, 0);
			}
		}
	}
}
