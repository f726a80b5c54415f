/* Reads the records of a trace, as far as its blocks are whole. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/trace/file.h"

/* The longest record, and the block that ends it. */
enum {
	ROOM = LONGEST_HEAD + LONGEST_BYTES + BLOCK_INPUT + 1
};

static const char *check_header(struct reader *reader)
{
	struct {
		char magic[MAGIC_SIZE];
		uint32_t version;
	} header;
	size_t size = fread(&header, 1, sizeof(header), reader->file);

	if (ferror(reader->file))
		return strerror(errno);
	if (memcmp(header.magic, TRACE_MAGIC, size < MAGIC_SIZE ? size : MAGIC_SIZE) != 0)
		return "it is not a trace; give a file that vmstub --record wrote";
	if (size < sizeof(header))
		return "the trace is cut short in its header, so nothing can be replayed";
	if (header.version == 0)
		return "the trace is damaged in its header, so nothing can be replayed";
	if (header.version > TRACE_VERSION)
		return "the trace has a newer version of the format; use the vmstub that wrote it";
	reader->offset = sizeof(header);
	return NULL;
}

const char *reader_open(struct reader *reader, const char *path)
{
	*reader = (struct reader){ .file = fopen(path, "rbe") };
	if (!reader->file)
		return strerror(errno);
	const char *problem = check_header(reader);

	reader->counters = calloc(1, sizeof(*reader->counters));
	reader->decoded.bytes = malloc(ROOM);
	if (!problem && (!reader->counters || !reader->decoded.bytes ||
			 inflateInit2(&reader->stream, -MAX_WBITS) != Z_OK))
		problem = strerror(ENOMEM);
	if (problem)
		reader_close(reader);
	return problem;
}

void reader_close(struct reader *reader)
{
	inflateEnd(&reader->stream);
	free(reader->counters);
	free(reader->decoded.bytes);
	fclose(reader->file);
}

static enum ending read_block(struct reader *reader)
{
	struct batch *decoded = &reader->decoded;
	struct {
		uint32_t size, checksum;
	} header;
	uint8_t data[BLOCK_LIMIT];

	if (fread(&header, sizeof(header), 1, reader->file) != 1)
		return ENDING_CUT;
	if (header.size == 0 || header.size > BLOCK_LIMIT)
		return ENDING_DAMAGED;
	if (fread(data, header.size, 1, reader->file) != 1)
		return ENDING_CUT;
	reader->checksum = crc32(reader->checksum, data, header.size);
	if (reader->checksum != header.checksum)
		return ENDING_DAMAGED;

	decoded->size -= reader->next;
	memmove(decoded->bytes, decoded->bytes + reader->next, decoded->size);
	reader->next = 0;
	reader->stream.next_in = data;
	reader->stream.avail_in = header.size;
	reader->stream.next_out = decoded->bytes + decoded->size;
	reader->stream.avail_out = BLOCK_INPUT + 1;
	if (inflate(&reader->stream, Z_SYNC_FLUSH) != Z_OK || reader->stream.avail_in != 0)
		return ENDING_DAMAGED;
	decoded->size = reader->stream.next_out - decoded->bytes;
	reader->offset += sizeof(header) + header.size;
	return ENDING_NONE;
}

bool reader_next(struct reader *reader, struct record *record)
{
	while (reader->ending == ENDING_NONE) {
		ptrdiff_t size =
			decode_record(reader->counters, reader->decoded.bytes + reader->next,
				      reader->decoded.size - reader->next, record);

		if (size <= 0) {
			reader->ending = size < 0 ? ENDING_DAMAGED : read_block(reader);
			continue;
		}
		reader->next += size;
		reader->last_size = size;
		if (record->kind == RECORD_EXIT || record->kind == RECORD_CRASH)
			reader->ending = record->kind == RECORD_EXIT ? ENDING_EXIT : ENDING_CRASH;
		return true;
	}
	return false;
}
