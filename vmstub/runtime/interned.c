/* Interns strings in a table that the collector does not scan, under the collector's lock. */
#include "vmstub/runtime/interned.h"

#include <gc.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/symbol.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/hooks.h"

enum {
	SMALLEST_TABLE = 2048
};

struct entry {
	struct object *string;
	uint32_t hash;
};

static struct {
	struct entry *entries;
	size_t count, capacity;
} table;

static const struct array *value_of(struct object *string)
{
	return FIELD(struct array *, string, "value");
}

static uint8_t coder_of(struct object *string)
{
	return FIELD(uint8_t, string, "coder");
}

static bool are_equal(const struct entry *first, const struct entry *second)
{
	if (first->hash != second->hash || coder_of(first->string) != coder_of(second->string))
		return false;
	const struct array *one = value_of(first->string), *other = value_of(second->string);

	return one->length == other->length && memcmp(one->data, other->data, one->length) == 0;
}

/* Returns the entry of an equal string, or the empty one where it belongs. */
static struct entry *entry_like(const struct entry *wanted)
{
	for (size_t index = wanted->hash;; index++) {
		struct entry *entry = &table.entries[index & (table.capacity - 1)];

		if (!entry->string || entry->string == wanted->string || are_equal(entry, wanted))
			return entry;
	}
}

static struct object *add_unless_present(const struct entry *wanted)
{
	struct entry *entry = entry_like(wanted);

	if (!entry->string) {
		*entry = *wanted;
		table.count++;
	}
	return entry->string;
}

static void rebuild(size_t capacity, bool only_reached)
{
	struct entry *old = table.entries;
	size_t old_capacity = table.capacity;

	table.entries = must_have(calloc(capacity, sizeof(*old)));
	table.capacity = capacity;
	table.count = 0;
	for (size_t i = 0; i < old_capacity; i++) {
		if (old[i].string && (!only_reached || heap_has_reached(old[i].string)))
			add_unless_present(&old[i]);
	}
	free(old);
}

static void *intern_locked(void *wanted)
{
	if (table.count * 2 >= table.capacity)
		rebuild(table.capacity ? table.capacity * 2 : SMALLEST_TABLE, false);
	return add_unless_present(wanted);
}

static struct entry entry_for(struct object *string)
{
	return (struct entry){ string,
			       hash_bytes(value_of(string)->data, value_of(string)->length) };
}

/* Whether a string dies would show to the program, so a traced run keeps them all. */
static struct object *intern_string(struct object *string)
{
	struct entry wanted = entry_for(string);
	struct object *interned = GC_call_with_alloc_lock(intern_locked, &wanted);

	if (tracing.mode && interned == string)
		loader_keep_alive(boot_loader, string);
	return interned;
}

static void *find_locked(void *wanted)
{
	return table.capacity ? entry_like(wanted)->string : NULL;
}

/*
 * A parallel trace does not order the runtime's own interning, whose strings the program has not
 * seen before. So a replay may come here before the string that the recorded run found is made.
 */
struct object *intern_for_program(struct thread *thread, struct object *string)
{
	if (!has_barriers(thread))
		return intern_string(string);
	struct entry wanted = entry_for(string);
	struct object *found = GC_call_with_alloc_lock(find_locked, &wanted);

	if (trace_value(found != NULL))
		return found ? found : interned_string(thread, string_modified_text(string));
	trace_alone(thread);
	return intern_string(string);
}

struct object *interned_string(struct thread *thread, const char *text)
{
	struct object *string = new_string(thread, text);

	return string ? intern_string(string) : NULL;
}

void forget_dead_strings(void)
{
	for (size_t i = 0; i < table.capacity; i++) {
		if (table.entries[i].string && !heap_has_reached(table.entries[i].string)) {
			rebuild(table.capacity, true);
			return;
		}
	}
}
