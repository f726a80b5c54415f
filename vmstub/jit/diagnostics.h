/* What the compiler says about its work in a replay. In the other builds it all compiles away. */
#ifndef VMSTUB_DIAGNOSTICS_H
#define VMSTUB_DIAGNOSTICS_H

#include "vmstub/jit/inputs.h"
#include "vmstub/jit/ir.h"

#define narrate(c, ...) JITLOG_PRINT((c)->log, __VA_ARGS__)

#define decide_at(c, scope, bci, ...)                                                              \
	JITLOG_DECISION((c)->log, position_of(c, scope, bci), __VA_ARGS__)
#define decide(c, node, ...) decide_at(c, (node)->scope, (node)->bci, __VA_ARGS__)

/* Each optional transformation asks first, so that a replay can stop at any one of them. */
#define gate_is_open_at(c, scope, bci) JITLOG_GATE((c)->log, position_of(c, scope, bci), (c)->pass)
#define gate_is_open(c, node) gate_is_open_at(c, (node)->scope, (node)->bci)

#define map_code(c, offset, node)                                                                  \
	JITLOG_MAP((c)->log, offset, position_of(c, (node)->scope, (node)->bci))

/* advise_of(c, branch, ...) calls advise_branch(c, ...), if advice is wanted. */
#define advise_of(c, what, ...)                                                                    \
	(JITLOG_WANTS_ADVICE((c)->log) ? advise_##what(c, __VA_ARGS__) : (void)0)

/* advise.c */

void advise_branch(struct compilation *c, const struct method *method, uint32_t bci,
		   enum bias bias);
void advise_receiver(struct compilation *c, const struct node *call, const struct class *class,
		     bool has_others);
void advise_divisor(struct compilation *c, const struct node *check, int32_t value);
void advise_traps(struct compilation *c, const struct method *method, unsigned traps);
void advise_hot_call(struct compilation *c, const struct node *call);
void advise_compilation(struct compilation *c, unsigned long long number);

/* source.c */

const struct jitlog_position *position_of(struct compilation *c, const struct scope *scope,
					  uint32_t bci);
struct jitlog_position *method_position(struct compilation *c, const struct method *method,
					uint32_t bci);
void print_bytecode(struct compilation *c, const struct method *method);

/* locals.c */

typedef LIST(struct jitlog_local) local_list;

/*
 * Adds each local of a method at bci that has a name or a type, with no home. types is NULL, or has
 * the type of each slot that the compiler knows. Sets local_of[slot] to its index, or to -1.
 */
void list_locals(struct compilation *c, const struct method *method, uint32_t bci,
		 const uint8_t *types, local_list *locals, int *local_of);
void report_interpreter_locals(struct compilation *c, const struct frame *frame,
			       const struct jitlog_position *position);

/* Spells the first type of a descriptor, as java/lang/String[]. Returns NULL if there is none. */
const char *type_name(struct compilation *c, const char *descriptor);

/* print.c */

void print_graph(struct compilation *c);
/* Names the classes, methods and statics whose addresses the node uses. */
void name_addresses(struct compilation *c, const struct node *node);

#endif
