/* Interned strings, called symbols, and hash tables that are keyed by them. */
#ifndef VMSTUB_TABLE_H
#define VMSTUB_TABLE_H

#include <stddef.h>
#include <stdint.h>

/* Both return the one permanent copy of the text. Any thread may call them. */
const char *symbol(const char *text);
const char *symbol_of_bytes(const void *bytes, size_t length);

uint32_t hash_bytes(const void *bytes, size_t length);

/* All zero when empty. The owner keeps two threads from using it at once. */
struct table {
	struct table_entry *entries;
	size_t count, capacity;
};

/* key is a symbol, or any other pointer that is compared by its address. */
void *table_get(const struct table *table, const void *key);
void table_put(struct table *table, const void *key, void *value);

#endif
