/* Tests anchors and the life of a log, from its beginning to the freeing of its code. */
#include <errno.h>
#include <unistd.h>

#include "libjitlog/tests/harness.h"

TEST(a_log_has_its_subject_level_ranges_and_patch_sites)
{
	struct product product;

	START();

	struct jitlog *log = jitlog_begin(anchor, &methods[7], 2, NULL);

	sample_record_c(log, &methods[7], 2, &product);
	assert_int_not_equal(jitlog_end(log), 0);
	read_back();
	assert_string_equal(name_at(1), "method 7");

	const struct jitlog_entry *entry = entry_at(1);
	const struct jitlog_range ranges[] = { { product.address, product.count * 8 },
					       { product.address + RANGE_GAP, 8 } };
	const struct jitlog_range sites[] = { { 8, 4 }, { 0, 4 }, { 5, 2 } };

	assert_int_equal(entry->subject, (uintptr_t)&methods[7]);
	assert_int_equal(entry->level, 2);
	assert_int_equal(entry->state, JITLOG_LIVE);
	assert_int_equal(entry->range_count, 2);
	assert_memory_equal(entry->ranges, ranges, sizeof(ranges));
	assert_int_equal(entry->patch_site_count, 3);
	assert_memory_equal(entry->patch_sites, sites, sizeof(sites));
	assert_int_equal(measure(anchor).code_bytes, entry->size);
}

TEST(thousands_of_logs_replay_with_each_kind_of_compression)
{
	uint64_t sizes[3];

	for (int compression = 0; compression < 3; compression++) {
		set_up(NULL);
		START(.compression = compression);
		methods[100].site_count = MOST_SITES;
		for (int i = 0; i < METHODS; i++)
			record(anchor, &methods[i], i % 3);
		for (int i = 0; i < METHODS; i++)
			disturb(&methods[i]);
		read_back();
		assert_int_equal(take_census().whole, METHODS);
		sizes[compression] = measure(anchor).log_bytes;
	}
	assert_true(sizes[JITLOG_COMPRESS_SMALL] <= sizes[JITLOG_COMPRESS_DEFAULT]);
	assert_true(sizes[JITLOG_COMPRESS_DEFAULT] < sizes[JITLOG_COMPRESS_NONE]);
}

TEST(by_default_logs_are_packed_only_if_they_are_large_beside_the_code_or_the_budget)
{
	static const uint8_t code[8192];
	static char name[100];
	const struct jitlog_config configs[] = { { 0 }, { .budget = 64 << 10 } };
	uint64_t sizes[COUNT(configs)];

	memset(name, 'n', sizeof(name) - 1);
	for (size_t i = 0; i < COUNT(configs); i++) {
		start(configs[i]);
		for (uint64_t j = 0; j < 500; j++) {
			struct jitlog *log = jitlog_begin(anchor, NULL, 0, name);

			jitlog_emit(log, j * sizeof(code), code, sizeof(code));
			jitlog_end(log);
		}
		assert_int_equal(measure(anchor).evicted, 0);
		sizes[i] = measure(anchor).log_bytes;
	}
	assert_true(sizes[0] > 500 * sizeof(name));
	assert_true(sizes[1] < 500 * sizeof(name));
}

TEST(a_reader_seeks_to_any_id_in_any_order)
{
	START();
	for (int i = 0; i < METHODS; i++)
		record(anchor, &methods[i], 1);
	read_back();
	for (unsigned i = 0, at = 0; i < 500; i++, at = (at + i * i * 7919) % METHODS)
		assert_int_equal(entry_at(at + 1)->subject, (uintptr_t)&methods[at]);
	assert_null(find_entry(METHODS + 1));
}

TEST(a_copy_of_an_entry_outlives_the_reader)
{
	START();
	record(anchor, &methods[4], 2);
	read_back();

	struct jitlog_entry *copy = jitlog_entry_copy(entry_at(1));

	read_back();
	assert_true(jitlog_replay(replayer, copy, NULL)->as_recorded);
	free(copy);
}

