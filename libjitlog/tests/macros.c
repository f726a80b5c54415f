/* Tests the macros: the same values in every build and language, and what the log keeps of them. */
#include "libjitlog/tests/harness.h"

static struct product expected, product;

static void assert_same_code(const void *code, size_t size)
{
	assert_int_equal(size, expected.count * sizeof(uint64_t));
	assert_memory_equal(code, expected.words, size);
}

static void compile_with(sample_function *compile, struct jitlog *log)
{
	reset_code_addresses();
	compile(log, &methods[4], 1, &product);
	jitlog_end(log);
	assert_same_code(product.words, product.count * sizeof(uint64_t));
}

TEST(every_build_in_c_and_cxx_emits_the_same_code)
{
	const struct jitlog_host hosts[] = { { sizeof(hosts[0]), .direct = false },
					     { sizeof(hosts[0]), .direct = true } };

	START();
	sample_off_c(NULL, &methods[4], 1, &expected);
	compile_with(sample_off_cxx, NULL);
	compile_with(sample_record_c, NULL);
	compile_with(sample_record_cxx, NULL);
	compile_with(sample_record_c, jitlog_begin(anchor, &methods[4], 1, NULL));
	compile_with(sample_record_cxx, jitlog_begin(anchor, &methods[4], 1, NULL));
	disturb(&methods[4]);
	read_back();
	for (unsigned i = 0; i < 8; i++) {
		use_plugin(i & 1 ? &sample_plugin_cxx : &sample_plugin, &hosts[i >> 1 & 1]);

		const struct jitlog_result *result = replay_at(1 + (i >> 2));

		assert_true(result->as_recorded);
		assert_same_code(result->code, result->size);
		assert_int_equal(result->unused_count, 0);
	}
}

static const char *shown(uint64_t id, enum sample_kind kind, unsigned column)
{
	static char text[128];
	const struct jitlog_entry *entry = entry_at(id);

	for (const struct jitlog_input *it = entry->inputs; it < entry->inputs + entry->input_count;
	     it++)
		if (it->kind == kind &&
		    jitlog_reader_format(reader, entry, it, column, text, sizeof(text)))
			return text;
	return "absent";
}

TEST(inputs_are_shown_as_their_types_say)
{
	static const struct {
		enum sample_kind kind;
		unsigned column;
		const char *text;
	} cases[] = {
		{ SMALL, JITLOG_VALUE, "-5" },
		{ COUNTER, JITLOG_VALUE, "0x4" },
		{ RATIO, JITLOG_VALUE, "4.5" },
		{ WEIGHT, JITLOG_VALUE, "40000000000.125" },
		{ IS_READY, JITLOG_VALUE, "false" },
		{ CALLEE, JITLOG_VALUE, "<method 4>" },
		{ LABEL, JITLOG_VALUE, "\"L4\"" },
		{ PROFILE, JITLOG_VALUE, "12 bytes: 01 04 00 00 00 00 00 00 00 00 00 ff" },
		{ SITE_COUNT, JITLOG_VALUE, "two" },
		{ SCALE, 0, "method 4" },
		{ SCALE, 1, "-3" },
		{ SCALE, 2, "0.5" },
		{ CLOCK, JITLOG_VALUE, "-1234567" },
		{ CLOCK, 0, "absent" },
	};

	START();
	methods[4].counter = 4;
	record(anchor, &methods[4], 1);
	read_back();
	for (size_t i = 0; i < COUNT(cases); i++)
		assert_string_equal(shown(1, cases[i].kind, cases[i].column), cases[i].text);
}

TEST(a_value_that_equals_its_default_is_counted_but_not_stored)
{
	START();
	record(anchor, &methods[0], 1);
	methods[0].is_ready = true;
	methods[0].label[0] = 0;
	memset(methods[0].profile, 0, sizeof(methods[0].profile));
	record(anchor, &methods[0], 1);
	disturb(&methods[0]);
	read_back();

	size_t all = entry_at(1)->input_count;

	assert_int_equal(entry_at(1)->default_count, 0);
	assert_int_equal(entry_at(2)->default_count, 3);
	assert_int_equal(entry_at(2)->input_count, all - 3);
	assert_true(replay_at(2)->as_recorded);
	assert_int_equal(replay_at(2)->default_count, 3);
}

static int calls;

static int count_call(const struct method *method, unsigned site)
{
	(void)method, (void)site;
	return ++calls;
}

TEST(an_input_holds_its_first_value_for_the_whole_compilation)
{
	struct method *method = &methods[1];

	START();
	calls = 0;

	struct jitlog *log = jitlog_begin(anchor, method, 1, NULL);

	for (int round = 0; round < 2; round++) {
		assert_int_equal(JITLOG_VARIABLE_DATA(log, SMALL, method->small), -2);
		assert_true(JITLOG_VARIABLE_DATA(log, IS_READY, method->is_ready));
		assert_string_equal(JITLOG_VARIABLE_STRING(log, LABEL, method->label), "L1");
		assert_int_equal(JITLOG_VARIABLE_BYTES(log, PROFILE, method->profile, 12)[5], 0);
		for (unsigned site = 0; site < 3000; site++)
			assert_int_equal(
				JITLOG_VARIABLE_CALL(log, SITE_COUNT, count_call, method, site),
				site + 1);
		disturb(method);
	}
	jitlog_end(log);
	assert_int_equal(calls, 3000);
}

