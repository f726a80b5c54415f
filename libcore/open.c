/* Opens and closes a core, and sums up what it holds. */
#include "libcore/module.h"
#include "libcore/unpack.h"
#include "libcore/unwind.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LARGEST_PAGE 65536

static const char *const writer_names[] = {
	[BY_UNKNOWN] = "unknown", [BY_KERNEL] = "kernel",   [BY_GCORE] = "gcore",
	[BY_QEMU] = "qemu",       [BY_LIBCORE] = "libcore",
};

/* Returns whether the writer chose to leave out the memory that an auxiliary value points to. */
static bool left_out(const struct core *core, uint64_t type)
{
	uint64_t address;
	if ((core->writer != BY_KERNEL && core->writer != BY_GCORE) ||
	    !core_auxv(core, type, &address))
		return false;
	const struct core_segment *segment = segment_at(core, address);
	return segment ? segment->file_size == 0 : core->writer == BY_GCORE;
}

static void summarise(struct core *core)
{
	struct core_info *info = &core->info;
	info->arch = core->arch->id;
	info->arch_name = core->arch->name;
	info->writer = writer_names[core->writer];
	uint64_t page;
	bool sane = core_auxv(core, AT_PAGESZ, &page) && powerof2(page) && page >= BLOCK_SIZE &&
		    page <= LARGEST_PAGE;
	info->page_size = sane ? page : BLOCK_SIZE;
	info->lacks_private_memory = left_out(core, AT_RANDOM);
	info->lacks_elf_headers = left_out(core, AT_PHDR);
}

/* Sets core->fd to a regular file that holds the core itself. */
static bool take_input(struct core *core, int fd, const struct core_options *options,
		       struct core_error *error)
{
	struct stat status;
	if (fstat(fd, &status) != 0)
		return fail_system(error, "cannot read it");
	if (S_ISDIR(status.st_mode)) {
		fail(error, CORE_NOT_A_CORE, "not a core dump: it is a directory");
		return advise(error, "name the core file in it");
	}
	if (isatty(fd)) {
		fail(error, CORE_NOT_A_CORE, "not a core dump: it is a terminal");
		return advise(error, "name a core file, or pipe one in");
	}
	char head[sizeof(Elf64_Ehdr)];
	if (!S_ISREG(status.st_mode) || !is_elf_core(head, read_some(fd, 0, head, sizeof head)))
		return unpack(core, fd, options, error);
	core->fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return core->fd >= 0 || fail_system(error, "cannot read it");
}

static bool load(struct core *core, struct core_error *error)
{
	struct stat status;
	if (fstat(core->fd, &status) != 0)
		return fail_system(error, "cannot read it");
	core->info.file_size = status.st_size;
	char head[sizeof(Elf64_Ehdr)];
	if (!check_identity(head, read_some(core->fd, 0, head, sizeof head), error) ||
	    !load_segments(core, error) || !load_notes(core, error))
		return false;
	summarise(core);
	return true;
}

static bool take_options(struct core *core, const struct core_options *options,
			 struct core_error *error)
{
	struct stat status;
	if (options->executable) {
		if (stat(options->executable, &status) != 0)
			return fail_system(error, "cannot use the executable %s",
					   options->executable);
		core->executable_path = pool_text(&core->pool, options->executable, SIZE_MAX);
	}
	if (options->sysroot) {
		if (stat(options->sysroot, &status) != 0)
			return fail_system(error, "cannot use the sysroot %s", options->sysroot);
		core->sysroot = pool_text(&core->pool, options->sysroot, SIZE_MAX);
	}
	return true;
}

static struct core *new_core(struct core_error *error)
{
	struct core *core = calloc(1, sizeof *core);
	if (!core) {
		fail_memory(error);
		return NULL;
	}
	core->fd = core->members_fd = -1;
	struct core_info *info = &core->info;
	info->packing = info->packing_damage = info->name = info->arguments = "";
	elf_version(EV_CURRENT);
	return core;
}

struct core *core_open_fd(int fd, const struct core_options *options, struct core_error *error)
{
	static const struct core_options defaults;
	struct core *core = new_core(error);
	if (!core)
		return NULL;
	options = options ? options : &defaults;
	if (take_options(core, options, error) && take_input(core, fd, options, error) &&
	    load(core, error))
		return core;
	core_close(core);
	return NULL;
}

struct core *core_open(const char *path, const struct core_options *options,
		       struct core_error *error)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	if (fd < 0) {
		fail_system(error, "cannot open it");
		return NULL;
	}
	struct core *core = core_open_fd(fd, options, error);
	close(fd);
	size_t length = base_name(path) - path;
	if (core)
		core->folder = length ? pool_text(&core->pool, path, length - 1) : ".";
	return core;
}

struct core *core_open_binary(const char *path, struct core_error *error)
{
	struct core *core = new_core(error);
	if (!core)
		return NULL;
	struct elf_file *file = open_elf_file(core, NULL, path);
	core->arch = file ? arch_by_machine(file->image.header.e_machine) : NULL;
	if (core->arch) {
		summarise(core);
		if (adopt_only_module(core, file))
			return core;
	}
	fail(error, CORE_UNSUPPORTED, "it is no readable program or library of x86-64 or AArch64");
	close_elf_file(file);
	core_close(core);
	return NULL;
}

void core_close(struct core *core)
{
	if (!core)
		return;
	free_libunwind(core->libunwind);
	free_modules(core);
	elf_end(core->elf);
	close_if_open(core->fd);
	close_if_open(core->members_fd);
	free(core->members);
	free(core->segments);
	free(core->threads);
	free(core->mappings);
	free(core->outlines);
	free(core->cache);
	pool_free(&core->pool);
	free(core);
}

const struct core_info *core_info(const struct core *core)
{
	return &core->info;
}
