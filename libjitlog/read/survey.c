/* Walks the directory once, checks every block, and notes what is whole and what is lost. */
#include <stdlib.h>

#include "libjitlog/format/hash.h"
#include "libjitlog/read/reader.h"

enum {
	CHUNK_SIZE = 16384,
	MOST_INFLATION = 1032, /* deflate cannot do better */
	MOST_UNKNOWN_ENTRIES = 256,
};

static const struct fault absent = { JITLOG_ABSENT, "it is not in the dump" };
static const struct fault overwritten = { JITLOG_DAMAGED, "its header was overwritten" };
static const struct fault too_large = { JITLOG_DAMAGED, "its size is beyond the limit" };
static const struct fault wrong_sum = { JITLOG_DAMAGED, "its checksum is wrong" };

static bool read_at(struct jitlog_reader *reader, uint64_t address, void *out, size_t size)
{
	return !size ||
	       (address <= UINT64_MAX - size && reader->read(reader->context, address, out, size));
}

struct fault jl_read_header(struct jitlog_reader *reader, uint64_t address,
			    struct block_header *header)
{
	if (!read_at(reader, address, header, sizeof(*header)))
		return absent;
	if (header->check != jl_header_check(header, reader->description.info.address) ||
	    header->word_count > BATCH_WORDS)
		return overwritten;

	uint64_t size = (uint32_t)header->state;

	if (size > JITLOG_MAX_BLOCK_SIZE || header->raw_size > JITLOG_MAX_BLOCK_SIZE ||
	    header->raw_size > size * MOST_INFLATION)
		return too_large;
	return NO_FAULT;
}

struct fault jl_read_contents(struct jitlog_reader *reader, uint64_t address,
			      const struct block_header *header, uint64_t *words, uint8_t *payload)
{
	uint64_t own_words[BATCH_WORDS] = { 0 };
	uint8_t chunk[CHUNK_SIZE];
	uint32_t size = (uint32_t)header->state, sum = header->check;

	words = words ? words : own_words;
	address += sizeof(*header);
	if (!read_at(reader, address, words, header->word_count * sizeof(*words)))
		return absent;
	for (size_t i = 0; i < header->word_count; i++)
		if (!is_guarded(words[i]))
			return (struct fault){ JITLOG_DAMAGED,
					       "its marks of freed code were overwritten" };
	address += header->word_count * sizeof(*words);
	for (uint32_t done = 0; done < size; done += CHUNK_SIZE) {
		size_t piece = smaller(size - done, CHUNK_SIZE);
		uint8_t *out = payload ? payload + done : chunk;

		/* A length that was hit leads here too, but most memory that is missing was cut. */
		if (!read_at(reader, address + done, out, piece))
			return absent;
		sum = jl_checksum(sum, out, piece);
	}
	return sum == header->state >> 32 ? NO_FAULT : wrong_sum;
}

/* header stays as it was unless the one in the dump is whole, and belongs at this index. */
static struct fault check_block(struct jitlog_reader *reader, uint64_t address, uint32_t index,
				struct block_header *header)
{
	struct block_header found;
	struct fault fault = jl_read_header(reader, address, &found);

	if (fault.status)
		return fault;
	if (found.index != index)
		return overwritten;
	*header = found;
	reader->total_size += found.deflated ? found.raw_size : 0;
	reader->total_size += (uint32_t)found.state;
	if (reader->total_size > JITLOG_MAX_TOTAL_SIZE)
		return too_large;
	return jl_read_contents(reader, address, header, NULL, NULL);
}

static void widen(struct id_range *range, uint64_t first, uint64_t last)
{
	range->first = smaller(range->first, first);
	range->last = last > range->last ? last : range->last;
}

static bool add_damage(struct jitlog_reader *reader, struct jitlog_damage damage,
		       struct fault fault)
{
	damage.status = fault.status;
	damage.reason = fault.reason;
	if (damage.loss == JITLOG_LOST_COPY)
		widen(&reader->doubted, damage.first_id, damage.last_id);
	if (damage.loss == JITLOG_LOST_UNKNOWN)
		widen(&reader->doubted, 1, UINT64_MAX);
	return PUSH(reader->damage, damage);
}

static bool add_unknown_damage(struct jitlog_reader *reader, uint64_t address, struct fault fault)
{
	return add_damage(reader,
			  (struct jitlog_damage){ .loss = JITLOG_LOST_UNKNOWN, .address = address },
			  fault);
}

static enum jitlog_loss loss_of(enum block_type type)
{
	if (type == BLOCK_COPY || type == BLOCK_TOMBSTONE || type == BLOCK_REFERENCE)
		return JITLOG_LOST_COPY;
	if (type == BLOCK_SLOT)
		return JITLOG_LOST_PROGRESS;
	return type == BLOCK_BATCH ? JITLOG_LOST_LOGS : JITLOG_LOST_UNKNOWN;
}

/* Says what was lost from the block's own header if that is whole, and else from the directory. */
static struct jitlog_damage describe_loss(const struct jitlog_reader *reader,
					  const struct directory_entry *entry,
					  const struct block_header *header)
{
	struct jitlog_damage damage = { .loss = JITLOG_LOST_UNKNOWN, .address = entry->address };

	if (entry->check == jl_entry_check(entry)) {
		damage.loss = loss_of(entry->type);
		damage.first_id = entry->first_id;
		damage.last_id = entry->span == UINT32_MAX ? 0 : entry->first_id + entry->span;
		damage.log_count = entry->log_count;
	}
	if (header->type) {
		damage.loss = loss_of(header->type);
		damage.first_id = header->first_id;
		damage.last_id = header->last_id;
	}
	if (damage.first_id && !damage.last_id)
		damage.last_id = reader->description.info.compilations;
	return damage;
}

