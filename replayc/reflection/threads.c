/* Lists the dumped program's own threads, and finds who waits for whom. */
#include <stdlib.h>

#include "replayc/reflection/reflection.h"

static int compare_ids(const void *one, const void *other)
{
	uint64_t left = (*(struct program_thread *const *)one)->state.id;
	uint64_t right = (*(struct program_thread *const *)other)->state.id;
	return (left > right) - (left < right);
}

static void find_holders(struct program_threads *threads)
{
	struct program_thread **by_id = allocate(threads->count, sizeof(*by_id));
	for (size_t i = 0; i < threads->count; i++)
		by_id[i] = &threads->items[i];
	qsort(by_id, threads->count, sizeof(*by_id), compare_ids);
	for (size_t i = 0; i < threads->count; i++) {
		struct program_thread wanted = { .state.id = by_id[i]->state.holder },
				      *key = &wanted;
		struct program_thread **found =
			bsearch(&key, by_id, threads->count, sizeof(*by_id), compare_ids);
		by_id[i]->holder = found && wanted.state.id ? *found : NULL;
	}
	free(by_id);
}

/* Returns the index of the thread that one waits for without a deadline, or the count. */
static size_t awaited_by(const struct program_threads *threads, size_t index)
{
	const struct program_thread *thread = &threads->items[index];
	return thread->holder && !thread->state.has_deadline
		       ? (size_t)(thread->holder - threads->items)
		       : threads->count;
}

/* A walk along the waits that meets its own tracks has found a ring. */
static void find_deadlocks(struct program_threads *threads)
{
	size_t *tracks = allocate(threads->count, sizeof(*tracks));
	for (size_t walk = 1; walk <= threads->count; walk++) {
		size_t at = walk - 1;
		for (; at < threads->count && !tracks[at]; at = awaited_by(threads, at))
			tracks[at] = walk;
		for (; at < threads->count && tracks[at] == walk && !threads->items[at].deadlocked;
		     at = awaited_by(threads, at))
			threads->items[at].deadlocked = true;
	}
	free(tracks);
}

static bool list_threads(const struct mirror *mirror, struct program_threads *threads)
{
	if (!ask(mirror, &threads->list, 1))
		return false;
	const struct transcript *told = threads->list.transcript;
	for (size_t i = told->reply_count; i-- > 0;)
		if (told->replies[i].kind == REPLY_THREAD && threads->count < CORE_MAX_THREADS)
			APPEND(threads->items, threads->count)->state = told->replies[i].thread;
	if (problem_of(&threads->list))
		complain_of(mirror->dump,
			    "the program's threads cannot all be found: %s; "
			    "'replayc bt' shows those of the process",
			    problem_of(&threads->list));
	else if (!threads->count)
		complain_of(mirror->dump,
			    "the program has no threads: it has not begun, or has ended");
	return threads->count;
}

bool find_threads(const struct mirror *mirror, struct program_threads *threads)
{
	*threads = (struct program_threads){ .list = query_task(JITLOG_OF_THREADS, 0) };
	if (!list_threads(mirror, threads))
		return false;
	threads->tasks = allocate(threads->count, sizeof(*threads->tasks));
	for (size_t i = 0; i < threads->count; i++)
		threads->tasks[i] = query_task(JITLOG_OF_THREAD, threads->items[i].state.handle);
	if (!ask(mirror, threads->tasks, threads->count))
		return false;
	for (size_t i = 0; i < threads->count; i++) {
		const struct reply *reply = last_reply(&threads->tasks[i], REPLY_THREAD);
		if (reply)
			threads->items[i].state = reply->thread;
		threads->items[i].problem = problem_of(&threads->tasks[i]);
	}
	find_holders(threads);
	find_deadlocks(threads);
	return true;
}

void free_threads(struct program_threads *threads)
{
	for (size_t i = 0; threads->tasks && i < threads->count; i++)
		clear_task(&threads->tasks[i]);
	clear_task(&threads->list);
	free(threads->tasks);
	free(threads->items);
}
