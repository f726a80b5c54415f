/* Constant folding: simplifies each node from its inputs, and drops impossible branches. */
#include "vmstub/jit/passes.h"

enum {
	ROUNDS = 4
};

static void set_if_nan(struct node *node, bool is_true)
{
	node->flags = (node->flags & ~NODE_TRUE_IF_NAN) | (is_true ? NODE_TRUE_IF_NAN : 0);
}

static void set_test(struct node *node, struct node *left, enum condition condition,
		     struct node *right)
{
	node->inputs[node->input_count - 2] = left;
	node->inputs[node->input_count - 1] = right;
	node->condition = condition;
}

/* A test of whether a comparison came out below, at or above zero becomes that comparison. */
static void absorb_comparison(struct compilation *c, struct node *node)
{
	struct node *inner = tested_left(node);

	if (!is_number(tested_right(node), 0) || node->condition > IF_LESS_EQUAL)
		return;
	if (inner->op == IR_COMPARE && gate_is_open(c, node)) {
		struct node *if_nan = constant(c, TYPE_INT, inner->number);

		set_if_nan(node,
			   evaluate(c, if_nan, node->condition, tested_right(node)) == IS_TRUE);
		set_test(node, inner->inputs[0], node->condition, inner->inputs[1]);
	} else if (inner->op == IR_TEST && node->condition <= IF_NOT_EQUAL &&
		   gate_is_open(c, node)) {
		bool negates = node->condition == IF_EQUAL;

		set_if_nan(node, !(inner->flags & NODE_TRUE_IF_NAN) == negates);
		set_test(node, inner->inputs[0], inner->condition ^ negates, inner->inputs[1]);
	}
}

static void fold_test(struct compilation *c, struct node *node)
{
	struct node **operands = node->inputs + node->input_count - 2;

	if (node->condition < IF_INSTANCE && is_constant(tested_left(node)) &&
	    !is_constant(tested_right(node)))
		set_test(node, operands[1], mirrored(node->condition), operands[0]);
	absorb_comparison(c, node);
	enum truth truth = evaluate(c, operands[0], node->condition, operands[1]);

	if (truth != IS_UNKNOWN && (truth || node->op != IR_CHECK) && gate_is_open(c, node))
		settle(c, node, truth, NULL);
}

static void fold_switch(struct compilation *c, struct node *node)
{
	struct node *key = bare(node->inputs[0]);
	unsigned successor = 0;

	if (!is_constant(key) || !gate_is_open(c, node))
		return;
	for (int64_t i = 0; i < node->number; i++)
		if (node->cases[i].key == key->number)
			successor = node->cases[i].successor;
	keep_successor(c, node->block, successor);
}

static struct node *simplify_immutable_load(struct compilation *c, struct node *load)
{
	struct node *base = bare(load->inputs[0]);

	if (base->type == TYPE_REF && load->number == offsetof(struct object, class)) {
		const struct class *class = exact_class(c, load->inputs[0]);

		return class ? address_constant(c, class) : NULL;
	}
	if (base->op == IR_NEW_ARRAY && load->type == TYPE_INT)
		return base->inputs[1];
	if (base->type == TYPE_LONG && is_constant(base) &&
	    load->number == offsetof(struct class, element))
		return address_constant(c, FIXED(c, constant_class(base)->element));
	return NULL;
}

static void fold_node(struct compilation *c, struct node *node)
{
	if (op_is(node, TESTS)) {
		fold_test(c, node);
	} else if (node->op == IR_SWITCH) {
		fold_switch(c, node);
	} else {
		struct node *simpler = node->flags & NODE_IMMUTABLE
					       ? simplify_immutable_load(c, node)
					       : simplify_arithmetic(c, node);

		if (simpler && gate_is_open(c, node))
			replace_node(node, simpler);
	}
}

void fold_constants(struct compilation *c)
{
	for (int round = 0; round < ROUNDS; round++) {
		for_each_block(block, c)
			for_each_node(node, block)
				fold_node(c, node);
		if (!c->edges_changed)
			return;
		tidy_graph(c);
	}
}
