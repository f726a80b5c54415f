/* Errors, growing arrays, pooled memory and file access for all of libcore. */
#include "libcore/support.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

struct pool_block {
	struct pool_block *next;
	max_align_t contents[];
};

bool fail(struct core_error *error, enum core_status status, const char *format, ...)
{
	if (!error)
		return false;
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(error->message, sizeof error->message, format, arguments);
	va_end(arguments);
	error->status = status;
	error->advice[0] = '\0';
	return false;
}

bool fail_system(struct core_error *error, const char *format, ...)
{
	const char *reason = strerror(errno);
	char action[sizeof error->message];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(action, sizeof action, format, arguments);
	va_end(arguments);
	return fail(error, CORE_SYSTEM, "%.900s: %s", action, reason);
}

bool fail_memory(struct core_error *error)
{
	return fail(error, CORE_SYSTEM, "out of memory");
}

bool advise(struct core_error *error, const char *advice)
{
	if (error)
		snprintf(error->advice, sizeof error->advice, "%s", advice);
	return false;
}

void *append_item(void *items_address, size_t *count, size_t item_size)
{
	char *items;
	memcpy(&items, items_address, sizeof items);
	/* The capacity is the count rounded up to a power of two, so it need not be stored. */
	if ((*count & (*count - 1)) == 0) {
		items = reallocarray(items, *count ? *count * 2 : 1, item_size);
		if (!items)
			return NULL;
		memcpy(items_address, &items, sizeof items);
	}
	return memset(items + (*count)++ * item_size, 0, item_size);
}

void sort_items(void *items, size_t count, size_t item_size,
		int (*compare)(const void *, const void *))
{
	if (count > 1)
		qsort(items, count, item_size, compare);
}

int compare_starts(const void *left, const void *right)
{
	uint64_t left_start = *(const uint64_t *)left;
	uint64_t right_start = *(const uint64_t *)right;
	return (left_start > right_start) - (left_start < right_start);
}

size_t count_up_to(const void *items, size_t count, size_t item_size, uint64_t address)
{
	size_t low = 0;
	while (low < count) {
		size_t middle = low + (count - low) / 2;
		if (*(const uint64_t *)((const char *)items + middle * item_size) <= address)
			low = middle + 1;
		else
			count = middle;
	}
	return low;
}

void *pool_allocate(struct pool *pool, size_t size)
{
	struct pool_block *block = calloc(1, sizeof *block + size);
	if (!block)
		return NULL;
	block->next = pool->blocks;
	pool->blocks = block;
	return block->contents;
}

const char *pool_text(struct pool *pool, const char *text, size_t size)
{
	size_t length = strnlen(text, MIN(size, (size_t)PTRDIFF_MAX));
	char *copy = pool_allocate(pool, length + 1);
	return copy ? memcpy(copy, text, length) : "";
}

void pool_free(struct pool *pool)
{
	while (pool->blocks) {
		struct pool_block *next = pool->blocks->next;
		free(pool->blocks);
		pool->blocks = next;
	}
}

bool all_zero(const void *bytes, size_t size)
{
	const char *first = bytes;
	return size == 0 || (*first == 0 && memcmp(first, first + 1, size - 1) == 0);
}

const char *base_name(const char *path)
{
	const char *slash = strrchr(path, '/');
	return slash ? slash + 1 : path;
}

size_t length_without_deleted(const char *path)
{
	static const char suffix[] = " (deleted)";
	size_t length = strlen(path);
	size_t extra = sizeof suffix - 1;
	return length > extra && strcmp(path + length - extra, suffix) == 0 ? length - extra
									    : length;
}

void restore_newlines(char *path)
{
	char *out = path;
	while (*path) {
		bool escaped = strncmp(path, "\\012", 4) == 0;
		*out++ = escaped ? '\n' : *path;
		path += escaped ? 4 : 1;
	}
	*out = '\0';
}

size_t read_some(int fd, uint64_t offset, void *out, size_t size)
{
	size_t done = 0;
	while (done < size) {
		ssize_t got = pread(fd, (char *)out + done, size - done, offset + done);
		if (got > 0)
			done += got;
		else if (got == 0 || errno != EINTR)
			break;
	}
	return done;
}

bool read_exactly(int fd, uint64_t offset, void *out, size_t size)
{
	errno = ENODATA;
	return read_some(fd, offset, out, size) == size;
}

bool write_exactly(int fd, uint64_t offset, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size;) {
		ssize_t put = pwrite(fd, (const char *)bytes + done, size - done, offset + done);
		if (put > 0)
			done += put;
		else if (put == 0 || errno != EINTR)
			return false;
	}
	return true;
}

bool write_sparsely(int fd, uint64_t offset, const void *bytes, size_t size)
{
	const char *first = bytes;
	size_t run = 0;
	for (size_t at = 0; at < size;) {
		size_t piece = MIN(size - at, BLOCK_SIZE - (offset + at) % BLOCK_SIZE);
		if (all_zero(first + at, piece)) {
			if (!write_exactly(fd, offset + run, first + run, at - run))
				return false;
			run = at + piece;
		}
		at += piece;
	}
	return write_exactly(fd, offset + run, first + run, size - run);
}

bool find_data(int fd, uint64_t *start, uint64_t *end)
{
	if (*start >= *end)
		return false;
	off_t data = lseek(fd, *start, SEEK_DATA);
	if (data < 0)
		return errno != ENXIO; /* Other errors mean a file system that tells of no holes. */
	if ((uint64_t)data >= *end)
		return false;
	off_t hole = lseek(fd, data, SEEK_HOLE);
	*start = data;
	if (hole > data)
		*end = MIN(*end, (uint64_t)hole);
	return true;
}

bool may_grow_to(uint64_t size)
{
	struct rlimit limit;
	if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || size <= limit.rlim_cur)
		return true;
	errno = EFBIG;
	return false;
}

void close_if_open(int fd)
{
	if (fd >= 0)
		close(fd);
}
