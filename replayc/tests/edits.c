/* Checks the comparison of lines against the textbook length of a longest common subsequence. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "replayc/base/alloc.h"
#include "replayc/base/edits.h"

#define LONGEST 12

static struct lines random_lines(unsigned *seed)
{
	struct lines lines = { 0 };
	for (int left = rand_r(seed) % (LONGEST + 1); left > 0; left--)
		*APPEND(lines.items, lines.count) = format_string("%d", rand_r(seed) % 3);
	return lines;
}

static size_t common_length(const struct lines *one, const struct lines *other)
{
	size_t table[LONGEST + 1][LONGEST + 1] = { 0 };
	for (size_t i = 0; i < one->count; i++) {
		for (size_t j = 0; j < other->count; j++) {
			size_t skipped = table[i][j + 1] > table[i + 1][j] ? table[i][j + 1]
									   : table[i + 1][j];
			table[i + 1][j + 1] =
				strcmp(one->items[i], other->items[j]) ? skipped : table[i][j] + 1;
		}
	}
	return table[one->count][other->count];
}

static void assert_side(const struct edits *edits, char absent, const struct lines *lines)
{
	size_t count = 0;
	for (size_t i = 0; i < edits->count; i++)
		if (edits->items[i].sign != absent && count++ < lines->count)
			assert_string_equal(edits->items[i].line, lines->items[count - 1]);
	assert_int_equal(count, lines->count);
}

static void check(struct lines before, struct lines after, size_t common)
{
	struct edits edits = find_edits(&before, &after);
	assert_side(&edits, '+', &before);
	assert_side(&edits, '-', &after);
	assert_int_equal(edits.count, before.count + after.count - common);
	free(edits.items);
	free_lines(&before);
	free_lines(&after);
}

static void edits_give_both_texts_and_are_the_fewest(void **state)
{
	(void)state;
	for (unsigned round = 0, seed = 1; round < 5000; round++) {
		struct lines before = random_lines(&seed), after = random_lines(&seed);
		check(before, after, common_length(&before, &after));
	}
}

static void long_texts_with_nothing_in_common_are_replaced_whole(void **state)
{
	struct lines before = { 0 }, after = { 0 };
	(void)state;
	for (int i = 0; i < 2000; i++) {
		*APPEND(before.items, before.count) = copy_string("old");
		*APPEND(after.items, after.count) = copy_string("new");
	}
	check(before, after, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(edits_give_both_texts_and_are_the_fewest),
		cmocka_unit_test(long_texts_with_nothing_in_common_are_replaced_whole),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
