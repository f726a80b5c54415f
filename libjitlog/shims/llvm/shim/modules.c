/*
 * Follows each module from its first pass to its object. ORC emits a module when one of its symbols
 * is first looked up, which may be never, so a log waits on no thread until then.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libjitlog/shims/llvm/shim/shim.h"

#define MAX_NAME 160
#define MAX_QUERY 2000

/* A module whose log has not ended. */
struct pending {
	struct pending *next;
	uint64_t number;
	struct jitlog *log;
	struct buffer exports;
	/* While the host optimises it. A thread has at most one such. */
	LLVMModuleRef module;
	pthread_t thread;
	unsigned recipe_count;
	/* Once a JIT has it. */
	const struct jit *jit;
	LLVMOrcResourceTrackerRef tracker;
	bool looked_up;
};

static struct pending *pendings;

#define FOR_EACH_EXPORT(name, exports)                                                             \
	for (const char *(name) = (exports).bytes; (name) < (exports).bytes + (exports).size;      \
	     (name) += strlen(name) + 1)

/* Sets `found` to the first pending module for which a condition on it holds, or to NULL. */
#define FIND(found, condition)                                                                     \
	struct pending *found = pendings;                                                          \
	while ((found) && !(condition))                                                            \
	(found) = (found)->next

static void put_text(struct jitlog *log, enum input kind, uint64_t key, const char *text)
{
	jitlog_put(log, kind, key, text, strlen(text));
}

static uint64_t end_log(struct pending *pending)
{
	uint64_t ticket = jitlog_end(pending->log);
	struct pending **place = &pendings;

	while (*place != pending)
		place = &(*place)->next;
	*place = pending->next;
	free(pending->exports.bytes);
	free(pending);
	return ticket;
}

static void abandon(struct pending *pending, const char *reason)
{
	if (!pending)
		return;
	put_text(pending->log, INPUT_ABANDONED, 0, reason);
	jitlog_give_up(pending->log, reason);
	end_log(pending);
}

static void name_by_exports(struct buffer exports, char out[MAX_NAME])
{
	const size_t room = MAX_NAME - sizeof(" and 4294967295 more");
	size_t length = 0;
	unsigned left_out = 0;

	snprintf(out, MAX_NAME, "(no symbols)");
	FOR_EACH_EXPORT(name, exports)
	{
		if (length && (left_out || length + 1 + strlen(name) > room))
			left_out++;
		else
			length +=
				sprintf(out + length, "%s%.*s", length ? " " : "", (int)room, name);
	}
	if (left_out)
		sprintf(out + length, " and %u more", left_out);
}

static struct jitlog *begin_log(const struct snapshot *snapshot, unsigned level)
{
	const char *query = session()->query ? *session()->query : NULL;
	char name[MAX_NAME];

	name_by_exports(snapshot->exports, name);

	struct jitlog *log = jitlog_begin(session()->anchor, NULL, (int)level, name);

	if (query)
		jitlog_put(log, INPUT_QUERY, 0, query, strnlen(query, MAX_QUERY));
	jitlog_put(log, INPUT_BITCODE, 0, snapshot->bitcode.bytes, snapshot->bitcode.size);
	return log;
}

static bool is_optimised_here(const struct pending *pending)
{
	return pending->module && pthread_equal(pending->thread, pthread_self());
}

/*
 * Returns the module's entry, made now if need be, or NULL, and in either case holds the lock. If
 * the thread turns to another module, the earlier one may have gone in a way that no hook sees. If
 * it comes back, its log starts again from how the module is then.
 */
static struct pending *enter_module(LLVMModuleRef module, unsigned level, bool keep_order)
{
	static uint64_t last_number;
	struct snapshot snapshot = { 0 };

	lock_session();
	FIND(known, known->module == module);
	if (known)
		return known;
	FIND(earlier, is_optimised_here(earlier));
	abandon(earlier, "the host turned to another module");
	unlock_session();

	bool taken = session()->bridge->take_snapshot(module, keep_order, &snapshot);
	struct pending *pending = taken ? malloc(sizeof(*pending)) : NULL;
	struct jitlog *log = pending ? begin_log(&snapshot, level) : NULL;

	free(snapshot.bitcode.bytes);
	lock_session();
	if (!log) {
		free(snapshot.exports.bytes);
		free(pending);
		return NULL;
	}
	*pending = (struct pending){ .next = pendings,
				     .number = ++last_number,
				     .log = log,
				     .exports = snapshot.exports,
				     .module = module,
				     .thread = pthread_self() };
	return pendings = pending;
}

