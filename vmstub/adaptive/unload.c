/*
 * Takes the classes of dead loaders out of the adaptive system. A loader's memory goes once no code
 * mentions it, and the log first copies what compilations may have read there.
 */
#include <stdlib.h>

#include "vmstub/advice/follow.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/runtime/classes.h"

static struct loader *newly_dead, *dying;

static struct {
	struct loader **items;
	uint32_t count, capacity;
	uint64_t compilation;
} noted = { .compilation = 1 };

/* The caller holds the loaders' lock, or the loader is dead. */
void adopt_loader(struct loader *loader)
{
	if (!loader->is_collectable || loader->record)
		return;
	struct loader_record *record = must_have(calloc(1, sizeof(*record)));

	record->born = jitlog_generation(anchor);
	__atomic_store_n(&loader->record, record, __ATOMIC_RELEASE);
}

bool is_dead(const struct class *class)
{
	return class->loader->record && class->loader->record->is_dead;
}

static void note_loader(struct loader *loader)
{
	if (!loader->record || loader->record->noted_in == noted.compilation)
		return;
	loader->record->noted_in = noted.compilation;
	if (noted.count == noted.capacity) {
		noted.capacity = 2 * noted.capacity + 8;
		noted.items =
			must_have(reallocarray(noted.items, noted.capacity, sizeof(*noted.items)));
	}
	noted.items[noted.count++] = loader;
}

const struct class *note_class(const struct class *class)
{
	if (class)
		note_loader(class->loader);
	return class;
}

/* From a loader's classes, the compiler can have reached those of the loaders that it uses. */
struct loader **take_noted_loaders(uint32_t *count)
{
	for (uint32_t i = 0; i < noted.count; i++)
		for (const struct loader_use *use =
			     __atomic_load_n(&noted.items[i]->uses, __ATOMIC_ACQUIRE);
		     use; use = use->next)
			note_loader(use->loader);
	*count = noted.count;
	noted.count = 0;
	noted.compilation++;
	return noted.items;
}

void adaptive_loaders_died(struct loader *const *loaders, size_t count)
{
	for (size_t i = 0; settings.interprets_only && i < count; i++)
		loader_release(loaders[i]);
	if (settings.interprets_only)
		return;
	pthread_mutex_lock(&adaptive_lock);
	for (size_t i = 0; i < count; i++) {
		adopt_loader(loaders[i]);
		loaders[i]->record->next_dead = newly_dead;
		newly_dead = loaders[i];
	}
	request_cleaning();
	pthread_mutex_unlock(&adaptive_lock);
}

static void forget_dead_receivers(struct profile *profile)
{
	const struct method *method = profile->method;

	for (uint32_t bci = 0; bci < method->bytecode_size; bci++) {
		if (!profile->site_of_bci[bci] ||
		    kind_of_site(method->bytecode[bci]) != ADVICE_RECEIVER)
			continue;
		uint64_t *candidate = &profile->sites[profile->site_of_bci[bci]].vote.candidate;
		const struct class *class =
			(void *)(uintptr_t)__atomic_load_n(candidate, __ATOMIC_RELAXED);

		if (class && is_dead(class))
			__atomic_store_n(candidate, 0, __ATOMIC_RELAXED);
	}
}

static void purge_profiles(void)
{
	for (struct profile **link = &all_profiles, *profile; (profile = *link);) {
		if (!is_dead(profile->method->holder)) {
			forget_dead_receivers(profile);
			link = &profile->next;
			continue;
		}
		if (settings.advice_out)
			note_profile(profile);
		*link = profile->next;
		profile->method->profile = NULL;
		free(profile);
	}
}

static void retire_code_of_the_dead(void)
{
	for (struct code *code = code_in_use, *next; code; code = next) {
		next = code->life->next;
		for (uint32_t i = 0; i < code->life->loader_count; i++)
			if (code->life->loaders[i]->record->is_dead)
				retire_code(code, "a class that it mentions was unloaded");
	}
}

static void bury_newly_dead(void)
{
	organize_samples();
	for (struct loader *loader = newly_dead; loader; loader = loader->record->next_dead)
		loader->record->is_dead = true;
	while (newly_dead) {
		struct loader *loader = newly_dead;

		loader_visit_classes(loader, remove_from_hierarchy);
		loader_visit_classes(loader, forget_class);
		newly_dead = loader->record->next_dead;
		loader->record->next_dead = dying;
		dying = loader;
	}
	queue_drop_dead();
	purge_profiles();
	drop_dead_edges();
	retire_code_of_the_dead();
}

static void copy_for_the_log(const void *data, size_t size, void *context)
{
	jitlog_data_freed(anchor, data, size, ((const struct loader_record *)context)->born);
}

void unload_dead_loaders(void)
{
	if (newly_dead)
		bury_newly_dead();
	/* Releasing takes the loaders' lock, which comes before this one. */
	pthread_mutex_unlock(&adaptive_lock);
	for (struct loader **link = &dying, *loader; (loader = *link);) {
		struct loader_record *record = loader->record;

		if (record->code_count) {
			link = &record->next_dead;
			continue;
		}
		*link = record->next_dead;
		if (record->noted_in)
			loader_visit_memory(loader, copy_for_the_log, record);
		loader_release(loader);
		free(record);
	}
	pthread_mutex_lock(&adaptive_lock);
}
