/* Tests what a plug-in is served in a replay, and what its host hears of it. */
#include <stdio.h>

#include "libjitlog/tests/harness.h"

static char heard[1024];

#define HEAR(...) snprintf(heard + strlen(heard), sizeof(heard) - strlen(heard), __VA_ARGS__)
#define UNUSED __attribute__((unused))

static void on_pass(UNUSED void *context, const char *name)
{
	HEAR("pass %s;", name);
}

static void on_section(UNUSED void *context, const char *title)
{
	HEAR("section %s;", title);
}

static void on_text(UNUSED void *context, const char *text, size_t size)
{
	HEAR("%.*s", (int)size, text);
}

static void on_decision(UNUSED void *context, const struct jitlog_position *position,
			const char *text)
{
	HEAR("at %d %s;", position->bytecode_index, text);
}

static void on_gate(UNUSED void *context, uint64_t number, bool open,
		    const struct jitlog_position *position, const char *name)
{
	HEAR("gate %d %s at %d %s;", (int)number, name, position->bytecode_index,
	     open ? "open" : "closed");
}

static void on_map(UNUSED void *context, uint64_t offset, const struct jitlog_position *position)
{
	HEAR("map %d to %d;", (int)offset, position->bytecode_index);
}

static void on_name(UNUSED void *context, uint64_t address, const char *name)
{
	HEAR("%llx is %s;", (unsigned long long)address, name);
}

static void on_frame_rule(UNUSED void *context, uint64_t offset,
			  const struct jitlog_frame_rule *rule)
{
	HEAR("from %d r%u;", (int)offset, rule->base_register);
}

static void on_frame(UNUSED void *context, uint64_t stack_address,
		     const struct jitlog_position *position)
{
	HEAR("frame %d %s;", (int)stack_address, position->function);
}

static void on_file(UNUSED void *context, const char *name, const void *bytes, size_t size)
{
	HEAR("%s has %zu bytes from %d;", name, size, *(const char *)bytes);
}

static void on_advice(UNUSED void *context, const char *file_name, const char *text, size_t size)
{
	HEAR("%s gets %.*s;", file_name, (int)size, text);
}

static const struct jitlog_host listener = {
	.size = sizeof(listener),
	.pass = on_pass,
	.section = on_section,
	.text = on_text,
	.decision = on_decision,
	.gate = on_gate,
	.map = on_map,
	.name = on_name,
	.frame_rule = on_frame_rule,
	.frame = on_frame,
	.file = on_file,
	.advice = on_advice,
};

/* Records a method with two call sites, which were called once and twice. */
static void record_one(void)
{
	START(.root = &methods[9]);
	methods[2].counter = 3;
	record(anchor, &methods[2], 1);
	read_back();
}

static const struct jitlog_result *listen(struct jitlog_replay_options options)
{
	heard[0] = 0;
	options.size = sizeof(options);
	use_plugin(&sample_plugin, &listener);
	return jitlog_replay(replayer, entry_at(1), &options);
}

TEST(the_host_hears_what_it_wants_and_the_code_stays_the_same)
{
	static const struct {
		struct jitlog_replay_options options;
		const char *heard;
	} cases[] = {
		{ { .wants = 0 }, "pass read;pass sites;" },
		{ { .wants = JITLOG_WANT_TEXT },
		  "pass read;section method;method 2\n"
		  "pass sites;at 0 called 1 times;at 1 called 2 times;" },
		{ { .wants = JITLOG_WANT_TEXT, .pass = "read" },
		  "pass read;section method;method 2\npass sites;" },
		{ { .wants = JITLOG_WANT_FILES },
		  "pass read;pass sites;code.bin has 176 bytes from 1;" },
		{ { .wants = JITLOG_WANT_ADVICE }, "pass read;pass sites;levels gets 1;" },
		{ { .wants = JITLOG_WANT_MAP },
		  "pass read;pass sites;map 152 to 0;map 160 to 1;"
		  "7f1200000000 is level 1;from 0 r7;" },
	};

	record_one();
	for (size_t i = 0; i < COUNT(cases); i++) {
		assert_true(listen(cases[i].options)->as_recorded);
		assert_string_equal(heard, cases[i].heard);
	}
}

