/* Compares lines by the greedy algorithm of Myers, in time that grows with the number of edits. */
#include "replayc/base/edits.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/alloc.h"

/* The search keeps half the square of this many numbers. */
#define MOST_EDITS 3000

struct lines split_lines(const char *text)
{
	struct lines lines = { 0 };
	while (*text) {
		size_t length = strcspn(text, "\n");
		*APPEND(lines.items, lines.count) = copy_bytes(text, length);
		text += length + (text[length] != '\0');
	}
	return lines;
}

void free_lines(struct lines *lines)
{
	for (size_t i = 0; i < lines->count; i++)
		free(lines->items[i]);
	free(lines->items);
}

/* reach[e][r] is how many lines of before a path covers with e edits, of which r are removals. */
struct search {
	const struct lines *before, *after;
	size_t **reach;
	size_t rounds;
};

static bool ends_in_removal(const struct search *search, size_t edits, size_t removals)
{
	const size_t *last = search->reach[edits - 1];
	return removals == edits || (removals && last[removals - 1] >= last[removals]);
}

/* Returns where in before the path stands right after its last edit. */
static size_t start_of(const struct search *search, size_t edits, size_t removals)
{
	if (!edits)
		return 0;
	const size_t *last = search->reach[edits - 1];
	return ends_in_removal(search, edits, removals) ? last[removals - 1] + 1 : last[removals];
}

/* Extends all paths by one edit. Returns whether one has covered both texts, and its removals. */
static bool search_round(struct search *search, size_t *removals)
{
	const struct lines *before = search->before, *after = search->after;
	size_t edits = search->rounds, *reach = allocate(edits + 1, sizeof(*reach));
	*APPEND(search->reach, search->rounds) = reach;
	for (*removals = 0; *removals <= edits; ++*removals) {
		size_t left = start_of(search, edits, *removals),
		       right = left + edits - 2 * *removals;
		for (; left < before->count && right < after->count &&
		       strcmp(before->items[left], after->items[right]) == 0;
		     right++)
			left++;
		reach[*removals] = left;
		if (left == before->count && right == after->count)
			return true;
	}
	return false;
}

static struct edits trace_back(const struct search *search, size_t removals)
{
	size_t left = search->before->count, right = search->after->count;
	struct edits result = { allocate(right + removals, sizeof(struct edit)), right + removals };
	struct edit *edit = result.items + result.count;
	for (size_t edits = search->rounds; edits-- > 0;) {
		for (size_t start = start_of(search, edits, removals); left > start; right--)
			*--edit = (struct edit){ ' ', search->before->items[--left] };
		if (edits && ends_in_removal(search, edits, removals)) {
			*--edit = (struct edit){ '-', search->before->items[--left] };
			removals--;
		} else if (edits) {
			*--edit = (struct edit){ '+', search->after->items[--right] };
		}
	}
	return result;
}

static struct edits replace_whole(const struct lines *before, const struct lines *after)
{
	struct edits result = { 0 };
	for (size_t i = 0; i < before->count; i++)
		*APPEND(result.items, result.count) = (struct edit){ '-', before->items[i] };
	for (size_t i = 0; i < after->count; i++)
		*APPEND(result.items, result.count) = (struct edit){ '+', after->items[i] };
	return result;
}

struct edits find_edits(const struct lines *before, const struct lines *after)
{
	struct search search = { .before = before, .after = after };
	size_t removals = 0;
	bool found = false;
	while (!found && search.rounds <= MOST_EDITS)
		found = search_round(&search, &removals);
	struct edits result = found ? trace_back(&search, removals) : replace_whole(before, after);
	for (size_t i = 0; i < search.rounds; i++)
		free(search.reach[i]);
	free(search.reach);
	return result;
}
