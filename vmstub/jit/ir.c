/* Makes, links and replaces nodes. */
#include "vmstub/jit/ir.h"

#include <string.h>

enum {
	NODE_LIMIT = 200000
};

const struct op_info op_infos[] = {
#define X(id, name, inputs, properties) { name, inputs, properties },
	OPS(X)
#undef X
};

static struct node *new_node(struct compilation *c, enum op op, enum type type, unsigned inputs)
{
	if (c->node_count == NODE_LIMIT)
		bail_out(c, BAILOUT_TOO_LARGE);
	struct node *node = allocate(c, sizeof(*node) + inputs * sizeof(struct node *));

	node->id = c->node_count++;
	node->op = op;
	node->type = type;
	node->inputs = (struct node **)(node + 1);
	node->input_count = inputs;
	return node;
}

struct cursor cursor_before(struct compilation *c, struct node *node)
{
	return (struct cursor){ c, node->block, node, node->scope, node->bci };
}

void link_node(struct block *block, struct node *before, struct node *node)
{
	node->block = block;
	node->next = before;
	node->previous = before ? before->previous : block->last;
	*(node->previous ? &node->previous->next : &block->first) = node;
	*(before ? &before->previous : &block->last) = node;
}

void remove_node(struct node *node)
{
	*(node->previous ? &node->previous->next : &node->block->first) = node->next;
	*(node->next ? &node->next->previous : &node->block->last) = node->previous;
}

void replace_node(struct node *node, struct node *replacement)
{
	remove_node(node);
	node->replacement = replacement;
}

struct node *insert_node(struct cursor *at, enum op op, enum type type, unsigned input_count,
			 struct node *const *inputs)
{
	struct node *node = new_node(at->c, op, type, input_count);

	for (unsigned i = 0; i < input_count; i++)
		node->inputs[i] = inputs[i];
	node->scope = at->scope;
	node->bci = at->bci;
	link_node(at->block, at->before, node);
	return node;
}

struct node *insert_load(struct cursor *at, char letter, struct node *base, int64_t offset,
			 unsigned flags)
{
	struct node *index = constant(at->c, TYPE_INT, 0);
	struct node *load = INSERT(at, IR_LOAD, type_of_letter(letter), base, index);

	load->letter = letter;
	load->number = offset;
	load->flags = flags;
	return load;
}

struct node *insert_class_of(struct cursor *at, struct node *object)
{
	return insert_load(at, 'J', object, offsetof(struct object, class), NODE_IMMUTABLE);
}

struct node *insert_check(struct cursor *at, struct node *value, struct node *left,
			  enum condition condition, struct node *right, struct state *state)
{
	struct node *check = INSERT(at, IR_CHECK, value->type, value, left, right);

	check->condition = condition;
	check->state = state;
	return check;
}

struct node *constant(struct compilation *c, enum type type, int64_t number)
{
	if (type == TYPE_INT)
		number = (int32_t)number;
	else if (type == TYPE_FLOAT)
		number = (uint32_t)number;
	uint64_t hash = ((uint64_t)number + type) * UINT64_C(0x9e3779b97f4a7c15);
	struct node **bucket = &c->constants[(hash >> 40) % CONSTANT_BUCKETS];

	for (struct node *node = *bucket; node; node = node->next)
		if (node->number == number && node->type == type)
			return node;
	struct node *node = new_node(c, IR_CONSTANT, type, 0);

	node->number = number;
	node->next = *bucket;
	*bucket = node;
	return node;
}

struct node *address_constant(struct compilation *c, const void *address)
{
	return constant(c, TYPE_LONG, (int64_t)(uintptr_t)address);
}

struct node *anchor_of(struct compilation *c, struct block *block)
{
	struct node *first = block->first;

	while (first->op == IR_PHI || first->op == IR_PARAMETER)
		first = first->next;
	if (first->op == IR_ANCHOR)
		return first;
	struct cursor at = cursor_before(c, first);

