/* The passes, in the order in which the driver runs them, and what they share. */
#ifndef VMSTUB_PASSES_H
#define VMSTUB_PASSES_H

#include "vmstub/jit/diagnostics.h"
#include "vmstub/jit/inputs.h"
#include "vmstub/jit/ir.h"

void choose_options(struct compilation *c, const struct jit_request *request);
void print_options(struct compilation *c);

void parse_root(struct compilation *c);
void inline_calls(struct compilation *c);
void specialize_values(struct compilation *c);
void fold_constants(struct compilation *c);
void number_values(struct compilation *c);
void remove_null_checks(struct compilation *c);
void remove_known_conditions(struct compilation *c);
void hoist_invariants(struct compilation *c);
void remove_range_checks(struct compilation *c);
void remove_dead_code(struct compilation *c);
void use_summaries(struct compilation *c);
void summarize(struct compilation *c);
void place_barriers(struct compilation *c);
void lower(struct compilation *c);
void merge_ticks(struct compilation *c);
void lay_out_blocks(struct compilation *c);
void allocate_registers(struct compilation *c);
void emit_code(struct compilation *c);

/*
 * Returns what is wrong with the graph and sets *where, or returns NULL. checks_null also asks why
 * each access is safe from null, which the graph no longer shows after lowering.
 */
const char *verify_graph(struct compilation *c, bool checks_null, const struct node **where);

/* knowledge.c: what a value's own definition says about it. */

enum truth {
	IS_FALSE,
	IS_TRUE,
	IS_UNKNOWN
};

/* Looks through at most depth phis. */
bool is_not_null_within(struct node *value, unsigned depth);
bool is_not_null(struct node *value);
const struct class *exact_class(struct compilation *c, struct node *value);
bool is_known_subtype(struct compilation *c, const struct class *class, const struct class *of);
enum truth evaluate(struct compilation *c, struct node *left, enum condition condition,
		    struct node *right);

/* Removes a check that holds, or the side of a branch that is not taken. */
void settle(struct compilation *c, struct node *test, bool holds, struct node *after);

/* arithmetic.c: returns something simpler with the value of a pure node, or NULL. */
struct node *simplify_arithmetic(struct compilation *c, struct node *node);

/* devirtualize.c: returns a direct call that does the work of call, or NULL. */
struct node *devirtualize(struct compilation *c, struct node *call);
/* The same for receivers of class, or if that is NULL for all that run callee. */
struct node *devirtualize_as_advised(struct compilation *c, struct node *call,
				     const struct method *callee, const struct class *class);

/* The state from which the interpreter makes the call itself. */
struct state *state_before_call(struct compilation *c, const struct node *call);

/* barriers.c: access is an enum access. The second returns the object that holds a static field. */
struct node *insert_barrier(struct cursor *at, struct node *object, unsigned access,
			    struct state *state);
struct node *statics_of(struct compilation *c, const struct field *field);

/* lower.c: returns the method that a call which is not direct runs for a receiver of class. */
struct node *insert_dispatch(struct cursor *at, const struct node *call, struct node *class);

/* intrinsics.c: replaces a direct call by the instructions that it stands for. */
bool expand_intrinsic(struct compilation *c, struct node *call);

#endif
