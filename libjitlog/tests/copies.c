/* Tests the copies of freed fixed data: each log must see the tenant of its own time. */
#include <stdio.h>

#include "libjitlog/tests/harness.h"

static struct method *const home = &methods[0];

/* Compiles a new method at the one address that they all share, and unloads it. */
static void come_and_go(unsigned number, bool knows_birth)
{
	uint64_t born = knows_birth ? jitlog_generation(anchor) : 0;

	jitlog_code_freed(anchor, record(anchor, make_method(home, number), 1));
	jitlog_data_freed(anchor, home, sizeof(*home), born);
	memset(home, 0xdd, sizeof(*home));
}

TEST(each_log_sees_its_own_tenant_of_a_reused_address)
{
	const struct jitlog_host direct = { sizeof(direct), .direct = true };

	for (int knows_birth = 0; knows_birth < 2; knows_birth++) {
		START();
		for (unsigned i = 1; i <= 100; i++)
			come_and_go(i, knows_birth);
		record(anchor, make_method(home, 101), 1);
		read_back();
		assert_int_equal(take_census().whole, 101);
		use_plugin(&sample_plugin, &direct);
		assert_int_equal(take_census().whole, 101);
		for (unsigned i = 1; i <= 101; i++) {
			char name[32];

			snprintf(name, sizeof(name), "method %u", i);
			assert_string_equal(name_at(i), name);
		}
	}
}

TEST(without_a_copy_the_replay_differs)
{
	START();
	record(anchor, make_method(home, 1), 1);
	make_method(home, 2);
	read_back();
	assert_false(replay_at(1)->as_recorded);
}

TEST(a_read_may_span_several_copies_and_live_memory)
{
	char *name = home->name_bytes;

	START();
	record(anchor, home, 1);
	jitlog_data_freed(anchor, name + 1, 2, 0);
	memset(name + 1, '?', 2);
	jitlog_data_freed(anchor, name + 2, 3, 0);
	memset(name + 2, '!', 3);
	jitlog_data_freed(anchor, &home->pair.second, 4, 0);
	memset(&home->pair.second, 1, 4);
	read_back();
	assert_string_equal(name_at(1), "method 0");
	assert_true(replay_at(1)->as_recorded);
	use_plugin(&sample_plugin,
		   &(struct jitlog_host){ sizeof(struct jitlog_host), .direct = true });
	assert_true(replay_at(1)->as_recorded);
}

TEST(data_that_no_compilation_could_reach_is_not_copied)
{
	START();
	record(anchor, &methods[1], 1);

	uint64_t before = measure(anchor).log_bytes;

	jitlog_data_freed(anchor, home, sizeof(*home), jitlog_generation(anchor));
	assert_int_equal(measure(anchor).log_bytes, before);
}

TEST(data_made_during_a_compilation_is_copied_for_it)
{
	struct product product;

	START();

	struct jitlog *log = jitlog_begin(anchor, home, 1, NULL);

	record(anchor, &methods[1], 1);

	uint64_t born = jitlog_generation(anchor);

	sample_record_c(log, make_method(home, 9), 1, &product);
	jitlog_end(log);
	jitlog_data_freed(anchor, home, sizeof(*home), born);
	memset(home, 0, sizeof(*home));
	read_back();
	assert_true(replay_at(1)->as_recorded);
}

TEST(copies_stay_within_the_budget_and_no_log_replays_on_another_tenant)
{
	enum {
		BUDGET = 64 << 10,
		TENANTS = 5000
	};

	for (int knows_birth = 0; knows_birth < 2; knows_birth++) {
		START(.budget = BUDGET);
		record(anchor, &methods[1], 1);
		for (unsigned i = 0; i < TENANTS; i++) {
			come_and_go(i, knows_birth);
			assert_in_range(measure(anchor).log_bytes, 1, BUDGET);
		}
		make_method(home, TENANTS);
		read_back();
		assert_in_range(take_census().whole, 20, TENANTS / 2);
		assert_true(replay_at(1)->as_recorded);
		assert_null(find_entry(2));
		assert_true(replay_at(TENANTS + 1)->as_recorded);
	}
}

TEST(data_that_dies_all_at_once_costs_the_oldest_dead_logs_and_no_live_one)
{
	enum {
		LIVE_EVERY = 100
	};
	static uint64_t births[METHODS], tickets[METHODS];

	START(.budget = 700 << 10);
	for (size_t i = 0; i < METHODS; i++) {
		births[i] = jitlog_generation(anchor);
		tickets[i] = record(anchor, &methods[i], 1);
	}
	for (size_t i = 0; i < METHODS; i++) {
		if (i % LIVE_EVERY == 0)
			continue;
		jitlog_code_freed(anchor, tickets[i]);
		jitlog_data_freed(anchor, &methods[i], sizeof(methods[i]), births[i]);
		make_method(&methods[i], METHODS);
	}
	read_back();

	struct census census = take_census();

	assert_int_equal(census.whole - census.freed, METHODS / LIVE_EVERY);
	assert_in_range(census.freed, METHODS / 4, METHODS * 3 / 4);
	assert_null(find_entry(2));
	assert_true(entry_at(METHODS)->may_lack_copies);
}

TEST(a_replay_that_differs_after_a_copy_was_forgotten_blames_the_budget)
{
	START(.budget = 16 << 10);
	record(anchor, home, 1);
	for (size_t i = 0; i < 200; i++)
		jitlog_data_freed(anchor, &methods[i], sizeof(*home), 0);
	make_method(home, 1);
	read_back();
	assert_true(entry_at(1)->may_lack_copies);
	assert_int_equal(replay_at(1)->ending, JITLOG_UNREADABLE);
	assert_non_null(strstr(replay_at(1)->message, "did not fit the budget"));
}

TEST(a_live_log_whose_copy_was_evicted_is_unreadable_and_says_why)
{
	START(.budget = 16 << 10);
	record(anchor, home, 1);
	jitlog_data_freed(anchor, methods, 200 * sizeof(*home), 0);
	read_back();
	assert_int_equal(replay_at(1)->ending, JITLOG_UNREADABLE);
	assert_non_null(strstr(replay_at(1)->message, "its copy did not fit the budget"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(each_log_sees_its_own_tenant_of_a_reused_address),
		LISTED(without_a_copy_the_replay_differs),
		LISTED(a_read_may_span_several_copies_and_live_memory),
		LISTED(data_that_no_compilation_could_reach_is_not_copied),
		LISTED(data_made_during_a_compilation_is_copied_for_it),
		LISTED(copies_stay_within_the_budget_and_no_log_replays_on_another_tenant),
		LISTED(data_that_dies_all_at_once_costs_the_oldest_dead_logs_and_no_live_one),
		LISTED(a_replay_that_differs_after_a_copy_was_forgotten_blames_the_budget),
		LISTED(a_live_log_whose_copy_was_evicted_is_unreadable_and_says_why),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
