/* Passes the plug-in's diagnostics on to the host, formatted. */
#include <stdio.h>

#include "libjitlog/replay/replayer.h"

/* Calls one of the host's listeners, if it has that one. */
#define TELL(log, listener, ...)                                                                   \
	do {                                                                                       \
		const struct jitlog_host *host = &replayer_of(log)->host;                          \
                                                                                                   \
		if (host->listener)                                                                \
			host->listener(host->context, __VA_ARGS__);                                \
	} while (0)

/* Formats the calling function's variable arguments into the replayer's text. */
#define FORMAT(log, format)                                                                        \
	do {                                                                                       \
		va_list arguments;                                                                 \
                                                                                                   \
		va_start(arguments, format);                                                       \
		bool formatted = format_text(replayer_of(log), format, arguments);                 \
		va_end(arguments);                                                                 \
		if (!formatted)                                                                    \
			jl_escape_exhausted(replayer_of(log));                                     \
	} while (0)

static __attribute__((format(printf, 2, 0))) bool format_text(struct jitlog_replayer *replayer,
							      const char *format, va_list arguments)
{
	for (;;) {
		va_list copy;

		va_copy(copy, arguments);

		int length = vsnprintf(replayer->text.items, replayer->text.capacity, format, copy);

		va_end(copy);
		if (length < 0)
			return false;
		replayer->text.count = (size_t)length;
		if (replayer->text.count < replayer->text.capacity)
			return true;
		while (replayer->text.count >= replayer->text.capacity)
			if (!jl_grow(&replayer->text.items, &replayer->text.capacity, 1))
				return false;
	}
}

void jl_set_wants(struct jitlog_replayer *replayer, const char *pass)
{
	const char *only = replayer->options.pass;

	replayer->table.wants = replayer->options.wants | JITLOG_WANT_PASSES;
	if (only && (!pass || strcmp(only, pass) != 0))
		replayer->table.wants &= ~(unsigned)(JITLOG_WANT_TEXT | JITLOG_WANT_STRUCTURE);
}

static void on_pass(struct jitlog *log, const char *name)
{
	jl_set_wants(replayer_of(log), name);
	TELL(log, pass, name);
}

static void on_section(struct jitlog *log, const char *title)
{
	TELL(log, section, title);
}

static JITLOG_PRINTF_(2) void on_print(struct jitlog *log, const char *format, ...)
{
	FORMAT(log, format);
	TELL(log, text, replayer_of(log)->text.items, replayer_of(log)->text.count);
}

static JITLOG_PRINTF_(3) void on_decision(struct jitlog *log,
					  const struct jitlog_position *position,
					  const char *format, ...)
{
	FORMAT(log, format);
	TELL(log, decision, position, replayer_of(log)->text.items);
}

static void on_gate(struct jitlog *log, const struct jitlog_position *position, const char *name)
{
	const struct jitlog_table_ *table = &replayer_of(log)->table;

	TELL(log, gate, table->gates, table->gates < table->closed_from, position, name);
}

static void on_map(struct jitlog *log, uint64_t offset, const struct jitlog_position *position)
{
	TELL(log, map, offset, position);
}

static JITLOG_PRINTF_(3) void on_name(struct jitlog *log, uint64_t address, const char *format, ...)
{
	FORMAT(log, format);
	TELL(log, name, address, replayer_of(log)->text.items);
}

static void on_frame_rule(struct jitlog *log, uint64_t offset, const struct jitlog_frame_rule *rule)
{
	TELL(log, frame_rule, offset, rule);
}

static void on_frame(struct jitlog *log, uint64_t stack_address,
		     const struct jitlog_position *position)
{
	TELL(log, frame, stack_address, position);
}

static void on_file(struct jitlog *log, const char *name, const void *bytes, size_t size)
{
	TELL(log, file, name, bytes, size);
}

static JITLOG_PRINTF_(3) void on_advise(struct jitlog *log, const char *file_name,
					const char *format, ...)
{
	FORMAT(log, format);
	TELL(log, advice, file_name, replayer_of(log)->text.items, replayer_of(log)->text.count);
}

static void on_block(struct jitlog *log, const char *name)
{
	TELL(log, block, name);
}

static void on_edge(struct jitlog *log, const char *name)
{
	TELL(log, edge, name);
}

static void on_origin(struct jitlog *log, const struct jitlog_position *position)
{
	TELL(log, origin, position);
}

static void on_locals(struct jitlog *log, uint64_t at, const struct jitlog_position *position,
		      const struct jitlog_local *locals, size_t count)
{
	TELL(log, locals, at, position, locals, count);
}

static void on_deoptimised(struct jitlog *log, uint64_t low, uint64_t high)
{
	TELL(log, deoptimised, low, high);
}

static void on_thread(struct jitlog *log, const struct jitlog_thread_state *given)
{
	struct jitlog_thread_state own;

	jl_copy_sized(&own, sizeof(own), given);
	TELL(log, thread, &own);
}

static void on_object(struct jitlog *log, const struct jitlog_object *given)
{
	struct jitlog_object own;

	jl_copy_sized(&own, sizeof(own), given);
	TELL(log, object, &own);
}

static void on_member(struct jitlog *log, const struct jitlog_member *given)
{
	struct jitlog_member own;

	jl_copy_sized(&own, sizeof(own), given);
	TELL(log, member, &own);
}

void jl_serve_diagnostics(struct jitlog_table_ *table)
{
	table->pass = on_pass;
	table->section = on_section;
	table->print = on_print;
	table->decision = on_decision;
	table->gate = on_gate;
	table->map = on_map;
	table->name = on_name;
	table->frame_rule = on_frame_rule;
	table->frame = on_frame;
	table->file = on_file;
	table->advise = on_advise;
	table->block = on_block;
	table->edge = on_edge;
	table->origin = on_origin;
	table->locals = on_locals;
	table->deoptimised = on_deoptimised;
	table->thread = on_thread;
	table->object = on_object;
	table->member = on_member;
}
