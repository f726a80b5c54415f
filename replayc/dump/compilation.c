/* Reads and describes one compilation. */
#include "replayc/dump/compilation.h"

#include <inttypes.h>
#include <stdio.h>

#include "replayc/base/json.h"
#include "replayc/worker/protocol.h"

const struct jitlog_entry *read_entry(const struct compilation *compilation)
{
	return compilation->lost ? NULL : seek_entry(compilation->anchor->reader, compilation->id);
}

const char *name_entry(const struct compilation *compilation, const struct jitlog_entry *entry,
		       struct name *name)
{
	if (entry)
		jitlog_reader_name(compilation->anchor->reader, entry, name->text,
				   sizeof(name->text));
	else
		snprintf(name->text, sizeof(name->text), "(lost log)");
	return name->text;
}

const char *name_of(const struct compilation *compilation, struct name *name)
{
	return name_entry(compilation, read_entry(compilation), name);
}

const char *state_name(const struct compilation *compilation)
{
	static const char *const names[] = {
		[JITLOG_LIVE] = "live",
		[JITLOG_FREED] = "freed",
		[JITLOG_NO_CODE] = "no-code",
		[JITLOG_IN_PROGRESS] = "in-progress",
	};
	return compilation->lost ? "lost" : names[compilation->state];
}

const char *log_fate(const struct compilation *compilation)
{
	static const char *const names[] = {
		[JITLOG_KEPT] = "kept",
		[JITLOG_FILTERED] = "filtered",
		[JITLOG_EVICTED] = "evicted",
		[JITLOG_FAILED] = "failed",
	};
	return names[compilation->dropped];
}

static size_t anchor_number(const struct dump *dump, const struct compilation *compilation)
{
	return (size_t)(compilation->anchor - dump->anchors) + 1;
}

struct label label_for(uint64_t id, uint64_t anchor)
{
	struct label label = { "id:?" };
	if (id && anchor)
		snprintf(label.text, sizeof(label.text), "id:%" PRIu64 "@%" PRIu64, id, anchor);
	else if (id)
		snprintf(label.text, sizeof(label.text), "id:%" PRIu64, id);
	return label;
}

struct label label_of(const struct dump *dump, const struct compilation *compilation)
{
	return label_for(compilation->id,
			 dump->anchor_count > 1 ? anchor_number(dump, compilation) : 0);
}

static const struct jitlog_entry *identify(const struct dump *dump,
					   const struct compilation *compilation, json_t *object)
{
	const struct jitlog_entry *entry = read_entry(compilation);
	struct name name;
	set_number(object, "id", compilation->id);
	set_text(object, "name", name_entry(compilation, entry, &name));
	set_address(object, "address", compilation->address);
	if (dump->anchor_count > 1) {
		set_number(object, "anchor", anchor_number(dump, compilation));
		set_text(object, "compiler", compilation->anchor->info->compiler);
	}
	return entry;
}

void identify_in_json(const struct dump *dump, const struct compilation *compilation,
		      json_t *object)
{
	identify(dump, compilation, object);
}

void describe_in_json(const struct dump *dump, const struct compilation *compilation,
		      json_t *object)
{
	const struct jitlog_entry *entry = identify(dump, compilation, object);
	set_number(object, "size", compilation->size);
	set_value(object, "level", json_integer(entry ? entry->level : 0));
	set_text(object, "state", state_name(compilation));
	json_t *sites = add_array(object, "patch_sites");
	if (!entry)
		return;
	for (size_t i = 0; i < entry->patch_site_count; i++) {
		json_t *site = append_object(sites);
		set_number(site, "offset", entry->patch_sites[i].start);
		set_number(site, "size", entry->patch_sites[i].size);
	}
	json_t *ranges = entry->range_count > 1 ? add_array(object, "ranges") : NULL;
	for (size_t i = 0; ranges && i < entry->range_count; i++) {
		json_t *range = append_object(ranges);
		set_address(range, "address", entry->ranges[i].start);
		set_number(range, "size", entry->ranges[i].size);
	}
	set_text(object, "log", log_fate(compilation));
	set_text(object, "gave_up", entry->reason);
	if (compilation->state == JITLOG_IN_PROGRESS)
		set_number(object, "tid", (uint64_t)compilation->tid);
}

void describe_in_text(const struct dump *dump, const struct compilation *compilation)
{
	const struct jitlog_info *info = compilation->anchor->info;
	const struct jitlog_entry *entry = read_entry(compilation);
	struct name name;
	print_field("compilation", "%s %s", label_of(dump, compilation).text,
		    name_entry(compilation, entry, &name));
	print_field("compiler", "%s, build %s", info->compiler, info->build);
	if (!entry)
		return;
	print_field("level", "%d", entry->level);
	if (compilation->state == JITLOG_IN_PROGRESS)
		print_field("state", "in progress on thread %d", compilation->tid);
	else if (entry->reason)
		print_field("state", "the compiler gave up: %s", entry->reason);
	else
		print_field("state", "%s", state_name(compilation));
	for (size_t i = 0; i < entry->range_count; i++)
		print_field(i ? "" : "code", "%" PRIu64 " bytes at %#" PRIx64,
			    entry->ranges[i].size, entry->ranges[i].start);
	if (compilation->dropped)
		print_field("log", "%s", log_fate(compilation));
}
