/* The natives of java.io's streams and RandomAccessFile. */
#include "vmstub/natives/files.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

/* The modes of RandomAccessFile.open. */
enum {
	MODE_READ_ONLY = 1,
	MODE_SYNC = 4,
	MODE_DATA_SYNC = 8,
};

int64_t check_io(struct thread *thread, int64_t result)
{
	if (result < 0 && !failed(thread))
		throw_new(thread, "java/io/IOException", "%s", strerror(-result));
	return result;
}

int64_t file_size(struct thread *thread, int fd)
{
	struct stat status;
	int64_t result = SYSTEM_CALL(thread, fstat, fd, &status);

	return result < 0 ? result : status.st_size;
}

/* The three classes each have their own field, so this cannot remember one offset. */
static struct object *descriptor_of(const struct thread *thread, struct object *stream)
{
	uint32_t offset = base_field_offset(thread->head.top->method->holder, "fd");

	return *(struct object **)((char *)stream + offset);
}

/* Returns the stream's file descriptor. If that is -1, it has thrown. */
static int open_fd(struct thread *thread, struct object *stream)
{
	int fd = *descriptor_number(descriptor_of(thread, stream));

	if (fd < 0)
		throw_new(thread, "java/io/IOException", "Stream Closed");
	return fd;
}

static union slot open_stream(struct thread *thread, const union slot *args, int flags)
{
	if (!require(thread, args[1].ref))
		return NOTHING;
	const char *path = string_text(args[1].ref);
	int fd = SYSTEM_CALL(thread, open, path, flags | O_CLOEXEC, 0666);
	struct stat status;

	if (fd >= 0 && SYSTEM_CALL(thread, fstat, fd, &status) == 0 && S_ISDIR(status.st_mode)) {
		SYSTEM_CALL(thread, close, fd);
		fd = -EISDIR;
	}
	if (fd < 0) {
		throw_new(thread, "java/io/FileNotFoundException", "%s (%s)", path, strerror(-fd));
		return NOTHING;
	}
	struct object *descriptor = descriptor_of(thread, args[0].ref);

	*descriptor_number(descriptor) = fd;
	FIELD(bool, descriptor, "append") = flags & O_APPEND;
	return NOTHING;
}

NATIVE(open_input)
{
	return open_stream(thread, args, O_RDONLY);
}

NATIVE(open_output)
{
	return open_stream(thread, args, O_WRONLY | O_CREAT | (args[2].i ? O_APPEND : O_TRUNC));
}

NATIVE(open_random_access)
{
	int mode = args[2].i;

	return open_stream(thread, args,
			   (mode & MODE_READ_ONLY ? O_RDONLY : O_RDWR | O_CREAT) |
				   (mode & MODE_SYNC ? O_SYNC : 0) |
				   (mode & MODE_DATA_SYNC ? O_DSYNC : 0));
}

/* Returns -1 at the end of the file. */
static int64_t read_some(struct thread *thread, struct object *stream, uint8_t *bytes, size_t size)
{
	int64_t count =
		check_io(thread, SYSTEM_CALL(thread, read, open_fd(thread, stream), bytes, size));

	return count > 0 ? count : -1;
}

NATIVE(read_byte)
{
	uint8_t byte = 0;

	return integer(read_some(thread, args[0].ref, &byte, 1) < 0 ? -1 : byte);
}

NATIVE(read_bytes)
{
	uint8_t *bytes = byte_range(thread, args[1], args[2].i, args[3].i);

	return integer(bytes && args[3].i ? read_some(thread, args[0].ref, bytes, args[3].i) : 0);
}

static union slot write_all(struct thread *thread, struct object *stream, const uint8_t *bytes,
			    size_t size)
{
	for (size_t done = 0; done < size && !failed(thread);)
		done += check_io(thread, SYSTEM_CALL(thread, write, open_fd(thread, stream),
						     bytes + done, size - done));
	return NOTHING;
}

NATIVE(write_byte)
{
	return write_all(thread, args[0].ref, &(uint8_t){ args[1].i }, 1);
}

NATIVE(write_bytes)
{
	return write_all(thread, args[0].ref, byte_range(thread, args[1], args[2].i, args[3].i),
			 args[3].i);
}

