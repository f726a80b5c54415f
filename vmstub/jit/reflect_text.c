/* Spells the strings and the primitive values of a Java program. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/jit/reflect.h"

enum {
	LONGEST_CHARACTER = 6, /* \u0000 */
	DOUBLE_DIGITS = 17,
	HIGH_SURROGATES = 0xd800,
	LOW_SURROGATES = 0xdc00,
	SURROGATE_BITS = 10,
	FIRST_PAIRED = 0x10000,
};

static bool is_surrogate(uint32_t unit, uint32_t half)
{
	return unit >> SURROGATE_BITS == half >> SURROGATE_BITS;
}

static char *put_utf8(char *end, uint32_t code)
{
	int following = (code >= 0x80) + (code >= 0x800) + (code >= FIRST_PAIRED);

	*end++ = (char)(following ? 0xff80U >> following | code >> 6 * following : code);
	while (following--)
		*end++ = (char)(0x80 | (code >> 6 * following & 0x3f));
	return end;
}

/* Controls, and the characters that reorder or break a line of text. */
static bool is_invisible(uint32_t code)
{
	return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x61c || code == 0x200e ||
	       code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
	       (code >= 0x2066 && code <= 0x2069);
}

static char *put_character(char *end, uint32_t code, enum quoting quoting, char quote)
{
	if (quoting != QUOTE_NOT && (code == '\\' || code == (uint32_t)quote))
		return end + sprintf(end, "\\%c", (int)code);
	if (quoting == QUOTE_UTF8 && (code == '\n' || code == '\t'))
		return stpcpy(end, code == '\n' ? "\\n" : "\\t");
	if (!code || is_surrogate(code, HIGH_SURROGATES) || is_surrogate(code, LOW_SURROGATES) ||
	    (quoting != QUOTE_NOT && is_invisible(code)) || (quoting == QUOTE_ASCII && code > '~'))
		return end + sprintf(end, "\\u%04x", code);
	return put_utf8(end, code);
}

static uint32_t unit_at(const uint8_t *bytes, bool is_utf16, size_t index)
{
	return is_utf16 ? bytes[2 * index] | (uint32_t)bytes[2 * index + 1] << 8 : bytes[index];
}

struct string_text read_string(struct compilation *c, const struct object *string, uint64_t limit,
			       enum quoting quoting)
{
	const struct class *class = class_of(c, string);
	const struct array *array = (const struct array *)reference_in(c, string, class, "value");
	bool is_utf16 = FIXED(c, *(const uint8_t *)field_in(c, string, class, "coder"));

	if (!array)
		return (struct string_text){ "<not constructed yet>", 0 };
	if (FIXED(c, class_of(c, &array->header)->element_type) != 'B' ||
	    FIXED(c, array->length) < 0)
		refuse_query(c, "the characters of the string at %p are damaged",
			     (const void *)string);
	uint32_t length = (uint32_t)FIXED(c, array->length) >> is_utf16;
	size_t count = length < limit ? length : limit;
	const uint8_t *bytes = count ? FIXED_BYTES(c, &array->data[0], count << is_utf16) : NULL;
	const char *quote = quoting == QUOTE_NOT ? "" : "\"";
	char *text = allocate(c, count * LONGEST_CHARACTER + sizeof("\"\"...")),
	     *end = stpcpy(text, quote);

	for (size_t i = 0; i < count; i++) {
		uint32_t code = unit_at(bytes, is_utf16, i);

		if (quoting != QUOTE_ASCII && is_surrogate(code, HIGH_SURROGATES) &&
		    i + 1 < count && is_surrogate(unit_at(bytes, is_utf16, i + 1), LOW_SURROGATES))
			code = FIRST_PAIRED + ((code - HIGH_SURROGATES) << SURROGATE_BITS) +
			       (unit_at(bytes, is_utf16, ++i) - LOW_SURROGATES);
		end = put_character(end, code, quoting, '"');
	}
	stpcpy(stpcpy(end, quote), count < length ? "..." : "");
	return (struct string_text){ text, length };
}

/* As Java does: the fewest digits that name the number, and an exponent outside 0.001 to 10^7. */
static const char *real_text(struct compilation *c, double value, bool is_float)
{
	char text[sizeof("-1.e-308") + DOUBLE_DIGITS];
	int decimals = 0;

	if (!isfinite(value))
		return isnan(value) ? "NaN" : value > 0 ? "Infinity" : "-Infinity";
	do
		snprintf(text, sizeof(text), "%.*e", ++decimals, value);
	while (decimals < DOUBLE_DIGITS - 1 &&
	       (is_float ? strtof(text, NULL) : strtod(text, NULL)) != value);
	const char *end = strchr(text, 'e');
	int exponent = (int)strtol(end + 1, NULL, 10);

	if (exponent < -3 || exponent >= 7)
		return format_text(c, "%.*sE%d", (int)(end - text), text, exponent);
	decimals -= exponent + (end[-1] == '0');
	return format_text(c, "%.*f", decimals < 1 ? 1 : decimals, strtod(text, NULL));
}

const char *primitive_text(struct compilation *c, char letter, const void *address)
{
	char character[LONGEST_CHARACTER + 1] = "";

	switch (letter) {
	case 'Z':
		return FIXED(c, *(const uint8_t *)address) ? "true" : "false";
	case 'C':
		put_character(character, FIXED(c, *(const uint16_t *)address), QUOTE_UTF8, '\'');
		return format_text(c, "'%s'", character);
	case 'B':
		return format_text(c, "%d", FIXED(c, *(const int8_t *)address));
	case 'S':
		return format_text(c, "%d", FIXED(c, *(const int16_t *)address));
	case 'I':
		return format_text(c, "%" PRId32, FIXED(c, *(const int32_t *)address));
	case 'J':
		return format_text(c, "%" PRId64, FIXED(c, *(const int64_t *)address));
	case 'F':
		return real_text(c, FIXED(c, *(const float *)address), true);
	case 'D':
		return real_text(c, FIXED(c, *(const double *)address), false);
	default:
		refuse_query(c, "the type of the value at %p is damaged", address);
	}
}
