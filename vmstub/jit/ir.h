/*
 * The compiler's intermediate form: blocks of nodes in SSA form.
 *
 * A check passes on the value that it vouches for, and what relies on the check takes that as its
 * input. So data flow alone says how far a node may move. Constants belong to no block.
 * No edge leads from a block with several successors to one with several predecessors.
 */
#ifndef VMSTUB_IR_H
#define VMSTUB_IR_H

#include "vmstub/jit/compilation.h"

enum type {
	TYPE_VOID,
	TYPE_INT,
	TYPE_LONG,
	TYPE_FLOAT,
	TYPE_DOUBLE,
	TYPE_REF
};

enum op_property {
	PURE = 1, /* depends on its inputs alone: may be shared, moved and dropped */
	COMMUTES = 2,
	EFFECT = 4,   /* stays even if its value is unused */
	CLOBBERS = 8, /* may write any memory */
	ENDS = 16,    /* the last node of a block */
	TESTS = 32,   /* has a condition on its last two inputs */
	HAS_STATE = 64,
};

/* Each op's name, inputs (-1 for any number) and properties. */
#define OPS(X)                                                                                     \
	X(CONSTANT, "constant", 0, 0)                                                              \
	X(PARAMETER, "parameter", 0, 0) /* number: which */                                        \
	X(PHI, "phi", -1, 0)                                                                       \
	X(ANCHOR, "anchor", 0, 0)    /* stands for having entered its block */                     \
	X(ASSUME, "assume", 2, PURE) /* a value, valid after a check or anchor */                  \
	X(ADD, "add", 2, PURE | COMMUTES)                                                          \
	X(SUB, "sub", 2, PURE)                                                                     \
	X(MUL, "mul", 2, PURE | COMMUTES)                                                          \
	X(DIV, "div", 2, PURE)                                                                     \
	X(REM, "rem", 2, PURE)                                                                     \
	X(NEG, "neg", 1, PURE)                                                                     \
	X(SHL, "shl", 2, PURE)                                                                     \
	X(SHR, "shr", 2, PURE)                                                                     \
	X(USHR, "ushr", 2, PURE)                                                                   \
	X(AND, "and", 2, PURE | COMMUTES)                                                          \
	X(OR, "or", 2, PURE | COMMUTES)                                                            \
	X(XOR, "xor", 2, PURE | COMMUTES)                                                          \
	X(CONVERT, "convert", 1, PURE)                                                             \
	X(NARROW, "narrow", 1, PURE) /* letter: to what */                                         \
	X(BITCAST, "bitcast", 1, PURE)                                                             \
	X(COMPARE, "compare", 2, PURE) /* number: the result for a NaN */                          \
	X(SQRT, "sqrt", 1, PURE)                                                                   \
	X(BIT_COUNT, "bit-count", 1, PURE)                                                         \
	X(LEADING_ZEROS, "leading-zeros", 1, PURE)                                                 \
	X(TRAILING_ZEROS, "trailing-zeros", 1, PURE)                                               \
	X(TEST, "test", 2, PURE | TESTS)                                                           \
	X(CHECK, "check", 3, EFFECT | TESTS | HAS_STATE)                                           \
	X(CHECK_HIERARCHY, "check-hierarchy", 1, EFFECT | HAS_STATE) /* method, target */          \
	X(THREAD, "thread", 0, PURE) /* number: an offset in struct thread_head */                 \
	X(LOAD, "load", 2, 0)        /* base, index; number: offset; letter: of what */            \
	X(STORE, "store", 3, EFFECT) /* base, index, value */                                      \
	X(SWAP, "compare-and-swap", 4, EFFECT | CLOBBERS) /* base, index, expected, value */       \
	X(FENCE, "fence", 0, EFFECT | CLOBBERS)                                                    \
	X(SAVE_LOCAL, "save-local", 1, EFFECT) /* number: which; for DEBUG_MIMIC */                \
	X(NEW, "new", 1, EFFECT | HAS_STATE)                                                       \
	X(NEW_ARRAY, "new-array", 2, EFFECT | HAS_STATE)                                           \
	X(INITIALIZE, "initialize", 1, EFFECT | CLOBBERS | HAS_STATE)                              \
	X(LOCK, "lock", 1, EFFECT | CLOBBERS | HAS_STATE)                                          \
	X(UNLOCK, "unlock", 1, EFFECT | CLOBBERS | HAS_STATE)                                      \
	X(HELPER, "helper", -1, EFFECT | CLOBBERS | HAS_STATE) /* number: which */                 \
	X(YIELD, "yield-point", 0, EFFECT | HAS_STATE)                                             \
	X(TICK, "tick", 0, EFFECT)                   /* a yield point that only counts */          \
	X(BARRIER, "barrier", 2, EFFECT | HAS_STATE) /* object, enum access */                     \
	X(INVOKE, "invoke", -1, EFFECT | CLOBBERS | HAS_STATE) /* method; number: dispatch */      \
	X(INTERFACE_TARGET, "interface-target", 1, EFFECT | HAS_STATE)                             \
	X(CALL, "call", -1, EFFECT | CLOBBERS | HAS_STATE) /* struct method, arguments */          \
	X(TAKE_EXCEPTION, "take-exception", 0, EFFECT)                                             \
	X(GOTO, "goto", 0, EFFECT | ENDS)             /* has a state if it enters a loop */        \
	X(BRANCH, "branch", 2, EFFECT | ENDS | TESTS) /* to the first successor if true */         \
	X(SWITCH, "switch", 1, EFFECT | ENDS)         /* by default to the first */                \
	X(RETURN, "return", -1, EFFECT | ENDS)                                                     \
	X(THROW, "throw", 1, EFFECT | ENDS | HAS_STATE)

