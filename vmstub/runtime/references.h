/* Weak, soft and phantom references. */
#ifndef VMSTUB_REFERENCES_H
#define VMSTUB_REFERENCES_H

#include "vmstub/runtime/thread.h"

/* The heap calls these. */
void references_start(void);
bool is_reference(const struct class *class);
uintptr_t describe_reference(const struct class *class, size_t header_growth);
void remember_reference(struct thread *thread, struct object *reference);
void references_before_marking(void);
void references_after_marking(void);
void drop_soft_references(void);

/* The references that have been cleared, chained through Reference.discovered. */
void await_cleared_references(struct thread *thread);
bool has_cleared_references(void);
struct object *take_cleared_references(void);

/* In a traced run only the first two clear references, while no other thread runs. */
void collect_and_clear(bool soft_ones_too, void (*note)(struct object *reference));
void clear_reference(struct object *reference);
void announce_cleared_references(void);

#endif
