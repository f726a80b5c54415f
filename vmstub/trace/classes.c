/*
 * Checks that a replay has the recorded class files, and gives classes keys that are the same in
 * both runs. The order in which threads load from files is not recorded, as no program can see it.
 */
#include <string.h>

#include "vmstub/classfile/table.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/track.h"

enum {
	KEY_BITS = 42
};

/* The first two are sets. Only the last changes during a replay, under the loaders' lock. */
static struct table recorded_names, recorded_files, classes_by_key;

static const void *as_key(uint64_t number)
{
	return (const void *)(uintptr_t)(number * 0x9e3779b97f4a7c15U | 1);
}

static uint32_t name_checksum(const struct loader *loader, const char *name)
{
	return crc32(loader == boot_loader, (const uint8_t *)name, strlen(name));
}

void expect_class(const struct record *record)
{
	table_put(&recorded_names, as_key(record->numbers[0] << 1), &recorded_names);
	table_put(&recorded_files, as_key(record->numbers[0] << 32 ^ record->numbers[1] << 1),
		  &recorded_files);
}

void trace_class_read(const struct loader *loader, const char *name, const uint8_t *bytes,
		      size_t size)
{
	if (!tracing.mode)
		return;
	uint64_t named = name_checksum(loader, name), file = bytes ? crc32(0, bytes, size) : 0;

	if (!tracing.is_replay) {
		/* The boot loader is asked for every class, but the JDK's set is fixed. */
		if (bytes || loader != boot_loader)
			spool_put(&(struct record){ .kind = RECORD_CLASS,
						    .numbers = { named, file } });
	} else if (table_get(&recorded_names, as_key(named << 1)) &&
		   !table_get(&recorded_files, as_key(named << 32 ^ file << 1))) {
		stop_replay("the class %s differs from the recorded run's%s; %s",
			    replace_character(name, '/', '.'), bytes ? "" : ", as it is missing",
			    loader == boot_loader ? "set JAVA_HOME to the JDK that was recorded"
						  : "give the class path that was recorded");
	}
}

void trace_class_linked(struct class *class)
{
	bool is_built_in = class->loader == boot_loader || class->loader == application_loader;
	uint64_t key = 0;

	if (!tracing.mode)
		return;
	if (tracing.mode == TRACE_PARALLEL && tracing.analyses)
		find_fields_assigned_once(class);
	if (class->element)
		key = class->element->trace_key + 1;
	else if (class->host || !is_built_in)
		key = ++this_thread->track->names;
	else
		key = class->loader == boot_loader;
	for (const char *next = class->name; *next; next++)
		key = (key ^ key >> 32 ^ (uint8_t)*next) * 0x9e3779b97f4a7c15U;
	class->trace_key = key >> (64 - KEY_BITS) | 1;
	if (tracing.is_replay)
		table_put(&classes_by_key, as_key(class->trace_key), class);
}

struct class *class_with_key(uint64_t key)
{
	struct class *class = table_get(&classes_by_key, as_key(key));

	if (!class)
		depart("a compilation without one of its classes");
	return class;
}
