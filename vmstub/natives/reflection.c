/* Reflective calls, and the natives of java.lang.reflect.Array. */
#include "vmstub/interp/interp.h"
#include "vmstub/natives/access.h"
#include "vmstub/natives/members.h"
#include "vmstub/natives/support.h"
#include "vmstub/runtime/resolve.h"

static bool refuse(struct thread *thread, const char *reason)
{
	throw_new(thread, "java/lang/IllegalArgumentException", "%s", reason);
	return false;
}

static char letter_of(const struct class *type)
{
	return type->primitive_type ? type->primitive_type : 'L';
}

static bool convert(struct object *given, struct class *type, union slot *value)
{
	if (type->primitive_type)
		return unbox_value(given, type->primitive_type, value);
	value->ref = given;
	return !given || is_subtype(given->class, type);
}

static bool unpack_arguments(struct thread *thread, const struct method *method,
			     const struct array *given, union slot *slots)
{
	int index = 0;

	if ((given ? given->length : 0) != parameter_count(method->descriptor))
		return refuse(thread, "wrong number of arguments");
	for (const char *type = method->descriptor + 1; given && *type != ')';
	     type = type_end(type)) {
		struct class *class = load_type(thread, method->holder->loader, type);

		trace_read(thread, (struct object *)given);
		struct object *argument = ELEMENTS(struct object *, given)[index++];

		if (!class)
			return false;
		if (!argument && class->primitive_type) {
			throw_new(thread, "java/lang/IllegalArgumentException", NULL);
			return false;
		}
		if (!convert(argument, class, slots))
			return refuse(thread, "argument type mismatch");
		slots += type_slots(*type);
	}
	return true;
}

static union slot call_reflectively(struct thread *thread, struct method *method,
				    struct object *receiver, const struct array *given)
{
	union slot slots[method->argument_slots + 1];

	slots[0].ref = receiver;
	if (!unpack_arguments(thread, method, given, slots + (receiver != NULL)))
		return NOTHING;
	struct method *target = receiver ? select_method(thread, receiver->class, method) : method;
	union slot result = target ? call_method(thread, target, slots) : NOTHING;

	if (!failed(thread))
		return reference(box_value(thread, result, method->return_type));
	throw_wrapped(thread, "java/lang/reflect/InvocationTargetException");
	return NOTHING;
}

NATIVE(invoke_method)
{
	struct method *method = reflected_method(args[0].ref);
	struct object *receiver = args[1].ref;

	if (!initialize_class(thread, method->holder))
		return NOTHING;
	if (method->access & ACC_STATIC)
		return call_reflectively(thread, method, NULL, as_array(args[2]));
	if (!require(thread, receiver))
		return NOTHING;
	if (!is_subtype(receiver->class, method->holder))
		return integer(refuse(thread, "object is not an instance of declaring class"));
	return call_reflectively(thread, method, receiver, as_array(args[2]));
}

NATIVE(invoke_constructor)
{
	struct method *method = reflected_method(args[0].ref);
	struct object *object = initialize_class(thread, method->holder)
					? new_instance(thread, method->holder)
					: NULL;

	if (object)
		call_reflectively(thread, method, object, as_array(args[1]));
	return reference(object);
}

static struct array *checked_array(struct thread *thread, union slot slot)
{
	if (!require(thread, slot.ref))
		return NULL;
	return slot.ref->class->element || refuse(thread, "Argument is not an array")
		       ? as_array(slot)
		       : NULL;
}

/* Finds the element that an array and an index name. Returns its type, or NULL. */
static struct class *find_element(struct thread *thread, const union slot *args,
				  struct place *place)
{
	struct array *array = checked_array(thread, args[0]);

	if (!array)
		return NULL;
	if ((uint32_t)args[1].i >= (uint32_t)array->length) {
		throw_new(thread, "java/lang/ArrayIndexOutOfBoundsException", NULL);
		return NULL;
	}
	*place = element_place(array, args[1].i, element_size(array->header.class));
	return array->header.class->element;
}

NATIVE(array_length)
{
	const struct array *array = checked_array(thread, args[0]);

	return integer(array ? array->length : 0);
}

NATIVE(array_get)
{
	struct place place;
	const struct class *type = find_element(thread, args, &place);

	if (!type)
		return NOTHING;
	trace_read(thread, place.base);
	union slot value = access_load(place, letter_of(type));

	if (variant(thread) == 'L')
		return reference(box_value(thread, value, letter_of(type)));
	if (!widen_value(&value, letter_of(type), variant(thread)))
		refuse(thread, type->primitive_type ? "argument type mismatch"
						    : "Argument is not an array of primitive type");
	return value;
}

NATIVE(array_set)
{
	struct place place;
	struct class *type = find_element(thread, args, &place);
	union slot value = args[2];

	if (!type)
		return NOTHING;
	trace_write(thread, place.base);
	if (variant(thread) == 'L' ? convert(args[2].ref, type, &value)
				   : widen_value(&value, variant(thread), letter_of(type)))
		access_store(place, letter_of(type), value);
	else
		refuse(thread, type->primitive_type ? "argument type mismatch"
						    : "array element type mismatch");
	return NOTHING;
}

NATIVE(make_array)
{
	if (!require(thread, args[0].ref))
		return NOTHING;
	return reference(new_object_array(thread, as_class(args[0]), args[1].i));
}

NATIVE(make_multi_array)
{
	const struct array *dimensions = as_array(args[1]);
	union slot lengths[MAX_DIMENSIONS];

	if (!require(thread, args[0].ref) || !require(thread, dimensions))
		return NOTHING;
	if (dimensions->length <= 0 || dimensions->length > MAX_DIMENSIONS)
		return integer(refuse(thread, "Wrong number of dimensions"));
	struct class *class = as_class(args[0]);

	trace_read(thread, args[1].ref);
	for (int32_t i = 0; class && i < dimensions->length; i++) {
		lengths[i] = integer(ELEMENTS(int32_t, dimensions)[i]);
		class = array_class_of(thread, class);
	}
	return reference(class ? new_multi_array(thread, class, dimensions->length, lengths)
			       : NULL);
}

/* clang-format off */
#define ELEMENT(name, type) { "get" name, array_get, type }, { "set" name, array_set, type }
/* clang-format on */

const struct native reflection_natives[] = {
	IN_CLASS("jdk/internal/reflect/NativeMethodAccessorImpl"),
	METHOD("invoke", invoke_method),
	IN_CLASS("jdk/internal/reflect/NativeConstructorAccessorImpl"),
	METHOD("newInstance", invoke_constructor),
	IN_CLASS("java/lang/reflect/Array"),
	METHOD("getLength", array_length),
	METHOD("newArray", make_array),
	METHOD("multiNewArray", make_multi_array),
	ELEMENT("", 'L'),
	ELEMENT("Boolean", 'Z'),
	ELEMENT("Byte", 'B'),
	ELEMENT("Char", 'C'),
	ELEMENT("Short", 'S'),
	ELEMENT("Int", 'I'),
	ELEMENT("Long", 'J'),
	ELEMENT("Float", 'F'),
	ELEMENT("Double", 'D'),
	END_OF_NATIVES,
};
