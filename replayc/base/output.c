/* Writes results, complaints and progress, with everything escaped for a terminal. */
#include "replayc/base/output.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "replayc/base/clock.h"
#include "replayc/base/escape.h"
#include "replayc/base/status.h"

#define FIELD_WIDTH 12
#define TAB_WIDTH 8
#define BAR_WIDTH 30
#define PROGRESS_INTERVAL (NANOSECONDS_PER_SECOND / 10)

static char *complaint;
static bool progress_visible;
static uint64_t progress_due;

static bool is_capable_terminal(int fd)
{
	const char *terminal = getenv("TERM");
	return isatty(fd) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static bool uses_colour(void)
{
	static enum {
		UNKNOWN,
		NO,
		YES
	} answer;
	if (answer == UNKNOWN) {
		const char *refusal = getenv("NO_COLOR");
		answer = is_capable_terminal(STDOUT_FILENO) && !(refusal && *refusal) ? YES : NO;
	}
	return answer == YES;
}

static void put_escaped(FILE *stream, const char *text)
{
	char *escaped = escape_for_terminal(text);
	fputs(escaped, stream);
	free(escaped);
}

__attribute__((format(printf, 2, 0))) static void put_result(enum style style, const char *format,
							     va_list arguments)
{
	static const char *const codes[] = {
		[STYLE_HEADING] = "1",  [STYLE_FAINT] = "2",  [STYLE_GOOD] = "32",
		[STYLE_NOTABLE] = "33", [STYLE_BAD] = "1;31",
	};
	bool coloured = style != STYLE_PLAIN && uses_colour();
	char *text = format_arguments(format, arguments);
	if (progress_visible)
		clear_progress();
	if (coloured)
		printf("\033[%sm", codes[style]);
	put_escaped(stdout, text);
	if (coloured)
		fputs("\033[0m", stdout);
	free(text);
}

void print(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	put_result(STYLE_PLAIN, format, arguments);
	va_end(arguments);
}

void print_styled(enum style style, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	put_result(style, format, arguments);
	va_end(arguments);
}

void print_line(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	put_result(STYLE_PLAIN, format, arguments);
	va_end(arguments);
	end_line();
}

void end_line(void)
{
	putchar('\n');
}

void print_field(const char *label, const char *format, ...)
{
	int padding = FIELD_WIDTH - (int)strlen(label);
	print_styled(STYLE_HEADING, "%s%s", label, *label ? ":" : " ");
	print("%*s", padding > 1 ? padding : 1, "");

	va_list arguments;
	va_start(arguments, format);
	put_result(STYLE_PLAIN, format, arguments);
	va_end(arguments);
	end_line();
}

void print_block(int indent, const char *text)
{
	while (*text) {
		if (*text != '\n')
			print("%*s", indent, "");
		for (int column = 0; *text && *text != '\n';) {
			int length = (int)strcspn(text, "\t\n");
			bool tab = text[length] == '\t';
			int padding = tab ? TAB_WIDTH - (column + length) % TAB_WIDTH : 0;
			print("%.*s%*s", length, text, padding, "");
			column += length + padding;
			text += length + tab;
		}
		end_line();
		text += *text == '\n';
	}
}

int finish_output(int status)
{
	clear_progress();
	if (fflush(stdout) == 0 && !ferror(stdout))
		return status;
	/* A reader that has seen enough, such as head, is no trouble. */
	if (errno == EPIPE)
		return status;
	complain("cannot write to standard output: %s", strerror(errno));
	return STATUS_TROUBLE;
}

void complain(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *text = format_arguments(format, arguments);
	va_end(arguments);

	char *escaped = escape_for_terminal(text);
	clear_progress();
	fflush(stdout);
	fprintf(stderr, "replayc: %s\n", escaped);
	free(escaped);
	if (complaint)
		free(text);
	else
		complaint = text;
}

void forget_complaint(void)
{
	free(complaint);
	complaint = NULL;
}

const char *first_complaint(void)
{
	return complaint ? complaint : "";
}

static void draw_progress(const char *activity, uint64_t done, uint64_t total)
{
	static const char full[BAR_WIDTH + 1] = "##############################";
	double share = done < total ? (double)done / (double)total : 1;
	if (total)
		fprintf(stderr, "\r%s [%-*.*s] %3.0f%%\033[K", activity, BAR_WIDTH,
			(int)(share * BAR_WIDTH), full, share * 100);
	else
		fprintf(stderr, "\r%s %s\033[K", activity, size_text(done).text);
	progress_visible = true;
}

void show_progress(const char *activity, uint64_t done, uint64_t total)
{
	uint64_t now = now_nanoseconds();
	if (now < progress_due)
		return;
	if (progress_due && is_capable_terminal(STDERR_FILENO))
		draw_progress(activity, done, total);
	progress_due = now + PROGRESS_INTERVAL;
}

void clear_progress(void)
{
	if (progress_visible)
		fputs("\r\033[K", stderr);
	progress_visible = false;
	progress_due = 0;
}

struct size_text size_text(uint64_t bytes)
{
	static const char *const units[] = { "KiB", "MiB", "GiB", "TiB", "PiB", "EiB" };
	struct size_text size;
	if (bytes < 1024) {
		snprintf(size.text, sizeof(size.text), "%" PRIu64 " byte%s", bytes, plural(bytes));
		return size;
	}
	double value = (double)bytes / 1024;
	size_t unit = 0;
	for (; value >= 1024; unit++)
		value /= 1024;
	snprintf(size.text, sizeof(size.text), "%.*f %s", value < 100, value, units[unit]);
	return size;
}

const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}
