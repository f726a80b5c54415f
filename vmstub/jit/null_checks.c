/* Removes null checks, and branches on null, whose outcome is known. */
#include "vmstub/jit/facts.h"

/* FAULT_NULL_CHECK: looks at how a loop is entered, and forgets its back edges. */
static bool starts_not_null(const struct node *check)
{
	const struct node *value = tested_left(check);

	return check->op == IR_CHECK && value->op == IR_PHI && value->block->loop &&
	       value->block->loop->header == value->block && is_not_null(value->inputs[0]);
}

static bool visit(struct facts *facts, struct node *test)
{
	struct compilation *c = facts->c;

	if (!is_null_test(test))
		return false;
	if (!is_not_null(test->inputs[test->input_count - 2]) &&
	    !(has_fault(c, FAULT_NULL_CHECK) && starts_not_null(test)))
		return settle_by_fact(facts, test);
	if ((test->op == IR_CHECK && test->condition == IF_EQUAL) || !gate_is_open(c, test))
		return false;
	decide(c, test, "v%u removed: v%u is never null", test->id, tested_left(test)->id);
	settle(c, test, test->condition == IF_NOT_EQUAL, NULL);
	return true;
}

void remove_null_checks(struct compilation *c)
{
	visit_tests(c, visit);
}
