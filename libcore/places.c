/* Finds the function, file and line of an address, and of the calls inlined there. */
#include "libcore/dwarf.h"

#include <stdlib.h>

struct cached_unit {
	uint64_t header;
	struct unit unit;
};

struct places {
	bool binary_opened, debug_opened;
	struct dwarf *binary, *debug, *shared;
	struct elf_file *shared_file;
	enum {
		UNITS_UNLISTED,
		UNITS_FROM_INDEX,
		UNITS_COMPLETE
	} listing;
	struct scopes unit_ranges;
	struct cached_unit *units;
	size_t unit_count;
};

static struct places *places_of(struct module *module)
{
	if (!module->places)
		module->places = calloc(1, sizeof *module->places);
	return module->places;
}

static struct dwarf *open_with_shared(struct core *core, struct places *places,
				      struct elf_file *file)
{
	if (!places->shared_file && has_dwarf(file)) {
		places->shared_file = find_shared_debug_file(core, file);
		places->shared = open_dwarf(places->shared_file, NULL);
	}
	return open_dwarf(file, places->shared);
}

struct dwarf *binary_dwarf(struct core *core, struct module *module)
{
	struct places *places = places_of(module);
	if (places && !places->binary_opened) {
		places->binary_opened = true;
		places->binary = open_with_shared(core, places, module_file(core, module));
	}
	return places ? places->binary : NULL;
}

struct dwarf *debug_file_dwarf(struct core *core, struct module *module)
{
	struct places *places = places_of(module);
	if (places && !places->debug_opened) {
		places->debug_opened = true;
		places->debug = open_with_shared(core, places, module_debug_file(core, module));
	}
	return places ? places->debug : NULL;
}

void free_places(struct places *places)
{
	if (!places)
		return;
	for (size_t i = 0; i < places->unit_count; i++) {
		struct unit *unit = &places->units[i].unit;
		free(unit->scopes.items);
		free(unit->lines);
		free(unit->files);
	}
	free(places->units);
	free(places->unit_ranges.items);
	close_dwarf(places->binary);
	close_dwarf(places->debug);
	close_dwarf(places->shared);
	close_elf_file(places->shared_file);
	free(places);
}

static const struct scope *find_unit_range(struct places *places, struct dwarf *dwarf,
					   uint64_t address)
{
	struct scopes *ranges = &places->unit_ranges;
	for (;;) {
		size_t below =
			count_up_to(ranges->items, ranges->count, sizeof *ranges->items, address);
		if (below && address < ranges->items[below - 1].end)
			return &ranges->items[below - 1];
		if (places->listing == UNITS_COMPLETE)
			return NULL;
		if (places->listing++ == UNITS_UNLISTED)
			list_indexed_units(dwarf, ranges);
		else
			list_all_units(dwarf, ranges);
		sort_items(ranges->items, ranges->count, sizeof *ranges->items, compare_starts);
	}
}

static const struct unit *find_unit(struct core *core, struct places *places, struct dwarf *dwarf,
				    uint64_t address)
{
	const struct scope *range = find_unit_range(places, dwarf, address);
	if (!range)
		return NULL;
	for (size_t i = 0; i < places->unit_count; i++)
		if (places->units[i].header == range->entry)
			return &places->units[i].unit;
	struct cached_unit *cached = APPEND(places->units, places->unit_count);
	if (!cached)
		return NULL;
	cached->header = range->entry;
	read_unit(dwarf, range->entry, &core->pool, &cached->unit);
	sort_items(cached->unit.lines, cached->unit.line_count, sizeof(struct line),
		   compare_starts);
	return &cached->unit;
}

static struct core_place place_in(const struct unit *unit, unsigned file, unsigned line)
{
	return (struct core_place){ .file = file < unit->file_count ? unit->files[file] : NULL,
				    .line = line };
}

static struct core_place find_line(const struct unit *unit, uint64_t address)
{
	size_t below = count_up_to(unit->lines, unit->line_count, sizeof *unit->lines, address);
	const struct line *line = below ? &unit->lines[below - 1] : NULL;
	return line && address < line->end ? place_in(unit, line->file, line->number)
					   : (struct core_place){ 0 };
}

/* Scopes are in the order of the tree, so going backwards meets the inner ones first. */
static size_t list_places(struct core *core, struct dwarf *dwarf, const struct unit *unit,
			  uint64_t address, struct core_place *places, size_t capacity)
{
	struct core_place next = find_line(unit, address);
	size_t count = 0;
	unsigned depth = UINT32_MAX;
	for (size_t i = unit->scopes.count; i--;) {
		struct scope *scope = &unit->scopes.items[i];
		if (address < scope->start || address >= scope->end || scope->depth >= depth)
			continue;
		depth = scope->depth;
		scope->name = scope->name ?: entry_name(dwarf, scope->entry, &core->pool);
		next.function = scope->name;
		if (!scope->inlined)
			break;
		/* The last place is kept for the function that the frame belongs to. */
		next.inlined = true;
		if (count + 1 < capacity)
			places[count++] = next;
		next = place_in(unit, scope->call_file, scope->call_line);
	}
	places[count] = next;
	return count + 1;
}

size_t core_places(struct core *core, uint64_t address, struct core_place *places, size_t capacity)
{
	struct module *module = capacity ? module_owning(core, address) : NULL;
	if (!module)
		return 0;
	struct dwarf *dwarf = debug_file_dwarf(core, module) ?: binary_dwarf(core, module);
	uint64_t linked = address - module->bias;
	const struct unit *unit = dwarf ? find_unit(core, module->places, dwarf, linked) : NULL;
	places[0] = (struct core_place){ 0 };
	size_t count = unit ? list_places(core, dwarf, unit, linked, places, capacity) : 1;
	struct core_place *outermost = &places[count - 1];
	if (!outermost->function)
		outermost->function = readable_symbol_at(core, address);
	return count > 1 || outermost->function || outermost->file ? count : 0;
}
