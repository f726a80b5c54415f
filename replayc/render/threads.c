/* Shows the dumped program's own threads. */
#include "replayc/render/threads.h"

#include <inttypes.h>

#include "replayc/base/json.h"
#include "replayc/render/calls.h"

static const char no_registers[] = "the thread has not begun, or the dump lacks its registers";

static void print_wait(const struct program_thread *thread)
{
	const struct jitlog_thread_state *state = &thread->state;
	print("  waits for the %s of %s", state->waits_for, state->awaited_name);
	if (state->awaited)
		print(" at %#" PRIx64, state->awaited);
	if (thread->holder)
		print(", held up by \"%s\" (thread %d)", thread->holder->state.name,
		      thread->holder->state.tid);
	end_line();
}

void print_program_thread(const struct dump *dump, const struct program_thread *thread,
			  const struct backtrace *backtrace)
{
	const struct jitlog_thread_state *state = &thread->state;
	print_styled(STYLE_HEADING, "\"%s\" (thread %d)", state->name, state->tid);
	if (state->object)
		print(" at %#" PRIx64, state->object);
	print(": %s%s", *state->state ? state->state : "unknown",
	      state->is_daemon ? ", daemon" : "");
	if (thread->deadlocked)
		print_styled(STYLE_BAD, ", deadlocked");
	end_line();
	if (*state->waits_for)
		print_wait(thread);
	if (thread->problem)
		print_line("  not all of it can be read: %s", thread->problem);
	if (backtrace)
		print_calls(dump, backtrace);
	else
		print_line("  no stack: %s", no_registers);
}

static void wait_in_json(const struct program_thread *thread, json_t *object)
{
	const struct jitlog_thread_state *state = &thread->state;
	set_text(object, "for", state->waits_for);
	set_text(object, "type", state->awaited_name);
	if (state->awaited)
		set_address(object, "address", state->awaited);
	if (thread->holder) {
		set_text(object, "holder", thread->holder->state.name);
		set_value(object, "holder_tid", json_integer(thread->holder->state.tid));
	}
}

json_t *program_thread_json(const struct program_thread *thread, const struct backtrace *backtrace)
{
	const struct jitlog_thread_state *state = &thread->state;
	json_t *object = allocated(json_object());
	set_value(object, "tid", json_integer(state->tid));
	set_text(object, "name", state->name);
	set_text(object, "state", *state->state ? state->state : NULL);
	if (state->object)
		set_address(object, "address", state->object);
	set_flag(object, "daemon", state->is_daemon);
	set_flag(object, "deadlocked", thread->deadlocked);
	if (*state->waits_for)
		wait_in_json(thread, add_object(object, "waits"));
	set_text(object, "error", thread->problem);
	if (backtrace) {
		backtrace_in_json(backtrace, object);
	} else {
		add_array(object, "frames");
		set_text(object, "lost", no_registers);
	}
	return object;
}
