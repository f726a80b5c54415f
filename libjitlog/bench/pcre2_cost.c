/*
 * Times PCRE2 with and without the preloaded shim, in one process and in turns. The library's own
 * handle leads past the shim. It prints the microseconds of one pattern, and what the shim adds.
 */
#define PCRE2_CODE_UNIT_WIDTH 8
#include <dlfcn.h>
#include <pcre2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "libjitlog/tests/pcre2/generator.h"

#define PATTERNS 500
#define ROUNDS 101
#define TURN 50 /* patterns */

struct functions {
	__typeof__(pcre2_compile) *compile;
	__typeof__(pcre2_jit_compile) *jit;
	__typeof__(pcre2_code_free) *release;
};

static char texts[PATTERNS][PATTERN_SIZE];
static pcre2_compile_context *context;

static struct functions functions_of(void *handle)
{
	return (struct functions){ dlsym(handle, "pcre2_compile_8"),
				   dlsym(handle, "pcre2_jit_compile_8"),
				   dlsym(handle, "pcre2_code_free_8") };
}

static double microseconds(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
	return (double)time.tv_sec * 1e6 + (double)time.tv_nsec / 1e3;
}

static double time_turn(const struct functions *functions, int first)
{
	double start = microseconds();
	size_t offset;
	int error;

	for (int i = first; i < first + TURN; i++) {
		pcre2_code *code = functions->compile((PCRE2_SPTR)texts[i], PCRE2_ZERO_TERMINATED,
						      0, &error, &offset, context);

		if (functions->jit(code, PCRE2_JIT_COMPLETE) != 0)
			exit(1);
		functions->release(code);
	}
	return microseconds() - start;
}

static int compare(const void *left, const void *right)
{
	double a = *(const double *)left, b = *(const double *)right;

	return (a > b) - (a < b);
}

static double median(double values[ROUNDS])
{
	qsort(values, ROUNDS, sizeof(*values), compare);
	return values[ROUNDS / 2];
}

/* "made" tables equal the library's own, and "custom" ones differ as a Latin-1 locale's would. */
static void choose_tables(const char *kind)
{
	uint8_t *tables = (uint8_t *)pcre2_maketables(NULL);

	context = pcre2_compile_context_create(NULL);
	if (strcmp(kind, "custom") == 0)
		tables[0xc9] = 0xe9;
	if (strcmp(kind, "own") != 0)
		pcre2_set_character_tables(context, tables);
}

int main(int argc, char **argv)
{
	const struct functions sides[] = { functions_of(dlopen("libpcre2-8.so.0", RTLD_NOW)),
					   functions_of(RTLD_DEFAULT) };
	double plain[ROUNDS], ratios[ROUNDS];
	uint64_t seed = 1;

	if (argc != 2 || sides[0].jit == sides[1].jit) {
		fprintf(stderr, "usage: LD_PRELOAD=shim-pcre2.so cost own|made|custom\n");
		return 2;
	}
	choose_tables(argv[1]);
	for (int i = 0; i < PATTERNS; i++)
		generate_pattern(&seed, texts[i]);
	for (int round = 0; round < ROUNDS; round++) {
		double times[2] = { 0, 0 };

		/* The two sides are half the patterns apart, so neither warms up the other. */
		for (int first = 0; first < PATTERNS; first += TURN)
			for (int side = 0; side < 2; side++)
				times[side] += time_turn(&sides[side],
							 (first + side * PATTERNS / 2) % PATTERNS);
		plain[round] = times[0] / PATTERNS;
		ratios[round] = times[1] / times[0];
	}
	printf("%.1f %+.1f%%\n", median(plain), 100 * (median(ratios) - 1));
	return 0;
}
