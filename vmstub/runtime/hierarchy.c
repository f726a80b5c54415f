/* Searches the class hierarchy: for supertypes, for members, and for the targets of calls. */
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"

/* A search for the maximally specific methods of a class's superinterfaces. */
struct interface_search {
	const struct class *class;
	const char *name, *descriptor;
	struct method *concrete, *abstract;
	bool is_ambiguous;
};

static bool inherits(const struct class *class, const struct class *supertype)
{
	if (class->element && supertype->element)
		return inherits(class->element, supertype->element);
	if (supertype->access & ACC_INTERFACE) {
		for (struct class *const *interface = class->interfaces; *interface; interface++) {
			if (*interface == supertype)
				return true;
		}
		return class == supertype;
	}
	while (class && class != supertype)
		class = class->super;
	return class != NULL;
}

bool search_supertypes(struct class *subtype, struct class *supertype)
{
	if (!inherits(subtype, supertype))
		return false;
	__atomic_store_n(&subtype->last_supertype, supertype, __ATOMIC_RELAXED);
	return true;
}

struct method *find_declared_method(const struct class *class, const char *name,
				    const char *descriptor)
{
	for (int i = 0; i < class->method_count; i++) {
		if (class->methods[i].name == name && class->methods[i].descriptor == descriptor)
			return &class->methods[i];
	}
	return NULL;
}

static struct method *declared_instance_method(const struct class *class,
					       const struct interface_search *search)
{
	struct method *method = find_declared_method(class, search->name, search->descriptor);

	return method && !(method->access & (ACC_STATIC | ACC_PRIVATE)) ? method : NULL;
}

/* Tells whether a superinterface of class that extends holder declares the method again. */
static bool is_redeclared(const struct class *class, const struct class *holder,
			  const struct interface_search *search)
{
	for (; class; class = class->super) {
		for (int i = 0; i < class->interface_count; i++) {
			const struct class *interface = class->interfaces[i];

			if (interface != holder && inherits(interface, holder) &&
			    (declared_instance_method(interface, search) ||
			     is_redeclared(interface, holder, search)))
				return true;
		}
	}
	return false;
}

static void search_interfaces(const struct class *class, struct interface_search *search)
{
	for (; class; class = class->super) {
		for (int i = 0; i < class->interface_count; i++) {
			const struct class *interface = class->interfaces[i];
			struct method *method = declared_instance_method(interface, search);

			if (!method) {
				search_interfaces(interface, search);
			} else if (is_redeclared(search->class, interface, search)) {
				continue;
			} else if (method->access & ACC_ABSTRACT) {
				search->abstract = method;
			} else {
				search->is_ambiguous |=
					search->concrete && search->concrete != method;
				search->concrete = method;
			}
		}
	}
}

struct method *find_method(const struct class *class, const char *name, const char *descriptor)
{
	struct interface_search search = {
		class, existing_symbol(name), existing_symbol(descriptor), NULL, NULL, false
	};

	for (const struct class *next = class; next; next = next->super) {
		struct method *method = find_declared_method(next, search.name, search.descriptor);

		/* An interface has only the public methods of Object. */
		if (method && (next == class || !(class->access & ACC_INTERFACE) ||
			       (method->access & ACC_PUBLIC)))
			return method;
		if (name[0] == '<')
			return NULL;
	}
	search_interfaces(class, &search);
	return search.concrete ? search.concrete : search.abstract;
}

static struct field *search_fields(const struct class *class, const char *name,
				   const char *descriptor)
{
	struct field *found = NULL;

	for (; class && !found; class = class->super) {
		for (int i = 0; i < class->field_count; i++) {
			struct field *field = &class->fields[i];

			if (field->name == name && field->descriptor == descriptor)
				return field;
		}
		for (int i = 0; i < class->interface_count && !found; i++)
			found = search_fields(class->interfaces[i], name, descriptor);
	}
	return found;
}

struct field *find_field(const struct class *class, const char *name, const char *descriptor)
{
	return search_fields(class, existing_symbol(name), existing_symbol(descriptor));
}

static struct interface_search search_target(const struct class *receiver,
					     const struct method *method)
{
	struct interface_search search = { receiver, method->name, method->descriptor,
					   NULL,     NULL,         false };

	for (const struct class *class = receiver; class; class = class->super) {
		struct method *found = declared_instance_method(class, &search);

		if (found) {
			search.concrete = found->access & ACC_ABSTRACT ? NULL : found;
			return search;
		}
	}
	search_interfaces(receiver, &search);
	return search;
}

struct method *lookup_interface_method(const struct class *receiver, const struct method *method)
{
	struct interface_search search = search_target(receiver, method);

	return inherits(receiver, method->holder) && !search.is_ambiguous ? search.concrete : NULL;
}

static void throw_no_target(struct thread *thread, const struct class *receiver,
			    const struct method *method)
{
	const char *name = quoted_method(method->holder->name, method->name, method->descriptor);

	if (!inherits(receiver, method->holder))
		throw_new(thread, "java/lang/IncompatibleClassChangeError",
			  "Class %s does not implement the requested interface %s",
			  external_name(receiver), external_name(method->holder));
	else if (search_target(receiver, method).is_ambiguous)
		throw_new(thread, "java/lang/IncompatibleClassChangeError",
			  "Conflicting default methods for %s in %s", name,
			  external_name(receiver));
	else
		throw_new(thread, "java/lang/AbstractMethodError",
			  "Receiver class %s does not define or inherit an implementation of the "
			  "resolved method %s",
			  external_name(receiver), name);
}

struct method *select_interface_method(struct thread *thread, struct class *receiver,
				       struct method *method)
{
	struct method *target = cached_interface_method(receiver, method);

	if (target)
		return target;
	target = lookup_interface_method(receiver, method);
	if (!target) {
		throw_no_target(thread, receiver, method);
		return NULL;
	}
	const struct interface_cell **chain =
		&receiver->interface_table[method->selector % INTERFACE_TABLE_SIZE];
	struct interface_cell *cell = loader_allocate(receiver->loader, sizeof(*cell));

	*cell = (struct interface_cell){ *chain, target, method->selector };
	while (!__atomic_compare_exchange_n(chain, &cell->next, cell, false, __ATOMIC_RELEASE,
					    __ATOMIC_RELAXED))
		continue;
	return target;
}
