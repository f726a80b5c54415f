/* A program that uses PCRE2 in the ways that grep and pcre2test do not. It knows of no shim. */
#define PCRE2_CODE_UNIT_WIDTH 8
#include <limits.h>
#include <malloc.h>
#include <pcre2.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libjitlog/tests/pcre2/generator.h"

#define THREADS 4
#define PAGE 4096
#define ALL_MODES (PCRE2_JIT_COMPLETE | PCRE2_JIT_PARTIAL_SOFT | PCRE2_JIT_PARTIAL_HARD)

static pcre2_code *parse(const char *text, pcre2_compile_context *context)
{
	size_t offset;
	int error;
	pcre2_code *code =
		pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED, 0, &error, &offset, context);

	if (!code) {
		fprintf(stderr, "error %d at offset %zu of %s\n", error, offset, text);
		exit(1);
	}
	return code;
}

static pcre2_code *jit(pcre2_code *code, uint32_t modes)
{
	if (pcre2_jit_compile(code, modes) != 0) {
		fprintf(stderr, "the JIT failed\n");
		exit(1);
	}
	return code;
}

static pcre2_code *jit_generated(uint64_t *seed, uint32_t modes)
{
	char text[PATTERN_SIZE];

	generate_pattern(seed, text);
	return jit(parse(text, NULL), modes);
}

static __attribute__((noinline)) void search(pcre2_code *code, const char *subject, size_t length,
					     pcre2_match_context *context)
{
	pcre2_match_data *data = pcre2_match_data_create(8, NULL);

	printf("%d\n", pcre2_match(code, (PCRE2_SPTR)subject, length, 0, 0, data, context));
	pcre2_match_data_free(data);
}

static void print_patterns(long count)
{
	char text[PATTERN_SIZE];

	for (uint64_t seed = 1; count-- > 0; puts(text))
		generate_pattern(&seed, text);
}

/* Keeps every other pattern, so that new ones take the places of freed ones. */
static void keep_half(long count)
{
	for (uint64_t seed = count; count > 0; count--) {
		pcre2_code *code = jit_generated(&seed, ALL_MODES);

		if (count % 2)
			pcre2_code_free(code);
	}
}

static void churn(long count)
{
	char text[32];

	jit(parse("first and kept", NULL), PCRE2_JIT_COMPLETE);
	while (count-- > 0) {
		snprintf(text, sizeof(text), "%ld", count);
		pcre2_code_free(jit(parse(text, NULL), PCRE2_JIT_COMPLETE));
	}

	struct mallinfo2 heap = mallinfo2();

	printf("heap %zu\n", heap.uordblks + heap.hblkhd);
}

static pthread_barrier_t start_line;

static void *compile_at_once(void *count)
{
	pthread_barrier_wait(&start_line);
	keep_half(*(long *)count);
	return NULL;
}

static void run_threads(long count)
{
	pthread_t threads[THREADS];

	pthread_barrier_init(&start_line, NULL, THREADS);
	for (int i = 0; i < THREADS; i++)
		pthread_create(&threads[i], NULL, compile_at_once, &count);
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
}

static void *parse_for_ever(void *unused)
{
	for (;;)
		pcre2_code_free(parse("busy", NULL));
	return unused;
}

/* Each child needs the locks that another thread of its parent may have held. */
static void fork_while_busy(long count)
{
	pthread_t thread;

	jit(parse("parent", NULL), PCRE2_JIT_COMPLETE);
	pthread_create(&thread, NULL, parse_for_ever, NULL);
	for (int status = 0; count-- > 0;) {
		if (fork() == 0) {
			alarm(20);
			_exit(!jit(parse("child", NULL), PCRE2_JIT_COMPLETE));
		}
		if (wait(&status) < 0 || status)
			exit(1);
	}
}

