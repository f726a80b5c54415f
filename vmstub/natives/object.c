/* The natives of Object, String and Reference, and System.arraycopy. */
#include "vmstub/natives/access.h"
#include "vmstub/natives/support.h"
#include "vmstub/runtime/monitor.h"
#include "vmstub/runtime/references.h"

NATIVE(get_class)
{
	return mirror_of(args[0].ref->class);
}

NATIVE(hash_code)
{
	return integer(args[0].ref ? identity_hash(thread, args[0].ref) : 0);
}

static void copy_elements(struct thread *thread, struct array *to, int32_t to_index,
			  struct array *from, int32_t from_index, int32_t count)
{
	size_t width = element_size(to->header.class);
	struct place target = element_place(to, to_index, width);
	struct place source = element_place(from, from_index, width);

	trace_touch(thread, &from->header, &to->header);
	if (is_reference_type(to->header.class->element_type))
		access_copy_words(target, source, count);
	else
		access_copy(target, source, count * width);
}

NATIVE(clone_object)
{
	struct class *class = args[0].ref->class;

	if (class->element) {
		struct array *copy = new_array(thread, class, as_array(args[0])->length);

		if (copy)
			copy_elements(thread, copy, 0, as_array(args[0]), 0, copy->length);
		return reference(copy);
	}
	if (!is_subtype(class, known.cloneable)) {
		throw_new(thread, "java/lang/CloneNotSupportedException", "%s",
			  external_name(class));
		return NOTHING;
	}
	struct object *copy = new_instance(thread, class);

	if (!copy)
		return NOTHING;
	trace_read(thread, args[0].ref);
	access_copy_words((struct place){ copy, instance_header_size },
			  (struct place){ args[0].ref, instance_header_size },
			  (class->instance_size - instance_header_size) / sizeof(uint64_t));
	return reference(copy);
}

NATIVE(notify_waiters)
{
	monitor_notify(thread, args[0].ref, variant(thread));
	return NOTHING;
}

NATIVE(wait_for_notice)
{
	if (args[1].j < 0)
		throw_new(thread, "java/lang/IllegalArgumentException",
			  "timeout value is negative");
	else
		monitor_wait(thread, args[0].ref,
			     args[1].j ? deadline_after(args[1].j, MILLISECOND) : NO_DEADLINE);
	return NOTHING;
}

static const char *array_kind(const struct class *class)
{
	return class->element->primitive_type ? class->element->name : "object array";
}

static bool check_array_types(struct thread *thread, const struct class *from,
			      const struct class *to)
{
	if (!from->element || !to->element)
		throw_new(thread, "java/lang/ArrayStoreException",
			  "arraycopy: %s type %s is not an array",
			  from->element ? "destination" : "source",
			  external_name(from->element ? to : from));
	else if (from->element->primitive_type != to->element->primitive_type)
		throw_new(thread, "java/lang/ArrayStoreException",
			  "arraycopy: type mismatch: can not copy %s[] into %s[]", array_kind(from),
			  array_kind(to));
	else
		return true;
	return false;
}

static void throw_bad_range(struct thread *thread, const union slot *args)
{
	static const char exception[] = "java/lang/ArrayIndexOutOfBoundsException";
	bool is_negative = args[1].i < 0 || args[3].i < 0;
	bool is_source = is_negative ? args[1].i < 0
				     : (int64_t)args[1].i + args[4].i > as_array(args[0])->length;
	const struct array *array = as_array(args[is_source ? 0 : 2]);
	int64_t index = args[is_source ? 1 : 3].i;

	if (!is_negative && args[4].i < 0)
		throw_new(thread, exception, "arraycopy: length %d is negative", args[4].i);
	else
		throw_new(thread, exception, "arraycopy: %s%s index %ld out of bounds for %s[%d]",
			  is_negative ? "" : "last ", is_source ? "source" : "destination",
			  is_negative ? index : index + args[4].i, array_kind(array->header.class),
			  array->length);
}

static void throw_bad_element(struct thread *thread, struct class *from, struct class *to)
{
	if (is_subtype(to, from))
		throw_new(thread, "java/lang/ArrayStoreException",
			  "arraycopy: element type mismatch: can not cast one of the elements of "
			  "%s[] to the type of the destination array, %s",
			  external_name(from), external_name(to));
	else
		throw_new(thread, "java/lang/ArrayStoreException",
			  "arraycopy: type mismatch: can not copy %s[] into %s[]",
			  external_name(from), external_name(to));
}

static void copy_checking_each(struct thread *thread, const union slot *args)
{
	struct array *from = as_array(args[0]), *to = as_array(args[2]);

	trace_touch(thread, args[0].ref, args[2].ref);
	for (int32_t i = 0; i < args[4].i; i++) {
		union slot value =
			access_load(element_place(from, args[1].i + i, sizeof(value)), 'L');

		if (value.ref && !is_subtype(value.ref->class, to->header.class->element)) {
			throw_bad_element(thread, from->header.class->element,
					  to->header.class->element);
			return;
		}
		access_store(element_place(to, args[3].i + i, sizeof(value)), 'L', value);
	}
}

NATIVE(array_copy)
{
	struct array *from = as_array(args[0]), *to = as_array(args[2]);
	int32_t count = args[4].i;

	if (!require(thread, from) || !require(thread, to) ||
	    !check_array_types(thread, from->header.class, to->header.class))
		return NOTHING;
	if ((args[1].i | args[3].i | count) < 0 || count > from->length - args[1].i ||
	    count > to->length - args[3].i)
		throw_bad_range(thread, args);
	else if (is_subtype(from->header.class->element, to->header.class->element))
		copy_elements(thread, to, args[3].i, from, args[1].i, count);
	else
		copy_checking_each(thread, args);
	return NOTHING;
}

NATIVE(intern)
{
	return reference(intern_for_program(thread, args[0].ref));
}

NATIVE(refers_to)
{
	trace_read(thread, args[0].ref);
	return integer(REFERENCE_FIELD(args[0].ref, "referent") == args[1].ref);
}

NATIVE(clear_referent)
{
	trace_write(thread, args[0].ref);
	REFERENCE_FIELD(args[0].ref, "referent") = NULL;
	return NOTHING;
}

NATIVE(take_cleared)
{
	trace_alone(thread);
	return reference(take_cleared_references());
}

NATIVE(has_cleared)
{
	return integer(has_cleared_references());
}

NATIVE(await_cleared)
{
	await_cleared_references(thread);
	return NOTHING;
}

const struct native object_natives[] = {
	IN_CLASS("java/lang/Object"),
	METHOD("getClass", get_class),
	METHOD("hashCode", hash_code),
	METHOD("clone", clone_object),
	{ "notify", notify_waiters, false },
	{ "notifyAll", notify_waiters, true },
	METHOD("wait", wait_for_notice),
	IN_CLASS("java/lang/System"),
	METHOD("arraycopy", array_copy),
	METHOD("identityHashCode", hash_code),
	IN_CLASS("java/lang/String"),
	METHOD("intern", intern),
	IN_CLASS("java/lang/StringUTF16"),
	METHOD("isBigEndian", return_false),
	IN_CLASS("java/lang/ref/Reference"),
	METHOD("refersTo", refers_to),
	METHOD("clear", clear_referent),
	METHOD("getAndClearReferencePendingList", take_cleared),
	METHOD("hasReferencePendingList", has_cleared),
	METHOD("waitForReferencePendingList", await_cleared),
	IN_CLASS("java/lang/ref/PhantomReference"),
	METHOD("refersTo", refers_to),
	END_OF_NATIVES,
};
