/* Library methods that the compiler knows, and replaces by a few instructions. */
#include <string.h>

#include "vmstub/jit/passes.h"

#define UNSAFE "jdk/internal/misc/Unsafe"
#define PLACE "(Ljava/lang/Object;J"
#define OBJECT "Ljava/lang/Object;"

/* clang-format off */
#define ACCESSORS(type, descriptor, letter) \
	{ UNSAFE, "get" type, PLACE ")" descriptor, IR_LOAD, letter, 0 }, \
	{ UNSAFE, "get" type "Volatile", PLACE ")" descriptor, IR_LOAD, letter, 0 }, \
	{ UNSAFE, "put" type, PLACE descriptor ")V", IR_STORE, letter, 0 }, \
	{ UNSAFE, "put" type "Release", PLACE descriptor ")V", IR_STORE, letter, 0 }
#define SWAPPER(type, descriptor) \
	{ UNSAFE, "compareAndSet" type, PLACE descriptor descriptor ")Z", IR_SWAP, 0, 0 }
#define BIT_COUNTS(class, descriptor) \
	{ class, "bitCount", descriptor, IR_BIT_COUNT, 0, CPU_POPCNT }, \
	{ class, "numberOfLeadingZeros", descriptor, IR_LEADING_ZEROS, 0, CPU_LZCNT }, \
	{ class, "numberOfTrailingZeros", descriptor, IR_TRAILING_ZEROS, 0, CPU_BMI1 }

static const struct intrinsic {
	const char *class, *name, *descriptor;
	uint8_t op;
	char letter;
	uint8_t cpu_features;
} intrinsics[] = {
	{ "java/lang/Object", "getClass", "()Ljava/lang/Class;", IR_LOAD, 0, 0 },
	{ "java/lang/Thread", "currentThread", "()Ljava/lang/Thread;", IR_THREAD, 0, 0 },
	{ "java/lang/Math", "sqrt", "(D)D", IR_SQRT, 0, 0 },
	{ "java/lang/StrictMath", "sqrt", "(D)D", IR_SQRT, 0, 0 },
	{ "java/lang/Float", "floatToRawIntBits", "(F)I", IR_BITCAST, 0, 0 },
	{ "java/lang/Float", "intBitsToFloat", "(I)F", IR_BITCAST, 0, 0 },
	{ "java/lang/Double", "doubleToRawLongBits", "(D)J", IR_BITCAST, 0, 0 },
	{ "java/lang/Double", "longBitsToDouble", "(J)D", IR_BITCAST, 0, 0 },
	BIT_COUNTS("java/lang/Integer", "(I)I"), BIT_COUNTS("java/lang/Long", "(J)I"),
	ACCESSORS("Byte", "B", 'B'), ACCESSORS("Char", "C", 'C'), ACCESSORS("Short", "S", 'S'),
	ACCESSORS("Int", "I", 'I'), ACCESSORS("Long", "J", 'J'), ACCESSORS("Reference", OBJECT, 'L'),
	SWAPPER("Int", "I"), SWAPPER("Long", "J"), SWAPPER("Reference", OBJECT),
};
/* clang-format on */

enum {
	INTRINSIC_COUNT = sizeof(intrinsics) / sizeof(intrinsics[0])
};

void jit_mark_intrinsics(struct class *class)
{
	for (unsigned i = 0; i < INTRINSIC_COUNT; i++) {
		if (strcmp(class->name, intrinsics[i].class) != 0)
			continue;
		for (struct method *m = class->methods; m < class->methods + class->method_count;
		     m++)
			if (strcmp(m->name, intrinsics[i].name) == 0 &&
			    strcmp(m->descriptor, intrinsics[i].descriptor) == 0)
				m->intrinsic = i + 1;
	}
}

/* Unsafe may reach any field or element, so nothing passes its accesses. Its receiver is unused. */
static struct node *expand_unsafe(struct cursor *at, const struct node *call,
				  const struct intrinsic *intrinsic)
{
	struct compilation *c = at->c;
	struct state *state = c->tracing & TRACING_BARRIERS ? state_before_call(c, call) : NULL;
	struct node *node =
		insert_node(at, intrinsic->op, intrinsic->op == IR_STORE ? TYPE_VOID : call->type,
			    call->input_count - 1, call->inputs + 1);

	node->letter = intrinsic->letter;
	node->flags = NODE_ORDERED | NODE_UNSAFE;
	node->state = state;
	return node;
}

static struct node *expand(struct cursor *at, const struct node *call,
			   const struct intrinsic *intrinsic)
{
	if (intrinsic->letter || intrinsic->op == IR_SWAP)
		return expand_unsafe(at, call, intrinsic);
	if (intrinsic->op == IR_LOAD)
		return insert_load(at, 'L', insert_class_of(at, call->inputs[0]),
				   offsetof(struct class, mirror), NODE_IMMUTABLE | NODE_NOT_NULL);
	struct node *node =
		insert_node(at, intrinsic->op, call->type, call->input_count, call->inputs);

	if (intrinsic->op == IR_THREAD)
		node->number = offsetof(struct thread_head, java_thread);
	return node;
}

bool expand_intrinsic(struct compilation *c, struct node *call)
{
	unsigned number = FIXED(c, call->method->intrinsic);

	if (!number || number > INTRINSIC_COUNT)
		return false;
	const struct intrinsic *intrinsic = &intrinsics[number - 1];
	struct cursor at = cursor_before(c, call);

	if (intrinsic->cpu_features & ~c->cpu_features) {
		decide(c, call, "no instruction for %s: the CPU lacks it", intrinsic->name);
		return false;
	}
	if (!gate_is_open(c, call))
		return false;
	decide(c, call, "replaced by instructions: %s", method_name(c, call->method));
	replace_node(call, expand(&at, call, intrinsic));
	return true;
}
