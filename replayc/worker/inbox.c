/* replayc's end of the channels: turns the events of workers into outcomes and transcripts. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "replayc/worker/crew_internal.h"

#define LONGEST_POLL_SECONDS 86400

void fail_crew(struct crew *crew, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	if (!crew->failure)
		crew->failure = format_arguments(format, arguments);
	va_end(arguments);
}

static struct crash_site *name_crash_site(struct crew *crew, uint64_t offset, const char *pass)
{
	struct crash_site *site = allocate(1, sizeof(*site));
	site->pass = *pass ? copy_string(pass) : NULL;
	if (offset != NO_OFFSET && !crew->binary)
		crew->binary = core_open_binary(crew->facts.path, NULL);
	if (offset == NO_OFFSET || !crew->binary)
		return site;

	struct core_place places[MAX_INLINING];
	size_t count = core_places(crew->binary, offset, places, LENGTH(places)), first = 0;
	/* The insides of the macros are no part of the compiler. */
	for (size_t i = 0; i + 1 < count; i++)
		if (places[i].function &&
		    strncmp(places[i].function, "jitlog_", strlen("jitlog_")) == 0)
			first = i + 1;
	if (count) {
		site->function = copy_string(places[first].function);
		site->file = copy_string(places[first].file);
		site->line = places[first].line;
	}
	return site;
}

static void take_result(struct task *task, const struct event *event, const char *text)
{
	struct outcome *outcome = &task->outcome;
	outcome->verdict = event->numbers[0] < VERDICT_COUNT ? event->numbers[0] : VERDICT_CRASHED;
	outcome->nanoseconds = event->numbers[1];
	outcome->difference = event->numbers[2];
	outcome->reason = *text ? copy_string(text) : NULL;
	if (task->transcript)
		finish_transcript(task->transcript);
}

static void take_task_event(struct crew *crew, struct member *member, const struct event *event,
			    const char *text)
{
	struct task *task = member->tasks[member->tasks_done];
	struct outcome *outcome = &task->outcome;
	if (event->kind == EVENT_RESULT) {
		take_result(task, event, text);
		member->tasks_done++;
		crew->tasks_done++;
	} else if (event->kind == EVENT_COUNTS) {
		outcome->counted = true;
		outcome->defaults = event->numbers[0];
		outcome->original_defaults = event->numbers[1];
		outcome->unused_inputs = event->numbers[2];
	} else if (event->kind == EVENT_CRASH && !outcome->crash) {
		outcome->crash = name_crash_site(crew, event->numbers[0], text);
		outcome->crash->bypassed = event->numbers[1];
	} else if (event->kind == EVENT_REFUSAL) {
		outcome->refused = true;
	} else if (task->transcript) {
		record_event(task->transcript, event, text);
	}
}

static void take_event(struct crew *crew, struct member *member, const struct event *event,
		       const char *text)
{
	bool has_task = member->tasks_done < member->task_count;
	if (event->kind == EVENT_FATAL) {
		fail_crew(crew, "%s", text);
	} else if (event->kind == EVENT_PLUGIN && !member->ready) {
		free(crew->facts.identity);
		crew->facts.identity = copy_string(text);
		free(crew->facts.passes);
		crew->facts.passes = NULL;
		crew->facts.capabilities = event->numbers[0];
		crew->facts.unwind = event->numbers[1];
		crew->facts.lists_frames = event->numbers[2] & HAS_FRAMES;
		crew->facts.reflects = event->numbers[2] & HAS_REFLECT;
	} else if (event->kind == EVENT_PASS && !member->ready) {
		append_string(&crew->facts.passes, " %s", text);
	} else if (event->kind == EVENT_READY && !member->ready) {
		member->ready = true;
		crew->facts.direct = event->numbers[0];
	} else if (event->kind == EVENT_DONE && !has_task) {
		member->busy = false;
	} else if (event->kind != EVENT_DONE && has_task) {
		take_task_event(crew, member, event, text);
	} else {
		fail_crew(crew,
			  "a worker lost count of its jobs; %s must have overwritten its memory",
			  crew->facts.path);
	}
}

static void note_death(struct crew *crew, const struct member *member)
{
	siginfo_t ending = { 0 };
	waitid(P_PID, member->process.pid, &ending, WEXITED | WNOWAIT);
	const char *cause =
		ending.si_code == CLD_EXITED ? NULL : core_signal_name(ending.si_status);
	fail_crew(crew, "the worker %s%s while %s %s", cause ? "died of " : "exited",
		  cause ? cause : "", member->ready ? "running" : "loading", crew->facts.path);
}

static void read_packet(struct crew *crew, struct member *member)
{
	static char packet[MAX_PACKET], text[MAX_EVENT_TEXT + 1];
	ssize_t size = recv(member->process.channel, packet, sizeof(packet), 0);
	if (size <= 0) {
		note_death(crew, member);
		return;
	}
	struct event event;
	for (size_t at = 0; !crew->failure && (size_t)size - at >= sizeof(event);
	     at += event.size) {
		memcpy(&event, packet + at, sizeof(event));
		at += sizeof(event);
		if (event.size > MAX_EVENT_TEXT || event.size > (size_t)size - at)
			return;
		*(char *)mempcpy(text, packet + at, event.size) = '\0';
		take_event(crew, member, &event, text);
	}
}

void listen_to_crew(struct crew *crew, double startup_seconds)
{
	struct pollfd channels[MAX_WORKERS];
	bool any_busy = false;
	for (size_t i = 0; i < crew->member_count; i++) {
		channels[i] = (struct pollfd){ crew->members[i].process.channel, POLLIN, 0 };
		any_busy |= crew->members[i].busy;
	}
	/* A worker times its jobs itself. Only its start is timed here. */
	bool timed = !any_busy && startup_seconds < LONGEST_POLL_SECONDS;
	int count = poll(channels, crew->member_count, timed ? (int)(startup_seconds * 1000) : -1);
	if (count == 0)
		fail_crew(crew, "%s did not start within %g s", crew->facts.path, startup_seconds);
	else if (count < 0 && errno != EINTR)
		fail_crew(crew, "cannot wait for the workers: %s", strerror(errno));
	for (size_t i = 0; count > 0 && i < crew->member_count; i++)
		if (channels[i].revents)
			read_packet(crew, &crew->members[i]);
}
