/* The state of one compilation, and the arena that all its memory comes from. */
#ifndef VMSTUB_COMPILATION_H
#define VMSTUB_COMPILATION_H

#include <setjmp.h>

#include "vmstub/jit/jit.h"

#define LIST(type)                                                                                 \
	struct {                                                                                   \
		type *items;                                                                       \
		uint32_t count, capacity;                                                          \
	}

enum {
	CONSTANT_BUCKETS = 128
};

struct compilation {
	struct jitlog *log;
	const struct jit_environment *environment;
	const struct method *method;
	int level;
	int32_t entry_bci;
	int32_t options[OPTION_COUNT];
	unsigned cpu_features;
	unsigned tracing; /* enum tracing_flag */
	enum debug_mode debug_mode;
	bool is_multiprocessor;
	bool uses_profiles;
	bool follows_advice; /* on inlining */
	bool keeps_all_paths;
	uint32_t advised_inlinings;
	uint32_t new_class_events; /* since the compilation before: see advice/follow.h */
	bool has_handlers;         /* in any scope */

	LIST(struct inlining) inlinings;
	struct block *entry;
	LIST(struct block *) blocks; /* the reachable ones, as of the last tidy_graph() */
	LIST(struct loop *) loops;   /* inner ones first */
	struct node *constants[CONSTANT_BUCKETS];
	uint32_t node_count, block_count;
	uint32_t visit;
	bool edges_changed;
	struct allocation *allocation;

	const char *pass;
	struct source *sources; /* for diagnostics */
	struct jit_result *result;
	char *free, *limit;
	jmp_buf bailout;
};

/* Zeroed, and freed with the compilation. Bails out rather than fail. */
void *allocate(struct compilation *c, size_t size);
#define NEW(c, type) ((type *)allocate(c, sizeof(type)))
#define NEW_ARRAY(c, type, count) ((type *)allocate(c, sizeof(type) * (size_t)(count)))

void *grow(struct compilation *c, void *items, uint32_t *capacity, size_t item_size);

#define APPEND(c, list, ...)                                                                       \
	do {                                                                                       \
		if ((list).count == (list).capacity)                                               \
			(list).items =                                                             \
				grow(c, (list).items, &(list).capacity, sizeof(*(list).items));    \
		(list).items[(list).count] = (__VA_ARGS__);                                        \
		(list).count++;                                                                    \
	} while (0)

_Noreturn void bail_out(struct compilation *c, enum bailout reason);

static inline bool has_fault(const struct compilation *c, enum fault fault)
{
	return c->options[OPTION_FAULT] == (int32_t)fault;
}

static inline size_t bitset_words(size_t bits)
{
	return (bits + 63) / 64;
}

static inline bool bitset_has(const uint64_t *set, size_t bit)
{
	return set[bit / 64] >> bit % 64 & 1;
}

static inline void bitset_add(uint64_t *set, size_t bit)
{
	set[bit / 64] |= UINT64_C(1) << bit % 64;
}

static inline void bitset_remove(uint64_t *set, size_t bit)
{
	set[bit / 64] &= ~(UINT64_C(1) << bit % 64);
}

/* Returns whether set grew. */
static inline bool bitset_merge(uint64_t *set, const uint64_t *other, size_t words)
{
	uint64_t added = 0;

	for (size_t i = 0; i < words; i++) {
		added |= other[i] & ~set[i];
		set[i] |= other[i];
	}
	return added != 0;
}

#endif
