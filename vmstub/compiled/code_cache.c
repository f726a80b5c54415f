/* The memory that code runs from, and the map from addresses to code. */
#include <linux/membarrier.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "vmstub/compiled/code.h"
#include "vmstub/jit/inputs.h"

/* Small enough for any direct call to reach. It is opened up in steps, to keep dumps small. */
enum {
	CACHE_SIZE = 512 << 20,
	STEP = 256 << 10,
	GRANULE = 64,
	BREAKPOINT = 0xcc
};

/* Free room below the high-water mark. The list is by rising offset, and no two holes touch. */
struct hole {
	struct hole *next;
	size_t offset, size;
};

static uint8_t *cache;
static struct code **owners; /* by granule */
static size_t used, usable;
static struct hole *holes;

static void *reserve_addresses(size_t size)
{
	return mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

bool code_cache_start(void)
{
	cache = reserve_addresses(CACHE_SIZE);
	owners = reserve_addresses(CACHE_SIZE / GRANULE * sizeof(*owners));
	syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE, 0, 0);
	return cache != MAP_FAILED && owners != MAP_FAILED;
}

static size_t room_for(size_t size)
{
	return (size + GRANULE - 1) / GRANULE * GRANULE;
}

static uint8_t *take_from_hole(size_t size)
{
	for (struct hole **link = &holes, *hole; (hole = *link); link = &hole->next) {
		if (hole->size < size)
			continue;
		uint8_t *start = cache + hole->offset;

		hole->offset += size;
		hole->size -= size;
		if (!hole->size) {
			*link = hole->next;
			free(hole);
		}
		return start;
	}
	return NULL;
}

static uint8_t *take_from_top(size_t size)
{
	if (size > CACHE_SIZE - used)
		return NULL;
	while (usable < used + size) {
		if (mprotect(cache + usable, STEP, PROT_READ | PROT_WRITE | PROT_EXEC) != 0 ||
		    mprotect(owners + usable / GRANULE, STEP / GRANULE * sizeof(*owners),
			     PROT_READ | PROT_WRITE) != 0)
			return NULL;
		__atomic_store_n(&usable, usable + STEP, __ATOMIC_RELEASE);
	}
	used += size;
	return cache + used - size;
}

uint64_t code_cache_reserve(uint32_t size)
{
	return (uintptr_t)(take_from_hole(room_for(size)) ?: take_from_top(room_for(size)));
}

static void add_hole(size_t offset, size_t size)
{
	struct hole **link = &holes;

	while (*link && (*link)->offset + (*link)->size < offset)
		link = &(*link)->next;
	struct hole *hole = *link;

	if (!hole || hole->offset > offset + size) {
		hole = malloc(sizeof(*hole));
		if (hole) {
			*hole = (struct hole){ *link, offset, size };
			*link = hole;
		}
		return;
	}
	struct hole *next = hole->next;

	hole->offset = offset < hole->offset ? offset : hole->offset;
	hole->size += size;
	if (next && next->offset == hole->offset + hole->size) {
		*hole = (struct hole){ next->next, hole->offset, hole->size + next->size };
		free(next);
	}
}

static void set_owner(const struct code *code, struct code *owner)
{
	size_t first = (code->start - cache) / GRANULE;

	for (size_t i = 0; i < room_for(code->size) / GRANULE; i++)
		__atomic_store_n(&owners[first + i], owner, __ATOMIC_RELEASE);
}

void code_cache_hide(const struct code *code)
{
	set_owner(code, NULL);
}

void code_cache_free(struct code *code)
{
	memset(code->start, BREAKPOINT, code->size);
	add_hole(code->start - cache, room_for(code->size));
	free(code);
}

static void *take_copy(char **memory, const void *items, size_t size)
{
	*memory += size;
	return size ? memcpy(*memory - size, items, size) : NULL;
}

struct code *code_cache_add(struct method *method, int level, const struct jit_result *result)
{
	struct site_table table = result->sites;
	size_t constants = table.constant_count * sizeof(*table.constants);
	size_t sites = table.site_count * sizeof(*table.sites);
	size_t frames = table.frame_count * sizeof(*table.frames);
	size_t values = table.value_count * sizeof(*table.values);
	uint8_t *start = memcpy((uint8_t *)(uintptr_t)result->address, result->code, result->size);
	struct code *code = malloc(sizeof(*code) + constants + sites + frames + values);

	if (!code)
		return NULL;
	char *memory = (char *)(code + 1);

	table.constants = take_copy(&memory, table.constants, constants);
	table.sites = take_copy(&memory, table.sites, sites);
	table.frames = take_copy(&memory, table.frames, frames);
	table.values = take_copy(&memory, table.values, values);
	*code = (struct code){ .start = start,
			       .method = method,
			       .sites = table,
			       .size = result->size,
			       .forward_offset = result->forward_offset,
			       .entry_bci = result->entry_bci,
			       .level = level };
	set_owner(code, code);
	return code;
}

struct code *code_at(const void *address)
{
	uintptr_t offset = (uintptr_t)address - (uintptr_t)cache;

	if (offset >= __atomic_load_n(&usable, __ATOMIC_ACQUIRE))
		return NULL;
	return __atomic_load_n(&owners[offset / GRANULE], __ATOMIC_ACQUIRE);
}

const struct site *site_at(const struct code *code, const void *return_address)
{
	uint32_t offset = (const uint8_t *)return_address - code->start;
	uint32_t low = 0, high = code->sites.site_count;

	while (high - low > 1) {
		uint32_t middle = (low + high) / 2;

		*(offset < code->sites.sites[middle].offset ? &high : &low) = middle;
	}
	return &code->sites.sites[low];
}

/* A locked write of eight bytes inside one aligned block is seen whole by instruction fetch. */
void code_patch(const struct code *code, uint32_t offset, uint32_t target_offset)
{
	enum {
		JUMP = 0xe9,
		LAST_WORD = CODE_ALIGNMENT - sizeof(uint64_t)
	};
	unsigned skipped =
		offset % CODE_ALIGNMENT > LAST_WORD ? offset % CODE_ALIGNMENT - LAST_WORD : 0;
	uint8_t *word = code->start + offset - skipped;
	uint64_t jump = JUMP | (uint64_t)(uint32_t)(target_offset - offset - PATCH_SIZE) << 8;
	uint64_t mask = ((UINT64_C(1) << 8 * PATCH_SIZE) - 1) << 8 * skipped, bytes;

	memcpy(&bytes, word, sizeof(bytes));
	bytes = (bytes & ~mask) | jump << 8 * skipped;
	__asm__ volatile("xchg %0, (%1)" : "+r"(bytes) : "r"(word) : "memory");
}

/* Without the system call, x86's coherent instruction caches are what is left to rely on. */
void code_publish_patches(void)
{
	syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE, 0, 0);
}
