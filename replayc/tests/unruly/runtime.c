/* Takes the steps on its command line: compiles routines, runs or damages their code, and dies. */
#include <err.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "replayc/tests/unruly/unruly.h"

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define CODE_SPACE (4 << 20)
#define HEAP_PIECE (16 << 20)
#define UNLOADED_SIZE 50000
#define TRAP 0xcc
#define PATCH_OFFSET 10

typedef int entry_point(const void *pointer, void *function);

static struct runtime runtime = { .bias = 5 };
static struct jitlog_anchor *anchor;
static uint8_t *next_code;
static int compiled;

/* The newest routine that has code, on which most steps act. */
static struct product last;
static uint64_t last_ticket;

static void *map_memory(size_t size, int protection, int flags, int fd)
{
	void *memory = mmap(NULL, size, protection, flags, fd, 0);
	if (memory == MAP_FAILED)
		err(2, "cannot map %zu bytes", size);
	return memory;
}

uint8_t *allocate_code(void)
{
	next_code += MAX_CODE_SIZE;
	return next_code - MAX_CODE_SIZE;
}

/* More than any machine that replays has. */
unsigned processor_count(void)
{
	return 70000;
}

uint8_t misbehave(struct jitlog *log, const struct runtime *own, const struct routine *routine)
{
	(void)log;
	(void)own;
	if (routine->vice == VICE_CRASH_ONCE)
		abort();
	return routine->vice == VICE_FORGET;
}

static unsigned confidence(void *context, const struct jitlog_facts *facts)
{
	(void)context;
	return ((const struct routine *)facts->subject)->confidence;
}

static void compile(struct routine *routine)
{
	struct product product;
	routine->line = 100 + ++compiled;
	routine->constant = 1000 * compiled;
	struct jitlog *log = jitlog_begin(anchor, routine, 1, NULL);
	compile_routine(log, &runtime, routine, false, &product);
	if (product.address)
		memcpy(product.address, product.bytes, product.size);
	uint64_t ticket = jitlog_end(log);
	routine->constant++;
	if (product.address) {
		last = product;
		last_ticket = ticket;
	}
}

static struct routine *new_routine(struct routine form, const char *name)
{
	runtime.newest = malloc(sizeof(form));
	if (!runtime.newest || !(form.name = strdup(name)))
		err(2, "cannot make a routine");
	*runtime.newest = form;
	return runtime.newest;
}

static void compile_many(const char *count)
{
	for (long left = strtol(count, NULL, 10); left > 0; left--) {
		char name[32];
		snprintf(name, sizeof(name), "filler%d", compiled + 1);
		compile(new_routine((struct routine){ 0 }, name));
	}
}

/* Its description is in memory that no dump will hold. */
static void compile_withheld(const char *name)
{
	struct routine *routine = map_memory(sizeof(*routine), PROT_READ | PROT_WRITE,
					     MAP_PRIVATE | MAP_ANONYMOUS, -1);
	madvise(routine, sizeof(*routine), MADV_DONTDUMP);
	routine->name = name;
	compile(routine);
}

static void free_code(void)
{
	jitlog_code_freed(anchor, last_ticket);
	memset(last.address, TRAP, last.size);
}

static void reuse_code(void)
{
	next_code = last.address;
}

static void overwrite_code(void)
{
	memcpy(last.address + PATCH_OFFSET + 4, "\x0f\x0b", 2); /* ud2 */
}

/* These two change what the compiler took for fixed. */
static void move_line(void)
{
	runtime.newest->line++;
}

static void capitalize_name(void)
{
	*(char *)runtime.newest->name &= ~' ';
}

/* The budget may be too small for the copy that this asks for. */
static void compile_unloaded(const char *name)
{
	struct routine *routine =
		map_memory(UNLOADED_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1);
	uint64_t born = jitlog_generation(anchor);
	routine->name = name;
	compile(routine);
	jitlog_data_freed(anchor, routine, UNLOADED_SIZE, born);
	munmap(routine, UNLOADED_SIZE);
}

static void patch_code(void)
{
	memset(last.address + PATCH_OFFSET, 0x5a, 4);
}

static __attribute__((noinline)) int native_fault(const volatile int *pointer)
{
	return *pointer + 1; /* NOLINT(clang-analyzer-core.NullDereference) */
}

static __attribute__((noinline)) void enter(void *function)
{
	printf("returned %d\n", ((entry_point *)(uintptr_t)last.address)(NULL, function));
}

static void run_code(void)
{
	enter(NULL);
}

static void run_into_native(void)
{
	enter((void *)native_fault);
}

static void run_into_itself(void)
{
	enter(last.address);
}

static void fault_natively(void)
{
	const volatile int *volatile nowhere = NULL;
	printf("read %d\n", native_fault(nowhere));
}

static void abort_in_handler(int number)
{
	(void)number;
	abort();
}

static void catch_faults(void)
{
	static char space[1 << 16];
	sigaltstack(&(stack_t){ .ss_sp = space, .ss_size = sizeof(space) }, NULL);
	sigaction(SIGSEGV,
		  &(struct sigaction){ .sa_handler = abort_in_handler, .sa_flags = SA_ONSTACK },
		  NULL);
}

static _Noreturn void *idle(void *nothing)
{
	(void)nothing;
	for (;;)
		pause();
}

static void start_thread(void)
{
	pthread_t thread;
	if (pthread_create(&thread, NULL, idle, NULL) != 0)
		errx(2, "cannot start a thread");
}

static void wait_for_signal(void)
{
	puts("waiting");
	idle(NULL);
}

