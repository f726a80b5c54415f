/* Shows compilations and inputs as text, with the recipes and types in the description. */
#include <inttypes.h>
#include <stdio.h>

#include "libjitlog/read/reader.h"

enum {
	SHOWN_BYTES = 32
};

/* Text that is cut where its room ends. */
struct text {
	char *at;
	size_t room; /* with the terminator, so never 0 */
};

static void skip_written(struct text *text)
{
	size_t length = strlen(text->at);

	text->at += length;
	text->room -= length;
}

static JITLOG_PRINTF_(2) void add(struct text *text, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text->at, text->room, format, arguments);
	va_end(arguments);
	skip_written(text);
}

static bool follow(const struct jitlog_reader *reader, uint64_t id, uint64_t *address)
{
	uint64_t at = *address;

	if (!jl_read_fixed(reader, id, at, address, sizeof(*address)))
		return false;
	jl_tell_watcher(reader, id, at, sizeof(*address));
	return true;
}

static bool add_part(const struct jitlog_reader *reader, uint64_t id,
		     const struct jitlog_part *part, uint64_t address, struct text *text)
{
	if (part->text)
		add(text, "%s", part->text);
	if (!part->step_count)
		return true;
	for (size_t i = 0; i < part->step_count && address; i++) {
		address += (uint64_t)(int64_t)part->offsets[i];
		if ((i + 1 < part->step_count || !part->ends_in_array) &&
		    !follow(reader, id, &address))
			return false;
	}
	if (!address || !jl_read_fixed_string(reader, id, address, text->at, text->room))
		return false;
	jl_tell_watcher(reader, id, address, smaller(strlen(text->at) + 1, text->room - 1));
	skip_written(text);
	return true;
}

static bool add_name(const struct jitlog_reader *reader, const struct jitlog_entry *entry,
		     size_t recipe, uint64_t address, struct text text)
{
	bool named = recipe < reader->description.recipe_count;
	struct text rest = text;

	*text.at = 0;
	for (size_t i = 0; named && i < JITLOG_MAX_PARTS; i++)
		named = add_part(reader, entry ? entry->id : 0,
				 &reader->description.recipes[recipe].parts[i], address, &rest);
	if (!named)
		add(&text, "0x%" PRIx64, address);
	return named;
}

bool jitlog_reader_name(struct jitlog_reader *reader, const struct jitlog_entry *entry, char *out,
			size_t size)
{
	struct text text = { out, size };

	if (!entry->name)
		return add_name(reader, entry, 0, entry->subject, text);
	add(&text, "%s", entry->name);
	return true;
}

static bool add_value_name(struct text *text, const char *names, uint64_t value)
{
	for (; names && value; value--) {
		names = strchr(names, '|');
		names = names ? names + 1 : NULL;
	}

	int length = names ? (int)strcspn(names, "|") : 0;

	if (length)
		add(text, "%.*s", length, names);
	return length != 0;
}

static void add_bytes(struct text *text, const struct jitlog_input *input)
{
	add(text, "%" PRIu64 " byte%s", input->value, input->value == 1 ? "" : "s");
	for (size_t i = 0; i < smaller(input->value, SHOWN_BYTES); i++)
		add(text, "%s %02x", i ? "" : ":", input->bytes[i]);
	if (input->value > SHOWN_BYTES)
		add(text, " ...");
}

static void add_scalar(struct text *text, unsigned type, uint64_t value)
{
	union {
		uint64_t bits;
		float single;
		double real;
	} number = { value };

	if (type == JITLOG_BOOLEAN && value <= 1)
		add(text, "%s", value ? "true" : "false");
	else if (type == JITLOG_SIGNED)
		add(text, "%" PRId64, (int64_t)value);
	else if (type == JITLOG_HEX || type == JITLOG_ADDRESS)
		add(text, "0x%" PRIx64, value);
	else if (type == JITLOG_FLOAT)
		add(text, "%.9g", number.single);
	else if (type == JITLOG_DOUBLE)
		add(text, "%.17g", number.real);
	else
		add(text, "%" PRIu64, value);
}

bool jitlog_reader_format(struct jitlog_reader *reader, const struct jitlog_entry *entry,
			  const struct jitlog_input *input, unsigned column, char *out, size_t size)
{
	const struct jitlog_info *info = &reader->description.info;
	struct text text = { out, size };

	*out = 0;
	if (input->kind >= info->kind_count || column > JITLOG_VALUE)
		return false;

	const struct jitlog_kind *kind = &info->kinds[input->kind];
	bool is_value = column == JITLOG_VALUE;
	unsigned type = is_value ? kind->value_type : kind->argument_types[column];
	uint64_t value = is_value ? input->value : input->arguments[column];

	if (type == JITLOG_NONE)
		return false;
	if (type == JITLOG_STRING && input->bytes)
		add(&text, "\"%.*s\"", (int)value, (const char *)input->bytes);
	else if (type == JITLOG_BYTES && input->bytes)
		add_bytes(&text, input);
	else if (is_value && add_value_name(&text, kind->value_names, value))
		return true;
	else if (type >= JITLOG_FIRST_NAMED && !value)
		add(&text, "null");
	else if (type >= JITLOG_FIRST_NAMED)
		add_name(reader, entry, type - JITLOG_FIRST_NAMED, value, text);
	else
		add_scalar(&text, type, value);
	return true;
}
