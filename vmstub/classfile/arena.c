/* Hands out pieces of chunks that grow with the arena. */
#include "vmstub/classfile/arena.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	SMALLEST_CHUNK = 4096,
	LARGEST_CHUNK = 1 << 20,
};

struct arena_chunk {
	struct arena_chunk *next;
	char bytes[];
};

void *must_have(void *memory)
{
	if (!memory) {
		fputs("vmstub: out of native memory; raise the limit, or lower -Xmx\n", stderr);
		_exit(1);
	}
	return memory;
}

static void add_chunk(struct arena *arena, size_t needed)
{
	size_t size = arena->total < LARGEST_CHUNK ? arena->total + SMALLEST_CHUNK : LARGEST_CHUNK;

	if (size < needed)
		size = needed;
	struct arena_chunk *chunk = must_have(calloc(1, sizeof(*chunk) + size));

	chunk->next = arena->chunks;
	arena->chunks = chunk;
	arena->next = chunk->bytes;
	arena->left = size;
	arena->total += size;
}

void *arena_take(struct arena *arena, size_t size)
{
	size = (size + 7) & ~(size_t)7;
	if (size > arena->left || !arena->chunks)
		add_chunk(arena, size);
	arena->next += size;
	arena->left -= size;
	return arena->next - size;
}

void *arena_copy(struct arena *arena, const void *bytes, size_t size)
{
	return memcpy(arena_take(arena, size), bytes, size);
}

void arena_release(struct arena *arena)
{
	while (arena->chunks) {
		struct arena_chunk *chunk = arena->chunks;

		arena->chunks = chunk->next;
		free(chunk);
	}
	*arena = (struct arena){ 0 };
}
