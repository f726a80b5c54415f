/* The controller's model, on the figures in the Jikes RVM log of ScannerInputStream.read. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "vmstub/adaptive/model.h"

/* The log gives the costs and the first speed-up; the other two follow from its future times. */
static const struct compiler_dna jikes = {
	10, { { 4.26, 40.42, 0 }, { 6.07, 65.99, 0 }, { 6.61, 207.44, 0 } }
};

static void four_samples_are_worth_no_action(void **state)
{
	struct estimate e = estimate_future(&jikes, INTERPRETED, TOP_LEVEL, 4, 100);

	(void)state;
	assert_int_equal(e.level, INTERPRETED);
	assert_float_equal(e.time_if_left, 40, 0.01);
	assert_float_equal(e.times[0], 49.81, 0.01);
}

static void nine_samples_are_worth_level_0(void **state)
{
	struct estimate e = estimate_future(&jikes, INTERPRETED, TOP_LEVEL, 9, 100);

	(void)state;
	assert_int_equal(e.level, 0);
	assert_float_equal(e.priority, 28.46, 0.01);
	assert_float_equal(e.times[1], 80.81, 0.01);
	assert_float_equal(e.times[2], 221.06, 0.01);
}

static void samples_are_rescaled_for_the_new_level(void **state)
{
	(void)state;
	assert_float_equal(rescale_samples(&jikes, 9, INTERPRETED, 0), 2.11, 0.01);
	assert_float_equal(rescale_samples(&jikes, 19.113, 0, 1), 13.41, 0.01);
}

static void nineteen_samples_at_level_0_are_worth_level_1(void **state)
{
	struct compiler_dna later = jikes;

	(void)state;
	later.levels[1].fixed_time = 54.38;
	later.levels[2].fixed_time = 170.97;
	struct estimate e = estimate_future(&later, 0, TOP_LEVEL, 19.113, 100);

	assert_int_equal(e.level, 1);
	assert_float_equal(e.priority, 2.61, 0.01);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(four_samples_are_worth_no_action),
		cmocka_unit_test(nine_samples_are_worth_level_0),
		cmocka_unit_test(samples_are_rescaled_for_the_new_level),
		cmocka_unit_test(nineteen_samples_at_level_0_are_worth_level_1),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
