/* The natives of jdk.internal.misc.Unsafe. An address is a base object, or null, plus an offset. */
#include <stdlib.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/natives/access.h"
#include "vmstub/natives/members.h"
#include "vmstub/natives/support.h"
#include "vmstub/natives/world.h"
#include "vmstub/runtime/monitor.h"

/* The slots of the receiver, then of a base and an offset, and then of the values. */
enum {
	PLACE = 1,
	PLACE_SLOTS = 3,
	VALUE = PLACE + PLACE_SLOTS,
};

static struct place place_at(const union slot *args)
{
	return (struct place){ args[0].ref, args[1].bits };
}

NATIVE(get)
{
	trace_access(thread, args[PLACE].ref, false);
	return access_load(place_at(args + PLACE), variant(thread));
}

SHARED_NATIVE(unsafe_put)
{
	trace_access(thread, args[PLACE].ref, true);
	access_store(place_at(args + PLACE), variant(thread), args[VALUE]);
	return NOTHING;
}

NATIVE(full_fence)
{
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	return NOTHING;
}

NATIVE(put_volatile)
{
	unsafe_put(thread, args);
	return full_fence(thread, args);
}

NATIVE(compare_and_exchange)
{
	char type = variant(thread);

	trace_access(thread, args[PLACE].ref, true);
	return access_exchange(place_at(args + PLACE), type, args[VALUE],
			       args[VALUE + type_slots(type)]);
}

NATIVE(compare_and_set)
{
	union slot found = compare_and_exchange(thread, args);

	return integer(variant(thread) == 'I' ? found.i == args[VALUE].i
					      : found.j == args[VALUE].j);
}

static void *reallocate(struct thread *thread, void *memory, size_t size)
{
	if (is_traced(thread))
		return trace_reallocate(thread, memory, size);
	if (size)
		return realloc(memory, size);
	free(memory);
	return NULL;
}

NATIVE(allocate_memory)
{
	return reference(reallocate(thread, NULL, args[1].j));
}

NATIVE(reallocate_memory)
{
	return reference(reallocate(thread, as_address(args[1]), args[3].j));
}

NATIVE(free_memory)
{
	return reference(reallocate(thread, as_address(args[1]), 0));
}

NATIVE(set_memory)
{
	trace_write(thread, args[PLACE].ref);
	access_fill(place_at(args + PLACE), args[VALUE + 2].i, args[VALUE].j);
	return NOTHING;
}

NATIVE(copy_memory)
{
	trace_touch(thread, args[PLACE].ref, args[VALUE].ref);
	access_copy(place_at(args + VALUE), place_at(args + PLACE), args[VALUE + PLACE_SLOTS].j);
	return NOTHING;
}

NATIVE(copy_swapped_memory)
{
	struct place to = place_at(args + VALUE);
	size_t size = args[VALUE + PLACE_SLOTS].j, width = args[VALUE + PLACE_SLOTS + 2].j;
	char type = width == 2 ? 'C' : width == 4 ? 'I' : 'J';

	copy_memory(thread, args);
	for (size_t end = to.offset + size; to.offset < end; to.offset += width) {
		uint64_t swapped =
			__builtin_bswap64(access_load(to, type).bits) >> (64 - 8 * width);

		access_store(to, type, integer(swapped));
	}
	return NOTHING;
}

uint32_t reveal_offset(struct thread *thread, struct field *field)
{
	if (has_barriers(thread) && field->access & ACC_FINAL && !(field->access & ACC_STATIC)) {
		trace_alone(thread);
		adaptive_field_may_change(field);
	}
	return field->offset;
}

NATIVE(field_offset)
{
	return integer(reveal_offset(thread, reflected_field(args[1].ref)));
}

NATIVE(named_field_offset)
{
	const struct class *class = as_class(args[1]);
	const char *name = string_modified_text(args[2].ref);

	for (int i = 0; i < class->field_count; i++) {
		if (strcmp(class->fields[i].name, name) == 0)
			return integer(reveal_offset(thread, &class->fields[i]));
	}
	throw_new(thread, "java/lang/InternalError", "%s", name);
	return NOTHING;
}

