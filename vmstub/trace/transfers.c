/*
 * Records reads and writes. A replay writes standard output and error again, and compares all that
 * the program writes with a checksum.
 *
 * A thread waits outside until its call cannot block. The call itself then is part of its turn, so
 * the kernel uses the program's memory in order like the thread itself.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "vmstub/runtime/heap.h"
#include "vmstub/trace/calls.h"

enum {
	WATCHED_DESCRIPTORS = 1024
};

/* For each descriptor that stands for standard output or error: which. */
static uint8_t shown_on[WATCHED_DESCRIPTORS] = { 0, STDOUT_FILENO, STDERR_FILENO };

/* Its owner word orders what threads write there. */
static struct array terminal;

static int where_shown(long fd)
{
	return (unsigned)fd < WATCHED_DESCRIPTORS ? shown_on[(unsigned)fd] : 0;
}

void descriptor_closes(struct thread *thread, int fd)
{
	if (!where_shown(fd))
		return;
	trace_alone(thread);
	shown_on[fd] = 0;
}

void descriptor_opened(struct thread *thread, int fd, const char *path)
{
	static const char *const names[] = { "/dev/stdout", "/dev/stderr",     "/dev/fd/1",
					     "/dev/fd/2",   "/proc/self/fd/1", "/proc/self/fd/2" };

	for (size_t i = 0; fd < WATCHED_DESCRIPTORS && i < sizeof(names) / sizeof(*names); i++) {
		if (strcmp(path, names[i]) != 0)
			continue;
		trace_alone(thread);
		shown_on[fd] = where_shown(STDOUT_FILENO + (long)i % 2);
	}
}

static bool is_ready(const struct call *call, short events, int timeout)
{
	struct pollfd request = { (int)call->words[0], events, 0 };

	return tracing.is_replay || poll(&request, 1, timeout) != 0;
}

static bool can_block(int fd, short events)
{
	struct stat status;

	if (fstat(fd, &status) != 0 || S_ISREG(status.st_mode))
		return false;
	int flags = fcntl(fd, F_GETFL);

	return !(flags & O_NONBLOCK) &&
	       (flags & O_ACCMODE) != (events == POLLIN ? O_WRONLY : O_RDONLY);
}

/* Makes the call, unless it would block. The lock keeps other threads from taking what is ready. */
static bool try_call(const struct call *call, short events, int64_t *result)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

	if (!call->words[2] || !can_block((int)call->words[0], events)) {
		*result = call->make(call->number, call->words);
		return true;
	}
	/* A pipe that is ready has room for so much. */
	if (events == POLLOUT && call->words[2] > PIPE_BUF)
		call->words[2] = PIPE_BUF;
	pthread_mutex_lock(&lock);
	bool can_go = is_ready(call, events, 0);

	if (can_go)
		*result = call->make(call->number, call->words);
	pthread_mutex_unlock(&lock);
	return can_go;
}

/* Returns the call's result in a recording. written is what it changes, if anything. */
static int64_t transfer(const struct call *call, short events, struct object *buffer,
			struct object *written)
{
	for (int64_t result = 0;;) {
		if (written)
			trace_touch(call->thread, buffer, written);
		else
			trace_read(call->thread, buffer);
		if (!pass_wait(call, !tracing.is_replay && !try_call(call, events, &result)))
			return result;
		trace_go_outside(call->thread);
		is_ready(call, events, -1);
		trace_come_back(call->thread);
	}
}

int64_t read_some(const struct call *call)
{
	void *bytes = (void *)call->words[1];
	struct object *buffer = heap_object_at(bytes) ?: &off_heap.header;
	int64_t count = pass_result(call, transfer(call, POLLIN, buffer, buffer));

	if (count > call->words[2])
		depart("a shorter read");
	trace_bytes(call->thread->track, bytes, count < 0 ? 0 : count);
	return count;
}

static void show(int fd, const uint8_t *bytes, int64_t size)
{
	for (int64_t done = 0; done < size;) {
		ssize_t count = write(fd, bytes + done, size - done);

		if (count < 0 && errno != EINTR)
			refuse_trace("cannot write the program's output: %s", strerror(errno));
		done += count < 0 ? 0 : count;
	}
}

static int64_t repeat_output(const struct call *call)
{
	const uint8_t *bytes = (const uint8_t *)call->words[1];
	struct track *track = call->thread->track;
	int64_t count = unfold_sign(expect(track, RECORD_OUTPUT)->numbers[1]);

	if (count > call->words[2] || (count > 0 && crc32(0, bytes, count) != upcoming.numbers[0]))
		depart("output with other bytes");
	if (where_shown(call->words[0]))
		show(where_shown(call->words[0]), bytes, count);
	consume(track);
	return count;
}

static void record_output(const struct call *call, int64_t count)
{
	struct record record = record_at_clock(call->thread->track, RECORD_OUTPUT);

	record.numbers[0] = count > 0 ? crc32(0, (const uint8_t *)call->words[1], count) : 0;
	record.numbers[1] = fold_sign(count);
	spool_put(&record);
}

static int64_t write_some(const struct call *call)
{
	bool is_shown = where_shown(call->words[0]);

	if (is_shown && !terminal.owner)
		terminal.owner = call->thread->head.owner;
	int64_t count = transfer(call, POLLOUT, heap_object_at((void *)call->words[1]),
				 is_shown ? &terminal.header : NULL);

	if (tracing.is_replay)
		count = repeat_output(call);
	else
		record_output(call, count);
	/* If the run ends abruptly, its replay still gets this far. */
	if (is_shown)
		trace_publish(call->thread);
	return count;
}

int64_t write_all(const struct call *call)
{
	int64_t size = call->words[2], done = 0;

	do {
		int64_t count = write_some(call);

		if (count <= 0)
			return done ? done : count;
		done += count;
		call->words[1] += count;
		call->words[2] = size - done;
		call->words[3] += count; /* pwrite's position */
	} while (done < size);
	return done;
}

/* Takes the buffers of readv or writev one by one. A read that has got something waits no more. */
int64_t use_each_buffer(struct call *call)
{
	const struct iovec *next = (const struct iovec *)call->words[1];
	bool reads = call->number == SYS_readv;
	int64_t done = 0;

	call->number = reads ? SYS_read : SYS_write;
	for (int left = (int)call->words[2]; left > 0; left--) {
		trace_read(call->thread, NULL);
		struct iovec part = *next++;

		if (!part.iov_len)
			continue;
		if (reads && done && !trace_value(is_ready(call, POLLIN, 0)))
			break;
		call->words[1] = (long)part.iov_base;
		call->words[2] = (long)part.iov_len;
		int64_t count = reads ? read_some(call) : write_all(call);

		if (count < 0)
			return done ? done : count;
		done += count;
		if ((size_t)count < part.iov_len)
			break;
	}
	return done;
}
