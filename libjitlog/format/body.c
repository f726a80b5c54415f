/* Codes inputs and events as a tag byte and differences. Each put has its take below it. */
#include "libjitlog/format/body.h"

enum tag {
	TAG_KIND = 31,       /* the mask */
	TAG_LARGE_KIND = 30, /* a number follows */
	TAG_EVENT = 31,      /* the upper bits say which */
	TAG_SAME_FIRST = 32,
	TAG_EVENT_SHIFT = 5,
	TAG_FORM_SHIFT = 6,
};

enum form {
	FORM_WRITTEN,
	FORM_AS_BEFORE,
	FORM_ZERO,
	FORM_ONE
};

/* Readers skip the events past these, which start with their size. */
enum event {
	EVENT_PLACE,
	EVENT_PATCH_SITE,
	EVENT_USUAL_PATCH_SITE,
	EVENT_ENTRY_PATCH_SITE,
	EVENT_REASON,
};

enum {
	BASES = 4
};

void jl_coder_start(struct coder *coder, const struct schema *schema, uint64_t *previous,
		    uint64_t subject)
{
	*coder = (struct coder){ schema, previous, subject, subject, { subject, subject }, 0 };
	memset(previous, 0, schema->column_count * sizeof(*previous));
}

static inline void list_bases(const struct coder *coder, uint32_t column, uint64_t bases[BASES])
{
	uint64_t previous = coder->previous[column];

	bases[0] = previous ? previous : coder->schema->notes[column];
	bases[1] = coder->recent[0];
	bases[2] = coder->recent[1];
	bases[3] = coder->subject;
}

static inline uint64_t remember_address(struct coder *coder, uint64_t address)
{
	coder->recent[1] = address == coder->recent[0] ? coder->recent[1] : coder->recent[0];
	coder->recent[0] = address;
	return address;
}

static inline uint8_t *put_address(uint8_t *out, struct coder *coder, uint32_t column,
				   uint64_t address)
{
	uint64_t bases[BASES], nearest = UINT64_MAX;

	list_bases(coder, column, bases);
	/* The base's number rides in the low bits, so that choosing takes no branch. */
#pragma GCC unroll 4
	for (unsigned i = 0; i < BASES; i++) {
		uint64_t rank = zigzag(address - bases[i]) << 2 | i;

		nearest = rank < nearest ? rank : nearest;
	}
	remember_address(coder, address);
	return put_distance(out, nearest % BASES, address - bases[nearest % BASES]);
}

static uint64_t take_address(struct cursor *in, struct coder *coder, uint32_t column)
{
	uint64_t bases[BASES];
	unsigned base;
	uint64_t distance = take_distance(in, &base);

	list_bases(coder, column, bases);
	return remember_address(coder, bases[base] + distance);
}

/* A number that is near its column's last one is written as the difference. */
static inline uint8_t *put_field(uint8_t *out, struct coder *coder, uint32_t column,
				 enum coding coding, bool near, uint64_t value)
{
	if (coding == CODING_ADDRESS)
		return put_address(out, coder, column, value);
	if (coding == CODING_SWAPPED)
		return put_number(out, __builtin_bswap64(value));
	if (near)
		return put_number(out, zigzag(value - coder->previous[column]));
	return put_number(out, coding == CODING_SIGNED ? zigzag(value) : value);
}

static uint64_t take_field(struct cursor *in, struct coder *coder, uint32_t column,
			   enum coding coding, bool near)
{
	if (coding == CODING_ADDRESS)
		return take_address(in, coder, column);

	uint64_t number = take_number(in);

	if (coding == CODING_SWAPPED)
		return __builtin_bswap64(number);
	if (near)
		return coder->previous[column] + unzigzag(number);
	return coding == CODING_SIGNED ? unzigzag(number) : number;
}

static enum form form_of(uint64_t value, uint64_t previous)
{
	if (value <= 1)
		return FORM_ZERO + value;
	return value == previous ? FORM_AS_BEFORE : FORM_WRITTEN;
}

