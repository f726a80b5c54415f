/* Parses the five invoke bytecodes. */
#include "vmstub/jit/parse.h"

static enum dispatch dispatch_of(struct parser *p, const struct method *method)
{
	struct compilation *c = p->c;

	if (p->instruction->opcode == OP_INVOKESPECIAL || FIXED(c, method->access) & ACC_FINAL ||
	    FIXED(c, FIXED(c, method->holder)->access) & ACC_FINAL)
		return DISPATCH_DIRECT;
	if (FIXED(c, method->vtable_index) >= 0)
		return DISPATCH_VIRTUAL;
	return FIXED(c, method->selector) ? DISPATCH_INTERFACE : DISPATCH_DIRECT;
}

static bool is_caught_here(const struct parser *p)
{
	return compiles_handlers(p->flow) && p->flow_block->handlers.count;
}

static void dispatch_pending_exception(struct parser *p)
{
	struct node *exception = insert_node(&p->at, IR_TAKE_EXCEPTION, TYPE_REF, 0, NULL);
	uint32_t frequency = p->at.block->frequency;
	struct block *normal = fork_on(p, exception, IF_NOT_EQUAL, constant(p->c, TYPE_REF, 0),
				       (frequency + 15) / 16, frequency);
	unsigned stack_size = p->frame->stack_size;
	struct node *bottom = stack_size ? operand_stack(p)[0] : NULL;

	decide(p->c, exception, "handlers compiled: this method has caught an exception");
	throw_exception(p, exception);
	if (stack_size)
		operand_stack(p)[0] = bottom;
	p->frame->stack_size = stack_size;
	p->at.block = normal;
}

/* inputs has room for the target before the arguments. */
static struct node *insert_call(struct parser *p, enum type type, struct node **inputs,
				unsigned count, bool has_receiver)
{
	const struct method *method = resolved(p, p->instruction->operand);

	if (!method) {
		inputs[0] = resolve_later(p, TYPE_LONG, has_receiver ? inputs[1] : NULL);
		return insert_node(&p->at, IR_CALL, type, count + 1, inputs);
	}
	if (p->instruction->opcode == OP_INVOKESTATIC)
		ensure_initialized(p, FIXED(p->c, method->holder));
	struct node *call = insert_node(&p->at, IR_INVOKE, type, count, inputs + 1);

	call->method = method;
	call->number = has_receiver ? dispatch_of(p, method) : DISPATCH_DIRECT;
	APPEND(p->c, p->parsed->calls, call);
	return call;
}

void parse_invoke(struct parser *p)
{
	unsigned op = p->instruction->opcode;
	bool has_receiver = op != OP_INVOKESTATIC && op != OP_INVOKEDYNAMIC;
	struct node *inputs[MOST_ARGUMENTS + 2];
	struct signature signature;

	read_signature(p->c, FIXED(p->c, constant_at(p, p->instruction->operand)->descriptor),
		       &signature);
	for (unsigned i = signature.count; i-- > 0;)
		inputs[1 + has_receiver + i] = pop(p, signature.arguments[i]);
	if (has_receiver)
		inputs[1] = check_not_null(p, pop(p, TYPE_REF));
	struct node *call = insert_call(p, signature.result, inputs, has_receiver + signature.count,
					has_receiver);

	call->state = state_during(p);
	if (is_caught_here(p)) {
		call->flags |= NODE_CATCHES;
		dispatch_pending_exception(p);
	}
	if (call->type != TYPE_VOID)
		push(p, call);
}
