/* The headers of an executable or shared library, read from its file or from the dump. */
#ifndef LIBCORE_IMAGE_H
#define LIBCORE_IMAGE_H

#include "libcore/cursor.h"
#include "libcore/support.h"

#include <elf.h>

#define MAX_IMAGE_HEADERS 64
#define MAX_BUILD_ID_BYTES 64

/* A regular file, or an archive's member inside the file that they were all unpacked to. */
struct slice {
	int fd;
	uint64_t offset, size;
};

struct image {
	Elf64_Ehdr header;
	Elf64_Phdr segments[MAX_IMAGE_HEADERS];
	uint64_t start, end; /* the addresses that it was linked for */
	char build_id[2 * MAX_BUILD_ID_BYTES + 1];
};

/* Sets the image's build id, if one is among the notes. */
void find_build_id(struct image *image, struct cursor notes, size_t alignment);

/* Writes a build id of at most MAX_BUILD_ID_BYTES in hex. */
void format_build_id(char *out, const unsigned char *id, size_t size);

/*
 * These return false for anything but a 64-bit little-endian executable or shared library. A file
 * may also be an object without segments, as the debug files that dwz makes are.
 */
bool image_from_file(struct image *image, const struct slice *file);
bool image_from_dump(struct image *image, struct core *core, uint64_t header_address);

/* Returns the first program header of a type, or NULL. */
const Elf64_Phdr *image_segment(const struct image *image, uint32_t type);

/* Returns the address that the ELF header was linked for. */
uint64_t image_header_address(const struct image *image);

#endif
