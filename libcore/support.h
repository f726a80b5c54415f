/* Errors, growing arrays, pooled memory and file access for all of libcore. */
#ifndef LIBCORE_SUPPORT_H
#define LIBCORE_SUPPORT_H

#include <libcore.h>
#include <sys/param.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* The unit of holes and caching, and the smallest page of either processor. */
#define BLOCK_SIZE ((size_t)4096)

/* These fill in error, which may be NULL, and return false. fail_system() appends errno's text. */
bool fail(struct core_error *error, enum core_status status, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
bool fail_system(struct core_error *error, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
bool fail_memory(struct core_error *error);
bool advise(struct core_error *error, const char *advice);

/* Adds a zeroed item to a malloc'ed array and returns it, or NULL if memory ran out. */
#define APPEND(items, count) ((__typeof__(items))append_item(&(items), &(count), sizeof *(items)))
void *append_item(void *items_address, size_t *count, size_t item_size);

/* qsort(), but items may be NULL if there are none. */
void sort_items(void *items, size_t count, size_t item_size,
		int (*compare)(const void *, const void *));

/* Orders items by the uint64_t that they begin with. */
int compare_starts(const void *left, const void *right);

/* Of sorted items that begin with a uint64_t, returns how many begin at or below address. */
size_t count_up_to(const void *items, size_t count, size_t item_size, uint64_t address);

/* Memory that is freed all at once. */
struct pool {
	struct pool_block *blocks;
};

/* Returns zeroed memory, or NULL. */
void *pool_allocate(struct pool *pool, size_t size);

/* Copies at most size bytes of text. Returns "" if memory ran out. */
const char *pool_text(struct pool *pool, const char *text, size_t size);
void pool_free(struct pool *pool);

static inline uint64_t align_down(uint64_t value, uint64_t unit)
{
	return value - value % unit;
}

static inline uint64_t align_up(uint64_t value, uint64_t unit)
{
	return align_down(value + unit - 1, unit);
}

static inline uint64_t add_saturating(uint64_t left, uint64_t right)
{
	return left + right < left ? UINT64_MAX : left + right;
}

bool all_zero(const void *bytes, size_t size);
const char *base_name(const char *path);

/* Returns the length of a mapped file's path without the kernel's " (deleted)". */
size_t length_without_deleted(const char *path);

/* Undoes the one escape that /proc/PID/maps makes in a path. */
void restore_newlines(char *path);

/* Reads until size bytes, the end of the file or an error, and returns how many it got. */
size_t read_some(int fd, uint64_t offset, void *out, size_t size);
bool read_exactly(int fd, uint64_t offset, void *out, size_t size);
bool write_exactly(int fd, uint64_t offset, const void *bytes, size_t size);

/* Writes all but the blocks that are zero, so the file must have nothing there yet. */
bool write_sparsely(int fd, uint64_t offset, const void *bytes, size_t size);

/* Narrows [*start, *end) to its first run that is no hole. Returns false if it is all holes. */
bool find_data(int fd, uint64_t *start, uint64_t *end);

/* Fails with EFBIG, where a write would raise SIGXFSZ, if files may not grow to size. */
bool may_grow_to(uint64_t size);
void close_if_open(int fd);

#endif
