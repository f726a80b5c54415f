/* Turns a record into an entry, and copies entries. */
#include <stdlib.h>

#include "libjitlog/read/reader.h"

static const char *keep_text(char out[JITLOG_MAX_TEXT], struct span text)
{
	*put_bytes((uint8_t *)out, text.bytes, smaller(text.size, JITLOG_MAX_TEXT - 1)) = 0;
	return out;
}

static bool add_range(struct jitlog_reader *reader, struct cursor *in, struct jitlog_range range)
{
	cursor_require(in, range.size && range.size <= JITLOG_MAX_CODE_SIZE - reader->entry.size &&
				   range.start <= UINT64_MAX - range.size &&
				   reader->ranges.count < JITLOG_MAX_LOG_ITEMS);
	reader->entry.size += range.size;
	return PUSH(reader->ranges, range);
}

static bool take_ranges(struct jitlog_reader *reader, struct cursor *in,
			const struct record *record)
{
	bool has_memory = !record->has_code || add_range(reader, in, record->code);

	while (has_memory && cursor_left(in)) {
		uint64_t start = record->code.start + unzigzag(take_number(in));

		has_memory = add_range(reader, in, (struct jitlog_range){ start, take_number(in) });
	}
	return has_memory;
}

/* Keeps what lies inside the code. */
static bool add_patch_site(struct jitlog_reader *reader, struct jitlog_range site)
{
	if (site.start >= reader->entry.size || !site.size)
		return true;
	site.size = smaller(site.size, reader->entry.size - site.start);
	return PUSH(reader->patch_sites, site);
}

static bool add_item(struct jitlog_reader *reader, const struct item *item)
{
	switch (item->type) {
	case ITEM_INPUT:
		return PUSH(reader->inputs, item->input);
	case ITEM_PLACE:
		return PUSH(reader->places, item->place);
	case ITEM_PATCH_SITE:
		return add_patch_site(reader, item->patch_site);
	case ITEM_REASON:
		reader->entry.reason = keep_text(reader->reason, item->reason);
		return true;
	default:
		return true;
	}
}

static bool take_body(struct jitlog_reader *reader, struct cursor *in, const struct record *record)
{
	bool has_memory = !record->is_placed || PUSH(reader->places, record->code.start);
	struct coder coder;
	struct item item;

	if (cursor_left(in))
		jl_coder_start(&coder, &reader->description.schema, reader->columns,
			       record->subject);
	for (size_t count = 1; has_memory && cursor_left(in); count++) {
		jl_take_item(in, &coder, &item);
		cursor_require(in, count < JITLOG_MAX_LOG_ITEMS);
		has_memory = in->failed || add_item(reader, &item);
	}
	return has_memory;
}

struct fault jl_decode_entry(struct jitlog_reader *reader, const struct record *record)
{
	struct jitlog_entry *entry = &reader->entry;
	struct cursor ranges = cursor_over(record->ranges), body = cursor_over(record->body);

	*entry = (struct jitlog_entry){
		.id = record->id,
		.subject = record->subject,
		.level = record->level,
		.dropped = record->dropped,
		.confidence = record->confidence,
		.name = record->name.bytes ? keep_text(reader->name, record->name) : NULL,
		.address = record->code.start,
		.digest = record->digest,
		.default_count = record->default_count,
	};
	reader->record = record;
	reader->ranges.count = reader->patch_sites.count = 0;
	reader->inputs.count = reader->places.count = 0;
	if (!take_ranges(reader, &ranges, record) || !take_body(reader, &body, record))
		return OUT_OF_MEMORY;
	if (ranges.failed || body.failed)
		return (struct fault){ JITLOG_DAMAGED,
				       "the contents of a log in it are malformed" };
	entry->ranges = reader->ranges.items;
	entry->range_count = reader->ranges.count;
	entry->patch_sites = reader->patch_sites.items;
	entry->patch_site_count = reader->patch_sites.count;
	entry->inputs = reader->inputs.items;
	entry->input_count = reader->inputs.count;
	entry->places = reader->places.items;
	entry->place_count = reader->places.count;
	return NO_FAULT;
}

/* Lays things out one after the other, and only measures while it has no memory. */
struct packer {
	uint8_t *memory;
	size_t size;
};

static void *pack(struct packer *packer, const void *bytes, size_t size)
{
	uint8_t *copy = packer->memory && bytes ? packer->memory + packer->size : NULL;

	if (copy)
		memcpy(copy, bytes, size);
	packer->size += size;
	return copy;
}

static const char *pack_text(struct packer *packer, const char *text)
{
	return pack(packer, text, text ? strlen(text) + 1 : 0);
}

static void pack_entry(struct packer *packer, const struct jitlog_entry *entry)
{
	struct jitlog_entry copy = *entry;
	struct jitlog_entry *place = pack(packer, entry, sizeof(*entry));
	struct jitlog_input *inputs =
		pack(packer, entry->inputs, entry->input_count * sizeof(*inputs));

	copy.inputs = inputs;
	copy.ranges = pack(packer, entry->ranges, entry->range_count * sizeof(*entry->ranges));
	copy.patch_sites = pack(packer, entry->patch_sites,
				entry->patch_site_count * sizeof(*entry->patch_sites));
	copy.places = pack(packer, entry->places, entry->place_count * sizeof(*entry->places));
	copy.name = pack_text(packer, entry->name);
	copy.reason = pack_text(packer, entry->reason);
	for (size_t i = 0; entry->inputs && i < entry->input_count; i++) {
		const struct jitlog_input *input = &entry->inputs[i];
		const uint8_t *bytes = pack(packer, input->bytes, input->bytes ? input->value : 0);

		if (inputs)
			inputs[i].bytes = bytes;
	}
	if (place)
		*place = copy;
}

struct jitlog_entry *jitlog_entry_copy(const struct jitlog_entry *entry)
{
	struct packer packer = { 0 };

	pack_entry(&packer, entry);
	packer = (struct packer){ malloc(packer.size), 0 };
	if (packer.memory)
		pack_entry(&packer, entry);
	return (struct jitlog_entry *)packer.memory;
}
