/* Builds JSON from untrusted text, and prints it as one line an object. */
#include "replayc/base/json.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/alloc.h"
#include "replayc/base/escape.h"
#include "replayc/base/output.h"

/* Pure ASCII keeps the controls above it off a terminal too. */
#define FORMAT (JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(9))

static bool list_has_items;

json_t *text_json(const char *text)
{
	if (!text)
		return json_null();
	char *valid = repair_utf8(text);
	json_t *string = json_string_nocheck(valid);
	free(valid);
	return allocated(string);
}

void set_value(json_t *object, const char *key, json_t *value)
{
	json_object_set_new(object, key, allocated(value));
}

void set_text(json_t *object, const char *key, const char *text)
{
	if (text)
		set_value(object, key, text_json(text));
}

void set_number(json_t *object, const char *key, uint64_t number)
{
	set_value(object, key, json_integer(number > INT64_MAX ? INT64_MAX : (json_int_t)number));
}

void set_flag(json_t *object, const char *key, bool flag)
{
	set_value(object, key, json_boolean(flag));
}

void set_address(json_t *object, const char *key, uint64_t address)
{
	set_value(object, key, json_sprintf("0x%" PRIx64, address));
}

void set_hex(json_t *object, const char *key, const uint8_t *bytes, size_t size)
{
	char *digits = allocate(size + 1, 2);
	for (size_t i = 0; i < size; i++)
		sprintf(digits + 2 * i, "%02x", bytes[i]);
	set_text(object, key, digits);
	free(digits);
}

const char *text_member(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

json_int_t number_member(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

json_t *add_array(json_t *object, const char *key)
{
	json_t *array = json_array();
	set_value(object, key, array);
	return array;
}

json_t *add_object(json_t *object, const char *key)
{
	json_t *member = json_object();
	set_value(object, key, member);
	return member;
}

json_t *append_object(json_t *array)
{
	json_t *element = allocated(json_object());
	json_array_append_new(array, element);
	return element;
}

/* Prints all of a value but its last few characters, and frees it. */
static void put_value(json_t *value, size_t held_back)
{
	char *text = allocated(json_dumps(value, FORMAT));
	fwrite(text, 1, strlen(text) - held_back, stdout);
	free(text);
	json_decref(value);
}

void print_json(json_t *object)
{
	clear_progress();
	put_value(object, 0);
	end_line();
}

void begin_json_list(json_t *head, const char *key)
{
	clear_progress();
	add_array(head, key);
	put_value(head, strlen("]}"));
	list_has_items = false;
}

void print_json_item(json_t *item)
{
	if (list_has_items)
		putchar(',');
	put_value(item, 0);
	list_has_items = true;
}

void end_json_list(void)
{
	puts("]}");
}
