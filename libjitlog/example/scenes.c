/* Plays scenes on the runtime: ordinary work, and each way in which a JIT's process crashes. */
#include "scenes.h"

#include <err.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "compiler.h"

enum {
	THREADS = 4,
	WILD_ADDRESS = 16,
	ANCHOR_SIZE = 288,
	SMALL_STACK = 256 << 10
};

static struct symbol *square, *price;

static struct symbol *compiled(struct symbol *formula, int level)
{
	const char *failure = install(formula, level);

	if (failure)
		errx(EXIT_FAILURE, "cannot compile %s: %s", formula->name, failure);
	return formula;
}

static struct symbol *make(const char *name, const char *source, int level)
{
	return compiled(define_formula(name, source), level);
}

static void show(const struct symbol *formula, int64_t x)
{
	printf("%s(%" PRId64 ") = %" PRId64 "\n", formula->name, x, run(formula, x));
}

/* Every variable input changes after some compilation has read it. */
void play_prologue(void)
{
	struct symbol *rate = define_variable("rate", 3);
	struct symbol *early = define_formula("early", "x later");

	square = make("square", "x x *", 0);
	price = make("price", "x square rate * 7 +", 0);
	show(price, 5);
	if (!install(early, 1))
		errx(EXIT_FAILURE, "compiled a call of a name that is not defined");
	define_formula("later", "x 1 -");
	freeze(rate);
	compiled(square, 1);
	show(make("total", "x price rate 2 * + later", 1), 5);
	show(price, 6);
}

static void do_nothing(long count)
{
	(void)count;
}

static void crash_in_code(long count)
{
	(void)count;
	define_formula("peek", "x @");
	make("lookup", "x 8 + peek", 1);
	show(make("report", "x lookup 1 +", 0), WILD_ADDRESS - 8);
}

static void crash_in_compiler(long count)
{
	(void)count;
	freeze(define_variable("table", WILD_ADDRESS));
	define_formula("first", "table @ x +");
	define_formula("middle", "x first 2 *");
	make("outer", "x middle", 1);
}

static void overwrite_code(long count)
{
	const struct backend *backend = backend_for(runtime_architecture());
	uint8_t traps[4];

	(void)count;
	memset(traps, backend->trap, sizeof(traps));
	write_code(price->code + backend->jump_size, traps, sizeof(traps));
	show(price, 7);
}

static void jump_into_freed_code(long count)
{
	struct symbol *gone = make("gone", "x 1 +", 0);
	struct symbol *caller = make("caller", "x gone", 0);

	(void)count;
	free_code(gone);
	show(caller, 1);
}

static __attribute__((noinline)) int64_t read_wildly(int64_t address)
{
	return *(volatile int64_t *)(intptr_t)address;
}

static void crash_elsewhere(long count)
{
	volatile int64_t address = WILD_ADDRESS;

	(void)count;
	printf("%" PRId64 "\n", read_wildly(address));
}

static void crash_in_native(long count)
{
	(void)count;
	define_native("read_wildly", read_wildly);
	define_formula("inner", "x read_wildly 1 +");
	show(make("outer", "x inner 2 *", 1), WILD_ADDRESS);
}

static void call_nowhere(long count)
{
	(void)count;
	define_native("nowhere", NULL)->code = WILD_ADDRESS;
	show(make("outer", "x nowhere", 0), 1);
}

static void overflow_stack(long count)
{
	struct rlimit limit = { SMALL_STACK, SMALL_STACK };

	(void)count;
	setrlimit(RLIMIT_STACK, &limit);
	show(make("forever", "x 1 + forever", 0), 0);
}

static int64_t identity(int64_t x)
{
	return x;
}

/* The call makes it save its caller's frame pointer, and restore that on the way out. */
static int64_t ruin_saved_frame_pointer(int64_t x)
{
	int64_t (*volatile callee)(int64_t) = identity;

	*(volatile int64_t *)__builtin_frame_address(0) = x;
	return callee(x) + 1;
}

static void ruin_frame_pointer(long count)
{
	(void)count;
	define_native("ruin", ruin_saved_frame_pointer);
	show(make("victim", "x ruin 1 +", 0), 16 * WILD_ADDRESS);
}

/* Compiles and checks a formula whose name, text and level come from a number. */
static struct symbol *make_numbered(long number)
{
	char name[32], source[64];
	long factor = number % 97;

	snprintf(name, sizeof(name), "f%ld", number);
	snprintf(source, sizeof(source), "x %s %ld * rate + %ld -", number % 3 ? "square" : "price",
		 factor, number);

	struct symbol *formula = make(name, source, (int)(number % 2));

