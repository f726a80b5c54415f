/* Counts compilations, and writes the file that --stats names. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "vmstub/adaptive/records.h"

static FILE *file;
static uint64_t by_level[TOP_LEVEL + 1], by_bailout[BAILOUT_COUNT];
static uint64_t bailouts, code_bytes, forced_transitions;
static double compile_seconds;

void count_compilation(const struct jit_result *result, int level, double seconds)
{
	compile_seconds += seconds;
	by_bailout[result->bailout]++;
	if (result->bailout != BAILOUT_NONE) {
		bailouts++;
		return;
	}
	by_level[level]++;
	code_bytes += result->size;
}

void count_forced_transition(void)
{
	__atomic_add_fetch(&forced_transitions, 1, __ATOMIC_RELAXED);
}

static void report_failure(void)
{
	fprintf(stderr, "vmstub: cannot write the statistics to %s: %s\n", settings.statistics_path,
		strerror(errno));
}

/* It is opened at the start, so that a bad path does not cost a whole run. */
bool open_statistics(void)
{
	if (!settings.statistics_path)
		return true;
	file = fopen(settings.statistics_path, "we");
	if (!file)
		report_failure();
	return file != NULL;
}

void write_statistics(void)
{
	struct jitlog_statistics log = { .size = sizeof(log) };
	FILE *out = __atomic_exchange_n(&file, NULL, __ATOMIC_ACQ_REL);
	const char *separator = "";

	if (!out)
		return;
	jitlog_measure(anchor, &log);
	fprintf(out,
		"{\"compilations\":%" PRIu64 ",\"bailouts\":%" PRIu64 ",\"compile_seconds\":%.6f,"
		"\"code_bytes\":%" PRIu64 ",\"log_bytes\":%" PRIu64 ",\"levels\":[%" PRIu64
		",%" PRIu64 ",%" PRIu64 "],\"bailout_reasons\":{",
		by_bailout[BAILOUT_NONE], bailouts, compile_seconds, code_bytes, log.log_bytes,
		by_level[0], by_level[1], by_level[2]);
	for (int reason = BAILOUT_NONE + 1; reason < BAILOUT_COUNT; reason++) {
		if (!by_bailout[reason])
			continue;
		fprintf(out, "%s\"%s\":%" PRIu64, separator, bailout_name(reason),
			by_bailout[reason]);
		separator = ",";
	}
	fprintf(out, "},\"forced_transitions\":%" PRIu64 "}\n", forced_transitions);
	if (fclose(out) != 0)
		report_failure();
}
