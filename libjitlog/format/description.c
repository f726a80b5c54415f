/* Writes and reads the description. */
#include "libjitlog/format/description.h"

#include <stdlib.h>

#include "libjitlog/format/hash.h"

enum {
	PART_ENDS_IN_ARRAY = 8
};

/* Only measures while out is NULL. */
struct writer {
	uint8_t *out;
	size_t size;
};

static void write_bytes(struct writer *writer, const void *bytes, size_t size)
{
	if (writer->out)
		put_bytes(writer->out + writer->size, bytes, size);
	writer->size += size;
}

static void write_number(struct writer *writer, uint64_t value)
{
	uint8_t bytes[NUMBER_ROOM];

	write_bytes(writer, bytes, (size_t)(put_number(bytes, value) - bytes));
}

/* A text keeps its terminator, so that NULL is the one of size 0. */
static void write_text(struct writer *writer, const char *text)
{
	size_t length = text ? strnlen(text, JITLOG_MAX_TEXT - 1) : 0;

	write_number(writer, text ? length + 1 : 0);
	write_bytes(writer, text, length);
	write_bytes(writer, "", text != NULL);
}

static const char *take_optional_text(struct cursor *in)
{
	struct span text = take_bytes(in, take_at_most(in, JITLOG_MAX_TEXT));

	cursor_require(in, !text.size || !text.bytes[text.size - 1]);
	return text.size && !in->failed ? (const char *)text.bytes : NULL;
}

static const char *take_text(struct cursor *in)
{
	const char *text = take_optional_text(in);

	return text ? text : "";
}

static void write_recipe(struct writer *writer, const struct jitlog_recipe *recipe)
{
	size_t count = 0;

	while (count < JITLOG_MAX_PARTS &&
	       (recipe->parts[count].text || recipe->parts[count].step_count))
		count++;
	write_number(writer, count);
	for (const struct jitlog_part *part = recipe->parts; count--; part++) {
		write_text(writer, part->text);
		write_number(writer, part->step_count | part->ends_in_array * PART_ENDS_IN_ARRAY);
		for (size_t i = 0; i < part->step_count; i++)
			write_number(writer, zigzag((uint64_t)(int64_t)part->offsets[i]));
	}
}

static void take_recipe(struct cursor *in, struct jitlog_recipe *recipe)
{
	size_t count = take_at_most(in, JITLOG_MAX_PARTS);

	for (struct jitlog_part *part = recipe->parts; count--; part++) {
		part->text = take_optional_text(in);

		uint64_t form = take_number(in);
		uint64_t steps = form & ~(uint64_t)PART_ENDS_IN_ARRAY;

		cursor_require(in, steps <= JITLOG_MAX_STEPS);
		part->step_count = in->failed ? 0 : (uint8_t)steps;
		part->ends_in_array = form & PART_ENDS_IN_ARRAY;
		for (size_t i = 0; i < part->step_count; i++)
			part->offsets[i] = (int32_t)unzigzag(take_number(in));
	}
}

static void write_kind(struct writer *writer, const struct jitlog_kind *kind)
{
	write_text(writer, kind->name);
	write_number(writer, kind->default_value);
	write_number(writer, kind->value_type);
	for (size_t i = 0; i < JITLOG_MAX_ARGUMENTS; i++)
		write_number(writer, kind->argument_types[i]);
	write_text(writer, kind->value_names);
}

static void take_kind(struct cursor *in, struct jitlog_kind *kind, size_t recipe_count)
{
	kind->name = take_text(in);
	kind->default_value = take_number(in);
	kind->value_type = (uint16_t)take_at_most(in, UINT16_MAX);
	for (size_t i = 0; i < JITLOG_MAX_ARGUMENTS; i++)
		kind->argument_types[i] = (uint16_t)take_at_most(in, UINT16_MAX);
	kind->value_names = take_optional_text(in);
	cursor_require(in, jl_kind_is_valid(kind, recipe_count));
}

