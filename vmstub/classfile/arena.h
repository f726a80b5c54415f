/* Memory that is allocated piece by piece, never moves, and is freed all at once. */
#ifndef VMSTUB_CLASSFILE_ARENA_H
#define VMSTUB_CLASSFILE_ARENA_H

#include <stddef.h>

/* All zero when empty. The owner keeps two threads from using it at once. */
struct arena {
	struct arena_chunk *chunks;
	char *next;
	size_t left, total;
};

/* Returns zeroed memory, aligned to 8 bytes. */
void *arena_take(struct arena *arena, size_t size);
void *arena_copy(struct arena *arena, const void *bytes, size_t size);
void arena_release(struct arena *arena);

/* Returns memory, the result of malloc or its like. If that is NULL, it ends the process. */
void *must_have(void *memory) __attribute__((returns_nonnull));

#endif