/* Makes digits of all letters and "!" the capital of "q". Later it wipes and frees the tables. */
static void use_odd_tables(long count)
{
	enum {
		OTHER_CASE = 256,
		CLASS_DIGITS = 512 + 64,
		TYPES = 832,
		TYPE_DIGIT = 8,
		SIZE = 1088
	};
	uint8_t *tables = (uint8_t *)pcre2_maketables(NULL);
	pcre2_compile_context *context = pcre2_compile_context_create(NULL);

	(void)count;
	for (int letter = 'a'; letter <= 'z'; letter++) {
		tables[CLASS_DIGITS + letter / 8] |= 1 << letter % 8;
		tables[TYPES + letter] |= TYPE_DIGIT;
	}
	tables[OTHER_CASE + 'q'] = '!';
	pcre2_set_character_tables(context, tables);

	pcre2_code *code = jit(parse("(?i)^\\d+-q", context), PCRE2_JIT_COMPLETE);

	search(code, "abc1-!", 6, NULL);
	jit(pcre2_code_copy_with_tables(code), PCRE2_JIT_COMPLETE);
	pcre2_code_free(code);
	explicit_bzero(tables, SIZE);
	pcre2_maketables_free(NULL, tables);
}

static void call_oddly(long count)
{
	static const uint32_t options[] = { 0, 0x40 | PCRE2_JIT_COMPLETE, PCRE2_JIT_PARTIAL_HARD,
					    PCRE2_JIT_INVALID_UTF | PCRE2_JIT_COMPLETE, ALL_MODES };
	static const char *const texts[] = { "", "(*NO_JIT)a", "(*UTF)a\\C" };
	size_t size;

	(void)count;
	for (size_t i = 0; i < sizeof(texts) / sizeof(*texts); i++) {
		pcre2_code *code = parse(texts[i], NULL);

		for (size_t j = 0; j < sizeof(options) / sizeof(*options); j++) {
			int error = pcre2_jit_compile(code, options[j]);

			pcre2_pattern_info(code, PCRE2_INFO_JITSIZE, &size);
			printf("%s %#x: %d, %s\n", texts[i], options[j], error,
			       size ? "code" : "no code");
		}
	}
	printf("%d %d\n", pcre2_jit_compile(NULL, ALL_MODES), !pcre2_code_copy(NULL));
	pcre2_code_free(NULL);
	jit(parse("(*UTF)\\w.", NULL), PCRE2_JIT_INVALID_UTF | PCRE2_JIT_COMPLETE);
}

/* The subject is said to be longer than its memory. */
static void read_too_far(long count)
{
	char *subject =
		mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	keep_half(count);
	memset(subject, 'a', PAGE);
	mprotect(subject + PAGE, PAGE, PROT_NONE);
	search(jit(parse("^(\\w+)(?:@|$)", NULL), PCRE2_JIT_COMPLETE), subject, 2 * PAGE, NULL);
	puts("survived");
}

static int give_up(pcre2_callout_block *block, void *context)
{
	(void)block;
	(void)context;
	abort();
}

static void abort_in_callout(long count)
{
	pcre2_match_context *context = pcre2_match_context_create(NULL);

	(void)count;
	pcre2_set_callout(context, give_up, NULL);
	search(jit(parse("(?1)x(b(?C1))", NULL), PCRE2_JIT_COMPLETE), "abxb", 4, context);
	puts("survived");
}

static void *allocate_a_few(size_t size, void *left)
{
	if ((*(long *)left)-- == 0)
		abort();
	return malloc(size);
}

static void release(void *memory, void *left)
{
	(void)left;
	free(memory);
}

static void abort_in_compiler(long count)
{
	long left = LONG_MAX;
	pcre2_general_context *memory =
		pcre2_general_context_create(allocate_a_few, release, &left);
	pcre2_code *code = parse("(?:error|warning|fatal):", pcre2_compile_context_create(memory));

	keep_half(count);
	left = 2;
	jit(code, PCRE2_JIT_COMPLETE);
	puts("survived");
}

static const struct {
	const char *name;
	void (*run)(long count);
} scenes[] = {
	{ "patterns", print_patterns },
	{ "keep-half", keep_half },
	{ "churn", churn },
	{ "threads", run_threads },
	{ "fork", fork_while_busy },
	{ "tables", use_odd_tables },
	{ "odd-calls", call_oddly },
	{ "fault", read_too_far },
	{ "callout", abort_in_callout },
	{ "compiler", abort_in_compiler },
};

int main(int argc, char **argv)
{
	for (size_t i = 0; argc > 1 && i < sizeof(scenes) / sizeof(*scenes); i++) {
		if (strcmp(argv[1], scenes[i].name) == 0) {
			scenes[i].run(argc > 2 ? strtol(argv[2], NULL, 10) : 0);
			return 0;
		}
	}
	fprintf(stderr, "usage: host SCENE [COUNT]\n");
	return 2;
}