size_t jl_put_description(uint8_t *out, const struct jitlog_config *config, const char *omitted)
{
	const struct jitlog_compiler *compiler = config->compiler;
	struct writer writer = { out, 0 };

	write_text(&writer, compiler->name);
	write_text(&writer, compiler->build);
	write_number(&writer, jl_layout_hash(compiler));
	write_number(&writer, (uintptr_t)config->root);
	write_number(&writer, config->budget);
	write_text(&writer, config->disabled);
	write_text(&writer, omitted);
	write_number(&writer, compiler->recipe_count);
	write_number(&writer, compiler->kind_count);
	write_number(&writer, config->property_count);
	for (size_t i = 0; i < compiler->recipe_count; i++)
		write_recipe(&writer, &compiler->recipes[i]);
	for (size_t i = 0; i < compiler->kind_count; i++)
		write_kind(&writer, &compiler->kinds[i]);
	for (size_t i = 0; i < config->property_count; i++) {
		write_text(&writer, config->properties[i].name);
		write_text(&writer, config->properties[i].value);
	}
	write_number(&writer, 0); /* the size of an extension */
	return writer.size;
}

static bool take_tables(struct cursor *in, struct description *description)
{
	struct jitlog_info *info = &description->info;

	description->recipe_count = take_at_most(in, JITLOG_MAX_RECIPES);
	info->kind_count = take_at_most(in, JITLOG_MAX_KINDS);
	info->property_count = take_at_most(in, MAX_PROPERTIES);

	struct jitlog_kind *kinds = calloc(info->kind_count + 1, sizeof(*kinds));
	struct jitlog_property *properties = calloc(info->property_count + 1, sizeof(*properties));

	description->recipes = calloc(description->recipe_count + 1, sizeof(struct jitlog_recipe));
	info->kinds = kinds;
	info->properties = properties;
	if (!kinds || !properties || !description->recipes)
		return false;
	for (size_t i = 0; i < description->recipe_count; i++)
		take_recipe(in, &description->recipes[i]);
	for (size_t i = 0; i < info->kind_count; i++)
		take_kind(in, &kinds[i], description->recipe_count);
	for (size_t i = 0; i < info->property_count; i++) {
		properties[i].name = take_text(in);
		properties[i].value = take_text(in);
	}
	return true;
}

static bool take_notes(struct cursor *in, struct description *description)
{
	struct schema *schema = &description->schema;
	struct jitlog_input *settings = calloc(schema->kind_count + 1, sizeof(*settings));
	bool is_noted[FIRST_KIND_COLUMN + JITLOG_MAX_KINDS * (JITLOG_MAX_ARGUMENTS + 1)] = {
		false
	};

	description->info.settings = settings;
	while (cursor_left(in)) {
		size_t column = take_at_most(in, schema->column_count - 1);

		schema->notes[column] = take_number(in);
		is_noted[column] = true;
	}
	for (uint32_t kind = 0; settings && kind < schema->kind_count; kind++) {
		uint32_t column = setting_column(&schema->shapes[kind]);

		if (!schema->shapes[kind].argument_count && is_noted[column])
			settings[description->info.setting_count++] =
				(struct jitlog_input){ .kind = kind,
						       .value = schema->notes[column] };
	}
	return settings != NULL;
}

enum jitlog_status jl_take_description(struct span payload, struct description *description)
{
	struct cursor in = cursor_over(payload);
	struct jitlog_info *info = &description->info;

	info->compiler = take_text(&in);
	info->build = take_text(&in);
	info->layout_hash = take_number(&in);
	info->root = take_number(&in);
	info->budget = take_number(&in);
	info->disabled = take_optional_text(&in);
	info->omitted = take_optional_text(&in);
	if (!take_tables(&in, description))
		return JITLOG_NO_MEMORY;
	take_sized(&in);
	if (in.failed)
		return JITLOG_DAMAGED;
	if (!jl_schema_make(&description->schema, info->kinds, info->kind_count) ||
	    !take_notes(&in, description))
		return JITLOG_NO_MEMORY;
	return in.failed ? JITLOG_DAMAGED : JITLOG_OK;
}

void jl_description_free(struct description *description)
{
	free((void *)description->info.kinds);
	free((void *)description->info.properties);
	free((void *)description->info.settings);
	free(description->recipes);
	free(description->schema.shapes);
}
