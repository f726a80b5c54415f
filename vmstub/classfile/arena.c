/* Hands out pieces of chunks that grow with the arena. */
#include "vmstub/classfile/arena.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vmstub/classfile/symbol.h"

enum {
	PAGE_BITS = 12,
	PAGE = 1 << PAGE_BITS,
	LARGEST_CHUNK = 1 << 20,
	/* The owners of pages are in a tree of two levels, which covers 47 bits of address. */
	LEAF_BITS = 18,
	ROOT_BITS = 47 - LEAF_BITS - PAGE_BITS,
};

struct arena_chunk {
	struct arena_chunk *next;
	size_t size, used; /* both count this header */
};

static void ***owners;

void *must_have(void *memory)
{
	if (!memory) {
		fputs("vmstub: out of native memory; raise the limit, or lower -Xmx\n", stderr);
		_exit(1);
	}
	return memory;
}

/* Returns the table at place, which it makes if no thread has. */
static void *table_at(void *place, int bits)
{
	void **link = place, *none = NULL;

	if (!__atomic_load_n(link, __ATOMIC_ACQUIRE)) {
		void *table = must_have(calloc((size_t)1 << bits, sizeof(void *)));

		if (!__atomic_compare_exchange_n(link, &none, table, false, __ATOMIC_ACQ_REL,
						 __ATOMIC_ACQUIRE))
			free(table);
	}
	return *link;
}

static void set_owner(const struct arena_chunk *chunk, void *owner)
{
	void ***root = table_at(&owners, ROOT_BITS);

	for (uintptr_t page = (uintptr_t)chunk / PAGE;
	     page < ((uintptr_t)chunk + chunk->size) / PAGE; page++) {
		void **leaf = table_at(&root[page >> LEAF_BITS], LEAF_BITS);

		leaf[page % (1 << LEAF_BITS)] = owner;
	}
}

void *arena_owner(const void *address)
{
	uintptr_t page = (uintptr_t)address / PAGE;
	void **leaf =
		owners && !(page >> (ROOT_BITS + LEAF_BITS)) ? owners[page >> LEAF_BITS] : NULL;

	return leaf ? leaf[page % (1 << LEAF_BITS)] : NULL;
}

static void add_chunk(struct arena *arena, size_t needed)
{
	size_t size = arena->total < LARGEST_CHUNK ? arena->total + PAGE : LARGEST_CHUNK;
	struct arena_chunk *chunk;

	if (size < sizeof(*chunk) + needed)
		size = (sizeof(*chunk) + needed + PAGE - 1) / PAGE * PAGE;
	/* A page has one owner, so a chunk with an owner takes whole pages. */
	chunk = arena->owner ? memset(must_have(aligned_alloc(PAGE, size)), 0, size)
			     : must_have(calloc(1, size));
	*chunk = (struct arena_chunk){ arena->chunks, size, sizeof(*chunk) };
	if (arena->owner)
		set_owner(chunk, arena->owner);
	arena->chunks = chunk;
	arena->total += size;
}

void *arena_take(struct arena *arena, size_t size)
{
	size = (size + 7) & ~(size_t)7;
	if (!arena->chunks || size > arena->chunks->size - arena->chunks->used)
		add_chunk(arena, size);
	arena->chunks->used += size;
	return (char *)arena->chunks + arena->chunks->used - size;
}

void *arena_copy(struct arena *arena, const void *bytes, size_t size)
{
	return memcpy(arena_take(arena, size), bytes, size);
}

void arena_visit(const struct arena *arena, memory_visitor *visit, void *context)
{
	for (const struct arena_chunk *chunk = arena->chunks; chunk; chunk = chunk->next)
		visit(chunk + 1, chunk->used - sizeof(*chunk), context);
	visit_symbols(arena->symbols, visit, context);
}

void arena_release(struct arena *arena)
{
	drop_symbols(arena->symbols);
	while (arena->chunks) {
		struct arena_chunk *chunk = arena->chunks;

		arena->chunks = chunk->next;
		if (arena->owner)
			set_owner(chunk, NULL);
		free(chunk);
	}
	*arena = (struct arena){ 0 };
}
