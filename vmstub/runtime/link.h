/* Makes a struct class out of its parts. The caller holds the lock on all loaders. */
#ifndef VMSTUB_LINK_H
#define VMSTUB_LINK_H

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/descriptor.h"
#include "vmstub/runtime/classes.h"

/* A parsed class file whose supertypes have been loaded. */
struct definition {
	struct class_file file;
	struct loader *loader;
	struct class *super, **interfaces;
	struct class *host;
	const char *origin;
	bool is_from_file; /* a built-in loader has read it, which no program can tell */
};

struct class *link_class(const struct definition *definition);
struct class *link_array_class(struct class *element);
struct class *link_primitive_class(const struct primitive *primitive);

/* Gives their mirrors to the classes that were linked before Class and Module were. */
void link_early_mirrors(void);

/* Tells whether two classes have the same package and loader. */
bool same_package(const struct class *first, const struct class *second);

#endif
