/* The instructions that make, test and lock objects, and read and write fields. */
#include "vmstub/classfile/descriptor.h"
#include "vmstub/interp/handler.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/monitor.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"
#include "vmstub/runtime/values.h"
#include "vmstub/trace/hooks.h"

/*
 * The shortcut of a field's constant holds its offset, a flag, and the letter of a type that has
 * its width. It is set when the field is resolved and, if it is static, its class is initialised.
 */
enum {
	SHORTCUT_TYPE = 0x7f,
	SHORTCUT_VOLATILE = 0x80,
	SHORTCUT_OFFSET_SHIFT = 8,
};

static uint32_t shortcut_of(const struct field *field)
{
	char type = field->descriptor[0];

	type = type == '[' ? 'L' : type == 'F' ? 'I' : type == 'D' ? 'J' : type;
	return field->offset << SHORTCUT_OFFSET_SHIFT |
	       (field->access & ACC_VOLATILE ? SHORTCUT_VOLATILE : 0) | type;
}

struct field *prepare_field(struct thread *thread, struct class *class, const uint8_t *pc)
{
	uint16_t index = operand_u16(pc + 1);
	struct field *field = resolve_field(thread, class, index);
	bool is_static = *pc <= OP_PUTSTATIC;

	if (!field)
		return NULL;
	if (is_static != !!(field->access & ACC_STATIC)) {
		throw_new(thread, "java/lang/IncompatibleClassChangeError",
			  "Expected %sstatic field %s.%s", is_static ? "" : "non-",
			  external_name(field->holder), field->name);
		return NULL;
	}
	if (is_static && !initialize_class(thread, field->holder))
		return NULL;
	if (!is_static || is_initialized(field->holder))
		__atomic_store_n(&class->constants[index].shortcut, shortcut_of(field),
				 __ATOMIC_RELEASE);
	return field;
}

/* Serves all four field instructions, whatever the type and the state of the class. */
SLOW_PATH(access_field)
{
	const struct constant *constant = &constants[operand_u16(pc + 1)];

	save_place(frame, pc, sp);
	const struct field *field = __atomic_load_n(&constant->shortcut, __ATOMIC_ACQUIRE)
					    ? constant->resolved
					    : prepare_field(thread, frame->method->holder, pc);

	if (!field)
		return GO(unwind);
	bool is_put = *pc == OP_PUTSTATIC || *pc == OP_PUTFIELD, is_static = *pc <= OP_PUTSTATIC;
	char type = field->descriptor[0];

	sp -= !is_static + (is_put ? type_slots(type) : 0);
	if (!is_static && !sp[0].ref)
		return GO(null_pointer);
	void *address = is_static ? field->address : (char *)sp[0].ref + field->offset;

	if (!is_put) {
		sp[0] = load_value(address, type);
		return NEXT(3, type_slots(type));
	}
	store_value(address, type, sp[!is_static]);
	if (field->access & ACC_VOLATILE)
		__atomic_thread_fence(__ATOMIC_SEQ_CST);
	return NEXT(3, 0);
}

static inline uint32_t shortcut_at(const struct constant *constants, const uint8_t *pc)
{
	return __atomic_load_n(&constants[operand_u16(pc + 1)].shortcut, __ATOMIC_ACQUIRE);
}

/* Returns how many slots it wrote. The common types come first, ahead of a jump table. */
static inline int load_field(union slot *to, const void *address, char type)
{
	if (type == 'L')
		*to = load_value(address, 'L');
	else if (type == 'I')
		*to = load_value(address, 'I');
	else
		*to = load_value(address, type);
	return type == 'J' ? 2 : 1;
}

INSTRUCTION(getfield)
{
	uint32_t shortcut = shortcut_at(constants, pc);
	const char *object = (char *)sp[-1].ref;

	if (UNLIKELY(!shortcut || !object))
		return GO(access_field);
	int slots = load_field(sp - 1, object + (shortcut >> SHORTCUT_OFFSET_SHIFT),
			       shortcut & SHORTCUT_TYPE);

	return NEXT(3, slots - 1);
}

