/* Prints the graph and the register allocation. It changes nothing that the passes look at. */
#include "vmstub/jit/allocation.h"

static const char *const type_names[] = { "void", "int", "long", "float", "double", "ref" };

static void print_value(struct compilation *c, struct node *node)
{
	union slot number = { .j = node->number };

	if (!is_constant(node))
		narrate(c, " v%u", node->id);
	else if (is_floating(node->type))
		narrate(c, " %#.9g", node->type == TYPE_FLOAT ? number.f : number.d);
	else if (node->type == TYPE_REF && !node->number)
		narrate(c, " null");
	else if (node->type == TYPE_INT || (node->type == TYPE_LONG && fits_32(node->number)))
		narrate(c, " %lld", (long long)node->number);
	else
		narrate(c, " %#llx", (unsigned long long)node->number);
}

static void print_test(struct compilation *c, const struct node *node)
{
	static const char *const conditions[] = {
		"==",  "!=", "<",   ">=",   ">",        "<=",       "<u",
		">=u", ">u", "<=u", "is-a", "is-not-a", "casts-to", "does-not-cast-to"
	};
	struct node *right = node->inputs[node->input_count - 1];

	print_value(c, node->inputs[node->input_count - 2]);
	narrate(c, " %s", conditions[node->condition]);
	if (node->condition >= IF_INSTANCE && is_constant(right) && right->number)
		narrate(c, " %s", class_name(c, constant_class(right)));
	else
		print_value(c, right);
	if (is_floating(right->type) && node->flags & NODE_TRUE_IF_NAN)
		narrate(c, " or unordered");
}

static void print_access(struct compilation *c, const struct node *node)
{
	narrate(c, ".%c [", node->letter);
	print_value(c, node->inputs[0]);
	if (!is_number(node->inputs[1], 0)) {
		narrate(c, " +%s", node->flags & NODE_ELEMENT ? " element" : "");
		print_value(c, node->inputs[1]);
	}
	narrate(c, " + %lld ]", (long long)node->number);
	if (node->op == IR_STORE)
		print_value(c, node->inputs[2]);
	if (node->field)
		narrate(c, " %s", FIXED_STRING(c, FIXED(c, node->field->name)));
	narrate(c, "%s", node->flags & NODE_ORDERED ? " ordered" : "");
}

static void print_details(struct compilation *c, const struct node *node)
{
	static const char *const dispatches[] = { "direct", "virtual", "interface" };
	static const char *const helpers[] = {
#define X(id, name) name,
		HELPERS(X)
#undef X
	};

	if (node->op == IR_INVOKE)
		narrate(c, " %s", dispatches[node->number]);
	else if (node->op == IR_HELPER)
		narrate(c, " %s", helpers[node->number]);
	else if (node->op == IR_PARAMETER || node->op == IR_THREAD)
		narrate(c, " %lld", (long long)node->number);
	else if (node->op == IR_NARROW)
		narrate(c, " to %c", node->letter);
	else if (node->op == IR_NEW || node->op == IR_INITIALIZE)
		narrate(c, " %s", class_name(c, constant_class(node->inputs[0])));
	for (int64_t i = 0; node->op == IR_SWITCH && i < node->number; i++)
		narrate(c, " %d:b%u", node->cases[i].key,
			node->block->successors.items[node->cases[i].successor]->id);
	if (!op_is(node, ENDS) && node->method)
		narrate(c, " %s", method_name(c, node->method));
}

static void print_state(struct compilation *c, const struct state *state)
{
	narrate(c, "  {");
	for (; state; state = state->scope->caller) {
		unsigned first_operand = STATE_LOCALS + state->scope->max_locals;

		narrate(c, " @%u", state->bci);
		for (unsigned i = 0; i < state_size(state); i++) {
			if (!state->slots[i])
				continue;
			if (i == STATE_LOCKED)
				narrate(c, " lock:");
			else
				narrate(c, " %c%u:", i < first_operand ? 'L' : 'S',
					i - (i < first_operand ? STATE_LOCALS : first_operand));
			print_value(c, state->slots[i]);
		}
		narrate(c, state->scope->caller ? " <" : " }");
	}
}

