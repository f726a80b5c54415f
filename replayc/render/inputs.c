/* Shows the recorded inputs of a compilation, by name. */
#include "replayc/render/inputs.h"

#include <inttypes.h>
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/dump/compilation.h"

char *input_text(const struct anchor *anchor, const struct jitlog_entry *entry,
		 const struct jitlog_input *input)
{
	char part[JITLOG_MAX_TEXT];
	char *text = copy_string(anchor->info->kinds[input->kind].name);
	unsigned column = 0;
	for (; column < JITLOG_MAX_ARGUMENTS &&
	       jitlog_reader_format(anchor->reader, entry, input, column, part, sizeof(part));
	     column++)
		append_string(&text, "%s%s", column ? ", " : "(", part);
	jitlog_reader_format(anchor->reader, entry, input, JITLOG_VALUE, part, sizeof(part));
	append_string(&text, "%s = %s", column ? ")" : "", part);
	return text;
}

static void print_group(const char *heading, const struct anchor *anchor,
			const struct jitlog_entry *entry, const struct jitlog_input *inputs,
			size_t count)
{
	end_line();
	print_styled(STYLE_HEADING, "== %s", heading);
	end_line();
	for (size_t i = 0; i < count; i++) {
		char *text = input_text(anchor, entry, &inputs[i]);
		print_line("  %s", text);
		free(text);
	}
}

void print_inputs(const struct compilation *compilation)
{
	const struct anchor *anchor = compilation->anchor;
	const struct jitlog_entry *entry = read_entry(compilation);
	if (!entry || entry->dropped)
		return;
	if (anchor->info->setting_count)
		print_group("system configuration", anchor, NULL, anchor->info->settings,
			    anchor->info->setting_count);
	print_group("inputs", anchor, entry, entry->inputs, entry->input_count);
	print_styled(STYLE_FAINT, "  %zu recorded", entry->input_count);
	if (entry->default_count)
		print_styled(STYLE_FAINT,
			     "; %" PRIu64 " more had the default value, which is not stored",
			     entry->default_count);
	end_line();
}

static void add_input(json_t *array, const struct anchor *anchor, const struct jitlog_entry *entry,
		      const struct jitlog_input *input)
{
	char part[JITLOG_MAX_TEXT];
	json_t *object = append_object(array);
	set_text(object, "kind", anchor->info->kinds[input->kind].name);
	json_t *arguments = add_array(object, "arguments");
	for (unsigned column = 0;
	     column < JITLOG_MAX_ARGUMENTS &&
	     jitlog_reader_format(anchor->reader, entry, input, column, part, sizeof(part));
	     column++)
		json_array_append_new(arguments, text_json(part));
	jitlog_reader_format(anchor->reader, entry, input, JITLOG_VALUE, part, sizeof(part));
	set_text(object, "value", part);
}

void settings_in_json(const struct anchor *anchor, json_t *object)
{
	json_t *settings = add_array(object, "settings");
	for (size_t i = 0; i < anchor->info->setting_count; i++)
		add_input(settings, anchor, NULL, &anchor->info->settings[i]);
}

void inputs_in_json(const struct compilation *compilation, json_t *object)
{
	const struct jitlog_entry *entry = read_entry(compilation);
	settings_in_json(compilation->anchor, object);
	json_t *inputs = add_array(object, "inputs");
	for (size_t i = 0; entry && i < entry->input_count; i++)
		add_input(inputs, compilation->anchor, entry, &entry->inputs[i]);
	set_number(object, "original_defaults", entry ? entry->default_count : 0);
}
