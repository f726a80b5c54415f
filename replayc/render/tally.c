/* Renders verdicts and their counts, alike for one process and for merged shards. */
#include "replayc/render/tally.h"

#include <stdlib.h>

#include "replayc/base/clock.h"
#include "replayc/base/json.h"
#include "replayc/render/junit.h"

size_t total_of(const size_t counts[VERDICT_COUNT])
{
	size_t total = 0;
	for (size_t i = 0; i < VERDICT_COUNT; i++)
		total += counts[i];
	return total;
}

void print_tally(const char *subject, const size_t counts[VERDICT_COUNT])
{
	print("%s: %zu compilation%s", subject, total_of(counts), plural(total_of(counts)));
	const char *separator = ": ";
	for (size_t i = 0; i < VERDICT_COUNT; i++) {
		if (counts[i]) {
			print("%s", separator);
			print_styled(verdicts[i].style, "%zu %s", counts[i], verdicts[i].name);
			separator = ", ";
		}
	}
	end_line();
}

void tally_in_json(const size_t counts[VERDICT_COUNT], json_t *object)
{
	set_number(object, "total", total_of(counts));
	json_t *by_verdict = add_object(object, "counts");
	for (size_t i = 0; i < VERDICT_COUNT; i++)
		if (counts[i])
			set_number(by_verdict, verdicts[i].name, counts[i]);
}

static enum junit_outcome junit_outcome_of(enum verdict verdict)
{
	if (verdicts[verdict].status != STATUS_SAME)
		return verdicts[verdict].status == STATUS_DIFFERENT ? JUNIT_FAILED : JUNIT_ERROR;
	return verdict == VERDICT_NO_LOG ? JUNIT_SKIPPED : JUNIT_PASSED;
}

void begin_dump_suite(FILE *file, const char *path, const size_t counts[VERDICT_COUNT],
		      double seconds, const char *trouble)
{
	size_t outcomes[JUNIT_OUTCOMES] = { [JUNIT_ERROR] = trouble != NULL };
	for (size_t i = 0; i < VERDICT_COUNT; i++)
		outcomes[junit_outcome_of(i)] += counts[i];
	junit_begin_suite(file, path, outcomes, seconds);
}

void add_compilation_case(FILE *file, const char *path, const char *label, const char *name,
			  const struct outcome *outcome)
{
	char *title = format_string("%s %s", label, name);
	char *explanation = explain_outcome(outcome);
	junit_add_case(file,
		       &(struct junit_case){
			       .suite = path,
			       .name = title,
			       .outcome = junit_outcome_of(outcome->verdict),
			       .type = verdicts[outcome->verdict].name,
			       .message = explanation,
			       .seconds = (double)outcome->nanoseconds / NANOSECONDS_PER_SECOND,
		       });
	free(title);
	free(explanation);
}

void end_dump_suite(FILE *file, const char *path, const char *trouble)
{
	if (trouble)
		junit_add_case(file, &(struct junit_case){ path, "dump", JUNIT_ERROR, "trouble",
							   trouble, 0 });
	junit_end_suite(file);
}
