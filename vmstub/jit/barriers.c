/*
 * Places the barriers of a parallel trace, before the accesses that the other passes have left.
 *
 * A thread loses an object only in a call, or where it then leaves its code for the interpreter.
 * So an object needs no barrier if it is new, or has passed one, since the last call; and a loop
 * without calls can pass its barriers before it begins.
 */
#include <string.h>

#include "vmstub/jit/diagnostics.h"
#include "vmstub/jit/passes.h"

struct placement {
	struct compilation *c;
	uint32_t *first_bit; /* by node id: of "may read" and "may write", or 0 */
	size_t words;
	uint64_t *owned; /* by block order, as of its end */
};

struct node *insert_barrier(struct cursor *at, struct node *object, unsigned access,
			    struct state *state)
{
	struct node *barrier =
		INSERT(at, IR_BARRIER, TYPE_VOID, object, constant(at->c, TYPE_INT, access));

	barrier->state = state;
	return barrier;
}

struct node *statics_of(struct compilation *c, const struct field *field)
{
	return constant(c, TYPE_REF, (intptr_t)FIXED(c, FIXED(c, field->holder)->mirror));
}

static unsigned access_of(const struct node *barrier)
{
	return (unsigned)barrier->inputs[1]->number;
}

static bool may_lose_objects(const struct node *node)
{
	return op_is(node, CLOBBERS) && op_is(node, HAS_STATE);
}

/* The parser left each access the state that its barrier needs. */
static void guard(struct compilation *c, struct node *node)
{
	struct cursor at = cursor_before(c, node);
	bool is_static = node->field && FIXED(c, node->field->access) & ACC_STATIC;
	unsigned access = (node->op == IR_LOAD ? 0 : ACCESS_WRITES) |
			  (node->flags & NODE_HOISTED ? ACCESS_IS_EARLY : 0) |
			  (node->flags & NODE_UNSAFE ? ACCESS_TAKES_NULL : 0);

	if (access & ACCESS_WRITES || !node->field || !(c->tracing & TRACING_ANALYSIS) ||
	    !read_is_assigned_once(c, node->field))
		insert_barrier(&at, is_static ? statics_of(c, node->field) : node->inputs[0],
			       access, node->state);
	else
		decide(c, node, "no barrier: the field is assigned once");
	node->state = NULL;
}

/* The barrier itself stays, and is then found to be needless. */
static void copy_before_loops(struct compilation *c, struct node *barrier)
{
	struct node *object = barrier->inputs[0], *entry = NULL;
	unsigned access = access_of(barrier) | ACCESS_IS_EARLY;

	for (const struct loop *loop = barrier->block->loop;
	     loop && !loop->has_calls && !loop_contains(loop, bare(object)->block) &&
	     loop_entry(loop) && barrier->block->frequency >= loop_entry(loop)->block->frequency;
	     loop = loop->parent) {
		entry = loop_entry(loop);
		if (loop_contains(loop, object->block)) {
			object = bare(object);
			access |= ACCESS_TAKES_NULL;
		}
	}
	if (!entry || !gate_is_open(c, barrier))
		return;
	struct cursor at = cursor_before(c, entry);

	insert_barrier(&at, object, access, entry->state);
}

static void move_out_of_loops(struct compilation *c)
{
	for_each_block(block, c)
		for_each_node(node, block)
			for (struct loop *loop = block->loop; loop && may_lose_objects(node);
			     loop = loop->parent)
				loop->has_calls = true;
	for_each_block(block, c)
		for_each_node(node, block)
			if (node->op == IR_BARRIER)
				copy_before_loops(c, node);
}

/* Returns whether node is a barrier that owned makes needless. */
static bool pass_node(const struct placement *p, uint64_t *owned, const struct node *node)
{
	bool is_new = node->op == IR_NEW || node->op == IR_NEW_ARRAY;

	if (may_lose_objects(node))
		memset(owned, 0, p->words * sizeof(*owned));
	if (!is_new && node->op != IR_BARRIER)
		return false;
	uint32_t bit = p->first_bit[is_new ? node->id : bare(node->inputs[0])->id];
	bool writes = is_new || access_of(node) & ACCESS_WRITES;
	bool is_needless = !is_new && bitset_has(owned, bit + writes);

	bitset_add(owned, bit);
	bitset_add(owned, bit + writes);
	return is_needless;
}

/* Returns whether what is owned at the block's end has changed. */
static bool pass_block(struct placement *p, struct block *block, bool removes)
{
	uint64_t owned[p->words], *at_end = p->owned + block->order * p->words;

	memset(owned, block->predecessors.count ? UINT8_MAX : 0, sizeof(owned));
	for (unsigned i = 0; i < block->predecessors.count; i++)
		for (size_t word = 0; word < p->words; word++)
			owned[word] &=
				p->owned[block->predecessors.items[i]->order * p->words + word];
	for_each_node(node, block)
		if (pass_node(p, owned, node) && removes && gate_is_open(p->c, node))
			remove_node(node);
	bool has_changed = memcmp(at_end, owned, sizeof(owned)) != 0;

	memcpy(at_end, owned, sizeof(owned));
	return has_changed;
}

static void remove_needless(struct compilation *c)
{
	struct placement p = { .c = c, .first_bit = NEW_ARRAY(c, uint32_t, c->node_count) };
	uint32_t bits = 0;

	for_each_block(block, c)
		for_each_node(node, block)
			if (node->op == IR_BARRIER && !p.first_bit[bare(node->inputs[0])->id])
				p.first_bit[bare(node->inputs[0])->id] = bits += 2;
	p.words = bitset_words(bits + 2);
	p.owned = NEW_ARRAY(c, uint64_t, c->blocks.count * p.words);
	memset(p.owned, UINT8_MAX, c->blocks.count * p.words * sizeof(*p.owned));
	for (bool has_changed = true; has_changed;) {
		has_changed = false;
		for_each_block(block, c)
			has_changed |= pass_block(&p, block, false);
	}
	for_each_block(block, c)
		pass_block(&p, block, true);
}

void place_barriers(struct compilation *c)
{
	for_each_block(block, c)
		for_each_node(node, block)
			if (node->state && !op_is(node, HAS_STATE) && node->op != IR_GOTO)
				guard(c, node);
	if (!(c->tracing & TRACING_ANALYSIS))
		return;
	move_out_of_loops(c);
	remove_needless(c);
}
