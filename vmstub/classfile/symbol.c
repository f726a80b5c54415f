/* Keeps the symbols in a table with open addressing, and counts the arenas that use each. */
#include "vmstub/classfile/symbol.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define GOLDEN_RATIO 0x9e3779b97f4a7c15U
#define PERMANENT UINT32_MAX

struct entry {
	char *text;
	uint32_t hash, users;
};

struct symbol_use {
	struct symbol_use *next;
	const char *text;
};

static struct {
	pthread_mutex_t lock;
	struct arena arena; /* for those that are permanent from the start */
	struct entry *entries;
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

static struct entry *entry_at(size_t index)
{
	return &symbols.entries[index & (symbols.capacity - 1)];
}

static void place(struct entry entry)
{
	size_t index = entry.hash;

	while (entry_at(index)->text)
		index++;
	*entry_at(index) = entry;
}

static void grow(void)
{
	struct entry *old = symbols.entries;
	size_t old_capacity = symbols.capacity;

	symbols.capacity = old ? old_capacity * 4 : 1 << 15;
	symbols.entries = must_have(calloc(symbols.capacity, sizeof(*old)));
	for (size_t i = 0; old && i < old_capacity; i++) {
		if (old[i].text)
			place(old[i]);
	}
	free(old);
}

/* Takes the lock, and returns the entry of the text, or the empty one where it belongs. */
static struct entry *lock_entry(const void *bytes, size_t length)
{
	uint32_t hash = hash_bytes(bytes, length);

	pthread_mutex_lock(&symbols.lock);
	if (symbols.count * 4 >= symbols.capacity * 3)
		grow();
	for (size_t index = hash;; index++) {
		struct entry *entry = entry_at(index);

		if (!entry->text)
			entry->hash = hash;
		if (!entry->text || (entry->hash == hash && strlen(entry->text) == length &&
				     memcmp(entry->text, bytes, length) == 0))
			return entry;
	}
}

const char *arena_symbol(struct arena *arena, const void *bytes, size_t length)
{
	struct entry *entry = lock_entry(bytes, length);

	if (!entry->text) {
		entry->text = arena->owner ? must_have(calloc(1, length + 1))
					   : arena_take(&symbols.arena, length + 1);
		memcpy(entry->text, bytes, length);
		symbols.count++;
	}
	if (!arena->owner)
		entry->users = PERMANENT;
	bool is_counted = entry->users != PERMANENT;
	struct symbol_use use = { arena->symbols, entry->text };

	entry->users += is_counted;
	pthread_mutex_unlock(&symbols.lock);
	if (is_counted)
		arena->symbols = arena_copy(arena, &use, sizeof(use));
	return use.text;
}

const char *symbol_of_bytes(const void *bytes, size_t length)
{
	return arena_symbol(&symbols.arena, bytes, length);
}

const char *symbol(const char *text)
{
	return symbol_of_bytes(text, strlen(text));
}

const char *existing_symbol(const char *text)
{
	const char *found = lock_entry(text, strlen(text))->text;

	pthread_mutex_unlock(&symbols.lock);
	return found;
}

void visit_symbols(const struct symbol_use *uses, memory_visitor *visit, void *context)
{
	for (; uses; uses = uses->next)
		visit(uses->text, strlen(uses->text) + 1, context);
}

/* Those behind the gap are placed again, as their searches would end at it. */
static void remove_entry(struct entry *entry)
{
	free(entry->text);
	*entry = (struct entry){ 0 };
	symbols.count--;
	for (size_t index = entry - symbols.entries + 1; entry_at(index)->text; index++) {
		struct entry moved = *entry_at(index);

		*entry_at(index) = (struct entry){ 0 };
		place(moved);
	}
}

void drop_symbols(const struct symbol_use *uses)
{
	for (; uses; uses = uses->next) {
		struct entry *entry = lock_entry(uses->text, strlen(uses->text));

		if (entry->users != PERMANENT && --entry->users == 0)
			remove_entry(entry);
		pthread_mutex_unlock(&symbols.lock);
	}
}
