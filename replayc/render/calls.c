/* Shows backtraces. */
#include "replayc/render/calls.h"

#include <inttypes.h>
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/dump/compilation.h"
#include "replayc/render/position.h"

#define TRAMPOLINE_NAME "<signal handler called>"

char *call_text(const struct dump *dump, const struct call *call)
{
	const struct place *place = &call->place;
	if (call->kind == CALL_SIGNAL)
		return copy_string(TRAMPOLINE_NAME);
	char *text = copy_string(*place->function ? place->function : "??");
	if (*place->file)
		append_string(&text, " at %s", place->file);
	if (place->line > 0)
		append_string(&text, *place->file ? ":%d" : " at line %d", place->line);
	if (place->bytecode_index >= 0)
		append_string(&text, " @%d", place->bytecode_index);

	if (call->inlined)
		append_string(&text, " [inlined]");
	else if (call->kind == CALL_INTERPRETED)
		append_string(&text, " [interpreted]");
	else if (call->compilation)
		append_string(&text, " [%s %s+%#" PRIx64 "]",
			      call->compilation->state == JITLOG_LIVE ? "compiled" : "freed",
			      label_of(dump, call->compilation).text, call->offset);
	else if (call->module && !*place->file)
		append_string(&text, " in %s+%#" PRIx64, call->module->name, call->offset);
	return text;
}

static void print_call(const struct dump *dump, const struct call *call)
{
	char *text = call_text(dump, call);
	print("  #%-3" PRIu64 " ", call->number);
	if (call->kind == CALL_INTERPRETED)
		print("%18s ", "");
	else
		print("0x%016" PRIx64 " ", call->pc);
	bool managed = call->kind == CALL_COMPILED || call->kind == CALL_INTERPRETED;
	print_styled(managed ? STYLE_NOTABLE : STYLE_PLAIN, "%s", text);
	if (call->guessed)
		print_styled(STYLE_FAINT, " (guessed)");
	if (call->signal && call->number && core_signal_name(call->signal))
		print_styled(STYLE_BAD, " <== %s", core_signal_name(call->signal));
	end_line();
	if (call->folded)
		print_line("       ... the last %" PRIu64 " frame%s repeated %" PRIu64
			   " more times",
			   call->period, call->period == 1 ? " is" : "s are",
			   call->folded / call->period);
	free(text);
}

void print_calls(const struct dump *dump, const struct backtrace *backtrace, size_t first,
		 size_t count)
{
	size_t left = backtrace->count - first;
	for (size_t i = 0; i < left && i < count; i++)
		print_call(dump, &backtrace->calls[first + i]);
	if (left > count)
		print_line("       ... and more, which 'replayc bt' shows");
	else if (backtrace->lost)
		print_line("       the stack is lost here: %s", backtrace->lost);
}

static void call_in_json(const struct call *call, json_t *object)
{
	const struct {
		const char *key;
		bool holds;
	} flags[] = {
		{ "interpreted", call->kind == CALL_INTERPRETED },
		{ "trampoline", call->kind == CALL_SIGNAL },
		{ "inlined", call->inlined },
		{ "guessed", call->guessed },
		{ "freed", call->compilation && call->compilation->state == JITLOG_FREED },
	};
	set_address(object, "pc", call->pc);
	place_in_json(&call->place, object);
	if (call->kind == CALL_SIGNAL)
		set_text(object, "function", TRAMPOLINE_NAME);
	set_flag(object, "jit", call->kind == CALL_COMPILED);
	for (size_t i = 0; i < LENGTH(flags); i++)
		if (flags[i].holds)
			set_flag(object, flags[i].key, true);
	if (call->compilation)
		set_number(object, "id", call->compilation->id);
	if (call->module)
		set_text(object, "module", call->module->name);
	if (call->compilation || call->module)
		set_number(object, "offset", call->offset);
	if (call->signal)
		set_number(object, "signal", (uint64_t)call->signal);
	if (call->folded) {
		set_number(object, "period", call->period);
		set_number(object, "folded", call->folded);
	}
}

void backtrace_in_json(const struct backtrace *backtrace, json_t *object)
{
	set_value(object, "tid", json_integer(backtrace->thread->tid));
	json_t *frames = add_array(object, "frames");
	for (size_t i = 0; i < backtrace->count; i++)
		call_in_json(&backtrace->calls[i], append_object(frames));
	set_text(object, "lost", backtrace->lost);
}
