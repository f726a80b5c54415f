/* Reads advice files, as whatever editor has saved them. */
#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/advice/advice.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/classfile/table.h"
#include "vmstub/jit/advice_text.h"

#define BLANKS " \t\f\v"

enum {
	MOST_WORDS = 16
};

struct reader {
	const char *path;
	unsigned line_number;
	char *words[MOST_WORDS + 1];
	char **next;
	int64_t last_moment;
};

static void print_syntax(enum advice_kind kind)
{
	fputs("    ", stderr);
	print_advice_syntax(stderr, kind);
}

/* word, if not NULL, is quoted after the message. */
__attribute__((format(printf, 3, 4))) static bool
complain(const struct reader *reader, const char *word, const char *format, ...)
{
	va_list arguments;

	fprintf(stderr, "%s: %s:%u: ", program_invocation_short_name, reader->path,
		reader->line_number);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	if (word) {
		char *shown = must_have(malloc(escaped_size(word)));

		fprintf(stderr, ", not '%.200s'", escape_word(shown, word));
		free(shown);
	}
	fputc('\n', stderr);
	return false;
}

static char *unescape(char *word)
{
	char *to = word;

	for (const char *from = word; *from; from++) {
		bool is_escape =
			*from == '%' && isxdigit((uint8_t)from[1]) && isxdigit((uint8_t)from[2]);

		*to++ = is_escape ? (char)strtol((char[]){ from[1], from[2], 0 }, NULL, 16) : *from;
		from += is_escape ? 2 : 0;
	}
	*to = '\0';
	return word;
}

static bool is_method_name(const char *name)
{
	const char *dot = strchr(name, '.'), *open = dot ? strchr(dot, '(') : NULL;
	const char *close = open ? strchr(open, ')') : NULL;

	return close && dot != name && open != dot + 1 && close[1] && !strchr(dot + 1, '.');
}

static bool is_path(const char *path)
{
	for (char *end;; path = end + 1) {
		if (!isdigit((uint8_t)*path) || strtoul(path, &end, 10) > UINT16_MAX)
			return false;
		if (*end != '/')
			return !*end;
	}
}

static bool read_number(struct reader *reader, const struct advice_field *field, const char *word,
			int64_t *number)
{
	char *end;

	errno = 0;
	*number = strtoll(word, &end, 10);
	if (field->offset == offsetof(struct advice_line, after) && *number >= 0 &&
	    *number <= field->highest)
		reader->last_moment = *number += *word == '+' ? reader->last_moment : 0;
	return (!*end && !errno && *number >= field->lowest && *number <= field->highest) ||
	       complain(reader, word, "%s must be a number from %" PRId64 " to %" PRId64,
			field->title, field->lowest, field->highest);
}

static bool read_field(struct reader *reader, const struct advice_field *field, void *place)
{
	if (field->keyword && (!*reader->next || strcasecmp(*reader->next, field->keyword) != 0))
		return true;
	reader->next += field->keyword != NULL;
	if (!*reader->next)
		return complain(reader, NULL, "%s is missing", field->title);
	char *word = unescape(*reader->next++);

	if (field->type == FIELD_NUMBER)
		return read_number(reader, field, word, place);
	*(const char **)place = symbol(word);
	if (field->type == FIELD_METHOD && !is_method_name(word))
		return complain(reader, word, "%s must look like java/lang/String.length()I",
				field->title);
	if (field->type == FIELD_CLASS && strchr(word, '.'))
		return complain(reader, word, "CLASS must look like java/lang/String");
	if (field->type == FIELD_PATH && !is_path(word))
		return complain(reader, word, "PATH must be bytecode indexes, as in 4 or 4/12");
	if (field->type == FIELD_ASSUMPTION && !trap_named(word))
		return complain(reader, word,
				"ASSUMPTION must be hoisted, receiver, value, branch or no-catch");
	return true;
}

static bool read_fields(struct reader *reader, struct advice_line *line)
{
	const struct advice_syntax *syntax = &advice_syntax[line->kind];
	bool is_sound = true;

	for (const struct advice_field *field = syntax->fields; field->type && is_sound; field++)
		is_sound = read_field(reader, field, (char *)line + field->offset);
	if (is_sound && *reader->next)
		is_sound = complain(reader, *reader->next, "the line should end here");
	if (!is_sound)
		print_syntax(line->kind);
	return is_sound;
}

