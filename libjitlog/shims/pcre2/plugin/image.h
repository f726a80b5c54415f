/* A working copy of a library, at the address that it had in the dumped process. */
#ifndef SHIM_PCRE2_IMAGE_H
#define SHIM_PCRE2_IMAGE_H

#include <jitlog_plugin.h>

struct image {
	void *handle;
	uint8_t *original, *start; /* start is NULL if the worker itself lies there */
	size_t size;
	uint8_t *data; /* its writable part */
	size_t data_size;
};

/* Loads the library, copies it to address, and claims the pages. */
bool load_image(const struct jitlog_setup *setup, const char *path, uint64_t address,
		struct image *image);

/* Returns the copy's function of this name, or NULL. */
void *image_function(const struct image *image, const char *name);

#endif
