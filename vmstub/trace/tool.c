/* The vmstub-trace command: describes a trace, or copies it without what orders nothing. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vmstub/trace/file.h"

enum {
	EXIT_TROUBLE = 2,
	/* A replay holds a turn's records in memory, so the filter ends one after so many bytes. */
	LONGEST_TURN = 1 << 20,
};

static const char usage[] = "usage: vmstub-trace info [--json] TRACE\n"
			    "       vmstub-trace filter TRACE NEW-TRACE\n";

static _Noreturn void fail(const char *path, const char *problem)
{
	fprintf(stderr, "vmstub-trace: %s: %s\n", path, problem);
	exit(EXIT_TROUBLE);
}

static void *zeroes(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory)
		fail("memory", strerror(ENOMEM));
	return memory;
}

static void open_trace(struct reader *reader, const char *path)
{
	const char *problem = reader_open(reader, path);

	if (problem)
		fail(path, problem);
}

/* A copy of a trace that takes some of its records. */
struct copy {
	const char *path;
	struct writer writer;
	struct counters *counters;
	struct batch batch;
};

static void start_copy(struct copy *copy, const char *path, int fd)
{
	*copy = (struct copy){ .path = path, .counters = zeroes(1, sizeof(*copy->counters)) };
	int error = fd < 0 ? errno : writer_start(&copy->writer, fd);

	if (error)
		fail(path, strerror(error));
}

static void flush_copy(struct copy *copy)
{
	int error = writer_put(&copy->writer, &copy->batch);

	if (error)
		fail(copy->path, strerror(error));
	copy->batch.size = 0;
}

static void copy_record(struct copy *copy, const struct record *record)
{
	if (!batch_add(&copy->batch, copy->counters, record))
		fail(copy->path, strerror(ENOMEM));
	if (copy->batch.size >= LONGEST_BYTES)
		flush_copy(copy);
}

static void end_copy(struct copy *copy)
{
	flush_copy(copy);
	writer_release(&copy->writer);
	free(copy->counters);
	free(copy->batch.bytes);
	if (close(copy->writer.fd) != 0)
		fail(copy->path, strerror(errno));
}

struct summary {
	uint64_t mode, bytes, input_bytes, records, switches, compilations, threads;
	enum ending ending;
};

/* The share of the inputs is what they take when they are compressed alone. */
static struct summary summarize(const char *path)
{
	struct summary summary = { 0 };
	struct reader reader;
	struct copy inputs;
	struct stat status;

	open_trace(&reader, path);
	start_copy(&inputs, "/dev/null", open("/dev/null", O_WRONLY | O_CLOEXEC));
	for (struct record record; reader_next(&reader, &record); summary.records++) {
		if (record.kind == RECORD_BEGIN)
			summary.mode = record.numbers[0];
		if (record_is(&record, IS_INPUT))
			copy_record(&inputs, &record);
		summary.switches +=
			record.kind == RECORD_PREEMPT || record.kind == RECORD_ARRIVAL ||
			(record.kind >= RECORD_END_AT_TICK && record.kind <= RECORD_END_AT_STEP);
		summary.compilations += record.kind == RECORD_COMPILE;
		summary.threads = record.thread > summary.threads ? record.thread : summary.threads;
	}
	flush_copy(&inputs);
	summary.bytes = fstat(fileno(reader.file), &status) == 0 ? (uint64_t)status.st_size : 0;
	summary.input_bytes = inputs.writer.stream.total_out;
	summary.ending = reader.ending;
	end_copy(&inputs);
	reader_close(&reader);
	if (summary.mode != TRACE_SERIAL && summary.mode != TRACE_PARALLEL)
		fail(path, summary.ending == ENDING_CUT ? "the trace is cut short in its header"
							: "the trace is damaged in its header");
	return summary;
}

