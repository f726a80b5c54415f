/* Resolves the entries of constant pools. */
#include "vmstub/runtime/resolve.h"

#include "vmstub/runtime/bootstrap.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/interned.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/hooks.h"

static void *resolved(const struct constant *constant)
{
	return __atomic_load_n(&constant->resolved, __ATOMIC_ACQUIRE);
}

/* Stores value, unless it is NULL or another thread was first. Returns what the entry holds. */
static void *publish(struct constant *constant, void *value)
{
	void *first = NULL;

	if (!value || __atomic_compare_exchange_n(&constant->resolved, &first, value, false,
						  __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
		return value;
	return first;
}

/* For what takes Java code to make: a trace must show which threads found the entry empty. */
static void *publish_made(struct thread *thread, struct constant *constant, void *value)
{
	trace_alone(thread);
	return publish(constant, value);
}

struct class *resolve_class(struct thread *thread, struct class *class, uint16_t index)
{
	struct constant *constant = &class->constants[index];

	if (resolved(constant))
		return constant->resolved;
	/* No loader knows the name of a hidden class. */
	for (struct class *own = class; own; own = own->host) {
		if (constant->class_name == own->name)
			return publish(constant, class_of_mirror(own->mirror));
	}
	return publish(constant, load_class(thread, class->loader, constant->class_name));
}

struct field *resolve_field(struct thread *thread, struct class *class, uint16_t index)
{
	struct constant *constant = &class->constants[index];

	if (resolved(constant))
		return constant->resolved;
	struct class *holder = resolve_class(thread, class, constant->bits);
	struct field *field =
		holder ? find_field(holder, constant->name, constant->descriptor) : NULL;

	if (holder && !field)
		throw_new(thread, "java/lang/NoSuchFieldError", "%s", constant->name);
	return publish(constant, field);
}

struct method *resolve_method(struct thread *thread, struct class *class, uint16_t index)
{
	struct constant *constant = &class->constants[index];

	if (resolved(constant))
		return constant->resolved;
	if (constant->tag == CONSTANT_INVOKE_DYNAMIC)
		return publish_made(thread, constant, link_call_site(thread, class, constant));
	struct class *holder = resolve_class(thread, class, constant->bits);

	if (!holder)
		return NULL;
	if (is_signature_polymorphic(holder, constant->name))
		return publish_made(thread, constant,
				    link_polymorphic_call(thread, class, constant));
	struct method *method = find_method(holder, constant->name, constant->descriptor);

	if (!method)
		throw_new(thread, "java/lang/NoSuchMethodError", "%s",
			  quoted_method(holder->name, constant->name, constant->descriptor));
	return publish(constant, method);
}

struct object *resolve_object(struct thread *thread, struct class *class, uint16_t index)
{
	struct constant *constant = &class->constants[index];

	if (constant->tag == CONSTANT_CLASS) {
		struct class *named = resolve_class(thread, class, index);

		return named ? named->mirror : NULL;
	}
	if (resolved(constant))
		return constant->resolved;
	struct object *object = constant->tag == CONSTANT_STRING
					? interned_string(thread, constant->name)
					: link_handle_constant(thread, class, constant);

	if (object)
		loader_keep_alive(class->loader, object);
	return constant->tag == CONSTANT_STRING ? publish(constant, object)
						: publish_made(thread, constant, object);
}
