/* Tests that a stray write costs the batch that it hit, and that a false anchor is passed over. */
#include "libjitlog/format/layout.h"
#include "libjitlog/tests/harness.h"

enum {
	LOGS = 70
};

static struct anchor_header *header(void)
{
	return (struct anchor_header *)anchor;
}

static struct directory_entry *find_block(enum block_type type, size_t skip)
{
	for (uint32_t i = 0; i < chunk_start((uint32_t)header()->chunk_count); i++) {
		struct directory_entry *chunk = (void *)(uintptr_t)header()->chunks[chunk_of(i)];
		struct directory_entry *entry = &chunk[i - chunk_start(chunk_of(i))];

		if (entry->address != EMPTY_ENTRY && entry->type == type && !skip--)
			return entry;
	}
	return NULL;
}

static uint8_t *bytes_at(uint64_t address)
{
	return (uint8_t *)(uintptr_t)address;
}

static size_t size_at(uint64_t address)
{
	const struct block_header *block = (const struct block_header *)(uintptr_t)address;

	return sizeof(*block) + block->word_count * sizeof(uint64_t) + (uint32_t)block->state;
}

static uint64_t last_byte(uint64_t block)
{
	return block + size_at(block) - 1;
}

static void record_some(size_t count)
{
	for (size_t i = 0; i < count; i++)
		record(anchor, &methods[i], 1);
}

static enum jitlog_status status_at(const void *address)
{
	struct jitlog_error error = { .status = JITLOG_OK };

	jitlog_reader_close(jitlog_reader_open(read_process, NULL, (uintptr_t)address, &error));
	return error.status;
}

/* Flips a bit in each byte in turn. The batch's logs must be lost, and no others. */
static void hit_every_byte(const struct directory_entry *batch, size_t logs)
{
	for (size_t size = size_at(batch->address), i = 0; i < size; i++) {
		bytes_at(batch->address)[i] ^= 1 << i % 8;
		read_back();
		use_plugin(&sample_plugin,
			   &(struct jitlog_host){ sizeof(struct jitlog_host), .direct = true });

		struct census census = take_census();

		assert_int_equal(census.damaged_parts, 1);
		assert_int_equal(census.whole, LOGS - logs);
		assert_int_equal(jitlog_reader_damage(reader, 0)->loss, JITLOG_LOST_LOGS);
		assert_int_equal(jitlog_reader_damage(reader, 0)->first_id, batch->first_id);
		assert_int_equal(jitlog_reader_damage(reader, 0)->last_id,
				 batch->first_id + logs - 1);
		bytes_at(batch->address)[i] ^= 1 << i % 8;
	}
}

TEST(a_flipped_bit_anywhere_in_a_batch_costs_that_batch_alone)
{
	size_t count = 0;

	START();
	record_some(LOGS);
	while (find_block(BLOCK_BATCH, count))
		count++;
	assert_true(count > 2);

	const struct directory_entry *sealed = find_block(BLOCK_BATCH, 1);
	const struct directory_entry *open = find_block(BLOCK_BATCH, count - 1);

	assert_int_equal(open->log_count, 0);
	hit_every_byte(sealed, sealed->log_count);
	hit_every_byte(open, LOGS + 1 - open->first_id);
}

TEST(a_flipped_bit_in_the_directory_costs_at_most_one_batch_and_is_reported)
{
	START();
	record_some(LOGS);

	struct directory_entry *batch = find_block(BLOCK_BATCH, 1);

	for (size_t bit = 0, logs = batch->log_count; bit < 8 * sizeof(*batch); bit++) {
		((uint8_t *)batch)[bit / 8] ^= 1 << bit % 8;
		read_back();

		struct census census = take_census();

		assert_int_equal(census.damaged_parts, bit < 64);
		assert_int_equal(census.whole, LOGS - (bit < 64 ? logs : 0));
		((uint8_t *)batch)[bit / 8] ^= 1 << bit % 8;
	}
}

TEST(a_lost_chunk_of_the_directory_leaves_the_other_chunks_logs)
{
	START();
	record_some(400);

	const struct anchor_header whole = *header();
	size_t lost = 0;

	for (size_t i = 0; i < (uint32_t)whole.chunk_count; i++) {
		header()->chunks[i] = 0;
		read_back();
		assert_int_equal(jitlog_reader_damage(reader, 0)->loss, JITLOG_LOST_UNKNOWN);
		assert_in_range(take_census().whole, 1, 399);
		lost += 400 - take_census().whole;
		*header() = whole;
	}
	assert_int_equal(lost, 400);
	header()->chunk_count ^= 2;
	read_back();
	assert_int_equal(take_census().whole, 400);
	assert_int_equal(take_census().damaged_parts, 1);
}

