/* Writes results as JUnit XML, which CI servers read. */
#ifndef REPLAYC_JUNIT_H
#define REPLAYC_JUNIT_H

#include <stddef.h>
#include <stdio.h>

enum junit_outcome {
	JUNIT_PASSED,
	JUNIT_SKIPPED,
	JUNIT_FAILED,
	JUNIT_ERROR,
	JUNIT_OUTCOMES,
};

struct junit_case {
	const char *suite, *name;
	enum junit_outcome outcome;
	const char *type, *message; /* unless it passed */
	double seconds;
};

void junit_begin(FILE *file);
void junit_begin_suite(FILE *file, const char *name, const size_t counts[JUNIT_OUTCOMES],
		       double seconds);
void junit_add_case(FILE *file, const struct junit_case *test);
void junit_end_suite(FILE *file);
void junit_end(FILE *file);

#endif
