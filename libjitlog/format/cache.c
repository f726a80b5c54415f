/* Starts, grows and frees the cache of inputs. */
#include "libjitlog/format/cache.h"

#include <stdlib.h>
#include <string.h>

enum {
	GROWTH_BITS = 2,
	MOST_BITS = 27
};

void jl_cache_start(struct cache *cache, uint32_t expected)
{
	cache->index = cache->first_index;
	cache->entries = cache->first_entries;
	cache->count = 0;
	if (expected < CACHE_SMALL_ENTRIES) {
		cache->capacity = CACHE_SMALL_ENTRIES;
		cache->shift = 64 - CACHE_SMALL_BITS;
		memset(cache->index, 0, sizeof(uint32_t) * CACHE_SMALL_ENTRIES * PLACES_PER_ENTRY);
		return;
	}
	cache->capacity = CACHE_FIRST_ENTRIES;
	cache->shift = 64 - CACHE_FIRST_BITS;
	memset(cache->first_index, 0, sizeof(cache->first_index));
}

void jl_cache_free(struct cache *cache)
{
	if (cache->entries != cache->first_entries)
		free(cache->entries);
}

bool jl_cache_grow(struct cache *cache)
{
	uint32_t capacity = cache->capacity << GROWTH_BITS;
	size_t index_size = sizeof(uint32_t) * capacity * PLACES_PER_ENTRY;
	struct cached *entries = 64 - cache->shift < MOST_BITS
					 ? malloc(sizeof(*entries) * capacity + index_size)
					 : NULL;

	if (!entries)
		return false;
	memcpy(entries, cache->entries, sizeof(*entries) * cache->count);
	jl_cache_free(cache);
	cache->entries = entries;
	cache->index = memset(entries + capacity, 0, index_size);
	cache->capacity = capacity;
	cache->shift -= GROWTH_BITS;
	for (uint32_t i = 0; i < cache->count; i++) {
		struct key key = { entries[i].a, entries[i].b, entries[i].c, entries[i].kind };

		*cache_probe(cache, key) = i + 1;
	}
	return true;
}
