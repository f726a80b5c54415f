/* The natives behind java.io.File. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>

#include "vmstub/natives/files.h"
#include "vmstub/runtime/monitor.h"

/* The constants of java.io.FileSystem. Its access bits are those of access(2). */
enum {
	FILE_EXISTS = 1,
	FILE_IS_REGULAR = 2,
	FILE_IS_DIRECTORY = 4,
	SPACE_TOTAL = 0,
};

const char *read_directory(struct thread *thread, struct directory *directory, int *error)
{
	if (directory->next == directory->end) {
		int size = SYSTEM_CALL(thread, getdents64, directory->fd, directory->entries,
				       sizeof(directory->entries));

		*error = size < 0 ? -size : 0;
		if (size <= 0)
			return NULL;
		directory->next = 0;
		directory->end = size;
	}
	const char *entry = directory->entries + directory->next;

	directory->next += *(const uint16_t *)(entry + offsetof(struct dirent64, d_reclen));
	return entry + offsetof(struct dirent64, d_name);
}

static const char *path_of(union slot file)
{
	return string_text(REFERENCE_FIELD(file.ref, "path"));
}

/* All zero if there is no such file. */
static struct stat status_of(struct thread *thread, union slot file)
{
	struct stat status = { 0 };

	SYSTEM_CALL(thread, stat, path_of(file), &status);
	return status;
}

/* Resolves as much of an absolute path as exists, and takes the rest as it is written. */
static const char *canonical_path(const char *path, int *error)
{
	const char *resolved = world_real_path(*path ? path : "/", error);
	const char *slash = strrchr(path, '/');

	if (resolved || !slash || (*error != ENOENT && *error != ENOTDIR && *error != EACCES))
		return resolved;
	const char *parent = canonical_path(text_printf("%.*s", (int)(slash - path), path), error);

	if (!parent || !slash[1] || strcmp(slash, "/.") == 0)
		return parent;
	if (strcmp(slash, "/..") != 0)
		return text_printf("%s%s", parent[1] ? parent : "", slash);
	int length = strrchr(parent, '/') - parent;

	return text_printf("%.*s", length ? length : 1, parent);
}

NATIVE(canonicalize)
{
	int error = 0;
	const char *path = canonical_path(string_text(args[1].ref), &error);

	if (!path)
		check_io(thread, -error);
	return reference(new_string(thread, path));
}

NATIVE(attributes)
{
	mode_t mode = status_of(thread, args[1]).st_mode;

	return integer((mode ? FILE_EXISTS : 0) | (S_ISREG(mode) ? FILE_IS_REGULAR : 0) |
		       (S_ISDIR(mode) ? FILE_IS_DIRECTORY : 0));
}

NATIVE(check_access)
{
	return integer(SYSTEM_CALL(thread, access, path_of(args[1]), args[2].i) == 0);
}

NATIVE(modified_time)
{
	struct timespec time = status_of(thread, args[1]).st_mtim;

	return integer(time.tv_sec * 1000 + time.tv_nsec / MILLISECOND);
}

NATIVE(set_modified_time)
{
	struct timespec times[] = { { 0, UTIME_OMIT },
				    { args[2].j / 1000, args[2].j % 1000 * MILLISECOND } };

	return integer(SYSTEM_CALL(thread, utimensat, AT_FDCWD, path_of(args[1]), times) == 0);
}

NATIVE(length)
{
	return integer(status_of(thread, args[1]).st_size);
}

static union slot change_mode(struct thread *thread, union slot file, mode_t bits, bool enable)
{
	mode_t mode = status_of(thread, file).st_mode;

	return integer(SYSTEM_CALL(thread, chmod, path_of(file),
				   enable ? mode | bits : mode & ~bits) == 0);
}

NATIVE(set_permission)
{
	return change_mode(thread, args[1], args[2].i * (args[4].i ? 0100 : 0111), args[3].i);
}

NATIVE(set_read_only)
{
	return change_mode(thread, args[1], 0222, false);
}

NATIVE(create_file)
{
	int fd = SYSTEM_CALL(thread, open, string_text(args[1].ref), O_RDWR | O_CREAT | O_EXCL,
			     0666);

	if (fd != -EEXIST && check_io(thread, fd) >= 0)
		SYSTEM_CALL(thread, close, fd);
	return integer(fd >= 0);
}

NATIVE(delete_file)
{
	return integer(SYSTEM_CALL(thread, unlink, path_of(args[1])) == 0 ||
		       SYSTEM_CALL(thread, rmdir, path_of(args[1])) == 0);
}

NATIVE(create_directory)
{
	return integer(SYSTEM_CALL(thread, mkdir, path_of(args[1]), 0777) == 0);
}

NATIVE(rename_file)
{
	return integer(SYSTEM_CALL(thread, rename, path_of(args[1]), path_of(args[2])) == 0);
}

NATIVE(list_directory)
{
	struct directory directory = { .fd = SYSTEM_CALL(thread, open, path_of(args[1]),
							 O_RDONLY | O_DIRECTORY | O_CLOEXEC) };
	struct list names = { 0 };
	int error;

	if (directory.fd < 0)
		return NOTHING;
	for (const char *name;
	     !failed(thread) && (name = read_directory(thread, &directory, &error));) {
		if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0)
			list_add(&names, new_string(thread, name));
	}
	SYSTEM_CALL(thread, close, directory.fd);
	return reference(list_to_array(thread, &names, "java/lang/String"));
}

NATIVE(space)
{
	const int32_t *usable = static_field_address(args[0].ref->class, "SPACE_USABLE");
	struct statfs status = { 0 };

	SYSTEM_CALL(thread, statfs, path_of(args[1]), &status);
	if (args[2].i == SPACE_TOTAL)
		return integer(status.f_blocks * status.f_frsize);
	return integer((args[2].i == *usable ? status.f_bavail : status.f_bfree) * status.f_frsize);
}

NATIVE(longest_name)
{
	return integer(NAME_MAX);
}

const struct native file_system_natives[] = {
	IN_CLASS("java/io/UnixFileSystem"),
	METHOD("canonicalize", canonicalize),
	METHOD("getBooleanAttributes", attributes),
	METHOD("checkAccess", check_access),
	METHOD("getLastModifiedTime", modified_time),
	METHOD("setLastModifiedTime", set_modified_time),
	METHOD("getLength", length),
	METHOD("setPermission", set_permission),
	METHOD("setReadOnly", set_read_only),
	METHOD("createFileExclusively", create_file),
	METHOD("delete", delete_file),
	METHOD("createDirectory", create_directory),
	METHOD("rename", rename_file),
	METHOD("list", list_directory),
	METHOD("getSpace", space),
	METHOD("getNameMax", longest_name),
	END_OF_NATIVES,
};
