/* Removes casts, guards and branches that repeat a dominating one. */
#include "vmstub/jit/facts.h"

static bool visit(struct facts *facts, struct node *test)
{
	return !is_null_test(test) && !is_range_check(test) && settle_by_fact(facts, test);
}

void remove_known_conditions(struct compilation *c)
{
	visit_tests(c, visit);
}
