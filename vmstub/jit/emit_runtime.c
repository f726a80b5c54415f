/* Emits what may leave the method: calls, checks, and both paths of runtime services. */
#include "vmstub/jit/emit.h"

struct detour *add_detour(struct emitter *e, int helper)
{
	struct detour *detour = NEW(e->c, struct detour);

	detour->node = e->node;
	detour->helper = helper;
	*e->last_detour = detour;
	e->last_detour = &detour->next;
	return detour;
}

static void call_through_thread(struct emitter *e, size_t offset)
{
	x86_instruction(&e->a, X86_INDIRECT, SIZE_32, INDIRECT_CALL, in_thread(offset));
}

static void count_ticks(struct emitter *e, int ticks)
{
	if (ticks)
		x86_alu(&e->a, ALU_SUB, SIZE_64, reg_operand(R14), immediate(ticks));
}

/* The runtime gets the true clock. If it returns, the code owes as much as before. */
static void call_at_site(struct emitter *e, size_t stub)
{
	int owed = e->node->op == IR_YIELD ? 0 : e->node->owed_ticks;

	count_ticks(e, owed);
	call_through_thread(e, stub);
	add_site(e);
	if (stub == offsetof(struct thread_head, helper_stub))
		count_ticks(e, -owed);
}

void call_helper(struct emitter *e, enum helper helper)
{
	const struct node *node = e->node;
	unsigned first = op_is(node, TESTS) ? node->input_count - 2 : 0;
	struct operand second = in_thread(offsetof(struct thread_head, helper_arguments));

	if (helper == HELPER_INTERFACE_TARGET)
		x86_move(&e->a, second, immediate((intptr_t)node->method));
	else if (helper != HELPER_RETURNED && node->input_count > first + 1)
		x86_move(&e->a, second, operand_of(e, node->inputs[first + 1]));
	if (helper == HELPER_RETURNED)
		x86_move(&e->a, reg_operand(R11), reg_operand(RAX));
	else if (node->input_count)
		x86_move(&e->a, reg_operand(R11), operand_of(e, node->inputs[first]));
	x86_move(&e->a, reg_operand(RAX), immediate(helper));
	if (helper < HELPER_IS_SUBTYPE)
		call_at_site(e, offsetof(struct thread_head, helper_stub));
	else
		call_through_thread(e, offsetof(struct thread_head, helper_stub));
}

static void emit_trap(struct emitter *e, const struct detour *detour)
{
	if (e->node->op == IR_CHECK_HIERARCHY)
		APPEND(e->c, e->assumptions,
		       (struct assumption){ e->node->method, e->node->target, detour->guard_offset,
					    e->a.code.count });
	call_at_site(e, offsetof(struct thread_head, trap_stub));
}

void emit_detours(struct emitter *e)
{
	for (struct detour *detour = e->detours; detour; detour = detour->next) {
		e->node = detour->node;
		map_code(e->c, e->a.code.count, e->node);
		x86_bind(&e->a, &detour->entry);
		if (detour->helper == NO_HELPER) {
			emit_trap(e, detour);
			continue;
		}
		call_helper(e, detour->helper);
		if (detour->helper == HELPER_IS_SUBTYPE)
			x86_alu(&e->a, ALU_CMP, SIZE_32, reg_operand(RAX), immediate(true));
		x86_jump(&e->a, CC_ALWAYS, &detour->resume);
	}
}

static void call_helper_if(struct emitter *e, enum flag_test test, enum helper helper)
{
	struct detour *detour = add_detour(e, helper);

	x86_jump(&e->a, test, &detour->entry);
	x86_bind(&e->a, &detour->resume);
}

/* Costs one nop until a class load turns it into a jump. */
static void emit_hierarchy_check(struct emitter *e)
{
	unsigned room = CODE_ALIGNMENT - e->a.code.count % CODE_ALIGNMENT;

	if (room < PATCH_SIZE)
		x86_nop(&e->a, room);
	add_detour(e, NO_HELPER)->guard_offset = e->a.code.count;
	x86_nop(&e->a, PATCH_SIZE);
}

