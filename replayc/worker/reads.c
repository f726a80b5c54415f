/* Reports which bytes of the dump a replay reads, as it reads them, since it may crash. */
#include "replayc/worker/worker.h"

#define REMEMBERED_BITS 14
#define GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)

/* Only the union over all jobs counts, so what this process has reported need not come again. */
static void on_read(void *context, uint64_t address, uint64_t size)
{
	static struct jitlog_range reported[1 << REMEMBERED_BITS];
	struct jitlog_range *slot = &reported[address * GOLDEN_RATIO >> (64 - REMEMBERED_BITS)];
	(void)context;
	if (slot->start == address && slot->size >= size)
		return;
	*slot = (struct jitlog_range){ address, size };
	send_event(EVENT_READ, NULL, 0, NUMBERS(address, size));
}

void watch_reads(struct jitlog_reader *reader, bool watch)
{
	jitlog_reader_watch(reader, watch ? on_read : NULL, NULL);
	pass_only_reads(watch);
}
