/* Reads foreign bytes within bounds, and remembers whether a read ever failed. */
#ifndef VMSTUB_CURSOR_H
#define VMSTUB_CURSOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct cursor {
	const uint8_t *next;
	size_t left;
	bool failed;
};

/* Returns the next size bytes, or NULL if there are fewer. */
static inline const uint8_t *cursor_bytes(struct cursor *cursor, size_t size)
{
	if (size > cursor->left) {
		cursor->failed = true;
		cursor->left = 0;
		return NULL;
	}
	cursor->next += size;
	cursor->left -= size;
	return cursor->next - size;
}

/* Returns a cursor over the next size bytes. */
static inline struct cursor cursor_part(struct cursor *cursor, size_t size)
{
	const uint8_t *bytes = cursor_bytes(cursor, size);

	return (struct cursor){ bytes, bytes ? size : 0, !bytes };
}

/* Numbers past the end read as 0. Class files are big-endian, and zip files little-endian. */
static inline uint64_t cursor_big(struct cursor *cursor, size_t size)
{
	const uint8_t *bytes = cursor_bytes(cursor, size);
	uint64_t value = 0;

	for (size_t i = 0; bytes && i < size; i++)
		value = value << 8 | bytes[i];
	return value;
}

static inline uint64_t cursor_little(struct cursor *cursor, size_t size)
{
	return __builtin_bswap64(cursor_big(cursor, size)) >> (64 - 8 * size);
}

static inline uint8_t cursor_u8(struct cursor *cursor)
{
	return cursor_big(cursor, 1);
}

static inline uint16_t cursor_u16(struct cursor *cursor)
{
	return cursor_big(cursor, 2);
}

static inline uint32_t cursor_u32(struct cursor *cursor)
{
	return cursor_big(cursor, 4);
}

#endif
