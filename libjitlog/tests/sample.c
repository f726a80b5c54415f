/* Reads through every macro. It is built six times, in C and C++, under the name SAMPLE. */
#include "libjitlog/tests/sample.h"

#include <string.h>

static void note(struct product *product, uint64_t word)
{
	product->words[product->count++] = word;
}

static void note_bytes(struct product *product, const void *bytes, size_t size)
{
	size_t count = (size + sizeof(uint64_t) - 1) / sizeof(uint64_t);

	product->words[product->count + count - 1] = 0;
	memcpy(&product->words[product->count], bytes, size);
	product->count += count;
}

static void note_real(struct product *product, double real)
{
	note_bytes(product, &real, sizeof(real));
}

static void note_string(struct product *product, const char *string)
{
	note_bytes(product, string, strnlen(string, 11) + 1);
}

static void read_fixed(struct jitlog *log, const struct method *method, struct product *product)
{
	struct pair pair = JITLOG_FIXED_DATA(log, method->pair);
	const uint16_t *table = JITLOG_FIXED_BYTES(log, JITLOG_FIXED_DATA(log, method->table),
						   TABLE_SIZE * sizeof(*table));
	const char *name = JITLOG_FIXED_STRING(log, JITLOG_FIXED_DATA(log, method->name));

	JITLOG_SECTION(log, "method");
	JITLOG_PRINT(log, "%s\n", name);
	note(product, (uint64_t)pair.first);
	note_real(product, pair.second);
	if (table && name) {
		note(product, table[TABLE_SIZE - 1]);
		note_string(product, name);
	}
	note(product, JITLOG_FIXED_CALL(log, PROCESSORS, sample_processors));
	note(product, JITLOG_FIXED_CALL(log, NAME_LENGTH, sample_name_length, method));
}

static void read_variable(struct jitlog *log, const struct method *method, struct product *product)
{
	const uint8_t *profile =
		JITLOG_VARIABLE_BYTES(log, PROFILE, method->profile, sizeof(method->profile));
	const char *label = JITLOG_VARIABLE_STRING(log, LABEL, method->label);

	if (profile && label) {
		note_bytes(product, profile, sizeof(method->profile));
		note_string(product, label);
	}
	note(product, (uint64_t)(int64_t)JITLOG_VARIABLE_DATA(log, SMALL, method->small));
	note(product, JITLOG_VARIABLE_DATA(log, COUNTER, method->counter));
	note(product, JITLOG_VARIABLE_DATA(log, IS_READY, method->is_ready));
	note_real(product, JITLOG_VARIABLE_DATA(log, RATIO, method->ratio));
	note_real(product, JITLOG_VARIABLE_DATA(log, WEIGHT, method->weight));
	note(product, (uintptr_t)JITLOG_VARIABLE_DATA(log, CALLEE, method->callee));
	note(product, (uint64_t)JITLOG_VARIABLE_CALL(log, CLOCK, sample_clock));
	note_real(product, JITLOG_VARIABLE_CALL(log, SCALE, sample_scale, method, -3, 0.5));
}

static void read_sites(struct jitlog *log, const struct method *method, struct product *product)
{
	uint32_t count = JITLOG_FIXED_DATA(log, method->site_count);

	for (uint32_t site = 0; site < count && site < MOST_SITES; site++) {
		struct jitlog_position position = { NULL, "sample", NULL, 0, (int32_t)site, NULL };

		if (!JITLOG_GATE(log, &position, "count"))
			continue;

		int calls = JITLOG_VARIABLE_CALL(log, SITE_COUNT, sample_site_count, method, site);

		JITLOG_DECISION(log, &position, "called %d times", calls);
		JITLOG_MAP(log, product->count * sizeof(uint64_t), &position);
		note(product, (uint64_t)calls);
	}
}

static void emit(struct jitlog *log, int level, struct product *product)
{
	struct jitlog_frame_rule rule = { 7, 8, -8, 0 };
	size_t size = (product->count + 1) * sizeof(uint64_t);

	product->address = (uintptr_t)JITLOG_PLACE(log, sample_reserve(size));
	note(product, product->address);
	JITLOG_NAME_ADDRESS(log, product->address, "level %d", level);
	JITLOG_FRAME_RULE(log, 0, &rule);
	JITLOG_FILE(log, "code.bin", product->words, size);
	JITLOG_ADVISE(log, "levels", "%d", level);
	jitlog_emit(log, product->address, product->words, size);
	if (level == 2)
		jitlog_emit(log, product->address + RANGE_GAP, product->words, sizeof(uint64_t));
	jitlog_patch_site(log, 8, 4);
	jitlog_patch_site(log, 0, 4);
	jitlog_patch_site(log, 5, 2);
}

void SAMPLE(struct jitlog *log, const struct method *method, int level, struct product *product)
{
	product->address = product->count = 0;
	note(product, (uint64_t)level);
	JITLOG_PASS(log, "read");
	read_fixed(log, method, product);
	read_variable(log, method, product);
	JITLOG_PASS(log, "sites");
	read_sites(log, method, product);
	if (level == REFUSED_LEVEL)
		jitlog_give_up(log, "the level is too high");
	else
		emit(log, level, product);
}