TEST(a_compiler_that_gives_up_leaves_its_reason_and_no_ticket)
{
	START();
	assert_int_equal(record(anchor, &methods[0], REFUSED_LEVEL), 0);

	struct jitlog *log = jitlog_begin(anchor, NULL, 0, "late");

	jitlog_emit(log, 0x1000, "code", 4);
	jitlog_give_up(log, NULL);
	assert_int_equal(jitlog_end(log), 0);
	read_back();
	assert_int_equal(entry_at(1)->state, JITLOG_NO_CODE);
	assert_string_equal(entry_at(1)->reason, "the level is too high");
	assert_int_equal(replay_at(1)->ending, JITLOG_GAVE_UP);
	assert_true(replay_at(1)->as_recorded);
	assert_int_equal(entry_at(2)->state, JITLOG_NO_CODE);
	assert_int_equal(measure(anchor).code_bytes, 0);
}

TEST(a_given_name_is_copied_and_cut_to_the_limit)
{
	static char name[2 * JITLOG_MAX_TEXT];

	START();
	memset(name, 'n', sizeof(name) - 1);

	struct jitlog *log = jitlog_begin(anchor, NULL, 0, name);

	memset(name, 'x', sizeof(name) - 1);
	jitlog_end(log);
	jitlog_end(jitlog_begin(anchor, NULL, 0, ""));
	jitlog_end(jitlog_begin(anchor, (void *)8, 0, NULL));
	read_back();
	assert_int_equal(strspn(name_at(1), "n"), JITLOG_MAX_TEXT - 1);
	assert_string_equal(name_at(2), "");
	assert_string_equal(name_at(3), "0x8");
}

TEST(freeing_marks_one_log_in_an_open_or_a_packed_batch)
{
	static uint64_t tickets[1000];

	START();
	for (size_t i = 0; i < COUNT(tickets); i++)
		tickets[i] = record(anchor, &methods[i], 1);
	for (size_t i = 0; i < COUNT(tickets); i += 3) {
		jitlog_code_freed(anchor, tickets[i]);
		jitlog_code_freed(anchor, tickets[i]);
	}
	jitlog_code_freed(anchor, 0);
	jitlog_code_freed(anchor, UINT64_MAX);
	read_back();
	for (size_t i = 0; i < COUNT(tickets); i++)
		assert_int_equal(entry_at(i + 1)->state, i % 3 ? JITLOG_LIVE : JITLOG_FREED);
}

static void look_at_progress(void)
{
	read_back();
	assert_int_equal(entry_at(1)->state, JITLOG_IN_PROGRESS);
	assert_int_equal(entry_at(1)->tid, gettid());
	assert_string_equal(name_at(1), "method 4");
	assert_int_equal(entry_at(1)->input_count, 9);
	assert_int_equal(replay_at(1)->ending, JITLOG_EMITTED);
	assert_int_equal(replay_at(1)->unused_count, 0);
	assert_int_equal(jitlog_reader_info(reader)->log_bytes, measure(anchor).log_bytes);
}

TEST(a_log_in_progress_has_its_thread_and_the_inputs_so_far)
{
	START();
	while_compiling = look_at_progress;
	record(anchor, &methods[4], 1);
	assert_non_null(reader);
}

TEST(a_suspended_log_is_on_no_thread_and_may_end_after_later_ones)
{
	struct product product;

	START();

	struct jitlog *log = jitlog_begin(anchor, &methods[3], 1, NULL);

	jitlog_suspend(log);
	record(anchor, &methods[4], 1);
	read_back();
	assert_int_equal(entry_at(1)->state, JITLOG_IN_PROGRESS);
	assert_int_equal(entry_at(1)->tid, 0);
	jitlog_resume(log);
	read_back();
	assert_int_equal(entry_at(1)->tid, gettid());
	sample_record_c(log, &methods[3], 1, &product);
	jitlog_end(log);
	record(anchor, &methods[5], 1);
	read_back();
	assert_int_equal(take_census().whole, 3);
}

TEST(sixteen_anchors_keep_their_logs_apart)
{
	struct jitlog_anchor *anchors[16];

	for (size_t i = 0; i < COUNT(anchors); i++)
		anchors[i] = open_sample((struct jitlog_config){ .root = &methods[i] });
	assert_null(open_sample((struct jitlog_config){ 0 }));
	assert_int_equal(errno, EMFILE);
	for (size_t i = 0; i < 40 * COUNT(anchors); i++)
		record(anchors[i % COUNT(anchors)], &methods[i], 1);
	for (size_t i = 0; i < COUNT(anchors); i++) {
		anchor = anchors[i];
		read_back();
		assert_int_equal(jitlog_reader_info(reader)->root, (uintptr_t)&methods[i]);
		assert_int_equal(entry_at(2)->subject, (uintptr_t)&methods[COUNT(anchors) + i]);
		assert_int_equal(take_census().whole, 40);
		tear_down(NULL);
	}
}

