/* A sequence of bytes that can be looked into before it is read; each layer of packing is one. */
#include "libcore/stream.h"

#include <stdlib.h>
#include <string.h>

bool stream_open(struct stream *stream, size_t (*produce)(void *, void *, size_t), void *context)
{
	*stream = (struct stream){ .produce = produce,
				   .context = context,
				   .buffer = malloc(STREAM_BUFFER_SIZE) };
	return stream->buffer;
}

void stream_close(struct stream *stream)
{
	free(stream->buffer);
}

const unsigned char *stream_peek(struct stream *stream, size_t wanted, size_t *size)
{
	while (stream->end - stream->start < wanted && !stream->ended) {
		memmove(stream->buffer, stream->buffer + stream->start,
			stream->end - stream->start);
		stream->end -= stream->start;
		stream->start = 0;
		size_t got = stream->produce(stream->context, stream->buffer + stream->end,
					     STREAM_BUFFER_SIZE - stream->end);
		stream->end += got;
		stream->ended = got == 0;
	}
	*size = stream->end - stream->start;
	return stream->buffer + stream->start;
}

const unsigned char *stream_next(struct stream *stream, size_t *size)
{
	const unsigned char *bytes = stream_peek(stream, 1, size);
	stream->start = stream->end;
	return bytes;
}

int stream_byte(struct stream *stream)
{
	size_t size = stream->end - stream->start;
	if (size == 0)
		stream_peek(stream, 1, &size);
	return size ? stream->buffer[stream->start++] : -1;
}
