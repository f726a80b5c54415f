/* The compilations that wait: a binary heap by priority, and among equals by arrival. */
#include <stdlib.h>

#include "vmstub/adaptive/records.h"

struct entry {
	struct task task;
	uint64_t arrival;
};

static struct entry *heap;
static size_t count, capacity;
static uint64_t arrivals;

static bool precedes(const struct entry *a, const struct entry *b)
{
	if (a->task.priority != b->task.priority)
		return a->task.priority > b->task.priority;
	return a->arrival < b->arrival;
}

static void insert(struct entry entry)
{
	size_t at = count++;

	for (; at && precedes(&entry, &heap[(at - 1) / 2]); at = (at - 1) / 2)
		heap[at] = heap[(at - 1) / 2];
	heap[at] = entry;
}

bool queue_add(const struct task *task)
{
	if (count == capacity) {
		struct entry *larger = reallocarray(heap, 2 * capacity + 64, sizeof(*heap));

		if (!larger)
			return false;
		heap = larger;
		capacity = 2 * capacity + 64;
	}
	insert((struct entry){ *task, arrivals++ });
	return true;
}

bool queue_take(struct task *task)
{
	size_t at = 0;

	if (!count)
		return false;
	*task = heap[0].task;
	const struct entry *last = &heap[--count];

	for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
		child += child + 1 < count && precedes(&heap[child + 1], &heap[child]);
		if (!precedes(&heap[child], last))
			break;
		heap[at] = heap[child];
	}
	heap[at] = *last;
	return true;
}

void queue_drop_dead(void)
{
	size_t before = count;

	count = 0;
	for (size_t i = 0; i < before; i++)
		if (!is_dead(heap[i].task.method->holder))
			insert(heap[i]);
}
