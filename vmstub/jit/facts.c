/* Collects the facts that branches and checks establish, and draws conclusions from single ones. */
#include "vmstub/jit/facts.h"

/* Keeps the search linear in methods that test one value thousands of times. */
enum {
	SEARCH_LIMIT = 100
};

static void add_fact(struct facts *facts, const struct node *value, struct fact fact)
{
	if (is_constant(value) || value->id >= facts->value_count)
		return;
	struct fact *stored = NEW(facts->c, struct fact);

	*stored = fact;
	stored->next = facts->by_value[value->id];
	facts->by_value[value->id] = stored;
}

static void learn(struct facts *facts, struct node *test, bool holds, struct block *block)
{
	struct node *left = tested_left(test), *right = tested_right(test);
	struct fact fact = { .other = right,
			     .block = block,
			     .condition = test->condition ^ !holds };

	if (is_floating(left->type))
		return;
	fact.check = test->op == IR_CHECK ? test : NULL;
	add_fact(facts, left, fact);
	if (fact.condition < IF_INSTANCE) {
		fact.other = left;
		fact.condition = mirrored(fact.condition);
		add_fact(facts, right, fact);
	}
}

void visit_tests(struct compilation *c, test_visitor *visit)
{
	struct facts facts = { c, NEW_ARRAY(c, const struct fact *, c->node_count), c->node_count };

	for_each_block(block, c) {
		struct block *from =
			block->predecessors.count ? block->predecessors.items[0] : NULL;

		if (from && from->last->op == IR_BRANCH)
			learn(&facts, from->last, from->successors.items[0] == block, block);
		for_each_node(node, block) {
			bool is_check = node->op == IR_CHECK;

			if ((!is_check && node->op != IR_BRANCH) ||
			    is_floating(tested_left(node)->type))
				continue;
			if (!visit(&facts, node) && is_check)
				learn(&facts, node, true, block);
		}
	}
}

const struct fact *next_fact(const struct facts *facts, const struct node *value,
			     const struct block *block, const struct fact *previous)
{
	if (value->id >= facts->value_count)
		return NULL;
	const struct fact *fact = previous ? previous->next : facts->by_value[value->id];

	for (int tries = SEARCH_LIMIT; fact && tries; fact = fact->next, tries--)
		if (dominates(fact->block, block))
			return fact;
	return NULL;
}

/* Whether a relation between two values implies another between the same two. */
static bool condition_implies(enum condition known, enum condition wanted)
{
	static const uint16_t consequences[IF_NOT_CASTS + 1] = {
		[IF_EQUAL] = 1 << IF_LESS_EQUAL | 1 << IF_GREATER_EQUAL,
		[IF_LESS] = 1 << IF_LESS_EQUAL | 1 << IF_NOT_EQUAL,
		[IF_GREATER] = 1 << IF_GREATER_EQUAL | 1 << IF_NOT_EQUAL,
		[IF_BELOW] = 1 << IF_NOT_EQUAL,
		[IF_ABOVE] = 1 << IF_NOT_EQUAL,
		[IF_INSTANCE] = 1 << IF_CASTS,
	};

	return known == wanted || consequences[known] >> wanted & 1;
}

static bool implies(const struct fact *fact, enum condition condition, const struct node *other)
{
	if (fact->condition == IF_INSTANCE && condition == IF_NOT_EQUAL && is_number(other, 0))
		return true;
	return fact->other == other && condition_implies(fact->condition, condition);
}

bool settle_by_fact(struct facts *facts, struct node *test)
{
	struct compilation *c = facts->c;
	struct node *left = tested_left(test), *right = tested_right(test);

	for (const struct fact *fact = NULL; (fact = next_fact(facts, left, test->block, fact));) {
		bool holds = implies(fact, test->condition, right);

		if (!holds && (test->op == IR_CHECK || !implies(fact, test->condition ^ 1, right)))
			continue;
		if (!gate_is_open(c, test))
			return false;
		decide(c, test, "v%u removed: a %s in b%u has decided it", test->id,
		       fact->check ? "check" : "branch", fact->block->id);
		settle(c, test, holds, fact->check ? fact->check : anchor_of(c, fact->block));
		return true;
	}
	return false;
}
