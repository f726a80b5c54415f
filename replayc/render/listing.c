/* The disassembly of a compilation, with its source positions and the names of its addresses. */
#include "replayc/render/listing.h"

#include <inttypes.h>
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/stack.h"
#include "replayc/render/disassembler.h"
#include "replayc/render/position.h"

#define BYTES_COLUMN 20
#define TEXT_COLUMN 36
#define COMMENT_MARGIN "   ; "

/* Some code, and what is known about it. */
struct source {
	struct dump *dump;
	const struct jitlog_entry *entry; /* a copy, as naming a callee reads another log */
	const struct jitlog_range *ranges;
	size_t range_count;
	const struct transcript *transcript;
	bool as_emitted; /* the entry's patch sites apply */
};

static char *name_with_offset(const char *name, uint64_t offset)
{
	return offset ? format_string("%s+%#" PRIx64, name, offset) : copy_string(name);
}

static char *name_target(const struct source *source, uint64_t target)
{
	const struct marks *names = source->transcript ? &source->transcript->names : NULL;
	for (size_t i = 0; names && i < names->count; i++)
		if (names->items[i].at == target)
			return copy_string(names->items[i].name);

	uint64_t offset = 0;
	for (size_t i = 0; i < source->range_count; offset += source->ranges[i++].size)
		if (target - source->ranges[i].start < source->ranges[i].size)
			return format_string("+%04" PRIx64,
					     offset + target - source->ranges[i].start);

	const struct code_range *code = live_code_at(source->dump, target);
	struct name name;
	struct core_symbol symbol;
	if (code)
		return name_with_offset(
			name_of(&source->dump->compilations[code->compilation], &name),
			offset_in_code(code, target));
	if (core_symbol_at(source->dump->core, target, &symbol))
		return name_with_offset(symbol.name, target - symbol.address);
	return NULL;
}

static bool touches_patch_site(const struct source *source, const struct listing_line *line)
{
	for (size_t i = 0; source->as_emitted && i < source->entry->patch_site_count; i++) {
		const struct jitlog_range *site = &source->entry->patch_sites[i];
		if (site->start < line->offset + line->size &&
		    line->offset < site->start + site->size)
			return true;
	}
	return false;
}

static void disassemble(const struct source *source, struct listing *listing)
{
	struct disassembler *disassembler = open_disassembler(core_info(source->dump->core)->arch);
	uint64_t base = 0;
	for (size_t i = 0; i < source->range_count; base += source->ranges[i++].size) {
		const struct code code = { listing->bytes + base, source->ranges[i].size,
					   source->ranges[i].start };
		for (size_t offset = 0; offset < code.size;) {
			struct instruction decoded =
				decode_instruction(disassembler, &code, offset);
			struct listing_line *line = APPEND(listing->lines, listing->count);
			*line = (struct listing_line){
				.offset = base + offset,
				.address = code.address + offset,
				.size = decoded.size,
				.target_address = decoded.target,
				.text = copy_string(decoded.text),
				.target =
					decoded.target ? name_target(source, decoded.target) : NULL,
			};
			if (source->transcript)
				line->mark = mark_at(&source->transcript->map, line->offset);
			line->patchable = touches_patch_site(source, line);
			offset += decoded.size;
		}
	}
	close_disassembler(disassembler);
}

static struct jitlog_entry *copy_entry(const struct compilation *compilation)
{
	const struct jitlog_entry *entry = read_entry(compilation);
	return entry ? allocated(jitlog_entry_copy(entry)) : NULL;
}

struct listing list_replayed_code(struct dump *dump, const struct compilation *compilation,
				  const struct transcript *transcript)
{
	struct listing listing = { .bytes = copy_bytes(transcript->code, transcript->code_size) };
	struct jitlog_entry *entry = copy_entry(compilation);
	const struct source source = {
		.dump = dump,
		.entry = entry,
		.ranges = transcript->ranges,
		.range_count = transcript->range_count,
		.transcript = transcript,
		.as_emitted = entry && entry->size == transcript->code_size,
	};
	disassemble(&source, &listing);
	free(entry);
	return listing;
}

struct listing list_dumped_code(struct dump *dump, const struct compilation *compilation,
				const struct transcript *transcript)
{
	struct jitlog_entry *entry = copy_entry(compilation);
	if (!entry)
		return (struct listing){ 0 };
	struct listing listing = { .bytes = allocate(entry->size, 1) };
	uint8_t *next = listing.bytes;
	bool whole = true;
	for (size_t i = 0; whole && i < entry->range_count; next += entry->ranges[i++].size)
		whole = core_read(dump->core, entry->ranges[i].start, next, entry->ranges[i].size,
				  NULL);
	const struct source source = { dump,       entry, entry->ranges, entry->range_count,
				       transcript, true };
	if (whole)
		disassemble(&source, &listing);
	free(entry);
	return listing;
}

