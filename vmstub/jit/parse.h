/* The parser, which turns bytecode into SSA form by interpreting it over nodes. */
#ifndef VMSTUB_PARSE_H
#define VMSTUB_PARSE_H

#include "vmstub/jit/flow.h"

struct parsed {
	struct node *result;
	LIST(struct node *) calls;
};

/* Parses the callee of call at the cursor. Its returns go to rest. */
void parse_callee(const struct cursor *at, struct node *call, const struct flow *flow,
		  struct block *rest, struct parsed *parsed);

/* A block of the graph that is open at its end, and the frame there. */
struct arrival {
	struct block *block;
	struct state *state;
};

/* What the parser knows of a block of bytecode. */
struct junction {
	LIST(struct arrival) arrivals;
	struct block *header; /* of a loop, once it has been begun */
	struct state *phis;
	bool is_passed;
};

struct parser {
	struct compilation *c;
	struct cursor at; /* its block is NULL after a jump */
	const struct flow *flow;
	const struct class *holder;
	struct junction *junctions;
	const struct flow_block *flow_block;
	const struct instruction *instruction;
	struct state *frame;        /* changes as the parser goes */
	struct state *before;       /* see state_before() */
	unsigned stack_size_before; /* the instruction */
	struct block *rest;         /* NULL for the root */
	LIST(struct node *) results;
	struct parsed *parsed;
};

static inline struct node **local(struct parser *p, unsigned index)
{
	return &p->frame->slots[STATE_LOCALS + index];
}

static inline struct node **operand_stack(struct parser *p)
{
	return local(p, p->flow->max_locals);
}

/* parse.c */

void push(struct parser *p, struct node *value);
struct node *pop(struct parser *p, enum type type);

/* Sets a local. For DEBUG_MIMIC, it also stores it where the interpreter would. */
void set_local(struct parser *p, unsigned index, struct node *value);

/* The frame as the instruction found it. Ask before pushing anything. */
struct state *state_before(struct parser *p);
/* The frame as it is now, for an instruction that the interpreter will not repeat. */
struct state *state_during(struct parser *p);

/* Ends the current block. */
void jump(struct parser *p, const struct flow_block *target);

/* The same for the target of a branch, goto or switch, which in a trace may be a yield point. */
void take_jump(struct parser *p, const struct flow_block *target);

/* Ends the current block with a branch, goes on in its true side and returns the false one. */
struct block *fork_on(struct parser *p, struct node *left, enum condition condition,
		      struct node *right, uint32_t true_frequency, uint32_t false_frequency);

/* These parse the current instruction if it is of their kind, and say whether it was. */
bool parse_value(struct parser *p);
bool parse_control(struct parser *p);
bool parse_object(struct parser *p);
void parse_invoke(struct parser *p);

/* parse_control.c: ends the current block by throwing exception, which is not null. */
void throw_exception(struct parser *p, struct node *exception);

/* parse_objects.c */

const struct constant *constant_at(struct parser *p, unsigned index);
/* What the constant resolved to, or NULL. */
void *resolved(struct parser *p, unsigned index);
/* Has the runtime resolve the instruction's constant each time that it runs. */
struct node *resolve_later(struct parser *p, enum type type, struct node *object);
struct node *check_not_null(struct parser *p, struct node *object);
void ensure_initialized(struct parser *p, const struct class *class);

#endif
