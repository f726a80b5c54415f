/*
 * Removes range checks that are proved to hold, and at the top level replaces those of a counted
 * loop by checks of its first and last index before it. No pass moves loads after this one, so the
 * accesses need not be tied to their proofs.
 */
#include "vmstub/jit/facts.h"

enum {
	DEPTH = 3
};

struct prover {
	struct facts *facts;
	struct block *block; /* where the facts must hold */
};

struct bounds {
	int64_t low, high;
};

static bool is_length(const struct node *value)
{
	return value->op == IR_LOAD && value->flags & NODE_IMMUTABLE && value->type == TYPE_INT;
}

/* Splits value into a node and a constant added to it. */
static struct node *without_offset(struct node *value, int64_t *offset)
{
	bool has_offset = value->op == IR_ADD && is_constant(bare(value->inputs[1]));

	*offset = has_offset ? bare(value->inputs[1])->number : 0;
	return has_offset ? bare(value->inputs[0]) : value;
}

/* What each turn adds to a loop's variable, or 0 if value is not such a variable. */
static int64_t step_of(struct node *value)
{
	int64_t step = 0, offset;

	if (value->op != IR_PHI || !value->block->loop ||
	    value->block->loop->header != value->block || !loop_entry(value->block->loop))
		return 0;
	for (unsigned i = 1; i < value->input_count; i++) {
		if (without_offset(bare(value->inputs[i]), &offset) != value ||
		    (i > 1 && offset != step))
			return 0;
		step = offset;
	}
	return step;
}

/* A fact, true on every turn, that keeps a loop's variable from wrapping around when it steps. */
static const struct fact *loop_limit(const struct prover *p, struct node *variable, int64_t step)
{
	for (const struct fact *f = NULL; (f = next_fact(p->facts, variable, p->block, f));) {
		bool limits = step > 0 ? f->condition == IF_LESS
				       : (f->condition == IF_GREATER ||
					  f->condition == IF_GREATER_EQUAL) &&
						 is_constant(f->other) && f->other->number >= -1;

		if (limits && runs_every_turn(variable->block->loop, f->block))
			return f;
	}
	return NULL;
}

static bool only_rises(const struct prover *p, struct node *value)
{
	return step_of(value) == 1 && loop_limit(p, value, 1);
}

static bool only_falls(const struct prover *p, struct node *value)
{
	int64_t step = step_of(value);

	return step < 0 && step > INT32_MIN && loop_limit(p, value, step);
}

static struct bounds bounds_of(const struct prover *p, struct node *value, unsigned depth);

static struct bounds bounds_of_letter(char letter)
{
	switch (letter) {
	case 'B':
	case 'Z':
		return (struct bounds){ INT8_MIN, INT8_MAX };
	case 'C':
		return (struct bounds){ 0, UINT16_MAX };
	case 'S':
		return (struct bounds){ INT16_MIN, INT16_MAX };
	default:
		return (struct bounds){ INT32_MIN, INT32_MAX };
	}
}

static struct bounds bounds_of_operation(const struct prover *p, struct node *value, unsigned depth)
{
	struct bounds a = bounds_of(p, bare(value->inputs[0]), depth);
	struct bounds b = bounds_of(p, bare(value->inputs[1]), depth);
	unsigned shift = b.low == b.high ? b.low & 31 : 0;

	if (value->op == IR_ADD && a.low + b.low >= INT32_MIN && a.high + b.high <= INT32_MAX)
		return (struct bounds){ a.low + b.low, a.high + b.high };
	if (value->op == IR_AND && (a.low >= 0 || b.low >= 0))
		return (struct bounds){ 0, b.low < 0 || (a.low >= 0 && a.high < b.high) ? a.high
											: b.high };
	if (shift && (value->op == IR_SHR || (value->op == IR_USHR && a.low >= 0)))
		return (struct bounds){ a.low >> shift, a.high >> shift };
	if (shift && value->op == IR_USHR)
		return (struct bounds){ 0, UINT32_MAX >> shift };
	return bounds_of_letter('I');
}

static struct bounds bounds_by_definition(const struct prover *p, struct node *value,
					  unsigned depth)
{
	struct bounds bounds = bounds_of_letter(value->letter);
	enum op op = value->op;

	if (is_length(value))
		bounds.low = 0;
	if (!depth)
		return bounds;
	if (op == IR_ADD || op == IR_AND || op == IR_SHR || op == IR_USHR)
		return bounds_of_operation(p, value, depth - 1);
	if (only_rises(p, value))
		bounds.low = bounds_of(p, bare(value->inputs[0]), depth - 1).low;
	else if (only_falls(p, value))
		bounds.high = bounds_of(p, bare(value->inputs[0]), depth - 1).high;
	return bounds;
}

