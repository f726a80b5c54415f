/* The instructions that make arrays, and read and write their elements. */
#include "vmstub/interp/handler.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/resolve.h"

/* sp points at the array, which the index follows. */
SLOW_PATH(bad_element)
{
	const struct array *array = (struct array *)sp[0].ref;

	if (!array)
		return GO(null_pointer);
	save_place(frame, pc, sp);
	throw_array_index(thread, sp[1].i, array->length);
	return GO(unwind);
}

#define ELEMENT_ACCESS(name, taken, given, access)                                                 \
	HANDLER(name)                                                                              \
	{                                                                                          \
		sp -= (taken);                                                                     \
		struct array *array = (struct array *)sp[0].ref;                                   \
		uint32_t index = sp[1].i;                                                          \
                                                                                                   \
		if (UNLIKELY(!array || index >= (uint32_t)array->length))                          \
			return GO(bad_element);                                                    \
		access;                                                                            \
		return NEXT(1, given);                                                             \
	}

#define LOAD(prefix, type, slots)                                                                  \
	ELEMENT_ACCESS(op_##prefix##aload, 2, slots,                                               \
		       sp[0].j = (int64_t)ELEMENTS(type, array)[index])
#define STORE(prefix, type, slots, value)                                                          \
	ELEMENT_ACCESS(op_##prefix##astore, 2 + (slots), 0, ELEMENTS(type, array)[index] = (value))

/* clang-format off */
LOAD(b, int8_t, 1)
LOAD(c, uint16_t, 1)
LOAD(s, int16_t, 1)
LOAD(i, uint32_t, 1)
LOAD(f, uint32_t, 1)
LOAD(l, int64_t, 2)
LOAD(d, int64_t, 2)
LOAD(a, intptr_t, 1)
STORE(b, int8_t, 1, array->header.class->element_type == 'Z' ? sp[2].i & 1 : sp[2].i)
STORE(c, uint16_t, 1, sp[2].i)
STORE(s, int16_t, 1, sp[2].i)
STORE(i, int32_t, 1, sp[2].i)
STORE(f, int32_t, 1, sp[2].i)
STORE(l, int64_t, 2, sp[2].j)
STORE(d, int64_t, 2, sp[2].j)
/* clang-format on */

INSTRUCTION(aastore)
{
	sp -= 3;
	struct array *array = (struct array *)sp[0].ref;
	struct object *value = sp[2].ref;

	if (UNLIKELY(!array || (uint32_t)sp[1].i >= (uint32_t)array->length))
		return GO(bad_element);
	if (UNLIKELY(value && !is_subtype(value->class, array->header.class->element))) {
		save_place(frame, pc, sp);
		throw_array_store(thread, value->class);
		return GO(unwind);
	}
	ELEMENTS(struct object *, array)[sp[1].i] = value;
	return NEXT(1, 0);
}

INSTRUCTION(arraylength)
{
	if (UNLIKELY(!sp[-1].ref))
		return GO(null_pointer);
	sp[-1] = int_slot(((struct array *)sp[-1].ref)->length);
	return NEXT(1, 0);
}

INSTRUCTION(newarray)
{
	struct class *class = primitive_array_class(newarray_type(pc[1]));

	save_place(frame, pc, sp);
	sp[-1].ref = (struct object *)new_array(thread, class, sp[-1].i);
	return NEXT_UNLESS_FAILED(2, 0);
}

INSTRUCTION(anewarray)
{
	save_place(frame, pc, sp);
	struct class *element = resolve_class(thread, frame->method->holder, operand_u16(pc + 1));

	sp[-1].ref = (struct object *)new_object_array(thread, element, sp[-1].i);
	return NEXT_UNLESS_FAILED(3, 0);
}

INSTRUCTION(multianewarray)
{
	save_place(frame, pc, sp);
	struct class *class = resolve_class(thread, frame->method->holder, operand_u16(pc + 1));

	sp -= pc[3];
	if (class)
		sp[0].ref = (struct object *)new_multi_array(thread, class, pc[3], sp);
	return NEXT_UNLESS_FAILED(4, 1);
}
