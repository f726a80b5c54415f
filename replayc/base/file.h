/* Files that the user asked for. */
#ifndef REPLAYC_FILE_H
#define REPLAYC_FILE_H

#include <stdbool.h>
#include <stdio.h>

/* Tells whether writing a file leaves the dumps alone. Returns false after a complaint. */
bool spares_dumps(const char *path, const char *const *dumps, size_t dump_count);

/* Opens a file for writing, unless it is one of the dumps. Returns NULL after a complaint. */
FILE *create_file(const char *path, const char *const *dumps, size_t dump_count);

/* Closes it. Returns false after a complaint if any of it could not be written. */
bool finish_file(FILE *file, const char *path);

#endif
