/* Collects what --advice-out writes: each compilation as it ends, and the profiles at exit. */
#include <stdlib.h>

#include "vmstub/advice/follow.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/classfile/table.h"
#include "vmstub/jit/advice_text.h"

static struct advice noted = { .decides_inlining = true };

static const char *extend_path(const char *path, uint32_t bci)
{
	char text[UINT8_MAX * sizeof("65535/")];

	snprintf(text, sizeof(text), "%s%s%u", path, *path ? "/" : "", bci);
	return symbol(text);
}

void note_compilation(const struct task *task, const struct jit_result *result)
{
	static int64_t number;
	struct advice_line *line = add_advice(&noted, ADVICE_COMPILE);
	size_t first = noted.count;

	line->number = ++number;
	line->level = task->level;
	line->method = name_of_method(task->method);
	line->bci = task->entry_bci == METHOD_ENTRY ? NOT_GIVEN : task->entry_bci;
	line->after = task->advice ? task->advice->after : task->class_events;
	for (unsigned i = 0; i < result->inlining_count; i++) {
		const struct inlining *inlining = &result->inlinings[i];

		line = add_advice(&noted, ADVICE_INLINE);
		line->number = number;
		line->path = extend_path(
			inlining->caller ? noted.lines[first + inlining->caller - 1].path : "",
			inlining->bci);
		line->callee = name_of_method(inlining->callee);
		line->class = inlining->receiver ? symbol(inlining->receiver->name) : NULL;
	}
}

static struct advice_line *note_at(enum advice_kind kind, const char *method, uint32_t bci)
{
	struct advice_line *line = add_advice(&noted, kind);

	line->method = method;
	line->bci = bci;
	return line;
}

static void note_site(const char *name, uint32_t bci, enum advice_kind kind,
		      union profile_site site)
{
	bool is_branch = kind == ADVICE_BRANCH;
	uint32_t first = is_branch ? site.branch.counts[0] : site.vote.hits;
	uint32_t second = is_branch ? site.branch.counts[1] : site.vote.misses;

	if ((!first && !second) || (kind == ADVICE_RECEIVER && !site.vote.candidate))
		return;
	struct advice_line *line = note_at(kind, name, bci);

	line->counts[0] = first;
	line->counts[1] = second;
	line->value = (int32_t)site.vote.candidate;
	if (kind == ADVICE_RECEIVER)
		line->class = symbol(((const struct class *)(uintptr_t)site.vote.candidate)->name);
}

void note_profile(const struct profile *profile)
{
	const struct method *method = profile->method;
	const char *name = name_of_method(method);

	for (uint32_t bci = 0; bci < method->bytecode_size; bci++)
		if (profile->site_of_bci[bci])
			note_site(name, bci, kind_of_site(method->bytecode[bci]),
				  profile->sites[profile->site_of_bci[bci]]);
	for (unsigned trap = 1; trap <= method->traps; trap *= 2)
		if (method->traps & trap)
			note_at(ADVICE_FAILED, name, 0)->assumption = name_of_trap(trap);
	for (const struct edge *edge = record_of(method)->edges; edge; edge = edge->next) {
		struct advice_line *line = note_at(ADVICE_CALL, name, edge->bci);

		line->callee = name_of_method(edge->callee);
		line->counts[0] = edge->peak;
	}
}

/* A run that followed advice took no profiles, and passes on those that it was given. */
void write_noted_advice(void)
{
	for (const struct profile *profile = all_profiles; profile; profile = profile->next)
		note_profile(profile);
	for (size_t i = 0; i < followed.count; i++)
		if (followed.lines[i].kind > ADVICE_INLINE)
			*add_advice(&noted, followed.lines[i].kind) = followed.lines[i];
	write_advice(settings.advice_out, &noted);
}
