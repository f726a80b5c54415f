/*
 * Steers PCRE2's two allocators. Each job is compiled twice: a rehearsal shows how large a block
 * the code takes and which allocation is the skip table, and then both get their old addresses.
 */
#include "libjitlog/shims/pcre2/plugin/jit.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libjitlog/shims/common/library.h"
#include "libjitlog/shims/pcre2/inputs.h"
#include "libjitlog/shims/pcre2/plugin/image.h"
#include "libjitlog/shims/pcre2/plugin/pages.h"

enum part {
	PART_PATTERN,
	PART_TABLES,
	PART_SKIP_TABLE,
	PART_MACHINE_CODE,
	PART_COUNT,
};

struct allocation {
	struct allocation *previous;
	size_t number; /* from 1 */
};

struct run {
	struct span parts[PART_COUNT];
	struct allocation *last;
	size_t allocation_count;
	size_t skip_table_number; /* or 0 */
};

static struct {
	struct image image;
	compile_function *compile;
	jit_function *jit;
	free_function *release;
	const uint8_t *tables;
	uint32_t *cpu_features;
	struct code_block *pool; /* sljit's one free block */
	struct code_block idle_pool;
	uint8_t *idle_data;
} library;

static void *function_named(const char *stem, unsigned width)
{
	char name[64];

	snprintf(name, sizeof(name), "pcre2_%s_%u", stem, width);
	return image_function(&library.image, name);
}

static struct code_block *block_of(const struct code *code, enum mode mode)
{
	return (struct code_block *)(code->jit->entries[mode] - BLOCK_HEADER_SIZE);
}

/* The library has no symbol for the word, but the first compilation sets it, and no other so. */
static uint32_t *find_cpu_features(const uint8_t *data_before)
{
	const struct image *image = &library.image;
	uint32_t *found = NULL, before;

	for (size_t at = -(uintptr_t)image->data % sizeof(before);
	     at + sizeof(before) <= image->data_size; at += sizeof(before)) {
		uint32_t *word = (uint32_t *)(image->data + at);

		memcpy(&before, data_before + at, sizeof(before));
		if (before || (*word & ~CPU_BIT_COUNTS) != (CPU_DETECTED | CPU_CMOV))
			continue;
		if (found)
			return NULL;
		found = word;
	}
	return found;
}

static struct code *compile_sample(unsigned width)
{
	static const char sample[] = "[adf]";
	uint8_t units[sizeof(sample) * sizeof(uint32_t)] __attribute__((aligned(4))) = { 0 };
	size_t offset;
	int error;

	for (size_t i = 0; i < sizeof(sample); i++)
		units[i * width / 8] = sample[i];

	struct code *code = library.compile(units, PCRE2_ZERO_TERMINATED, 0, &error, &offset, NULL);

	return code && library.jit(code, PCRE2_JIT_COMPLETE) == 0 ? code : NULL;
}

/* The first code is cut from the end of the first chunk, and all of that is free after it. */
static bool study_library(unsigned width)
{
	const struct image *image = &library.image;

	memcpy(library.idle_data, image->data, image->data_size);

	struct code *code = compile_sample(width);

	if (!code)
		return false;

	struct code_block *block = block_of(code, MODE_COMPLETE);

	if (block->previous_size + block->size != CHUNK_SIZE - BLOCK_HEADER_SIZE)
		return false;
	library.pool = (struct code_block *)((uint8_t *)block - block->previous_size);
	library.tables = code->tables;
	library.release(code);
	library.cpu_features = find_cpu_features(library.idle_data);
	library.idle_pool = *library.pool;
	memcpy(library.idle_data, image->data, image->data_size);
	return library.cpu_features && library.pool->free_size == CHUNK_SIZE - BLOCK_HEADER_SIZE;
}

bool load_jit(const struct jitlog_setup *setup)
{
	unsigned width = strtoul(shim_property(setup, PROPERTY_WIDTH), NULL, 10);
	uint64_t address = strtoull(shim_property(setup, PROPERTY_ADDRESS), NULL, 16);
	char name[32], path[PATH_MAX];

	if (width != 8 && width != 16 && width != 32)
		return shim_fail(setup, "the anchor names no width of code unit that PCRE2 has");
	snprintf(name, sizeof(name), "libpcre2-%u.so.0", width);
	if (!shim_find_library(setup, name, path) ||
	    !load_image(setup, path, address, &library.image))
		return false;
	if (!library.image.start)
		return true;
	library.compile = function_named("compile", width);
	library.jit = function_named("jit_compile", width);
	library.release = function_named("code_free", width);
	library.idle_data = malloc(library.image.data_size);
	if (!library.compile || !library.jit || !library.release || !library.idle_data ||
	    !study_library(width))
		return shim_fail(setup,
				 "%s does not work as PCRE2 " KNOWN_VERSION " with sljit's usual "
				 "allocator does, or this process may not have executable memory",
				 path);
	return true;
}

