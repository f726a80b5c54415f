/*
 * How natives read and write memory that a program may share between threads, once they have passed
 * the barrier of a trace. base is NULL for memory outside the heap.
 */
#ifndef VMSTUB_NATIVES_ACCESS_H
#define VMSTUB_NATIVES_ACCESS_H

#include <string.h>

#include "vmstub/runtime/values.h"

struct place {
	struct object *base;
	uint64_t offset;
};

static inline struct place element_place(struct array *array, size_t index, size_t width)
{
	return (struct place){ &array->header, offsetof(struct array, data) + index * width };
}

static inline void *place_address(struct place place)
{
	return (void *)((uintptr_t)place.base + place.offset);
}

static inline union slot access_load(struct place place, char type)
{
	return load_value(place_address(place), type);
}

static inline void access_store(struct place place, char type, union slot value)
{
	store_value(place_address(place), type, value);
}

/* Stores value if the place holds expected, and returns what it held. type is I, J or L. */
static inline union slot access_exchange(struct place place, char type, union slot expected,
					 union slot value)
{
	void *address = place_address(place);

	if (type == 'I')
		return (union slot){ .bits = __sync_val_compare_and_swap((uint32_t *)address,
									 expected.i, value.i) };
	return (union slot){ .bits = __sync_val_compare_and_swap((uint64_t *)address, expected.bits,
								 value.bits) };
}

/* The two may overlap. */
static inline void access_copy(struct place to, struct place from, size_t size)
{
	if (size)
		memmove(place_address(to), place_address(from), size);
}

/* Word by word, as memmove may stop for a collection with half a pointer written. */
static inline void access_copy_words(struct place to, struct place from, size_t count)
{
	volatile uint64_t *target = place_address(to);
	const uint64_t *source = place_address(from);

	if (target < source) {
		for (size_t i = 0; i < count; i++)
			target[i] = source[i];
	} else {
		while (count-- > 0)
			target[count] = source[count];
	}
}

static inline void access_fill(struct place to, uint8_t value, size_t size)
{
	if (size)
		memset(place_address(to), value, size);
}

#endif
