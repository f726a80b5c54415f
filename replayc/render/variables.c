/* Shows the local variables of a call. */
#include "replayc/render/variables.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/render/position.h"

#define MARGIN "          "

/* Takes the fewest digits that read back as the same number. */
static char *real_text(uint64_t bits, bool is_float)
{
	float narrow;
	double value;
	memcpy(&narrow, &bits, sizeof(narrow));
	memcpy(&value, &bits, sizeof(value));
	value = is_float ? narrow : value;
	for (int digits = is_float ? FLT_DIG : DBL_DIG;; digits++) {
		char *text = format_string("%.*g", digits, value);
		if (digits == DBL_DECIMAL_DIG ||
		    (is_float ? strtof(text, NULL) : strtod(text, NULL)) == value)
			return text;
		free(text);
	}
}

static char *value_text(const struct variable *variable)
{
	uint64_t bits = variable->bits, sign = UINT64_C(1) << (8 * variable->local->size - 1);
	switch (variable->local->type) {
	case JITLOG_UNSIGNED:
		return format_string("%" PRIu64, bits);
	case JITLOG_SIGNED:
		return format_string("%" PRId64, (int64_t)((bits ^ sign) - sign));
	case JITLOG_BOOLEAN:
		return copy_string(bits ? "true" : "false");
	case JITLOG_FLOAT:
	case JITLOG_DOUBLE:
		return real_text(bits, variable->local->type == JITLOG_FLOAT);
	case JITLOG_ADDRESS:
		return bits ? format_string("0x%" PRIx64, bits) : copy_string("null");
	default:
		return format_string("0x%" PRIx64, bits);
	}
}

static void print_variable(const struct variable *variable)
{
	const struct jitlog_local *local = variable->local;
	print(MARGIN "%s%s%s = ", local->type_name, *local->type_name ? " " : "", local->name);
	if (variable->lack) {
		print_styled(STYLE_FAINT, "<%s>", variable->lack);
	} else {
		char *value = value_text(variable);
		print("%s%s%s", value, variable->description ? " " : "",
		      variable->description ?: "");
		free(value);
	}
	end_line();
}

void print_variables(const struct variables *variables)
{
	if (!variables->known) {
		print_styled(STYLE_FAINT, MARGIN "no locals are known here");
		end_line();
	}
	if (variables->as_of && variables->count) {
		char *place = place_text(variables->as_of);
		print_styled(STYLE_FAINT, MARGIN "as they were at %s:", place);
		end_line();
		free(place);
	}
	for (size_t i = 0; i < variables->count; i++)
		print_variable(&variables->items[i]);
}

void variables_in_json(const struct variables *variables, json_t *object)
{
	json_t *array = variables->known ? add_array(object, "locals") : NULL;
	if (variables->as_of)
		place_in_json(variables->as_of, add_object(object, "locals_as_of"));
	for (size_t i = 0; i < variables->count; i++) {
		const struct variable *variable = &variables->items[i];
		json_t *item = append_object(array);
		char *value = variable->lack ? NULL : value_text(variable);
		set_text(item, "name", variable->local->name);
		if (*variable->local->type_name)
			set_text(item, "type", variable->local->type_name);
		set_text(item, "value", value);
		set_text(item, "description", variable->description);
		set_text(item, "unavailable", variable->lack);
		free(value);
	}
}