const uint8_t *own_tables(void)
{
	return library.tables;
}

static void *allocate(size_t size, void *context)
{
	struct run *run = context;

	if (++run->allocation_count == run->skip_table_number)
		return (void *)run->parts[PART_SKIP_TABLE].start;

	struct allocation *allocation = calloc(1, sizeof(*allocation) + size);

	if (!allocation)
		return NULL;
	*allocation = (struct allocation){ run->last, run->allocation_count };
	run->last = allocation;
	return allocation + 1;
}

static void release_later(void *memory, void *context)
{
	(void)memory;
	(void)context;
}

/* Puts the inputs where they were. Returns NULL after a refusal. */
static struct code *begin_run(struct jitlog *log, const struct job *job, struct run *run)
{
	const struct span *taken = borrow_pages(run->parts, PART_COUNT);
	struct code *code = (struct code *)job->code_address;

	if (taken) {
		JITLOG_REFUSE(log, "the address 0x%" PRIx64 " is not free in the worker; try again",
			      taken->start);
		return NULL;
	}
	*code = (struct code){ allocate, release_later, run, .tables = library.tables };
	memcpy((uint8_t *)code + CODE_BODY, job->body, job->body_size);
	code->flags &= ~CODE_OWNS_TABLES;
	if (job->start_bitmap)
		memcpy(code->start_bitmap, job->start_bitmap, sizeof(code->start_bitmap));
	if (job->tables_address)
		code->tables = memcpy((void *)job->tables_address,
				      job->tables ? job->tables : library.tables, TABLES_SIZE);
	*library.cpu_features = CPU_DETECTED | (job->cmov ? CPU_CMOV : 0);
	return code;
}

static void end_run(struct run *run)
{
	for (struct allocation *allocation; (allocation = run->last);) {
		run->last = allocation->previous;
		free(allocation);
	}
	memcpy(library.image.data, library.idle_data, library.image.data_size);
	*library.pool = library.idle_pool;
	return_pages(run->parts, PART_COUNT);
}

static bool compile(struct jitlog *log, const struct job *job, struct code *code)
{
	int error = library.jit(code, PCRE2_JIT_COMPLETE << job->mode);

	if (error || !code->jit)
		jitlog_give_up(log, failure_text(error));
	return !error && code->jit;
}

/* Fills in the parts that the compiler allocates. */
static void plan_places(struct jitlog *log, const struct code *code, enum mode mode,
			struct run *plan)
{
	const struct allocation *skip_table = code->jit->skip_tables[mode];

	plan->parts[PART_MACHINE_CODE].start = JITLOG_PLACE(log, UINT64_C(0)) - BLOCK_HEADER_SIZE;
	plan->parts[PART_MACHINE_CODE].size = block_of(code, mode)->size;
	if (skip_table) {
		plan->parts[PART_SKIP_TABLE].start = JITLOG_PLACE(log, UINT64_C(0));
		plan->parts[PART_SKIP_TABLE].size = SKIP_TABLE_SIZE;
		plan->skip_table_number = skip_table[-1].number;
	}
}

/* Returns whether a second run is to follow, as planned here. */
static bool rehearse(struct jitlog *log, const struct job *job, struct run *plan,
		     result_function *take_result)
{
	struct run run = *plan;
	struct code *code = begin_run(log, job, &run);

	if (!code)
		return false;

	bool compiled = compile(log, job, code);

	if (compiled && job->is_placed)
		plan_places(log, code, job->mode, plan);
	else if (compiled)
		take_result(log, job, code);
	library.release(code);
	end_run(&run);
	return compiled && job->is_placed;
}

/* sljit takes the first free block that is large enough, and whole if it is not much larger. */
static void offer_block(struct span span)
{
	struct code_block *block = (struct code_block *)span.start;

	*block = (struct code_block){ .previous_free = library.pool, .free_size = span.size };
	library.pool->free_size = 0;
	library.pool->next_free = block;
}

void run_jit(struct jitlog *log, const struct job *job, result_function *take_result)
{
	struct run run = {
		.parts[PART_PATTERN] = { job->code_address, CODE_BODY + job->body_size },
		.parts[PART_TABLES] = { job->tables_address, TABLES_SIZE },
	};

	if (!library.image.start) {
		JITLOG_REFUSE(log, "the library's address is not free in the worker; try again");
		return;
	}

	struct code *code =
		rehearse(log, job, &run, take_result) ? begin_run(log, job, &run) : NULL;

	if (!code)
		return;
	if (run.parts[PART_MACHINE_CODE].start)
		offer_block(run.parts[PART_MACHINE_CODE]);
	if (compile(log, job, code))
		take_result(log, job, code);
	end_run(&run);
}
