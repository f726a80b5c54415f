/* Tests that the stored core of each version of the format still opens whole. */
#include <stdio.h>

#include "libjitlog/format/layout.h"
#include "libjitlog/tests/harness.h"
#include "libjitlog/tests/image.h"

enum {
	NUMBERED = 23,
	UNFINISHED,
	NAMED
};

static uint8_t bytes[1 << 16];
static struct image image = { bytes, 0 };

static void open_stored(const char *path)
{
	FILE *file = fopen(path, "rb");

	assert_non_null(file);
	image.size = fread(bytes, 1, sizeof(bytes), file);
	fclose(file);
	reader = jitlog_reader_open(image_read, &image, image_anchor(&image), NULL);
	assert_non_null(reader);
	use_plugin(&sample_plugin, NULL);
}

static void check_description(const struct jitlog_info *info)
{
	assert_int_equal(info->format_version, 1);
	assert_string_equal(info->compiler, "sample");
	assert_string_equal(info->properties[0].value, "specimen");
	assert_int_equal(info->settings[0].value, SAMPLE_PROCESSORS);
	assert_int_equal(info->budget, 16 << 10);
	assert_int_equal(info->compilations, NAMED);
	assert_int_equal(info->filtered, 6);
	assert_int_equal(info->copies, 1);
}

static void check_numbered(unsigned id)
{
	char name[32];

	snprintf(name, sizeof(name), "method %u", id);
	assert_string_equal(name_at(id), name);

	const struct jitlog_entry *entry = entry_at(id);

	assert_int_equal(entry->level, id % 4);
	assert_int_equal(entry->state, id % 8 == 2 ? JITLOG_FREED : JITLOG_LIVE);
	assert_int_equal(entry->dropped, id % 4 == 3 ? JITLOG_FILTERED : JITLOG_KEPT);
	assert_int_equal(entry->range_count, id % 4 == 2 ? 2 : 1);
	assert_int_equal(entry->patch_site_count, entry->dropped ? 0 : 3);
	assert_true(entry->dropped || replay_at(id)->as_recorded);
}

static void check_named(const struct jitlog_entry *entry)
{
	assert_string_equal(entry->name, "named");
	assert_string_equal(entry->reason, "a reason");
	assert_int_equal(entry->input_count, 2);
	assert_memory_equal(entry->inputs[0].bytes, "blob", 4);
	assert_int_equal(entry->inputs[1].kind, 39);
	assert_int_equal(entry->inputs[1].arguments[0], 0xabc);
	assert_int_equal(entry->inputs[1].value, -9);
	assert_int_equal(entry->places[0], 0x5000);
}

TEST(the_stored_core_of_format_version_1_opens_whole_and_replays)
{
	open_stored("testdata/formats/version-1.core");
	check_description(jitlog_reader_info(reader));
	for (unsigned id = 1; id <= NUMBERED; id++)
		check_numbered(id);
	assert_int_equal(entry_at(UNFINISHED)->state, JITLOG_IN_PROGRESS);
	assert_int_equal(replay_at(UNFINISHED)->unused_count, 0);
	check_named(entry_at(NAMED));
	assert_null(jitlog_reader_next(reader));
	assert_null(jitlog_reader_damage(reader, 0));
}

TEST(the_stored_core_has_every_type_of_block_and_a_deflated_one)
{
	struct anchor_header header;
	unsigned types = 0, deflated = 0;

	open_stored("testdata/formats/version-1.core");
	assert_true(image_read(&image, image_anchor(&image), &header, sizeof(header)));
	for (uint32_t i = 0; i < chunk_start((uint32_t)header.chunk_count); i++) {
		uint64_t at = header.chunks[chunk_of(i)] +
			      (i - chunk_start(chunk_of(i))) * sizeof(struct directory_entry);
		struct block_header block;

		if (image_read(&image, at, &at, sizeof(at)) &&
		    image_read(&image, at, &block, sizeof(block))) {
			types |= 1U << block.type;
			deflated += block.deflated;
		}
	}
	assert_int_equal(types, 1 << BLOCK_SLOT | 1 << BLOCK_BATCH | 1 << BLOCK_COPY |
					1 << BLOCK_TOMBSTONE);
	assert_true(deflated > 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(the_stored_core_of_format_version_1_opens_whole_and_replays),
		LISTED(the_stored_core_has_every_type_of_block_and_a_deflated_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