/* The order of use lists steers the optimiser. At level 0 it is the dearest part of recording. */
void passes_begin(LLVMModuleRef module, const struct recipe *recipe)
{
	struct pending *pending = enter_module(module, recipe->level, recipe->level > 0);

	if (pending)
		put_text(pending->log, INPUT_PASSES, pending->recipe_count++, recipe->words);
	unlock_session();
}

void module_disposed(LLVMModuleRef module)
{
	lock_session();
	FIND(pending, module && pending->module == module);
	abandon(pending, "the host disposed of the module");
	unlock_session();
}

struct addition {
	const struct jit *jit;
	LLVMOrcResourceTrackerRef tracker;
	uint64_t number;
};

static void hand_over(void *context, LLVMModuleRef module)
{
	struct addition *addition = context;
	char *const *target = addition->jit->target;
	struct pending *pending = enter_module(module, *target[INPUT_CODEGEN_LEVEL] - '0', true);

	if (pending) {
		for (enum input kind = 0; kind < TARGET_INPUTS; kind++)
			put_text(pending->log, kind, 0, target[kind]);
		pending->module = NULL;
		pending->jit = addition->jit;
		pending->tracker = addition->tracker;
		addition->number = pending->number;
		jitlog_suspend(pending->log);
	}
	unlock_session();
}

uint64_t module_added(const struct jit *jit, LLVMOrcResourceTrackerRef tracker,
		      LLVMOrcThreadSafeModuleRef shared)
{
	struct addition addition = { jit, tracker, 0 };

	session()->bridge->visit(shared, &addition, hand_over);
	return addition.number;
}

void module_refused(uint64_t number)
{
	lock_session();
	FIND(pending, pending->number == number);
	abandon(pending, "the JIT refused the module");
	unlock_session();
}

static bool exports(const struct pending *pending, const char *wanted)
{
	FOR_EACH_EXPORT(name, pending->exports)
	if (strcmp(name, wanted) == 0)
		return true;
	return false;
}

uint64_t lookup_begins(LLVMOrcLLJITRef jit, const char *name)
{
	uint64_t number = 0;

	lock_session();
	FIND(pending, pending->jit && pending->jit->handle == jit && exports(pending, name));
	/* Of two threads that ask at once, the second only waits. */
	if (pending && !pending->looked_up) {
		pending->looked_up = true;
		jitlog_resume(pending->log);
		number = pending->number;
	}
	unlock_session();
	return number;
}

void lookup_ends(uint64_t number, bool failed)
{
	lock_session();
	FIND(pending, pending->number == number);
	if (failed) {
		abandon(pending, "the JIT could not compile or link the module");
	} else if (pending) {
		pending->looked_up = false;
		jitlog_suspend(pending->log);
	}
	unlock_session();
}

static void abandon_all(const struct jit *jit, LLVMOrcResourceTrackerRef tracker)
{
	lock_session();
	for (struct pending *pending = pendings, *next; pending; pending = next) {
		next = pending->next;
		if ((jit && pending->jit == jit) || (tracker && pending->tracker == tracker))
			abandon(pending, "the host removed the module before it was linked");
	}
	unlock_session();
}

void tracker_removed(LLVMOrcResourceTrackerRef tracker)
{
	abandon_all(NULL, tracker);
}

void jit_disposed(const struct jit *jit)
{
	abandon_all(jit, NULL);
}

/* Its modules pass to the default tracker, and a new tracker may get its address. */
void tracker_released(LLVMOrcResourceTrackerRef tracker)
{
	lock_session();
	for (struct pending *pending = pendings; pending; pending = pending->next)
		if (pending->tracker == tracker)
			pending->tracker = NULL;
	unlock_session();
}

static bool is_source_of(const struct pending *pending, const struct object *object)
{
	for (size_t i = 0; i < object->symbol_count; i++) {
		const Elf64_Sym *symbol = &object->symbols[i];

		if (ELF64_ST_BIND(symbol->st_info) == STB_GLOBAL && symbol->st_shndx != SHN_UNDEF)
			return exports(pending, symbol_name(object, i));
	}
	/* Several modules may define a weak symbol, so it cannot tell them apart. */
	return pending->looked_up;
}

uint64_t object_linked(void *jit, const void *bytes, size_t size, const uint64_t *addresses)
{
	struct object object;
	uint64_t ticket = 0;

	if (!open_object(&object, bytes, size))
		return 0;
	lock_session();
	FIND(pending, pending->jit == jit && is_source_of(pending, &object));
	if (pending) {
		jitlog_resume(pending->log);
		record_linking(pending->log, &object, addresses);
		ticket = end_log(pending);
	}
	unlock_session();
	return ticket;
}