TEST(recording_goes_on_after_a_stray_write_and_does_not_hide_it)
{
	for (int hits_header = 0; hits_header < 2; hits_header++) {
		START();
		record_some(3);

		uint64_t open = find_block(BLOCK_BATCH, 0)->address;

		*bytes_at(hits_header ? open + offsetof(struct block_header, word_count) + 1
				      : last_byte(open)) ^= 0x40;
		record_some(LOGS);
		read_back();
		assert_int_equal(take_census().damaged_parts, 1);
		assert_null(find_entry(3));
		assert_true(replay_at(LOGS)->as_recorded);
	}
}

TEST(eviction_does_not_give_a_damaged_batch_a_new_checksum)
{
	START(.budget = 32 << 10, .compression = JITLOG_COMPRESS_NONE);
	record_some(LOGS);
	*bytes_at(last_byte(find_block(BLOCK_BATCH, 0)->address)) ^= 1;
	record_some(1000);
	read_back();
	assert_true(measure(anchor).evicted > 0);
	assert_int_equal(take_census().damaged_parts, 1);
}

static void hit_progress(void)
{
	uint64_t slot = find_block(BLOCK_SLOT, 0)->address;

	*bytes_at(last_byte(
		((struct slot_words *)bytes_at(slot + sizeof(struct block_header)))->progress)) ^=
		1;
	read_back();
	assert_int_equal(jitlog_reader_damage(reader, 0)->loss, JITLOG_LOST_PROGRESS);
	assert_int_equal(take_census().whole, 1);
}

TEST(a_log_that_was_hit_in_progress_ends_as_a_stub)
{
	START();
	record_some(1);
	while_compiling = hit_progress;
	record_some(1);
	read_back();
	assert_int_equal(entry_at(2)->dropped, JITLOG_FAILED);
	assert_int_equal(take_census().damaged_parts, 0);
}

TEST(a_damaged_copy_makes_a_differing_replay_unreadable)
{
	START();
	record_some(2);
	jitlog_data_freed(anchor, methods, sizeof(methods[0]), 0);
	make_method(methods, 77);
	*bytes_at(last_byte(find_block(BLOCK_COPY, 0)->address)) ^= 1;
	read_back();
	assert_int_equal(jitlog_reader_damage(reader, 0)->loss, JITLOG_LOST_COPY);
	assert_int_equal(replay_at(1)->ending, JITLOG_UNREADABLE);
	assert_true(replay_at(2)->as_recorded);
}

TEST(a_stale_copy_a_bare_marker_and_a_closed_anchor_are_no_anchors)
{
	static const char text[sizeof(struct anchor_header)] = JITLOG_MARKER " in a string";

	START();

	const struct anchor_header copy = *header(), *closed = header();

	assert_int_equal(status_at(anchor), JITLOG_OK);
	assert_int_equal(status_at(&copy), JITLOG_NOT_AN_ANCHOR);
	assert_int_equal(status_at(text), JITLOG_NOT_AN_ANCHOR);
	tear_down(NULL);
	assert_int_equal(status_at(closed), JITLOG_NOT_AN_ANCHOR);
}

TEST(a_newer_format_is_named)
{
	struct jitlog_error error;

	START();
	header()->version = 7;
	assert_null(jitlog_reader_open(read_process, NULL, (uintptr_t)anchor, &error));
	assert_int_equal(error.status, JITLOG_NEWER_FORMAT);
	assert_int_equal(error.format_version, 7);
}

TEST(an_overwritten_anchor_or_description_is_refused)
{
	START();

	uint8_t *targets[] = { (uint8_t *)&header()->description, (uint8_t *)header()->trailer,
			       bytes_at(last_byte(header()->description)) };

	for (size_t i = 0; i < COUNT(targets); i++) {
		*targets[i] ^= 0x10;
		assert_int_equal(status_at(anchor), JITLOG_DAMAGED);
		*targets[i] ^= 0x10;
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(a_flipped_bit_anywhere_in_a_batch_costs_that_batch_alone),
		LISTED(a_flipped_bit_in_the_directory_costs_at_most_one_batch_and_is_reported),
		LISTED(a_lost_chunk_of_the_directory_leaves_the_other_chunks_logs),
		LISTED(recording_goes_on_after_a_stray_write_and_does_not_hide_it),
		LISTED(eviction_does_not_give_a_damaged_batch_a_new_checksum),
		LISTED(a_log_that_was_hit_in_progress_ends_as_a_stub),
		LISTED(a_damaged_copy_makes_a_differing_replay_unreadable),
		LISTED(a_stale_copy_a_bare_marker_and_a_closed_anchor_are_no_anchors),
		LISTED(a_newer_format_is_named),
		LISTED(an_overwritten_anchor_or_description_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
