/* The emitter, which turns allocated nodes into machine code and describes the code's frames. */
#ifndef VMSTUB_EMIT_H
#define VMSTUB_EMIT_H

#include "vmstub/jit/allocation.h"

struct move {
	struct operand to, from;
};

struct moves {
	struct move *items;
	uint32_t count, capacity;
};

/* Code after the method's blocks, for what rarely happens: a trap, or a call of a helper. */
struct detour {
	struct detour *next;
	struct node *node;
	struct label entry, resume;
	int helper;            /* or NO_HELPER for a trap */
	uint32_t guard_offset; /* of a check of the hierarchy */
};

enum {
	NO_HELPER = -1
};

struct direct_call {
	uint32_t end;
	uint64_t target;
};

struct block_code {
	struct label label;
	struct moves on_entry, on_exit;
	bool is_empty; /* jumps go past it; each cycle has a yield point, so not forever */
};

struct emitter {
	struct assembler a;
	struct compilation *c;
	const struct allocation *allocation;
	struct node *node;         /* whose operands operand_of() finds */
	struct block_code *blocks; /* by order */
	struct detour *detours, **last_detour;
	LIST(struct direct_call) direct_calls;
	LIST(struct assumption) assumptions;
	LIST(struct site) sites;
	LIST(struct site_frame) frames;
	LIST(struct site_value) values;
	LIST(uint64_t) constants;
	uint16_t *constant_index; /* by node id, plus one */
};

static inline enum operand_size size_of_type(enum type type)
{
	return type == TYPE_INT || type == TYPE_FLOAT ? SIZE_32 : SIZE_64;
}

/* The prefix that makes an SSE instruction work on one float or one double. */
static inline uint32_t scalar_prefix(enum type type)
{
	return type == TYPE_FLOAT ? PREFIX_F3 : PREFIX_F2;
}

static inline struct operand in_thread(size_t offset)
{
	return memory_operand(R15, (int32_t)offset);
}

enum frame_shape {
	FRAME_ABSENT,
	FRAME_PUSHED,
	FRAME_BUILT
};

/* Tells a backtrace how to find the caller from here on. */
static inline void describe_frame(struct emitter *e, enum frame_shape shape)
{
	enum {
		DWARF_RBP = 6,
		DWARF_RSP = 7
	};
	static const struct jitlog_frame_rule rules[] = { { DWARF_RSP, 8, -8, 0 },
							  { DWARF_RSP, 16, -8, -16 },
							  { DWARF_RBP, 16, -8, -16 } };

	JITLOG_FRAME_RULE(e->c->log, e->a.code.count, &rules[shape]);
}

/* operands.c */

struct operand operand_at(const struct emitter *e, const struct node *value, uint32_t position);
struct operand operand_of(const struct emitter *e, const struct node *input);
struct operand result_operand(const struct emitter *e);
struct operand slot_operand(unsigned slot);

/* Returns the register that operand is, or else loads it into scratch. */
enum reg in_register(struct emitter *e, struct operand operand, enum reg scratch);
/* The same, but leaves an operand in memory there. */
struct operand not_immediate(struct emitter *e, struct operand operand, enum reg scratch);
/* The result's register if it has one, else scratch. Finish with set_result(). */
enum reg result_register(const struct emitter *e, enum reg scratch);
void set_result(struct emitter *e, enum reg reg);

/* moves.c */

void add_move(struct emitter *e, struct moves *moves, struct operand to, struct operand from);
/* Does all the moves as if at once. Uses r11 and xmm15. */
void emit_moves(struct emitter *e, struct moves *moves);
/* Finds the moves on every edge, and those that take the parameters to their places. */
void plan_moves(struct emitter *e);

/* These emit e->node if it is of their kind, and say whether it was. */
bool emit_arithmetic(struct emitter *e);
bool emit_memory(struct emitter *e);
bool emit_runtime(struct emitter *e);

/* emit_conditions.c: sets the flags, and returns the test that holds if the condition does. */
enum flag_test emit_condition(struct emitter *e);
void emit_comparison(struct emitter *e);

/* emit_memory.c: leaves ZF set if it swapped. The address may use r11 but not rax. */
void emit_swap(struct emitter *e, enum operand_size size, struct operand address,
	       struct operand expected, struct operand value);

/* emit_runtime.c */

struct detour *add_detour(struct emitter *e, int helper);
/* Passes the node's inputs to a helper, whose result is then in rax. */
void call_helper(struct emitter *e, enum helper helper);
void emit_detours(struct emitter *e);

/* emit_branches.c: ends a block. next is the block whose code follows, or NULL. */
void emit_block_end(struct emitter *e, const struct block *next);

/* sites.c: describes the frames of e->node for the call that was just emitted. */
void add_site(struct emitter *e);
void finish_sites(struct emitter *e);

/* frame_map.c: site is the one that was just added for e->node. */
void print_frame_map(struct emitter *e, const struct site *site);

/* local_map.c: tell where the locals are in that call, and in the code of e->node that follows. */
void map_locals_at_site(struct emitter *e, const struct site *site);
void map_locals_in_node(struct emitter *e);

static inline void end_local_map(struct emitter *e)
{
	JITLOG_LOCALS(e->c->log, e->a.code.count, NULL, NULL, 0);
}

#endif