static void emit_call(struct emitter *e)
{
	const struct node *call = e->node;
	struct moves moves = { 0 };

	for (unsigned i = 1; i < call->input_count; i++) {
		struct operand argument = operand_of(e, call->inputs[i]);

		if (i <= REGISTER_ARGUMENTS)
			add_move(e, &moves, reg_operand(argument_registers[i - 1]), argument);
		else
			x86_move(&e->a,
				 memory_operand(RSP, 8 * (int32_t)(i - 1 - REGISTER_ARGUMENTS)),
				 argument);
	}
	if (!call->number)
		add_move(e, &moves, reg_operand(RAX), operand_of(e, call->inputs[0]));
	emit_moves(e, &moves);
	if (call->number) {
		x86_bytes(&e->a, 0xe8, PATCH_SIZE);
		APPEND(e->c, e->direct_calls,
		       (struct direct_call){ e->a.code.count, call->number });
	} else {
		x86_instruction(&e->a, X86_INDIRECT, SIZE_32, INDIRECT_CALL,
				memory_operand(RAX, offsetof(struct method, entry)));
	}
	add_site(e);
	if (e->c->debug_mode) {
		x86_alu(&e->a, ALU_CMP, SIZE_64, reg_operand(RBP),
			in_thread(offsetof(struct thread_head, stale_frame)));
		call_helper_if(e, CC_E, HELPER_RETURNED);
	}
	if (call->type == TYPE_INT) {
		x86_instruction(&e->a, X86_LOAD, SIZE_32, result_register(e, RAX),
				reg_operand(RAX));
		set_result(e, result_register(e, RAX));
	} else if (call->type != TYPE_VOID) {
		set_result(e, RAX);
	}
}

static void emit_interface_target(struct emitter *e)
{
	struct assembler *a = &e->a;
	struct detour *miss = add_detour(e, HELPER_INTERFACE_TARGET);
	uint32_t selector = FIXED(e->c, e->node->method->selector);
	enum reg class = in_register(e, operand_of(e, e->node->inputs[0]), RAX);
	int32_t chain =
		offsetof(struct class, interface_table) + selector % INTERFACE_TABLE_SIZE * 8;
	struct label next = { 0 };

	/* The head of the chain serves as the "next" of a cell before the first. */
	_Static_assert(offsetof(struct interface_cell, next) == 0, "next comes first");
	x86_instruction(a, X86_LEA, SIZE_64, RAX, memory_operand(class, chain));
	x86_bind(a, &next);
	x86_move(a, reg_operand(RAX), memory_operand(RAX, 0));
	x86_instruction(a, X86_TEST, SIZE_64, RAX, reg_operand(RAX));
	x86_jump(a, CC_E, &miss->entry);
	x86_alu(a, ALU_CMP, SIZE_32, memory_operand(RAX, offsetof(struct interface_cell, selector)),
		immediate(selector));
	x86_jump(a, CC_NE, &next);
	x86_move(a, reg_operand(RAX), memory_operand(RAX, offsetof(struct interface_cell, target)));
	x86_bind(a, &miss->resume);
	set_result(e, RAX);
}

static struct operand owner_of(enum reg object)
{
	return memory_operand(object, offsetof(struct array, owner));
}

/* Clears ZF if the thread must ask for the object. Uses rax. */
static void test_owner(struct emitter *e, enum reg object, bool writes)
{
	x86_instruction(
		&e->a, X86_LOAD, SIZE_32, RAX,
		in_thread(offsetof(struct thread_head, barriers) + writes * sizeof(uint32_t)));
	x86_instruction(&e->a, X86_TEST, SIZE_32, RAX, owner_of(object));
}

static void emit_barrier(struct emitter *e)
{
	struct operand object = operand_of(e, e->node->inputs[0]);
	int64_t access = e->node->inputs[1]->number;

	if (access & ACCESS_TAKES_NULL) {
		x86_move(&e->a, reg_operand(R11), object);
		object = reg_operand(R11);
		x86_instruction(&e->a, X86_TEST, SIZE_64, R11, object);
		x86_instruction(&e->a, X86_CMOV + CC_E, SIZE_64, R11,
				in_thread(offsetof(struct thread_head, off_heap)));
	}
	test_owner(e, in_register(e, object, R11), access & ACCESS_WRITES);
	call_helper_if(e, CC_NE, HELPER_BARRIER);
}

