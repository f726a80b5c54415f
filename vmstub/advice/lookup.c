/* Answers the compiler's questions about profiles and inlining from the advice. */
#include <stdlib.h>
#include <string.h>

#include "vmstub/advice/follow.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/classfile/table.h"
#include "vmstub/jit/advice_text.h"

/* By line: the next one about the same method, later ones first, or of the same compilation. */
static const struct advice_line **related;
static struct table profiles;

static const void *key_of_number(int64_t number)
{
	return (const void *)(uintptr_t)((uint64_t)number + 1);
}

void index_advice(void)
{
	struct table inlinings = { 0 };

	related = must_have(calloc(followed.count + 1, sizeof(*related)));
	for (size_t i = 0; i < followed.count; i++) {
		struct advice_line *line = &followed.lines[i];
		struct table *table = line->kind == ADVICE_INLINE ? &inlinings : &profiles;
		const void *key = table == &profiles ? line->method : key_of_number(line->number);

		if (line->kind == ADVICE_COMPILE)
			continue;
		related[i] = table_get(table, key);
		table_put(table, key, line);
	}
	for (size_t i = 0; i < followed.count; i++)
		if (followed.lines[i].kind == ADVICE_COMPILE)
			related[i] = table_get(&inlinings, key_of_number(followed.lines[i].number));
	free(inlinings.entries);
}

const struct advice_line *next_inlining(const struct advice_line *previous)
{
	return related[previous - followed.lines];
}

static uint32_t context_of_path(const char *path)
{
	uint32_t context = ROOT_CONTEXT;

	for (char *end; *path; path = end + (*end == '/'))
		context = context_of_call(context, strtoul(path, &end, 10));
	return context;
}

const struct advice_line *advised_inlining(const struct advice_line *compilation, uint32_t context)
{
	const struct advice_line *line = next_inlining(compilation);

	while (line && context_of_path(line->path) != context)
		line = next_inlining(line);
	return line;
}

const char *caller_of_inlining(const struct advice_line *compilation,
			       const struct advice_line *inlining, uint32_t *bci)
{
	const char *slash = strrchr(inlining->path, '/');

	*bci = strtoul(slash ? slash + 1 : inlining->path, NULL, 10);
	if (!slash)
		return compilation->method;
	const char *path = symbol_of_bytes(inlining->path, slash - inlining->path);
	const struct advice_line *line = next_inlining(compilation);

	while (line && line->path != path)
		line = next_inlining(line);
	return line ? line->callee : NULL;
}

#define for_each_line_about(method)                                                                \
	for (const struct advice_line *line = table_get(&profiles, name_of_method(method)); line;  \
	     line = related[line - followed.lines])

/* A line of the wrong kind for the bytecode, which an edit can bring about, says nothing. */
union profile_site advised_site(const struct method *method, uint32_t bci)
{
	enum advice_kind kind = kind_of_site(method->bytecode[bci]);

	for_each_line_about(method)
	{
		if (line->kind != kind || line->bci != bci)
			continue;
		if (kind == ADVICE_BRANCH)
			return (union profile_site){ .branch = { { line->counts[0],
								   line->counts[1] } } };
		uint64_t candidate = kind == ADVICE_RECEIVER ? (uintptr_t)class_named(line->class)
							     : (uint64_t)line->value;

		return (union profile_site){ .vote = { candidate, line->counts[0],
						       line->counts[1] } };
	}
	return (union profile_site){ .vote = { 0 } };
}

unsigned advised_traps(const struct method *method)
{
	unsigned traps = 0;

	for_each_line_about(method) traps |=
		line->kind == ADVICE_FAILED ? trap_named(line->assumption) : 0;
	return traps;
}

bool advises_hot_call(const struct method *method, uint32_t bci)
{
	for_each_line_about(method) if (line->kind == ADVICE_CALL && line->bci == bci &&
					is_hot_weight(line->counts[0])) return true;
	return false;
}
