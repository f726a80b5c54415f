/* Resolves constant pool entries, and finds members and the targets of calls. */
#ifndef VMSTUB_RESOLVE_H
#define VMSTUB_RESOLVE_H

#include "vmstub/runtime/thread.h"

/* Each fills in class->constants[index].resolved and returns it. None initialises a class. */
struct class *resolve_class(struct thread *thread, struct class *class, uint16_t index);
struct field *resolve_field(struct thread *thread, struct class *class, uint16_t index);
/* Takes methods, interface methods and invokedynamic. What it generates is initialised already. */
struct method *resolve_method(struct thread *thread, struct class *class, uint16_t index);

/*
 * Returns what ldc pushes for an entry that is no number. For a class, that is the mirror, while
 * the entry's "resolved" is the struct class.
 */
struct object *resolve_object(struct thread *thread, struct class *class, uint16_t index);

/* Returns what receiver's interface table has for method, or NULL. */
static inline struct method *cached_interface_method(const struct class *receiver,
						     const struct method *method)
{
	const struct interface_cell *cell =
		__atomic_load_n(&receiver->interface_table[method->selector % INTERFACE_TABLE_SIZE],
				__ATOMIC_ACQUIRE);

	while (cell && cell->selector != method->selector)
		cell = cell->next;
	return cell ? cell->target : NULL;
}

/* Returns what an interface method means for receiver, and keeps it in its interface table. */
struct method *select_interface_method(struct thread *thread, struct class *receiver,
				       struct method *method);

/*
 * The same without side effects, for any thread. Returns NULL where the call would throw because
 * there is no target, it is abstract or it is ambiguous.
 */
struct method *lookup_interface_method(const struct class *receiver, const struct method *method);

/* Returns the target of a virtual or interface call. */
static inline struct method *select_method(struct thread *thread, struct class *receiver,
					   struct method *method)
{
	if (method->vtable_index >= 0)
		return receiver->vtable[method->vtable_index];
	return method->selector ? select_interface_method(thread, receiver, method) : method;
}

/* Both search class and its supertypes, as resolution does.  */
struct method *find_method(const struct class *class, const char *name, const char *descriptor);
struct field *find_field(const struct class *class, const char *name, const char *descriptor);

/* Searches class alone. name and descriptor are symbols. */
struct method *find_declared_method(const struct class *class, const char *name,
				    const char *descriptor);

#endif
