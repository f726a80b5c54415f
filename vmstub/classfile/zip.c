/* Maps an archive, indexes its central directory, and inflates entries with zlib. */
#include "vmstub/classfile/zip.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "vmstub/classfile/arena.h"
#include "vmstub/classfile/cursor.h"
#include "vmstub/classfile/table.h"

enum {
	END_SIZE = 22,
	ZIP64_END_SIZE = 56 + 20, /* the record and its locator */
	ENTRY_SIZE = 46,
	STORED = 0,
	BEST_RATIO = 1032, /* of deflate */
};

struct zip {
	uint8_t *file;
	size_t file_size;
	size_t start; /* of the archive in the file, from which its offsets count */
	struct cursor directory;
	const uint8_t **index; /* of the directory's entries, by the hash of their names */
	size_t capacity;
};

struct entry {
	const char *name;
	uint16_t name_length, method;
	uint32_t packed_size, size, offset;
};

static bool read_entry(struct cursor *directory, struct entry *entry)
{
	const uint8_t *magic = cursor_bytes(directory, 10);

	entry->method = cursor_little(directory, 2);
	cursor_bytes(directory, 8);
	entry->packed_size = cursor_little(directory, 4);
	entry->size = cursor_little(directory, 4);
	entry->name_length = cursor_little(directory, 2);
	size_t extras = cursor_little(directory, 2);

	extras += cursor_little(directory, 2);
	cursor_bytes(directory, 8);
	entry->offset = cursor_little(directory, 4);
	entry->name = (const char *)cursor_bytes(directory, entry->name_length + extras);
	return magic && entry->name && !directory->failed && memcmp(magic, "PK\1\2", 4) == 0;
}

static struct cursor cursor_from(const struct zip *zip, size_t offset)
{
	struct cursor cursor = { zip->file, zip->file_size, false };

	cursor_bytes(&cursor, offset);
	return cursor;
}

static bool find_directory(struct zip *zip)
{
	size_t end = zip->file_size - END_SIZE;

	while (memcmp(zip->file + end, "PK\5\6", 4) != 0) {
		if (end == 0 || zip->file_size - --end > END_SIZE + UINT16_MAX)
			return false;
	}
	struct cursor record = cursor_from(zip, end + 12);
	size_t width = 4;

	if (end >= ZIP64_END_SIZE && memcmp(zip->file + end - ZIP64_END_SIZE, "PK\6\6", 4) == 0) {
		end -= ZIP64_END_SIZE;
		record = cursor_from(zip, end + 40);
		width = 8;
	}
	size_t size = cursor_little(&record, width);
	size_t offset = cursor_little(&record, width);

	if (size > end || offset > end - size)
		return false;
	zip->start = end - size - offset;
	zip->directory = (struct cursor){ zip->file + end - size, size, false };
	return true;
}

static void index_directory(struct zip *zip)
{
	struct cursor directory = zip->directory;
	struct entry entry;

	zip->capacity = directory.left / ENTRY_SIZE + 1;
	zip->index = must_have(calloc(zip->capacity, sizeof(*zip->index)));
	for (const uint8_t *at = directory.next; read_entry(&directory, &entry);
	     at = directory.next) {
		size_t place = hash_bytes(entry.name, entry.name_length) % zip->capacity;

		while (zip->index[place])
			place = (place + 1) % zip->capacity;
		zip->index[place] = at;
	}
}

struct zip *zip_open(const char *path)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	struct stat status;
	void *file = MAP_FAILED;

	if (fd < 0)
		return NULL;
	if (fstat(fd, &status) == 0 && status.st_size >= END_SIZE)
		file = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
	close(fd);
	if (file == MAP_FAILED)
		return NULL;
	struct zip *zip = must_have(calloc(1, sizeof(*zip)));

	zip->file = file;
	zip->file_size = status.st_size;
	if (!find_directory(zip)) {
		zip_close(zip);
		return NULL;
	}
	index_directory(zip);
	return zip;
}

void zip_close(struct zip *zip)
{
	munmap(zip->file, zip->file_size);
	free(zip->index);
	free(zip);
}

static bool find_entry(const struct zip *zip, const char *name, struct entry *entry)
{
	size_t length = strlen(name);

	for (size_t place = hash_bytes(name, length) % zip->capacity; zip->index[place];
	     place = (place + 1) % zip->capacity) {
		struct cursor cursor = cursor_from(zip, zip->index[place] - zip->file);

		if (read_entry(&cursor, entry) && entry->name_length == length &&
		    memcmp(entry->name, name, length) == 0)
			return true;
	}
	return false;
}

bool zip_has(const struct zip *zip, const char *name)
{
	struct entry entry;

	return find_entry(zip, name, &entry);
}

static bool unpack(const struct entry *entry, const uint8_t *packed, uint8_t *contents)
{
	z_stream stream = { .next_in = packed,
			    .avail_in = entry->packed_size,
			    .next_out = contents,
			    .avail_out = entry->size };

	if (entry->method == STORED && entry->size == entry->packed_size) {
		memcpy(contents, packed, entry->size);
		return true;
	}
	if (entry->method != Z_DEFLATED || inflateInit2(&stream, -MAX_WBITS) != Z_OK)
		return false;
	bool complete = inflate(&stream, Z_FINISH) == Z_STREAM_END && stream.avail_out == 0;

	inflateEnd(&stream);
	return complete;
}

uint8_t *zip_read(const struct zip *zip, const char *name, size_t *size)
{
	struct entry entry;

	if (!find_entry(zip, name, &entry) || entry.size / BEST_RATIO > entry.packed_size)
		return NULL;
	struct cursor local = cursor_from(zip, zip->start + entry.offset + 26);
	size_t name_length = cursor_little(&local, 2);

	cursor_bytes(&local, name_length + cursor_little(&local, 2));
	const uint8_t *packed = cursor_bytes(&local, entry.packed_size);
	uint8_t *contents = packed && !local.failed ? malloc((size_t)entry.size + 1) : NULL;

	if (!contents || !unpack(&entry, packed, contents)) {
		free(contents);
		return NULL;
	}
	contents[entry.size] = 0;
	*size = entry.size;
	return contents;
}

void zip_list(const struct zip *zip, void (*visit)(const char *name, size_t length, void *context),
	      void *context)
{
	struct cursor directory = zip->directory;
	struct entry entry;

	while (read_entry(&directory, &entry))
		visit(entry.name, entry.name_length, context);
}