static bool read_line(struct reader *reader, char *text, struct advice *advice)
{
	char *rest;
	int count = 0;

	text[strcspn(text, "#")] = '\0';
	for (char *word = strtok_r(text, BLANKS, &rest); word && count < MOST_WORDS;
	     word = strtok_r(NULL, BLANKS, &rest))
		reader->words[count++] = word;
	reader->words[count] = NULL;
	reader->next = reader->words + 1;
	if (count == 0)
		return true;
	if (strcasecmp(reader->words[0], "format") == 0)
		return (count == 2 && strcmp(reader->words[1], ADVICE_FORMAT) == 0) ||
		       complain(reader, reader->words[1],
				"this vmstub reads only format " ADVICE_FORMAT);
	for (int kind = 0; kind < ADVICE_KINDS; kind++)
		if (strcasecmp(reader->words[0], advice_syntax[kind].keyword) == 0)
			return read_fields(reader, add_advice(advice, kind));
	complain(reader, reader->words[0], "a line must start with one of the keywords below");
	for (int kind = 0; kind < ADVICE_KINDS; kind++)
		print_syntax(kind);
	return false;
}

/* Returns the text as UTF-8, and frees the old one. */
static char *from_utf16(char *text, size_t *size)
{
	size_t room = 2 * *size, left = room;
	char *converted = must_have(calloc(room + 1, 1)), *from = text, *to = converted;
	iconv_t converter = iconv_open("UTF-8", "UTF-16");

	if ((intptr_t)converter != -1) {
		iconv(converter, &from, size, &to, &left);
		iconv_close(converter);
	}
	/* What could not be converted reads as a zero byte, which is reported. */
	*size = room - left + (*size != 0);
	free(text);
	return converted;
}

/* Byte-order marks, also between joined files, and no-break spaces become blanks. */
static void blank_out_oddities(char *text)
{
	static const char *const oddities[] = { "\xef\xbb\xbf", "\xc2\xa0", "\x1a" };

	for (size_t i = 0; i < sizeof(oddities) / sizeof(oddities[0]); i++)
		for (char *at = text; (at = strstr(at, oddities[i]));)
			memset(at, ' ', strlen(oddities[i]));
}

static bool read_text(const char *path, char *text, size_t size, struct advice *advice)
{
	struct reader reader = { .path = path };

	blank_out_oddities(text);
	for (char *line = text, *end; line < text + size; line = end + 1) {
		reader.line_number++;
		end = line + strcspn(line, "\r\n");
		if (!*end && end < text + size)
			return complain(&reader, NULL, "this is not text; save the file as UTF-8");
		bool is_crlf = end[0] == '\r' && end[1] == '\n';

		*end = '\0';
		end += is_crlf;
		if (!read_line(&reader, line, advice))
			return false;
	}
	return true;
}

/* Returns NULL, with errno set, if the file cannot be read. */
static char *read_whole(const char *path, size_t *size)
{
	FILE *file = fopen(path, "re");
	char *text = NULL, block[BUFSIZ];

	if (!file)
		return NULL;
	FILE *copy = must_have(open_memstream(&text, size));

	for (size_t got; (got = fread(block, 1, sizeof(block), file));)
		fwrite(block, 1, got, copy);
	int error = ferror(file) || ferror(copy) ? errno : 0;

	fclose(file);
	fclose(copy);
	if (error) {
		free(text);
		errno = error;
		return NULL;
	}
	bool is_utf16 =
		*size >= 2 && (!memcmp(text, "\xff\xfe", 2) || !memcmp(text, "\xfe\xff", 2));

	return is_utf16 ? from_utf16(text, size) : text;
}

static bool read_file(const char *path, enum advice_kind kind, struct advice *advice)
{
	size_t size;
	char *text = read_whole(path, &size);

	if (!text && errno == ENOENT && kind != ADVICE_COMPILE)
		return true;
	if (!text) {
		fprintf(stderr,
			"%s: cannot read %s: %s; vmstub --advice-out writes such a folder\n",
			program_invocation_short_name, path, strerror(errno));
		return false;
	}
	bool is_sound = read_text(path, text, size, advice);

	advice->decides_inlining |= kind == ADVICE_INLINE;
	free(text);
	return is_sound;
}

bool read_advice(const char *folder, struct advice *advice)
{
	for (int kind = 0; kind < ADVICE_KINDS; kind++) {
		char path[strlen(folder) + strlen(advice_syntax[kind].file) + 2];

		snprintf(path, sizeof(path), "%s/%s", folder, advice_syntax[kind].file);
		if (starts_file(kind) && !read_file(path, kind, advice))
			return false;
	}
	return true;
}
