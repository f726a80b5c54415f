/* Measures libjitlog alone, on the sample compiler, which does nothing but read its inputs. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "jitlog_reader.h"
#include "libjitlog/tests/sample_runtime.h"

enum {
	METHODS = 4096,
	LOGS = 50000,
	ROUNDS = 5,
	CHURN_LOGS = 1000000,
	CHURN_BUDGET = 4 << 20
};

static struct method methods[METHODS];

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
	return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static struct jitlog_anchor *open_or_exit(struct jitlog_config config)
{
	struct jitlog_anchor *anchor = open_sample(config);

	if (!anchor)
		err(EXIT_FAILURE, "cannot open an anchor");
	return anchor;
}

static bool read_own(void *context, uint64_t address, void *out, size_t size)
{
	(void)context;
	memcpy(out, (const void *)(uintptr_t)address, size);
	return true;
}

static void compile_unrecorded(struct jitlog_anchor *anchor)
{
	static struct product product;

	(void)anchor;
	for (size_t i = 0; i < LOGS; i++)
		sample_off_c(NULL, &methods[i % METHODS], 1, &product);
}

static void record_all(struct jitlog_anchor *anchor)
{
	for (size_t i = 0; i < LOGS; i++)
		record(anchor, &methods[i % METHODS], 1);
}

static void replay_all(struct jitlog_anchor *anchor)
{
	const struct jitlog_host host = { sizeof(host), .direct = true };
	struct jitlog_error error;
	struct jitlog_reader *reader =
		jitlog_reader_open(read_own, NULL, (uintptr_t)anchor, &error);
	struct jitlog_replayer *replayer =
		reader ? jitlog_replayer_open(reader, &sample_plugin, &host, &error) : NULL;
	size_t matches = 0;

	if (!replayer)
		errx(EXIT_FAILURE, "%s", error.message);
	for (const struct jitlog_entry *entry; (entry = jitlog_reader_next(reader));)
		matches += jitlog_replay(replayer, entry, NULL)->as_recorded;
	if (matches != LOGS)
		errx(EXIT_FAILURE, "only %zu of %d logs replay as recorded", matches, LOGS);
	jitlog_replayer_close(replayer);
	jitlog_reader_close(reader);
}

/* Lowers best to the nanoseconds for one log, if this round was quicker. */
static void time_round(void (*work)(struct jitlog_anchor *), struct jitlog_anchor *anchor,
		       double *best)
{
	double start = now();

	work(anchor);

	double each = (now() - start) / LOGS;

	if (*best == 0 || each < *best)
		*best = each;
}

static void report(const char *name, enum jitlog_compression compression)
{
	double unrecorded = 0, recorded = 0, replayed = 0;
	uint64_t bytes = 0;

	for (int round = 0; round < ROUNDS; round++) {
		struct jitlog_anchor *anchor =
			open_or_exit((struct jitlog_config){ .compression = compression });

		time_round(compile_unrecorded, anchor, &unrecorded);
		time_round(record_all, anchor, &recorded);
		time_round(replay_all, anchor, &replayed);
		bytes = measure(anchor).log_bytes;
		jitlog_close(anchor);
	}
	printf("%-12s %12.0f %20.0f %10.1f\n", name, recorded - unrecorded, replayed - unrecorded,
	       (double)bytes / LOGS);
}

static void report_churn(void)
{
	struct jitlog_anchor *anchor = open_or_exit((struct jitlog_config){
		.budget = CHURN_BUDGET, .compression = JITLOG_COMPRESS_NONE });
	uint64_t most = 0;
	double start = now();

	for (size_t i = 0; i < CHURN_LOGS; i++) {
		jitlog_code_freed(anchor, record(anchor, &methods[i % METHODS], 1));

		uint64_t held = measure(anchor).log_bytes;

		most = held > most ? held : most;
	}
	printf("%d logs, each freed at once: %.0f ns a log, at most %.2f%% of a budget of %d MiB\n",
	       CHURN_LOGS, (now() - start) / CHURN_LOGS, 100.0 * (double)most / CHURN_BUDGET,
	       CHURN_BUDGET >> 20);
	jitlog_close(anchor);
}

int main(void)
{
	unsetenv("JITLOG_BUDGET");
	for (unsigned i = 0; i < METHODS; i++)
		make_method(&methods[i], i);
	printf("libjitlog alone: its cost for a log of about 13 stored inputs, best of %d\n",
	       ROUNDS);
	printf("%-12s %12s %20s %10s\n", "compression", "record (ns)", "read and replay (ns)",
	       "bytes");
	report("none", JITLOG_COMPRESS_NONE);
	report("default", JITLOG_COMPRESS_DEFAULT);
	report("small", JITLOG_COMPRESS_SMALL);
	report_churn();
	return EXIT_SUCCESS;
}
