/* Checks the graph's invariants: its shape, its types, and that definitions dominate their uses. */
#include "vmstub/jit/passes.h"

struct verifier {
	const struct block **defined_in; /* by node id */
	uint32_t *rank;                  /* by node id: its place in its block */
	bool checks_null;
};

/* A rank of UINT32_MAX stands for the end of the block. */
static bool is_available(const struct verifier *v, const struct node *value,
			 const struct block *block, uint32_t rank)
{
	const struct block *home = v->defined_in[value->id];

	if (is_constant(value))
		return true;
	return home && (home == block ? v->rank[value->id] < rank : dominates(home, block));
}

static const char *verify_types(const struct node *node)
{
	enum op op = node->op;
	bool is_shift = op >= IR_SHL && op <= IR_USHR;

	if (op == IR_PHI || (op >= IR_ADD && op <= IR_XOR))
		for (unsigned i = 0; i < node->input_count; i++)
			if (node->inputs[i]->type != (is_shift && i ? TYPE_INT : node->type))
				return "an input has the wrong type";
	if (op_is(node, TESTS) && node->condition < IF_INSTANCE &&
	    tested_left(node)->type != tested_right(node)->type)
		return "it compares two types";
	if (op == IR_STORE && node->inputs[2]->type != type_of_letter(node->letter))
		return "it stores a value of the wrong type";
	return NULL;
}

static bool may_be_null(struct node *base)
{
	enum {
		DEPTH = 6
	};

	return base->type == TYPE_REF && !is_not_null_within(base, DEPTH);
}

static const char *verify_node(const struct verifier *v, const struct node *node)
{
	const struct block *block = node->block;
	int wanted = node->op == IR_PHI ? (int)block->predecessors.count
					: op_infos[node->op].input_count;

	if (wanted >= 0 && node->input_count != (unsigned)wanted)
		return "it has the wrong number of inputs";
	if (op_is(node, ENDS) != (node == block->last))
		return "a block must end with its one jump";
	if (node->op == IR_PHI && node->previous && node->previous->op != IR_PHI)
		return "a phi follows another kind of node";
	if (op_is(node, HAS_STATE) && !node->state)
		return "it lacks its frame state";
	for (unsigned i = 0; i < node->input_count; i++) {
		bool is_phi = node->op == IR_PHI;

		if (!is_available(v, node->inputs[i], is_phi ? block->predecessors.items[i] : block,
				  is_phi ? UINT32_MAX : v->rank[node->id]))
			return "an input's definition does not dominate it";
	}
	for (const struct state *state = node->state; state; state = state->scope->caller)
		for (unsigned i = 0; i < state_size(state); i++)
			if (state->slots[i] &&
			    !is_available(v, state->slots[i], block, v->rank[node->id]))
				return "its frame state has a value whose definition does not "
				       "dominate it";
	if (v->checks_null && (node->op == IR_LOAD || node->op == IR_STORE) &&
	    !(node->flags & NODE_ORDERED) && may_be_null(node->inputs[0]))
		return "it reaches into an object that may be null";
	return verify_types(node);
}

static const char *verify_edges(const struct block *block)
{
	enum op op = block->last->op;
	unsigned count = block->successors.count;

	if (op == IR_SWITCH ? count == 0 : count != (op == IR_BRANCH ? 2U : op == IR_GOTO))
		return "it has the wrong number of successors";
	for (unsigned i = 0; i < count; i++) {
		const struct block *next = block->successors.items[i];
		unsigned edges = 0;

		for (unsigned p = 0; p < next->predecessors.count; p++)
			edges += next->predecessors.items[p] == block;
		if (edges != 1)
			return "a successor does not list it once";
		if (op != IR_GOTO && next->predecessors.count > 1)
			return "it branches to a merge";
	}
	return NULL;
}

const char *verify_graph(struct compilation *c, bool checks_null, const struct node **where)
{
	struct verifier v = { NEW_ARRAY(c, const struct block *, c->node_count),
			      NEW_ARRAY(c, uint32_t, c->node_count), checks_null };
	const char *problem = NULL;

	for_each_block(block, c) {
		for_each_node(node, block) {
			v.defined_in[node->id] = block;
			v.rank[node->id] = node->previous ? v.rank[node->previous->id] + 1 : 0;
		}
	}
	for_each_block(block, c) {
		for_each_node(node, block) {
			*where = node;
			problem = node->block == block ? verify_node(&v, node)
						       : "it names another block";
			if (!problem && node == block->last)
				problem = verify_edges(block);
			if (problem)
				return problem;
		}
	}
	return NULL;
}
