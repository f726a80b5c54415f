/* Files that nobody sees until they are whole, or that nobody ever sees. */
#include "libcore/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PRIVATE_MODE 0600
#define NAME_ATTEMPTS 100

/* Opens a file in folder. Where the file system insists on a name, that is stored in name. */
static int open_unnamed(const char *folder, char *name, size_t size)
{
	name[0] = '\0';
	int fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, PRIVATE_MODE);
	if (fd >= 0)
		return fd;
	snprintf(name, size, "%s/.core-XXXXXX", folder);
	fd = mkostemp(name, O_CLOEXEC);
	if (fd < 0)
		name[0] = '\0';
	return fd;
}

static void folder_of(const char *path, char folder[PATH_MAX])
{
	snprintf(folder, PATH_MAX, "%.*s.", (int)(base_name(path) - path), path);
}

bool output_fail(const struct output *output, struct core_error *error)
{
	return fail_system(error, "cannot write %s", output->path);
}

bool output_start(struct output *output, const char *path, struct core_error *error)
{
	/* A link is followed, as a shell's redirection would, and not replaced. */
	if (!realpath(path, output->path))
		snprintf(output->path, sizeof output->path, "%s", path);
	struct stat status;
	if (stat(path, &status) == 0) {
		if (!S_ISREG(status.st_mode))
			return fail(error, CORE_SYSTEM, "cannot write %s: it is not a regular file",
				    path);
	} else if (errno != ENOENT || !path[0]) {
		return output_fail(output, error);
	}
	char folder[PATH_MAX];
	folder_of(output->path, folder);
	output->fd = open_unnamed(folder, output->interim, sizeof output->interim);
	if (output->fd < 0)
		return output_fail(output, error);
	fchmod(output->fd, PRIVATE_MODE); /* whatever the umask says */
	return true;
}

bool output_borrow(struct output *output, int fd, struct core_error *error)
{
	snprintf(output->path, sizeof output->path, "a temporary file in %s (TMPDIR)",
		 scratch_folder());
	output->is_scratch = true;
	output->fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return output->fd >= 0 || output_fail(output, error);
}

/* linkat() cannot replace a file, so the way to its name leads through another. */
static bool give_interim_name(struct output *output)
{
	char folder[PATH_MAX], self[64];
	folder_of(output->path, folder);
	snprintf(self, sizeof self, "/proc/self/fd/%d", output->fd);
	for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
		snprintf(output->interim, sizeof output->interim, "%s/.core-%d-%d", folder,
			 getpid(), attempt);
		if (linkat(AT_FDCWD, self, AT_FDCWD, output->interim, AT_SYMLINK_FOLLOW) == 0)
			return true;
		if (errno != EEXIST)
			break;
	}
	output->interim[0] = '\0';
	return false;
}

bool output_publish(struct output *output, struct core_error *error)
{
	if (output->is_scratch)
		return true;
	if ((!output->interim[0] && !give_interim_name(output)) ||
	    rename(output->interim, output->path) != 0)
		return output_fail(output, error);
	output->interim[0] = '\0';
	return true;
}

void output_close(struct output *output)
{
	if (output->interim[0])
		unlink(output->interim);
	close(output->fd);
}

const char *scratch_folder(void)
{
	/* /tmp is often in memory, and a dump can be larger than that. */
	const char *folder = getenv("TMPDIR");
	if (folder && folder[0])
		return folder;
	return access("/var/tmp", W_OK | X_OK) == 0 ? "/var/tmp" : "/tmp";
}

int open_scratch_file(void)
{
	char name[PATH_MAX + 32];
	int fd = open_unnamed(scratch_folder(), name, sizeof name);
	if (name[0])
		unlink(name);
	return fd;
}
