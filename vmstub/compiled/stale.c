/*
 * Involuntary transitions. A compiled frame is stale if its code is invalid, or a debugger wants
 * its thread in the interpreter. Code made for debugging compares its frame with the thread's
 * innermost stale one after each call, and so leaves as soon as it would run again.
 */
#include "vmstub/adaptive/debugging.h"
#include "vmstub/compiled/stubs.h"
#include "vmstub/runtime/heap.h"

/* A value that a debugger gave a local, which waits for the frame to be interpreted. */
struct local_write {
	struct local_write *next;
	uintptr_t frame;
	unsigned depth, local;
	union slot value;
};

enum {
	UNKNOWN_EPOCH = -1
};

static int32_t epoch;

void compiled_frames_went_stale(void)
{
	__atomic_store_n(&epoch, epoch % INT32_MAX + 1, __ATOMIC_SEQ_CST);
	threads_ask_to_yield();
}

static uintptr_t address_of(const struct link *link)
{
	return (uintptr_t)link->caller;
}

bool is_stale(const struct thread *thread, const struct stop *stop)
{
	return __atomic_load_n(&stop->code->is_invalid, __ATOMIC_RELAXED) ||
	       (thread->head.leaves_from && address_of(stop->link) >= thread->head.leaves_from);
}

/* Returns 0 if there is none. */
static uintptr_t innermost_frame(const struct thread *thread, bool must_be_stale)
{
	for (const struct frame *frame = thread->head.top; frame; frame = frame->caller) {
		if (frame->kind != FRAME_COMPILED)
			continue;
		struct link *link = ((const struct compiled_exit *)frame)->link;

		for (struct stop stop; find_stop(link, NULL, &stop); link = link->caller)
			if (!must_be_stale || is_stale(thread, &stop))
				return address_of(link);
	}
	return 0;
}

void adaptive_leave_compiled_frames(struct thread *thread)
{
	thread->head.leaves_from = innermost_frame(thread, false);
	thread->head.stale_epoch = UNKNOWN_EPOCH;
}

static void drop_writes_below(struct thread_head *head, uintptr_t frame)
{
	for (struct local_write **link = &head->local_writes; *link;)
		if ((*link)->frame < frame)
			*link = (*link)->next;
		else
			link = &(*link)->next;
}

void find_stale_frame(struct thread *thread, const struct link *link)
{
	struct thread_head *head = &thread->head;
	int32_t now = __atomic_load_n(&epoch, __ATOMIC_ACQUIRE);

	if (head->stale_epoch == now &&
	    (!head->stale_frame || head->stale_frame >= address_of(link)))
		return;
	head->stale_epoch = now;
	head->stale_frame = innermost_frame(thread, true);
	if (head->leaves_from && (!head->stale_frame || head->stale_frame > head->leaves_from))
		head->leaves_from = head->stale_frame;
	drop_writes_below(head, address_of(link));
}

static struct local_write *find_write(const struct thread *thread, const struct stop *stop,
				      unsigned depth, unsigned local)
{
	struct local_write *write = thread->head.local_writes;

	while (write && (write->frame != address_of(stop->link) || write->depth != depth ||
			 write->local != local))
		write = write->next;
	return write;
}

void apply_local_writes(const struct thread *thread, const struct stop *stop, unsigned depth,
			union slot *locals)
{
	for (const struct local_write *write = thread->head.local_writes; write;
	     write = write->next)
		if (write->frame == address_of(stop->link) && write->depth == depth)
			locals[write->local] = write->value;
}

/* Turns *index into a depth at the stop. */
static bool find_activation(const struct frame *frame, unsigned *index, struct stop *stop)
{
	const struct compiled_exit *exit = (const struct compiled_exit *)frame;
	const uint64_t *registers = exit->registers;

	for (struct link *link = exit->link; find_stop(link, registers, stop);
	     link = link->caller) {
		if (*index < stop->site->frame_count)
			return true;
		*index -= stop->site->frame_count;
		registers = NULL;
	}
	return false;
}

bool compiled_read_local(struct thread *thread, const struct frame *frame, unsigned index,
			 unsigned local, union slot *value)
{
	struct stop stop;

	if (!find_activation(frame, &index, &stop))
		return false;
	const struct local_write *write = find_write(thread, &stop, index, local);

	if (write)
		*value = write->value;
	return write || read_slot(&stop, frame_at_stop(&stop, index), local, value);
}

void compiled_write_local(struct thread *thread, const struct frame *frame, unsigned index,
			  unsigned local, union slot value)
{
	struct stop stop;

	if (!find_activation(frame, &index, &stop) ||
	    local >= method_of_frame(&stop, frame_at_stop(&stop, index))->max_locals)
		return;
	struct local_write *write = find_write(thread, &stop, index, local);

	if (!write) {
		write = heap_allocate_scanned(sizeof(*write));
		*write = (struct local_write){ thread->head.local_writes, address_of(stop.link),
					       index, local, value };
		thread->head.local_writes = write;
	}
	write->value = value;
	adaptive_leave_compiled_frames(thread);
}
