/*
 * The memory that a traced program has outside the heap. The program sees its addresses and what is
 * left in it, so both must be the same in a replay. Sizes are rounded up to powers of two.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "vmstub/classfile/arena.h"
#include "vmstub/trace/track.h"

/* Far from where Linux puts programs, libraries and stacks, and from a sanitizer's memory. */
#define FIRST_ADDRESS UINT64_C(0x200000000000)

enum {
	PAGE = 4096,
	SMALLEST_ORDER = 5,
	PAGE_ORDER = 12,
	ORDERS = 38,
	HEADER = 16
};

struct free_block {
	struct free_block *next;
	char *memory;
};

static struct free_block *free_blocks[ORDERS];
static uintptr_t next_address = FIRST_ADDRESS;

static unsigned order_of(size_t size)
{
	return size <= 1U << SMALLEST_ORDER ? SMALLEST_ORDER : 64 - __builtin_clzl(size - 1);
}

static void add_free_block(char *memory, unsigned order)
{
	struct free_block *block = must_have(malloc(sizeof(*block)));

	*block = (struct free_block){ free_blocks[order], memory };
	free_blocks[order] = block;
}

static char *take_free_block(unsigned order)
{
	struct free_block *block = free_blocks[order];
	char *memory = block->memory;

	free_blocks[order] = block->next;
	free(block);
	return memory;
}

static bool map_zeroes(void *address, size_t size, int placement)
{
	return mmap(address, size, PROT_READ | PROT_WRITE,
		    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | placement, -1, 0) == address;
}

static unsigned page_order_of(size_t size)
{
	return order_of(size < PAGE ? PAGE : size);
}

void *allocate_pages(size_t size)
{
	unsigned order = page_order_of(size);
	void *memory = (void *)next_address;

	if (order >= ORDERS)
		return NULL;
	if (free_blocks[order])
		return take_free_block(order);
	if (!trace_value(map_zeroes(memory, 1UL << order, MAP_FIXED_NOREPLACE)))
		return NULL;
	next_address += 1UL << order;
	return memory;
}

void free_pages(void *memory, size_t size)
{
	if (map_zeroes(memory, 1UL << page_order_of(size), MAP_FIXED))
		add_free_block(memory, page_order_of(size));
}

static char *allocate_block(size_t size)
{
	unsigned order = order_of(size);

	if (order >= PAGE_ORDER)
		return allocate_pages(size);
	if (free_blocks[order])
		return memset(take_free_block(order), 0, 1U << order);
	char *page = allocate_pages(PAGE);

	for (size_t offset = 1U << order; page && offset < PAGE; offset += 1U << order)
		add_free_block(page + offset, order);
	return page;
}

void *trace_reallocate(struct thread *thread, void *memory, size_t size)
{
	size_t *old = memory ? (size_t *)((char *)memory - HEADER) : NULL, *block = NULL;

	trace_write(thread, NULL);
	if (size) {
		block = (size_t *)allocate_block(size + HEADER);
		if (!block)
			return NULL;
		if (old)
			memcpy(block, old, *old < size + HEADER ? *old : size + HEADER);
		*block = size + HEADER;
	}
	if (old && order_of(*old) >= PAGE_ORDER)
		free_pages(old, *old);
	else if (old)
		add_free_block((char *)old, order_of(*old));
	return block ? (char *)block + HEADER : NULL;
}
