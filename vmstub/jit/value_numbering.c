/*
 * Value numbering: a node that repeats a dominating one is replaced by it. Each part of memory has
 * a version that a write advances, so loads are shared too, and served from earlier stores.
 */
#include "vmstub/classfile/descriptor.h"
#include "vmstub/jit/passes.h"

enum {
	MEMORY_PARTS = 64
};

struct memory {
	uint32_t versions[MEMORY_PARTS];
	uint32_t barrier; /* no version is below this */
};

struct entry {
	struct entry *next;
	struct node *node; /* a store stands for a load from the same place */
	uint32_t version;
};

struct numbering {
	struct compilation *c;
	struct entry **buckets;
	uint32_t mask;
	uint32_t clock;
	struct memory *memory; /* by block order, as of the block's end */
	uint64_t *writes;      /* by block order */
	struct block **stack;
};

static bool is_access(const struct node *node)
{
	return node->op == IR_LOAD || node->op == IR_STORE;
}

static unsigned key_inputs(const struct node *node)
{
	return is_access(node) ? 2 : node->input_count;
}

static bool repeats(const struct node *node, const struct node *earlier)
{
	if (is_access(node) ? !is_access(earlier) : node->op != earlier->op)
		return false;
	if (node->number != earlier->number || node->letter != earlier->letter ||
	    node->condition != earlier->condition ||
	    (node->flags ^ earlier->flags) & (NODE_ELEMENT | NODE_TRUE_IF_NAN) ||
	    (!is_access(node) && (node->type != earlier->type || node->method != earlier->method)))
		return false;
	for (unsigned i = 0; i < key_inputs(node); i++)
		if (bare(node->inputs[i]) != bare(earlier->inputs[i]))
			return false;
	return true;
}

/* FAULT_RARE_VALUE: takes a block that runs far less often than this one to lie on its way. */
static bool is_available(const struct compilation *c, const struct node *earlier,
			 const struct node *node)
{
	return dominates(earlier->block, node->block) ||
	       (has_fault(c, FAULT_RARE_VALUE) && op_is(node, PURE) && c->uses_profiles &&
		earlier->block->frequency &&
		earlier->block->frequency * 6 < node->block->frequency);
}

static struct entry **bucket_of(struct numbering *n, const struct node *node, uint32_t version)
{
	uint32_t hash =
		(is_access(node) ? IR_LOAD : node->op) + version * 61 + (uint32_t)node->number;

	for (unsigned i = 0; i < key_inputs(node); i++)
		hash = (hash + bare(node->inputs[i])->id) * 0x9e3779b1;
	return &n->buckets[(hash ^ hash >> 15) & n->mask];
}

static void number_node(struct numbering *n, struct node *node, uint32_t version)
{
	struct entry **bucket = bucket_of(n, node, version);

	for (struct entry *entry = *bucket; entry && node->op != IR_STORE; entry = entry->next) {
		struct node *earlier = entry->node;

		if (entry->version != version || !repeats(node, earlier) ||
		    !is_available(n->c, earlier, node) || !gate_is_open(n->c, node))
			continue;
		if (node->op == IR_CHECK_HIERARCHY)
			settle(n->c, node, true, earlier);
		else
			replace_node(node, earlier->op == IR_STORE ? earlier->inputs[2] : earlier);
		return;
	}
	struct entry *entry = NEW(n->c, struct entry);

	*entry = (struct entry){ *bucket, node, version };
	*bucket = entry;
}

static void advance(struct numbering *n, struct memory *memory, uint64_t writes)
{
	n->clock++;
	if (writes == UINT64_MAX) {
		memory->barrier = n->clock;
		return;
	}
	for (; writes; writes &= writes - 1)
		memory->versions[__builtin_ctzll(writes)] = n->clock;
}

static uint32_t version_for(const struct memory *memory, const struct node *access)
{
	uint32_t version = memory->versions[memory_part(access)];

	return version > memory->barrier ? version : memory->barrier;
}

/* What may be written on the way from a block's dominator to the block. */
static uint64_t writes_on_the_way(struct numbering *n, struct block *block)
{
	uint64_t writes = 0;
	unsigned count = 0;

	block->dominator->visit = ++n->c->visit;
	for (struct block *from = block; from && writes != UINT64_MAX;
	     from = count ? n->stack[--count] : NULL) {
		for (unsigned i = 0; i < from->predecessors.count; i++) {
			struct block *predecessor = from->predecessors.items[i];

			if (predecessor->visit == n->c->visit)
				continue;
			predecessor->visit = n->c->visit;
			writes |= n->writes[predecessor->order];
			n->stack[count++] = predecessor;
		}
	}
	return writes;
}

static void number_block(struct numbering *n, struct block *block)
{
	struct memory *memory = &n->memory[block->order];

	if (block->dominator) {
		*memory = n->memory[block->dominator->order];
		advance(n, memory, writes_on_the_way(n, block));
	}
	for_each_node(node, block) {
		uint64_t writes = node_writes(node);

		if (writes)
			advance(n, memory, writes);
		if (node->flags & NODE_ORDERED || node->op == IR_ASSUME)
			continue;
		if (op_is(node, PURE) || node->op == IR_CHECK_HIERARCHY ||
		    node->flags & NODE_IMMUTABLE)
			number_node(n, node, 0);
		else if (node->op == IR_LOAD ||
			 (node->op == IR_STORE && type_size(node->letter) >= 4))
			number_node(n, node, version_for(memory, node));
	}
}

void number_values(struct compilation *c)
{
	struct numbering n = { .c = c, .mask = 15 };

	while (n.mask < c->node_count / 2)
		n.mask = n.mask * 2 + 1;
	n.buckets = NEW_ARRAY(c, struct entry *, n.mask + 1);
	n.memory = NEW_ARRAY(c, struct memory, c->blocks.count);
	n.writes = NEW_ARRAY(c, uint64_t, c->blocks.count);
	n.stack = NEW_ARRAY(c, struct block *, c->blocks.count);
	for_each_block(block, c)
		for_each_node(node, block)
			n.writes[block->order] |= node_writes(node);
	for_each_block(block, c)
		number_block(&n, block);
}
