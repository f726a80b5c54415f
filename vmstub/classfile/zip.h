/* Reads jars and jmods, which are zip archives. Any thread may use one that is open. */
#ifndef VMSTUB_ZIP_H
#define VMSTUB_ZIP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct zip;

/* Returns NULL if the file cannot be read or is no archive. Bytes may precede the archive. */
struct zip *zip_open(const char *path);
void zip_close(struct zip *zip);

bool zip_has(const struct zip *zip, const char *name);

/* Returns the contents and then a zero byte, to be freed, or NULL if it is absent or damaged. */
uint8_t *zip_read(const struct zip *zip, const char *name, size_t *size);

/* Calls visit with the name of each entry, which ends with no zero, in the archive's order. */
void zip_list(const struct zip *zip, void (*visit)(const char *name, size_t length, void *context),
	      void *context);

#endif