static void emit_new(struct emitter *e)
{
	const struct class *class = constant_class(e->node->inputs[0]);
	unsigned size_class = FIXED(e->c, class->size_class);
	struct operand list =
		in_thread(offsetof(struct thread_head, free_lists) + size_class * sizeof(void *));

	if (size_class) {
		struct detour *refill = add_detour(e, HELPER_NEW);

		x86_move(&e->a, reg_operand(RAX), list);
		x86_instruction(&e->a, X86_TEST, SIZE_64, RAX, reg_operand(RAX));
		x86_jump(&e->a, CC_E, &refill->entry);
		x86_move(&e->a, list, memory_operand(RAX, 0));
		x86_move(&e->a, memory_operand(RAX, 0), immediate((intptr_t) class));
		if (e->c->tracing & TRACING_BARRIERS) {
			x86_instruction(&e->a, X86_LOAD, SIZE_32, R11,
					in_thread(offsetof(struct thread_head, owner)));
			x86_instruction(&e->a, X86_STORE, SIZE_32, R11, owner_of(RAX));
		}
		x86_bind(&e->a, &refill->resume);
	} else {
		call_helper(e, HELPER_NEW);
	}
	set_result(e, RAX);
}

static void emit_initialization(struct emitter *e)
{
	enum reg class = in_register(e, operand_of(e, e->node->inputs[0]), R11);

	x86_instruction(&e->a, X86_BYTE_IMMEDIATE, SIZE_32, ALU_CMP,
			memory_operand(class, offsetof(struct class, state)));
	x86_bytes(&e->a, CLASS_INITIALIZED, 1);
	call_helper_if(e, CC_NE, HELPER_INITIALIZE);
}

static void emit_monitor(struct emitter *e)
{
	enum reg object = in_register(e, operand_of(e, e->node->inputs[0]), R11);
	struct operand owner = in_thread(offsetof(struct thread_head, lock_id));
	bool locks = e->node->op == IR_LOCK;

	struct detour *detour = add_detour(e, locks ? HELPER_LOCK : HELPER_UNLOCK);

	if (e->c->tracing & TRACING_BARRIERS) {
		test_owner(e, object, true);
		x86_jump(&e->a, CC_NE, &detour->entry);
	}
	emit_swap(e, SIZE_32, memory_operand(object, offsetof(struct object, lock)),
		  locks ? immediate(0) : owner, locks ? owner : immediate(0));
	x86_jump(&e->a, CC_NE, &detour->entry);
	if (e->c->tracing & TRACING_BARRIERS)
		x86_alu(&e->a, ALU_ADD, SIZE_64, in_thread(offsetof(struct thread_head, steps)),
			immediate(1));
	x86_bind(&e->a, &detour->resume);
}

static void emit_helper(struct emitter *e)
{
	call_helper(e, e->node->op == IR_NEW_ARRAY ? HELPER_NEW_ARRAY : e->node->number);
	set_result(e, RAX);
}

static void emit_check(struct emitter *e)
{
	enum flag_test holds = emit_condition(e);

	x86_jump(&e->a, holds ^ 1, &add_detour(e, NO_HELPER)->entry);
}

static void emit_yield_point(struct emitter *e)
{
	struct detour *detour = add_detour(e, HELPER_YIELD);

	if (e->c->tracing) {
		count_ticks(e, e->node->owed_ticks + 1);
		x86_jump(&e->a, CC_L, &detour->entry);
	}
	x86_alu(&e->a, ALU_CMP, SIZE_64, reg_operand(RSP),
		in_thread(offsetof(struct thread_head, stack_limit)));
	x86_jump(&e->a, CC_B, &detour->entry);
	x86_bind(&e->a, &detour->resume);
}

/* A replay must notice it only to stop at one of the barriers that follow. */
static void emit_tick(struct emitter *e)
{
	count_ticks(e, e->node->owed_ticks);
	if (e->c->tracing & TRACING_BARRIERS)
		call_helper_if(e, CC_L, HELPER_TICK);
}

bool emit_runtime(struct emitter *e)
{
	static void (*const emitters[IR_THROW + 1])(struct emitter *) = {
		[IR_CHECK] = emit_check,       [IR_CHECK_HIERARCHY] = emit_hierarchy_check,
		[IR_NEW] = emit_new,           [IR_NEW_ARRAY] = emit_helper,
		[IR_HELPER] = emit_helper,     [IR_INITIALIZE] = emit_initialization,
		[IR_LOCK] = emit_monitor,      [IR_UNLOCK] = emit_monitor,
		[IR_YIELD] = emit_yield_point, [IR_INTERFACE_TARGET] = emit_interface_target,
		[IR_CALL] = emit_call,         [IR_TICK] = emit_tick,
		[IR_BARRIER] = emit_barrier,
	};

	if (emitters[e->node->op])
		emitters[e->node->op](e);
	return emitters[e->node->op] != NULL;
}
