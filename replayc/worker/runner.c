/* Does jobs in the sandbox, and passes on what the plug-in reports. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "replayc/base/clock.h"
#include "replayc/worker/memory.h"
#include "replayc/worker/reply.h"
#include "replayc/worker/sandbox.h"
#include "replayc/worker/worker.h"

#define PLACE_TEXT (MAX_EVENT_TEXT / 3 - 1)

static const struct job *present_job(void)
{
	return &board->jobs[board->next_job];
}

static void send_position(const struct jitlog_position *position)
{
	for (int depth = 0; position && depth < MAX_INLINING;
	     depth++, position = position->caller) {
		char text[MAX_EVENT_TEXT];
		int size = snprintf(text, sizeof(text), "%.*s%c%.*s%c%.*s", PLACE_TEXT,
				    position->function ?: "", 0, PLACE_TEXT, position->file ?: "",
				    0, PLACE_TEXT, position->bytecode_text ?: "");
		send_event(EVENT_PLACE, text, (size_t)size + 1,
			   NUMBERS((uint64_t)position->line, (uint64_t)position->bytecode_index));
	}
}

static void on_pass(void *context, const char *name)
{
	(void)context;
	size_t length = name ? strnlen(name, sizeof(board->pass) - 1) : 0;
	*(char *)mempcpy(board->pass, name ?: "", length) = '\0';
	if (present_job()->wants & JITLOG_WANT_TEXT)
		send_string(EVENT_PASS, name, NULL);
}

static void on_section(void *context, const char *title)
{
	(void)context;
	send_string(EVENT_SECTION, title, NULL);
}

static void on_text(void *context, const char *text, size_t size)
{
	(void)context;
	send_pieces(EVENT_TEXT, text, size);
}

static void on_decision(void *context, const struct jitlog_position *position, const char *text)
{
	(void)context;
	send_position(position);
	send_string(EVENT_DECISION, text, NULL);
}

static void on_gate(void *context, uint64_t number, bool open,
		    const struct jitlog_position *position, const char *name)
{
	(void)context;
	if (!open)
		return;
	send_position(position);
	send_string(EVENT_GATE, name, NUMBERS(number));
}

static void on_map(void *context, uint64_t offset, const struct jitlog_position *position)
{
	(void)context;
	send_position(position);
	send_string(EVENT_MAP, NULL, NUMBERS(offset));
}

static void on_name(void *context, uint64_t address, const char *name)
{
	(void)context;
	send_string(EVENT_NAME, name, NUMBERS(address));
}

static void on_frame_rule(void *context, uint64_t offset, const struct jitlog_frame_rule *rule)
{
	(void)context;
	if (rule)
		send_event(EVENT_RULE, rule, sizeof(*rule), NUMBERS(offset));
}

static void on_frame(void *context, uint64_t stack_address, const struct jitlog_position *position)
{
	(void)context;
	send_position(position);
	send_string(EVENT_FRAME, NULL, NUMBERS(stack_address));
}

static void on_file(void *context, const char *name, const void *bytes, size_t size)
{
	(void)context;
	send_string(EVENT_FILE, name, NUMBERS(size));
	send_pieces(EVENT_CONTENTS, bytes, size);
}

static void on_advice(void *context, const char *file_name, const char *text, size_t size)
{
	on_file(context, file_name, text, size);
}

static void on_block(void *context, const char *name)
{
	(void)context;
	send_string(EVENT_BLOCK, name, NULL);
}

static void on_edge(void *context, const char *name)
{
	(void)context;
	send_string(EVENT_EDGE, name, NULL);
}

static void on_origin(void *context, const struct jitlog_position *position)
{
	(void)context;
	send_position(position);
	send_string(EVENT_ORIGIN, NULL, NULL);
}

static void on_locals(void *context, uint64_t at, const struct jitlog_position *position,
		      const struct jitlog_local *locals, size_t count)
{
	(void)context;
	send_position(position);
	send_string(EVENT_LOCALS, NULL, NUMBERS(at));
	for (const struct jitlog_local *local = locals; count--; local++) {
		char bytes[MAX_EVENT_TEXT];
		char *texts = mempcpy(bytes, local, sizeof(*local));
		int size = snprintf(texts, sizeof(bytes) - sizeof(*local), "%.*s%c%.*s", PLACE_TEXT,
				    local->name ?: "", 0, PLACE_TEXT, local->type_name ?: "");
		send_event(EVENT_LOCAL, bytes, sizeof(*local) + (size_t)size + 1, NULL);
	}
}

static void on_deoptimised(void *context, uint64_t low, uint64_t high)
{
	(void)context;
	send_string(EVENT_STALE, NULL, NUMBERS(low, high));
}

static void send_reply(struct reply reply)
{
	char bytes[MAX_EVENT_TEXT];
	send_event(EVENT_REPLY, bytes, pack_reply(reply, bytes, sizeof(bytes)),
		   NUMBERS(reply.kind));
}

static void on_thread(void *context, const struct jitlog_thread_state *state)
{
	(void)context;
	send_reply((struct reply){ REPLY_THREAD, .thread = *state });
}

static void on_object(void *context, const struct jitlog_object *object)
{
	(void)context;
	send_reply((struct reply){ REPLY_OBJECT, .object = *object });
}

static void on_member(void *context, const struct jitlog_member *value)
{
	(void)context;
	send_reply((struct reply){ REPLY_VALUE, .value = *value });
}

static struct jitlog_replayer *open_replayer(const struct worker *worker, bool direct)
{
	const struct jitlog_host host = {
		.size = sizeof(host),
		.direct = direct,
		.pass = on_pass,
		.section = on_section,
		.text = on_text,
		.decision = on_decision,
		.gate = on_gate,
		.map = on_map,
		.name = on_name,
		.frame_rule = on_frame_rule,
		.frame = on_frame,
		.file = on_file,
		.advice = on_advice,
		.block = on_block,
		.edge = on_edge,
		.origin = on_origin,
		.locals = on_locals,
		.deoptimised = on_deoptimised,
		.thread = on_thread,
		.object = on_object,
		.member = on_member,
	};
	struct jitlog_error error;
	struct jitlog_replayer *replayer =
		jitlog_replayer_open(worker->reader, worker->plugin, &host, &error);
	if (!replayer)
		fail_worker("%s: %s", worker->plugin_path, error.message);
	return replayer;
}

static void send_product(const struct jitlog_entry *entry, const struct jitlog_result *result)
{
	if (result->ending == JITLOG_REFUSED)
		send_string(EVENT_REFUSAL, NULL, NULL);
	if (result->ending == JITLOG_EMITTED || result->ending == JITLOG_GAVE_UP)
		send_string(
			EVENT_COUNTS, NULL,
			NUMBERS(result->default_count, entry->default_count, result->unused_count));
	if (!present_job()->wants)
		return;
	send_printed();
	if (result->ending != JITLOG_EMITTED)
		return;
	for (size_t i = 0; i < result->range_count; i++)
		send_string(EVENT_RANGE, NULL,
			    NUMBERS(result->ranges[i].start, result->ranges[i].size));
	send_pieces(EVENT_CODE, result->code, result->size);
}

static _Noreturn void depart(enum departure departure)
{
	board->departure = departure;
	_exit(STATUS_SAME);
}

/* A bad verdict stands only if no earlier replay in this process can have caused it. */
static bool is_suspect(const struct judgement *judgement)
{
	if (judgement->verdict == VERDICT_DIVERGED)
		return !present_job()->variation.deliberate;
	return verdicts[judgement->verdict].status != STATUS_SAME &&
	       judgement->verdict != VERDICT_CODE_CHANGED;
}

