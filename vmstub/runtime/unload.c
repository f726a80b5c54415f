/*
 * Lets the collector decide when a class loader dies.
 *
 * A struct loader lives in the collected heap. Its ClassLoader points to it, and so do the loaders
 * that use its classes, and the last word of each instance and array of them. The collector knows
 * nothing of arenas or compiled code, so the stacks are searched here for addresses in those. A
 * finalizer then tells of the loader's death, and keeps it intact until it is released.
 */
#include "vmstub/runtime/unload.h"

#define GC_THREADS
#define GC_NO_THREAD_REDIRECTS
#include <gc.h>
#include <gc/gc_mark.h>
#include <signal.h>
#include <stdlib.h>

#include "vmstub/adaptive/adaptive.h"

enum {
	GROWTH_BETWEEN_COLLECTIONS = 8 << 20
};

static GC_push_other_roots_proc push_stacks;
static struct sigaction collector_stop;
static size_t growth;

static struct {
	pthread_mutex_t lock;
	struct loader *first; /* the newest; those that were released are dropped in time */
	size_t unreported;
} dead = { .lock = PTHREAD_MUTEX_INITIALIZER };

/* The collector stops threads by a signal, so their registers lie on the stack above this. */
static void note_stop(int number, siginfo_t *information, void *context)
{
	if (this_thread)
		this_thread->stopped_at = __builtin_frame_address(0);
	collector_stop.sa_sigaction(number, information, context);
}

static void keep(struct loader *loader)
{
	GC_push_all_eager(&loader, &loader + 1);
}

static __attribute__((no_sanitize_address)) void scan_stack(const uintptr_t *from,
							    const uintptr_t *to)
{
	for (const uintptr_t *word = from; word < to; word++) {
		struct loader *loader = arena_owner((const void *)*word);

		if (loader)
			keep(loader);
	}
	adaptive_scan_stack(from, to, keep);
}

/* The collecting thread has saved its own registers on its stack by now. */
static void push_roots(void)
{
	push_stacks();
	for (struct thread_head *head = live_threads; head; head = head->next) {
		const struct thread *thread = (struct thread *)head;
		const void *from =
			thread == this_thread ? __builtin_frame_address(0) : thread->stopped_at;

		if (from)
			scan_stack(from, thread->stack_base);
	}
}

void unloading_start(void)
{
	sigaction(GC_get_suspend_signal(), NULL, &collector_stop);
	struct sigaction wrapper = collector_stop;

	wrapper.sa_sigaction = note_stop;
	wrapper.sa_flags |= SA_SIGINFO;
	sigaction(GC_get_suspend_signal(), &wrapper, NULL);
	push_stacks = GC_get_push_other_roots();
	GC_set_push_other_roots(push_roots);
	GC_set_java_finalization(1);
	GC_set_finalize_on_demand(1);
}

static void note_death(void *object, void *context)
{
	struct loader *loader = object;

	(void)context;
	loader->next = dead.first;
	dead.first = loader;
	dead.unreported++;
}

void watch_loader(struct loader *loader)
{
	loader->is_collectable = true;
	loader->arena.owner = loader;
	GC_register_finalizer_no_order(loader, note_death, NULL, NULL, NULL);
}

static void drop_released(void)
{
	for (struct loader **link = &dead.first; *link;) {
		if (__atomic_load_n(&(*link)->is_released, __ATOMIC_ACQUIRE))
			*link = (*link)->next;
		else
			link = &(*link)->next;
	}
}

void report_dead_loaders(void)
{
	pthread_mutex_lock(&dead.lock);
	GC_invoke_finalizers();
	if (dead.unreported) {
		struct loader **loaders = must_have(calloc(dead.unreported, sizeof(*loaders)));
		struct loader *next = dead.first;

		for (size_t i = 0; i < dead.unreported; i++, next = next->next)
			loaders[i] = next;
		adaptive_loaders_died(loaders, dead.unreported);
		free(loaders);
		dead.unreported = 0;
	}
	drop_released();
	pthread_mutex_unlock(&dead.lock);
}

void note_loader_growth(size_t size)
{
	if (__atomic_add_fetch(&growth, size, __ATOMIC_RELAXED) < GROWTH_BETWEEN_COLLECTIONS)
		return;
	__atomic_store_n(&growth, 0, __ATOMIC_RELAXED);
	GC_gcollect();
	report_dead_loaders();
}