static void print_node(struct compilation *c, const struct node *node)
{
	JITLOG_ORIGIN(c->log, position_of(c, node->scope, node->bci));
	narrate(c, "  v%-4u %-6s %s", node->id, node->type ? type_names[node->type] : "",
		op_infos[node->op].name);
	if (op_is(node, TESTS)) {
		print_test(c, node);
	} else if (node->op == IR_LOAD || node->op == IR_STORE) {
		print_access(c, node);
	} else {
		for (unsigned i = 0; i < node->input_count; i++)
			print_value(c, node->inputs[i]);
		print_details(c, node);
	}
	for (unsigned i = 0; op_is(node, ENDS) && i < node->block->successors.count; i++)
		narrate(c, "%s b%u", i ? "," : " ->", node->block->successors.items[i]->id);
	if (node->state)
		print_state(c, node->state);
	narrate(c, "\n");
}

void print_graph(struct compilation *c)
{
	for_each_block(block, c) {
		JITLOG_BLOCK(c->log, format_text(c, "b%u", block->id));
		for (unsigned i = 0; i < block->successors.count; i++)
			JITLOG_EDGE(c->log, format_text(c, "b%u", block->successors.items[i]->id));
		narrate(c, "b%u:", block->id);
		for (unsigned i = 0; i < block->predecessors.count; i++)
			narrate(c, "%s b%u", i ? "," : " from", block->predecessors.items[i]->id);
		narrate(c, " (frequency %.3g", (double)block->frequency / ENTRY_FREQUENCY);
		if (block->loop)
			narrate(c, ", in the loop at b%u", block->loop->header->id);
		narrate(c, ")\n");
		for_each_node(node, block)
			print_node(c, node);
	}
}

const char *register_name(struct compilation *c, unsigned reg)
{
	static const char *const general[] = { "rax", "rcx", "rdx", "rbx",
					       "rsp", "rbp", "rsi", "rdi" };

	if (reg >= XMM0)
		return format_text(c, "xmm%u", reg - XMM0);
	return reg >= R8 ? format_text(c, "r%u", reg) : general[reg];
}

static void print_interval(struct compilation *c, const struct interval *interval)
{
	narrate(c, "v%-4u live %u-%u:", interval->value->id, interval->start, interval->end);
	for (unsigned i = 0; i < interval->stays.count; i++) {
		const struct stay *stay = &interval->stays.items[i];

		narrate(c, " %s %u-%u", register_name(c, stay->reg), stay->from, stay->to);
	}
	if (interval->is_spilled)
		narrate(c, " spilled to [rbp-%#x]", 8 * (interval->slot + 1U));
	narrate(c, "\n");
}

void print_allocation(struct compilation *c)
{
	const struct allocation *a = c->allocation;

	for_each_block(block, c)
		narrate(c, "b%-4u positions %u-%u\n", block->id, block_start(a, block),
			block_end(a, block));
	for (unsigned i = 0; i < a->intervals.count; i++)
		print_interval(c, a->intervals.items[i]);
}

static void name_class(struct compilation *c, const struct node *class)
{
	if (is_constant(class) && class->number)
		JITLOG_NAME_ADDRESS(c->log, class->number, "class %s",
				    class_name(c, constant_class(class)));
}

void name_addresses(struct compilation *c, const struct node *node)
{
	bool is_access = node->op == IR_LOAD || node->op == IR_STORE;

	if (node->op == IR_NEW || node->op == IR_NEW_ARRAY || node->op == IR_INITIALIZE)
		name_class(c, node->inputs[0]);
	else if (op_is(node, TESTS) &&
		 (node->condition >= IF_INSTANCE || node->trap == TRAP_RECEIVER))
		name_class(c, tested_right(node));
	else if (is_access && node->field && is_constant(node->inputs[0]) &&
		 node->inputs[0]->type == TYPE_LONG)
		JITLOG_NAME_ADDRESS(c->log, node->inputs[0]->number, "%s.%s",
				    class_name(c, FIXED(c, node->field->holder)),
				    FIXED_STRING(c, FIXED(c, node->field->name)));
	else if (node->op == IR_CALL && node->method)
		JITLOG_NAME_ADDRESS(c->log,
				    node->number ? (uint64_t)node->number : (uintptr_t)node->method,
				    "%s", method_name(c, node->method));
}
