/* Undoes gzip and zlib with zlib: libarchive knows only the first, and skips its checksum. */
#include "libcore/stream.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

#define EITHER_WRAPPING (MAX_WBITS + 32)
#define ZLIB_DEFLATE_32K 0x78
#define ZLIB_CHECK_DIVISOR 31
#define ZLIB_HAS_DICTIONARY 0x20

struct inflater {
	struct stream *input;
	z_stream zlib;
	bool ended;
	const char *trouble;
};

const char *deflate_wrapping(const unsigned char *head, size_t size)
{
	if (size < 3)
		return NULL;
	if (head[0] == 0x1f && head[1] == 0x8b && head[2] == Z_DEFLATED)
		return "gzip";
	bool is_zlib = head[0] == ZLIB_DEFLATE_32K && !(head[1] & ZLIB_HAS_DICTIONARY) &&
		       (head[0] << 8 | head[1]) % ZLIB_CHECK_DIVISOR == 0;
	return is_zlib ? "zlib" : NULL;
}

struct inflater *inflater_start(struct stream *input)
{
	struct inflater *inflater = calloc(1, sizeof *inflater);
	if (!inflater || inflateInit2(&inflater->zlib, EITHER_WRAPPING) != Z_OK) {
		free(inflater);
		return NULL;
	}
	inflater->input = input;
	return inflater;
}

size_t inflater_produce(void *context, void *out, size_t size)
{
	struct inflater *inflater = context;
	z_stream *zlib = &inflater->zlib;
	zlib->next_out = out;
	zlib->avail_out = size;
	while (zlib->avail_out && !inflater->ended) {
		size_t available;
		zlib->next_in = stream_peek(inflater->input, 1, &available);
		zlib->avail_in = available;
		int status = inflate(zlib, Z_NO_FLUSH);
		inflater->input->start += available - zlib->avail_in;
		if (status == Z_STREAM_END) {
			const unsigned char *next = stream_peek(inflater->input, 3, &available);
			inflater->ended =
				!deflate_wrapping(next, available) || inflateReset(zlib) != Z_OK;
		} else if (status != Z_OK) {
			inflater->ended = true;
			if (status != Z_BUF_ERROR)
				inflater->trouble = zlib->msg ? zlib->msg : zError(status);
		}
	}
	return size - zlib->avail_out;
}

const char *inflater_end(struct inflater *inflater)
{
	const char *trouble = inflater->trouble;
	inflateEnd(&inflater->zlib);
	free(inflater);
	return trouble;
}
