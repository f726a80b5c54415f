/* The memory that code runs from, and the index from addresses to code. Nothing is freed. */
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
	STEP = 256 << 10
};

/* By rising address. A reader may still be in an outgrown one, so those are kept. */
struct index {
	struct index *outgrown;
	size_t count, capacity;
	struct code *codes[];
};

static uint8_t *cache;
static size_t used, usable;
static struct index *code_index;

bool code_cache_start(void)
{
	cache = mmap(NULL, CACHE_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1,
		     0);
	syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE, 0, 0);
	return cache != MAP_FAILED;
}

static bool make_room_in_index(void)
{
	size_t count = code_index ? code_index->count : 0, capacity = count ? 2 * count : 256;

	if (code_index && count < code_index->capacity)
		return true;
	struct index *larger = malloc(sizeof(*larger) + capacity * sizeof(struct code *));

	if (!larger)
		return false;
	*larger = (struct index){ code_index, count, capacity };
	if (count)
		memcpy(larger->codes, code_index->codes, count * sizeof(struct code *));
	__atomic_store_n(&code_index, larger, __ATOMIC_RELEASE);
	return true;
}

uint64_t code_cache_reserve(uint32_t size)
{
	size_t start = used,
	       end = (start + size + CODE_ALIGNMENT - 1) & ~(size_t)(CODE_ALIGNMENT - 1);

	if (end > CACHE_SIZE || !make_room_in_index())
		return 0;
	for (; usable < end; usable += STEP)
		if (mprotect(cache + usable, STEP, PROT_READ | PROT_WRITE | PROT_EXEC) != 0)
			return 0;
	used = end;
	return (uintptr_t)(cache + start);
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
	code_index->codes[code_index->count] = code;
	__atomic_store_n(&code_index->count, code_index->count + 1, __ATOMIC_RELEASE);
	return code;
}

struct code *code_at(const void *address)
{
	const struct index *index = __atomic_load_n(&code_index, __ATOMIC_ACQUIRE);

	if (!index || (uintptr_t)address - (uintptr_t)cache >= CACHE_SIZE)
		return NULL;
	size_t low = 0, high = __atomic_load_n(&index->count, __ATOMIC_ACQUIRE);

	while (high - low > 1) {
		size_t middle = (low + high) / 2;

		*((const uint8_t *)address < index->codes[middle]->start ? &high : &low) = middle;
	}
	return high ? index->codes[low] : NULL;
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
