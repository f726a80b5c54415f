/*
 * Clears references.
 *
 * The collector is told not to follow the referent of a weak or phantom reference. Referents are
 * cleared while the world is still stopped after marking, so Java code reads them like any field.
 * A soft one is followed, except in the last collection before an OutOfMemoryError. A traced
 * run treats all references so, and chooses the collections itself.
 */
#include "vmstub/runtime/references.h"

#include <gc.h>
#include <gc/gc_typed.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/futex.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/unload.h"
#include "vmstub/trace/hooks.h"

static struct {
	GC_hidden_pointer
		all; /* chained through their runtime words, which are not traced either */
	struct object *cleared;
	uint32_t referent_offset, discovered_offset;
	uint32_t news;            /* a futex that counts the announcements */
	const struct class *soft; /* SoftReference */
	int soft_droppers;        /* how many threads want soft references cleared */
	bool drops_weak, are_soft_hidden;
} references;

static struct object **reference_at(struct object *object, uint32_t offset)
{
	return (struct object **)(void *)((char *)object + offset);
}

static bool is_soft(const struct class *class)
{
	return references.soft && class->display[references.soft->depth] == references.soft;
}

/* Hides the referents that are to be dropped from the collector, or shows them again. */
static void flip_referents(void)
{
	if (!references.are_soft_hidden && !references.drops_weak)
		return;
	for (struct object *next = GC_REVEAL_POINTER(references.all); next;
	     next = *runtime_word(next)) {
		struct object **referent = reference_at(next, references.referent_offset);

		if (is_soft(next->class) ? references.are_soft_hidden : references.drops_weak)
			*referent = (struct object *)GC_HIDE_POINTER(*referent);
	}
}

void clear_reference(struct object *reference)
{
	*reference_at(reference, references.referent_offset) = NULL;
	*reference_at(reference, references.discovered_offset) = references.cleared;
	references.cleared = reference;
}

void announce_cleared_references(void)
{
	__atomic_add_fetch(&references.news, 1, __ATOMIC_SEQ_CST);
	futex_wake(&references.news, ALL_WAITERS);
}

void references_before_marking(void)
{
	references.are_soft_hidden = references.soft && references.soft_droppers;
	flip_referents();
}

void references_after_marking(void)
{
	struct object *next = GC_REVEAL_POINTER(references.all), *kept = NULL;

	flip_referents();
	while (next) {
		struct object *reference = next;
		const struct object *referent =
			*reference_at(reference, references.referent_offset);

		next = *runtime_word(reference);
		if (!heap_has_reached(reference))
			continue;
		if (referent && !heap_has_reached(referent)) {
			clear_reference(reference);
		} else {
			*runtime_word(reference) = kept;
			kept = reference;
		}
	}
	references.all = GC_HIDE_POINTER(kept);
	if (references.cleared && !tracing.mode)
		announce_cleared_references();
}

void drop_soft_references(void)
{
	__atomic_add_fetch(&references.soft_droppers, 1, __ATOMIC_SEQ_CST);
	GC_gcollect_and_unmap();
	__atomic_sub_fetch(&references.soft_droppers, 1, __ATOMIC_SEQ_CST);
}

/* It lists them anew, in the order in which a replay will. */
void collect_and_clear(bool soft_ones_too, void (*note)(struct object *reference))
{
	struct object *earlier = references.cleared;

	references.drops_weak = true;
	(soft_ones_too ? drop_soft_references : GC_gcollect)();
	references.drops_weak = false;
	struct object *next = references.cleared;

	references.cleared = earlier;
	for (struct object *reference; (reference = next) != earlier;) {
		next = *reference_at(reference, references.discovered_offset);
		clear_reference(reference);
		note(reference);
	}
}

static void *add_to_all(void *reference)
{
	*runtime_word(reference) = GC_REVEAL_POINTER(references.all);
	references.all = GC_HIDE_POINTER(reference);
	return reference;
}

void remember_reference(struct thread *thread, struct object *reference)
{
	GC_call_with_alloc_lock(add_to_all, reference);
	trace_reference_made(thread, reference);
}

void await_cleared_references(struct thread *thread)
{
	for (;;) {
		uint32_t seen = __atomic_load_n(&references.news, __ATOMIC_SEQ_CST);

		report_dead_loaders();
		if (has_cleared_references())
			return;
		futex_wait(thread, &references.news, seen, NO_DEADLINE);
	}
}

bool has_cleared_references(void)
{
	return __atomic_load_n(&references.cleared, __ATOMIC_ACQUIRE) != NULL;
}

struct object *take_cleared_references(void)
{
	return __atomic_exchange_n(&references.cleared, NULL, __ATOMIC_ACQ_REL);
}

void references_start(void)
{
	references.all = GC_HIDE_POINTER(NULL);
	GC_set_finalizer_notifier(announce_cleared_references);
}

bool is_reference(const struct class *class)
{
	const struct class *super = class->super;

	return super &&
	       (super->weak_layout || (super->loader == boot_loader &&
				       strcmp(super->name, "java/lang/ref/Reference") == 0));
}

uintptr_t describe_reference(const struct class *class, size_t header_growth)
{
	size_t words = (header_growth + class->instance_size) / sizeof(void *);
	GC_word *traced = must_have(calloc(words / GC_WORDSZ + 1, sizeof(*traced)));

	if (strcmp(class->name, "java/lang/ref/SoftReference") == 0 && class->loader == boot_loader)
		references.soft = class;
	references.referent_offset = base_field_offset(class, "referent");
	references.discovered_offset = base_field_offset(class, "discovered");
	for (size_t i = 0; i < words; i++) {
		size_t offset = i * sizeof(void *) - header_growth;

		if (offset != instance_header_size &&
		    (is_soft(class) || tracing.mode || offset != references.referent_offset))
			GC_set_bit(traced, i);
	}
	GC_descr layout = GC_make_descriptor(traced, words);

	free(traced);
	return layout;
}
