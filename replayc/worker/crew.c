/* Chooses an anchor's plug-in, starts its workers, and deals tasks out to them. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "replayc/dump/compilation.h"
#include "replayc/dump/plugins.h"
#include "replayc/worker/crew_internal.h"

#define LEAST_STARTUP_SECONDS 5

/* Packets shrink towards the end, to this many a worker, so that all finish together. */
#define PACKETS_AHEAD 4

static double startup_seconds(const struct dump *dump)
{
	return LEAST_STARTUP_SECONDS + dump->options->timeout;
}

static void hire_member(struct crew *crew)
{
	struct process process;
	if (launch_worker(&crew->kit, &process))
		APPEND(crew->members, crew->member_count)->process = process;
	else
		fail_crew(crew, "cannot start a worker: %s", strerror(errno));
}

void dismiss_crew(struct crew *crew)
{
	if (!crew)
		return;
	for (size_t i = 0; i < crew->member_count; i++)
		end_worker(&crew->members[i].process,
			   crew->members[i].ready && !crew->members[i].busy);
	free_kit(&crew->kit);
	core_close(crew->binary);
	free(crew->members);
	free(crew->facts.path);
	free(crew->facts.identity);
	free(crew->facts.passes);
	free(crew->failure);
	free(crew);
}

/* Takes over the path. The crew that it returns may have failed. */
static struct crew *start_crew(struct dump *dump, const struct anchor *anchor, char *path)
{
	struct crew *crew = allocate(1, sizeof(*crew));
	crew->facts.path = path;
	if (make_kit(dump, anchor, path, &crew->kit))
		hire_member(crew);
	else
		fail_crew(crew, "cannot write the worker's plan: %s", strerror(errno));
	while (!crew->failure && !crew->members[0].ready)
		listen_to_crew(crew, startup_seconds(dump));
	return crew;
}

static bool serves_compiler(const struct crew *crew, const struct anchor *anchor)
{
	size_t length = strlen(anchor->info->compiler);
	return crew->facts.identity &&
	       strncmp(crew->facts.identity, anchor->info->compiler, length) == 0 &&
	       crew->facts.identity[length] == ' ';
}

/* Returns NULL if --compiler is meant for another of the dump's anchors. */
static struct crew *start_given_crew(struct dump *dump, const struct anchor *anchor)
{
	const char *file = dump->options->compiler;
	/* Without a slash, dlopen() would search the system's libraries. */
	struct crew *crew = start_crew(dump, anchor,
				       format_string("%s%s", strchr(file, '/') ? "" : "./", file));
	for (size_t i = 0; !serves_compiler(crew, anchor) && i < dump->anchor_count; i++) {
		if (serves_compiler(crew, &dump->anchors[i])) {
			dismiss_crew(crew);
			return NULL;
		}
	}
	return crew;
}

static struct crew *start_installed_crew(struct dump *dump, const struct anchor *anchor)
{
	char *path = find_plugin(anchor->info);
	if (!path) {
		complain_of_missing_plugin(dump, anchor->info);
		return NULL;
	}
	struct crew *crew = start_crew(dump, anchor, path);
	char *wanted = format_string("%s %s", anchor->info->compiler, anchor->info->build);
	if (crew->facts.identity && strcmp(crew->facts.identity, wanted) != 0)
		fail_crew(crew,
			  "%s is misnamed: it is %s, and the dump needs %s; --compiler overrides",
			  path, crew->facts.identity, wanted);
	free(wanted);
	return crew;
}

/* Tells the user why a crew failed, if it did, and gives up on its anchor. */
static bool check_crew(struct dump *dump, struct anchor *anchor)
{
	if (anchor->crew && anchor->crew->failure) {
		complain_of(dump, "%s", anchor->crew->failure);
		dismiss_crew(anchor->crew);
		anchor->crew = NULL;
	}
	anchor->crew_failed = !anchor->crew;
	return anchor->crew;
}

const struct plugin_facts *plugin_of(struct dump *dump, struct anchor *anchor)
{
	if (anchor->crew_failed)
		return NULL;
	if (!anchor->crew && dump->options->compiler)
		anchor->crew = start_given_crew(dump, anchor);
	if (!anchor->crew)
		anchor->crew = start_installed_crew(dump, anchor);
	return check_crew(dump, anchor) ? &anchor->crew->facts : NULL;
}