void free_listing(struct listing *listing)
{
	for (size_t i = 0; i < listing->count; i++) {
		free(listing->lines[i].text);
		free(listing->lines[i].target);
	}
	free(listing->lines);
	free(listing->bytes);
}

struct pointer point_at_fault(struct dump *dump, const struct compilation *compilation)
{
	const struct fault fault = find_fault(dump);
	if (fault.running != compilation)
		return (struct pointer){ NO_OFFSET, NULL };
	if (fault.depth)
		return (struct pointer){ fault.offset, "call in progress" };
	return (struct pointer){ fault.offset,
				 fault.signal.number ? "faulting instruction" : "stopped here" };
}

static bool points_at(struct pointer pointer, const struct listing_line *line)
{
	return pointer.offset >= line->offset && pointer.offset - line->offset < line->size;
}

struct excerpt {
	size_t first, end;
};

static struct excerpt excerpt_around(const struct listing *listing, uint64_t offset, size_t context)
{
	size_t middle = 0;
	while (middle + 1 < listing->count && listing->lines[middle + 1].offset <= offset)
		middle++;
	size_t end = middle + context + 1;
	return (struct excerpt){ middle > context ? middle - context : 0,
				 end < listing->count ? end : listing->count };
}

static void print_instruction(const struct listing *listing, const struct listing_line *line,
			      const char *remark)
{
	char *bytes = NULL, *comment = NULL;
	for (size_t i = 0; i < line->size; i++)
		append_string(&bytes, "%02x", listing->bytes[line->offset + i]);
	if (line->target)
		append_string(&comment, " ; %s", line->target);
	if (line->patchable)
		append_string(&comment, " ; patch site");
	if (remark)
		append_string(&comment, " <== %s", remark);
	print_styled(remark ? STYLE_BAD : STYLE_PLAIN,
		     "%2s %#" PRIx64 " +%04" PRIx64 "  %-*s  %-*s%s", remark ? "=>" : "",
		     line->address, line->offset, BYTES_COLUMN, bytes, comment ? TEXT_COLUMN : 0,
		     line->text, comment ? comment : "");
	end_line();
	free(bytes);
	free(comment);
}

static void print_source(const struct position *position, const struct position *before,
			 bool names_functions)
{
	bool moved = names_functions && print_functions(COMMENT_MARGIN, position, before);
	if (!position->depth) {
		if (before && before->depth)
			print_block(0, COMMENT_MARGIN "no source position");
		return;
	}
	if (!moved && before && before->depth && same_place(position->places, before->places))
		return;
	char *place = place_text(position->places);
	const char *bytecode = position->places->bytecode;
	if (*place || *bytecode) {
		print_styled(STYLE_FAINT, COMMENT_MARGIN "%*s%s%s%s",
			     names_functions ? indent_of(position) : 0, "", place,
			     *place && *bytecode ? " " : "", bytecode);
		end_line();
	}
	free(place);
}

void print_listing(const struct listing *listing, struct pointer pointer, size_t context)
{
	struct excerpt excerpt = excerpt_around(listing, pointer.offset, context);
	const struct position *shown = NULL;
	for (size_t i = excerpt.first; i < excerpt.end; i++) {
		const struct listing_line *line = &listing->lines[i];
		bool marked = points_at(pointer, line);
		/* The marked instruction is where readers start, so it has its whole position. */
		if (line->mark) {
			print_source(&line->mark->position, marked ? NULL : shown,
				     context > GLANCE);
			shown = &line->mark->position;
		}
		print_instruction(listing, line, marked ? pointer.remark : NULL);
	}
}

json_t *listing_json(const struct listing *listing, struct pointer pointer, size_t context)
{
	json_t *array = allocated(json_array());
	struct excerpt excerpt = excerpt_around(listing, pointer.offset, context);
	for (size_t i = excerpt.first; i < excerpt.end; i++) {
		const struct listing_line *line = &listing->lines[i];
		json_t *object = append_object(array);
		set_address(object, "address", line->address);
		set_number(object, "offset", line->offset);
		set_hex(object, "bytes", listing->bytes + line->offset, line->size);
		set_text(object, "text", line->text);
		set_text(object, "target", line->target);
		if (line->patchable)
			set_flag(object, "patch_site", true);
		if (points_at(pointer, line))
			set_text(object, "marked", pointer.remark);
		if (line->mark)
			position_in_json(&line->mark->position, object);
	}
	return array;
}
