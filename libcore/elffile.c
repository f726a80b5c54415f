/* Opens the ELF files that a dump names, without trusting the name. */
#include "libcore/module.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/openat2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define READ_FLAGS (O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)

static int open_in_root(const char *root, const char *path, const char *joined, int flags)
{
	int fd = -1;
	int root_fd = root ? open(root, O_PATH | O_DIRECTORY | O_CLOEXEC) : -1;
	if (root_fd >= 0) {
		struct open_how how = { .flags = flags, .resolve = RESOLVE_IN_ROOT };
		fd = syscall(SYS_openat2, root_fd, path, &how, sizeof how);
		close(root_fd);
	}
	/* An old kernel lacks openat2, and a root that someone put together may link outwards. */
	return fd >= 0 ? fd : open(joined, flags);
}

static bool could_be_elf(int fd, struct stat *status)
{
	return fd >= 0 && fstat(fd, status) == 0 && S_ISREG(status->st_mode) &&
	       status->st_size >= (off_t)sizeof(Elf64_Ehdr);
}

struct elf_file *open_elf_file(struct core *core, const char *root, const char *path)
{
	char joined[2 * PATH_MAX];
	snprintf(joined, sizeof joined, "%s%s%s", root ? root : "",
		 root && path[0] != '/' ? "/" : "", path);
	/* Merely opening a device or a FIFO can block or act, and O_PATH does neither. */
	struct stat status;
	int fd = open_in_root(root, path, joined, O_PATH | O_CLOEXEC);
	bool regular = could_be_elf(fd, &status);
	close_if_open(fd);
	fd = regular ? open_in_root(root, path, joined, READ_FLAGS) : -1;
	if (could_be_elf(fd, &status))
		return adopt_elf_file(core, (struct slice){ fd, 0, status.st_size }, joined);
	close_if_open(fd);
	return NULL;
}

struct elf_file *adopt_elf_file(struct core *core, struct slice slice, const char *path)
{
	struct elf_file *file = calloc(1, sizeof *file);
	if (!file || !image_from_file(&file->image, &slice)) {
		close_if_open(slice.fd);
		free(file);
		return NULL;
	}
	file->slice = slice;
	file->path = pool_text(&core->pool, path, SIZE_MAX);
	return file;
}

Elf *map_elf_file(struct elf_file *file)
{
	if (!file)
		return NULL;
	/* libelf reads section headers in place, and allocates for all that an extension claims. */
	const Elf64_Ehdr *header = &file->image.header;
	if (file->mapped || header->e_shnum == 0 || header->e_shoff % sizeof(uint64_t))
		return file->elf;
	void *mapped = mmap(NULL, file->slice.size, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_NORESERVE, file->slice.fd, file->slice.offset);
	if (mapped == MAP_FAILED)
		return NULL;
	file->mapped = mapped;
	file->elf = elf_memory(mapped, file->slice.size);
	return file->elf;
}

Elf_Data *elf_file_section(struct elf_file *file, const char *name, GElf_Shdr *header)
{
	Elf *elf = map_elf_file(file);
	size_t names;
	if (!elf || elf_getshdrstrndx(elf, &names) != 0)
		return NULL;
	for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
		if (!gelf_getshdr(section, header) || header->sh_type == SHT_NOBITS)
			continue;
		const char *found = elf_strptr(elf, names, header->sh_name);
		if (found && strcmp(found, name) == 0) {
			Elf_Data *data = elf_rawdata(section, NULL);
			return data && data->d_buf ? data : NULL;
		}
	}
	return NULL;
}

bool has_dwarf(struct elf_file *file)
{
	GElf_Shdr header;
	return elf_file_section(file, ".debug_info", &header) ||
	       elf_file_section(file, ".zdebug_info", &header);
}

void close_elf_file(struct elf_file *file)
{
	if (!file)
		return;
	elf_end(file->elf);
	if (file->mapped)
		munmap(file->mapped, file->slice.size);
	close(file->slice.fd);
	free(file);
}
