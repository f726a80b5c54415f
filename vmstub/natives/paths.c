/* The natives behind java.nio.file. Most are one system call, described by a row of a table. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>

#include "vmstub/natives/files.h"
#include "vmstub/runtime/monitor.h"

enum {
	/* What UnixNativeDispatcher.init answers: openat, futimes, futimens, lutimes and xattr. */
	CAPABILITIES = 0x3e,
	MICROSECOND = 1000,
	COPY_BUFFER_SIZE = 32 << 10,
};

/* X(the method, the system call) for those that take the same arguments in the same order. */
/* clang-format off */
#define PLAIN_CALLS(X) \
	X(dup, dup) X(open, open) X(openat, openat) X(close, close) X(link, link) \
	X(unlink, unlink) X(unlinkat, unlinkat) X(mknod, mknod) X(rename, rename) \
	X(renameat, renameat) X(mkdir, mkdir) X(rmdir, rmdir) X(symlink, symlink) X(chown, chown) \
	X(lchown, lchown) X(fchown, fchown) X(chmod, chmod) X(fchmod, fchmod) X(read, read) \
	X(write, write) X(access, access) X(fgetxattr, fgetxattr) X(fsetxattr, fsetxattr) \
	X(fremovexattr, fremovexattr) X(flistxattr, flistxattr)
#define CALL_INDEX(method, call) CALL_##method,
#define CALL_NUMBER(method, call) SYS_##call,
#define CALL_ROW(method, call) { #method, plain_call, CALL_##method },

enum { PLAIN_CALLS(CALL_INDEX) };
static const short call_numbers[] = { PLAIN_CALLS(CALL_NUMBER) };
/* clang-format on */

static int64_t check(struct thread *thread, int64_t result)
{
	struct object *exception =
		result < 0 ? construct(thread, "sun/nio/fs/UnixException", "(I)V", (int)-result)
			   : NULL;

	if (exception)
		thread->head.exception = exception;
	return result;
}

NATIVE(plain_call)
{
	long words[6] = { 0 }, *next = words;

	for_each_parameter(type, thread->head.top->method->descriptor)
	{
		*next++ = *type == 'J' ? args->j : args->i;
		args += type_slots(*type);
	}
	return integer(check(thread, world_call(thread, call_numbers[variant(thread)], words[0],
						words[1], words[2], words[3], words[4], words[5])));
}

static union slot bytes_of(struct thread *thread, const char *text)
{
	return reference(text && !failed(thread) ? new_byte_array(thread, text, strlen(text))
						 : NULL);
}

NATIVE(working_directory)
{
	char path[PATH_MAX] = "";

	check(thread, SYSTEM_CALL(thread, getcwd, path, sizeof(path)));
	return bytes_of(thread, path);
}

NATIVE(read_link)
{
	char path[PATH_MAX + 1] = "";

	check(thread, SYSTEM_CALL(thread, readlink, args[0].j, path, sizeof(path) - 1));
	return bytes_of(thread, path);
}

NATIVE(real_path)
{
	int error = 0;
	const char *path = world_real_path(as_address(args[0]), &error);

	check(thread, -error);
	return bytes_of(thread, path);
}

NATIVE(error_text)
{
	return bytes_of(thread, strerror(args[0].i));
}

static union slot get_status(struct thread *thread, int directory, const char *path, int flags,
			     struct object *attributes)
{
	struct stat status;

	if (check(thread, SYSTEM_CALL(thread, newfstatat, directory, path, &status, flags)) < 0)
		return NOTHING;
	FIELD(int32_t, attributes, "st_mode") = status.st_mode;
	FIELD(int32_t, attributes, "st_nlink") = status.st_nlink;
	FIELD(int32_t, attributes, "st_uid") = status.st_uid;
	FIELD(int32_t, attributes, "st_gid") = status.st_gid;
	FIELD(int64_t, attributes, "st_ino") = status.st_ino;
	FIELD(int64_t, attributes, "st_dev") = status.st_dev;
	FIELD(int64_t, attributes, "st_rdev") = status.st_rdev;
	FIELD(int64_t, attributes, "st_size") = status.st_size;
	FIELD(int64_t, attributes, "st_atime_sec") = status.st_atim.tv_sec;
	FIELD(int64_t, attributes, "st_atime_nsec") = status.st_atim.tv_nsec;
	FIELD(int64_t, attributes, "st_mtime_sec") = status.st_mtim.tv_sec;
	FIELD(int64_t, attributes, "st_mtime_nsec") = status.st_mtim.tv_nsec;
	FIELD(int64_t, attributes, "st_ctime_sec") = status.st_ctim.tv_sec;
	FIELD(int64_t, attributes, "st_ctime_nsec") = status.st_ctim.tv_nsec;
	return NOTHING;
}

NATIVE(path_status)
{
	return get_status(thread, AT_FDCWD, as_address(args[0]),
			  variant(thread) ? 0 : AT_SYMLINK_NOFOLLOW, args[2].ref);
}

NATIVE(open_file_status)
{
	return get_status(thread, args[0].i, "", AT_EMPTY_PATH, args[1].ref);
}

