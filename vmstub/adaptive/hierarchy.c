/* Class hierarchy analysis: what each virtual method can run, and the code that counts on that. */
#include <stdlib.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/runtime/resolve.h"

struct dependent {
	struct dependent *next;
	struct code *code;
	struct assumption assumption;
};

static bool holds(const struct assumption *assumption)
{
	const struct method_record *record = record_of(assumption->method);
	const struct method *only =
		record->implementation ? record->implementation : assumption->method;

	return !record->has_implementations && only == assumption->target;
}

bool watch_assumption(struct code *code, const struct assumption *assumption)
{
	struct method_record *record = record_of(assumption->method);
	struct dependent *dependent = holds(assumption) ? malloc(sizeof(*dependent)) : NULL;

	if (!dependent)
		return false;
	*dependent = (struct dependent){ record->dependents, code, *assumption };
	record->dependents = dependent;
	return true;
}

/*
 * A frame that is past its guard has a receiver that is older than the new class, and may go on.
 * The others will meet the jump, and the interpreter takes them over.
 */
static void undo_dependents(struct method_record *record)
{
	bool has_patched = false;

	for (struct dependent **link = &record->dependents, *dependent; (dependent = *link);) {
		if (holds(&dependent->assumption)) {
			link = &dependent->next;
			continue;
		}
		code_patch(dependent->code, dependent->assumption.guard_offset,
			   dependent->assumption.trap_offset);
		retire_code(dependent->code, "a new class overrides what it counted on");
		has_patched = true;
		*link = dependent->next;
		free(dependent);
	}
	if (has_patched)
		code_publish_patches();
}

static void add_implementation(const struct method *method, const struct method *target)
{
	struct method_record *record = record_of(method);

	if (target && target == record->implementation)
		return;
	if (record->implementation || !target || target->access & ACC_ABSTRACT)
		__atomic_store_n(&record->has_implementations, true, __ATOMIC_RELAXED);
	else
		__atomic_store_n(&record->implementation, target, __ATOMIC_RELEASE);
	undo_dependents(record);
}

static void remove_implementation(const struct method *method, const struct method *target)
{
	if (target && target == record_of(method)->implementation && is_dead(target->holder))
		record_of(method)->implementation = NULL;
}

/* Visits each virtual method of supertype and its own supertypes, with what it means in class. */
static void visit_implementations(const struct class *class, const struct class *supertype,
				  void (*visit)(const struct method *method,
						const struct method *target))
{
	for (; supertype; supertype = supertype->access & ACC_INTERFACE ? NULL : supertype->super) {
		for (unsigned i = 0; i < supertype->method_count; i++) {
			const struct method *method = &supertype->methods[i];

			if (record_of(method)->has_implementations)
				continue;
			if (method->vtable_index >= 0)
				visit(method, class->vtable[method->vtable_index]);
			else if (method->selector)
				visit(method, lookup_interface_method(class, method));
		}
		for (unsigned i = 0; i < supertype->interface_count; i++)
			visit_implementations(class, supertype->interfaces[i], visit);
	}
}

/* Only a class that can have instances counts. Arrays override nothing. */
static bool counts(const struct class *class)
{
	return !(class->access & (ACC_ABSTRACT | ACC_INTERFACE));
}

void add_to_hierarchy(const struct class *class)
{
	if (!counts(class))
		return;
	pthread_mutex_lock(&adaptive_lock);
	visit_implementations(class, class, add_implementation);
	pthread_mutex_unlock(&adaptive_lock);
}

void remove_from_hierarchy(struct class *class)
{
	if (counts(class))
		visit_implementations(class, class, remove_implementation);
}

void forget_assumptions(const struct code *code, const struct method *method)
{
	for (struct dependent **link = &record_of(method)->dependents, *dependent;
	     (dependent = *link);) {
		if (dependent->code != code) {
			link = &dependent->next;
			continue;
		}
		*link = dependent->next;
		free(dependent);
	}
}
