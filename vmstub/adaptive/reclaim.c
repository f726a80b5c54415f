/*
 * Frees retired code. It can go once a collection that began after its retirement has found no
 * address in it on any stack, and no other code calls it directly.
 */
#include <stdlib.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/runtime/classes.h"

struct code *code_in_use, *retired_code;

static uint64_t collections_begun, collections_ended;

/* The collector does not stop the compiler thread, which so must not free code during a scan. */
static pthread_mutex_t scan_lock = PTHREAD_MUTEX_INITIALIZER;

static void link_code(struct code **list, struct code *code)
{
	code->life->next = *list;
	code->life->link = list;
	if (*list)
		(*list)->life->link = &code->life->next;
	*list = code;
}

static void unlink_code(struct code *code)
{
	struct code_life *life = code->life;

	*life->link = life->next;
	if (life->next)
		life->next->life->link = life->link;
}

void begin_life(struct code *code, const struct jit_result *result, uint64_t ticket)
{
	uint32_t loader_count;
	struct loader **loaders = take_noted_loaders(&loader_count);

	if (!code) {
		jitlog_code_freed(anchor, ticket);
		return;
	}
	uint32_t inlinee_count = settings.debug_mode ? result->inlining_count : 0;
	size_t pointers = (size_t)inlinee_count + loader_count + result->callee_count +
			  result->assumption_count;
	struct code_life *life = must_have(calloc(1, sizeof(*life) + pointers * sizeof(void *)));

	life->ticket = ticket;
	life->loaders = (void *)(life + 1);
	for (; life->loader_count < loader_count; life->loader_count++)
		(life->loaders[life->loader_count] = loaders[life->loader_count])
			->record->code_count++;
	life->callees = (void *)(life->loaders + loader_count);
	for (; life->callee_count < result->callee_count; life->callee_count++) {
		struct code *callee =
			code_at((void *)(uintptr_t)result->callees[life->callee_count]);

		life->callees[life->callee_count] = callee;
		callee->life->callers++;
	}
	life->assumptions = (void *)(life->callees + result->callee_count);
	for (; life->assumption_count < result->assumption_count; life->assumption_count++)
		life->assumptions[life->assumption_count] =
			result->assumptions[life->assumption_count].method;
	life->inlinees = life->assumptions + result->assumption_count;
	for (; life->inlinee_count < inlinee_count; life->inlinee_count++)
		life->inlinees[life->inlinee_count] = result->inlinings[life->inlinee_count].callee;
	__atomic_store_n(&code->life, life, __ATOMIC_RELEASE);
	link_code(&code_in_use, code);
}

void await_reclaim(struct code *code)
{
	__atomic_store_n(&code->life->last_seen,
			 __atomic_load_n(&collections_begun, __ATOMIC_SEQ_CST), __ATOMIC_SEQ_CST);
	unlink_code(code);
	link_code(&retired_code, code);
}

void adaptive_collection_begins(void)
{
	pthread_mutex_lock(&scan_lock);
	__atomic_add_fetch(&collections_begun, 1, __ATOMIC_SEQ_CST);
}

__attribute__((no_sanitize_address)) void
adaptive_scan_stack(const uintptr_t *from, const uintptr_t *to, void (*keep)(struct loader *))
{
	for (; from < to; from++) {
		struct code *code = code_at((const void *)*from);
		struct code_life *life =
			code ? __atomic_load_n(&code->life, __ATOMIC_ACQUIRE) : NULL;

		if (!life)
			continue;
		__atomic_store_n(&life->last_seen, collections_begun, __ATOMIC_SEQ_CST);
		for (uint32_t i = 0; i < life->loader_count; i++)
			keep(life->loaders[i]);
	}
}

void adaptive_collection_ended(void)
{
	collections_ended = collections_begun;
	pthread_mutex_unlock(&scan_lock);
	pthread_mutex_lock(&adaptive_lock);
	if (retired_code)
		request_cleaning();
	pthread_mutex_unlock(&adaptive_lock);
}

static void free_code(struct code *code)
{
	struct code_life *life = code->life;

	for (uint32_t i = 0; i < life->callee_count; i++)
		life->callees[i]->life->callers--;
	for (uint32_t i = 0; i < life->loader_count; i++)
		life->loaders[i]->record->code_count--;
	for (uint32_t i = 0; i < life->assumption_count; i++)
		forget_assumptions(code, life->assumptions[i]);
	unlink_code(code);
	jitlog_code_freed(anchor, life->ticket);
	code_cache_free(code);
	free(life);
}

/* Gives up if a collection is under way, whose end will ask again. */
static bool hide_if_unused(const struct code *code)
{
	if (code->life->callers || pthread_mutex_trylock(&scan_lock) != 0)
		return false;
	bool is_unused = code->life->last_seen < collections_ended;

	if (is_unused)
		code_cache_hide(code);
	pthread_mutex_unlock(&scan_lock);
	return is_unused;
}

void reclaim_code(void)
{
	for (bool has_freed = true; has_freed;) {
		has_freed = false;
		for (struct code *code = retired_code, *next; code; code = next) {
			next = code->life->next;
			if (hide_if_unused(code)) {
				free_code(code);
				has_freed = true;
			}
		}
	}
}
