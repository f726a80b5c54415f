/* Records the outcome of system calls, which a replay does not make. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "vmstub/runtime/options.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/calls.h"

enum {
	SIZE_IS_RESULT = -1,
	KERNEL_TERMIOS_SIZE = 36
};

/* The calls that fill in memory, apart from the reads: at which argument, and how much. */
static const struct output {
	long number, request;
	int argument, size;
} outputs[] = {
	{ SYS_fstat, 0, 1, sizeof(struct stat) },
	{ SYS_stat, 0, 1, sizeof(struct stat) },
	{ SYS_newfstatat, 0, 2, sizeof(struct stat) },
	{ SYS_statfs, 0, 1, sizeof(struct statfs) },
	{ SYS_getdents64, 0, 1, SIZE_IS_RESULT },
	{ SYS_getcwd, 0, 0, SIZE_IS_RESULT },
	{ SYS_readlink, 0, 1, SIZE_IS_RESULT },
	{ SYS_flistxattr, 0, 1, SIZE_IS_RESULT },
	{ SYS_fgetxattr, 0, 2, SIZE_IS_RESULT },
	{ SYS_uname, 0, 0, sizeof(struct utsname) },
	{ SYS_pipe2, 0, 0, 2 * sizeof(int) },
	{ SYS_waitid, 0, 2, sizeof(siginfo_t) },
	{ SYS_ioctl, FIONREAD, 2, sizeof(int) },
	{ SYS_ioctl, TCGETS, 2, KERNEL_TERMIOS_SIZE },
};

int64_t pass_result(const struct call *call, int64_t result)
{
	struct track *track = call->thread->track;
	struct record record = record_at_clock(track, RECORD_CALL);

	if (!tracing.is_replay) {
		record.numbers[0] = call->number;
		record.numbers[1] = fold_sign(result);
		spool_put(&record);
		return result;
	}
	if (expect(track, RECORD_CALL)->numbers[0] != (uint64_t)call->number)
		depart("another system call");
	result = unfold_sign(upcoming.numbers[1]);
	consume(track);
	return result;
}

static int64_t make(const struct call *call)
{
	return tracing.is_replay ? 0 : call->make(call->number, call->words);
}

/* Only a "yes" is recorded. */
bool pass_wait(const struct call *call, bool waits)
{
	return (tracing.is_replay ? is_upcoming(call->thread->track, RECORD_VALUE) : waits) &&
	       trace_value(true);
}

static const char *jdk_image(void)
{
	return text_printf("%s/lib/modules", vm_options.java_home);
}

static bool is_jdk_image(int fd)
{
	struct stat file, image;

	return fstat(fd, &file) == 0 && stat(jdk_image(), &image) == 0 &&
	       file.st_dev == image.st_dev && file.st_ino == image.st_ino;
}

/* The image behind jrt: is large, and a replay needs the JDK anyway: a checksum stands for it. */
static void pass_jdk_image(uint8_t *memory, size_t size, off_t offset)
{
	int fd = tracing.is_replay ? open(jdk_image(), O_RDONLY | O_CLOEXEC) : -1;
	ssize_t count = fd < 0 ? 0 : pread(fd, memory, size, offset);
	int64_t checksum = count < 0 ? -1 : (int64_t)crc32_z(0, memory, size);

	if (fd >= 0)
		close(fd);
	if (trace_value(checksum) != checksum)
		stop_replay("%s differs from the recorded run's; set JAVA_HOME to the JDK that was "
			    "recorded",
			    jdk_image());
}

/* The whole of a mapping counts as input, as the program may read any of it. */
static int64_t map_file(const struct call *call)
{
	size_t size = call->words[1];

	trace_write(call->thread, NULL);
	void *memory = allocate_pages(size);

	if (!memory)
		return -ENOMEM;
	call->words[0] = (long)memory;
	call->words[3] |= MAP_FIXED;
	int64_t result = pass_result(call, make(call));

	if (result < 0) {
		free_pages(memory, size);
		return result;
	}
	if (TRACED_VALUE(is_jdk_image((int)call->words[4])))
		pass_jdk_image(memory, size, call->words[5]);
	else
		trace_bytes(call->thread->track, memory, size);
	return (int64_t)memory;
}

static bool may_block(const struct call *call)
{
	struct stat status;

	if (call->number == SYS_open)
		return stat((const char *)call->words[0], &status) == 0 && S_ISFIFO(status.st_mode);
	return call->number == SYS_waitid ||
	       (call->number == SYS_fcntl && (int)call->words[1] == F_SETLKW);
}

static int64_t make_other_call(const struct call *call)
{
	bool waits = pass_wait(call, !tracing.is_replay && may_block(call));

	if (waits)
		trace_go_outside(call->thread);
	int64_t result = make(call);

	if (waits)
		trace_come_back(call->thread);
	result = pass_result(call, result);
	for (size_t i = 0; result >= 0 && i < sizeof(outputs) / sizeof(*outputs); i++) {
		const struct output *output = &outputs[i];

		if (output->number != call->number ||
		    (output->request && output->request != (int)call->words[1]))
			continue;
		/* Given no room, a call may return how much it needs. */
		int64_t room = call->words[output->argument + 1];

		trace_bytes(call->thread->track, (void *)call->words[output->argument],
			    output->size != SIZE_IS_RESULT ? output->size
			    : result < room                ? result
							   : room);
	}
	return result;
}

static int64_t open_file(const struct call *call)
{
	int64_t fd = make_other_call(call);

	if (fd >= 0)
		descriptor_opened(call->thread, (int)fd, (const char *)call->words[0]);
	return fd;
}

int64_t trace_system_call(struct thread *thread, system_caller *caller, long number,
			  long words[SYSTEM_CALL_ARGUMENTS])
{
	struct call call = { thread, caller, number, words };

	switch (number) {
	case SYS_read:
	case SYS_pread64:
		return read_some(&call);
	case SYS_write:
	case SYS_pwrite64:
		return write_all(&call);
	case SYS_readv:
	case SYS_writev:
		return use_each_buffer(&call);
	case SYS_mmap:
		return map_file(&call);
	case SYS_munmap:
		trace_write(thread, NULL);
		free_pages((void *)words[0], words[1]);
		return 0;
	case SYS_dup2:
		trace_alone(thread);
		descriptor_closes(thread, (int)words[1]);
		break;
	case SYS_close:
		descriptor_closes(thread, (int)words[0]);
		break;
	case SYS_open:
		return open_file(&call);
	default:
		break;
	}
	return make_other_call(&call);
}
