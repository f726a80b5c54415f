/* Decides what goes into a pack. Nothing does unless something here asks for it by address. */
#include <stdlib.h>
#include <string.h>

#include "replayc/dump/compilation.h"
#include "replayc/pack/note.h"
#include "replayc/pack/packer.h"
#include "replayc/render/inputs.h"

#define ANCHOR_ALIGNMENT 8
#define LARGEST_HEADERS 4096

static void on_read(void *extents, uint64_t address, uint64_t size)
{
	add_extent(extents, address, size);
}

static void name_inputs(const struct anchor *anchor, const struct jitlog_entry *entry,
			const struct jitlog_input *inputs, size_t count)
{
	for (size_t i = 0; i < count; i++)
		free(input_text(anchor, entry, &inputs[i]));
}

static void gather_entry(struct packer *packer, const struct compilation *compilation)
{
	const struct jitlog_entry *entry = read_entry(compilation);
	struct name name;
	if (!entry)
		return;
	name_entry(compilation, entry, &name);
	name_inputs(compilation->anchor, entry, entry->inputs, entry->input_count);
	for (size_t i = 0; entry->state == JITLOG_LIVE && i < entry->range_count; i++)
		add_extent(&packer->contents[CONTENT_CODE], entry->ranges[i].start,
			   entry->ranges[i].size);
}

/* What list and show need is found by doing what they do, under watch. */
static void gather_names_and_code(struct packer *packer)
{
	struct dump *dump = packer->dump;
	for (size_t i = 0; i < dump->anchor_count; i++) {
		const struct anchor *anchor = &dump->anchors[i];
		jitlog_reader_watch(anchor->reader, on_read, &packer->contents[CONTENT_METADATA]);
		name_inputs(anchor, NULL, anchor->info->settings, anchor->info->setting_count);
	}
	for (size_t i = 0; i < packer->selection.count; i++)
		gather_entry(packer, packer->selection.items[i]);
	for (size_t i = 0; i < dump->anchor_count; i++)
		jitlog_reader_watch(dump->anchors[i].reader, NULL, NULL);
}

/* A shim's anchor has the build id of the library that its plug-in must find. */
static bool is_named_by_anchor(const struct dump *dump, const struct core_module *module)
{
	for (size_t i = 0; i < dump->anchor_count; i++) {
		const struct jitlog_info *info = dump->anchors[i].info;
		for (size_t j = 0; *module->build_id && j < info->property_count; j++)
			if (strcmp(info->properties[j].value, module->build_id) == 0)
				return true;
	}
	return false;
}

static bool is_needed(const struct packer *packer, const struct core_module *module)
{
	for (size_t i = 0; i < packer->stack.count; i++)
		if (core_module_at(packer->dump->core, frame_site(&packer->stack.frames[i])) ==
		    module)
			return true;
	return module->is_executable || is_named_by_anchor(packer->dump, module);
}

/* qemu leaves the headers out, and then they come from the binary that stands in for them. */
static uint64_t header_size(struct core *core, const struct core_module *module)
{
	struct core_range range;
	if (module->header_size)
		return module->header_size;
	return core_range_at(core, module->start, &range) && range.source == CORE_IN_BINARY
		       ? LARGEST_HEADERS
		       : 0;
}

static void gather_modules(struct packer *packer)
{
	struct core *core = packer->dump->core;
	const struct core_module *module;
	for (size_t i = 0; (module = core_module(core, i)); i++) {
		uint64_t size = is_needed(packer, module) ? header_size(core, module) : 0;
		if (!size)
			continue;
		*APPEND(packer->modules, packer->module_count) = module;
		add_extent(&packer->contents[CONTENT_HEADERS], module->start, size);
	}
}

/* Narrows extents to what the dump has, and adds that to the pack's memory. */
static void keep_present(struct packer *packer, struct extents *extents)
{
	struct extents present = { 0 };
	struct core_range range;
	settle_extents(extents);
	for (size_t i = 0; i < extents->count; i++) {
		uint64_t at = extents->items[i].start, limit = extents->items[i].end;
		limit = limit < PACKED_LOGS_ADDRESS ? limit : PACKED_LOGS_ADDRESS;
		for (; at < limit && core_next_range(packer->dump->core, at, &range);
		     at = range.end) {
			uint64_t start = at > range.start ? at : range.start;
			uint64_t end = limit < range.end ? limit : range.end;
			if (range.present && start < end) {
				add_extent(&present, start, end - start);
				add_extent(&packer->memory, start, end - start);
			}
		}
	}
	free(extents->items);
	settle_extents(&present);
	*extents = present;
}

static bool holds_memory(void *extents, uint64_t address, uint64_t size)
{
	return extents_overlap(extents, address, size);
}

static bool gather_logs(struct packer *packer, const struct anchor *anchor)
{
	uint64_t *ids = allocate(packer->selection.count, sizeof(*ids));
	struct jitlog_excerpt excerpt = {
		.size = sizeof(excerpt),
		.address = PACKED_LOGS_ADDRESS + packer->logs_size,
		.ids = ids,
		.holds = holds_memory,
		.context = &packer->memory,
	};
	for (size_t i = 0; i < packer->selection.count; i++) {
		const struct compilation *compilation = packer->selection.items[i];
		if (compilation->anchor == anchor && compilation->lost)
			excerpt.with_losses = true;
		else if (compilation->anchor == anchor)
			ids[excerpt.id_count++] = compilation->id;
	}
	struct jitlog_error error;
	size_t size;
	void *bytes = jitlog_reader_excerpt(anchor->reader, &excerpt, &size, &error);
	free(ids);
	if (!bytes) {
		complain_of(packer->dump, "%s", error.message);
		return false;
	}
	size_t padding = -size % ANCHOR_ALIGNMENT;
	packer->logs = allocated(realloc(packer->logs, packer->logs_size + size + padding));
	memset(mempcpy(packer->logs + packer->logs_size, bytes, size), 0, padding);
	packer->logs_size += size + padding;
	free(bytes);
	return true;
}

bool gather_pack(struct packer *packer)
{
	struct dump *dump = packer->dump;
	packer->verdicts = judge_selection(dump, &packer->selection);
	if (!packer->verdicts || !trace_selection(packer))
		return false;
	gather_names_and_code(packer);
	packer->note = make_pack_note(dump, &packer->selection, &packer->stack);
	gather_modules(packer);
	for (size_t i = 0; i < CONTENT_COUNT; i++)
		keep_present(packer, &packer->contents[i]);
	settle_extents(&packer->memory);
	for (size_t i = 0; i < dump->anchor_count; i++)
		if (!gather_logs(packer, &dump->anchors[i]))
			return false;
	return true;
}

void free_packer(struct packer *packer)
{
	for (size_t i = 0; i < CONTENT_COUNT; i++)
		free(packer->contents[i].items);
	free(packer->memory.items);
	free(packer->selection.items);
	free(packer->verdicts);
	free(packer->logs);
	free(packer->modules);
	free_stack(&packer->stack);
	json_decref(packer->note);
}