TEST(gates_are_numbered_and_close_from_a_given_one)
{
	record_one();

	const struct jitlog_result *result = listen(
		(struct jitlog_replay_options){ .wants = JITLOG_WANT_GATES, .closed_from = 2 });

	assert_string_equal(
		heard, "pass read;pass sites;gate 1 count at 0 open;gate 2 count at 1 closed;");
	assert_false(result->as_recorded);
	assert_int_equal(result->gate_count, 2);
	assert_int_equal(result->unused_count, 1);
	assert_true(listen((struct jitlog_replay_options){ .closed_from = 3 })->as_recorded);
}

static void use_function(void (*compile)(struct jitlog *, const struct jitlog_request *))
{
	static struct jitlog_plugin plugin;

	plugin = sample_plugin;
	plugin.compile = compile;
	use_plugin(&plugin, &listener);
}

static void emit_blob(struct jitlog *log, const struct jitlog_request *request)
{
	size_t size;
	const char *blob = jitlog_get(log, BLOB, 5, &size);

	assert_string_equal(request->name, "pattern");
	assert_int_equal(request->id, 1);
	assert_int_equal((uintptr_t)blob % 16, 0);
	assert_int_equal(blob[size], 0);
	assert_non_null(jitlog_get(log, BLOB, 6, NULL));
	assert_null(jitlog_get(log, BLOB, 7, NULL));
	jitlog_table_of_(log)->emit(log, 0x1000, blob, size);
}

TEST(a_blob_of_a_megabyte_comes_back_by_its_key)
{
	static char blob[1 << 20];

	START();
	for (size_t i = 0; i < sizeof(blob); i++)
		blob[i] = (char)(i * i >> 7);

	struct jitlog *log = jitlog_begin(anchor, NULL, 0, "pattern");

	jitlog_put(log, BLOB, 5, blob, sizeof(blob));
	jitlog_put(log, BLOB, 5, "second", 6);
	jitlog_put(log, BLOB, 6, NULL, 0);
	jitlog_emit(log, 0x1000, blob, sizeof(blob));
	jitlog_end(log);
	read_back();
	use_function(emit_blob);
	assert_true(replay_at(1)->as_recorded);
	assert_memory_equal(replay_at(1)->code, blob, sizeof(blob));
}

static void ask_for_counter_and_news(struct jitlog *log, const struct jitlog_request *request)
{
	const struct method *method = request->subject;
	const struct jitlog_table_ *table = jitlog_table_of_(log);

	assert_int_equal(table->data(log, 1, (uintptr_t)&method->counter, 8), 3);
	assert_int_equal(table->call(log, 0, 0, 0, 0), 77);
}

TEST(a_changed_compiler_finds_kinds_by_name_and_gets_defaults_for_new_ones)
{
	const struct jitlog_kind kinds[] = { { "news", 77, JITLOG_HEX, { JITLOG_NONE }, NULL },
					     sample_compiler.kinds[COUNTER] };
	struct jitlog_compiler compiler = sample_compiler;
	struct jitlog_plugin plugin = sample_plugin;

	record_one();
	compiler.kinds = kinds;
	compiler.kind_count = COUNT(kinds);
	plugin.compiler = &compiler;
	plugin.compile = ask_for_counter_and_news;
	use_plugin(&plugin, NULL);
	assert_int_equal(replay_at(1)->default_count, 1);
}

TEST(a_plug_in_for_another_layout_or_interface_is_refused)
{
	struct jitlog_compiler compiler = sample_compiler;
	struct jitlog_plugin plugin = sample_plugin;
	struct jitlog_error error;

	record_one();
	compiler.layout = (const uint64_t[]){ compiler.layout[0], compiler.layout[1] + 8 };
	plugin.compiler = &compiler;
	assert_null(jitlog_replayer_open(reader, &plugin, NULL, &error));
	assert_int_equal(error.status, JITLOG_OTHER_LAYOUT);
	plugin.version++;
	assert_false(jitlog_plugin_check(&plugin, NULL, &error));
	assert_string_equal(error.message,
			    "the plug-in has interface version 2, and this program knows 1");
}

