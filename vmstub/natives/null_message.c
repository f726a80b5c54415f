/*
 * Words the message of a NullPointerException as java does (JEP 358).
 *
 * It follows the method's flow to learn which instruction pushed each operand, and spells the null
 * one as source code. Where two paths disagree about an operand, it says only what failed.
 */
#include "vmstub/natives/null_message.h"

#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/descriptor.h"
#include "vmstub/classfile/effects.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/natives/members.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/text.h"

enum {
	UNKNOWN_SOURCE = -1,
	MAX_DETAIL = 5,
	TRACKED_LOCALS = 64,
	MAX_STACK_GROWTH = 2,
};

/* Before an instruction: the bci that pushed each slot, and which locals have been written. */
struct state {
	uint64_t written;
	int32_t size;
	int32_t sources[];
};

struct analysis {
	const struct method *method;
	struct state **states; /* by bci */
	bool has_changed;
};

static const struct constant *constant_of(const struct method *method, const uint8_t *pc)
{
	return &method->holder->constants[operand_u16(pc + 1)];
}

/* first is OP_ILOAD or OP_ISTORE. Returns the local that pc loads or stores, or -1. */
static int local_of(const uint8_t *pc, uint8_t first)
{
	unsigned kind = (*pc == OP_WIDE ? pc[1] : *pc) - first;

	if (kind <= OP_ALOAD - OP_ILOAD)
		return *pc == OP_WIDE ? operand_u16(pc + 2) : pc[1];
	return kind <= OP_ALOAD_3 - OP_ILOAD ? (int)(kind - (OP_ILOAD_0 - OP_ILOAD)) % 4 : -1;
}

static struct state *copy_state(const struct state *state)
{
	size_t size = sizeof(*state) + state->size * sizeof(*state->sources);

	return memcpy(heap_allocate_bytes(size + MAX_STACK_GROWTH * sizeof(*state->sources)), state,
		      size);
}

static void flow_to(struct analysis *analysis, uint32_t bci, const struct state *state)
{
	struct state *known = analysis->states[bci];

	if (!known) {
		analysis->states[bci] = copy_state(state);
		analysis->has_changed = true;
		return;
	}
	known->written |= state->written;
	for (int32_t i = 0; i < known->size && i < state->size; i++) {
		if (known->sources[i] != state->sources[i])
			known->sources[i] = UNKNOWN_SOURCE;
	}
}

/* Applies a dup or a swap, which keep the sources of what they move. */
static void shuffle(struct state *state, uint8_t opcode)
{
	int count = opcode >= OP_DUP2 && opcode != OP_SWAP ? 2 : 1;
	int depth = opcode == OP_SWAP ? 1 : (opcode - OP_DUP) % 3;

	if (state->size < count + depth)
		return;
	int32_t *first = state->sources + state->size - count - depth;

	memmove(first + count, first, (count + depth) * sizeof(*first));
	memcpy(first, state->sources + state->size, count * sizeof(*first));
	state->size += opcode == OP_SWAP ? 0 : count;
}

static struct state *state_after(const struct analysis *analysis, uint32_t bci)
{
	const uint8_t *pc = analysis->method->bytecode + bci;
	struct state *state = copy_state(analysis->states[bci]);
	struct effect effect = effect_of(analysis->method, pc);
	int stored = local_of(pc, OP_ISTORE);

	if (stored >= 0 && stored < TRACKED_LOCALS)
		state->written |= 1ULL << stored;
	if (*pc >= OP_DUP && *pc <= OP_SWAP)
		shuffle(state, *pc);
	state->size = state->size > effect.taken ? state->size - effect.taken : 0;
	while (effect.given-- > 0)
		state->sources[state->size++] = bci;
	return state;
}

