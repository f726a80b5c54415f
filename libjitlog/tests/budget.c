/* Tests what is dropped, by the confidence filter and by the budget, and in which order. */
#include "libjitlog/tests/harness.h"

enum {
	BUDGET = 64 << 10
};

TEST(the_filter_leaves_a_stub_of_trusted_live_code_and_nothing_of_the_rest)
{
	START(.filter_from = 2);
	record(anchor, &methods[0], 1);
	record(anchor, &methods[1], 2);
	jitlog_code_freed(anchor, record(anchor, &methods[2], 3));
	record(anchor, &methods[3], REFUSED_LEVEL);
	read_back();
	assert_true(replay_at(1)->as_recorded);
	assert_int_equal(entry_at(2)->dropped, JITLOG_FILTERED);
	assert_int_equal(entry_at(2)->range_count, 2);
	assert_string_equal(name_at(2), "method 1");
	assert_int_equal(replay_at(2)->ending, JITLOG_UNREADABLE);
	assert_null(find_entry(3));
	assert_null(find_entry(4));
	assert_int_equal(jitlog_reader_info(reader)->filtered, 3);
}

static unsigned keep_facts(void *context, const struct jitlog_facts *facts)
{
	*(struct jitlog_facts *)context = *facts;
	return 1000;
}

TEST(the_callback_gets_the_facts_and_filters_nothing_by_default)
{
	struct jitlog_facts facts;

	START(.confidence = keep_facts, .context = &facts);

	struct jitlog *log = jitlog_begin(anchor, methods, -4, NULL);

	jitlog_complexity(log, 77);
	jitlog_emit(log, 0x1000, "code", 4);
	jitlog_end(log);
	assert_ptr_equal(facts.subject, methods);
	assert_int_equal(facts.level, -4);
	assert_int_equal(facts.complexity, 77);
	assert_int_equal(facts.code_size, 4);
	assert_in_range(facts.nanoseconds, 1, UINT64_C(600000000000));
	read_back();
	assert_int_equal(entry_at(1)->dropped, JITLOG_KEPT);
	assert_int_equal(entry_at(1)->level, -4);
	assert_int_equal(entry_at(1)->confidence, JITLOG_MAX_CONFIDENCE);
}

static uint64_t record_within_budget(size_t number, int level)
{
	uint64_t ticket = record(anchor, &methods[number % METHODS], level);

	assert_in_range(measure(anchor).log_bytes, 1, BUDGET);
	return ticket;
}

TEST(logs_of_freed_code_go_before_the_most_trusted_live_ones)
{
	START(.budget = BUDGET);
	for (size_t i = 0; i < METHODS; i++) {
		uint64_t ticket = record_within_budget(i, i % 20 ? 0 : JITLOG_MAX_CONFIDENCE);

		if (i % 20)
			jitlog_code_freed(anchor, ticket);
	}
	read_back();

	struct census census = take_census();

	assert_int_equal(census.stubs, 0);
	assert_int_equal(census.whole - census.freed, METHODS / 20);
	assert_int_equal(census.whole + measure(anchor).evicted, METHODS);
	assert_null(find_entry(2));
	assert_non_null(find_entry(METHODS));
}

TEST(live_logs_become_stubs_from_the_most_trusted_down_and_the_oldest_first)
{
	enum {
		LOGS = 900,
		LEVELS = 3
	};
	size_t stubs[LEVELS] = { 0 };

	START(.budget = BUDGET, .compression = JITLOG_COMPRESS_NONE);
	for (size_t i = 0; i < LOGS; i++)
		record_within_budget(i, (int)(i % LEVELS));
	read_back();
	for (size_t i = 0; i < LOGS; i++) {
		bool is_stub = entry_at(i + 1)->dropped == JITLOG_EVICTED;

		assert_true(!is_stub || stubs[i % LEVELS] == i / LEVELS);
		stubs[i % LEVELS] += is_stub;
	}
	assert_int_equal(stubs[0], 0);
	assert_in_range(stubs[1], 1, stubs[2] - 1);
	assert_int_equal(take_census().stubs, measure(anchor).evicted);
}

TEST(stubs_go_last_so_that_any_number_of_logs_stays_within_the_budget)
{
	enum {
		LOGS = 40000
	};

	START(.budget = BUDGET);
	for (size_t i = 0; i < LOGS; i++)
		record_within_budget(i, 1);
	read_back();
	assert_null(find_entry(1));
	assert_non_null(find_entry(LOGS));
	assert_int_equal(take_census().whole + measure(anchor).evicted, LOGS);
}

TEST(a_ticket_outlives_its_evicted_log_and_frees_no_other)
{
	static uint64_t tickets[METHODS];

	START(.budget = BUDGET);
	for (size_t i = 0; i < METHODS; i++)
		jitlog_code_freed(anchor, tickets[i] = record_within_budget(i, 1));
	for (size_t i = 0; i < METHODS; i++)
		record_within_budget(i, 1);
	for (size_t i = 0; i < METHODS; i++)
		jitlog_code_freed(anchor, tickets[i]);
	read_back();
	for (size_t i = 0; i < METHODS; i++)
		assert_int_equal(entry_at(METHODS + i + 1)->state, JITLOG_LIVE);
}

TEST(a_log_larger_than_the_budget_is_evicted_and_later_ones_are_kept)
{
	static uint8_t blob[4 * BUDGET];

	START(.budget = BUDGET, .compression = JITLOG_COMPRESS_NONE);

	struct jitlog *log = jitlog_begin(anchor, NULL, 1, "huge");

	jitlog_put(log, BLOB, 0, blob, sizeof(blob));
	jitlog_emit(log, 0x1000, "code", 4);
	jitlog_end(log);
	record_within_budget(0, 1);
	read_back();
	assert_int_equal(entry_at(1)->dropped, JITLOG_EVICTED);
	assert_string_equal(name_at(1), "huge");
	assert_true(replay_at(2)->as_recorded);
}

TEST(the_environment_overrides_the_budget_if_it_gives_a_size)
{
	static const struct {
		const char *text;
		uint64_t budget;
	} cases[] = {
		{ "12345", 12345 }, { "3K", 3 << 10 }, { "2M", 2 << 20 },
		{ "0", 0 },         { "", BUDGET },    { "lots", BUDGET },
		{ "-1", BUDGET },   { "5KB", BUDGET }, { "99999999999999G", UINT64_MAX },
	};

	for (size_t i = 0; i < COUNT(cases); i++) {
		setenv("JITLOG_BUDGET", cases[i].text, true);
		START(.budget = BUDGET);
		record(anchor, methods, 1);
		read_back();
		assert_int_equal(jitlog_reader_info(reader)->budget, cases[i].budget);
		assert_int_equal(take_census().whole, cases[i].budget != 0);
	}
	unsetenv("JITLOG_BUDGET");
	START();
	read_back();
	assert_int_equal(jitlog_reader_info(reader)->budget, 64 << 20);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(the_filter_leaves_a_stub_of_trusted_live_code_and_nothing_of_the_rest),
		LISTED(the_callback_gets_the_facts_and_filters_nothing_by_default),
		LISTED(logs_of_freed_code_go_before_the_most_trusted_live_ones),
		LISTED(live_logs_become_stubs_from_the_most_trusted_down_and_the_oldest_first),
		LISTED(stubs_go_last_so_that_any_number_of_logs_stays_within_the_budget),
		LISTED(a_ticket_outlives_its_evicted_log_and_frees_no_other),
		LISTED(a_log_larger_than_the_budget_is_evicted_and_later_ones_are_kept),
		LISTED(the_environment_overrides_the_budget_if_it_gives_a_size),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
