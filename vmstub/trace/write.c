/* Compresses records into the checksummed blocks of a trace. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vmstub/trace/file.h"

enum {
	LEVEL = 3,
	MEMORY_LEVEL = 8
};

bool batch_add(struct batch *batch, struct counters *counters, const struct record *record)
{
	size_t needed = batch->size + LONGEST_HEAD + record->size;

	if (needed > batch->capacity) {
		uint8_t *larger = realloc(batch->bytes, 2 * needed);

		if (!larger)
			return false;
		batch->bytes = larger;
		batch->capacity = 2 * needed;
	}
	batch->size += encode_record(counters, record, batch->bytes + batch->size);
	if (record->size)
		memcpy(batch->bytes + batch->size, record->bytes, record->size);
	batch->size += record->size;
	return true;
}

static int write_whole(int fd, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size;) {
		ssize_t count = write(fd, (const char *)bytes + done, size - done);

		if (count < 0 && errno != EINTR)
			return errno;
		done += count < 0 ? 0 : count;
	}
	return 0;
}

int writer_start(struct writer *writer, int fd)
{
	const struct {
		char magic[MAGIC_SIZE];
		uint32_t version;
	} header = { TRACE_MAGIC, TRACE_VERSION };

	*writer = (struct writer){ .fd = fd };
	if (deflateInit2(&writer->stream, LEVEL, Z_DEFLATED, -MAX_WBITS, MEMORY_LEVEL,
			 Z_DEFAULT_STRATEGY) != Z_OK)
		return ENOMEM;
	return write_whole(fd, &header, sizeof(header));
}

static int put_block(struct writer *writer, uint8_t *bytes, size_t size)
{
	struct {
		uint32_t size, checksum;
		uint8_t data[BLOCK_LIMIT];
	} block;

	writer->stream.next_in = bytes;
	writer->stream.avail_in = size;
	writer->stream.next_out = block.data;
	writer->stream.avail_out = sizeof(block.data);
	if (deflate(&writer->stream, Z_SYNC_FLUSH) != Z_OK)
		return EIO;
	block.size = sizeof(block.data) - writer->stream.avail_out;
	block.checksum = writer->checksum = crc32(writer->checksum, block.data, block.size);
	return write_whole(writer->fd, &block, BLOCK_HEADER_SIZE + block.size);
}

int writer_put(struct writer *writer, const struct batch *batch)
{
	int error = 0;

	for (size_t done = 0; done < batch->size && !error; done += BLOCK_INPUT)
		error = put_block(writer, batch->bytes + done,
				  batch->size - done < BLOCK_INPUT ? batch->size - done
								   : BLOCK_INPUT);
	return error;
}

void writer_release(struct writer *writer)
{
	deflateEnd(&writer->stream);
}
