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

	START(.budget = BUDGET);
	record(anchor, &methods[1], 1);
	for (unsigned i = 0; i < TENANTS; i++) {
		come_and_go(i, true);
		assert_in_range(measure(anchor).log_bytes, 1, BUDGET);
	}
	make_method(home, TENANTS);
	read_back();
	assert_in_range(take_census().whole, 20, TENANTS / 2);
	assert_true(replay_at(1)->as_recorded);
	assert_null(find_entry(2));
	assert_true(replay_at(TENANTS + 1)->as_recorded);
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
		LISTED(a_live_log_whose_copy_was_evicted_is_unreadable_and_says_why),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