/* Returns a copy of an entry that lacks the inputs that are to take their defaults. */
static const struct jitlog_entry *vary_entry(const struct jitlog_entry *entry,
					     const struct variation *variation)
{
	static struct jitlog_entry varied;
	static struct jitlog_input *inputs;
	if (!entry || !variation->deliberate)
		return entry;
	/* A replay that is meant to differ is no sign of lost data. */
	varied = *entry;
	varied.in_doubt = false;
	if (!variation->reset_count || variation->reset_count > entry->input_count)
		return &varied;
	size_t first_reset = entry->input_count - variation->reset_count, count = first_reset;
	free(inputs);
	inputs = copy_bytes(entry->inputs, entry->input_count * sizeof(*inputs));
	for (size_t i = 0; i < variation->kept_count; i++)
		if (variation->kept[i] >= first_reset && variation->kept[i] < entry->input_count)
			inputs[count++] = entry->inputs[variation->kept[i]];
	varied.inputs = inputs;
	varied.input_count = count;
	return &varied;
}

/* Returns whether the process is fit for another job. */
static bool replay_log(const struct worker *worker, struct jitlog_replayer *replayer)
{
	const struct jitlog_entry *entry = vary_entry(seek_entry(worker->reader, present_job()->id),
						      &present_job()->variation);
	struct jitlog_replay_options options = worker->options;
	options.wants = present_job()->wants | JITLOG_WANT_PASSES;
	options.closed_from = present_job()->variation.closed_from;
	board->in_progress = entry && entry->state == JITLOG_IN_PROGRESS;
	board->in_doubt = entry && entry->in_doubt;
	board->may_lack_copies = entry && entry->may_lack_copies && entry->in_doubt;

	watch_reads(worker->reader, options.wants & WANT_READS);
	uint64_t start = work_nanoseconds();
	const struct jitlog_result *result =
		entry ? jitlog_replay(replayer, entry, &options) : NULL;
	uint64_t nanoseconds = work_nanoseconds() - start;
	watch_reads(worker->reader, false);

	struct judgement judgement;
	judge_replay(entry, result, &judgement);
	if (is_suspect(&judgement) && !board->fresh)
		depart(DEPARTURE_RENEWAL);
	if (result)
		send_product(entry, result);
	if (result && judgement.verdict == VERDICT_CRASHED)
		send_string(EVENT_CRASH, board->pass,
			    NUMBERS(result->ending == JITLOG_UNREADABLE ? crash_site(worker)
									: NO_OFFSET));
	finish_job(&judgement, nanoseconds);
	return !is_suspect(&judgement);
}

