/* Inlining: replaces calls by their callees' graphs, breadth first, within a budget of bytecode. */
#include "vmstub/jit/parse.h"

struct inliner {
	struct compilation *c;
	LIST(struct node *) calls;
	int32_t budget;
};

static void collect_calls(struct inliner *in, struct block *block)
{
	for_each_node(node, block)
		if (node->op == IR_INVOKE)
			APPEND(in->c, in->calls, node);
}

static unsigned recursion_depth(const struct node *call)
{
	unsigned depth = 0;

	for (const struct state *state = call->state; state; state = state->scope->caller)
		depth += state->scope->method == call->method;
	return depth;
}

static uint32_t size_limit(struct compilation *c, const struct node *call)
{
	/* With a profile, most calls in a method are known to run on each of its activations. */
	uint32_t hot = c->uses_profiles ? ENTRY_FREQUENCY / 2 : ENTRY_FREQUENCY * 2;
	bool is_hot = c->level == TOP_LEVEL && call->block->frequency >= hot;

	return c->options[is_hot ? OPTION_HOT_INLINE_SIZE : OPTION_INLINE_SIZE];
}

static const char *reason_against(struct inliner *in, const struct node *call)
{
	enum {
		ACCESSOR_SIZE = 8
	};
	struct compilation *c = in->c;
	uint32_t size = FIXED(c, call->method->bytecode_size);

	if (!FIXED(c, call->method->bytecode))
		return "it has no bytecode";
	if (!call->block->frequency)
		return "the call is not expected to run";
	if (size > size_limit(c, call))
		return "it is too long for a call this frequent";
	if (call->scope->depth >= c->options[OPTION_INLINE_DEPTH] ||
	    call->scope->depth >= UINT8_MAX - 1)
		return "inline-depth is reached";
	if (recursion_depth(call) > 1)
		return "it is recursive";
	if (size > ACCESSOR_SIZE && call->flags & NODE_CATCHES)
		return "a handler around the call has caught an exception";
	if (size > ACCESSOR_SIZE && (int32_t)size > in->budget)
		return "inline-budget is spent";
	return NULL;
}

/* FAULT_INLINE_CRASH: takes the root for an inlined method, and follows its caller. */
static void look_past_the_root(struct compilation *c, const struct node *call)
{
	struct state *volatile above = call->scope->caller->scope->caller;

	c->has_handlers |= above->is_entry;
}

static void splice(struct inliner *in, struct node *call, const struct flow *flow)
{
	struct compilation *c = in->c;
	struct block *rest = split_after(c, call);
	struct cursor at = cursor_before(c, call);
	struct parsed parsed;

	if (has_fault(c, FAULT_INLINE_CRASH) && call->scope->depth == 1)
		look_past_the_root(c, call);
	remove_node(call);
	at.before = NULL;
	parse_callee(&at, call, flow, rest, &parsed);
	call->replacement = parsed.result;
	for (unsigned i = 0; i < parsed.calls.count; i++)
		APPEND(c, in->calls, parsed.calls.items[i]);
}

static void try_to_inline(struct inliner *in, struct node *call)
{
	struct compilation *c = in->c;
	const char *against = reason_against(in, call);
	struct flow flow;

	if (!against && analyze_flow(c, call->method, METHOD_ENTRY, &flow) != BAILOUT_NONE)
		against = "its bytecode cannot be compiled";
	if (against) {
		decide(c, call, "not inlined: %s: %s", method_name(c, call->method), against);
	} else if (gate_is_open(c, call)) {
		decide(c, call, "inlined: %s: %u bytes of bytecode, and the limit here is %u",
		       method_name(c, call->method), flow.size, size_limit(c, call));
		if (JITLOG_WANTS_TEXT(c->log))
			print_bytecode(c, call->method);
		in->budget -= flow.size;
		splice(in, call, &flow);
	}
}

void inline_calls(struct compilation *c)
{
	enum {
		NODE_LIMIT = 20000
	};
	struct inliner in = { .c = c, .budget = c->options[OPTION_INLINE_BUDGET] };

	for_each_block(block, c)
		collect_calls(&in, block);
	for (unsigned i = 0; i < in.calls.count; i++) {
		struct node *call = in.calls.items[i];

		if (call->number != DISPATCH_DIRECT)
			call = c->options[OPTION_DEVIRTUALIZE] ? devirtualize(c, call) : NULL;
		if (!call || (c->options[OPTION_INTRINSICS] && expand_intrinsic(c, call)))
			continue;
		if (c->options[OPTION_INLINE] && c->node_count < NODE_LIMIT)
			try_to_inline(&in, call);
	}
}
