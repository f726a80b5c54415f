/* The checksums that guard the logs, and the digest of code. None resists a forger. */
#ifndef JITLOG_HASH_H
#define JITLOG_HASH_H

#include "libjitlog/format/layout.h"

/* Continues a checksum: the result does not depend on how the bytes are split between calls. */
uint32_t jl_checksum(uint32_t sum, const void *bytes, size_t size);

/* Continues a digest with one range of code. The first call takes 0. */
uint32_t jl_digest(uint32_t digest, const void *bytes, size_t size);

uint64_t jl_layout_hash(const struct jitlog_compiler *compiler);
uint32_t jl_anchor_check(const struct anchor_header *anchor);
uint8_t jl_entry_check(const struct directory_entry *entry);

/* Ties a block to its anchor, and starts its payload's checksum. */
uint32_t jl_header_check(const struct block_header *header, uint64_t anchor);

#endif