enum op {
#define X(id, name, inputs, properties) IR_##id,
	OPS(X)
#undef X
};

struct op_info {
	const char *name;
	int8_t input_count;
	uint8_t properties;
};

extern const struct op_info op_infos[];

/* In pairs, so that the lowest bit negates. The first six are in the order of the bytecodes. */
enum condition {
	IF_EQUAL,
	IF_NOT_EQUAL,
	IF_LESS,
	IF_GREATER_EQUAL,
	IF_GREATER,
	IF_LESS_EQUAL,
	IF_BELOW,
	IF_ABOVE_EQUAL,
	IF_ABOVE,
	IF_BELOW_EQUAL,
	IF_INSTANCE, /* of an object and a class */
	IF_NOT_INSTANCE,
	IF_CASTS, /* the same, but true of null */
	IF_NOT_CASTS,
};

enum dispatch {
	DISPATCH_DIRECT,
	DISPATCH_VIRTUAL,
	DISPATCH_INTERFACE
};

enum node_flag {
	NODE_TRUE_IF_NAN = 1,
	NODE_NOT_NULL = 2,
	NODE_EXACT = 4,     /* class is the value's own class, not just a supertype */
	NODE_IMMUTABLE = 8, /* a load that no store affects */
	NODE_ORDERED = 16,  /* a volatile or unsafe access, which nothing may pass */
	NODE_ELEMENT = 32,  /* an access whose index counts elements, not bytes */
	NODE_CATCHES = 64,
	NODE_HARMLESS = 128, /* a call that writes nothing */
	NODE_PINNED =
		256, /* a check that always fails, and goes on as if the bytecode had not thrown */
	NODE_GUESSES = 512, /* a hoisted check that stood for a guess, not for an exception */
	NODE_HOISTED = 1024,
	NODE_UNSAFE = 2048, /* an access whose base may be null */
};

/* One method in the tree of inlined calls. */
struct scope {
	const struct method *method;
	struct state *caller; /* at the call, without its arguments; NULL for the root */
	uint16_t max_locals;
	uint16_t depth;
	uint8_t traps;
	uint32_t number;         /* of its inlining, from 1; 0 for the root */
	uint32_t context;        /* see context_of_call() */
	uint16_t constant_index; /* of the method in the site table, plus one */
};

/* The interpreter's frame at a bytecode. Nodes may share a state. */
struct state {
	struct scope *scope;
	uint32_t bci;
	uint32_t visit; /* lets a pass see each state once */
	uint16_t stack_size;
	bool is_entry;
	/* What a synchronized method holds, the locals, then the stack; NULL where dead. */
	struct node *slots[];
};

enum {
	STATE_LOCKED,
	STATE_LOCALS
};

struct switch_case {
	int32_t key;
	uint32_t successor;
};

struct node {
	struct node *next, *previous;
	struct block *block;
	struct node **inputs;
	struct node *replacement; /* what its users must take instead: see apply_replacements() */
	struct state *state;
	struct scope *scope;
	int64_t number;
	const struct class *class; /* what a reference is known to be */
	union {
		const struct method *method;
		const struct field *field;
		const struct switch_case *cases; /* sorted; number says how many */
	};
	const struct method *target; /* of a guard that vouches for a method, not for a class */
	uint32_t id;
	uint32_t bci;
	uint32_t input_count;
	uint16_t flags;
	uint8_t op, type, condition, trap;
	char letter;       /* as in descriptors */
	int8_t owed_ticks; /* see ticks.c; a tick or yield point pays them */
};

struct loop {
	struct block *header;
	struct loop *parent;
	unsigned depth;
	uint64_t writes; /* see node_writes() */
	bool has_calls;  /* see barriers.c */
};

enum {
	ENTRY_FREQUENCY = 1024,
	LOOP_TURNS = 8
};

struct block {
	struct node *first, *last;
	LIST(struct block *) predecessors, successors;
	struct block *dominator;
	struct loop *loop; /* the innermost */
	uint32_t id;
	uint32_t order;                 /* its index in the compilation's blocks */
	uint32_t tree_first, tree_size; /* the span of the blocks that it dominates */
	uint32_t frequency;             /* 0 if it is not expected to run at all */
	uint32_t visit;
};

