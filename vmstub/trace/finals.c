/*
 * Finds the fields that are assigned once, whose reads need no order. Such a field is final, and
 * its constructors write it before they let any other code have the object. What it cannot follow
 * in one pass over a constructor counts as letting go.
 */
#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/effects.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/trace/track.h"

enum {
	DEEPEST_STACK = 63
};

/* The operand stack before an instruction, with a bit for each slot that may hold "this". */
struct operands {
	uint64_t own;
	int depth;
	bool is_known;
};

static const struct constant *named_by(const struct method *method, const uint8_t *pc)
{
	return &method->holder->constants[operand_u16(pc + 1)];
}

static bool writes_final(const struct method *method, const uint8_t *pc)
{
	const struct class *class = method->holder;

	for (int i = 0; *pc == OP_PUTFIELD && i < class->field_count; i++)
		if (class->fields[i].access & ACC_FINAL &&
		    class->fields[i].name == named_by(method, pc)->name)
			return true;
	return false;
}

static bool writes_final_from(const struct method *method, uint32_t first)
{
	for (uint32_t bci = 0; bci < method->bytecode_size;
	     bci += instruction_length(method->bytecode, bci))
		if (bci >= first && writes_final(method, method->bytecode + bci))
			return true;
	return false;
}

/* Returns false if the instruction may pass "this" on, or is one that this pass cannot follow. */
static bool apply(const struct method *method, const uint8_t *pc, struct operands *stack)
{
	struct effect effect = *pc == OP_DUP ? (struct effect){ 1, 2 } : effect_of(method, pc);
	bool is_constructor =
		*pc == OP_INVOKESPECIAL && strcmp(named_by(method, pc)->name, "<init>") == 0;
	bool takes_receiver = is_constructor || *pc == OP_GETFIELD || *pc == OP_PUTFIELD;

	if (effect.taken > stack->depth || stack->depth + effect.given > DEEPEST_STACK ||
	    (*pc > OP_DUP && *pc <= OP_SWAP) || (*pc >= OP_JSR && *pc <= OP_LOOKUPSWITCH) ||
	    *pc == OP_WIDE || *pc >= OP_GOTO_W || *pc == OP_ASTORE_0 ||
	    (*pc == OP_ASTORE && !pc[1]))
		return false;
	stack->depth -= effect.taken;
	uint64_t taken = stack->own >> stack->depth;

	if (taken > takes_receiver || (writes_final(method, pc) && !taken))
		return false;
	stack->own &= (UINT64_C(1) << stack->depth) - 1;
	stack->own |= (uint64_t)(*pc == OP_ALOAD_0 || (*pc == OP_ALOAD && !pc[1])) << stack->depth;
	stack->depth += effect.given;
	return true;
}

static void flow(struct operands *to, struct operands from)
{
	*to = (struct operands){ to->own | from.own, from.depth, true };
}

/* Returns where the constructor may first let go of the object, or its size if it does not. */
static uint32_t first_leak(const struct method *method, struct operands *stacks)
{
	const uint8_t *code = method->bytecode;
	uint32_t size = method->bytecode_size, leak = size, earliest_loop = size;

	stacks[0].is_known = true;
	for (uint32_t bci = 0, next; bci < size; bci = next) {
		struct operands stack = stacks[bci];
		bool jumps = is_branch(code[bci]) || code[bci] == OP_GOTO;
		uint32_t target = jumps ? bci + operand_s16(code + bci + 1) : size;

		next = bci + instruction_length(code, bci);
		if (leak == size && (!stack.is_known || !apply(method, code + bci, &stack) ||
				     (target <= bci && stack.own)))
			leak = bci;
		if (target <= bci && target < earliest_loop)
			earliest_loop = target;
		if (bci >= leak && (is_switch(code[bci]) || code[bci] >= OP_GOTO_W))
			return 0;
		if (target < size)
			flow(&stacks[target], stack);
		if (next < size && code[bci] != OP_GOTO && code[bci] != OP_RETURN &&
		    code[bci] != OP_ATHROW)
			flow(&stacks[next], stack);
	}
	if (leak < size && method->handler_count)
		return 0;
	return leak < size && earliest_loop < leak ? earliest_loop : leak;
}

/* Returns whether the constructor writes its final fields in time. */
static bool survey_constructor(struct class *class, const struct method *method)
{
	struct operands *stacks = must_have(calloc(method->bytecode_size, sizeof(*stacks)));
	uint32_t leak = first_leak(method, stacks);

	free(stacks);
	class->leaks_this |= leak < method->bytecode_size;
	return !writes_final_from(method, leak);
}

/* A constructor that calls another of its class writes no final field: javac sees to that. */
void find_fields_assigned_once(struct class *class)
{
	/* The runtime itself sets the target of a call site. */
	bool is_sound = strcmp(class->name, "java/lang/invoke/CallSite") != 0;

	class->leaks_this = class->super && class->super->leaks_this;
	is_sound &= !class->leaks_this;
	for (int i = 0; is_sound && i < class->method_count; i++) {
		const struct method *method = &class->methods[i];

		if (method->bytecode && strcmp(method->name, "<init>") == 0)
			is_sound = survey_constructor(class, method);
		else if (method->bytecode && class->loader != boot_loader)
			is_sound = !writes_final_from(method, 0);
	}
	class->leaks_this |= !is_sound;
	for (int i = 0; i < class->field_count; i++)
		class->fields[i].is_assigned_once =
			is_sound &&
			(class->fields[i].access & (ACC_FINAL | ACC_STATIC)) == ACC_FINAL;
}
