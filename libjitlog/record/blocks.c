/* Makes blocks, keeps the directory of them, and counts the memory that they hold. */
#include <malloc.h>
#include <stdlib.h>

#include "libjitlog/record/recorder.h"

uint64_t jl_cost(void *memory)
{
	return memory ? malloc_usable_size(memory) + sizeof(size_t) : 0;
}

static size_t head_size(const struct block_header *header)
{
	return offsetof(struct block, words) + header->word_count * sizeof(uint64_t);
}

void jl_stream_start(const struct jitlog_anchor *anchor, struct stream *stream, struct block *block,
		     struct block_header header, size_t capacity)
{
	header.check = jl_header_check(&header, (uintptr_t)anchor);
	header.state = block_state(0, header.check);
	memset(block, 0, offsetof(struct block, header));
	block->capacity = (uint32_t)capacity;
	block->header = header;
	for (size_t i = 0; i < header.word_count; i++)
		block->words[i] = guard(0);
	*stream = (struct stream){ block, 0, block->capacity, header.check };
}

static struct block *allocate_block(const struct block_header *header, size_t capacity)
{
	return capacity <= JITLOG_MAX_BLOCK_SIZE ? malloc(head_size(header) + capacity) : NULL;
}

bool jl_stream_new(const struct jitlog_anchor *anchor, struct stream *stream,
		   struct block_header header, size_t capacity)
{
	stream->block = allocate_block(&header, capacity);
	if (stream->block)
		jl_stream_start(anchor, stream, stream->block, header, capacity);
	return stream->block != NULL;
}

bool jl_stream_move(struct stream *stream, size_t capacity)
{
	struct block *copy = allocate_block(&stream->block->header, capacity);

	if (!copy)
		return false;
	memcpy(copy, stream->block, head_size(&stream->block->header) + stream->size);
	copy->capacity = stream->capacity = (uint32_t)capacity;
	stream->block = copy;
	return true;
}

bool jl_header_is_whole(const struct jitlog_anchor *anchor, const struct block *block)
{
	return block->header.check == jl_header_check(&block->header, (uintptr_t)anchor);
}

bool jl_block_is_whole(const struct jitlog_anchor *anchor, struct block *block)
{
	const struct block_header *header = &block->header;
	uint32_t size = (uint32_t)header->state;

	return jl_header_is_whole(anchor, block) && size <= block->capacity &&
	       header->state >> 32 == jl_checksum(header->check, payload_of(block), size);
}

static bool grow_directory(struct jitlog_anchor *anchor)
{
	struct recorder *recorder = anchor->recorder;
	uint32_t number = chunk_of(recorder->capacity), size = FIRST_CHUNK_SIZE << number;
	struct directory_entry *chunk = number < MAX_CHUNKS ? malloc(size * sizeof(*chunk)) : NULL;

	if (!chunk)
		return false;
	for (uint32_t i = 0; i < size; i++)
		chunk[i] = (struct directory_entry){ .address = EMPTY_ENTRY };
	PUBLISH(anchor->header.chunks[number], (uintptr_t)chunk);
	PUBLISH(anchor->header.chunk_count, guard(number + 1));
	TALLY(anchor->header.log_bytes, jl_cost(chunk));
	recorder->capacity += size;
	return true;
}

static struct directory_entry *entry_at(const struct jitlog_anchor *anchor, uint32_t index)
{
	struct directory_entry *chunk = (void *)(uintptr_t)anchor->header.chunks[chunk_of(index)];

	return &chunk[index - chunk_start(chunk_of(index))];
}

bool jl_directory_find(struct jitlog_anchor *anchor, uint32_t *index)
{
	struct recorder *recorder = anchor->recorder;

	while (recorder->first_free < recorder->capacity &&
	       entry_at(anchor, recorder->first_free)->address != EMPTY_ENTRY)
		recorder->first_free++;
	*index = recorder->first_free;
	return *index < recorder->capacity || grow_directory(anchor);
}

struct block *jl_directory_get(const struct jitlog_anchor *anchor, uint32_t index)
{
	const struct recorder *recorder = anchor->recorder;

	if (index >= recorder->capacity || entry_at(anchor, index)->address <= EMPTY_ENTRY)
		return NULL;
	return (struct block *)(uintptr_t)(entry_at(anchor, index)->address -
					   offsetof(struct block, header));
}

static void describe(struct directory_entry *entry, const struct block *block)
{
	const struct block_header *header = &block->header;
	uint64_t span = header->last_id - header->first_id;

	entry->first_id = header->first_id;
	entry->span = header->last_id && span < UINT32_MAX ? (uint32_t)span : UINT32_MAX;
	entry->log_count = header->last_id ? block->log_count : 0;
	entry->type = header->type;
	entry->check = jl_entry_check(entry);
}

void jl_directory_set(struct jitlog_anchor *anchor, uint32_t index, struct block *block)
{
	struct recorder *recorder = anchor->recorder;
	struct block *old = jl_directory_get(anchor, index);

	if (block)
		describe(entry_at(anchor, index), block);
	else if (index < recorder->first_free)
		recorder->first_free = index;
	PUBLISH(entry_at(anchor, index)->address,
		block ? (uintptr_t)&block->header : (uintptr_t)EMPTY_ENTRY);
	TALLY(anchor->header.log_bytes, jl_cost(block) - jl_cost(old));
	free(old);
}
