/* Gathers the records of a run, and writes them from a thread of its own, or when the run ends. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <ucontext.h>
#include <unistd.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/trace/track.h"

enum {
	PERIOD = 100000 * MICROSECOND,
	TIME_TO_MARK = 2000 * MICROSECOND,
	MOST_UNWRITTEN = 16 << 20,
	PATIENCE_IN_A_CRASH = 5, /* seconds */
};

/* file_lock comes first. Holding it, a thread swaps the batches and writes the full one. */
static pthread_mutex_t file_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t batch_lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
static struct batch filling, full;
static struct counters *counters;
static struct writer writer;
static bool has_failed, is_closed;

/* A standard stream may be closed, and the program must not write to the trace in its place. */
static int open_above_standard_streams(const char *path)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);

	if (fd < 0 || fd > STDERR_FILENO)
		return fd;
	int higher = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);

	close(fd);
	return higher;
}

int spool_open(const char *path)
{
	int fd = open_above_standard_streams(path);
	struct stat status;

	if (fd < 0)
		return errno;
	if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode))
		fchmod(fd, 0600);
	/* A limit on the size of files is then an error like a full disk. */
	signal(SIGXFSZ, SIG_IGN);
	counters = calloc(1, sizeof(*counters));
	return counters ? writer_start(&writer, fd) : ENOMEM;
}

static void give_up(int error)
{
	if (!__atomic_exchange_n(&has_failed, true, __ATOMIC_RELAXED))
		fprintf(stderr,
			"vmstub: %s: cannot write the trace: %s; the program goes on unrecorded, "
			"and what was written can be replayed\n",
			trace_path, strerror(error));
}

static void swap_batches(void)
{
	struct batch empty = { full.bytes, 0, full.capacity };

	full = filling;
	filling = empty;
}

static int write_batch(void)
{
	pthread_mutex_lock(&file_lock);
	pthread_mutex_lock(&batch_lock);
	swap_batches();
	pthread_mutex_unlock(&batch_lock);
	int error = __atomic_load_n(&has_failed, __ATOMIC_RELAXED) ? 0 : writer_put(&writer, &full);

	pthread_mutex_unlock(&file_lock);
	return error;
}

static void flush(void)
{
	int error = write_batch();

	if (error)
		give_up(error);
}

void spool_put(const struct record *record)
{
	if (__atomic_load_n(&has_failed, __ATOMIC_RELAXED))
		return;
	pthread_mutex_lock(&batch_lock);
	if (!batch_add(&filling, counters, record))
		give_up(ENOMEM);
	bool is_ahead = filling.size > MOST_UNWRITTEN;

	pthread_mutex_unlock(&batch_lock);
	if (is_ahead)
		flush();
}

void spool_number(const struct track *track, enum record_kind kind, uint64_t number)
{
	spool_put(&(struct record){ .kind = kind, .thread = track->id, .numbers = { number } });
}

/* A thread that has crashed may hold the locks itself. */
void spool_close(const struct record *last)
{
	struct timespec deadline = { .tv_sec = time(NULL) + PATIENCE_IN_A_CRASH };
	bool is_exit = last && last->kind == RECORD_EXIT;

	if (!counters || is_closed)
		return;
	if (is_exit ? pthread_mutex_lock(&file_lock) || pthread_mutex_lock(&batch_lock)
		    : pthread_mutex_timedlock(&file_lock, &deadline) ||
			      pthread_mutex_timedlock(&batch_lock, &deadline))
		return;
	uint8_t head[LONGEST_HEAD];
	int error = has_failed ? 0 : writer_put(&writer, &filling);

	if (last && !error && !has_failed)
		error = writer_put(&writer,
				   &(struct batch){ head, encode_record(counters, last, head), 0 });
	is_closed = true;
	if (!error && close(writer.fd) != 0)
		error = errno;
	if (error)
		give_up(error);
}

/* The fault happens again when this returns, and leaves the core that it would have. */
static void note_crash(int number, siginfo_t *information, void *context)
{
	const greg_t *registers = ((const ucontext_t *)context)->uc_mcontext.gregs;
	bool is_fault = information->si_code > 0;
	struct thread *thread = this_thread;

	if (thread && is_traced(thread) && (is_fault || information->si_pid == getpid())) {
		struct record crash = record_at_clock(thread->track, RECORD_CRASH);

		if (adaptive_is_code((const void *)registers[REG_RIP]))
			crash.clock = thread->track->clock_base - registers[REG_R14];
		crash.numbers[0] = number;
		spool_close(&crash);
	} else {
		spool_close(NULL);
	}
	signal(number, SIG_DFL);
	if (!is_fault)
		raise(number);
}

static void *keep_writing(void *unused)
{
	while (!__atomic_load_n(&has_failed, __ATOMIC_RELAXED)) {
		clock_nanosleep(CLOCK_MONOTONIC, 0, &(struct timespec){ 0, PERIOD }, NULL);
		mark_progress();
		clock_nanosleep(CLOCK_MONOTONIC, 0, &(struct timespec){ 0, TIME_TO_MARK }, NULL);
		flush();
	}
	return unused;
}

int spool_start(void)
{
	static const int crashes[] = { SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGABRT, SIGQUIT };
	struct sigaction action = { .sa_sigaction = note_crash, .sa_flags = SA_SIGINFO }, old;
	int error = write_batch();

	if (error)
		return error;
	for (size_t i = 0; i < sizeof(crashes) / sizeof(*crashes); i++)
		if (sigaction(crashes[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
			sigaction(crashes[i], &action, NULL);
	return start_service("trace", keep_writing) ? 0 : errno;
}
