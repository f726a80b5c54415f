/* Measures libjitlog alone, on the sample compiler, which does nothing but read its inputs. */
#include <err.h>
#include <pthread.h>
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
	INPUTS = 20,
	WORK_WORDS = 5000,
	CODE_SIZE = 512,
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

enum access {
	NO_INPUT,
	DEFAULT_INPUTS,
	REPEATED_INPUTS,
	STORED_INPUTS
};

static int site_answer(const struct method *method, unsigned site)
{
	return (int)(method->counter & site);
}

/* Records logs with INPUTS inputs of one sort, and no code. */
static double time_inputs(enum access access)
{
	struct method method = { .counter = access == STORED_INPUTS ? UINT64_MAX : 0 };
	struct jitlog_anchor *anchor =
		open_or_exit((struct jitlog_config){ .compression = JITLOG_COMPRESS_NONE });
	double start = now();

	for (size_t i = 0; i < LOGS; i++) {
		struct jitlog *log = jitlog_begin(anchor, &method, 1, NULL);

		for (unsigned site = 1; access != NO_INPUT && site <= INPUTS; site++)
			(void)JITLOG_VARIABLE_CALL(log, SITE_COUNT, site_answer, &method,
						   access == REPEATED_INPUTS ? 1 : site);
		jitlog_end(log);
	}

	double each = (now() - start) / LOGS;

	jitlog_close(anchor);
	return each;
}

static void report_inputs(void)
{
	double best[STORED_INPUTS + 1];

	for (int round = 0; round < ROUNDS; round++) {
		for (enum access access = NO_INPUT; access <= STORED_INPUTS; access++) {
			double each = time_inputs(access);

			best[access] = round && best[access] < each ? best[access] : each;
		}
	}
	printf("an empty log: %.0f ns; an input: %.1f ns at its default, %.1f read again, %.1f "
	       "stored\n",
	       best[NO_INPUT], (best[DEFAULT_INPUTS] - best[NO_INPUT]) / INPUTS,
	       (best[REPEATED_INPUTS] - best[NO_INPUT]) / INPUTS,
	       (best[STORED_INPUTS] - best[NO_INPUT]) / INPUTS);
}

/* Each log is part of a compilation of some microseconds, which the thread spends alone. */
static void *compile_and_record(void *anchor)
{
	struct product product;

	for (size_t i = 0; i < LOGS; i++) {
		struct jitlog *log = jitlog_begin(anchor, methods, 1, NULL);

		(void)JITLOG_VARIABLE_DATA(log, COUNTER, methods[i % METHODS].counter);
		for (size_t j = 0; j < WORK_WORDS; j++)
			((volatile uint64_t *)product.words)[j % MOST_SITES] = j;
		jitlog_emit(log, i * CODE_SIZE, product.words, CODE_SIZE);
		jitlog_end(log);
	}
	return NULL;
}

/* Returns the processor time of a compilation while two threads compile. */
static double time_two_threads(bool shares_anchor)
{
	struct jitlog_anchor *own = open_or_exit((struct jitlog_config){ 0 });
	struct jitlog_anchor *other = open_or_exit((struct jitlog_config){ 0 });
	double start = now();
	pthread_t thread;

	if (pthread_create(&thread, NULL, compile_and_record, shares_anchor ? own : other) != 0)
		errx(EXIT_FAILURE, "cannot start a thread");
	compile_and_record(own);
	pthread_join(thread, NULL);

	double each = (now() - start) / (2 * LOGS);

	jitlog_close(own);
	jitlog_close(other);
	return each;
}

static void report_threads(void)
{
	double best[2];

	for (int round = 0; round < ROUNDS; round++) {
		for (int shares = 0; shares < 2; shares++) {
			double each = time_two_threads(shares);

			best[shares] = round && best[shares] < each ? best[shares] : each;
		}
	}
	printf("two threads: a compilation takes %.0f ns with an anchor each, and %.0f with one "
	       "for both\n",
	       best[false], best[true]);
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
	report_inputs();
	report_threads();
	report_churn();
	return EXIT_SUCCESS;
}
