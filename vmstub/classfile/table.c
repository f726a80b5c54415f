/* Symbols and tables, both hashed with open addressing. */
#include "vmstub/classfile/table.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/arena.h"

#define GOLDEN_RATIO 0x9e3779b97f4a7c15U

struct table_entry {
	const void *key;
	void *value;
};

struct symbol_entry {
	const char *text;
	uint32_t hash, length;
};

static struct {
	pthread_mutex_t lock;
	struct arena arena;
	struct symbol_entry *entries;
	size_t count, capacity;
} symbols = { .lock = PTHREAD_MUTEX_INITIALIZER };

uint32_t hash_bytes(const void *bytes, size_t length)
{
	const uint8_t *next = bytes;
	uint64_t hash = length, word = 0;

	for (; length >= sizeof(word); length -= sizeof(word), next += sizeof(word)) {
		memcpy(&word, next, sizeof(word));
		hash = (hash ^ word) * GOLDEN_RATIO;
		hash ^= hash >> 32;
	}
	for (word = 0; length > 0; length--)
		word = word << 8 | *next++;
	return (hash ^ word) * GOLDEN_RATIO >> 32;
}

static void grow_symbols(void)
{
	size_t capacity = symbols.capacity ? symbols.capacity * 4 : 1 << 15;
	struct symbol_entry *entries = must_have(calloc(capacity, sizeof(*entries)));

	for (size_t i = 0; i < symbols.capacity; i++) {
		size_t index = symbols.entries[i].hash & (capacity - 1);

		if (!symbols.entries[i].text)
			continue;
		while (entries[index].text)
			index = (index + 1) & (capacity - 1);
		entries[index] = symbols.entries[i];
	}
	free(symbols.entries);
	symbols.entries = entries;
	symbols.capacity = capacity;
}

/* Returns the entry that holds the text, or the empty one where it belongs. */
static struct symbol_entry *find_symbol(const void *bytes, size_t length, uint32_t hash)
{
	for (size_t index = hash;; index++) {
		struct symbol_entry *entry = &symbols.entries[index & (symbols.capacity - 1)];

		if (!entry->text || (entry->hash == hash && entry->length == length &&
				     memcmp(entry->text, bytes, length) == 0))
			return entry;
	}
}

const char *symbol_of_bytes(const void *bytes, size_t length)
{
	uint32_t hash = hash_bytes(bytes, length);

	pthread_mutex_lock(&symbols.lock);
	if (symbols.count * 4 >= symbols.capacity * 3)
		grow_symbols();
	struct symbol_entry *entry = find_symbol(bytes, length, hash);

	if (!entry->text) {
		entry->text = memcpy(arena_take(&symbols.arena, length + 1), bytes, length);
		entry->hash = hash;
		entry->length = length;
		symbols.count++;
	}
	const char *text = entry->text;

	pthread_mutex_unlock(&symbols.lock);
	return text;
}

const char *symbol(const char *text)
{
	return symbol_of_bytes(text, strlen(text));
}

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
