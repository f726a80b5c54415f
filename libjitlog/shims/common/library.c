/* Searches the system and --sysroot for a library, and checks its build id before it is loaded. */
#include "libjitlog/shims/common/library.h"

#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "libjitlog/shims/common/build_id.h"

#define MAX_NOTES_SIZE 4096

#ifdef __aarch64__
#define TRIPLET "aarch64-linux-gnu"
#else
#define TRIPLET "x86_64-linux-gnu"
#endif

/* The last is for a sysroot that is just a folder of libraries. */
static const char *const folders[] = {
	"/usr/lib/" TRIPLET, "/lib/" TRIPLET,    "/usr/lib64", "/lib64", "/usr/lib", "/lib",
	"/usr/local/lib",    "/usr/local/lib64", "",
};

/* The first file that had the right name but another build id. */
struct namesake {
	char path[PATH_MAX];
	char build_id[SHIM_BUILD_ID_SIZE];
};

const char *shim_property(const struct jitlog_setup *setup, const char *name)
{
	for (size_t i = 0; i < setup->property_count; i++)
		if (strcmp(setup->properties[i].name, name) == 0)
			return setup->properties[i].value;
	return "";
}

bool shim_fail(const struct jitlog_setup *setup, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(setup->message, setup->message_size, format, arguments);
	va_end(arguments);
	return false;
}

static bool read_at(int fd, void *out, size_t size, uint64_t offset)
{
	return pread(fd, out, size, (off_t)offset) == (ssize_t)size;
}

static void read_build_id(int fd, char out[SHIM_BUILD_ID_SIZE])
{
	ElfW(Ehdr) header;
	ElfW(Phdr) segment;
	char notes[MAX_NOTES_SIZE];

	if (!read_at(fd, &header, sizeof(header), 0) ||
	    memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 || header.e_phentsize != sizeof(segment))
		return;
	for (size_t i = 0; i < header.e_phnum; i++)
		if (read_at(fd, &segment, sizeof(segment), header.e_phoff + i * sizeof(segment)) &&
		    segment.p_type == PT_NOTE && segment.p_filesz <= sizeof(notes) &&
		    read_at(fd, notes, segment.p_filesz, segment.p_offset))
			shim_build_id_in(notes, segment.p_filesz, segment.p_align, out);
}

static bool search_root(const char *root, const char *name, const char *wanted, char path[PATH_MAX],
			struct namesake *namesake)
{
	for (size_t i = 0; i < sizeof(folders) / sizeof(*folders); i++) {
		char build_id[SHIM_BUILD_ID_SIZE] = "";

		if (snprintf(path, PATH_MAX, "%s%s/%s", root, folders[i], name) >= PATH_MAX)
			continue;

		int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

		if (fd < 0)
			continue;
		read_build_id(fd, build_id);
		close(fd);
		if (strcmp(build_id, wanted) == 0)
			return true;
		if (!*namesake->path) {
			memcpy(namesake->path, path, strlen(path) + 1);
			memcpy(namesake->build_id, build_id, sizeof(build_id));
		}
	}
	return false;
}

bool shim_find_library(const struct jitlog_setup *setup, const char *name, char path[PATH_MAX])
{
	static const char advice[] = "give --sysroot DIR, with that build in DIR or DIR/usr/lib";
	const char *wanted = shim_property(setup, SHIM_BUILD_ID_PROPERTY);
	struct namesake namesake = { "", "" };

	if (!*wanted)
		return shim_fail(setup,
				 "the recorded %s has no build id, so no file can be known "
				 "to be the same",
				 name);
	if (setup->sysroot && search_root(setup->sysroot, name, wanted, path, &namesake))
		return true;
	if (!*namesake.path && search_root("", name, wanted, path, &namesake))
		return true;
	if (!*namesake.path)
		return shim_fail(setup, "it needs %s with build id %s, which is not installed; %s",
				 name, wanted, advice);
	return shim_fail(setup, "it needs %s with build id %s, but %s has %s; %s", name, wanted,
			 namesake.path, *namesake.build_id ? namesake.build_id : "none", advice);
}
