/* Shows backtraces. */
#include "replayc/render/calls.h"

#include <inttypes.h>
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/dump/compilation.h"
#include "replayc/render/position.h"
#include "replayc/render/variables.h"

#define TRAMPOLINE_NAME "<signal handler called>"

char *call_text(const struct dump *dump, const struct call *call)
{
	const struct place *place = &call->place;
	if (call->kind == CALL_SIGNAL)
		return copy_string(TRAMPOLINE_NAME);
	char *text = copy_string(*place->function ? place->function : "??");
	char *source = place_text(place);
	if (*source)
		append_string(&text, " at %s", source);
	free(source);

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

static bool is_managed(const struct call *call)
{
	return call->kind == CALL_COMPILED || call->kind == CALL_INTERPRETED;
}

static void print_call(const struct dump *dump, const struct call *call)
{
	char *text = call_text(dump, call);
	print("  #%-3" PRIu64 " ", call->number);
	if (call->kind == CALL_INTERPRETED)
		print("%18s ", "");
	else
		print("0x%016" PRIx64 " ", call->pc);
	print_styled(is_managed(call) ? STYLE_NOTABLE : STYLE_PLAIN, "%s", text);
	if (call->guessed)
		print_styled(STYLE_FAINT, " (guessed)");
	if (call->signal && call->number && core_signal_name(call->signal))
		print_styled(STYLE_BAD, " <== %s", core_signal_name(call->signal));
	end_line();
	if (dump->options->locals && is_managed(call))
		print_variables(&call->variables);
	if (call->folded)
		print_line("       ... the last %" PRIu64 " frame%s repeated %" PRIu64
			   " more times",
			   call->period, call->period == 1 ? " is" : "s are",
			   call->folded / call->period);
	free(text);
}

static void print_loss(const struct backtrace *backtrace)
{
	if (backtrace->lost)
		print_line("       the stack is lost here: %s", backtrace->lost);
}

void print_calls(const struct dump *dump, const struct backtrace *backtrace)
{
	for (size_t i = 0; i < backtrace->count; i++)
		print_call(dump, &backtrace->calls[i]);
	print_loss(backtrace);
}

void print_telling_calls(const struct dump *dump, const struct backtrace *backtrace, size_t count)
{
	const struct call *calls = backtrace->calls + backtrace->first_fault;
	size_t total = backtrace->count - backtrace->first_fault, managed = 0;
	for (size_t i = 0; i < total; i++)
		managed += is_managed(&calls[i]);
	/* A crash in native code keeps half of the lines. */
	size_t most_managed = total && is_managed(calls) ? count - 1 : count / 2;
	managed = managed < most_managed ? managed : most_managed;
	size_t native = count - managed, shown = 0;
	for (size_t i = 0; i < total; i++) {
		size_t *left = is_managed(&calls[i]) ? &managed : &native;
		if (*left || total <= count) {
			print_call(dump, &calls[i]);
			*left -= *left > 0;
			shown++;
		}
	}
	if (shown < total)
		print_line("       ... and others, which 'replayc bt' shows");
	else
		print_loss(backtrace);
}

static void call_in_json(const struct call *call, json_t *object)
{
	const struct {
		const char *key;
		bool holds;
	} flags[] = {
		{ "interpreted", call->kind == CALL_INTERPRETED },
		{ "trampoline", call->kind == CALL_SIGNAL },
		{ "deoptimised", call->kind == CALL_DEOPTIMISED },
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
	variables_in_json(&call->variables, object);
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