NATIVE(static_field_base)
{
	return mirror_of(reflected_field(args[1].ref)->holder);
}

NATIVE(should_be_initialized)
{
	return integer(!is_initialized(as_class(args[1])));
}

NATIVE(ensure_initialized)
{
	return integer(initialize_class(thread, as_class(args[1])));
}

NATIVE(array_base_offset)
{
	return integer(offsetof(struct array, data));
}

NATIVE(array_index_scale)
{
	return integer(element_size(as_class(args[1])));
}

NATIVE(allocate_instance)
{
	if (!require(thread, args[1].ref))
		return NOTHING;
	struct class *class = as_class(args[1]);

	if (class->access & ACC_ABSTRACT)
		throw_new(thread, "java/lang/InstantiationException", "%s", external_name(class));
	else if (initialize_class(thread, class))
		return reference(new_instance(thread, class));
	return NOTHING;
}

NATIVE(throw_exception)
{
	if (require(thread, args[1].ref))
		thread->head.exception = args[1].ref;
	return NOTHING;
}

NATIVE(park)
{
	int64_t time = args[2].j;

	if (args[1].i) {
		int64_t now = world_milliseconds();

		thread_park(thread, deadline_after(time > now ? time - now : 0, MILLISECOND));
	} else {
		thread_park(thread, time ? deadline_after(time, 1) : NO_DEADLINE);
	}
	return NOTHING;
}

NATIVE(unpark)
{
	if (args[1].ref)
		trace_write(thread, args[1].ref);
	struct thread *target = args[1].ref ? thread_of(args[1].ref) : NULL;

	if (target)
		thread_unpark(target);
	return NOTHING;
}

/* clang-format off */
#define ACCESSORS(name, type) \
	{ "get" name, get, type }, { "get" name "Volatile", get, type }, \
	{ "put" name, unsafe_put, type }, { "put" name "Volatile", put_volatile, type }
#define ATOMICS(name, type) \
	{ "compareAndSet" name, compare_and_set, type }, \
	{ "compareAndExchange" name, compare_and_exchange, type }
/* clang-format on */

const struct native unsafe_natives[] = {
	IN_CLASS("jdk/internal/misc/Unsafe"),
	ACCESSORS("Boolean", 'Z'),
	ACCESSORS("Byte", 'B'),
	ACCESSORS("Char", 'C'),
	ACCESSORS("Short", 'S'),
	ACCESSORS("Int", 'I'),
	ACCESSORS("Long", 'J'),
	ACCESSORS("Float", 'F'),
	ACCESSORS("Double", 'D'),
	ACCESSORS("Reference", 'L'),
	ATOMICS("Int", 'I'),
	ATOMICS("Long", 'J'),
	ATOMICS("Reference", 'L'),
	METHOD("loadFence", do_nothing),
	METHOD("storeFence", do_nothing),
	METHOD("fullFence", full_fence),
	METHOD("allocateMemory", allocate_memory),
	METHOD("reallocateMemory", reallocate_memory),
	METHOD("freeMemory", free_memory),
	METHOD("setMemory", set_memory),
	METHOD("copyMemory", copy_memory),
	METHOD("copySwapMemory", copy_swapped_memory),
	METHOD("objectFieldOffset", field_offset),
	METHOD("objectFieldOffset1", named_field_offset),
	METHOD("staticFieldOffset", field_offset),
	METHOD("staticFieldBase", static_field_base),
	METHOD("shouldBeInitialized", should_be_initialized),
	METHOD("ensureClassInitialized", ensure_initialized),
	METHOD("arrayBaseOffset", array_base_offset),
	METHOD("arrayIndexScale", array_index_scale),
	METHOD("allocateInstance", allocate_instance),
	METHOD("throwException", throw_exception),
	METHOD("park", park),
	METHOD("unpark", unpark),
	IN_CLASS("java/util/concurrent/atomic/AtomicLong"),
	METHOD("VMSupportsCS8", return_true),
	END_OF_NATIVES,
};
