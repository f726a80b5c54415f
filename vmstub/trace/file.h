/* Writes and reads the file of a trace, record by record. */
#ifndef VMSTUB_TRACE_FILE_H
#define VMSTUB_TRACE_FILE_H

#include <stdio.h>
#include <zlib.h>

#include "vmstub/trace/format.h"

/* Encoded records that wait to be compressed. All zero when empty. */
struct batch {
	uint8_t *bytes;
	size_t size, capacity;
};

/* Returns false if memory has run out. */
bool batch_add(struct batch *batch, struct counters *counters, const struct record *record);

struct writer {
	int fd;
	uint32_t checksum;
	z_stream stream;
};

/* Both return 0 or an errno. What was written before an error stays readable. */
int writer_start(struct writer *writer, int fd);
int writer_put(struct writer *writer, const struct batch *batch);
void writer_release(struct writer *writer);

enum ending {
	ENDING_NONE,
	ENDING_EXIT,
	ENDING_CRASH,
	ENDING_CUT,
	ENDING_DAMAGED
};

struct reader {
	FILE *file;
	uint32_t checksum;
	z_stream stream;
	struct counters *counters;
	struct batch decoded;
	size_t next;      /* in decoded */
	size_t last_size; /* of the last record, before compression */
	uint64_t offset;  /* in the file, of the end of the last good block */
	enum ending ending;
};

/* Returns NULL, or what is wrong and what to do, as it goes on after the file's name. */
const char *reader_open(struct reader *reader, const char *path);

/* The record's bytes last until the next call. After the last record, ending says why it is. */
bool reader_next(struct reader *reader, struct record *record);
void reader_close(struct reader *reader);

#endif
