/* Files that nobody sees until they are whole, or that nobody ever sees. */
#ifndef LIBCORE_OUTPUT_H
#define LIBCORE_OUTPUT_H

#include "libcore/support.h"

#include <limits.h>

struct output {
	int fd;
	bool is_scratch; /* it never gets a name, and path only describes it */
	char path[PATH_MAX];
	char interim[PATH_MAX + 32]; /* the name that it has for now, or empty */
};

/* Starts a file of mode 0600 that is to replace path, which must be a regular file or nothing. */
bool output_start(struct output *output, const char *path, struct core_error *error);

/* Starts one that is a file from open_scratch_file(). */
bool output_borrow(struct output *output, int fd, struct core_error *error);
bool output_publish(struct output *output, struct core_error *error);

/* Reports errno as a failure to write the file, and returns false. */
bool output_fail(const struct output *output, struct core_error *error);

/* Closes the file, which vanishes unless it was published. */
void output_close(struct output *output);

const char *scratch_folder(void);

/* Returns a file without a name in scratch_folder(), or -1 with errno set. */
int open_scratch_file(void);

#endif