/* NOLINTBEGIN(bugprone-macro-parentheses): name is declared */
#define for_each_block(name, c)                                                                    \
	for (struct block **name##_at = (c)->blocks.items, *name;                                  \
	     name##_at < (c)->blocks.items + (c)->blocks.count && (name = *name##_at, true);       \
	     name##_at++)

/* The body may remove the node, or insert before it. */
#define for_each_node(name, block)                                                                 \
	for (struct node *name = (block)->first, *name##_next;                                     \
	     name && (name##_next = name->next, true); name = name##_next)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline bool op_is(const struct node *node, enum op_property property)
{
	return op_infos[node->op].properties & property;
}

static inline bool is_floating(enum type type)
{
	return type == TYPE_FLOAT || type == TYPE_DOUBLE;
}

static inline bool is_wide(enum type type)
{
	return type == TYPE_LONG || type == TYPE_DOUBLE;
}

static inline bool is_constant(const struct node *node)
{
	return node->op == IR_CONSTANT;
}

static inline bool is_number(const struct node *node, int64_t number)
{
	return is_constant(node) && node->number == number;
}

static inline const struct class *constant_class(const struct node *node)
{
	return (const struct class *)(uintptr_t)node->number;
}

static inline struct node *current(struct node *node)
{
	while (node->replacement)
		node = node->replacement;
	return node;
}

static inline bool passes_value_on(const struct node *node)
{
	return node->op == IR_CHECK || node->op == IR_ASSUME || node->op == IR_CHECK_HIERARCHY;
}

/* The value itself, without the checks that vouch for it. */
static inline struct node *bare(struct node *node)
{
	for (node = current(node); passes_value_on(node);)
		node = current(node->inputs[0]);
	return node;
}

static inline struct node *tested_left(const struct node *node)
{
	return bare(node->inputs[node->input_count - 2]);
}

static inline struct node *tested_right(const struct node *node)
{
	return bare(node->inputs[node->input_count - 1]);
}

static inline unsigned state_size(const struct state *state)
{
	return STATE_LOCALS + state->scope->max_locals + state->stack_size;
}

static inline bool dominates(const struct block *above, const struct block *below)
{
	return below->tree_first - above->tree_first < above->tree_size;
}

static inline bool loop_contains(const struct loop *loop, const struct block *block)
{
	const struct loop *inner = block ? block->loop : NULL;

	while (inner && inner->depth > loop->depth)
		inner = inner->parent;
	return inner == loop;
}

/* ir.c */

/* Where new nodes go: before a node, or else at the end of the block, and with this position. */
struct cursor {
	struct compilation *c;
	struct block *block;
	struct node *before;
	struct scope *scope;
	uint32_t bci;
};

struct cursor cursor_before(struct compilation *c, struct node *node);
struct node *insert_node(struct cursor *at, enum op op, enum type type, unsigned input_count,
			 struct node *const *inputs);
#define INSERT(at, op, type, ...)                                                                  \
	insert_node(at, op, type,                                                                  \
		    sizeof((struct node *[]){ __VA_ARGS__ }) / sizeof(struct node *),              \
		    (struct node *[]){ __VA_ARGS__ })

struct node *insert_load(struct cursor *at, char letter, struct node *base, int64_t offset,
			 unsigned flags);
struct node *insert_class_of(struct cursor *at, struct node *object);
struct node *insert_check(struct cursor *at, struct node *value, struct node *left,
			  enum condition condition, struct node *right, struct state *state);

/* An int is kept sign-extended in number, and a float as its bits. */
struct node *constant(struct compilation *c, enum type type, int64_t number);
struct node *address_constant(struct compilation *c, const void *address);
struct node *anchor_of(struct compilation *c, struct block *block);

void link_node(struct block *block, struct node *before, struct node *node);
void remove_node(struct node *node);
void replace_node(struct node *node, struct node *replacement);
void add_input(struct compilation *c, struct node *node, struct node *input);
void apply_replacements(struct compilation *c);

struct state *new_state(struct compilation *c, struct scope *scope, uint32_t bci,
			unsigned stack_size);

enum type type_of_letter(char letter);
enum condition mirrored(enum condition condition);

/* Memory is divided into 64 parts that cannot overlap. These give a bit for each. */
unsigned memory_part(const struct node *access);
uint64_t node_writes(const struct node *node);

/* cfg.c */

struct block *new_block(struct compilation *c, uint32_t frequency);
void add_edge(struct compilation *c, struct block *from, struct block *to);
void insert_goto(struct cursor *at, struct block *to);
unsigned predecessor_index(const struct block *block, const struct block *predecessor);

/* Moves what follows node, and the block's successors, to a new block. */
struct block *split_after(struct compilation *c, struct node *node);

/* Turns a branch or switch into a goto. */
void keep_successor(struct compilation *c, struct block *block, unsigned index);

/*
 * Applies replacements; drops unreachable blocks and needless phis and gotos; puts the blocks in
 * reverse postorder; and finds dominators and loops. The driver calls it after each pass.
 */
void tidy_graph(struct compilation *c);

/* dominators.c */

void find_dominators(struct compilation *c);
void find_loops(struct compilation *c);

/* The goto that is the one way into a loop, if it has the state to repeat the loop from. */
struct node *loop_entry(const struct loop *loop);
bool runs_every_turn(const struct loop *loop, const struct block *block);

#endif
