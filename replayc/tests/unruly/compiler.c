/* Compiles a routine to a few x86-64 instructions. */
#include <string.h>

#include "replayc/tests/unruly/unruly.h"

#ifndef UNRULY_BUILD
#define UNRULY_BUILD "first"
#endif
#ifndef UNRULY_PADDING
#define UNRULY_PADDING 0
#endif

#define FILE_NAME "routines.src"
#define HELPER_LINE 7
#define DWARF_RSP 7

enum {
	KIND_CONSTANT,
	KIND_PROCESSORS,
};

static const struct jitlog_kind kinds[] = {
	[KIND_CONSTANT] = { "constant", 0, JITLOG_UNSIGNED, { JITLOG_ADDRESS }, NULL },
	[KIND_PROCESSORS] = { "processors", 0, JITLOG_UNSIGNED, { JITLOG_NONE }, NULL },
};
static const struct jitlog_recipe recipes[] = {
	{ { JITLOG_PATH(offsetof(struct routine, name)) } },
};
static const uint64_t layout[] = { sizeof(struct routine) + UNRULY_PADDING };

const struct jitlog_compiler unruly_compiler = {
	sizeof(unruly_compiler), "unruly", UNRULY_BUILD, kinds, 2, recipes, 1, layout, 1,
};

static const struct routine *volatile nothing;

static void put(struct product *product, const void *bytes, size_t size)
{
	memcpy(product->bytes + product->size, bytes, size);
	product->size += size;
}

static void put_action(struct jitlog *log, enum action action, const struct jitlog_position *here,
		       struct product *product)
{
	const struct jitlog_position helper = { here, "helper", FILE_NAME, HELPER_LINE, 1, "load" };
	if (action == ACTION_LOAD) {
		JITLOG_DECISION(log, here, "inlined helper: it is small");
		JITLOG_MAP(log, product->size, &helper);
		put(product, "\x8b\x07", 2); /* mov eax, [rdi] */
		JITLOG_MAP(log, product->size, here);
	} else if (action == ACTION_CALL) {
		put(product, "\xff\xd6", 2); /* call rsi */
	} else if (action == ACTION_CALL_BARE) {
		JITLOG_FRAME_RULE(log, product->size,
				  (&(struct jitlog_frame_rule){ DWARF_RSP, 16, -8, -16 }));
		put(product, "\x31\xed\xff\xd6", 4); /* xor ebp, ebp; call rsi */
	}
}

static void put_routine(struct jitlog *log, const struct routine *routine, uint32_t value,
			struct product *product)
{
	const struct jitlog_position here = {
		.function = JITLOG_FIXED_STRING(log, JITLOG_FIXED_DATA(log, routine->name)),
		.file = FILE_NAME,
		.line = JITLOG_FIXED_DATA(log, routine->line),
	};
	JITLOG_SECTION(log, "source");
	JITLOG_PRINT(log, "%s returns %u\n", here.function, value);
	JITLOG_MAP(log, 0, &here);
	put(product, "\x55\x48\x89\xe5\xb8", 5); /* push rbp; mov rbp, rsp; mov eax, */
	put(product, &value, sizeof(value));
	put(product, "\xb9\0\0\0\0", 5); /* mov ecx, a number that the runtime patches */
	jitlog_patch_site(log, product->size - 4, 4);
	put_action(log, JITLOG_FIXED_DATA(log, routine->action), &here, product);
	put(product, "\x5d\xc3", 2); /* pop rbp; ret */
}

static __attribute__((noinline)) uint32_t fold_constant(struct jitlog *log,
							const struct routine *routine)
{
	const struct routine *subject = routine;
	if (JITLOG_FIXED_DATA(log, routine->vice) == VICE_BYPASS)
		return subject->line;
	if (JITLOG_FIXED_DATA(log, routine->vice) == VICE_CRASH)
		subject = nothing;
	return JITLOG_FIXED_DATA(log, subject->line) +
	       JITLOG_VARIABLE_DATA(log, KIND_CONSTANT, routine->constant);
}

void compile_routine(struct jitlog *log, const struct runtime *runtime,
		     const struct routine *routine, bool pads, struct product *product)
{
	*product = (struct product){ 0 };
	JITLOG_PASS(log, "fold");
	uint32_t value = fold_constant(log, routine) + JITLOG_FIXED_DATA(log, runtime->bias) +
			 JITLOG_FIXED_CALL(log, KIND_PROCESSORS, processor_count);
	JITLOG_PASS(log, "misbehave");
	value += misbehave(log, runtime, routine);
	if (JITLOG_FIXED_DATA(log, routine->vice) == VICE_GIVE_UP) {
		jitlog_give_up(log, "it is too hard");
		return;
	}
	JITLOG_PASS(log, "emit");
	put_routine(log, routine, value, product);
	if (pads)
		put(product, "\xcc", 1); /* int3 */
	product->address = JITLOG_PLACE(log, allocate_code());
	jitlog_emit(log, (uintptr_t)product->address, product->bytes, product->size);
}
