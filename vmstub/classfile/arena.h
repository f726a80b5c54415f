/* Memory that is allocated piece by piece, never moves, and is freed all at once. */
#ifndef VMSTUB_CLASSFILE_ARENA_H
#define VMSTUB_CLASSFILE_ARENA_H

#include <stddef.h>

/* All zero when empty. Its user keeps two threads from using it at once. */
struct arena {
	struct arena_chunk *chunks;
	size_t total;
	void *owner; /* if it is set before the first use, arena_owner finds it */
	struct symbol_use *symbols;
};

typedef void memory_visitor(const void *data, size_t size, void *context);

/* Returns zeroed memory, aligned to 8 bytes. */
void *arena_take(struct arena *arena, size_t size);
void *arena_copy(struct arena *arena, const void *bytes, size_t size);

/* Visits what has been taken, and the symbols that may go with the arena. */
void arena_visit(const struct arena *arena, memory_visitor *visit, void *context);
void arena_release(struct arena *arena);

/* Returns the owner of the arena that holds address, or NULL. Takes any address, and no lock. */
void *arena_owner(const void *address);

/* Returns memory, the result of malloc or its like. If that is NULL, it ends the process. */
void *must_have(void *memory) __attribute__((returns_nonnull));

#endif
