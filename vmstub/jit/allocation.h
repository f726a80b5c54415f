/*
 * Where each value is at each point of the code.
 *
 * rax, r11, xmm14 and xmm15 are never allocated, so the emitter can take any operand from memory,
 * and no value must have a register. A value that is ever out of its register is stored once, where
 * it is defined. So a register can be given up anywhere, without a move.
 */
#ifndef VMSTUB_ALLOCATION_H
#define VMSTUB_ALLOCATION_H

#include "vmstub/jit/passes.h"
#include "vmstub/jit/x86.h"

/*
 * Each instruction has four positions, and so has the start of each block, where its phis and
 * parameters are defined at AT_PHIS.
 */
enum {
	AT_RELOAD,
	AT_USE,
	AT_CLOBBER,
	AT_RESULT,
	POSITIONS,
	AT_PHIS = AT_USE
};

#define NEVER UINT32_MAX

extern const uint8_t argument_registers[REGISTER_ARGUMENTS];

struct range {
	struct range *next;
	uint32_t from, to; /* to is not included */
};

/* A place where the value had better be in a register. */
struct use {
	struct use *next;
	uint32_t at;
};

/* A part of one range that the value spends in a register. */
struct stay {
	uint32_t from, to;
	uint8_t reg;
};

struct interval {
	struct node *value;
	struct range *ranges; /* the scan drops those that it has passed, and the uses too */
	struct use *uses;
	LIST(struct stay) stays;
	struct interval *feeds; /* a phi that takes this value */
	uint32_t start, end;
	uint32_t last_use;
	uint32_t wakeup; /* where the scan will look at it next */
	uint32_t index;
	uint16_t slot;
	uint8_t hint;
	bool is_spilled;
};

struct reload {
	struct reload *next;
	const struct interval *interval;
};

struct allocation {
	LIST(struct interval *) intervals; /* by start */
	struct interval **interval_of;     /* by node id */
	uint32_t *position_of;             /* by node id */
	uint32_t *block_starts;            /* by order, and then the end */
	struct block **block_at;           /* by position / POSITIONS, like the next two */
	uint32_t *next_call;               /* the position at which it clobbers the registers */
	struct reload **reloads;
	uint64_t *live_in; /* by order: a set of interval indexes */
	size_t words;
	uint32_t slot_count;
};

static inline uint32_t block_start(const struct allocation *a, const struct block *block)
{
	return a->block_starts[block->order];
}

static inline uint32_t block_end(const struct allocation *a, const struct block *block)
{
	return a->block_starts[block->order + 1];
}

static inline bool is_defined_on_entry(const struct node *node)
{
	return node->op == IR_PHI || node->op == IR_PARAMETER;
}

/* The first member of a set that is not below from, or NEVER. */
static inline uint32_t next_bit(const uint64_t *set, size_t words, uint32_t from)
{
	for (size_t word = from / 64; word < words; word++) {
		uint64_t bits = word == from / 64 ? set[word] & UINT64_MAX << from % 64 : set[word];

		if (bits)
			return word * 64 + __builtin_ctzll(bits);
	}
	return NEVER;
}

/* intervals.c */
void build_intervals(struct compilation *c, struct allocation *a);

/* linear_scan.c: a register, or LOCATION_STACK plus a slot. */
unsigned location_at(const struct interval *interval, uint32_t position);

/* print.c */
const char *register_name(struct compilation *c, unsigned reg);
void print_allocation(struct compilation *c);

#endif
