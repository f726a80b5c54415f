/* The worker's end of the channel, where events wait in shared memory until a packet is full. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "replayc/worker/worker.h"

#define GUARD_SIZE 65536

struct board *board;
static int channel;
static bool only_reads;

/* Guards on both sides keep an overrun of a neighbouring allocation off the board. */
static struct board *map_board(void)
{
	char *area = mmap(NULL, sizeof(*board) + 2 * GUARD_SIZE, PROT_NONE,
			  MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (area == MAP_FAILED ||
	    mprotect(area + GUARD_SIZE, sizeof(*board), PROT_READ | PROT_WRITE))
		_exit(STATUS_TROUBLE);
	return (struct board *)(void *)(area + GUARD_SIZE);
}

void open_outbox(int fd)
{
	channel = fd;
	board = map_board();
	int printed = memfd_create("replayc-printed", MFD_CLOEXEC);
	if (printed < 0 || fcntl(printed, F_SETFL, O_APPEND) || dup2(printed, STDOUT_FILENO) < 0 ||
	    dup2(printed, STDERR_FILENO) < 0)
		fail_worker("cannot make a file for the plug-in's output: %s", strerror(errno));
	close(printed);
	setvbuf(stdout, NULL, _IONBF, 0);
}

void flush_outbox(void)
{
	if (board->outbox_size > MAX_PACKET)
		board->outbox_size = 0;
	if (board->outbox_size &&
	    TEMP_FAILURE_RETRY(write(channel, board->outbox, board->outbox_size)) < 0) {
		board->departure = DEPARTURE_FINISHED;
		_exit(STATUS_TROUBLE);
	}
	board->outbox_size = 0;
}

void pass_only_reads(bool on)
{
	only_reads = on;
}

void send_event(enum event_kind kind, const void *text, size_t size, const uint64_t numbers[3])
{
	if (only_reads && kind != EVENT_READ)
		return;
	struct event event = { .kind = kind,
			       .size = size < MAX_EVENT_TEXT ? size : MAX_EVENT_TEXT };
	if (numbers)
		memcpy(event.numbers, numbers, sizeof(event.numbers));
	if (board->outbox_size > MAX_PACKET - sizeof(event) - event.size)
		flush_outbox();
	uint8_t *place = mempcpy(board->outbox + board->outbox_size, &event, sizeof(event));
	if (event.size)
		memcpy(place, text, event.size);
	/* The event counts only once it is whole. */
	atomic_signal_fence(memory_order_release);
	board->outbox_size += sizeof(event) + event.size;
}

void send_string(enum event_kind kind, const char *text, const uint64_t numbers[3])
{
	send_event(kind, text, text ? strlen(text) : 0, numbers);
}

void send_pieces(enum event_kind kind, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size; done += MAX_EVENT_TEXT)
		send_event(kind, (const char *)bytes + done, size - done, NULL);
}

void send_printed(void)
{
	char text[MAX_EVENT_TEXT];
	ssize_t size;
	for (bool first = true;
	     (size = pread(STDERR_FILENO, text, sizeof(text), (off_t)board->printed)) > 0;
	     first = false) {
		if (first)
			send_string(EVENT_SECTION, PRINTED_TITLE, NULL);
		send_event(EVENT_TEXT, text, (size_t)size, NULL);
		board->printed += (uint64_t)size;
	}
}

void forget_printed(void)
{
	if (ftruncate(STDERR_FILENO, 0) == 0)
		board->printed = 0;
}

const char *last_printed_line(void)
{
	static char text[400];
	off_t end = lseek(STDERR_FILENO, 0, SEEK_END), room = sizeof(text) - 1;
	ssize_t size = pread(STDERR_FILENO, text, room, end > room ? end - room : 0);
	while (size > 0 && text[size - 1] == '\n')
		size--;
	text[size > 0 ? size : 0] = '\0';
	const char *newline = strrchr(text, '\n');
	return newline ? newline + 1 : text;
}

bool receive_jobs(void)
{
	if (board->job_count)
		send_event(EVENT_DONE, NULL, 0, NULL);
	board->job_count = board->next_job = 0;
	flush_outbox();
	ssize_t size = TEMP_FAILURE_RETRY(read(channel, board->jobs, sizeof(board->jobs)));
	board->job_count = size > 0 ? (size_t)size / sizeof(struct job) : 0;
	return board->job_count;
}

void finish_job(const struct judgement *judgement, uint64_t nanoseconds)
{
	board->started = 0;
	send_string(EVENT_RESULT, judgement->reason,
		    NUMBERS(judgement->verdict, nanoseconds, judgement->difference));
	board->next_job++;
	board->translate = false;
}

void fail_worker(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	send_string(EVENT_FATAL, format_arguments(format, arguments), NULL);
	va_end(arguments);
	flush_outbox();
	board->departure = DEPARTURE_FINISHED;
	_exit(STATUS_TROUBLE);
}
