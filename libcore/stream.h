/* A sequence of bytes that can be looked into before it is read; each layer of packing is one. */
#ifndef LIBCORE_STREAM_H
#define LIBCORE_STREAM_H

#include "libcore/support.h"

#define STREAM_BUFFER_SIZE ((size_t)128 * 1024)

struct stream {
	/* Stores 1 to size more bytes and returns how many, or 0 at any kind of end. */
	size_t (*produce)(void *context, void *out, size_t size);
	void *context;
	unsigned char *buffer;
	size_t start, end; /* of the bytes in buffer that are yet to be read */
	bool ended;
};

bool stream_open(struct stream *stream, size_t (*produce)(void *, void *, size_t), void *context);
void stream_close(struct stream *stream);

/* Returns the next bytes without using them up: at least wanted of them, unless the stream ends. */
const unsigned char *stream_peek(struct stream *stream, size_t wanted, size_t *size);

/* Returns the next bytes, valid until the next call. size is 0 at the end. */
const unsigned char *stream_next(struct stream *stream, size_t *size);

/* Returns the next byte, or -1. */
int stream_byte(struct stream *stream);

/* apport.c */

struct apport {
	struct stream *text;
	uint32_t bits;
	unsigned bit_count;
	bool ended;
};

bool is_apport_report(const void *head, size_t size);

/* Skips to the core in a report. Returns false if it holds none. */
bool apport_start(struct apport *apport, struct stream *text);

/* Produces the core as it was before base64, which is still compressed. */
size_t apport_produce(void *context, void *out, size_t size);

/* inflate.c */

/* Returns "gzip" or "zlib" if a stream begins like one, or NULL. */
const char *deflate_wrapping(const unsigned char *head, size_t size);
struct inflater *inflater_start(struct stream *input);
size_t inflater_produce(void *context, void *out, size_t size);

/* Frees the inflater. Returns what was wrong with its input, other than an early end, or NULL. */
const char *inflater_end(struct inflater *inflater);

/* archive.c */

/* Returns the name of the compression or archive that libarchive would find here, or NULL. */
const char *archive_kind(const unsigned char *head, size_t size, bool *has_members);

/* seekable_fd is the file that input comes straight from, or -1. */
struct unarchiver *unarchiver_start(struct stream *input, bool has_members, int seekable_fd,
				    struct core_error *error);

/* Moves to the next regular file and returns its path, or NULL at the end. */
const char *unarchiver_next(struct unarchiver *unarchiver);
size_t unarchiver_produce(void *context, void *out, size_t size);

/* Returns what was wrong with the input so far, or NULL. */
const char *unarchiver_trouble(const struct unarchiver *unarchiver);
void unarchiver_end(struct unarchiver *unarchiver);

#endif
