/* The checksums that guard the logs, and the digest of code. None resists a forger. */
#ifndef JITLOG_HASH_H
#define JITLOG_HASH_H

#include "libjitlog/format/layout.h"

/* Continues a CRC-32C, which starts as 0. It is also the digest of code. */
uint32_t jl_checksum(uint32_t sum, const void *bytes, size_t size);

/* The same without the processor's help. */
uint32_t jl_checksum_by_table(uint32_t sum, const void *bytes, size_t size);

/* Continues a checksum with the members of a structure from first up to, but without, last. */
#define CHECK_MEMBERS(sum, pointer, first, last)                                                   \
	jl_checksum(sum, (const char *)(pointer) + offsetof(__typeof__(*(pointer)), first),        \
		    offsetof(__typeof__(*(pointer)), last) -                                       \
			    offsetof(__typeof__(*(pointer)), first))

static inline uint32_t jl_anchor_check(const struct anchor_header *anchor)
{
	return CHECK_MEMBERS(0, anchor, marker, check);
}

static inline uint8_t jl_entry_check(const struct directory_entry *entry)
{
	return CHECK_MEMBERS(0, entry, first_id, check) & 0xff;
}

/* Ties a block to its anchor, and starts its payload's checksum. */
static inline uint32_t jl_header_check(const struct block_header *header, uint64_t anchor)
{
	return CHECK_MEMBERS((uint32_t)anchor, header, type, state);
}

uint64_t jl_layout_hash(const struct jitlog_compiler *compiler);

#endif
