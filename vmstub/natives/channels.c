/* The natives of FileChannel. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vmstub/natives/files.h"

/* The constants of IOStatus, FileDispatcher and FileChannelImpl. */
enum {
	STATUS_END = -1,
	STATUS_UNAVAILABLE = -2,
	STATUS_UNSUPPORTED = -4,
	NO_LOCK = -1,
	LOCKED = 0,
	MAP_READ_ONLY = 0,
	MAP_COPY_ON_WRITE = 2,
};

static int fd_of(union slot descriptor)
{
	return *descriptor_number(descriptor.ref);
}

/* The variant is the system call. All take a descriptor, an address and a count. */
NATIVE(transfer)
{
	long call = variant(thread);
	bool has_position = call == SYS_pread64 || call == SYS_pwrite64;
	int64_t count = world_call(thread, call, fd_of(args[0]), args[1].j, (long)args[3].i,
				   has_position ? args[4].j : 0, 0L, 0L);

	if (count == 0 && (call == SYS_read || call == SYS_pread64 || call == SYS_readv))
		return integer(STATUS_END);
	return integer(count == -EAGAIN ? STATUS_UNAVAILABLE : check_io(thread, count));
}

NATIVE(force)
{
	return integer(check_io(thread, SYSTEM_CALL(thread, fsync, fd_of(args[0]))));
}

NATIVE(seek)
{
	bool only_asks = args[1].j < 0;

	return integer(check_io(thread, SYSTEM_CALL(thread, lseek, fd_of(args[0]),
						    only_asks ? 0 : args[1].j,
						    only_asks ? SEEK_CUR : SEEK_SET)));
}

NATIVE(truncate_file)
{
	return integer(check_io(thread, SYSTEM_CALL(thread, ftruncate, fd_of(args[0]), args[1].j)));
}

NATIVE(size)
{
	return integer(check_io(thread, file_size(thread, fd_of(args[0]))));
}

/* range is a position and a size. */
static int64_t set_lock(struct thread *thread, int fd, int command, short type,
			const union slot *range)
{
	struct flock lock = { .l_type = type,
			      .l_whence = SEEK_SET,
			      .l_start = range[0].j,
			      .l_len = range[2].j == INT64_MAX ? 0 : range[2].j };

	return SYSTEM_CALL(thread, fcntl, fd, command, &lock);
}

NATIVE(lock)
{
	int64_t result = set_lock(thread, fd_of(args[0]), args[1].i ? F_SETLKW : F_SETLK,
				  args[6].i ? F_RDLCK : F_WRLCK, args + 2);

	if (result == -EAGAIN || result == -EACCES)
		return integer(NO_LOCK);
	check_io(thread, result);
	return integer(LOCKED);
}

NATIVE(unlock)
{
	return integer(
		check_io(thread, set_lock(thread, fd_of(args[0]), F_SETLK, F_UNLCK, args + 1)));
}

NATIVE(close_number)
{
	return integer(args[0].i < 0 ? 0 : check_io(thread, SYSTEM_CALL(thread, close, args[0].i)));
}

NATIVE(close_descriptor)
{
	return close_number(thread, (union slot[]){ integer(fd_of(args[0])) });
}

NATIVE(map)
{
	int fd = *descriptor_number(REFERENCE_FIELD(args[0].ref, "fd")), mode = args[1].i;

	return integer(check_io(
		thread, SYSTEM_CALL(thread, mmap, NULL, args[4].j,
				    PROT_READ | (mode == MAP_READ_ONLY ? 0L : PROT_WRITE),
				    (long)(mode == MAP_COPY_ON_WRITE ? MAP_PRIVATE : MAP_SHARED),
				    (long)fd, args[2].j)));
}

NATIVE(unmap)
{
	return integer(check_io(thread, SYSTEM_CALL(thread, munmap, args[0].j, args[2].j)));
}

NATIVE(force_mapping)
{
	return integer(check_io(thread, SYSTEM_CALL(thread, msync, args[1].j, args[3].j, MS_SYNC)));
}

NATIVE(identify_file)
{
	struct stat status = { 0 };

	check_io(thread, SYSTEM_CALL(thread, fstat, fd_of(args[1]), &status));
	FIELD(int64_t, args[0].ref, "st_dev") = status.st_dev;
	FIELD(int64_t, args[0].ref, "st_ino") = status.st_ino;
	return NOTHING;
}

NATIVE(get_number)
{
	return integer(fd_of(args[0]));
}

NATIVE(set_number)
{
	*descriptor_number(args[0].ref) = args[1].i;
	return NOTHING;
}

enum answer {
	ANSWER_PAGE_SIZE,
	ANSWER_VECTOR_LIMIT,
	ANSWER_NO_LIMIT,
	ANSWER_UNSUPPORTED,
	ANSWER_NO_THREAD,
};

NATIVE(answer)
{
	static const int32_t answers[] = {
		[ANSWER_PAGE_SIZE] = 4096,     [ANSWER_VECTOR_LIMIT] = IOV_MAX,
		[ANSWER_NO_LIMIT] = INT32_MAX, [ANSWER_UNSUPPORTED] = STATUS_UNSUPPORTED,
		[ANSWER_NO_THREAD] = -1,
	};

	return integer(answers[variant(thread)]);
}

const struct native channel_natives[] = {
	IN_CLASS("sun/nio/ch/FileDispatcherImpl"),
	METHOD("init", do_nothing),
	{ "read", transfer, SYS_read },
	{ "pread", transfer, SYS_pread64 },
	{ "readv", transfer, SYS_readv },
	{ "write", transfer, SYS_write },
	{ "pwrite", transfer, SYS_pwrite64 },
	{ "writev", transfer, SYS_writev },
	METHOD("force", force),
	METHOD("seek", seek),
	METHOD("truncate", truncate_file),
	METHOD("size", size),
	METHOD("lock", lock),
	METHOD("release", unlock),
	METHOD("close", close_descriptor),
	METHOD("closeIntFD", close_number),
	METHOD("canTransferToFromOverlappedMap", return_true),
	IN_CLASS("sun/nio/ch/FileChannelImpl"),
	{ "initIDs", answer, ANSWER_PAGE_SIZE },
	{ "maxDirectTransferSize", answer, ANSWER_NO_LIMIT },
	/* The channel then copies through a buffer. */
	{ "transferTo", answer, ANSWER_UNSUPPORTED },
	METHOD("map", map),
	METHOD("unmap", unmap),
	IN_CLASS("java/nio/MappedMemoryUtils"),
	METHOD("force", force_mapping),
	METHOD("load", do_nothing),
	METHOD("isLoaded", return_false),
	IN_CLASS("sun/nio/ch/FileKey"),
	METHOD("init", identify_file),
	IN_CLASS("sun/nio/ch/IOUtil"),
	{ "iovMax", answer, ANSWER_VECTOR_LIMIT },
	METHOD("fdVal", get_number),
	METHOD("setfdVal", set_number),
	/* Operations on files end by themselves, so no thread needs a signal to leave one. */
	IN_CLASS("sun/nio/ch/NativeThread"),
	METHOD("init", do_nothing),
	{ "current", answer, ANSWER_NO_THREAD },
	METHOD("signal", do_nothing),
	METHOD("supportPendingSignals", return_true),
	END_OF_NATIVES,
};
