/* Computes checksums and digests with multiplications alone, so that no table has to be cached. */
#include "libjitlog/format/hash.h"

#include <string.h>

#define FACTOR 0x2c9277b5U
#define FACTOR_2 (FACTOR * FACTOR)
#define FACTOR_3 (FACTOR_2 * FACTOR)
#define FACTOR_4 (FACTOR_3 * FACTOR)

#define GOLDEN UINT64_C(0x9e3779b97f4a7c15)

enum {
	LANES = 4,
	STRIPE = LANES * sizeof(uint64_t)
};

uint32_t jl_checksum(uint32_t sum, const void *bytes, size_t size)
{
	const uint8_t *at = bytes;

	for (; size >= 4; size -= 4, at += 4)
		sum = sum * FACTOR_4 +
		      (at[0] * FACTOR_3 + at[1] * FACTOR_2 + at[2] * FACTOR + at[3]);
	for (; size; size--)
		sum = sum * FACTOR + *at++;
	return sum;
}

/* One-to-one in each operand, so that a change of a single word always reaches the last step. */
static uint64_t mix(uint64_t state, uint64_t word)
{
	uint64_t product = (state ^ word) * GOLDEN;

	return product ^ product >> 32;
}

static inline void mix_stripe(uint64_t lanes[LANES], const uint8_t *stripe)
{
#pragma GCC unroll 4
	for (size_t i = 0; i < LANES; i++) {
		uint64_t word;

		memcpy(&word, stripe + i * sizeof(word), sizeof(word));
		lanes[i] = mix(lanes[i], word);
	}
}

uint32_t jl_digest(uint32_t digest, const void *bytes, size_t size)
{
	uint64_t lanes[LANES] = { 1, 2, 3, 4 };
	uint64_t state = mix(digest, GOLDEN + size);
	uint8_t last[STRIPE] = { 0 };
	const uint8_t *at = bytes;

	for (; size >= STRIPE; size -= STRIPE, at += STRIPE)
		mix_stripe(lanes, at);
	if (size)
		memcpy(last, at, size);
	mix_stripe(lanes, last);
#pragma GCC unroll 4
	for (size_t i = 0; i < LANES; i++)
		state = mix(state, lanes[i]);
	return (uint32_t)state;
}

uint64_t jl_layout_hash(const struct jitlog_compiler *compiler)
{
	uint64_t state = mix(GOLDEN, compiler->layout_count);

	for (size_t i = 0; i < compiler->layout_count; i++)
		state = mix(state, compiler->layout[i]);
	return state;
}

uint32_t jl_anchor_check(const struct anchor_header *anchor)
{
	return jl_checksum(1, anchor, offsetof(struct anchor_header, check));
}

uint8_t jl_entry_check(const struct directory_entry *entry)
{
	size_t from = offsetof(struct directory_entry, first_id);
	size_t to = offsetof(struct directory_entry, check);

	return jl_digest(0, (const uint8_t *)entry + from, to - from) & 0xff;
}

uint32_t jl_header_check(const struct block_header *header, uint64_t anchor)
{
	size_t from = offsetof(struct block_header, type);
	size_t to = offsetof(struct block_header, state);

	return jl_checksum((uint32_t)anchor | 1, (const uint8_t *)header + from, to - from);
}
