/* Keeps copies of fixed data that the runtime frees, for the logs that may have read it. */
#include <stdlib.h>

#include "libjitlog/record/recorder.h"

enum {
	BUDGET_PER_TOMBSTONE_BYTE = 8,
	LARGEST_COPY = 1 << 24
};

static void lose_logs(struct jitlog_anchor *anchor, uint64_t first, uint64_t last)
{
	if (first < anchor->header.lost_first)
		PUBLISH(anchor->header.lost_first, first);
	if (last > anchor->header.lost_last)
		PUBLISH(anchor->header.lost_last, last);
}

/* Publishes a copy, or with no bytes a tombstone, at the header's index. */
static struct block *add_copy(struct jitlog_anchor *anchor, struct block_header header,
			      struct copy_header copy, struct span bytes)
{
	struct stream stream;

	header.type = bytes.size ? BLOCK_COPY : BLOCK_TOMBSTONE;
	if (!jl_stream_new(anchor, &stream, header, sizeof(copy) + bytes.size))
		return NULL;

	uint8_t *out = put_bytes(stream_end(&stream), &copy, sizeof(copy));

	stream_publish(&stream, put_bytes(out, bytes.bytes, bytes.size));
	jl_directory_set(anchor, header.index, stream.block);
	return stream.block;
}

static void copy_piece(struct jitlog_anchor *anchor, struct block_header header, struct span data)
{
	struct copy_header copy = { (uintptr_t)data.bytes, data.size,
				    ++anchor->recorder->copy_serial };

	if (!jl_directory_find(anchor, &header.index) || !add_copy(anchor, header, copy, data))
		lose_logs(anchor, header.first_id, header.last_id);
}

void jitlog_data_freed(struct jitlog_anchor *anchor, const void *data, size_t size, uint64_t born)
{
	if (!anchor || !data)
		return;

	struct block_header header = { .first_id = born ? born : 1,
				       .last_id = OBSERVE(anchor->header.last_id) };

	for (size_t done = 0; done < size && header.first_id <= header.last_id;
	     done += LARGEST_COPY) {
		size_t piece = size - done < LARGEST_COPY ? size - done : LARGEST_COPY;

		pthread_mutex_lock(&anchor->recorder->lock);
		copy_piece(anchor, header, (struct span){ (const uint8_t *)data + done, piece });
		pthread_mutex_unlock(&anchor->recorder->lock);
		jl_keep_budget(anchor);
	}
}

void jl_copy_forget(struct jitlog_anchor *anchor, struct block *copy)
{
	if (copy->header.type == BLOCK_TOMBSTONE)
		anchor->recorder->tombstone_bytes -= jl_cost(copy);
	lose_logs(anchor, copy->header.first_id, copy->header.last_id);
	jl_directory_set(anchor, copy->header.index, NULL);
}

void jl_copy_evict(struct jitlog_anchor *anchor, struct block *copy)
{
	struct recorder *recorder = anchor->recorder;
	struct block *tombstone = NULL;
	struct copy_header where;

	memcpy(&where, payload_of(copy), sizeof(where));
	if (recorder->tombstone_bytes < recorder->budget / BUDGET_PER_TOMBSTONE_BYTE &&
	    jl_block_is_whole(anchor, copy))
		tombstone = add_copy(anchor, copy->header, where, (struct span){ 0 });
	if (tombstone)
		recorder->tombstone_bytes += jl_cost(tombstone);
	else
		jl_copy_forget(anchor, copy);
}
