/* Interprocedural results: proves things about this method, and uses what was proved of callees. */
#include "vmstub/jit/passes.h"

static void use_summary(struct compilation *c, struct node *call)
{
	unsigned summary = read_summary(c, call->method);

	/* In a trace, the caller must see what other threads wrote while the callee ran. */
	if (c->tracing)
		summary &= ~SUMMARY_WRITES_NOTHING;
	if (!summary || !gate_is_open(c, call))
		return;
	if (summary & SUMMARY_WRITES_NOTHING) {
		decide(c, call,
		       "loads kept across the call: compiling %s showed that it writes nothing",
		       method_name(c, call->method));
		call->flags |= NODE_HARMLESS;
	}
	if (summary & SUMMARY_NEVER_NULL) {
		decide(c, call,
		       "result not checked: compiling %s showed that it never returns null",
		       method_name(c, call->method));
		call->flags |= NODE_NOT_NULL;
	}
}

void use_summaries(struct compilation *c)
{
	for_each_block(block, c)
		for_each_node(node, block)
			if (block->frequency && node->op == IR_INVOKE &&
			    node->number == DISPATCH_DIRECT && !(node->flags & NODE_CATCHES))
				use_summary(c, node);
}

static bool is_speculation(const struct node *node)
{
	return node->op == IR_CHECK_HIERARCHY || node->flags & (NODE_PINNED | NODE_GUESSES) ||
	       (node->op == IR_CHECK && node->trap != TRAP_NONE && node->trap != TRAP_HOISTED);
}

/* The graph must show all that the method can do before it returns: no handlers, no guesses. */
void summarize(struct compilation *c)
{
	unsigned summary = SUMMARY_WRITES_NOTHING | SUMMARY_NEVER_NULL;

	if (c->has_handlers || c->entry_bci != METHOD_ENTRY)
		return;
	for_each_block(block, c) {
		for_each_node(node, block) {
			if (is_speculation(node))
				return;
			if (node_writes(node))
				summary &= ~SUMMARY_WRITES_NOTHING;
			if (node->op == IR_RETURN &&
			    (!node->input_count || node->inputs[0]->type != TYPE_REF ||
			     !is_not_null(node->inputs[0])))
				summary &= ~SUMMARY_NEVER_NULL;
		}
	}
	c->result->summary = summary;
}