static int describe(const char *path, bool is_json)
{
	static const char *const endings[] = { "", "exit", "crash", "cut", "damaged" };
	struct summary summary = summarize(path);
	const char *mode = summary.mode == TRACE_SERIAL ? "serial" : "parallel";
	const struct {
		const char *name;
		uint64_t value;
	} figures[] = {
		{ "bytes", summary.bytes },
		{ "input_bytes", summary.input_bytes },
		{ "records", summary.records },
		{ "switches", summary.switches },
		{ "compilations", summary.compilations },
		{ "threads", summary.threads },
	};

	printf(is_json ? "{\"mode\":\"%s\"," : "mode          %s\n", mode);
	for (size_t i = 0; i < sizeof(figures) / sizeof(*figures); i++)
		printf(is_json ? "\"%s\":%" PRIu64 "," : "%-14s%" PRIu64 "\n", figures[i].name,
		       figures[i].value);
	printf(is_json ? "\"ending\":\"%s\"}\n" : "ending        %s\n", endings[summary.ending]);
	if (fflush(stdout) != 0)
		fail("standard output", strerror(errno));
	return 0;
}

/*
 * A mark hands nothing over, so it orders nothing, and the turn can go on to its thread's next end.
 * Sets, for each thread, the number of the last record that shows how far it got.
 */
static uint64_t *find_last_ends(const char *path)
{
	uint64_t *last_ends = zeroes(THREAD_LIMIT, sizeof(*last_ends)), number = 0;
	struct reader reader;

	open_trace(&reader, path);
	for (struct record record; reader_next(&reader, &record); number++)
		if (record_is(&record, ENDS_TURN | IS_MARK))
			last_ends[record.thread] = number;
	reader_close(&reader);
	return last_ends;
}

static bool is_same_file(const char *first, const char *second)
{
	struct stat one, other;

	return stat(first, &one) == 0 && stat(second, &other) == 0 && one.st_dev == other.st_dev &&
	       one.st_ino == other.st_ino;
}

static int filter(const char *path, const char *new_path)
{
	enum ending ending = summarize(path).ending;
	uint64_t *last_ends = find_last_ends(path), *held = zeroes(THREAD_LIMIT, sizeof(*held));
	uint64_t number = 0;
	struct reader reader;
	struct copy copy;

	if (is_same_file(path, new_path))
		fail(new_path, "it is the trace itself; give another name for the new one");
	signal(SIGXFSZ, SIG_IGN);
	open_trace(&reader, path);
	start_copy(&copy, new_path, open(new_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600));
	for (struct record record; reader_next(&reader, &record); number++) {
		held[record.thread] += reader.last_size;
		if (record_is(&record, IS_MARK) && number < last_ends[record.thread] &&
		    held[record.thread] < LONGEST_TURN)
			continue;
		if (record_is(&record, ENDS_TURN))
			held[record.thread] = 0;
		copy_record(&copy, &record);
	}
	end_copy(&copy);
	reader_close(&reader);
	free(last_ends);
	free(held);
	if (ending == ENDING_DAMAGED)
		fail(path, "the trace is damaged; the new one has its good part");
	return 0;
}

int main(int count, char **arguments)
{
	const char *command = count > 1 ? arguments[1] : "";

	if (strcmp(command, "--help") == 0)
		return fputs(usage, stdout) < 0;
	if (strcmp(command, "--version") == 0)
		return printf("vmstub-trace %s\n", PROJECT_VERSION) < 0;
	if (strcmp(command, "info") == 0 && count == 3 && arguments[2][0] != '-')
		return describe(arguments[2], false);
	for (int at = 2; strcmp(command, "info") == 0 && count == 4 && at < count; at++)
		if (strcmp(arguments[at], "--json") == 0)
			return describe(arguments[at == 2 ? 3 : 2], true);
	if (strcmp(command, "filter") == 0 && count == 4)
		return filter(arguments[2], arguments[3]);
	fputs(usage, stderr);
	return EXIT_TROUBLE;
}
