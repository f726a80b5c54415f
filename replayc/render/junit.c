/* Writes results as JUnit XML, which CI servers read. */
#include "replayc/render/junit.h"

#include <stdlib.h>

#include "replayc/base/escape.h"

static void put_attribute(FILE *file, const char *name, const char *value)
{
	char *escaped = escape_for_xml(value);
	fprintf(file, " %s=\"%s\"", name, escaped);
	free(escaped);
}

void junit_begin(FILE *file)
{
	fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"replayc\">\n", file);
}

void junit_begin_suite(FILE *file, const char *name, const size_t counts[JUNIT_OUTCOMES],
		       double seconds)
{
	size_t total = 0;
	for (size_t i = 0; i < JUNIT_OUTCOMES; i++)
		total += counts[i];
	fputs("  <testsuite", file);
	put_attribute(file, "name", name);
	fprintf(file,
		" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" time=\"%.6f\">\n",
		total, counts[JUNIT_FAILED], counts[JUNIT_ERROR], counts[JUNIT_SKIPPED], seconds);
}

void junit_add_case(FILE *file, const struct junit_case *test)
{
	static const char *const elements[] = {
		[JUNIT_SKIPPED] = "skipped",
		[JUNIT_FAILED] = "failure",
		[JUNIT_ERROR] = "error",
	};
	fputs("    <testcase", file);
	put_attribute(file, "classname", test->suite);
	put_attribute(file, "name", test->name);
	fprintf(file, " time=\"%.6f\"", test->seconds);
	if (test->outcome == JUNIT_PASSED) {
		fputs("/>\n", file);
		return;
	}
	fprintf(file, ">\n      <%s", elements[test->outcome]);
	if (test->outcome != JUNIT_SKIPPED)
		put_attribute(file, "type", test->type);
	put_attribute(file, "message", test->message);
	fputs("/>\n    </testcase>\n", file);
}

void junit_end_suite(FILE *file)
{
	fputs("  </testsuite>\n", file);
}

void junit_end(FILE *file)
{
	fputs("</testsuites>\n", file);
}
