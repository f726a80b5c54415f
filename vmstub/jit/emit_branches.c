/* Emits the ends of blocks: jumps, branches, switches, returns and throws. */
#include "vmstub/jit/emit.h"

static const struct block *destination(const struct emitter *e, const struct block *block)
{
	while (e->blocks[block->order].is_empty)
		block = block->successors.items[0];
	return block;
}

static struct label *label_of(struct emitter *e, unsigned successor)
{
	return &e->blocks[destination(e, e->node->block->successors.items[successor])->order].label;
}

static bool falls_into(struct emitter *e, unsigned successor, const struct block *next)
{
	return destination(e, e->node->block->successors.items[successor]) == next;
}

static void go_to(struct emitter *e, unsigned successor, const struct block *next)
{
	if (!falls_into(e, successor, next))
		x86_jump(&e->a, CC_ALWAYS, label_of(e, successor));
}

static void emit_branch(struct emitter *e, const struct block *next)
{
	enum flag_test test = emit_condition(e);
	bool inverts = falls_into(e, 0, next);

	x86_jump(&e->a, test ^ inverts, label_of(e, inverts));
	go_to(e, !inverts, next);
}

/* The table is made of jumps, so that the code holds no data. */
static void emit_jump_table(struct emitter *e, enum reg key, const struct switch_case *cases,
			    uint32_t span)
{
	struct assembler *a = &e->a;
	struct operand times_five = { 0, IN_MEMORY, RAX, RAX, 2 };
	int64_t first = cases[0].key;

	x86_move(a, reg_operand(RAX), reg_operand(key));
	x86_alu(a, ALU_SUB, SIZE_32, reg_operand(RAX), immediate(first));
	x86_alu(a, ALU_CMP, SIZE_32, reg_operand(RAX), immediate(span));
	x86_jump(a, CC_AE, label_of(e, 0));
	x86_instruction(a, X86_LEA, SIZE_32, RAX, times_five);
	x86_bytes(a, 0x1d8d4c, 7); /* lea r11, [rip + distance] */
	uint32_t distance = a->code.count;

	x86_alu(a, ALU_ADD, SIZE_64, reg_operand(RAX), reg_operand(R11));
	x86_instruction(a, X86_INDIRECT, SIZE_32, INDIRECT_JUMP, reg_operand(RAX));
	x86_set_distance(a, distance, a->code.count);
	for (uint32_t i = 0; i < span; i++)
		x86_long_jump(a, CC_ALWAYS,
			      label_of(e, cases->key == first + i ? cases++->successor : 0));
}

static void emit_cases(struct emitter *e, enum reg key, const struct switch_case *cases,
		       uint32_t count)
{
	enum {
		FEW = 4,
		SPARSEST_TABLE = 3
	};
	int64_t span = count ? (int64_t)cases[count - 1].key - cases[0].key + 1 : 0;

	if (count <= FEW) {
		for (uint32_t i = 0; i < count; i++) {
			x86_alu(&e->a, ALU_CMP, SIZE_32, reg_operand(key), immediate(cases[i].key));
			x86_jump(&e->a, CC_E, label_of(e, cases[i].successor));
		}
		x86_jump(&e->a, CC_ALWAYS, label_of(e, 0));
	} else if (span <= (int64_t)count * SPARSEST_TABLE) {
		emit_jump_table(e, key, cases, span);
	} else {
		struct label upper_half = { 0 };

		x86_alu(&e->a, ALU_CMP, SIZE_32, reg_operand(key), immediate(cases[count / 2].key));
		x86_jump(&e->a, CC_GE, &upper_half);
		emit_cases(e, key, cases, count / 2);
		x86_bind(&e->a, &upper_half);
		emit_cases(e, key, cases + count / 2, count - count / 2);
	}
}

void emit_block_end(struct emitter *e, const struct block *next)
{
	const struct node *node = e->node;

	if (node->op == IR_GOTO) {
		emit_moves(e, &e->blocks[node->block->order].on_exit);
		go_to(e, 0, next);
	} else if (node->op == IR_BRANCH) {
		emit_branch(e, next);
	} else if (node->op == IR_SWITCH) {
		emit_cases(e, in_register(e, operand_of(e, node->inputs[0]), RAX), node->cases,
			   node->number);
	} else if (node->op == IR_THROW) {
		call_helper(e, HELPER_THROW);
	} else {
		if (node->input_count)
			x86_move(&e->a, reg_operand(RAX), operand_of(e, node->inputs[0]));
		x86_bytes(&e->a, 0xc9, 1); /* leave */
		describe_frame(e, FRAME_ABSENT);
		x86_bytes(&e->a, 0xc3, 1); /* ret */
		describe_frame(e, FRAME_BUILT);
	}
}
