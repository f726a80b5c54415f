/*
 * What PCRE2 10.42 keeps to itself on x86-64, alike for all three widths of code unit. The shim and
 * the plug-in each check their part of it on a small pattern before they rely on it.
 */
#ifndef SHIM_PCRE2_INTERNALS_H
#define SHIM_PCRE2_INTERNALS_H

#define PCRE2_CODE_UNIT_WIDTH 0
#include <pcre2.h>
#include <stddef.h>

#define KNOWN_VERSION "10.42"

#define CODE_MAGIC 0x50435245
#define TABLES_SIZE 1088
#define SKIP_TABLE_SIZE 264 /* with the link in front of it */

/* A compilation's level. Each has the option PCRE2_JIT_COMPLETE << mode. */
enum mode {
	MODE_COMPLETE,
	MODE_PARTIAL_SOFT,
	MODE_PARTIAL_HARD,
	MODE_COUNT,
};

enum code_flag {
	CODE_HAS_START_BITMAP = 0x40,
	CODE_OWNS_TABLES = 0x40000,
	CODE_FORBIDS_JIT = 0x80000,
};

struct machine_code {
	uint8_t *entries[MODE_COUNT];
	void *skip_tables[MODE_COUNT];
	size_t sizes[MODE_COUNT];
};

/* A pcre2_code. The table of group names and the bytecode follow it. */
struct code {
	void *(*allocate)(size_t size, void *context);
	void (*release)(void *memory, void *context);
	void *context;
	const uint8_t *tables;
	struct machine_code *jit;
	uint8_t start_bitmap[32];
	size_t size; /* from here on it holds no pointers, and is recorded in one piece */
	uint32_t magic;
	uint32_t given_options, options, extra_options, flags;
	uint32_t limits[3], first_unit, last_unit;
	uint16_t bsr, newline, max_lookbehind, min_length;
	uint16_t group_count, last_back_reference, name_size, name_count;
};

#define CODE_BODY offsetof(struct code, size)

/* sljit's allocator puts the first two words before each piece of code. */
struct code_block {
	size_t size; /* 0 if free */
	size_t previous_size;
	struct code_block *next_free, *previous_free;
	size_t free_size;
};

#define BLOCK_HEADER_SIZE offsetof(struct code_block, next_free)
#define CHUNK_SIZE 0x10000

/* Bits of the word in which sljit notes the CPU's features. PCRE2 makes no use of bit counts. */
enum cpu_feature {
	CPU_DETECTED = 0x01,
	CPU_BIT_COUNTS = 0x0c,
	CPU_CMOV = 0x10,
};

typedef struct code *compile_function(const void *text, size_t length, uint32_t options, int *error,
				      size_t *error_offset, void *context);
typedef int jit_function(struct code *code, uint32_t options);
typedef void free_function(struct code *code);

#endif
