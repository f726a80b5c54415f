/* Writes advice files. Each takes the place of an older one only once it is whole. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vmstub/advice/advice.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/jit/advice_text.h"

static bool report_failure(const char *path)
{
	fprintf(stderr, "%s: cannot write advice to %s: %s\n", program_invocation_short_name, path,
		strerror(errno));
	return false;
}

bool prepare_advice_folder(const char *folder)
{
	char path[strlen(folder) + 2];

	snprintf(path, sizeof(path), "%s/", folder);
	for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
		*slash = '\0';
		if (mkdir(path, 0777) != 0 && errno != EEXIST)
			return report_failure(folder);
	}
	return (*folder && access(path, W_OK) == 0) || report_failure(folder);
}

static void write_field(FILE *out, const struct advice_field *field, const void *place)
{
	const char *word = field->type == FIELD_NUMBER ? NULL : *(const char *const *)place;
	bool is_given = field->type == FIELD_NUMBER ? *(const int64_t *)place != NOT_GIVEN : !!word;

	if (field->keyword && !is_given)
		return;
	if (field->keyword)
		fprintf(out, " %s", field->keyword);
	if (word) {
		char *escaped = must_have(malloc(escaped_size(word)));

		fprintf(out, " %s", escape_word(escaped, word));
		free(escaped);
	} else {
		fprintf(out, " %" PRId64, *(const int64_t *)place);
	}
}

static void write_lines(FILE *out, const char *file, const struct advice *advice)
{
	for (const struct advice_line *line = advice->lines; line < advice->lines + advice->count;
	     line++) {
		const struct advice_syntax *syntax = &advice_syntax[line->kind];

		if (line->is_left_out || syntax->file != file)
			continue;
		fputs(syntax->keyword, out);
		for (const struct advice_field *field = syntax->fields; field->type; field++)
			write_field(out, field, (const char *)line + field->offset);
		fputc('\n', out);
	}
}

static bool write_file(const char *folder, int kind, const struct advice *advice)
{
	const char *file = advice_syntax[kind].file;
	char path[strlen(folder) + strlen(file) + 2], draft[sizeof(path) + 16];

	snprintf(path, sizeof(path), "%s/%s", folder, file);
	snprintf(draft, sizeof(draft), "%s.%d", path, getpid());
	if (kind == ADVICE_INLINE && !advice->decides_inlining)
		return unlink(path) == 0 || errno == ENOENT || report_failure(path);
	FILE *out = fopen(draft, "we");

	if (!out)
		return report_failure(path);
	for (; kind < ADVICE_KINDS && advice_syntax[kind].file == file; kind++) {
		fputs("# ", out);
		print_advice_syntax(out, kind);
	}
	fputs("format " ADVICE_FORMAT "\n", out);
	write_lines(out, file, advice);
	bool is_whole = !ferror(out);

	if (fclose(out) == 0 && is_whole && rename(draft, path) == 0)
		return true;
	report_failure(path);
	unlink(draft);
	return false;
}

bool write_advice(const char *folder, const struct advice *advice)
{
	for (int kind = 0; kind < ADVICE_KINDS; kind++)
		if (starts_file(kind) && !write_file(folder, kind, advice))
			return false;
	return true;
}
