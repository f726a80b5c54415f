/* The memory in an ELF core that is small enough to be held whole. */
#ifndef JITLOG_TESTS_IMAGE_H
#define JITLOG_TESTS_IMAGE_H

#include "jitlog_reader.h"

struct image {
	uint8_t *bytes;
	size_t size;
};

/* Returns where these addresses are in the image, if one segment has them all; or NULL. */
uint8_t *image_at(const struct image *image, uint64_t address, uint64_t size);

/* Its context is the image. */
jitlog_read_function image_read;

/* Returns the address of the first segment that starts with the anchor's marker, or 0. */
uint64_t image_anchor(const struct image *image);

#endif
