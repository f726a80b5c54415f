/* Deflates and inflates batches. With JITLOG_WITHOUT_ZLIB both always fail. */
#ifndef JITLOG_PACKING_H
#define JITLOG_PACKING_H

#include "jitlog_reader.h"
#include "libjitlog/format/bytes.h"

/* Returns the size written to out, which has room for raw.size, or 0 if that saves nothing. */
size_t jl_deflate(struct span raw, uint8_t *out, enum jitlog_compression compression);

/* Gives JITLOG_DAMAGED unless packed is one whole stream of exactly size bytes. */
enum jitlog_status jl_inflate(struct span packed, uint8_t *out, size_t size);

#endif
