/* A compiler for tests, whose "code" is the list of all that it read, and the runtime it reads. */
#ifndef JITLOG_TESTS_SAMPLE_H
#define JITLOG_TESTS_SAMPLE_H

#include "jitlog_plugin.h"

#ifdef __cplusplus
extern "C" {
#endif

enum sample_kind {
	PROCESSORS,
	CLOCK,
	SMALL,
	COUNTER,
	RATIO,
	WEIGHT,
	IS_READY,
	CALLEE,
	PROFILE,
	LABEL,
	NAME_LENGTH,
	SITE_COUNT,
	SCALE,
	BLOB,
	SAMPLE_KINDS
};

enum {
	TABLE_SIZE = 3,
	MOST_SITES = 2000,
	RANGE_GAP = 0x100000, /* from the first range of code to the second, which level 2 has */
	REFUSED_LEVEL = 99,   /* at which it gives up */
};

struct pair {
	int16_t first;
	double second;
};

/* The cores in testdata/formats depend on this layout, and on what sample.c emits. */
struct method {
	/* Fixed */
	const char *name;
	const uint16_t *table;
	struct pair pair;
	char name_bytes[24];
	uint32_t site_count;
	uint16_t table_entries[TABLE_SIZE];
	/* Variable */
	int8_t small;
	bool is_ready;
	float ratio;
	double weight;
	uint64_t counter;
	const struct method *callee;
	uint8_t profile[12];
	char label[12];
};

struct product {
	uint64_t address;
	size_t count;
	uint64_t words[MOST_SITES + 64];
};

unsigned sample_processors(void);
int64_t sample_clock(void);
size_t sample_name_length(const struct method *method);
int sample_site_count(const struct method *method, unsigned site);
double sample_scale(const struct method *method, int offset, double factor);
void *sample_reserve(size_t size);

typedef void sample_function(struct jitlog *log, const struct method *method, int level,
			     struct product *product);

/* sample.c in each build and language */
sample_function sample_off_c, sample_record_c, sample_replay_c;
sample_function sample_off_cxx, sample_record_cxx, sample_replay_cxx;

extern const struct jitlog_compiler sample_compiler;
extern const struct jitlog_plugin sample_plugin, sample_plugin_cxx;

#ifdef __cplusplus
}
#endif

#endif
