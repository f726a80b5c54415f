/* Writes and reads the numbers and texts that payloads are made of. */
#ifndef JITLOG_BYTES_H
#define JITLOG_BYTES_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum {
	NUMBER_ROOM = 10
};

static inline uint64_t zigzag(uint64_t value)
{
	return value << 1 ^ (0 - (value >> 63));
}

static inline uint64_t unzigzag(uint64_t value)
{
	return value >> 1 ^ (0 - (value & 1));
}

/* Each put function returns the end of what it wrote, for which the caller has made room. */
static inline uint8_t *put_number(uint8_t *out, uint64_t value)
{
	for (; value >= 0x80; value >>= 7)
		*out++ = (uint8_t)(value | 0x80);
	*out++ = (uint8_t)value;
	return out;
}

static inline uint8_t *put_bytes(uint8_t *out, const void *bytes, size_t size)
{
	if (size)
		memcpy(out, bytes, size);
	return out + size;
}

static inline uint8_t *put_sized(uint8_t *out, const void *bytes, size_t size)
{
	return put_bytes(put_number(out, size), bytes, size);
}

/* The difference of two addresses, with two bits that say from which base it is taken. */
static inline uint8_t *put_distance(uint8_t *out, unsigned base, uint64_t distance)
{
	bool aligned = distance % 8 == 0;
	uint64_t steps = zigzag(aligned ? (uint64_t)((int64_t)distance >> 3) : distance);
	bool more = steps > 15;

	*out++ = (uint8_t)(base | aligned << 2 | (steps & 15) << 3 | more << 7);
	return more ? put_number(out, steps >> 4) : out;
}

/* Foreign bytes. After its first failure a cursor is empty, and gives zeros. */
struct cursor {
	const uint8_t *at, *end;
	bool failed;
};

struct span {
	const uint8_t *bytes;
	size_t size;
};

static inline struct cursor cursor_over(struct span span)
{
	return (struct cursor){ span.bytes, span.size ? span.bytes + span.size : span.bytes,
				false };
}

static inline size_t cursor_left(const struct cursor *in)
{
	return (size_t)(in->end - in->at);
}

static inline void cursor_require(struct cursor *in, bool condition)
{
	if (!condition) {
		in->failed = true;
		in->at = in->end;
	}
}

static inline uint8_t take_byte(struct cursor *in)
{
	if (in->at != in->end)
		return *in->at++;
	in->failed = true;
	return 0;
}

static inline uint64_t take_number(struct cursor *in)
{
	uint64_t value = 0;

	for (unsigned shift = 0; shift < 64; shift += 7) {
		uint8_t byte = take_byte(in);

		value |= (uint64_t)(byte & 0x7f) << shift;
		if (byte < 0x80)
			return value;
	}
	cursor_require(in, false);
	return 0;
}

static inline uint64_t take_at_most(struct cursor *in, uint64_t limit)
{
	uint64_t value = take_number(in);

	cursor_require(in, value <= limit);
	return in->failed ? 0 : value;
}

static inline struct span take_bytes(struct cursor *in, uint64_t size)
{
	cursor_require(in, size <= cursor_left(in));

	struct span span = { in->at, in->failed ? 0 : size };

	if (span.size)
		in->at += span.size;
	return span;
}

static inline struct span take_sized(struct cursor *in)
{
	return take_bytes(in, take_number(in));
}

static inline uint64_t take_distance(struct cursor *in, unsigned *base)
{
	uint8_t first = take_byte(in);
	uint64_t steps = (first >> 3 & 15) | (first & 0x80 ? take_number(in) << 4 : 0);

	*base = first & 3;
	return unzigzag(steps) << (first & 4 ? 3 : 0);
}

#endif
