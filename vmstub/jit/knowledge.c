/* What the definition of a value says about it, wherever it is used. */
#include "vmstub/jit/passes.h"

enum {
	SEARCH_DEPTH = 3,
	HIERARCHY_DEPTH = 32
};

/* The phis whose inputs are being searched. One that is met again brings no null of its own. */
struct open_phi {
	const struct node *phi;
	const struct open_phi *outer;
};

static bool search_for_proof(struct node *value, unsigned depth, const struct open_phi *open)
{
	for (value = current(value); passes_value_on(value); value = current(value->inputs[0]))
		if (value->flags & NODE_NOT_NULL)
			return true;
	if (is_constant(value))
		return value->number != 0;
	for (const struct open_phi *next = open; next; next = next->outer)
		if (next->phi == value)
			return true;
	if (value->op != IR_PHI || depth == 0 || value->input_count > 4)
		return value->flags & NODE_NOT_NULL;
	/* While its loop is parsed, a phi lacks inputs, and its block has no dominator yet. */
	if (!value->block->dominator)
		return false;
	for (unsigned i = 0; i < value->input_count; i++)
		if (!search_for_proof(value->inputs[i], depth - 1,
				      &(struct open_phi){ value, open }))
			return false;
	return true;
}

bool is_not_null_within(struct node *value, unsigned depth)
{
	return search_for_proof(value, depth, NULL);
}

bool is_not_null(struct node *value)
{
	return is_not_null_within(value, SEARCH_DEPTH);
}

static struct node *vouched_for(struct node *value)
{
	return passes_value_on(value) ? current(value->inputs[0]) : NULL;
}

const struct class *exact_class(struct compilation *c, struct node *value)
{
	for (value = current(value); value; value = vouched_for(value)) {
		const struct class *class = value->class;

		if (class && (value->flags & NODE_EXACT || (FIXED(c, class->access) & ACC_FINAL &&
							    !FIXED(c, class->element_type))))
			return class;
	}
	return NULL;
}

static bool inherits(struct compilation *c, const struct class *class, const struct class *of,
		     unsigned depth)
{
	for (; class && depth; class = FIXED(c, class->super), depth--) {
		struct class **interfaces = FIXED(c, class->interfaces);

		if (class == of)
			return true;
		for (unsigned i = FIXED(c, class->interface_count); i-- > 0;)
			if (inherits(c, FIXED(c, interfaces[i]), of, depth - 1))
				return true;
	}
	return false;
}

/* False means only that no proof was found. */
bool is_known_subtype(struct compilation *c, const struct class *class, const struct class *of)
{
	unsigned depth = FIXED(c, of->depth);

	if (depth < DISPLAY_SIZE)
		return depth == 0 || FIXED(c, class->display[depth]) == of;
	return inherits(c, class, of, HIERARCHY_DEPTH);
}

static enum truth evaluate_type_test(struct compilation *c, struct node *object, bool null_passes,
				     struct node *class_node)
{
	if (is_number(bare(object), 0))
		return null_passes;
	if (!is_constant(class_node) || !class_node->number)
		return IS_UNKNOWN;
	const struct class *class = constant_class(class_node);

	for (struct node *value = current(object); value; value = vouched_for(value))
		if (value->class && is_known_subtype(c, value->class, class))
			return null_passes || is_not_null(object) ? IS_TRUE : IS_UNKNOWN;
	if (FIXED(c, class->depth) == 0 && null_passes)
		return IS_TRUE;
	if (!null_passes && FIXED(c, class->depth) < DISPLAY_SIZE && exact_class(c, object))
		return IS_FALSE;
	return IS_UNKNOWN;
}

/* condition is the first of its pair. Sign extension keeps the unsigned order of ints. */
static bool compare_numbers(int64_t left, enum condition condition, int64_t right)
{
	switch (condition) {
	case IF_EQUAL:
		return left == right;
	case IF_LESS:
		return left < right;
	case IF_GREATER:
		return left > right;
	case IF_BELOW:
		return (uint64_t)left < (uint64_t)right;
	default:
		return (uint64_t)left > (uint64_t)right;
	}
}

static enum truth evaluate_positive(struct compilation *c, struct node *left,
				    enum condition condition, struct node *right)
{
	struct node *a = bare(left), *b = bare(right);

	if (condition >= IF_INSTANCE)
		return evaluate_type_test(c, left, condition == IF_CASTS, b);
	if (is_floating(a->type))
		return IS_UNKNOWN;
	if (is_constant(a) && is_constant(b))
		return compare_numbers(a->number, condition, b->number);
	if (a == b)
		return condition == IF_EQUAL;
	return IS_UNKNOWN;
}

enum truth evaluate(struct compilation *c, struct node *left, enum condition condition,
		    struct node *right)
{
	enum truth truth = evaluate_positive(c, left, condition & ~1, right);

	return truth == IS_UNKNOWN ? truth : truth ^ (condition & 1);
}

/* after, if not NULL, is what the proof rests on: the check's users must stay behind it. */
void settle(struct compilation *c, struct node *test, bool holds, struct node *after)
{
	if (test->op == IR_BRANCH) {
		keep_successor(c, test->block, !holds);
	} else if (test->op == IR_TEST) {
		replace_node(test, constant(c, TYPE_INT, holds));
	} else if (after) {
		struct cursor at = cursor_before(c, test);
		struct node *assume = INSERT(&at, IR_ASSUME, test->type, test->inputs[0], after);

		assume->class = test->class;
		assume->flags = test->flags & (NODE_NOT_NULL | NODE_EXACT);
		replace_node(test, assume);
	} else {
		replace_node(test, test->inputs[0]);
	}
}