static void apply_fact(struct bounds *bounds, enum condition condition, struct bounds other)
{
	int64_t low = INT32_MIN, high = INT32_MAX;

	if (condition == IF_GREATER || condition == IF_GREATER_EQUAL || condition == IF_EQUAL)
		low = other.low + (condition == IF_GREATER);
	if (condition == IF_LESS || condition == IF_LESS_EQUAL || condition == IF_EQUAL)
		high = other.high - (condition == IF_LESS);
	if (condition == IF_BELOW && other.low >= 0) {
		low = 0;
		high = other.high - 1;
	}
	/* A length that is above an index, unsigned, is so signed too. */
	if (condition == IF_ABOVE && bounds->low >= 0)
		low = other.low > 0 ? other.low + 1 : 1;
	bounds->low = low > bounds->low ? low : bounds->low;
	bounds->high = high < bounds->high ? high : bounds->high;
}

static struct bounds bounds_of(const struct prover *p, struct node *value, unsigned depth)
{
	if (is_constant(value))
		return (struct bounds){ value->number, value->number };
	struct bounds bounds = bounds_by_definition(p, value, depth);
	const struct fact *fact = NULL;

	for (int tries = 8; depth && tries && (fact = next_fact(p->facts, value, p->block, fact));
	     tries--)
		apply_fact(&bounds, fact->condition, bounds_of(p, fact->other, 0));
	return bounds;
}

static bool is_less(const struct prover *p, struct node *index, struct node *length, unsigned depth)
{
	bool trusts_equal = has_fault(p->facts->c, FAULT_RANGE_CHECK);
	int64_t offset;
	struct node *base = without_offset(index, &offset);

	for (const struct fact *f = NULL; (f = next_fact(p->facts, index, p->block, f));)
		if (f->other == length &&
		    (f->condition == IF_LESS || (trusts_equal && f->condition == IF_LESS_EQUAL)))
			return true;
	if (!depth)
		return false;
	if (offset < 0 && bounds_of(p, base, DEPTH).low + offset >= INT32_MIN)
		return base == length || is_less(p, base, length, depth - 1);
	return only_falls(p, index) && is_less(p, bare(index->inputs[0]), length, depth - 1);
}

static bool is_proved(const struct prover *p, struct node *index, struct node *length)
{
	struct bounds bounds = bounds_of(p, index, DEPTH);

	return bounds.low >= 0 &&
	       (bounds.high < bounds_of(p, length, 1).low || is_less(p, index, length, DEPTH));
}

/* Checks before a loop that a + b, which cannot overflow as longs, stands in relation to limit. */
static void require(struct node *entry, struct compilation *c, struct node *a, struct node *b,
		    enum condition condition, struct node *limit)
{
	struct cursor at = cursor_before(c, entry);
	struct node *left = INSERT(&at, IR_CONVERT, TYPE_LONG, a);
	struct node *right = INSERT(&at, IR_CONVERT, TYPE_LONG, b);
	struct node *sum = INSERT(&at, IR_ADD, TYPE_LONG, left, right);
	struct node *bound = INSERT(&at, IR_CONVERT, TYPE_LONG, limit);

	insert_check(&at, sum, sum, condition, bound, entry->state)->trap = TRAP_HOISTED;
}

static bool check_before_loop(const struct prover *p, struct node *check)
{
	struct compilation *c = p->facts->c;
	struct node *index = tested_left(check), *length = tested_right(check);
	struct node *zero = constant(c, TYPE_INT, 0), *variable = index, *offset = zero;
	struct loop *loop = check->block->loop;

	if (index->op == IR_ADD) {
		bool is_first = step_of(bare(index->inputs[0])) != 0;

		variable = bare(index->inputs[!is_first]);
		offset = bare(index->inputs[is_first]);
	}
	int64_t step = step_of(variable);

	if (step <= 0 || variable->block->loop != loop || !runs_every_turn(loop, check->block))
		return false;
	const struct fact *limit = loop_limit(p, variable, step);
	struct node *entry = loop_entry(loop);

	if (!limit || loop_contains(loop, limit->other->block) ||
	    loop_contains(loop, offset->block) || loop_contains(loop, length->block) ||
	    entry->state->scope->traps & TRAP_HOISTED || !gate_is_open(c, check))
		return false;
	require(entry, c, variable->inputs[0], offset, IF_GREATER_EQUAL, zero);
	require(entry, c, limit->other, offset, IF_LESS_EQUAL, length);
	if (step > 1)
		require(entry, c, limit->other, constant(c, TYPE_INT, step), IF_LESS_EQUAL,
			constant(c, TYPE_INT, INT32_MAX));
	return true;
}

static bool visit(struct facts *facts, struct node *check)
{
	struct compilation *c = facts->c;
	struct prover p = { facts, check->block };

	if (!is_range_check(check))
		return false;
	if (settle_by_fact(facts, check))
		return true;
	if (is_proved(&p, tested_left(check), tested_right(check)) && gate_is_open(c, check))
		decide(c, check, "v%u removed: the index is always in range", check->id);
	else if (c->level == TOP_LEVEL && check_before_loop(&p, check))
		decide(c, check,
		       "v%u moved before its loop: no such check has failed in this method",
		       check->id);
	else
		return false;
	settle(c, check, true, NULL);
	return true;
}

void remove_range_checks(struct compilation *c)
{
	visit_tests(c, visit);
}
