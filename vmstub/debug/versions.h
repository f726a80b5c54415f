/*
 * The versions that redefinitions make of a class and its methods.
 *
 * Objects, vtables and constant pools know only the first version. Each later one has the methods
 * in the same order, and shares the fields and the mirror.
 */
#ifndef VMSTUB_DEBUG_VERSIONS_H
#define VMSTUB_DEBUG_VERSIONS_H

#include "vmstub/runtime/classes.h"

static inline struct class *first_class_version(const struct class *class)
{
	return class_of_mirror(class->mirror);
}

/* class is a first version. */
static inline struct class *newest_class_version(struct class *class)
{
	return class->newest ?: class;
}

static inline struct method *first_version(const struct method *method)
{
	return &first_class_version(method->holder)->methods[method - method->holder->methods];
}

static inline struct method *newest_version(struct method *method)
{
	return method->replacement ?: method;
}

/* Returns NULL for the first. */
static inline struct method *previous_version(const struct method *method)
{
	const struct class *older = method->holder->older;

	return older ? &older->methods[method - method->holder->methods] : NULL;
}

/* Tells whether the newest version of method has other code. */
bool is_obsolete(const struct method *method);

#endif
