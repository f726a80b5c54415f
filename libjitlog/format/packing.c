/* Runs zlib with state that lasts for one call, as it is larger than most processes' logs. */
#include "libjitlog/format/packing.h"

#ifdef JITLOG_WITHOUT_ZLIB

size_t jl_deflate(struct span raw, uint8_t *out, enum jitlog_compression compression)
{
	(void)raw, (void)out, (void)compression;
	return 0;
}

enum jitlog_status jl_inflate(struct span packed, uint8_t *out, size_t size)
{
	(void)packed, (void)out, (void)size;
	return JITLOG_DAMAGED;
}

#else

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

static const struct tuning {
	int level;
	int window_bits, memory_level;
} tunings[] = {
	[JITLOG_COMPRESS_DEFAULT] = { 1, 13, 5 },
	[JITLOG_COMPRESS_SMALL] = { 6, 15, 8 },
};

static void *allocate(void *context, unsigned count, unsigned size)
{
	(void)context;
	return malloc((size_t)count * size);
}

static void release(void *context, void *memory)
{
	(void)context;
	free(memory);
}

static z_stream stream_between(struct span in, uint8_t *out, size_t size)
{
	return (z_stream){ .next_in = in.bytes,
			   .avail_in = (uInt)in.size,
			   .next_out = out,
			   .avail_out = (uInt)size,
			   .zalloc = allocate,
			   .zfree = release };
}

size_t jl_deflate(struct span raw, uint8_t *out, enum jitlog_compression compression)
{
	const struct tuning *tuning = &tunings[compression];
	z_stream stream = stream_between(raw, out, raw.size);

	if (compression == JITLOG_COMPRESS_NONE ||
	    deflateInit2(&stream, tuning->level, Z_DEFLATED, -tuning->window_bits,
			 tuning->memory_level, Z_DEFAULT_STRATEGY) != Z_OK)
		return 0;

	bool saved = deflate(&stream, Z_FINISH) == Z_STREAM_END && stream.avail_out;

	deflateEnd(&stream);
	return saved ? stream.total_out : 0;
}

enum jitlog_status jl_inflate(struct span packed, uint8_t *out, size_t size)
{
	z_stream stream = stream_between(packed, out, size);

	if (inflateInit2(&stream, -MAX_WBITS) != Z_OK)
		return JITLOG_NO_MEMORY;

	int status = inflate(&stream, Z_FINISH);

	inflateEnd(&stream);
	if (status == Z_STREAM_END && !stream.avail_in && !stream.avail_out)
		return JITLOG_OK;
	return status == Z_MEM_ERROR ? JITLOG_NO_MEMORY : JITLOG_DAMAGED;
}

#endif
