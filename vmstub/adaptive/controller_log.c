/* --controller-log: each estimate and decision, after the timer's count and the microseconds. */
#include <errno.h>
#include <string.h>
#include <time.h>

#include "vmstub/adaptive/model.h"
#include "vmstub/adaptive/records.h"
#include "vmstub/advice/follow.h"

static FILE *file;
static double start;

static double microseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static bool report_failure(void)
{
	fprintf(stderr, "vmstub: cannot write the controller's log to %s: %s\n",
		settings.controller_log, strerror(errno));
	return false;
}

bool open_controller_log(void)
{
	if (!settings.controller_log)
		return true;
	start = microseconds();
	file = fopen(settings.controller_log, "we");
	/* By lines, so that a crash loses nothing. */
	return (file && setvbuf(file, NULL, _IOLBF, 0) == 0) || report_failure();
}

const char *level_name(int level)
{
	static const char *const names[] = { "interpreted", "at level 0", "at level 1",
					     "at level 2" };

	return names[level - INTERPRETED];
}

void log_controller(const struct method *method, const char *format, ...)
{
	va_list arguments;

	if (!file)
		return;
	fprintf(file, "%u:%.0f %s ", timer_ticks(), microseconds() - start, name_of_method(method));
	va_start(arguments, format);
	vfprintf(file, format, arguments);
	va_end(arguments);
	if (fputc('\n', file) == EOF) {
		report_failure();
		fclose(file);
		file = NULL;
	}
}