TEST(a_disabled_anchor_records_nothing_and_says_why)
{
	const struct jitlog_property properties[] = { { "version", "9.9" } };

	START(.disabled = "an unknown version", .properties = properties, .property_count = 1);
	assert_null(jitlog_begin(anchor, methods, 1, NULL));
	assert_int_equal(record(anchor, methods, 1), 0);
	read_back();
	assert_string_equal(jitlog_reader_info(reader)->disabled, "an unknown version");
	assert_string_equal(jitlog_reader_info(reader)->properties[0].value, "9.9");
	assert_null(jitlog_reader_next(reader));
}

static void assert_refused(const struct jitlog_compiler *compiler)
{
	errno = 0;
	assert_null(open_sample((struct jitlog_config){ .compiler = compiler }));
	assert_int_equal(errno, EINVAL);
}

TEST(a_bad_description_is_refused)
{
	static const struct jitlog_kind bad_kinds[] = {
		{ "good", 0, JITLOG_UNSIGNED, { JITLOG_NONE }, NULL }, /* a second of that name */
		{ NULL, 0, JITLOG_UNSIGNED, { JITLOG_NONE }, NULL },
		{ "no value", 0, JITLOG_NONE, { JITLOG_NONE }, NULL },
		{ "no such recipe", 0, JITLOG_NAMED(2), { JITLOG_NONE }, NULL },
		{ "a gap", 0, JITLOG_HEX, { JITLOG_NONE, JITLOG_HEX }, NULL },
		{ "bytes as a key", 0, JITLOG_HEX, { JITLOG_BYTES }, NULL },
		{ "bytes with no key", 0, JITLOG_BYTES, { JITLOG_NONE }, NULL },
	};
	struct jitlog_compiler compiler = sample_compiler;

	compiler.name = "../elsewhere";
	assert_refused(&compiler);
	compiler = sample_compiler;
	compiler.build = "";
	assert_refused(&compiler);
	compiler = sample_compiler;
	compiler.kind_count = 2;
	for (size_t i = 0; i < COUNT(bad_kinds); i++) {
		const struct jitlog_kind kinds[] = { bad_kinds[0], bad_kinds[i] };

		compiler.kinds = kinds;
		assert_refused(&compiler);
	}
	assert_null(jitlog_open(NULL));
}

TEST(every_call_accepts_null)
{
	assert_int_equal(record(NULL, methods, 2), 0);
	assert_int_equal(record(NULL, methods, REFUSED_LEVEL), 0);
	assert_int_equal(jitlog_generation(NULL), 0);
	assert_int_equal(measure(NULL).log_bytes, 0);
	jitlog_code_freed(NULL, 1);
	jitlog_data_freed(NULL, methods, 1, 0);
	jitlog_put(NULL, BLOB, 0, "", 1);
	jitlog_complexity(NULL, 1);
	jitlog_suspend(NULL);
	jitlog_resume(NULL);
	jitlog_close(NULL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(a_log_has_its_subject_level_ranges_and_patch_sites),
		LISTED(thousands_of_logs_replay_with_each_kind_of_compression),
		LISTED(by_default_logs_are_packed_only_if_they_are_large_beside_the_code_or_the_budget),
		LISTED(a_reader_seeks_to_any_id_in_any_order),
		LISTED(a_copy_of_an_entry_outlives_the_reader),
		LISTED(a_compiler_that_gives_up_leaves_its_reason_and_no_ticket),
		LISTED(a_given_name_is_copied_and_cut_to_the_limit),
		LISTED(freeing_marks_one_log_in_an_open_or_a_packed_batch),
		LISTED(a_log_in_progress_has_its_thread_and_the_inputs_so_far),
		LISTED(a_suspended_log_is_on_no_thread_and_may_end_after_later_ones),
		LISTED(sixteen_anchors_keep_their_logs_apart),
		LISTED(a_disabled_anchor_records_nothing_and_says_why),
		LISTED(a_bad_description_is_refused),
		LISTED(every_call_accepts_null),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
