/* Makes text from a dump harmless wherever it is going. */
#include "replayc/base/escape.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/alloc.h"

#define INVALID UINT32_MAX
#define LONGEST_ESCAPE 6 /* &quot; */

/* Decodes one character and returns its length. A bad byte stands alone, as INVALID. */
static size_t decode(const unsigned char *text, uint32_t *character)
{
	static const uint32_t least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	*character = text[0] < 0x80 ? text[0] : INVALID;
	if (text[0] < 0xc0 || text[0] >= 0xf8)
		return 1;

	size_t length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
	uint32_t value = text[0] & (0x7fU >> length);
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 1;
		value = value << 6 | (text[i] & 0x3fU);
	}
	if (value < least[length] || value > 0x10ffff || (value >= 0xd800 && value <= 0xdfff))
		return 1;
	*character = value;
	return length;
}

static bool is_printable(uint32_t character)
{
	static const struct {
		uint32_t first, last;
	} unprintable[] = {
		{ 0, 0x1f },        /* C0 controls */
		{ 0x7f, 0x9f },     /* delete, and C1 controls */
		{ 0x61c, 0x61c },   /* a direction mark */
		{ 0x200e, 0x200f }, /* direction marks */
		{ 0x2028, 0x202e }, /* line separators and direction overrides */
		{ 0x2066, 0x2069 }, /* direction isolates */
		{ 0xfffe, 0xffff }, /* forbidden in XML */
		{ INVALID, INVALID },
	};
	for (size_t i = 0; i < LENGTH(unprintable) && character >= unprintable[i].first; i++)
		if (character <= unprintable[i].last)
			return false;
	return true;
}

struct replacement {
	uint32_t character;
	const char *text;
};

/* Applies the replacements, which end with an empty one, and can spell out what is unprintable. */
static char *rewrite(const char *text, const struct replacement *replacements, bool spell_out)
{
	char *result = allocate(strlen(text) + 1, LONGEST_ESCAPE);
	char *out = result;
	for (const unsigned char *in = (const unsigned char *)text; *in;) {
		uint32_t character;
		size_t length = decode(in, &character);
		const struct replacement *found = replacements;
		while (found->text && found->character != character)
			found++;
		if (found->text)
			out = stpcpy(out, found->text);
		else if (!spell_out || is_printable(character))
			out = mempcpy(out, in, length);
		else
			for (size_t i = 0; i < length; i++)
				out += sprintf(out, "\\x%02x", in[i]);
		in += length;
	}
	return result;
}

char *escape_for_terminal(const char *text)
{
	static const struct replacement names[] = { { '\n', "\\n" }, { '\t', "\\t" }, { 0 } };
	return rewrite(text, names, true);
}

char *escape_for_xml(const char *text)
{
	static const struct replacement entities[] = {
		{ '<', "&lt;" },    { '>', "&gt;" }, { '&', "&amp;" }, { '"', "&quot;" },
		{ '\'', "&apos;" }, { '\n', "\\n" }, { '\t', "\\t" },  { 0 },
	};
	return rewrite(text, entities, true);
}

char *repair_utf8(const char *text)
{
	static const struct replacement marks[] = { { INVALID, "\xef\xbf\xbd" }, { 0 } };
	return rewrite(text, marks, false);
}

char *escape_for_shell(const char *text)
{
	static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
				    "0123456789_-+=.,/:@%";
	static const struct replacement in_quotes[] = { { '\'', "'\\''" }, { 0 } };
	static const struct replacement in_c_quotes[] = { { '\'', "\\'" },
							  { '\\', "\\\\" },
							  { 0 } };
	if (*text && !text[strspn(text, plain)])
		return copy_string(text);

	char *shown = escape_for_terminal(text);
	bool printable = strcmp(shown, text) == 0;
	char *inside = rewrite(text, printable ? in_quotes : in_c_quotes, true);
	char *word = format_string("%s'%s'", printable ? "" : "$", inside);
	free(shown);
	free(inside);
	return word;
}