INSTRUCTION(getstatic)
{
	uint32_t shortcut = shortcut_at(constants, pc);

	if (UNLIKELY(!shortcut))
		return GO(access_field);
	const struct field *field = constants[operand_u16(pc + 1)].resolved;
	int slots = load_field(sp, field->address, shortcut & SHORTCUT_TYPE);

	return NEXT(3, slots);
}

INSTRUCTION(putfield)
{
	uint32_t shortcut = shortcut_at(constants, pc);
	char type = shortcut & SHORTCUT_TYPE;
	union slot *operands = sp - (type == 'J' ? 3 : 2);

	if (UNLIKELY(!shortcut || (shortcut & SHORTCUT_VOLATILE) || !operands[0].ref))
		return GO(access_field);
	store_value((char *)operands[0].ref + (shortcut >> SHORTCUT_OFFSET_SHIFT), type,
		    operands[1]);
	return NEXT(3, operands - sp);
}

INSTRUCTION(putstatic)
{
	return GO(access_field);
}

static inline struct class *class_at(const struct constant *constants, const uint8_t *pc)
{
	return __atomic_load_n(&constants[operand_u16(pc + 1)].resolved, __ATOMIC_ACQUIRE);
}

SLOW_PATH(allocate_instance)
{
	save_place(frame, pc, sp);
	struct class *class = resolve_class(thread, frame->method->holder, operand_u16(pc + 1));

	if (class && initialize_class(thread, class))
		sp[0].ref = new_instance(thread, class);
	return NEXT_UNLESS_FAILED(3, 1);
}

INSTRUCTION(new)
{
	struct class *class = class_at(constants, pc);

	if (UNLIKELY(!class || !is_initialized(class) ||
		     !thread->head.free_lists[class->size_class]))
		return GO(allocate_instance);
	struct object *object = thread->head.free_lists[class->size_class];

	thread->head.free_lists[class->size_class] = object->class;
	object->class = class;
	if (has_barriers(thread))
		*owner_word(object) = thread->head.owner;
	sp[0].ref = object;
	return NEXT(3, 1);
}

SLOW_PATH(test_type)
{
	save_place(frame, pc, sp);
	struct class *class = resolve_class(thread, frame->method->holder, operand_u16(pc + 1));

	if (!class)
		return GO(unwind);
	bool is_instance = is_subtype(sp[-1].ref->class, class);

	if (*pc == OP_INSTANCEOF)
		sp[-1] = int_slot(is_instance);
	else if (!is_instance)
		throw_class_cast(thread, sp[-1].ref->class, class);
	return NEXT_UNLESS_FAILED(3, 0);
}

static inline bool is_plainly_instance(const struct object *object, const struct class *class)
{
	return class && (class->depth < DISPLAY_SIZE ? object->class->display[class->depth]
						     : object->class->last_supertype) == class;
}

INSTRUCTION(checkcast)
{
	if (UNLIKELY(sp[-1].ref && !is_plainly_instance(sp[-1].ref, class_at(constants, pc))))
		return GO(test_type);
	return NEXT(3, 0);
}

INSTRUCTION(instanceof)
{
	if (sp[-1].ref && !is_plainly_instance(sp[-1].ref, class_at(constants, pc)))
		return GO(test_type);
	sp[-1] = int_slot(sp[-1].ref != NULL);
	return NEXT(3, 0);
}

#define MONITOR(name, operation)                                                                   \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		if (!sp[-1].ref)                                                                   \
			return GO(null_pointer);                                                   \
		save_place(frame, pc, sp);                                                         \
		operation(thread, sp[-1].ref);                                                     \
		return NEXT_UNLESS_FAILED(1, -1);                                                  \
	}

MONITOR(monitorenter, monitor_enter)
MONITOR(monitorexit, monitor_exit)
