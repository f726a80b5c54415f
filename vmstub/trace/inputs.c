/* Records the numbers and texts that come from outside, and hands them to a replay. */
#include <string.h>

#include "vmstub/runtime/heap.h"
#include "vmstub/trace/track.h"

static uint64_t pass_number(enum record_kind kind, uint64_t number)
{
	struct track *track = this_thread ? this_thread->track : NULL;

	if (track && tracing.is_replay)
		return take_number(track, kind);
	if (track)
		spool_number(track, kind, number);
	return number;
}

int64_t trace_value(int64_t value)
{
	return unfold_sign(pass_number(RECORD_VALUE, fold_sign(value)));
}

int64_t trace_time(clockid_t clock, int64_t nanoseconds)
{
	return (int64_t)pass_number(clock == CLOCK_REALTIME ? RECORD_DATE : RECORD_TIME,
				    nanoseconds);
}

void trace_bytes(struct track *track, void *bytes, size_t size)
{
	for (size_t done = 0; done < size; done += LONGEST_BYTES) {
		uint8_t *part = (uint8_t *)bytes + done;
		uint32_t count = size - done < LONGEST_BYTES ? size - done : LONGEST_BYTES;

		if (!tracing.is_replay) {
			spool_put(&(struct record){ .kind = RECORD_BYTES,
						    .thread = track->id,
						    .size = count,
						    .bytes = part });
			continue;
		}
		if (expect(track, RECORD_BYTES)->size != count)
			depart("another amount of data");
		memcpy(part, upcoming.bytes, count);
		consume(track);
	}
}

const char *trace_text(const char *text)
{
	if (!this_thread || !is_traced(this_thread))
		return text;
	int64_t length = trace_value(text ? (int64_t)strlen(text) : -1);

	if (length < 0)
		return NULL;
	if (length > INT32_MAX)
		depart("a shorter text");
	char *copy = heap_allocate_bytes(length + 1);

	if (text && !tracing.is_replay)
		memcpy(copy, text, length);
	trace_bytes(this_thread->track, copy, length);
	copy[length] = '\0';
	return copy;
}
