/* Groups dumps by the signature of their crash. */
#ifndef REPLAYC_GROUPS_H
#define REPLAYC_GROUPS_H

#include <jansson.h>
#include <stddef.h>

struct groups {
	struct group *items;
	size_t count;
};

/*
 * Adds a dump, unless it is its group's latest already. The path is borrowed. A group keeps the
 * next command of its first dump.
 */
void add_to_group(struct groups *groups, const char *signature, const char *path, const char *next);

/* Both give the largest group first. */
void print_groups(struct groups *groups);
json_t *groups_json(struct groups *groups);

void free_groups(struct groups *groups);

#endif
