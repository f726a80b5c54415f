/* Hash tables that are keyed by addresses, such as those of symbols. */
#ifndef VMSTUB_TABLE_H
#define VMSTUB_TABLE_H

#include "vmstub/classfile/symbol.h"

/* All zero when empty. The owner keeps two threads from using it at once. */
struct table {
	struct table_entry *entries;
	size_t count, capacity;
};

/* key is a symbol, or any other pointer that is compared by its address. */
void *table_get(const struct table *table, const void *key);
void table_put(struct table *table, const void *key, void *value);
void table_release(struct table *table);

#endif