static bool add_slot(struct jitlog_reader *reader, uint64_t address, uint32_t index)
{
	struct block_header header = { 0 };
	struct slot_words slot = { 0 };
	struct fault fault = absent;

	if (read_at(reader, address + sizeof(header), &slot, sizeof(slot))) {
		if (!slot.progress)
			return true;
		address = slot.progress;
		fault = check_block(reader, address, index, &header);
	}
	if (!fault.status && (header.type != BLOCK_PROGRESS || header.deflated))
		fault = overwritten;
	if (fault.status)
		return add_damage(reader,
				  (struct jitlog_damage){ .loss = JITLOG_LOST_PROGRESS,
							  .address = address,
							  .first_id = header.first_id,
							  .last_id = header.first_id,
							  .log_count = header.type != 0 },
				  fault);
	reader->description.info.log_bytes += slot.transient_bytes;
	return PUSH(reader->sources, (struct source){ address, header.first_id, header.first_id,
						      (int)slot.tid, .in_progress = true });
}

static bool read_overlay(struct jitlog_reader *reader, uint64_t address,
			 const struct block_header *header, struct overlay *overlay)
{
	struct copy_header copy;
	bool has_bytes = header->type == BLOCK_COPY;
	size_t reference_size = header->type == BLOCK_REFERENCE ? sizeof(overlay->bytes) : 0;

	address += sizeof(*header);
	if (header->word_count || !read_at(reader, address, &copy, sizeof(copy)) ||
	    copy.size > JITLOG_MAX_BLOCK_SIZE || copy.address > UINT64_MAX - copy.size ||
	    (uint32_t)header->state != sizeof(copy) + (has_bytes ? copy.size : reference_size))
		return false;
	*overlay = (struct overlay){ .start = copy.address,
				     .end = copy.address + copy.size,
				     .first_id = header->first_id,
				     .last_id = header->last_id,
				     .serial = copy.serial,
				     .bytes = has_bytes ? address + sizeof(copy) : 0 };
	return read_at(reader, address + sizeof(copy), &overlay->bytes, reference_size);
}

static bool add_block(struct jitlog_reader *reader, const struct directory_entry *entry,
		      uint32_t index)
{
	struct jitlog_info *info = &reader->description.info;
	struct block_header header = { 0 };
	struct fault fault = check_block(reader, entry->address, index, &header);
	bool is_copy = loss_of(header.type) == JITLOG_LOST_COPY;
	struct overlay overlay;

	if (!fault.status && is_copy && !read_overlay(reader, entry->address, &header, &overlay))
		fault = overwritten;
	if (fault.status)
		return add_damage(reader, describe_loss(reader, entry, &header), fault);
	if (is_copy) {
		if (!overlay.bytes)
			widen(&reader->buried, overlay.first_id, overlay.last_id);
		info->copies += overlay.bytes != 0;
		return PUSH(reader->overlays, overlay);
	}
	if (header.type == BLOCK_SLOT)
		return add_slot(reader, entry->address, index);
	if (header.type != BLOCK_BATCH)
		return true; /* a later release's, which this one can do without */
	info->batches++;
	return PUSH(reader->sources,
		    (struct source){ entry->address, header.first_id,
				     .last_id = header.last_id ? header.last_id : UINT64_MAX });
}

static bool walk_chunk(struct jitlog_reader *reader, uint64_t address, uint32_t chunk)
{
	struct directory_entry entry;
	uint32_t unknown = 0;

	for (uint32_t index = chunk_start(chunk); index < chunk_start(chunk + 1);
	     index++, address += sizeof(entry)) {
		size_t known = reader->damage.count;

		if (!read_at(reader, address, &entry, sizeof(entry)))
			return add_unknown_damage(reader, address, absent);
		if (entry.address != EMPTY_ENTRY && !add_block(reader, &entry, index))
			return false;
		/* A wild chunk would otherwise be reported millions of times. */
		if (reader->damage.count > known &&
		    reader->damage.items[known].loss == JITLOG_LOST_UNKNOWN &&
		    ++unknown == MOST_UNKNOWN_ENTRIES)
			break;
	}
	return true;
}

/* If the count was hit, the chunks' addresses still tell it. */
static bool walk_directory(struct jitlog_reader *reader, const struct anchor_header *anchor)
{
	uint32_t count = (uint32_t)anchor->chunk_count;
	bool is_counted = is_guarded(anchor->chunk_count) && count <= MAX_CHUNKS;

	if (!is_counted && !add_unknown_damage(reader, anchor->self, overwritten))
		return false;
	for (uint32_t i = 0; i < (is_counted ? count : MAX_CHUNKS); i++)
		if ((is_counted || anchor->chunks[i]) && !walk_chunk(reader, anchor->chunks[i], i))
			return false;
	return true;
}

static int compare_sources(const void *left, const void *right)
{
	const struct source *a = left, *b = right;

	return (a->first_id > b->first_id) - (a->first_id < b->first_id);
}

bool jl_survey(struct jitlog_reader *reader, const struct anchor_header *anchor)
{
	reader->lost = (struct id_range){ anchor->lost_first, anchor->lost_last };
	reader->buried = reader->doubted = (struct id_range){ UINT64_MAX, 0 };
	if (!walk_directory(reader, anchor))
		return false;
	if (reader->sources.count)
		qsort(reader->sources.items, reader->sources.count, sizeof(struct source),
		      compare_sources);
	return jl_index_overlays(reader);
}
