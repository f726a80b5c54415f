/* Writes down, as recipes, the calls with which the host fills its pass managers. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libjitlog/shims/llvm/shim/shim.h"

#define BUILDER_DEFAULT_LEVEL 2

/* A pass manager, or a builder, of whose recipe only the level counts. */
struct note {
	struct note *next;
	const void *owner;
	struct recipe recipe;
	int inline_threshold;
};

static struct note *notes;

static struct note **place_of(const void *owner)
{
	struct note **place = &notes;

	while (*place && (*place)->owner != owner)
		place = &(*place)->next;
	return place;
}

/* The result lasts, as the host does not use one manager or builder on two threads at once. */
static struct note *note_of(const void *owner)
{
	if (!session())
		return NULL;
	lock_session();

	struct note *note = *place_of(owner);

	unlock_session();
	return note;
}

void forget_notes(const void *owner)
{
	if (!session())
		return;
	lock_session();

	struct note **place = place_of(owner), *note = *place;

	if (note)
		*place = note->next;
	unlock_session();
	free(note);
}

static struct note *add_note(const void *owner)
{
	struct note *note = session() ? calloc(1, sizeof(*note)) : NULL;

	forget_notes(owner);
	if (!note)
		return NULL;
	lock_session();
	note->owner = owner;
	note->next = notes;
	notes = note;
	unlock_session();
	return note;
}

static void add_word(struct note *manager, const char *word)
{
	char *words = manager->recipe.words;
	size_t length = strlen(words);

	snprintf(words + length, MAX_RECIPE - length, "%s%s", length ? " " : "", word);
}

void note_manager(const void *manager, LLVMModuleRef module)
{
	struct note *note = add_note(manager);

	if (!note)
		return;
	note->recipe.module = module;
	add_word(note, module ? RECIPE_FUNCTION : RECIPE_MODULE);
}

void note_single_pass(const void *manager, const char *word)
{
	struct note *note = note_of(manager);

	if (note)
		add_word(note, word);
}

void note_builder(const void *builder)
{
	struct note *note = add_note(builder);

	if (!note)
		return;
	note->recipe.level = BUILDER_DEFAULT_LEVEL;
	note->inline_threshold = NO_INLINER;
}

void note_level(const void *builder, unsigned level)
{
	struct note *note = note_of(builder);

	if (note)
		note->recipe.level = level;
}

void note_inliner(const void *builder, unsigned threshold)
{
	struct note *note = note_of(builder);

	if (note)
		note->inline_threshold = (int)threshold;
}

void note_population(const void *builder, const void *manager)
{
	struct note *from = note_of(builder), *to = note_of(manager);
	char word[64];

	if (!from || !to)
		return;

	int length = snprintf(word, sizeof(word), "O%u", from->recipe.level);

	/* The builder hands its inliner to the first module pass manager. */
	if (!to->recipe.module && from->inline_threshold != NO_INLINER) {
		snprintf(word + length, sizeof(word) - length, RECIPE_INLINER "%d",
			 from->inline_threshold);
		from->inline_threshold = NO_INLINER;
	}
	add_word(to, word);
	if (from->recipe.level > to->recipe.level)
		to->recipe.level = from->recipe.level;
}

bool find_recipe(const void *manager, struct recipe *recipe)
{
	const struct note *note = note_of(manager);

	if (note)
		*recipe = note->recipe;
	return note;
}
