/* Says why a trace cannot be used, or why its replay stops, and where the threads then are. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vmstub/debug/hooks.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/options.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/track.h"

enum {
	SHOWN_FRAMES = 12,
	LONGEST_MESSAGE = 2048
};

const char *trace_path;

/* Names come from the trace and from the program, and must not steer a terminal. */
static void print_line(const char *line)
{
	for (const uint8_t *next = (const uint8_t *)line; *next; next++) {
		bool is_wide_control = next[0] == 0xc2 && next[1] >= 0x80 && next[1] < 0xa0;

		next += is_wide_control;
		if (is_wide_control || *next < ' ' || *next == 0x7f)
			fprintf(stderr, "\\x%02x", *next);
		else
			fputc(*next, stderr);
	}
	fputc('\n', stderr);
}

static __attribute__((format(printf, 1, 0))) void print_problem(const char *format,
								va_list arguments)
{
	char line[LONGEST_MESSAGE];

	vsnprintf(line, sizeof(line), format, arguments);
	fprintf(stderr, "vmstub: %s: ", trace_path);
	print_line(line);
}

void refuse_trace(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_problem(format, arguments);
	va_end(arguments);
	_exit(EXIT_BAD_TRACE);
}

static const char *name_of(const struct thread *thread)
{
	struct object *java_thread = thread ? thread->head.java_thread : NULL;
	struct object *name = java_thread ? REFERENCE_FIELD(java_thread, "name") : NULL;

	return name ? text_printf("thread \"%s\"", string_text(name)) : "a thread without a name";
}

static bool show_frame(struct method *method, uint32_t bci, void *context)
{
	const char *file = method->holder->source_file;
	int32_t line = line_number(method, bci);
	int *count = context;

	if (++*count > SHOWN_FRAMES) {
		print_line("    ...");
		return false;
	}
	print_line(text_printf("    at %s.%s(%s)", external_name(method->holder), method->name,
			       !method->bytecode   ? "Native Method"
			       : !file || line < 0 ? "Unknown Source"
						   : text_printf("%s:%d", file, line)));
	return true;
}

static void show_thread(const struct thread *thread)
{
	const struct thread_head *head = &thread->head;
	int count = 0;

	print_line(text_printf(
		"  %s%s", name_of(thread),
		head->awaited_class     ? text_printf(", waiting for the initialisation of %s",
						      external_name(head->awaited_class))
		: head->awaited_monitor ? text_printf(", waiting for a %s",
						      external_name(head->awaited_monitor->class))
					: ""));
	walk_stack(thread, show_frame, &count);
}

void stop_replay(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_problem(format, arguments);
	va_end(arguments);
	for (unsigned id = 1; this_thread && id < THREAD_LIMIT; id++) {
		const struct thread *thread = tracks[id] ? tracks[id]->thread : NULL;

		if (thread && thread->head.top)
			show_thread(thread);
	}
	if (this_thread)
		debug_vm_exits();
	if (vm_options.abort_on_exit && this_thread)
		abort();
	_exit(EXIT_BAD_TRACE);
}

void depart(const char *what)
{
	const struct track *track = this_thread ? this_thread->track : NULL;
	const struct track *recorded = tracks[upcoming.thread];

	stop_replay("the replay departs from the trace: %s came to %s after %" PRIu64
		    " yield points, where the recorded run had %s%s%s; either the recorded run had "
		    "miscompiled code, or it needs its own vmstub and JDK",
		    name_of(this_thread), what, track && track->thread ? clock_of(track) : 0,
		    kind_infos[upcoming.kind].name,
		    recorded == track
			    ? ""
			    : text_printf(" in %s", name_of(recorded ? recorded->thread : NULL)),
		    record_is(&upcoming, HAS_CLOCK) ? text_printf(" after %" PRIu64, upcoming.clock)
						    : "");
}
