/* Converts between Java strings and UTF-8,  and spells names for messages. */
#include "vmstub/runtime/text.h"

#include <stdio.h>
#include <string.h>

#include "vmstub/classfile/descriptor.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"

enum {
	CODER_LATIN1,
	CODER_UTF16,
	HIGH_SURROGATE = 0xd800,
	LOW_SURROGATE = 0xdc00,
	REPLACEMENT_CHARACTER = 0xfffd,
	SUPPLEMENTARY = 0x10000,
};

static char *new_text(size_t length)
{
	return heap_allocate_bytes(length + 1);
}

static uint32_t decode(const char **text)
{
	uint32_t point = (uint8_t) * (*text)++;
	int continuations = point >= 0xf0 ? 3 : point >= 0xe0 ? 2 : 1;

	if (point < 0x80)
		return point;
	if (point < 0xc0 || point > 0xf4)
		return REPLACEMENT_CHARACTER;
	for (point &= 0x3f >> continuations; continuations > 0; continuations--) {
		if ((**text & 0xc0) != 0x80)
			return REPLACEMENT_CHARACTER;
		point = point << 6 | (*(*text)++ & 0x3f);
	}
	return point;
}

static char *encode(char *out, uint32_t point)
{
	int continuations = point >= SUPPLEMENTARY ? 3 : point >= 0x800 ? 2 : 1;

	if (point > 0 && point < 0x80) {
		*out++ = point;
		return out;
	}
	*out++ = (0xff80 >> continuations) | point >> 6 * continuations;
	while (continuations-- > 0)
		*out++ = 0x80 | (point >> 6 * continuations & 0x3f);
	return out;
}

static void fill_value(struct array *value, const char *text, int coder)
{
	uint16_t *units = ELEMENTS(uint16_t, value);

	for (size_t i = 0; *text; i++) {
		uint32_t point = decode(&text);

		if (coder == CODER_LATIN1) {
			value->data[i] = point;
		} else if (point < SUPPLEMENTARY) {
			units[i] = point;
		} else {
			units[i++] = HIGH_SURROGATE | (point - SUPPLEMENTARY) >> 10;
			units[i] = LOW_SURROGATE | (point & 0x3ff);
		}
	}
}

struct object *new_string(struct thread *thread, const char *text)
{
	int coder = CODER_LATIN1;
	size_t length = 0;

	if (!text)
		return NULL;
	for (const char *next = text; *next;) {
		uint32_t point = decode(&next);

		length += point < SUPPLEMENTARY ? 1 : 2;
		coder |= point > 0xff;
	}
	struct array *value = new_array(thread, primitive_array_class('B'), length << coder);
	struct object *string = value ? new_instance(thread, known.string) : NULL;

	if (!string)
		return NULL;
	fill_value(value, text, coder);
	FIELD(struct array *, string, "value") = value;
	FIELD(uint8_t, string, "coder") = coder;
	return string;
}

static char *encode_string(struct object *string, bool joins_surrogates)
{
	struct array *value = FIELD(struct array *, string, "value");
	int coder = FIELD(uint8_t, string, "coder");
	const uint16_t *units = ELEMENTS(uint16_t, value);
	size_t length = value->length >> coder;
	char *text = new_text(length * 3), *out = text;

	for (size_t i = 0; i < length; i++) {
		uint32_t point = coder == CODER_LATIN1 ? value->data[i] : units[i];

		if (joins_surrogates && (point & 0xfc00) == HIGH_SURROGATE && i + 1 < length &&
		    (units[i + 1] & 0xfc00) == LOW_SURROGATE)
			point = SUPPLEMENTARY + ((point & 0x3ff) << 10 | (units[++i] & 0x3ff));
		out = encode(out, point);
	}
	*out = '\0';
	return text;
}

char *string_text(struct object *string)
{
	return encode_string(string, true);
}

char *string_modified_text(struct object *string)
{
	return encode_string(string, false);
}

struct array *new_string_array(struct thread *thread, const char *const *texts)
{
	int32_t count = 0;

	while (texts[count])
		count++;
	struct array *array = new_object_array(thread, known.string, count);

	for (int32_t i = 0; array && i < count && !failed(thread); i++)
		ELEMENTS(struct object *, array)[i] = new_string(thread, texts[i]);
	return failed(thread) ? NULL : array;
}

char *text_vprintf(const char *format, va_list arguments)
{
	va_list again;

	va_copy(again, arguments);
	size_t length = vsnprintf(NULL, 0, format, again);
	char *text = new_text(length);

	va_end(again);
	vsnprintf(text, length + 1, format, arguments);
	return text;
}

char *text_printf(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	char *text = text_vprintf(format, arguments);

	va_end(arguments);
	return text;
}

char *replace_character(const char *text, char from, char to)
{
	size_t length = strlen(text);
	char *copy = memcpy(new_text(length), text, length + 1);

	for (char *next = strchr(copy, from); next; next = strchr(next + 1, from))
		*next = to;
	return copy;
}

const char *external_name(const struct class *class)
{
	return replace_character(class->name, '/', '.');
}

const char *class_name_of_type(const char *type)
{
	bool is_class = *type == 'L';
	size_t length = type_end(type) - type - 2 * is_class;
	char *name = memcpy(new_text(length), type + is_class, length);

	name[length] = '\0';
	return name;
}

const char *source_type_name(const char *type)
{
	if (*type == '[')
		return text_printf("%s[]", source_type_name(type + 1));
	if (*type == 'L')
		return replace_character(class_name_of_type(type), '/', '.');
	return primitive_of(*type)->name;
}

const char *source_parameters(const char *descriptor)
{
	const char *list = "";

	for_each_parameter(type, descriptor) list =
		text_printf("%s%s%s", list, *list ? ", " : "", source_type_name(type));
	return list;
}

const char *quoted_method(const char *class_name, const char *name, const char *descriptor)
{
	return text_printf("'%s %s.%s(%s)'", source_type_name(return_type_of(descriptor)),
			   replace_character(class_name, '/', '.'), name,
			   source_parameters(descriptor));
}