/* One piece of shared memory, mapped again and again, fills a dump and not the machine. */
static void grow_heap(const char *mebibytes)
{
	int fd = memfd_create("heap", 0);
	if (fd < 0 || ftruncate(fd, HEAP_PIECE) != 0)
		err(2, "cannot make a heap");
	for (long left = strtol(mebibytes, NULL, 10) << 20; left > 0; left -= HEAP_PIECE) {
		uint64_t *words = map_memory(HEAP_PIECE, PROT_READ | PROT_WRITE, MAP_SHARED, fd);
		for (size_t i = words[1] ? HEAP_PIECE : 0; i < HEAP_PIECE / sizeof(*words); i++)
			words[i] = i * UINT64_C(0x9e3779b97f4a7c15);
	}
}

static void reserve_addresses(const char *gibibytes)
{
	map_memory(strtoul(gibibytes, NULL, 10) << 30, PROT_READ,
		   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1);
}

/* Each of these compiles a routine of the name that follows it, and prints where its code is. */
static const struct {
	const char *word;
	struct routine form;
} forms[] = {
	{ "plain", { .action = ACTION_RETURN } },
	{ "loads", { .action = ACTION_LOAD } },
	{ "calls", { .action = ACTION_CALL } },
	{ "calls-bare", { .action = ACTION_CALL_BARE } },
	{ "trusted", { .confidence = JITLOG_MAX_CONFIDENCE } },
	{ "gives-up", { .vice = VICE_GIVE_UP } },
	{ "crashes", { .vice = VICE_CRASH } },
	{ "crashes-once", { .vice = VICE_CRASH_ONCE } },
	{ "bypasses", { .vice = VICE_BYPASS } },
	{ "forgets", { .vice = VICE_FORGET } },
	{ "loops", { .vice = VICE_LOOP } },
	{ "eats", { .vice = VICE_EAT } },
	{ "recurses", { .vice = VICE_RECURSE } },
	{ "opens", { .vice = VICE_OPEN } },
	{ "makes-socket", { .vice = VICE_SOCKET } },
	{ "executes", { .vice = VICE_EXECUTE } },
	{ "forks", { .vice = VICE_FORK } },
	{ "exits", { .vice = VICE_EXIT } },
	{ "asserts", { .vice = VICE_ASSERT } },
	{ "jumps", { .vice = VICE_JUMP } },
	{ "scribbles", { .vice = VICE_SCRIBBLE } },
	{ "poisons", { .vice = VICE_POISON } },
};

static const struct {
	const char *word;
	void (*alone)(void);
	void (*with_operand)(const char *operand);
} steps[] = {
	{ "many", NULL, compile_many },
	{ "withheld", NULL, compile_withheld },
	{ "heap", NULL, grow_heap },
	{ "reserve", NULL, reserve_addresses },
	{ "free", free_code, NULL },
	{ "reuse", reuse_code, NULL },
	{ "overwrite", overwrite_code, NULL },
	{ "move", move_line, NULL },
	{ "capitalize", capitalize_name, NULL },
	{ "unloaded", NULL, compile_unloaded },
	{ "patch", patch_code, NULL },
	{ "run", run_code, NULL },
	{ "run-native", run_into_native, NULL },
	{ "run-itself", run_into_itself, NULL },
	{ "fault", fault_natively, NULL },
	{ "catch", catch_faults, NULL },
	{ "thread", start_thread, NULL },
	{ "wait", wait_for_signal, NULL },
	{ "abort", abort, NULL },
};

/* Returns the number of words that the step took. */
static int take_step(char **words)
{
	for (size_t i = 0; words[1] && i < LENGTH(forms); i++) {
		if (strcmp(words[0], forms[i].word) == 0) {
			compile(new_routine(forms[i].form, words[1]));
			printf("code%d %p\n", compiled, (void *)last.address);
			return 2;
		}
	}
	for (size_t i = 0; i < LENGTH(steps); i++) {
		if (strcmp(words[0], steps[i].word) != 0 || !(steps[i].alone || words[1]))
			continue;
		if (steps[i].alone)
			steps[i].alone();
		else
			steps[i].with_operand(words[1]);
		return steps[i].alone ? 1 : 2;
	}
	errx(2, "unknown or incomplete step: %s", words[0]);
}

/* "in NAME" takes the remaining steps inside an interpreted function of that name. */
static __attribute__((noinline)) void interpret(const char *function, char **words)
{
	struct interpreter_frame frame = { runtime.top, function, 0 };
	runtime.top = &frame;
	for (frame.line = 1; *words && !(words[1] && strcmp(*words, "in") == 0); frame.line++)
		words += take_step(words);
	if (*words)
		interpret(words[1], words + 2);
	runtime.top = frame.caller;
}

int main(int count, char **words)
{
	setvbuf(stdout, NULL, _IOLBF, 0);
	runtime.tid = gettid();
	runtime.first_code = next_code = map_memory(CODE_SPACE, PROT_READ | PROT_WRITE | PROT_EXEC,
						    MAP_PRIVATE | MAP_ANONYMOUS, -1);
	anchor = jitlog_open(&(struct jitlog_config){
		.size = sizeof(struct jitlog_config),
		.compiler = &unruly_compiler,
		.root = &runtime,
		.filter_from = JITLOG_MAX_CONFIDENCE,
		.confidence = confidence,
	});
	if (!anchor || count < 2)
		errx(2, "%s", anchor ? "usage: unruly STEP..." : "cannot open the anchor");
	interpret("script", words + 1);
	return 0;
}
