/*
 * All text that replayc shows. What is formatted here is escaped as a whole, so no string from a
 * dump can put a control character on a terminal, and a format never holds a newline.
 */
#ifndef REPLAYC_OUTPUT_H
#define REPLAYC_OUTPUT_H

#include <stdbool.h>
#include <stdint.h>

#include "replayc/base/alloc.h"

/* Styles show only on a terminal, and not under NO_COLOR. */
enum style {
	STYLE_PLAIN,
	STYLE_HEADING,
	STYLE_FAINT,
	STYLE_GOOD,
	STYLE_NOTABLE,
	STYLE_BAD,
};

/* These write results, to standard output. */
void print(const char *format, ...) PRINTF_LIKE(1);
void print_styled(enum style style, const char *format, ...) PRINTF_LIKE(2);
void print_line(const char *format, ...) PRINTF_LIKE(1);
void end_line(void);

/* Prints a line of the form "label:   value", with the values of such lines aligned. */
void print_field(const char *label, const char *format, ...) PRINTF_LIKE(2);

/* Prints text of many lines, each indented, with tabs as spaces. */
void print_block(int indent, const char *text);

/* Flushes the results. Returns status, or that of trouble if they could not be written. */
int finish_output(int status);

/* Writes "replayc: " and one line to standard error. */
void complain(const char *format, ...) PRINTF_LIKE(1);

/* Forgets, and gives, the first complaint since then, for a report in JSON or XML. */
void forget_complaint(void);
const char *first_complaint(void);

/* Draws a bar on standard error if that is a terminal and the work lasts. total may be 0. */
void show_progress(const char *activity, uint64_t done, uint64_t total);
void clear_progress(void);

/* A size such as "512 bytes" or "1.9 GiB". */
struct size_text {
	char text[32];
};

struct size_text size_text(uint64_t bytes);

/* Returns "s" unless count is 1. */
const char *plural(uint64_t count);

#endif
