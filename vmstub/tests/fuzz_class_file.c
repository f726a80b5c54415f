/* Feeds any bytes to the reader of jars and to the parser and checker of class files. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/zip.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void parse(const uint8_t *bytes, size_t size)
{
	struct class_file file;
	struct arena arena = { .owner = &file };
	bool is_good = parse_class_file(bytes, size, &arena, &file) && check_instructions(&file);

	if (is_good == (file.error != NULL))
		abort();
	if (is_good)
		find_attribute(file.constants, file.attributes, "BootstrapMethods");
	arena_release(&arena);
}

static void parse_entry(const char *name, size_t length, void *zip)
{
	char *text = must_have(strndup(name, length));
	size_t size;
	uint8_t *bytes = zip_read(zip, text, &size);

	if (bytes)
		parse(bytes, size);
	free(bytes);
	free(text);
}

static void read_as_jar(const uint8_t *bytes, size_t size)
{
	int fd = memfd_create("jar", 0);
	char path[64];

	if (write(fd, bytes, size) != (ssize_t)size)
		abort();
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	struct zip *zip = zip_open(path);

	if (zip) {
		zip_list(zip, parse_entry, zip);
		zip_close(zip);
	}
	close(fd);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	if (size > 0 && bytes[0] == 'P')
		read_as_jar(bytes, size);
	else
		parse(bytes, size);
	return 0;
}