NATIVE(relative_status)
{
	return get_status(thread, args[0].i, as_address(args[1]), args[3].i, args[4].ref);
}

NATIVE(mode_or_zero)
{
	struct stat status = { 0 };

	SYSTEM_CALL(thread, stat, args[0].j, &status);
	return integer(status.st_mode);
}

NATIVE(exists)
{
	return integer(mode_or_zero(thread, args).i != 0);
}

NATIVE(store_status)
{
	struct statfs status = { 0 };

	check(thread, SYSTEM_CALL(thread, statfs, args[0].j, &status));
	FIELD(int64_t, args[2].ref, "f_frsize") = status.f_frsize;
	FIELD(int64_t, args[2].ref, "f_blocks") = status.f_blocks;
	FIELD(int64_t, args[2].ref, "f_bfree") = status.f_bfree;
	FIELD(int64_t, args[2].ref, "f_bavail") = status.f_bavail;
	return NOTHING;
}

/* times are two longs, in units of so many nanoseconds. */
static union slot set_times(struct thread *thread, int fd, const char *path, int flags,
			    const union slot *times, int64_t unit)
{
	int64_t per_second = SECOND / unit;
	struct timespec both[] = { { times[0].j / per_second, times[0].j % per_second * unit },
				   { times[2].j / per_second, times[2].j % per_second * unit } };

	return integer(check(thread, SYSTEM_CALL(thread, utimensat, fd, path, both, flags)));
}

NATIVE(set_path_times)
{
	return set_times(thread, AT_FDCWD, as_address(args[0]),
			 variant(thread) ? 0 : AT_SYMLINK_NOFOLLOW, args + 2, MICROSECOND);
}

NATIVE(set_open_file_times)
{
	return set_times(thread, args[0].i, NULL, 0, args + 1, variant(thread) ? 1 : MICROSECOND);
}

NATIVE(adopt_directory)
{
	struct stat status = { 0 };

	SYSTEM_CALL(thread, fstat, args[0].i, &status);
	if (!S_ISDIR(status.st_mode))
		return integer(check(thread, -ENOTDIR));
	struct directory *directory = must_have(calloc(1, sizeof(*directory)));

	directory->fd = args[0].i;
	return reference(directory);
}

NATIVE(open_directory)
{
	union slot fd = integer(SYSTEM_CALL(thread, open, args[0].j, O_RDONLY | O_DIRECTORY));

	return check(thread, fd.j) < 0 ? NOTHING : adopt_directory(thread, &fd);
}

NATIVE(next_in_directory)
{
	int error = 0;
	const char *name = read_directory(thread, as_address(args[0]), &error);

	check(thread, -error);
	return bytes_of(thread, name);
}

NATIVE(close_directory)
{
	struct directory *directory = as_address(args[0]);

	check(thread, SYSTEM_CALL(thread, close, directory->fd));
	free(directory);
	return NOTHING;
}

NATIVE(account_name)
{
	struct account account = world_account(variant(thread), NULL, args[0].i);

	check(thread, account.name ? 0 : -ENOENT);
	return bytes_of(thread, account.name);
}

NATIVE(account_id)
{
	struct account account = world_account(variant(thread), as_address(args[0]), 0);

	return integer(account.name ? (int32_t)account.id : -1);
}

NATIVE(capabilities)
{
	return integer(CAPABILITIES);
}

NATIVE(copy_file)
{
	char buffer[COPY_BUFFER_SIZE];
	int64_t size;

	do {
		size = check(thread, SYSTEM_CALL(thread, read, args[1].i, buffer, sizeof(buffer)));
		for (int64_t done = 0; done < size && !failed(thread);)
			done += check(thread, SYSTEM_CALL(thread, write, args[0].i, buffer + done,
							  size - done));
	} while (size > 0 && !failed(thread));
	return NOTHING;
}

const struct native path_natives[] = {
	IN_CLASS("sun/nio/fs/UnixCopyFile"),
	METHOD("transfer", copy_file),
	IN_CLASS("sun/nio/fs/UnixNativeDispatcher"),
	METHOD("init", capabilities),
	METHOD("getcwd", working_directory),
	METHOD("readlink", read_link),
	METHOD("realpath", real_path),
	METHOD("strerror", error_text),
	{ "stat", path_status, true },
	{ "lstat", path_status, false },
	METHOD("fstat", open_file_status),
	METHOD("fstatat", relative_status),
	METHOD("stat1", mode_or_zero),
	METHOD("exists", exists),
	METHOD("statvfs", store_status),
	{ "utimes", set_path_times, true },
	{ "lutimes", set_path_times, false },
	{ "futimes", set_open_file_times, false },
	{ "futimens", set_open_file_times, true },
	METHOD("opendir", open_directory),
	METHOD("fdopendir", adopt_directory),
	METHOD("readdir", next_in_directory),
	METHOD("closedir", close_directory),
	{ "getpwuid", account_name, false },
	{ "getgrgid", account_name, true },
	{ "getpwnam", account_id, false },
	{ "getgrnam", account_id, true },
	PLAIN_CALLS(CALL_ROW) END_OF_NATIVES,
};
