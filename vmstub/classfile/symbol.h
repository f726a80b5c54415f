/* Interned strings, called symbols: equal ones have equal addresses. Any thread may use them. */
#ifndef VMSTUB_SYMBOL_H
#define VMSTUB_SYMBOL_H

#include <stdint.h>

#include "vmstub/classfile/arena.h"

/* Both return the one copy of the text, and make it permanent. */
const char *symbol(const char *text);
const char *symbol_of_bytes(const void *bytes, size_t length);

/* The same, but if the arena has an owner, the symbol need last only as long as the arena. */
const char *arena_symbol(struct arena *arena, const void *bytes, size_t length);

/* Returns the symbol if there is one, to be compared with others, or else NULL. */
const char *existing_symbol(const char *text);

uint32_t hash_bytes(const void *bytes, size_t length);

/* For arenas. */
void visit_symbols(const struct symbol_use *uses, memory_visitor *visit, void *context);
void drop_symbols(const struct symbol_use *uses);

#endif