static int64_t seek_stream(struct thread *thread, struct object *stream, int64_t offset, int whence)
{
	return check_io(thread,
			SYSTEM_CALL(thread, lseek, open_fd(thread, stream), offset, whence));
}

NATIVE(position)
{
	return integer(seek_stream(thread, args[0].ref, 0, SEEK_CUR));
}

NATIVE(seek)
{
	return integer(seek_stream(thread, args[0].ref, args[1].j, SEEK_SET));
}

NATIVE(skip)
{
	seek_stream(thread, args[0].ref, args[1].j, SEEK_CUR);
	return args[1];
}

NATIVE(length)
{
	return integer(check_io(thread, file_size(thread, open_fd(thread, args[0].ref))));
}

NATIVE(set_length)
{
	check_io(thread, SYSTEM_CALL(thread, ftruncate, open_fd(thread, args[0].ref), args[1].j));
	if (!failed(thread) && position(thread, args).j > args[1].j)
		seek(thread, args);
	return NOTHING;
}

NATIVE(available)
{
	int fd = open_fd(thread, args[0].ref), waiting = 0;
	int64_t size = file_size(thread, fd);

	if (size <= 0)
		return integer(SYSTEM_CALL(thread, ioctl, fd, FIONREAD, &waiting) == 0 &&
					       waiting > 0
				       ? waiting
				       : 0);
	int64_t left = size - position(thread, args).j;

	return integer(left < 0 ? 0 : left > INT32_MAX ? INT32_MAX : left);
}

NATIVE(close_descriptor)
{
	int fd = __atomic_exchange_n(descriptor_number(args[0].ref), -1, __ATOMIC_SEQ_CST);

	if (fd > STDERR_FILENO)
		return integer(check_io(thread, SYSTEM_CALL(thread, close, fd)));
	if (fd < 0)
		return NOTHING;
	/* A standard stream's number stays taken, so that no other file gets its output. */
	int null = check_io(thread, SYSTEM_CALL(thread, open, "/dev/null", O_RDWR));

	SYSTEM_CALL(thread, dup2, null, fd);
	return integer(SYSTEM_CALL(thread, close, null));
}

NATIVE(close_unreachable)
{
	return integer(args[0].i < 0 ? 0 : check_io(thread, SYSTEM_CALL(thread, close, args[0].i)));
}

NATIVE(sync_descriptor)
{
	if (SYSTEM_CALL(thread, fsync, *descriptor_number(args[0].ref)) < 0)
		throw_new(thread, "java/io/SyncFailedException", "sync failed");
	return NOTHING;
}

NATIVE(no_handle)
{
	return integer(-1);
}

NATIVE(is_appending)
{
	int64_t flags = SYSTEM_CALL(thread, fcntl, args[0].i, F_GETFL);

	return integer(flags >= 0 && (flags & O_APPEND));
}

const struct native file_natives[] = {
	IN_CLASS("java/io/FileInputStream"),
	METHOD("open", open_input),
	METHOD("read", read_byte),
	METHOD("readBytes", read_bytes),
	METHOD("length", length),
	METHOD("position", position),
	METHOD("skip", skip),
	METHOD("available", available),
	IN_CLASS("java/io/FileOutputStream"),
	METHOD("open", open_output),
	METHOD("write", write_byte),
	METHOD("writeBytes", write_bytes),
	IN_CLASS("java/io/RandomAccessFile"),
	METHOD("open", open_random_access),
	METHOD("read", read_byte),
	METHOD("readBytes", read_bytes),
	METHOD("write", write_byte),
	METHOD("writeBytes", write_bytes),
	METHOD("getFilePointer", position),
	METHOD("seek", seek),
	METHOD("length", length),
	METHOD("setLength", set_length),
	IN_CLASS("java/io/FileDescriptor"),
	METHOD("close", close_descriptor),
	METHOD("sync", sync_descriptor),
	METHOD("getHandle", no_handle),
	METHOD("getAppend", is_appending),
	IN_CLASS("java/io/FileCleanable"),
	METHOD("cleanupClose", close_unreachable),
	END_OF_NATIVES,
};
