/* What the branches and checks that dominate a node say about values. */
#ifndef VMSTUB_FACTS_H
#define VMSTUB_FACTS_H

#include "vmstub/jit/passes.h"

/* "The value that this is listed under stands in this relation to other." */
struct fact {
	const struct fact *next;
	struct node *other;
	struct block *block; /* it holds in the blocks that this one dominates */
	struct node *check;  /* or NULL, if it comes from the branch into block */
	enum condition condition;
};

struct facts {
	struct compilation *c;
	const struct fact **by_value;
	uint32_t value_count;
};

/* Returns true if it settled or removed the test. */
typedef bool test_visitor(struct facts *facts, struct node *test);

/* Visits each check and branch on integers or references, knowing the facts that lead up to it. */
void visit_tests(struct compilation *c, test_visitor *visit);

/* The first fact about value, or the one after previous, that holds in block; NULL at the end. */
const struct fact *next_fact(const struct facts *facts, const struct node *value,
			     const struct block *block, const struct fact *previous);

/* Settles a test if one fact decides it. */
bool settle_by_fact(struct facts *facts, struct node *test);

static inline bool is_null_test(const struct node *test)
{
	return test->condition <= IF_NOT_EQUAL && tested_left(test)->type == TYPE_REF &&
	       is_number(tested_right(test), 0);
}

static inline bool is_range_check(const struct node *test)
{
	return test->op == IR_CHECK && test->condition == IF_BELOW;
}

#endif
