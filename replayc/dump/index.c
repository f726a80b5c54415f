/* Indexes a dump's compilations, those lost to damage too, by id and by address. */
#include <stdlib.h>

#include "replayc/dump/dump.h"

/* The figures of damaged logs are themselves in doubt, so only this many are listed one by one. */
#define MAX_LOST_LISTED (UINT32_C(1) << 18)

static struct compilation *add_compilation(struct dump *dump, struct anchor *anchor, uint64_t id)
{
	struct compilation *compilation = APPEND(dump->compilations, dump->count);
	compilation->anchor = anchor;
	compilation->id = id;
	return compilation;
}

static void add_entry(struct dump *dump, struct anchor *anchor, const struct jitlog_entry *entry)
{
	struct range_list *list = entry->state == JITLOG_LIVE ? &dump->live : &dump->freed;
	bool has_code = entry->state == JITLOG_LIVE || entry->state == JITLOG_FREED;
	uint64_t offset = 0;
	for (size_t i = 0; has_code && i < entry->range_count; i++) {
		const struct jitlog_range *range = &entry->ranges[i];
		*APPEND(list->items, list->count) =
			(struct code_range){ range->start, range->size, offset, dump->count };
		offset += range->size;
	}
	struct compilation *compilation = add_compilation(dump, anchor, entry->id);
	compilation->address = entry->address;
	compilation->size = entry->size;
	compilation->tid = entry->tid;
	compilation->state = entry->state;
	compilation->dropped = entry->dropped;
}

static int compare_ids(const void *one, const void *other)
{
	uint64_t left = ((const struct compilation *)one)->id;
	uint64_t right = ((const struct compilation *)other)->id;
	return (left > right) - (left < right);
}

/* The compilations of one anchor that could be read. */
struct survivors {
	size_t first, count;
};

static bool survived(const struct dump *dump, struct survivors survivors, uint64_t id)
{
	const struct compilation key = { .id = id };
	return survivors.count && bsearch(&key, dump->compilations + survivors.first,
					  survivors.count, sizeof(key), compare_ids);
}

/* The lost ids are known if they are all that is missing from their range. */
static bool ids_are_known(const struct dump *dump, struct survivors survivors,
			  const struct jitlog_damage *damage)
{
	uint64_t width = damage->last_id - damage->first_id, missing = 0;
	if (!damage->first_id || width >= MAX_LOST_LISTED)
		return false;
	for (uint64_t i = 0; i <= width; i++)
		missing += !survived(dump, survivors, damage->first_id + i);
	return missing == damage->log_count;
}

static void add_lost(struct dump *dump, struct anchor *anchor, struct survivors survivors,
		     uint32_t index)
{
	const struct jitlog_damage *damage = jitlog_reader_damage(anchor->reader, index);
	bool counted = damage->log_count && damage->log_count < MAX_LOST_LISTED - anchor->lost_logs;
	bool known = counted && ids_are_known(dump, survivors, damage);
	uint64_t id = damage->first_id;
	anchor->lost_more |= !counted;
	anchor->lost_progress |= damage->loss != JITLOG_LOST_LOGS;
	for (uint64_t left = counted ? damage->log_count : 1; left; left--, id++) {
		while (known && survived(dump, survivors, id))
			id++;
		struct compilation *compilation = add_compilation(dump, anchor, known ? id : 0);
		compilation->state = JITLOG_NO_CODE;
		compilation->lost = true;
		compilation->damage = index;
		anchor->lost_logs++;
	}
}

static void index_anchor(struct dump *dump, struct anchor *anchor)
{
	struct survivors survivors = { .first = dump->count };
	const struct jitlog_entry *entry;
	jitlog_reader_seek(anchor->reader, 0);
	while ((entry = jitlog_reader_next(anchor->reader)) && dump->count < MAX_COMPILATIONS)
		add_entry(dump, anchor, entry);
	survivors.count = dump->count - survivors.first;
	if (entry) {
		complain_of(dump, "it has more than %u logs; the rest are ignored",
			    MAX_COMPILATIONS);
		dump->refused_anchors++;
	}

	const struct jitlog_damage *damage;
	for (uint32_t i = 0; (damage = jitlog_reader_damage(anchor->reader, i)); i++)
		if (damage->loss != JITLOG_LOST_COPY && anchor->lost_logs < MAX_LOST_LISTED)
			add_lost(dump, anchor, survivors, i);
	if (anchor->lost_logs)
		complain_of(dump, "%zu%s of %s's logs are damaged or missing, and %zu are whole",
			    anchor->lost_logs, anchor->lost_more ? " or more" : "",
			    anchor->info->compiler, survivors.count);
}

static int compare_starts(const void *one, const void *other)
{
	const struct code_range *left = one, *right = other;
	if (left->start != right->start)
		return left->start > right->start ? 1 : -1;
	return (left->compilation > right->compilation) - (left->compilation < right->compilation);
}

void index_compilations(struct dump *dump)
{
	if (dump->indexed)
		return;
	dump->indexed = true;
	for (size_t i = 0; i < dump->anchor_count; i++)
		index_anchor(dump, &dump->anchors[i]);
	if (dump->live.count)
		qsort(dump->live.items, dump->live.count, sizeof(struct code_range),
		      compare_starts);
	forget_complaint();
}

const struct code_range *live_code_at(const struct dump *dump, uint64_t address)
{
	size_t low = 0, high = dump->live.count;
	while (low < high) {
		size_t middle = low + (high - low) / 2;
		if (dump->live.items[middle].start <= address)
			low = middle + 1;
		else
			high = middle;
	}
	return low && range_holds(&dump->live.items[low - 1], address) ? &dump->live.items[low - 1]
								       : NULL;
}

const struct code_range *code_at(const struct dump *dump, uint64_t address)
{
	const struct code_range *live = live_code_at(dump, address);
	for (size_t i = dump->freed.count; !live && i-- > 0;)
		if (range_holds(&dump->freed.items[i], address))
			return &dump->freed.items[i];
	return live;
}
