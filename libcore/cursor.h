/* A bounds-checked reader of little-endian foreign bytes that remembers its first failure. */
#ifndef LIBCORE_CURSOR_H
#define LIBCORE_CURSOR_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct cursor {
	const unsigned char *at;
	size_t left;
	bool failed;
};

static inline struct cursor cursor_over(const void *bytes, size_t size)
{
	return (struct cursor){ .at = bytes, .left = size };
}

/* Steps over size bytes and returns them, or NULL if there are fewer. */
static inline const void *cursor_take(struct cursor *cursor, uint64_t size)
{
	if (cursor->failed || size > cursor->left) {
		cursor->failed = true;
		return NULL;
	}
	const unsigned char *taken = cursor->at;
	cursor->at += size;
	cursor->left -= size;
	return taken;
}

/* Reads an unsigned number of 1 to 8 bytes; 0 after a failure. */
static inline uint64_t cursor_number(struct cursor *cursor, size_t size)
{
	uint64_t value = 0;
	const void *bytes = cursor_take(cursor, size);
	if (bytes)
		memcpy(&value, bytes, size);
	return value;
}

static inline uint64_t cursor_u64(struct cursor *cursor)
{
	return cursor_number(cursor, 8);
}

static inline uint32_t cursor_u32(struct cursor *cursor)
{
	return cursor_number(cursor, 4);
}

/* Steps over size bytes and returns a cursor over them, which has failed if there are fewer. */
static inline struct cursor cursor_part(struct cursor *cursor, uint64_t size)
{
	const unsigned char *bytes = cursor_take(cursor, size);
	return (struct cursor){ .at = bytes, .left = bytes ? size : 0, .failed = !bytes };
}

static inline uint64_t cursor_any_leb128(struct cursor *cursor, bool is_signed)
{
	uint64_t value = 0;
	for (unsigned shift = 0; shift < 64; shift += 7) {
		uint64_t byte = cursor_number(cursor, 1);
		value |= (byte & 0x7f) << shift;
		if (!(byte & 0x80))
			return is_signed && (byte & 0x40) ? value | UINT64_MAX << shift << 7
							  : value;
	}
	cursor->failed = true;
	return 0;
}

static inline uint64_t cursor_leb128(struct cursor *cursor)
{
	return cursor_any_leb128(cursor, false);
}

static inline uint64_t cursor_signed_leb128(struct cursor *cursor)
{
	return cursor_any_leb128(cursor, true);
}

/* Reads a terminated string; "" after a failure. */
static inline const char *cursor_string(struct cursor *cursor)
{
	const char *text = cursor_take(cursor, strnlen((const char *)cursor->at, cursor->left) + 1);
	return text ? text : "";
}

#endif