static struct jitlog *nesting_log;

static int ask_many(void)
{
	int sum = 0;

	for (unsigned site = 0; site < 1000; site++)
		sum += JITLOG_VARIABLE_CALL(nesting_log, SITE_COUNT, count_call, &methods[0], site);
	return sum;
}

TEST(a_called_function_may_read_inputs_itself)
{
	START();
	calls = 0;
	nesting_log = jitlog_begin(anchor, methods, 1, NULL);
	assert_int_equal(JITLOG_VARIABLE_CALL(nesting_log, CLOCK, ask_many), 500500);
	jitlog_end(nesting_log);
	read_back();
	assert_string_equal(shown(1, CLOCK, JITLOG_VALUE), "500500");
}

TEST(each_operand_is_evaluated_once)
{
	const struct method *next = methods;
	unsigned site = 0;

	START();

	struct jitlog *logs[] = { jitlog_begin(anchor, methods, 1, NULL) }, **log = logs;

	(void)JITLOG_FIXED_DATA(*log, (next++)->site_count);
	(void)JITLOG_VARIABLE_DATA(*log, SMALL, (next++)->small);
	(void)JITLOG_FIXED_STRING(*log, (next++)->name);
	(void)JITLOG_VARIABLE_BYTES(*log, PROFILE, (next++)->profile, 12);
	(void)JITLOG_VARIABLE_CALL(*log++, SITE_COUNT, count_call, next++, site++);
	jitlog_end(logs[0]);
	assert_int_equal(next - methods, 5);
	assert_int_equal(site, 1);
	assert_ptr_equal(log, logs + 1);
}

static unsigned count_processors(void)
{
	return 40 + ++calls;
}

TEST(system_configuration_is_asked_for_once_and_kept_in_the_anchor)
{
	START();
	calls = 0;
	for (int i = 0; i < 3; i++) {
		struct jitlog *log = jitlog_begin(anchor, methods, 1, NULL);

		assert_int_equal(JITLOG_FIXED_CALL(log, PROCESSORS, count_processors), 41);
		jitlog_end(log);
	}
	read_back();
	assert_int_equal(jitlog_reader_info(reader)->setting_count, 1);
	assert_int_equal(jitlog_reader_info(reader)->settings[0].value, 41);
	assert_int_equal(entry_at(1)->input_count, 0);
}

TEST(an_input_unlike_its_kind_drops_the_log_but_keeps_its_value)
{
	START();
	for (int i = 0; i < 3; i++) {
		struct jitlog *log = jitlog_begin(anchor, methods, 1, NULL);
		unsigned kind = (unsigned[]){ SAMPLE_KINDS, CLOCK, LABEL }[i];

		assert_int_equal(JITLOG_VARIABLE_DATA(log, kind, methods[6].small), -7);
		jitlog_emit(log, 0x1000, "code", 4);
		jitlog_end(log);
	}
	read_back();
	assert_int_equal(measure(anchor).failed, 3);
	assert_int_equal(take_census().stubs, 3);
	assert_int_equal(entry_at(3)->dropped, JITLOG_FAILED);
}

TEST(leaving_out_any_one_kind_or_the_level_makes_the_replay_differ)
{
	for (unsigned kind = 0; kind <= BLOB; kind++) {
		char list[64];

		stpcpy(stpcpy(list, "other,"),
		       kind < BLOB ? sample_compiler.kinds[kind].name : "level");
		setenv("JITLOG_OMIT", list, true);
		START();
		record(anchor, &methods[4], 1);
		read_back();
		assert_string_equal(jitlog_reader_info(reader)->omitted, list);
		assert_false(replay_at(1)->as_recorded);
	}
	setenv("JITLOG_OMIT", "count,levels,", true);
	START();
	record(anchor, &methods[4], 1);
	read_back();
	assert_true(replay_at(1)->as_recorded);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(every_build_in_c_and_cxx_emits_the_same_code),
		LISTED(inputs_are_shown_as_their_types_say),
		LISTED(a_value_that_equals_its_default_is_counted_but_not_stored),
		LISTED(an_input_holds_its_first_value_for_the_whole_compilation),
		LISTED(a_called_function_may_read_inputs_itself),
		LISTED(each_operand_is_evaluated_once),
		LISTED(system_configuration_is_asked_for_once_and_kept_in_the_anchor),
		LISTED(an_input_unlike_its_kind_drops_the_log_but_keeps_its_value),
		LISTED(leaving_out_any_one_kind_or_the_level_makes_the_replay_differ),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