	return insert_node(&at, IR_ANCHOR, TYPE_VOID, 0, NULL);
}

/* The inputs move whenever their number reaches a power of two, so that number is their room. */
void add_input(struct compilation *c, struct node *node, struct node *input)
{
	unsigned count = node->input_count;
	bool is_inline = node->inputs == (struct node **)(node + 1);

	if (is_inline || (count & (count - 1)) == 0) {
		unsigned room = 2;

		while (room <= count)
			room *= 2;
		node->inputs = memcpy(NEW_ARRAY(c, struct node *, room), node->inputs,
				      count * sizeof(struct node *));
	}
	node->inputs[node->input_count++] = input;
}

static void update_state(struct compilation *c, struct state *state)
{
	for (; state && state->visit != c->visit; state = state->scope->caller) {
		state->visit = c->visit;
		for (unsigned i = 0, size = state_size(state); i < size; i++)
			if (state->slots[i])
				state->slots[i] = bare(state->slots[i]);
	}
}

void apply_replacements(struct compilation *c)
{
	c->visit++;
	for_each_block(block, c) {
		for_each_node(node, block) {
			for (unsigned i = 0; i < node->input_count; i++)
				node->inputs[i] = current(node->inputs[i]);
			update_state(c, node->state);
		}
	}
}

struct state *new_state(struct compilation *c, struct scope *scope, uint32_t bci,
			unsigned stack_size)
{
	size_t slots = STATE_LOCALS + scope->max_locals + stack_size;
	struct state *state = allocate(c, sizeof(*state) + slots * sizeof(struct node *));

	state->scope = scope;
	state->bci = bci;
	state->stack_size = stack_size;
	return state;
}

enum type type_of_letter(char letter)
{
	switch (letter) {
	case 'V':
		return TYPE_VOID;
	case 'J':
		return TYPE_LONG;
	case 'F':
		return TYPE_FLOAT;
	case 'D':
		return TYPE_DOUBLE;
	case 'L':
	case '[':
		return TYPE_REF;
	default:
		return TYPE_INT;
	}
}

enum condition mirrored(enum condition condition)
{
	static const uint8_t mirrors[] = {
		[IF_EQUAL] = IF_EQUAL,  [IF_NOT_EQUAL] = IF_NOT_EQUAL,
		[IF_LESS] = IF_GREATER, [IF_GREATER_EQUAL] = IF_LESS_EQUAL,
		[IF_GREATER] = IF_LESS, [IF_LESS_EQUAL] = IF_GREATER_EQUAL,
		[IF_BELOW] = IF_ABOVE,  [IF_ABOVE_EQUAL] = IF_BELOW_EQUAL,
		[IF_ABOVE] = IF_BELOW,  [IF_BELOW_EQUAL] = IF_ABOVE_EQUAL,
	};

	return mirrors[condition];
}

/* Elements go by their type, statics by their address and instance fields by their offset. */
unsigned memory_part(const struct node *access)
{
	static const char letters[] = "BCSIJFDL";
	enum {
		STATIC_PARTS = 13,
		FIELD_PARTS = 43,
		FIRST_STATIC = 8,
		FIRST_FIELD = 21
	};
	const struct node *base = bare(access->inputs[0]);

	if (access->flags & NODE_ELEMENT)
		return strchr(letters, access->letter) - letters;
	if (base->type == TYPE_LONG)
		return FIRST_STATIC + (uint64_t)base->number % STATIC_PARTS;
	return FIRST_FIELD + (uint64_t)access->number % FIELD_PARTS;
}

uint64_t node_writes(const struct node *node)
{
	if (node->flags & NODE_ORDERED)
		return UINT64_MAX;
	if (node->op == IR_STORE)
		return UINT64_C(1) << memory_part(node);
	return op_is(node, CLOBBERS) && !(node->flags & NODE_HARMLESS) ? UINT64_MAX : 0;
}
