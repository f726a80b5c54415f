/* Interned strings. The table keeps none of them alive. */
#ifndef VMSTUB_INTERNED_H
#define VMSTUB_INTERNED_H

#include "vmstub/runtime/thread.h"

/* Returns the one String that is equal to string, which becomes it if there is none. */
struct object *intern_for_program(struct thread *thread, struct object *string);

/* The same for a text. Returns NULL, and throws nothing, if text is NULL. */
struct object *interned_string(struct thread *thread, const char *text);

/* Drops those that the collection under way did not reach. The caller has the collector's lock. */
void forget_dead_strings(void);

#endif
