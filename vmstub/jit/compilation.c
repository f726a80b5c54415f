/* A compilation's arena, and the way out of a compilation that cannot go on. */
#include "vmstub/jit/compilation.h"

#include <stdlib.h>
#include <string.h>

enum {
	CHUNK_SIZE = 60 * 1024,
	LARGEST_ALLOCATION = 256 << 20
};

struct chunk {
	struct chunk *next;
	uint64_t memory[];
};

static const struct {
	const char *name, *message;
} bailouts[] = {
#define X(id, name, message) { name, message },
	BAILOUTS(X)
#undef X
};

const char *bailout_name(enum bailout bailout)
{
	return bailouts[bailout].name;
}

const char *bailout_message(enum bailout bailout)
{
	return bailouts[bailout].message;
}

void bail_out(struct compilation *c, enum bailout reason)
{
	c->result->bailout = reason;
	longjmp(c->bailout, 1);
}

static char *add_chunk(struct compilation *c, size_t size)
{
	if (size > LARGEST_ALLOCATION)
		bail_out(c, BAILOUT_TOO_LARGE);
	struct chunk *chunk = malloc(sizeof(*chunk) + size);

	if (!chunk)
		bail_out(c, BAILOUT_NO_MEMORY);
	chunk->next = c->result->memory;
	c->result->memory = chunk;
	return (char *)chunk->memory;
}

void *allocate(struct compilation *c, size_t size)
{
	size = (size + 7) & ~(size_t)7;
	if (size > CHUNK_SIZE / 4)
		return memset(add_chunk(c, size), 0, size);
	if (size >= (size_t)(c->limit - c->free)) {
		c->free = add_chunk(c, CHUNK_SIZE);
		c->limit = c->free + CHUNK_SIZE;
	}
	c->free += size;
	return memset(c->free - size, 0, size);
}

void *grow(struct compilation *c, void *items, uint32_t *capacity, size_t item_size)
{
	uint32_t old = *capacity;

	*capacity = old ? old * 3 : 2;
	void *larger = allocate(c, *capacity * item_size);

	return old ? memcpy(larger, items, old * item_size) : larger;
}

void jit_release(struct jit_result *result)
{
	while (result->memory) {
		struct chunk *next = result->memory->next;

		free(result->memory);
		result->memory = next;
	}
}
