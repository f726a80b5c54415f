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

static bool is_hot_in_call_graph(struct compilation *c, const struct node *call, uint32_t size)
{
	return c->uses_profiles && size <= HOT_CALL_INLINE_SIZE &&
	       read_is_hot_call(c, call->scope->method, call->bci);
}

/* Returns whether to inline, and says why or why not. */
static bool weigh(struct inliner *in, const struct node *call, const char **reason)
{
	enum {
		ACCESSOR_SIZE = 8
	};
	struct compilation *c = in->c;
	uint32_t size = FIXED(c, call->method->bytecode_size);
	const char *limit = NULL;

	if (!call->block->frequency)
		*reason = "the call is not expected to run";
	else if (call->scope->depth >= c->options[OPTION_INLINE_DEPTH])
		*reason = "inline-depth is reached";
	else if (recursion_depth(call) > 1)
		*reason = "it is recursive";
	else if (size > ACCESSOR_SIZE && call->flags & NODE_CATCHES)
		*reason = "a handler around the call has caught an exception";
	if (*reason)
		return false;
	if (size > size_limit(c, call))
		limit = "it is too long for a call this frequent";
	else if (size > ACCESSOR_SIZE && (int32_t)size > in->budget)
		limit = "inline-budget is spent";
	bool is_hot = limit && is_hot_in_call_graph(c, call, size);

	if (is_hot)
		advise_of(c, hot_call, call);
	*reason = is_hot  ? "the call graph says that the call is hot"
		  : limit ? limit
			  : "it is short enough for a call this frequent";
	return is_hot || !limit;
}

static bool is_wanted(struct inliner *in, const struct node *call, const struct method *advised,
		      const char **reason)
{
	*reason = NULL;
	if (!FIXED(in->c, call->method->bytecode))
		*reason = "it has no bytecode";
	else if (in->c->debug_mode == DEBUG_MIMIC)
		*reason = "the debug mode is mifs";
	else if (in->c->tracing & TRACING_STOPS_ANYWHERE)
		*reason = "the replay must be able to stop at its entry";
	else if (read_has_breakpoint(in->c, call->method))
		*reason = "it has a breakpoint";
	else if (call->scope->depth >= UINT8_MAX - 1)
		*reason = "a frame cannot stand for more calls";
	if (*reason)
		return false;
	if (!in->c->follows_advice)
		return weigh(in, call, reason);
	*reason = advised == call->method ? "the advice says so" : "the advice does not list it";
	return advised == call->method;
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

static void try_to_inline(struct inliner *in, struct node *call, const struct method *advised,
			  const struct class *receiver)
{
	struct compilation *c = in->c;
	const char *reason;
	struct flow flow;

	if (!is_wanted(in, call, advised, &reason)) {
		decide(c, call, "not inlined: %s: %s", method_name(c, call->method), reason);
	} else if (analyze_flow(c, call->method, METHOD_ENTRY, &flow) != BAILOUT_NONE) {
		decide(c, call, "not inlined: %s: its bytecode cannot be compiled",
		       method_name(c, call->method));
	} else if (gate_is_open(c, call)) {
		decide(c, call, "inlined: %s, %u bytes of bytecode: %s",
		       method_name(c, call->method), flow.size, reason);
		if (JITLOG_WANTS_TEXT(c->log))
			print_bytecode(c, call->method);
		in->budget -= flow.size;
		APPEND(c, c->inlinings,
		       (struct inlining){ call->method, receiver, call->scope->number, call->bci });
		splice(in, call, &flow);
	}
}

static void visit_call(struct inliner *in, struct node *call)
{
	enum {
		NODE_LIMIT = 20000
	};
	struct compilation *c = in->c;
	uint32_t context = context_of_call(call->scope->context, call->bci);
	const struct method *advised = c->follows_advice ? read_advised_callee(c, context) : NULL;
	const struct class *receiver = NULL;

	if (call->number != DISPATCH_DIRECT) {
		if (!c->options[OPTION_DEVIRTUALIZE])
			return;
		call = advised ? devirtualize_as_advised(c, call, advised,
							 read_advised_receiver(c, context))
			       : devirtualize(c, call);
		if (call && !call->inputs[0]->target)
			receiver = exact_class(c, call->inputs[0]);
	}
	if (call)
		call->method = read_newest_version(c, call->method);
	if (!call || (c->options[OPTION_INTRINSICS] && expand_intrinsic(c, call)))
		return;
	if (c->options[OPTION_INLINE] && (advised || c->node_count < NODE_LIMIT))
		try_to_inline(in, call, advised, receiver);
}

static void visit_calls(struct compilation *c)
{
	struct inliner in = { .c = c, .budget = c->options[OPTION_INLINE_BUDGET] };

	for_each_block(block, c)
		collect_calls(&in, block);
	for (unsigned i = 0; i < in.calls.count; i++)
		visit_call(&in, in.calls.items[i]);
}

void inline_calls(struct compilation *c)
{
	visit_calls(c);
	if (!c->follows_advice || c->inlinings.count >= c->advised_inlinings)
		return;
	JITLOG_DECISION(c->log, NULL,
			"parsed again with all paths: the advice lists %u calls, and %u were found",
			c->advised_inlinings, c->inlinings.count);
	c->keeps_all_paths = true;
	c->inlinings.count = 0;
	parse_root(c);
	tidy_graph(c);
	visit_calls(c);
}
