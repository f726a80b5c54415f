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

bool queue_add(const struct task *task)
{
	struct entry entry = { *task, arrivals++ };
	size_t at = count;

	if (count == capacity) {
		struct entry *larger = reallocarray(heap, 2 * capacity + 64, sizeof(*heap));

		if (!larger)
			return false;
		heap = larger;
		capacity = 2 * capacity + 64;
	}
	for (count++; at && precedes(&entry, &heap[(at - 1) / 2]); at = (at - 1) / 2)
		heap[at] = heap[(at - 1) / 2];
	heap[at] = entry;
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
