/* The natives of java.util.zip, on zlib. */
#include <stdlib.h>
#include <zlib.h>

#include "vmstub/natives/support.h"

/* In a variant: which of the buffers are addresses, and not a byte[] with an offset. */
enum {
	DIRECT_INPUT = 1,
	DIRECT_OUTPUT = 2,
	IS_DEFLATER = 4,
	IS_ADLER = 4,
};

enum {
	DEFAULT_MEMORY_LEVEL = 8
};

/* Either form takes two slots. */
static uint8_t *buffer_at(const union slot *args, bool is_direct)
{
	return is_direct ? as_address(args[0]) : as_array(args[0])->data + args[1].i;
}

static struct object *holder_at(const union slot *args, bool is_direct)
{
	return is_direct ? NULL : args[0].ref;
}

static union slot checksum(const struct thread *thread, uint32_t sum, const uint8_t *bytes,
			   int32_t size)
{
	return integer((int32_t)(variant(thread) & IS_ADLER ? adler32 : crc32)(sum, bytes, size));
}

NATIVE(sum_byte)
{
	return checksum(thread, args[0].i, &(uint8_t){ args[1].i }, 1);
}

NATIVE(sum_array)
{
	trace_read(thread, args[1].ref);
	return checksum(thread, args[0].i, buffer_at(args + 1, false), args[3].i);
}

NATIVE(sum_direct)
{
	trace_read(thread, NULL);
	return checksum(thread, args[0].i, buffer_at(args + 1, true) + args[3].i, args[4].i);
}

static void throw_zlib_error(struct thread *thread, const z_stream *stream, int status)
{
	const char *class = status == Z_MEM_ERROR ? "java/lang/OutOfMemoryError"
						  : "java/lang/IllegalArgumentException";

	throw_new(thread, class, "%s", stream->msg ? stream->msg : zError(status));
}

NATIVE(new_stream)
{
	z_stream *stream = must_have(calloc(1, sizeof(*stream)));
	int status = variant(thread) & IS_DEFLATER
			     ? deflateInit2(stream, args[0].i, Z_DEFLATED,
					    args[2].i ? -MAX_WBITS : MAX_WBITS,
					    DEFAULT_MEMORY_LEVEL, args[1].i)
			     : inflateInit2(stream, args[0].i ? -MAX_WBITS : MAX_WBITS);

	if (status == Z_OK)
		return reference(stream);
	throw_zlib_error(thread, stream, status);
	free(stream);
	return NOTHING;
}

NATIVE(set_dictionary)
{
	trace_read(thread, holder_at(args + 2, variant(thread) & DIRECT_INPUT));
	int status = (variant(thread) & IS_DEFLATER ? deflateSetDictionary : inflateSetDictionary)(
		as_address(args[0]), buffer_at(args + 2, variant(thread) & DIRECT_INPUT),
		args[4].i);

	if (status != Z_OK)
		throw_zlib_error(thread, as_address(args[0]), status);
	return NOTHING;
}

static z_stream *attach_buffers(struct thread *thread, const union slot *args)
{
	z_stream *stream = as_address(args[1]);

	trace_touch(thread, holder_at(args + 3, variant(thread) & DIRECT_INPUT),
		    holder_at(args + 6, variant(thread) & DIRECT_OUTPUT));
	stream->next_in = buffer_at(args + 3, variant(thread) & DIRECT_INPUT);
	stream->avail_in = args[5].i;
	stream->next_out = buffer_at(args + 6, variant(thread) & DIRECT_OUTPUT);
	stream->avail_out = args[8].i;
	return stream;
}

/* Packs the bytes read and written and two flags, as Inflater and Deflater expect them. */
static union slot progress(const z_stream *stream, const union slot *args, int status, bool flag)
{
	uint64_t read = args[5].i - stream->avail_in, written = args[8].i - stream->avail_out;

	return integer(read | written << 31 | (uint64_t)(status == Z_STREAM_END) << 62 |
		       (uint64_t)flag << 63);
}

NATIVE(inflate_some)
{
	z_stream *stream = attach_buffers(thread, args);
	int status = inflate(stream, Z_SYNC_FLUSH);

	if (status == Z_DATA_ERROR) {
		FIELD(int32_t, args[0].ref, "inputConsumed") = args[5].i - stream->avail_in;
		FIELD(int32_t, args[0].ref, "outputConsumed") = args[8].i - stream->avail_out;
		throw_new(thread, "java/util/zip/DataFormatException", "%s", stream->msg);
	} else if (status == Z_MEM_ERROR) {
		throw_zlib_error(thread, stream, status);
	}
	return progress(stream, args, status, status == Z_NEED_DICT);
}

NATIVE(deflate_some)
{
	z_stream *stream = attach_buffers(thread, args);
	int change = args[10].i; /* a flag, two bits of strategy, and the level */
	int status = change & 1 ? deflateParams(stream, change >> 3, change >> 1 & 3)
				: deflate(stream, args[9].i);

	return progress(stream, args, status, (change & 1) && status == Z_BUF_ERROR);
}

NATIVE(stream_adler)
{
	return integer((int32_t)((z_stream *)as_address(args[0]))->adler);
}

NATIVE(reset_stream)
{
	return integer(
		(variant(thread) & IS_DEFLATER ? deflateReset : inflateReset)(as_address(args[0])));
}

NATIVE(end_stream)
{
	(variant(thread) & IS_DEFLATER ? deflateEnd : inflateEnd)(as_address(args[0]));
	free(as_address(args[0]));
	return NOTHING;
}

/* clang-format off */
#define CHECKSUM(kind) \
	{ "update", sum_byte, kind }, { "updateBytes", sum_array, kind }, \
	{ "updateByteBuffer", sum_direct, kind }
#define STREAM(verb, function, kind) \
	{ "init", new_stream, kind }, { "setDictionary", set_dictionary, kind }, \
	{ "setDictionaryBuffer", set_dictionary, (kind) | DIRECT_INPUT }, \
	{ verb "BytesBytes", function, 0 }, { verb "BytesBuffer", function, DIRECT_OUTPUT }, \
	{ verb "BufferBytes", function, DIRECT_INPUT }, \
	{ verb "BufferBuffer", function, DIRECT_INPUT | DIRECT_OUTPUT }, \
	METHOD("getAdler", stream_adler), { "reset", reset_stream, kind }, { "end", end_stream, kind }
/* clang-format on */

const struct native zip_natives[] = {
	IN_CLASS("java/util/zip/CRC32"),
	CHECKSUM(0),
	IN_CLASS("java/util/zip/Adler32"),
	CHECKSUM(IS_ADLER),
	IN_CLASS("java/util/zip/Inflater"),
	STREAM("inflate", inflate_some, 0),
	IN_CLASS("java/util/zip/Deflater"),
	STREAM("deflate", deflate_some, IS_DEFLATER),
	END_OF_NATIVES,
};
