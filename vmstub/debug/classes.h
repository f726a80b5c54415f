/* The classes that a debugger can list, and what it is told of each. */
#ifndef VMSTUB_DEBUG_CLASSES_H
#define VMSTUB_DEBUG_CLASSES_H

#include "vmstub/debug/packet.h"
#include "vmstub/runtime/layout.h"

/* Calls put for each class and array class, and writes in front for how many it returned true. */
void put_classes(struct packet *out,
		 bool (*put)(struct packet *out, struct class *class, const void *context),
		 const void *context);

/* The descriptor of its type: Ljava/lang/String; or [I. */
const char *signature_of(const struct class *class);

/* Returns 0 until the class is prepared. */
int32_t status_of(const struct class *class);

/* Returns the Signature attribute of class or of a member of it, or NULL. */
const char *signature_attribute(const struct class *class, struct attributes attributes);

#endif
