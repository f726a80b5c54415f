/* Groups dumps by the signature of their crash. */
#include "replayc/render/groups.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/base/output.h"

#define DUMPS_SHOWN 5

struct group {
	char *signature, *next;
	const char **paths;
	size_t count;
};

void add_to_group(struct groups *groups, const char *signature, const char *path, const char *next)
{
	size_t index = 0;
	while (index < groups->count && strcmp(groups->items[index].signature, signature) != 0)
		index++;
	if (index == groups->count)
		*APPEND(groups->items, groups->count) =
			(struct group){ .signature = copy_string(signature),
					.next = copy_string(next) };
	struct group *group = &groups->items[index];
	if (!group->count || group->paths[group->count - 1] != path)
		*APPEND(group->paths, group->count) = path;
}

static int compare_groups(const void *one, const void *other)
{
	const struct group *left = one, *right = other;
	if (left->count != right->count)
		return left->count < right->count ? 1 : -1;
	return strcmp(left->signature, right->signature);
}

static void sort_groups(struct groups *groups)
{
	if (groups->count)
		qsort(groups->items, groups->count, sizeof(struct group), compare_groups);
}

void print_groups(struct groups *groups)
{
	sort_groups(groups);
	for (size_t i = 0; i < groups->count; i++) {
		const struct group *group = &groups->items[i];
		if (i)
			end_line();
		print_styled(STYLE_HEADING, "%zu dump%s: %s", group->count, plural(group->count),
			     group->signature);
		end_line();
		for (size_t j = 0; j < group->count && j < DUMPS_SHOWN; j++)
			print_line("  %s", group->paths[j]);
		if (group->count > DUMPS_SHOWN)
			print_line("  and %zu more, which --json names",
				   group->count - DUMPS_SHOWN);
		print_line("  next: %s", group->next);
	}
}

json_t *groups_json(struct groups *groups)
{
	json_t *array = allocated(json_array());
	sort_groups(groups);
	for (size_t i = 0; i < groups->count; i++) {
		const struct group *group = &groups->items[i];
		json_t *object = append_object(array);
		set_text(object, "signature", group->signature);
		json_t *paths = add_array(object, "dumps");
		for (size_t j = 0; j < group->count; j++)
			json_array_append_new(paths, text_json(group->paths[j]));
		set_text(object, "next", group->next);
	}
	return array;
}

void free_groups(struct groups *groups)
{
	for (size_t i = 0; i < groups->count; i++) {
		free(groups->items[i].signature);
		free(groups->items[i].next);
		free(groups->items[i].paths);
	}
	free(groups->items);
}