enum jitlog_unwind unwind_method(struct dump *dump, struct anchor *anchor)
{
	const struct plugin_facts *facts = plugin_of(dump, anchor);
	return facts ? facts->unwind : JITLOG_UNWIND_UNKNOWN;
}

static bool needs_worker(const struct task *task)
{
	return !task->compilation || !(task->compilation->lost || task->compilation->dropped);
}

static void begin_task(struct task *task)
{
	const struct compilation *compilation = task->compilation;
	struct outcome *outcome = &task->outcome;
	*outcome = (struct outcome){ .verdict = VERDICT_UNREADABLE, .difference = NO_OFFSET };
	if (task->wants)
		task->transcript = allocate(1, sizeof(*task->transcript));
	if (needs_worker(task))
		return;
	if (compilation->lost) {
		const struct jitlog_damage *damage =
			jitlog_reader_damage(compilation->anchor->reader, compilation->damage);
		outcome->reason = format_string("the record at %#" PRIx64 " is lost: %s",
						damage->address, damage->reason);
	} else {
		outcome->verdict = VERDICT_NO_LOG;
		outcome->reason = format_string("its log was dropped: %s", log_fate(compilation));
	}
}

static struct job job_for(const struct task *task)
{
	const struct core_thread *thread = task->thread;
	if (task->query.size)
		return (struct job){ .wants = task->wants, .query = task->query };
	if (!thread)
		return (struct job){ .id = task->compilation->id,
				     .wants = task->wants,
				     .variation = task->variation ? *task->variation
								  : (struct variation){ 0 } };
	return (struct job){
		.wants = task->wants,
		.tid = thread->tid,
		.pc = thread->registers.pc,
		.sp = thread->registers.sp,
		.fp = thread->registers.fp,
		.thread_pointer = thread->thread_pointer,
		.object = task->object,
	};
}

struct queue {
	struct task *next;
	size_t left; /* of those that need a worker */
};

static void deal(struct crew *crew, struct member *member, struct queue *queue)
{
	struct job jobs[MAX_PACKET_JOBS] = { 0 };
	size_t share = queue->left / (PACKETS_AHEAD * crew->member_count) + 1;
	share = share < MAX_PACKET_JOBS ? share : MAX_PACKET_JOBS;
	member->task_count = member->tasks_done = 0;
	for (; member->task_count < share; queue->next++) {
		if (needs_worker(queue->next)) {
			jobs[member->task_count] = job_for(queue->next);
			member->tasks[member->task_count++] = queue->next;
		}
	}
	queue->left -= share;
	member->busy = true;
	if (send(member->process.channel, jobs, share * sizeof(*jobs), MSG_NOSIGNAL) < 0)
		fail_crew(crew, "cannot reach a worker: %s", strerror(errno));
}

/* Returns whether any worker is busy. */
static bool deal_to_idle(struct crew *crew, struct queue *queue)
{
	bool any_busy = false;
	for (size_t i = 0; i < crew->member_count; i++) {
		struct member *member = &crew->members[i];
		if (member->ready && !member->busy && queue->left)
			deal(crew, member, queue);
		any_busy |= member->busy;
	}
	return any_busy;
}

bool run_tasks(struct dump *dump, struct anchor *anchor, struct task *tasks, size_t count)
{
	struct queue queue = { .next = tasks };
	for (size_t i = 0; i < count; i++) {
		begin_task(&tasks[i]);
		queue.left += needs_worker(&tasks[i]);
	}
	size_t total = queue.left;
	if (!total)
		return true;
	if (!plugin_of(dump, anchor))
		return false;

	struct crew *crew = anchor->crew;
	while (!crew->failure && crew->member_count < dump->options->jobs &&
	       crew->member_count < MAX_WORKERS && crew->member_count < total)
		hire_member(crew);
	crew->tasks_done = 0;
	while (deal_to_idle(crew, &queue) && !crew->failure) {
		show_progress("replaying", crew->tasks_done, total);
		listen_to_crew(crew, startup_seconds(dump));
	}
	clear_progress();
	return check_crew(dump, anchor);
}
