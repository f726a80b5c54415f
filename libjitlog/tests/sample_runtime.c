/* The runtime that the sample compiler reads, its description, and its plug-ins. */
#include "libjitlog/tests/sample_runtime.h"

#include <stdio.h>
#include <string.h>

#define FIRST_CODE UINT64_C(0x7f1200000000)

enum {
	METHOD = JITLOG_NAMED(0),
	BY_ARRAY = JITLOG_NAMED(1)
};

static const struct jitlog_recipe recipes[] = {
	{ { JITLOG_PATH(offsetof(struct method, name)) } },
	{ { JITLOG_TEXT("<"), JITLOG_PATH_TO_ARRAY(offsetof(struct method, name_bytes)),
	    JITLOG_TEXT(">") } },
};

static const struct jitlog_kind kinds[SAMPLE_KINDS] = {
	[PROCESSORS] = { "processors", 1, JITLOG_UNSIGNED, { JITLOG_NONE }, NULL },
	[CLOCK] = { "clock", 0, JITLOG_SIGNED, { JITLOG_NONE }, NULL },
	[SMALL] = { "small", 0, JITLOG_SIGNED, { JITLOG_ADDRESS }, NULL },
	[COUNTER] = { "counter", 0, JITLOG_HEX, { JITLOG_ADDRESS }, NULL },
	[RATIO] = { "ratio", 0, JITLOG_FLOAT, { JITLOG_ADDRESS }, NULL },
	[WEIGHT] = { "weight", 0, JITLOG_DOUBLE, { JITLOG_ADDRESS }, NULL },
	[IS_READY] = { "ready", true, JITLOG_BOOLEAN, { JITLOG_ADDRESS }, NULL },
	[CALLEE] = { "callee", 0, BY_ARRAY, { JITLOG_ADDRESS }, NULL },
	[PROFILE] = { "profile", 0, JITLOG_BYTES, { JITLOG_ADDRESS }, NULL },
	[LABEL] = { "label", 0, JITLOG_STRING, { JITLOG_ADDRESS }, NULL },
	[NAME_LENGTH] = { "name-length", 0, JITLOG_UNSIGNED, { METHOD }, NULL },
	[SITE_COUNT] = { "calls", 0, JITLOG_SIGNED, { METHOD, JITLOG_UNSIGNED }, "none|one|two" },
	[SCALE] = { "scale", 0, JITLOG_DOUBLE, { METHOD, JITLOG_SIGNED, JITLOG_DOUBLE }, NULL },
	[BLOB] = { "blob", 0, JITLOG_BYTES, { JITLOG_UNSIGNED }, NULL },
};

static const uint64_t layout[] = { sizeof(struct method), offsetof(struct method, small) };

const struct jitlog_compiler sample_compiler = {
	sizeof(sample_compiler), "sample", "1", kinds, SAMPLE_KINDS, recipes, 2, layout, 2,
};

static void replay_c(struct jitlog *log, const struct jitlog_request *request)
{
	struct product product;

	sample_replay_c(log, request->subject, request->level, &product);
}

static void replay_cxx(struct jitlog *log, const struct jitlog_request *request)
{
	struct product product;

	sample_replay_cxx(log, request->subject, request->level, &product);
}

const struct jitlog_plugin sample_plugin = { sizeof(sample_plugin), JITLOG_PLUGIN_VERSION,
					     &sample_compiler, .compile = replay_c };
const struct jitlog_plugin sample_plugin_cxx = { sizeof(sample_plugin), JITLOG_PLUGIN_VERSION,
						 &sample_compiler, .compile = replay_cxx };

_Thread_local void (*while_compiling)(void);
static uint64_t next_code = FIRST_CODE;

unsigned sample_processors(void)
{
	return SAMPLE_PROCESSORS;
}

int64_t sample_clock(void)
{
	if (while_compiling)
		while_compiling();
	return -1234567;
}

size_t sample_name_length(const struct method *method)
{
	return strlen(method->name);
}

int sample_site_count(const struct method *method, unsigned site)
{
	return (int)((method->counter + (uint64_t)site * site) % 301) - 2;
}

double sample_scale(const struct method *method, int offset, double factor)
{
	return (method->weight + offset) * factor;
}

void *sample_reserve(size_t size)
{
	return (void *)(uintptr_t)__atomic_fetch_add(&next_code, (size + 15) / 16 * 16,
						     __ATOMIC_RELAXED);
}

void reset_code_addresses(void)
{
	next_code = FIRST_CODE;
}

struct method *make_method(struct method *method, unsigned number)
{
	*method = (struct method){
		.name = method->name_bytes,
		.table = method->table_entries,
		.pair = { (int16_t)(-1 - number % 1000), number * 0.25 },
		.site_count = number % 5,
		.small = (int8_t)(-1 - number % 128),
		.is_ready = number % 2,
		.ratio = (float)number + 0.5F,
		.weight = number * 1e10 + 0.125,
		.counter = (number + 1) * UINT64_C(0x9e3779b97f4a7c15),
		.callee = method,
		.profile = { 1, (uint8_t)number, [11] = 0xff },
		.table_entries = { 1, 2, (uint16_t)number },
	};
	snprintf(method->name_bytes, sizeof(method->name_bytes), "method %u", number);
	snprintf(method->label, sizeof(method->label), "L%u", number);
	return method;
}

void disturb(struct method *method)
{
	method->small++;
	method->is_ready = !method->is_ready;
	method->ratio *= -2;
	method->weight *= -2;
	method->counter++;
	method->callee = NULL;
	method->profile[5]++;
	method->label[0]++;
}

static unsigned level_of(void *context, const struct jitlog_facts *facts)
{
	(void)context;
	return (unsigned)facts->level;
}

struct jitlog_anchor *open_sample(struct jitlog_config config)
{
	config.size = sizeof(config);
	config.compiler = config.compiler ? config.compiler : &sample_compiler;
	config.confidence = config.confidence ? config.confidence : level_of;
	return jitlog_open(&config);
}

uint64_t record(struct jitlog_anchor *anchor, const struct method *method, int level)
{
	struct jitlog *log = jitlog_begin(anchor, method, level, NULL);
	struct product product;

	sample_record_c(log, method, level, &product);
	return jitlog_end(log);
}

struct jitlog_statistics measure(struct jitlog_anchor *anchor)
{
	struct jitlog_statistics statistics = { .size = sizeof(statistics) };

	jitlog_measure(anchor, &statistics);
	return statistics;
}
