/* Java values in memory, in slots and in boxes. A type is the first letter of a descriptor. */
#ifndef VMSTUB_VALUES_H
#define VMSTUB_VALUES_H

#include "vmstub/runtime/thread.h"

/* Unsafe may pass any address, and x86-64 takes any. */
typedef uint16_t unaligned_u16 __attribute__((aligned(1), may_alias));
typedef uint32_t unaligned_u32 __attribute__((aligned(1), may_alias));
typedef uint64_t unaligned_u64 __attribute__((aligned(1), may_alias));

static inline union slot load_value(const void *address, char type)
{
	switch (type) {
	case 'Z':
		return (union slot){ .j = *(const uint8_t *)address != 0 };
	case 'B':
		return (union slot){ .j = *(const int8_t *)address };
	case 'C':
		return (union slot){ .j = *(const unaligned_u16 *)address };
	case 'S':
		return (union slot){ .j = (int16_t) * (const unaligned_u16 *)address };
	case 'I':
	case 'F':
		return (union slot){ .bits = *(const unaligned_u32 *)address };
	default:
		return (union slot){ .bits = *(const unaligned_u64 *)address };
	}
}

static inline void store_value(void *address, char type, union slot value)
{
	switch (type) {
	case 'Z':
		*(uint8_t *)address = value.bits & 1;
		break;
	case 'B':
		*(uint8_t *)address = value.bits;
		break;
	case 'C':
	case 'S':
		*(unaligned_u16 *)address = value.bits;
		break;
	case 'I':
	case 'F':
		*(unaligned_u32 *)address = value.bits;
		break;
	default:
		*(unaligned_u64 *)address = value.bits;
	}
}

/* Applies a widening primitive conversion, or none. Returns false if Java has no such one. */
bool widen_value(union slot *value, char from, char to);

/* Returns a reference as it is, NULL for void, and any other value in its box. */
struct object *box_value(struct thread *thread, union slot value, char type);

/* Unboxes and widens to a primitive type. Returns false if box is NULL or holds no such value. */
bool unbox_value(const struct object *box, char type, union slot *value);

#endif
