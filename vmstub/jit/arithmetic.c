/* Evaluates arithmetic on constants, applies identities, and turns division into multiplication. */
#include "vmstub/jit/passes.h"

static unsigned width(const struct node *node)
{
	return node->type == TYPE_INT ? 32 : 64;
}

static struct node *fold_integers(struct compilation *c, const struct node *node, int64_t a,
				  int64_t b)
{
	uint64_t x = a, y = b, mask = UINT64_MAX >> (64 - width(node));
	unsigned shift = y & (width(node) - 1);

	switch (node->op) {
	case IR_ADD:
		return constant(c, node->type, x + y);
	case IR_SUB:
		return constant(c, node->type, x - y);
	case IR_MUL:
		return constant(c, node->type, x * y);
	case IR_DIV:
		return b ? constant(c, node->type, b == -1 ? (int64_t)-x : a / b) : NULL;
	case IR_REM:
		return b ? constant(c, node->type, b == -1 ? 0 : a % b) : NULL;
	case IR_SHL:
		return constant(c, node->type, x << shift);
	case IR_SHR:
		return constant(c, node->type, a >> shift);
	case IR_USHR:
		return constant(c, node->type, (x & mask) >> shift);
	case IR_AND:
		return constant(c, node->type, x & y);
	case IR_OR:
		return constant(c, node->type, x | y);
	case IR_XOR:
		return constant(c, node->type, x ^ y);
	default:
		return NULL;
	}
}

static struct node *floating_constant(struct compilation *c, enum type type, int64_t integer)
{
	union slot slot = { 0 };

	if (type == TYPE_FLOAT)
		slot.f = (float)integer;
	else
		slot.d = (double)integer;
	return constant(c, type, slot.j);
}

/* Floating-point arithmetic is left to run time, where the bits of a NaN are the CPU's choice. */
static struct node *fold_unary(struct compilation *c, const struct node *node,
			       const struct node *input)
{
	int64_t a = input->number;

	if (node->op == IR_BITCAST)
		return constant(c, node->type, a);
	if (is_floating(input->type))
		return NULL;
	if (node->op == IR_NEG)
		return constant(c, node->type, -(uint64_t)a);
	if (node->op == IR_CONVERT)
		return is_floating(node->type) ? floating_constant(c, node->type, a)
					       : constant(c, node->type, a);
	if (node->op != IR_NARROW)
		return NULL;
	if (node->letter == 'C')
		return constant(c, TYPE_INT, (uint16_t)a);
	return constant(c, TYPE_INT, node->letter == 'S' ? (int16_t)a : (int8_t)a);
}

static struct node *simplify_unary(struct compilation *c, struct node *node)
{
	struct node *input = bare(node->inputs[0]);

	if (is_constant(input))
		return fold_unary(c, node, input);
	if (node->op == IR_NARROW && (input->op == IR_LOAD || input->op == IR_NARROW) &&
	    input->letter == node->letter)
		return input;
	if (node->op == IR_CONVERT && node->type == TYPE_INT && input->type == TYPE_LONG &&
	    input->op == IR_CONVERT && input->inputs[0]->type == TYPE_INT)
		return input->inputs[0];
	return NULL;
}

static struct node *shift_by(struct cursor *at, enum op op, struct node *value, unsigned count)
{
	return INSERT(at, op, value->type, value, constant(at->c, TYPE_INT, count));
}

/* Rounds towards zero, for a divisor above 1. The multiplier is Granlund and Montgomery's. */
static struct node *quotient(struct cursor *at, struct node *x, int64_t divisor)
{
	unsigned bits = width(x), log = 64 - __builtin_clzll(divisor - 1);
	struct node *sign = shift_by(at, IR_SHR, x, bits - 1);

	if ((divisor & (divisor - 1)) == 0) {
		struct node *bias = shift_by(at, IR_USHR, sign, bits - log);

		return shift_by(at, IR_SHR, INSERT(at, IR_ADD, x->type, x, bias), log);
	}
	struct node *factor = constant(at->c, TYPE_LONG, (UINT64_C(1) << (31 + log)) / divisor + 1);
	struct node *wide = INSERT(at, IR_CONVERT, TYPE_LONG, x);
	struct node *high =
		shift_by(at, IR_SHR, INSERT(at, IR_MUL, TYPE_LONG, wide, factor), 31 + log);
	struct node *floor = INSERT(at, IR_CONVERT, TYPE_INT, high);

	return INSERT(at, IR_SUB, TYPE_INT, floor, sign);
}

static struct node *divide_by(struct cursor *at, const struct node *node, struct node *x,
			      struct node *divisor)
{
	int64_t d = divisor->number;

	if (d == 1)
		return node->op == IR_DIV ? x : constant(at->c, node->type, 0);
	if (d < 1 || (node->type == TYPE_LONG && d & (d - 1)))
		return NULL;
	struct node *q = quotient(at, x, d);

	if (node->op == IR_DIV)
		return q;
	struct node *product = INSERT(at, IR_MUL, node->type, q, divisor);

	return INSERT(at, IR_SUB, node->type, x, product);
}

static struct node *add_constant(struct cursor *at, const struct node *node, struct node *x,
				 uint64_t addend)
{
	struct node *inner = bare(x);

	if (inner->op == IR_ADD && is_constant(bare(inner->inputs[1]))) {
		addend += bare(inner->inputs[1])->number;
		x = inner->inputs[0];
	} else if (node->op == IR_ADD && addend) {
		return NULL;
	}
	struct node *sum = constant(at->c, node->type, addend);

	return sum->number ? INSERT(at, IR_ADD, node->type, x, sum) : x;
}

static struct node *with_constant(struct cursor *at, const struct node *node, struct node *x,
				  struct node *right)
{
	int64_t k = right->number;

	switch (node->op) {
	case IR_ADD:
		return add_constant(at, node, x, k);
	case IR_SUB:
		return add_constant(at, node, x, -(uint64_t)k);
	case IR_MUL:
		if (k == 0 || k == 1)
			return k ? x : right;
		return k > 0 && !(k & (k - 1)) ? shift_by(at, IR_SHL, x, __builtin_ctzll(k)) : NULL;
	case IR_DIV:
	case IR_REM:
		return divide_by(at, node, x, right);
	case IR_SHL:
	case IR_SHR:
	case IR_USHR:
		return k & (width(node) - 1) ? NULL : x;
	case IR_AND:
		return k == -1 ? x : k == 0 ? right : NULL;
	case IR_OR:
	case IR_XOR:
		return k == 0 ? x : NULL;
	default:
		return NULL;
	}
}

struct node *simplify_arithmetic(struct compilation *c, struct node *node)
{
	if (node->op < IR_ADD || node->op > IR_COMPARE)
		return NULL;
	if (node->input_count == 1)
		return simplify_unary(c, node);
	if (is_floating(node->inputs[0]->type))
		return NULL;
	struct node *left = bare(node->inputs[0]), *right = bare(node->inputs[1]);
	struct cursor at = cursor_before(c, node);

	if (is_constant(left) && is_constant(right)) {
		int64_t a = left->number, b = right->number;

		return node->op == IR_COMPARE ? constant(c, TYPE_INT, (a > b) - (a < b))
					      : fold_integers(c, node, a, b);
	}
	if (is_constant(left) && op_is(node, COMMUTES)) {
		node->inputs[0] = right;
		node->inputs[1] = left;
		return with_constant(&at, node, right, left);
	}
	return is_constant(right) ? with_constant(&at, node, left, right) : NULL;
}
