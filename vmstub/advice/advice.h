/* A folder of advice as a list of lines, which vmstub(1) describes. Names in it are symbols. */
#ifndef VMSTUB_ADVICE_H
#define VMSTUB_ADVICE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum advice_kind {
	ADVICE_COMPILE,
	ADVICE_INLINE,
	ADVICE_BRANCH,
	ADVICE_RECEIVER,
	ADVICE_DIVISOR,
	ADVICE_FAILED,
	ADVICE_CALL,
	ADVICE_KINDS
};

enum {
	NOT_GIVEN = -1
};

/* Each kind uses the members that its syntax names. Optional numbers may be NOT_GIVEN. */
struct advice_line {
	enum advice_kind kind;
	bool is_left_out; /* of what write_advice() writes */
	const char *method, *callee, *class, *path, *assumption;
	int64_t number, level, bci, after, value;
	int64_t counts[2];
};

struct advice {
	struct advice_line *lines;
	size_t count, capacity;
	bool decides_inlining; /* without its file, the compiler decides */
};

/* syntax.c */

/* A field is a word, after its keyword if it has one, in which case it is optional. */
struct advice_field {
	const char *keyword, *title;
	enum {
		FIELD_END,
		FIELD_NUMBER,
		FIELD_METHOD,
		FIELD_CLASS,
		FIELD_PATH,
		FIELD_ASSUMPTION
	} type;
	size_t offset;
	int64_t lowest, highest;
};

struct advice_syntax {
	const char *keyword, *file;
	struct advice_field fields[6];
};

extern const struct advice_syntax advice_syntax[ADVICE_KINDS];

static inline bool starts_file(int kind)
{
	return kind == 0 || advice_syntax[kind].file != advice_syntax[kind - 1].file;
}

void print_advice_syntax(FILE *out, enum advice_kind kind);

/* Returns a new line, which is valid until the next one is added. */
struct advice_line *add_advice(struct advice *advice, enum advice_kind kind);

/* These three say on stderr what is wrong, after the program's name. */
bool read_advice(const char *folder, struct advice *advice);
bool prepare_advice_folder(const char *folder);
bool write_advice(const char *folder, const struct advice *advice);

#endif
