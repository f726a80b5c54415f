/* The inputs of one compilation by key. It lasts no longer than that, in recording and replay. */
#ifndef JITLOG_CACHE_H
#define JITLOG_CACHE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Added to a kind, so that no scalar input is ever taken for a pointer to a blob. */
enum key_space {
	KEY_BYTES = 1 << 29, /* by address and size */
	KEY_BLOB = 1 << 30,  /* by address or key alone */
};

struct key {
	uint64_t a, b, c;
	uint32_t kind;
};

struct cached {
	uint64_t a, b, c;
	uint32_t kind;
	uint32_t state; /* its user's; 0 in a new entry */
	uint64_t value;
};

enum {
	CACHE_SMALL_BITS = 4,
	CACHE_SMALL_ENTRIES = 1 << (CACHE_SMALL_BITS - 1),
	CACHE_FIRST_BITS = 8,
	CACHE_FIRST_ENTRIES = 1 << (CACHE_FIRST_BITS - 1),
	/* Hashes go to two of them, and the third is for runs past the end. */
	PLACES_PER_ENTRY = 3,
};

/* Only the index has to be cleared, and entries are touched one after the other. */
struct cache {
	uint32_t *index; /* 0, or an entry's number from 1 */
	struct cached *entries;
	uint32_t count, capacity;
	unsigned shift; /* from a hash to a place in the index */
	uint32_t first_index[CACHE_FIRST_ENTRIES * PLACES_PER_ENTRY];
	struct cached first_entries[CACHE_FIRST_ENTRIES];
};

/* A cache that expects few entries starts with a small index, which is quicker to clear. */
void jl_cache_start(struct cache *cache, uint32_t expected);
void jl_cache_free(struct cache *cache);

/* Makes room in a full cache. Entries keep their numbers, but move. */
bool jl_cache_grow(struct cache *cache);

/* Returns the place in the index that has the key's entry, or else the free one that it would. */
static inline uint32_t *cache_probe(const struct cache *cache, struct key key)
{
	uint64_t hash =
		((key.b * 0x2c9277b5 + key.c) * 0x3b9aca07 + key.a + ((uint64_t)key.kind << 29)) *
		UINT64_C(0x9e3779b97f4a7c15);
	uint32_t *place = &cache->index[hash >> cache->shift];

	for (; *place; place++) {
		const struct cached *entry = &cache->entries[*place - 1];

		if (entry->a == key.a && entry->b == key.b && entry->c == key.c &&
		    entry->kind == key.kind)
			break;
	}
	return place;
}

static inline bool cache_is_full(const struct cache *cache)
{
	return __builtin_expect(cache->count == cache->capacity, 0);
}

/* Makes a new entry at the free place that a probe of a cache with room returned. */
static inline struct cached *cache_add(struct cache *cache, uint32_t *place, struct key key)
{
	struct cached *entry = &cache->entries[cache->count];

	*entry = (struct cached){ key.a, key.b, key.c, key.kind, 0, 0 };
	*place = ++cache->count;
	return entry;
}

/* Returns the key's entry, which may be new, or NULL for lack of memory. */
static inline __attribute__((always_inline)) struct cached *cache_enter(struct cache *cache,
									struct key key)
{
	uint32_t *place = cache_probe(cache, key);

	if (*place)
		return &cache->entries[*place - 1];
	if (cache_is_full(cache)) {
		if (!jl_cache_grow(cache))
			return NULL;
		place = cache_probe(cache, key);
	}
	return cache_add(cache, place, key);
}

#endif