static void follow(struct analysis *analysis, uint32_t bci)
{
	const uint8_t *code = analysis->method->bytecode, *pc = code + bci;
	const struct state *state = state_after(analysis, bci);
	uint32_t next = bci + instruction_length(code, bci), table = switch_operands(bci);

	if (*pc == OP_TABLESWITCH || *pc == OP_LOOKUPSWITCH) {
		flow_to(analysis, bci + operand_s32(code + table), state);
		for (uint32_t at = table + 12; at < next; at += *pc == OP_TABLESWITCH ? 4 : 8)
			flow_to(analysis, bci + operand_s32(code + at), state);
	} else if (*pc == OP_GOTO_W || *pc == OP_JSR_W) {
		flow_to(analysis, bci + operand_s32(pc + 1), state);
	} else if ((*pc >= OP_IFEQ && *pc <= OP_JSR) || *pc == OP_IFNULL || *pc == OP_IFNONNULL) {
		flow_to(analysis, bci + operand_s16(pc + 1), state);
	}
	if (next < analysis->method->bytecode_size && *pc != OP_ATHROW && *pc < OP_GOTO_W &&
	    (*pc < OP_GOTO || *pc > OP_RETURN))
		flow_to(analysis, next, state);
}

/* Like java, it stops as soon as it reaches goal, and so misses what loops back from later. */
static void analyze(struct analysis *analysis, uint32_t goal)
{
	const struct method *method = analysis->method;
	struct state *state = copy_state(&(struct state){ 0 });

	analysis->states = heap_allocate_scanned(method->bytecode_size * sizeof(*analysis->states));
	flow_to(analysis, 0, state);
	state->sources[state->size++] = UNKNOWN_SOURCE;
	for (int i = 0; i < method->handler_count; i++)
		flow_to(analysis, method->handlers[i].target, state);
	while (analysis->has_changed) {
		analysis->has_changed = false;
		for (uint32_t bci = 0; bci < method->bytecode_size; bci++) {
			if (analysis->states[bci] && bci == goal)
				return;
			if (analysis->states[bci])
				follow(analysis, bci);
		}
	}
}

static const char *short_name(const char *name)
{
	bool is_common = strncmp(name, "java.lang.Object", 16) == 0 ||
			 strncmp(name, "java.lang.String", 16) == 0;

	return is_common ? name + strlen("java.lang.") : name;
}

static const char *holder_name(const struct constant *member)
{
	const char *name = replace_character(member->class_name, '/', '.');

	return strlen(name) == strlen("java.lang.Object") ? short_name(name) : name;
}

static const char *method_name(const struct constant *method)
{
	const char *list = "";

	for_each_parameter(type, method->descriptor) list =
		text_printf("%s%s%s", list, *list ? ", " : "", short_name(source_type_name(type)));
	return text_printf("%s.%s(%s)", holder_name(method), method->name, list);
}

static const char *declared_local_name(const struct method *method, uint32_t bci, int local)
{
	const struct class *class = method->holder;
	struct cursor code = find_attribute(class->constants, method->attributes, "Code");

	cursor_bytes(&code, 8 + method->bytecode_size + 2 + 8 * method->handler_count);
	struct cursor table =
		find_attribute(class->constants, (struct attributes){ code.next, code.left },
			       "LocalVariableTable");

	for (int left = cursor_u16(&table); left > 0; left--) {
		uint32_t start = cursor_u16(&table), length = cursor_u16(&table);
		const char *name = text_at(class, cursor_u32(&table) >> 16);

		if (cursor_u16(&table) == local && bci - start <= length)
			return name;
	}
	return NULL;
}

static const char *local_name(const struct method *method, uint32_t bci, int local,
			      uint64_t written)
{
	const char *declared = declared_local_name(method, bci, local);
	bool is_intact = local < TRACKED_LOCALS && !(written >> local & 1);

	if (declared)
		return declared;
	if (local == 0 && is_intact && !(method->access & ACC_STATIC))
		return "this";
	int slot = !(method->access & ACC_STATIC), number = 1;

	for_each_parameter(type, method->descriptor)
	{
		if (slot == local && is_intact)
			return text_printf("<parameter%d>", number);
		slot += type_slots(*type);
		number++;
	}
	return text_printf("<local%d>", local);
}