uint8_t *jl_put_input(uint8_t *out, struct coder *coder, const struct jitlog_input *input)
{
	const struct shape *shape = &coder->schema->shapes[input->kind];
	unsigned count = shape->argument_count;
	uint32_t column = shape->first_column;
	bool same = count && input->arguments[0] == coder->first_argument;
	enum form form = form_of(input->value, coder->previous[column + count]);
	unsigned kind = input->kind < TAG_LARGE_KIND ? input->kind : TAG_LARGE_KIND;

	*out++ = (uint8_t)(kind | same * TAG_SAME_FIRST | form << TAG_FORM_SHIFT);
	if (kind == TAG_LARGE_KIND)
		out = put_number(out, input->kind - TAG_LARGE_KIND);
	for (unsigned i = 0; i < count; i++, column++) {
		if (i || !same)
			out = put_field(out, coder, column, shape->codings[i], same || !i,
					input->arguments[i]);
		coder->previous[column] = input->arguments[i];
	}
	if (count)
		coder->first_argument = input->arguments[0];
	if (form == FORM_WRITTEN)
		out = put_field(out, coder, column, value_coding(shape), false, input->value);
	coder->previous[column] = input->value;
	return input->bytes ? put_bytes(out, input->bytes, input->value) : out;
}

static void take_input(struct cursor *in, struct coder *coder, uint8_t tag,
		       struct jitlog_input *input)
{
	*input = (struct jitlog_input){ .kind = tag & TAG_KIND };
	if (input->kind == TAG_LARGE_KIND)
		input->kind += take_at_most(in, JITLOG_MAX_KINDS);
	cursor_require(in, input->kind < coder->schema->kind_count);
	if (in->failed)
		return;

	const struct shape *shape = &coder->schema->shapes[input->kind];
	uint32_t column = shape->first_column;
	bool same = tag & TAG_SAME_FIRST;
	enum form form = tag >> TAG_FORM_SHIFT;

	for (unsigned i = 0; i < shape->argument_count; i++, column++) {
		input->arguments[i] =
			i || !same ? take_field(in, coder, column, shape->codings[i], same || !i)
				   : coder->first_argument;
		coder->previous[column] = input->arguments[i];
	}
	if (shape->argument_count)
		coder->first_argument = input->arguments[0];
	if (form == FORM_WRITTEN)
		input->value = take_field(in, coder, column, value_coding(shape), false);
	else
		input->value = form == FORM_AS_BEFORE ? coder->previous[column] : form - FORM_ZERO;
	coder->previous[column] = input->value;
	if (value_coding(shape) == CODING_BLOB)
		input->bytes = take_bytes(in, input->value).bytes;
}

static uint8_t *put_event(uint8_t *out, enum event event)
{
	*out = (uint8_t)(TAG_EVENT | event << TAG_EVENT_SHIFT);
	return out + 1;
}

uint8_t *jl_put_patch_site(uint8_t *out, struct coder *coder, struct jitlog_range site)
{
	bool is_usual = site.size == coder->schema->notes[PATCH_COLUMN];

	if (is_usual && !site.start)
		return put_event(out, EVENT_ENTRY_PATCH_SITE);
	out = put_event(out, is_usual ? EVENT_USUAL_PATCH_SITE : EVENT_PATCH_SITE);
	out = put_number(out, zigzag(site.start - coder->patch_offset));
	coder->patch_offset = site.start;
	return is_usual ? out : put_number(out, site.size);
}

static struct jitlog_range take_patch_site(struct cursor *in, struct coder *coder, enum event event)
{
	struct jitlog_range site = { 0, coder->schema->notes[PATCH_COLUMN] };

	if (event != EVENT_ENTRY_PATCH_SITE)
		site.start = coder->patch_offset += unzigzag(take_number(in));
	if (event == EVENT_PATCH_SITE)
		site.size = take_number(in);
	return site;
}

uint8_t *jl_put_reason(uint8_t *out, struct span reason)
{
	return put_sized(put_event(out, EVENT_REASON), reason.bytes, reason.size);
}

uint8_t *jl_put_place(uint8_t *out, uint64_t address)
{
	return put_number(put_event(out, EVENT_PLACE), address);
}

void jl_take_item(struct cursor *in, struct coder *coder, struct item *item)
{
	uint8_t tag = take_byte(in);
	enum event event = tag >> TAG_EVENT_SHIFT;

	if ((tag & TAG_KIND) != TAG_EVENT) {
		item->type = ITEM_INPUT;
		take_input(in, coder, tag, &item->input);
	} else if (event == EVENT_PLACE) {
		item->type = ITEM_PLACE;
		item->place = take_number(in);
	} else if (event < EVENT_REASON) {
		item->type = ITEM_PATCH_SITE;
		item->patch_site = take_patch_site(in, coder, event);
	} else {
		item->type = event == EVENT_REASON ? ITEM_REASON : ITEM_UNKNOWN;
		item->reason = take_sized(in);
	}
}
