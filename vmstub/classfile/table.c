/* Hash tables with open addressing. */
#include "vmstub/classfile/table.h"

#include <stdlib.h>

#define GOLDEN_RATIO 0x9e3779b97f4a7c15U

struct table_entry {
	const void *key;
	void *value;
};

static struct table_entry *find_entry(const struct table *table, const void *key)
{
	for (size_t index = (uintptr_t)key * GOLDEN_RATIO >> 32;; index++) {
		struct table_entry *entry = &table->entries[index & (table->capacity - 1)];

		if (!entry->key || entry->key == key)
			return entry;
	}
}

void *table_get(const struct table *table, const void *key)
{
	return table->count ? find_entry(table, key)->value : NULL;
}

static void grow_table(struct table *table)
{
	struct table old = *table;

	table->capacity = old.capacity ? old.capacity * 2 : 64;
	table->entries = must_have(calloc(table->capacity, sizeof(*table->entries)));
	for (size_t i = 0; i < old.capacity; i++) {
		if (old.entries[i].key)
			*find_entry(table, old.entries[i].key) = old.entries[i];
	}
	free(old.entries);
}

void table_put(struct table *table, const void *key, void *value)
{
	if (table->count * 2 >= table->capacity)
		grow_table(table);
	struct table_entry *entry = find_entry(table, key);

	table->count += !entry->key;
	*entry = (struct table_entry){ key, value };
}

void table_release(struct table *table)
{
	free(table->entries);
	*table = (struct table){ 0 };
}