static void list_frames(struct jitlog_replayer *replayer)
{
	const struct job *job = present_job();
	const struct jitlog_thread thread = {
		.size = sizeof(thread),
		.tid = job->tid,
		.pc = job->pc,
		.sp = job->sp,
		.fp = job->fp,
		.thread_pointer = job->thread_pointer,
		.wants = job->wants,
	};
	bool whole = job->object ? jitlog_replay_describe(replayer, job->object)
				 : jitlog_replay_frames(replayer, &thread);
	const struct judgement judgement = { whole ? VERDICT_MATCH : VERDICT_UNREADABLE, NO_OFFSET,
					     "they lead to memory that the dump lacks", false };
	finish_job(&judgement, 0);
}

static void answer_query(struct jitlog_replayer *replayer)
{
	const char *problem = jitlog_replay_query(replayer, &present_job()->query);
	struct judgement judgement = { problem ? VERDICT_UNREADABLE : VERDICT_MATCH, NO_OFFSET, "",
				       false };
	snprintf(judgement.reason, sizeof(judgement.reason), "%s", problem ?: "");
	finish_job(&judgement, 0);
}

void run_jobs(const struct worker *worker)
{
	bool direct = worker->direct && !board->translate;
	struct jitlog_replayer *replayer = open_replayer(worker, direct), *reflector = replayer;
	/* Queries meet wild pointers, and a translated read fails without costing a process. */
	if (direct && jitlog_plugin_reflects(worker->plugin) &&
	    worker->plugin->capabilities & JITLOG_CAN_RELOCATE)
		reflector = open_replayer(worker, false);
	bool reusable = !board->translate && !(worker->plugin->needs & JITLOG_NEEDS_FRESH_PROCESS);
	if (!catch_faults(worker->direct) || !enter_sandbox(worker->plan->memory_limit, false))
		fail_worker("cannot confine the worker, which needs seccomp and /proc: %s",
			    strerror(errno));
	for (;;) {
		if (board->next_job >= board->job_count && !receive_jobs())
			depart(DEPARTURE_FINISHED);
		if (present_job()->wants)
			send_string(EVENT_BEGIN, NULL, NULL);
		board->pass[0] = '\0';
		board->started = now_nanoseconds();
		errno = 0;
		board->in_progress = board->in_doubt = board->may_lack_copies = false;
		bool fit = true;
		if (present_job()->id)
			fit = replay_log(worker, replayer);
		else if (present_job()->query.size)
			answer_query(reflector);
		else
			list_frames(replayer);
		if (!fit || !reusable)
			depart(DEPARTURE_RENEWAL);
		board->fresh = false;
		memory_undo_writes();
	}
}