	if (run(formula, 4) != (number % 3 ? 16 : 55) * factor + 3 - number)
		errx(EXIT_FAILURE, "%s gives a wrong result", name);
	return formula;
}

static void compile_many(long count)
{
	for (long i = 0; i < count; i++)
		make_numbered(i);
}

static void free_most_code(long count)
{
	for (long i = 0; i < count; i++) {
		struct symbol *formula = make_numbered(i);

		if (i % 10)
			free_code(formula);
	}
}

/* The next formula takes over both the code's and the symbol's address. */
static void unload_formulas(long count)
{
	for (long i = 0; i < count; i++)
		unload(make_numbered(i));
	make_numbered(count);
}

struct shared_work {
	long next, count;
};

static void *compile_share(void *argument)
{
	struct shared_work *work = (struct shared_work *)argument;

	for (long i; (i = __atomic_fetch_add(&work->next, 1, __ATOMIC_RELAXED)) < work->count;)
		make_numbered(i);
	return NULL;
}

static void start_threads(pthread_t threads[THREADS], struct shared_work *work)
{
	for (size_t i = 0; i < THREADS; i++)
		if (pthread_create(&threads[i], NULL, compile_share, work) != 0)
			errx(EXIT_FAILURE, "cannot start a thread");
}

static void compile_in_threads(long count)
{
	struct shared_work work = { .count = count };
	pthread_t threads[THREADS];

	start_threads(threads, &work);
	for (size_t i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
}

static void leave_threads_compiling(long count)
{
	static struct shared_work work;
	pthread_t threads[THREADS];

	work.count = count + 100000;
	start_threads(threads, &work);
	while (__atomic_load_n(&work.next, __ATOMIC_RELAXED) < count)
		usleep(10);
}

static void go_on_in_child(long count)
{
	int status;
	pid_t child = fork();

	(void)count;
	if (child == 0) {
		show(make("child", "x price 1 +", 1), 2);
		return;
	}
	make("parent", "x price 2 +", 1);
	if (child < 0 || waitpid(child, &status, 0) != child)
		err(EXIT_FAILURE, "cannot run a child");
	exit(WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status));
}

static void open_second_anchor(long count)
{
	(void)count;
	runtime_open_anchor(false);
	show(make("second", "x price 2 *", 1), 2);
}

static void copy_anchor(long count)
{
	static volatile char copy[ANCHOR_SIZE] __attribute__((aligned(8))) = { 1 };
	const char *anchor = (const char *)runtime_anchor();

	(void)count;
	for (size_t i = 0; anchor && i < sizeof(copy); i++)
		copy[i] = anchor[i];
	show(make("after", "x price 3 *", 1), 2);
}

static void use_odd_names(long count)
{
	(void)count;
	make("red\033[31m\a\r\nline", "x", 0);
	make("<tag a=\"b\">&'\\", "x", 0);
	make("bad\xff\xfe caf\xc3\xa9", "x", 0);
}

const struct scene scenes[] = {
	{ "basic", "nothing more", do_nothing, 0 },
	{ "code-crash", "crash in compiled code, in an inlined call", crash_in_code, 0 },
	{ "compiler-crash", "crash in the compiler, two inlined calls deep", crash_in_compiler, 0 },
	{ "overwritten", "write over live code, and run it", overwrite_code, 0 },
	{ "freed-code", "jump into freed code", jump_into_freed_code, 0 },
	{ "unrelated", "crash in C, with no compiled code on the stack", crash_elsewhere, 0 },
	{ "native-crash", "crash in C that compiled code called", crash_in_native, 0 },
	{ "wild-call", "call from compiled code to where there is no memory", call_nowhere, 0 },
	{ "overflow", "overflow the stack in compiled code", overflow_stack, 0 },
	{ "frame-pointer", "crash in compiled code, on a bad frame pointer", ruin_frame_pointer,
	  0 },
	{ "many", "compile COUNT formulas", compile_many, 1000 },
	{ "churn", "the same, and free nine in ten at once", free_most_code, 1000 },
	{ "unload", "compile COUNT formulas, and free their fixed data", unload_formulas, 20 },
	{ "threads", "compile COUNT formulas in four threads", compile_in_threads, 1000 },
	{ "busy", "the same, but end while they go on compiling", leave_threads_compiling, 1000 },
	{ "fork", "go on in a child", go_on_in_child, 0 },
	{ "two-anchors", "record one more formula in a second anchor", open_second_anchor, 0 },
	{ "stale-anchor", "copy the anchor, and compile one more formula", copy_anchor, 0 },
	{ "odd-names", "compile formulas whose names need escaping", use_odd_names, 0 },
	{ NULL, NULL, NULL, 0 },
};
