/* Describes the compiler to libjitlog: its inputs, how to name things, and the layouts it reads. */
#include "vmstub/jit/inputs.h"
#include "vmstub_build_id.h"

enum {
	METHOD = JITLOG_NAMED(0),
	CLASS = JITLOG_NAMED(1),
	FIELD = JITLOG_NAMED(2)
};

static const struct jitlog_recipe recipes[] = {
	{ { JITLOG_PATH(offsetof(struct method, holder), offsetof(struct class, name)),
	    JITLOG_TEXT("."), JITLOG_PATH(offsetof(struct method, name)),
	    JITLOG_PATH(offsetof(struct method, descriptor)) } },
	{ { JITLOG_PATH(offsetof(struct class, name)) } },
	{ { JITLOG_PATH(offsetof(struct field, holder), offsetof(struct class, name)),
	    JITLOG_TEXT("."), JITLOG_PATH(offsetof(struct field, name)) } },
};

#define KIND(id, name, initial, type, ...)                                                         \
	[INPUT_##id] = { name, (uint64_t)(initial), type, { __VA_ARGS__ }, NULL }

/* Dumps hold these names: never reuse one for another meaning. */
static const struct jitlog_kind kinds[INPUT_KIND_COUNT] = {
	KIND(CPU_COUNT, "cpu-count", 0, JITLOG_UNSIGNED, JITLOG_NONE),
	KIND(CPU_FEATURES, "cpu-features", 0, JITLOG_HEX, JITLOG_NONE),
	KIND(ENTRY_BCI, "entry-bci", METHOD_ENTRY, JITLOG_SIGNED, JITLOG_NONE),
	KIND(IS_INITIALIZED, "class-initialized", true, JITLOG_BOOLEAN, CLASS),
	KIND(IS_RESOLVED, "constant-resolved", true, JITLOG_BOOLEAN, CLASS, JITLOG_UNSIGNED),
	KIND(HAS_ARRAY_CLASS, "array-class-exists", true, JITLOG_BOOLEAN, CLASS),
	KIND(CODE_ADDRESS, "callee-address", 0, JITLOG_ADDRESS, METHOD),
	[INPUT_SUMMARY] = { "callee-summary",
			    0,
			    JITLOG_UNSIGNED,
			    { METHOD },
			    "none|writes-nothing|never-null|writes-nothing,never-null" },
	KIND(TRAPS, "failed-assumptions", 0, JITLOG_HEX, METHOD),
	KIND(IS_OVERRIDDEN, "overridden", false, JITLOG_BOOLEAN, METHOD),
	KIND(ONLY_IMPLEMENTATION, "only-implementation", 0, METHOD, METHOD),
	KIND(HAS_PROFILE, "has-profile", true, JITLOG_BOOLEAN, METHOD),
	[INPUT_BRANCH_BIAS] = { "branch-taken",
				BIAS_EVEN,
				JITLOG_UNSIGNED,
				{ METHOD, JITLOG_UNSIGNED },
				"never|always|evenly|rarely|mostly" },
	KIND(USUAL_RECEIVER, "usual-receiver", 0, CLASS, METHOD, JITLOG_UNSIGNED),
	KIND(HAS_OTHER_RECEIVERS, "other-receivers", false, JITLOG_BOOLEAN, METHOD,
	     JITLOG_UNSIGNED),
	KIND(ONLY_VALUE, "only-divisor", 0, JITLOG_SIGNED, METHOD, JITLOG_UNSIGNED),
	KIND(IS_HOT_CALL, "hot-call", false, JITLOG_BOOLEAN, METHOD, JITLOG_UNSIGNED),
	[INPUT_DEBUG_MODE] = { "debug-mode",
			       DEBUG_NONE,
			       JITLOG_UNSIGNED,
			       { JITLOG_NONE },
			       "none|fsd|mifs" },
	KIND(HAS_BREAKPOINT, "has-breakpoint", false, JITLOG_BOOLEAN, METHOD),
	KIND(REPLACEMENT, "redefined-as", 0, METHOD, METHOD),
	KIND(HAS_WATCHES, "has-watches", false, JITLOG_BOOLEAN, JITLOG_NONE),
	KIND(IS_WATCHED, "field-watched", false, JITLOG_BOOLEAN, FIELD),
	KIND(IS_ASSIGNED_ONCE, "assigned-once", false, JITLOG_BOOLEAN, FIELD),
	KIND(CLASS_EVENTS, "new-class-events", 0, JITLOG_UNSIGNED, JITLOG_NONE),
	KIND(ADVISED_INLININGS, "advised-inlinings", -1, JITLOG_SIGNED, JITLOG_NONE),
	KIND(ADVISED_CALLEE, "advised-callee", 0, METHOD, JITLOG_HEX),
	KIND(ADVISED_RECEIVER, "advised-receiver", 0, CLASS, JITLOG_HEX),
};

#define MEMBER(type, member)                                                                       \
	offsetof(struct type, member) << 16 | sizeof(((struct type *)0)->member)

/* clang-format off */
static const uint64_t layout[] = {
	MEMBER(object, class), MEMBER(object, lock), MEMBER(array, length), sizeof(struct array),
	sizeof(struct constant), MEMBER(constant, resolved), MEMBER(constant, class_name),
	MEMBER(constant, name), MEMBER(constant, descriptor), MEMBER(constant, bits),
	MEMBER(constant, tag),
	MEMBER(field, holder), MEMBER(field, name), MEMBER(field, address), MEMBER(field, offset),
	MEMBER(field, access), MEMBER(field, is_constant),
	sizeof(struct handler), MEMBER(handler, start), MEMBER(handler, end),
	MEMBER(handler, target), MEMBER(handler, catch_type),
	sizeof(struct line), MEMBER(line, bci), MEMBER(line, number),
	sizeof(struct method), MEMBER(method, entry), MEMBER(method, holder), MEMBER(method, name),
	MEMBER(method, descriptor), MEMBER(method, bytecode), MEMBER(method, handlers),
	MEMBER(method, lines), MEMBER(method, bytecode_size), MEMBER(method, vtable_index),
	MEMBER(method, selector), MEMBER(method, access), MEMBER(method, max_locals),
	MEMBER(method, max_stack), MEMBER(method, handler_count), MEMBER(method, line_count),
	MEMBER(method, intrinsic), MEMBER(method, variables), MEMBER(method, variable_count),
	sizeof(struct variable), MEMBER(variable, name), MEMBER(variable, descriptor),
	MEMBER(variable, start), MEMBER(variable, length), MEMBER(variable, slot),
	MEMBER(interface_cell, target), MEMBER(interface_cell, selector),
	MEMBER(class, state), MEMBER(class, size_class), MEMBER(class, depth),
	MEMBER(class, element_type), MEMBER(class, access), MEMBER(class, constant_count),
	MEMBER(class, method_count), MEMBER(class, interface_count), MEMBER(class, display),
	MEMBER(class, element), MEMBER(class, mirror), MEMBER(class, array_class),
	MEMBER(class, name), MEMBER(class, source_file), MEMBER(class, super),
	MEMBER(class, interfaces), MEMBER(class, constants), MEMBER(class, methods),
	MEMBER(class, interface_table), offsetof(struct class, vtable),
	MEMBER(frame, caller), MEMBER(frame, method), MEMBER(frame, bci), MEMBER(frame, kind),
	MEMBER(frame, locals), MEMBER(frame, lacks_dead_locals),
	MEMBER(class, fields), MEMBER(class, field_count), sizeof(struct field),
	MEMBER(thread_head, stack_limit), MEMBER(thread_head, exception), MEMBER(thread_head, top),
	MEMBER(thread_head, java_thread), MEMBER(thread_head, lock_id),
	MEMBER(thread_head, helper_arguments), MEMBER(thread_head, helper_stub),
	MEMBER(thread_head, trap_stub), MEMBER(thread_head, next), MEMBER(thread_head, tid),
	MEMBER(thread_head, free_lists), MEMBER(thread_head, stale_frame), MEMBER(array, owner),
	MEMBER(thread_head, owner), MEMBER(thread_head, barriers), MEMBER(thread_head, steps),
	MEMBER(thread_head, off_heap), MEMBER(jit_environment, tracing),
	MEMBER(jit_environment, rules), MEMBER(jit_environment, rule_count),
	MEMBER(jit_environment, primitive_arrays), MEMBER(jit_environment, threads),
	MEMBER(jit_environment, classes), MEMBER(class_list, next), MEMBER(class_list, first),
	MEMBER(defined_class, next), MEMBER(defined_class, class), MEMBER(class, initializer),
	MEMBER(thread_head, awaited_class), MEMBER(thread_head, awaited_monitor),
	MEMBER(compiled_exit, link), MEMBER(field, descriptor), sizeof(struct object),
	sizeof(struct jit_rule), MEMBER(jit_rule, pattern), MEMBER(jit_rule, option),
	MEMBER(jit_rule, value),
};
/* clang-format on */

const struct jitlog_compiler jit_compiler = {
	.size = sizeof(jit_compiler),
	.name = "vmstub",
	.build = VMSTUB_BUILD_ID,
	.kinds = kinds,
	.kind_count = INPUT_KIND_COUNT,
	.recipes = recipes,
	.recipe_count = sizeof(recipes) / sizeof(recipes[0]),
	.layout = layout,
	.layout_count = sizeof(layout) / sizeof(layout[0]),
};