TEST(missing_fixed_data_ends_the_replay_with_its_address)
{
	record_one();
	record(anchor, &methods[3], 1);
	methods[2].table = (const uint16_t *)0x40;
	read_back();
	assert_int_equal(replay_at(1)->ending, JITLOG_UNREADABLE);
	assert_int_equal(replay_at(1)->unreadable_address, 0x40);
	assert_true(replay_at(2)->as_recorded);
}

static const void *view_three_bytes(UNUSED void *context, uint64_t address, uint64_t *size)
{
	*size = 3 - address % 3;
	return (const void *)(uintptr_t)address;
}

TEST(fixed_data_is_gathered_from_the_hosts_pieces)
{
	record_one();
	use_plugin(&sample_plugin,
		   &(struct jitlog_host){ sizeof(struct jitlog_host), .view = view_three_bytes });
	assert_true(replay_at(1)->as_recorded);
}

static void refuse_options(struct jitlog *log, const struct jitlog_request *request)
{
	jitlog_table_of_(log)->refuse(log, "%zu: %s, gate %d", request->option_count,
				      request->options->name, (int)request->closed_from);
}

TEST(a_plug_in_gets_the_options_and_may_refuse_them)
{
	const struct jitlog_property option = { "speed", "11" };
	const struct jitlog_replay_options options = { sizeof(options), .closed_from = 4,
						       .options = &option, .option_count = 1 };

	record_one();
	use_function(refuse_options);

	const struct jitlog_result *result = jitlog_replay(replayer, entry_at(1), &options);

	assert_int_equal(result->ending, JITLOG_REFUSED);
	assert_string_equal(result->message, "1: speed, gate 4");
}

static void list_frames(struct jitlog *log, const struct jitlog_thread *thread)
{
	const struct jitlog_table_ *table = jitlog_table_of_(log);
	const struct method *method = thread->root;
	struct jitlog_position position = { .function = table->string(log, LABEL,
								      (uintptr_t)method->label) };

	table->frame(log, thread->sp, &position);
	table->fixed_bytes(log, thread->fp, 8);
}

TEST(interpreter_frames_come_from_the_dump_until_memory_is_missing)
{
	struct jitlog_plugin plugin = sample_plugin;
	struct jitlog_thread thread = { sizeof(thread), .sp = 64, .fp = (uintptr_t)methods };

	record_one();
	plugin.frames = list_frames;
	use_plugin(&plugin, &listener);
	heard[0] = 0;
	assert_true(jitlog_replay_frames(replayer, &thread));
	thread.fp = 8;
	assert_false(jitlog_replay_frames(replayer, &thread));
	assert_string_equal(heard, "frame 64 L9;frame 64 L9;");
}

static void read_queried(struct jitlog *log, const struct jitlog_query *query)
{
	jitlog_table_of_(log)->fixed_bytes(log, (uintptr_t)query->address, 8);
}

TEST(a_query_says_why_it_failed_and_is_not_put_to_an_older_plug_in)
{
	struct jitlog_plugin plugin = sample_plugin;
	struct jitlog_query query = { sizeof(query), .address = methods };

	record_one();
	plugin.reflect = read_queried;
	use_plugin(&plugin, &listener);
	assert_null(jitlog_replay_query(replayer, &query));
	query.address = (const void *)8;
	assert_string_equal(jitlog_replay_query(replayer, &query),
			    "it leads to 0x8, which is not in the dump");
	plugin.size = offsetof(struct jitlog_plugin, reflect);
	use_plugin(&plugin, &listener);
	assert_string_equal(jitlog_replay_query(replayer, &query), "the plug-in has no reflection");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(the_host_hears_what_it_wants_and_the_code_stays_the_same),
		LISTED(gates_are_numbered_and_close_from_a_given_one),
		LISTED(a_blob_of_a_megabyte_comes_back_by_its_key),
		LISTED(a_changed_compiler_finds_kinds_by_name_and_gets_defaults_for_new_ones),
		LISTED(a_plug_in_for_another_layout_or_interface_is_refused),
		LISTED(missing_fixed_data_ends_the_replay_with_its_address),
		LISTED(fixed_data_is_gathered_from_the_hosts_pieces),
		LISTED(a_plug_in_gets_the_options_and_may_refuse_them),
		LISTED(interpreter_frames_come_from_the_dump_until_memory_is_missing),
		LISTED(a_query_says_why_it_failed_and_is_not_put_to_an_older_plug_in),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
