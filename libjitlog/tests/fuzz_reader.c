/*
 * Fuzzes the reader and the replayer with a small core. Checksums would stop nearly every change,
 * so each input is read twice: as it is, and with its checksums made right.
 */
#include <stdlib.h>
#include <string.h>

#include "libjitlog/format/hash.h"
#include "libjitlog/tests/image.h"
#include "libjitlog/tests/sample.h"

enum {
	MOST_BLOCKS = 28,
	MOST_ENTRIES = 100,
	MOST_SHOWN_INPUTS = 16
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Returns the block's type, or 0. */
static unsigned repair_block(const struct image *image, uint64_t anchor, uint64_t address)
{
	struct block_header header;
	uint8_t *at = image_at(image, address, sizeof(header));

	if (!at)
		return 0;
	memcpy(&header, at, sizeof(header));
	header.check = jl_header_check(&header, anchor);

	uint32_t size = (uint32_t)header.state;
	size_t head = sizeof(header) + header.word_count * sizeof(uint64_t);

	if (image_at(image, address, head + size) == at)
		header.state = block_state(size, jl_checksum(header.check, at + head, size));
	memcpy(at, &header, sizeof(header));
	return header.type;
}

static void repair(struct image *image, uint64_t address)
{
	struct anchor_header anchor;
	uint64_t block;

	if (!image_read(image, address, &anchor, sizeof(anchor)))
		return;
	anchor.check = jl_anchor_check(&anchor);
	anchor.chunk_count = guard((uint32_t)anchor.chunk_count);
	memcpy(image_at(image, address, sizeof(anchor)), &anchor, sizeof(anchor));
	repair_block(image, address, anchor.description);
	for (uint32_t i = 0; i < MOST_BLOCKS; i++)
		if (image_read(image,
			       anchor.chunks[chunk_of(i)] + (i - chunk_start(chunk_of(i))) *
								    sizeof(struct directory_entry),
			       &block, sizeof(block)) &&
		    repair_block(image, address, block) == BLOCK_SLOT &&
		    image_read(image, block + sizeof(struct block_header), &block, sizeof(block)))
			repair_block(image, address, block);
}

static void show(struct jitlog_reader *reader, const struct jitlog_entry *entry,
		 const struct jitlog_input *inputs, size_t count)
{
	char text[40];

	for (size_t i = 0; i < count && i < MOST_SHOWN_INPUTS; i++)
		for (unsigned column = 0; column <= JITLOG_VALUE; column++)
			jitlog_reader_format(reader, entry, &inputs[i], column, text, sizeof(text));
}

/* What jitlog_reader.h promises of any entry, as replayc relies on it. */
static void check_promises(const struct jitlog_entry *entry, uint64_t last_id)
{
	uint64_t size = 0;

	for (size_t i = 0; i < entry->range_count; i++)
		size += entry->ranges[i].size;
	for (size_t i = 0; i < entry->patch_site_count; i++)
		if (entry->patch_sites[i].start >= size ||
		    entry->patch_sites[i].size > size - entry->patch_sites[i].start)
			abort();
	if (entry->id <= last_id || entry->size != size || size > JITLOG_MAX_CODE_SIZE)
		abort();
}

static void read_entries(struct jitlog_reader *reader, struct jitlog_replayer *replayer)
{
	const struct jitlog_entry *entry;
	uint64_t last_id = 0;
	char name[40];

	for (int left = MOST_ENTRIES; left && (entry = jitlog_reader_next(reader)); left--) {
		struct jitlog_entry *copy = jitlog_entry_copy(entry);

		check_promises(copy, last_id);
		last_id = copy->id;
		jitlog_reader_name(reader, copy, name, sizeof(name));
		show(reader, copy, copy->inputs, copy->input_count);
		if (replayer)
			jitlog_replay(replayer, copy, NULL);
		free(copy);
	}
	jitlog_reader_seek(reader, last_id / 2);
	jitlog_reader_next(reader);
}

static void read_all(struct image *image, uint64_t anchor)
{
	struct jitlog_error error;
	struct jitlog_reader *reader = jitlog_reader_open(image_read, image, anchor, &error);

	if (!reader)
		return;

	const struct jitlog_info *info = jitlog_reader_info(reader);
	struct jitlog_replayer *replayer =
		jitlog_replayer_open(reader, &sample_plugin, NULL, &error);

	show(reader, NULL, info->settings, info->setting_count);
	read_entries(reader, replayer);
	jitlog_replayer_close(replayer);
	jitlog_reader_close(reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct image image = { memcpy(malloc(size + 1), data, size), size };
	uint64_t anchor = image_anchor(&image);

	read_all(&image, anchor);
	repair(&image, anchor);
	if (memcmp(image.bytes, data, size) != 0)
		read_all(&image, anchor);
	free(image.bytes);
	return 0;
}