static int32_t source_of(const struct analysis *analysis, uint32_t bci, int depth)
{
	const struct state *state = analysis->states[bci];

	return state && depth < state->size ? state->sources[state->size - 1 - depth]
					    : UNKNOWN_SOURCE;
}

/* Spells the operand that lies depth slots below the top before bci, or returns NULL. */
static const char *spell(const struct analysis *analysis, uint32_t bci, int depth, int detail)
{
	const struct method *method = analysis->method;
	int32_t source = source_of(analysis, bci, depth);

	if (source == UNKNOWN_SOURCE || detail == 0)
		return NULL;
	const uint8_t *pc = method->bytecode + source;
	const char *first, *second;

	if (local_of(pc, OP_ILOAD) >= 0)
		return local_name(method, source, local_of(pc, OP_ILOAD),
				  analysis->states[bci]->written);
	switch (*pc) {
	case OP_ACONST_NULL:
		return "null";
	case OP_ICONST_M1 ... OP_ICONST_5:
		return text_printf("%d", *pc - OP_ICONST_0);
	case OP_BIPUSH:
	case OP_SIPUSH:
		return text_printf("%d", *pc == OP_BIPUSH ? (int8_t)pc[1] : operand_s16(pc + 1));
	case OP_IALOAD:
	case OP_AALOAD:
		first = spell(analysis, source, 1, detail - 1);
		second = spell(analysis, source, 0, detail);
		return text_printf("%s[%s]", first ? first : "...", second ? second : "...");
	case OP_GETSTATIC:
	case OP_GETFIELD:
		first = *pc == OP_GETSTATIC ? holder_name(constant_of(method, pc))
					    : spell(analysis, source, 0, detail - 1);
		return text_printf("%s%s%s", first ? first : "", first ? "." : "",
				   constant_of(method, pc)->name);
	case OP_INVOKEVIRTUAL ... OP_INVOKEINTERFACE:
		return method_name(constant_of(method, pc));
	default:
		return NULL;
	}
}

static const char *failed_action(const struct method *method, const uint8_t *pc)
{
	static const char *const arrays[] = { "int",    "long",         "float", "double",
					      "object", "byte/boolean", "char",  "short" };

	switch (*pc) {
	case OP_IALOAD ... OP_SALOAD:
		return text_printf("load from %s array", arrays[*pc - OP_IALOAD]);
	case OP_IASTORE ... OP_SASTORE:
		return text_printf("store to %s array", arrays[*pc - OP_IASTORE]);
	case OP_ARRAYLENGTH:
		return "read the array length";
	case OP_ATHROW:
		return "throw exception";
	case OP_MONITORENTER:
		return "enter synchronized block";
	case OP_MONITOREXIT:
		return "exit synchronized block";
	case OP_GETFIELD:
	case OP_PUTFIELD:
		return text_printf("%s field \"%s\"", *pc == OP_GETFIELD ? "read" : "assign",
				   constant_of(method, pc)->name);
	case OP_INVOKEVIRTUAL:
	case OP_INVOKESPECIAL:
	case OP_INVOKEINTERFACE:
		/* A constructor's call means that the program made the exception itself. */
		if (constant_of(method, pc)->name[0] == '<')
			return NULL;
		return text_printf("invoke \"%s\"", method_name(constant_of(method, pc)));
	default:
		return NULL;
	}
}

const char *null_message(const struct method *method, uint32_t bci)
{
	const char *action = failed_action(method, method->bytecode + bci);
	struct analysis analysis = { .method = method };

	if (!action)
		return NULL;
	analyze(&analysis, bci);
	int depth = effect_of(method, method->bytecode + bci).taken - 1;
	const char *operand = spell(&analysis, bci, depth, MAX_DETAIL);

	if (!operand)
		return text_printf("Cannot %s", action);
	uint8_t source = method->bytecode[source_of(&analysis, bci, depth)];

	return text_printf("Cannot %s because %s\"%s\" is null", action,
			   source >= OP_INVOKEVIRTUAL && source <= OP_INVOKEINTERFACE
				   ? "the return value of "
				   : "",
			   operand);
}
