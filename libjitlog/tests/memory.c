/* Tests the library's use of memory, through an allocator that counts and can be made to fail. */
#include <errno.h>
#include <malloc.h>

#include "libjitlog/tests/harness.h"

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_reallocarray(void *memory, size_t count, size_t size);
void __real_free(void *memory);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_reallocarray(void *memory, size_t count, size_t size);
void __wrap_free(void *memory);

/* Allocations from first_failure to last_failure fail, counted from 1. */
static uint64_t allocations, first_failure, last_failure;
static uint64_t held;

static void fail_between(uint64_t first, uint64_t last)
{
	allocations = 0;
	first_failure = first;
	last_failure = last;
}

/* Returns whether any allocation has failed. */
static bool stop_failing(void)
{
	bool failed = allocations >= first_failure;

	fail_between(0, 0);
	return failed;
}

static bool is_to_fail(void)
{
	return ++allocations >= first_failure && allocations <= last_failure;
}

static uint64_t cost(void *memory)
{
	return memory ? malloc_usable_size(memory) + sizeof(size_t) : 0;
}

static void *counted(void *memory)
{
	held += cost(memory);
	return memory;
}

void *__wrap_malloc(size_t size)
{
	return is_to_fail() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size)
{
	return is_to_fail() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_reallocarray(void *memory, size_t count, size_t size)
{
	if (is_to_fail())
		return NULL;
	held -= cost(memory);
	return counted(__real_reallocarray(memory, count, size));
}

void __wrap_free(void *memory)
{
	held -= cost(memory);
	__real_free(memory);
}

enum {
	LOGS = 40,
	ANCHOR_SIZE = 296,
	SMALL_BUDGET = 6 << 10
};

/* Takes each path that allocates: large logs, ranges, copies, packing and eviction. */
static void work(void)
{
	static struct product expected, product;

	methods[3].site_count = 600;
	for (int i = 0; i < LOGS; i++) {
		uint64_t born = jitlog_generation(anchor);
		struct jitlog *log = jitlog_begin(anchor, &methods[i], i % 3, NULL);

		sample_off_c(NULL, &methods[i], i % 3, &expected);
		sample_record_c(log, &methods[i], i % 3, &product);
		assert_int_equal(product.count, expected.count);
		assert_memory_equal(product.words, expected.words, (product.count - 1) * 8);

		uint64_t ticket = jitlog_end(log);

		if (i % 8 == 7) {
			jitlog_code_freed(anchor, ticket);
			jitlog_data_freed(anchor, &methods[i], sizeof(methods[i]), born);
			make_method(&methods[i], METHODS);
		}
	}
}

/* From then on, an anchor with a large budget keeps memory ready. */
static void emit_much_code(void)
{
	static uint8_t code[8 << 20];
	struct jitlog *log = jitlog_begin(anchor, NULL, 0, "large");

	jitlog_emit(log, 0x1000, code, sizeof(code));
	jitlog_end(log);
}

TEST(log_bytes_is_all_the_memory_that_is_held_and_closing_frees_it)
{
	for (int i = 0; i < 6; i++) {
		START(.compression = i % 3, .budget = i < 3 ? SMALL_BUDGET : 0);
		assert_int_equal(measure(anchor).log_bytes, held + ANCHOR_SIZE);
		emit_much_code();
		work();
		assert_int_equal(measure(anchor).evicted > 0, i < 3);
		assert_int_equal(measure(anchor).log_bytes, held + ANCHOR_SIZE);
		tear_down(NULL);
		assert_int_equal(held, 0);
	}
}

/* Returns whether the work came as far as the first failure. */
static bool work_with_failures(uint64_t first, uint64_t last, uint64_t budget)
{
	set_up(NULL);
	START(.budget = budget);
	fail_between(first, last);
	work();

	bool failed = stop_failing();
	struct jitlog_statistics statistics = measure(anchor);

	assert_int_equal(statistics.log_bytes, held + ANCHOR_SIZE);
	record(anchor, &methods[LOGS], 0);
	read_back();

	struct census census = take_census();

	assert_int_equal(census.damaged_parts + census.in_progress, 0);
	assert_non_null(find_entry(LOGS + 1));
	if (!budget && first == last)
		assert_in_range(census.whole, LOGS, LOGS + 1 - statistics.failed);
	return failed;
}

TEST(a_failed_allocation_costs_at_most_one_log_and_never_changes_the_code)
{
	uint64_t number = 1;

	while (work_with_failures(number, number, 0))
		number++;
	assert_true(number > LOGS);
}

TEST(recording_recovers_from_a_time_without_memory_also_during_eviction)
{
	uint64_t number = 1;

	while (work_with_failures(number, number % 2 ? UINT64_MAX : number + 2, SMALL_BUDGET))
		number++;
	assert_true(number > LOGS);
}

TEST(logs_that_find_no_memory_are_counted)
{
	START();
	fail_between(1, UINT64_MAX);
	work();
	stop_failing();
	assert_int_equal(measure(anchor).failed, LOGS);
	assert_int_equal(measure(anchor).compilations, LOGS);
}

TEST(opening_without_memory_fails_with_enomem)
{
	uint64_t number = 0;

	while (!anchor) {
		assert_int_equal(held, 0);
		number++;
		fail_between(number, number);
		anchor = open_sample((struct jitlog_config){ 0 });
		assert_int_equal(stop_failing(), anchor == NULL);
		assert_true(anchor || errno == ENOMEM);
	}
	assert_true(number > 1);
}

/* Returns how many logs replay as recorded. Whatever does not must give the lack of memory. */
static size_t read_and_replay(void)
{
	struct jitlog_error error = { .status = JITLOG_NO_MEMORY };
	struct jitlog_reader *own =
		jitlog_reader_open(read_process, NULL, (uintptr_t)anchor, &error);
	struct jitlog_replayer *player =
		own ? jitlog_replayer_open(own, &sample_plugin, NULL, &error) : NULL;
	size_t count = 0;

	assert_int_equal(error.status, JITLOG_NO_MEMORY);
	for (const struct jitlog_entry *entry; player && (entry = jitlog_reader_next(own));) {
		const struct jitlog_result *result = jitlog_replay(player, entry, NULL);

		assert_true(result->as_recorded || result->ending == JITLOG_EXHAUSTED);
		count += result->as_recorded;
	}
	for (size_t i = 0; own && jitlog_reader_damage(own, i); i++)
		assert_int_equal(jitlog_reader_damage(own, i)->status, JITLOG_NO_MEMORY);
	jitlog_replayer_close(player);
	jitlog_reader_close(own);
	return count;
}

TEST(reading_without_memory_says_so_and_leaks_nothing)
{
	START();
	work();

	uint64_t before = held;
	size_t count = 0;

	for (uint64_t number = 1, failed = true; failed; number++) {
		fail_between(number, number);
		count = read_and_replay();
		failed = stop_failing();
		assert_int_equal(held, before);
	}
	assert_int_equal(count, LOGS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(log_bytes_is_all_the_memory_that_is_held_and_closing_frees_it),
		LISTED(a_failed_allocation_costs_at_most_one_log_and_never_changes_the_code),
		LISTED(recording_recovers_from_a_time_without_memory_also_during_eviction),
		LISTED(logs_that_find_no_memory_are_counted),
		LISTED(opening_without_memory_fails_with_enomem),
		LISTED(reading_without_memory_says_so_and_leaks_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
