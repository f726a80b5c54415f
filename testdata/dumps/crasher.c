/*
 * Sets a process up, and ends it, in the ways that its arguments name, one after the other. It
 * prints "NAME ADDRESS" for each piece of memory that a test may want to look at.
 */
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define FRAME __attribute__((noinline))
#define PAGE ((size_t)4096)
#define READ_WRITE (PROT_READ | PROT_WRITE)
#define PRIVATE (MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE)

const char constant_text[2 * PAGE] = { [PAGE] = 'c', 'o', 'n', 's', 't', 'a', 'n', 't' };
char static_text[] = "crasher's marker";
int *volatile bad_pointer = (int *)0x1234;
volatile uint64_t leading_count, trailing_count;
static volatile int sink;
static char **steps;

static void run_steps(void);

static void show(const char *name, const volatile void *address)
{
	printf("%s %p\n", name, (const void *)address);
	fflush(stdout);
}

static char *map(const char *name, size_t size, int protection, int flags, int fd)
{
	char *memory = mmap(NULL, size, protection, flags, fd, 0);
	if (memory == MAP_FAILED)
		err(1, "mmap");
	if (name)
		show(name, memory);
	return memory;
}

static pthread_t start(void *(*body)(void *))
{
	pthread_t thread;
	if (pthread_create(&thread, NULL, body, NULL) != 0)
		errx(1, "cannot start a thread");
	return thread;
}

static int make_file(const char *path)
{
	int fd = open(path, O_RDWR | O_CREAT, 0600);
	if (fd < 0 || ftruncate(fd, PAGE) != 0)
		err(1, "%s", path);
	return fd;
}

static void memory(void)
{
	show("static", static_text);
	show("constant", constant_text + PAGE);
	char *heap = map("heap", 64 * PAGE, READ_WRITE, PRIVATE, -1);
	memcpy(heap, static_text, sizeof static_text);
	char *withheld = map("withheld", PAGE, READ_WRITE, PRIVATE, -1);
	memset(withheld, 'w', PAGE);
	madvise(withheld, PAGE, MADV_DONTDUMP);
	char *hidden = map("execute-only", PAGE, READ_WRITE, PRIVATE, -1);
	memset(hidden, 'x', PAGE);
	mprotect(hidden, PAGE, PROT_EXEC);
	memset(map("shared-file", PAGE, READ_WRITE, MAP_SHARED, make_file("shared.data")), 'f',
	       PAGE);
	int twice = memfd_create("code", 0);
	if (ftruncate(twice, PAGE) != 0)
		err(1, "memfd");
	memset(map(NULL, PAGE, READ_WRITE, MAP_SHARED, twice), 'm', PAGE);
	map("memfd", PAGE, PROT_READ | PROT_EXEC, MAP_SHARED, twice);
}

static void reserve(void)
{
	size_t size = (size_t)1 << 40;
	map("untouched", size, PROT_NONE, PRIVATE, -1);
	char *sparse = map(NULL, size / 16, READ_WRITE, PRIVATE, -1) + size / 32;
	*sparse = 's';
	show("touched", sparse);
}

static inline __attribute__((always_inline)) void store_inlined(int value)
{
	*bad_pointer = value; /* the faulting line */
}

FRAME static void fault(void)
{
	store_inlined(sink);
	sink++;
}

FRAME static void call_null(void)
{
	void (*volatile nothing)(void) = NULL;
	nothing(); /* NOLINT(clang-analyzer-core.CallAndMessage) */
	sink++;
}

FRAME static void overflow(void)
{
	volatile char padding[200];
	padding[0] = 1;
	if (sink >= 0)
		overflow();
	sink += padding[0];
}

FRAME static void fault_in_vdso(void)
{
	clock_gettime(CLOCK_MONOTONIC_COARSE, (struct timespec *)bad_pointer);
	sink++;
}

FRAME static void on_fault(int number)
{
	sink = number;
	abort();
}

static void on_fault_with_info(int number, siginfo_t *info, void *context)
{
	if (info && context)
		on_fault(number);
}

static void catch_faults(struct sigaction action)
{
	sigaltstack(&(stack_t){ .ss_sp = map(NULL, 32 * PAGE, READ_WRITE, PRIVATE, -1),
				.ss_size = 32 * PAGE },
		    NULL);
	action.sa_flags |= SA_ONSTACK;
	sigaction(SIGSEGV, &action, NULL);
}

static void handler(void)
{
	catch_faults(
		(struct sigaction){ .sa_sigaction = on_fault_with_info, .sa_flags = SA_SIGINFO });
}

static void plain_handler(void)
{
	catch_faults((struct sigaction){ .sa_handler = on_fault });
}

static void count_signal(int number)
{
	sink += number;
}

/* Boehm's collector stops threads with SIGPWR and SIGXCPU, and the second would dump core. */
static void survive_signals(void)
{
	static const int caught[] = { SIGSEGV, SIGXCPU, SIGPWR, SIGTRAP };
	for (size_t i = 0; i < sizeof caught / sizeof *caught; i++) {
		signal(caught[i], count_signal);
		raise(caught[i]);
		signal(caught[i], SIG_DFL);
	}
	signal(SIGQUIT, SIG_IGN);
	raise(SIGQUIT);
	printf("survived %d\n", sink);
}

/* Calls target from anonymous code that keeps a frame pointer, or from one that has ruined it. */
FRAME static void call_through(bool keep_frame, void (*target)(void))
{
#ifdef __x86_64__
	/* push rbp; mov rbp, rsp; sub rsp, 16; call rdi; leave; ret */
	uint8_t code[] = { 0x55, 0x48, 0x89, 0xe5, 0x48, 0x83, 0xec, 0x10, 0xff, 0xd7, 0xc9, 0xc3 };
	if (!keep_frame)
		memcpy(code + 2, (uint8_t[]){ 0x31, 0xed }, 2); /* xor rbp, rbp */
#else
	/* stp x29, x30, [sp, -16]!; mov x29, sp or 0; blr x0; ldp x29, x30, [sp], 16; ret */
	const uint32_t code[] = { 0xa9bf7bfd, keep_frame ? 0x910003fd : 0xd280001d, 0xd63f0000,
				  0xa8c17bfd, 0xd65f03c0 };
#endif
	char *page = map("generated", PAGE, READ_WRITE | PROT_EXEC, PRIVATE, -1);
	memcpy(page, code, sizeof code);
	__builtin___clear_cache(page, page + sizeof code);
	((void (*)(void (*)(void)))page)(target);
	sink++;
}

static void generated(void)
{
	call_through(true, run_steps);
}

static void ruined_frame(void)
{
	call_through(false, run_steps);
}

/* Faults in anonymous code that has made no frame. */
FRAME static void generated_leaf(void)
{
	char *page = map("leaf", PAGE, READ_WRITE | PROT_EXEC, PRIVATE, -1);
#ifdef __x86_64__
	memcpy(page, (const uint8_t[]){ 0x0f, 0x0b }, 2); /* ud2, as zeros already are on AArch64 */
#endif
	((void (*)(void))page)();
	sink++;
}

static pthread_barrier_t all_started;

FRAME static void *sleeper(void *unused)
{
	pthread_barrier_wait(&all_started);
	while (sink >= 0)
		pause();
	return unused;
}

static void *counter(void *unused)
{
	pthread_barrier_wait(&all_started);
	while (sink >= 0) {
		leading_count++;
		trailing_count++;
	}
	return unused;
}

static void threads(void)
{
	show("leading", &leading_count);
	show("trailing", &trailing_count);
	pthread_barrier_init(&all_started, NULL, 4);
	start(sleeper);
	start(sleeper);
	start(counter);
	pthread_barrier_wait(&all_started);
	usleep(20000);
}

static void *nothing(void *unused)
{
	return unused;
}

static void *churner(void *unused)
{
	while (sink >= 0)
		pthread_join(start(nothing), NULL);
	return unused;
}

static void churn(void)
{
	start(churner);
	start(churner);
	usleep(10000);
}

static void *go_on(void *unused)
{
	usleep(20000);
	printf("thread %ld\n", syscall(SYS_gettid));
	fflush(stdout);
	run_steps();
	return unused;
}

static void in_thread(void)
{
	pthread_join(start(go_on), NULL);
}

static void main_exits(void)
{
	start(go_on);
	syscall(SYS_exit, 0);
}

static void thread_exits(void)
{
	syscall(SYS_exit, 0);
}

static void in_child(void)
{
	pid_t child = fork();
	if (child == 0)
		return;
	printf("child %d\n", child);
	waitpid(child, NULL, 0);
	exit(0);
}

static void exec_rest(void)
{
	execvp(steps[0], steps);
	err(1, "%s", steps[0]);
}

static void exit_seven(void)
{
	exit(7);
}

static void wait_forever(void)
{
	printf("waiting %d\n", getpid());
	fflush(stdout);
	while (sink >= 0)
		pause();
}

/* Any stop of the process makes this call fail with EINTR, even without a handler. */
static void poll_input(void)
{
	struct epoll_event event = { .events = EPOLLIN };
	int poller = epoll_create1(0);
	epoll_ctl(poller, EPOLL_CTL_ADD, STDIN_FILENO, &event);
	printf("waiting %d\n", getpid());
	fflush(stdout);
	exit(epoll_wait(poller, &event, 1, -1) == 1 ? 0 : 1);
}

static const struct {
	const char *name;
	void (*run)(void);
} actions[] = {
	{ "memory", memory },
	{ "reserve", reserve },
	{ "handler", handler },
	{ "plain-handler", plain_handler },
	{ "survive", survive_signals },
	{ "threads", threads },
	{ "churn", churn },
	{ "in-thread", in_thread },
	{ "main-exits", main_exits },
	{ "in-child", in_child },
	{ "generated", generated },
	{ "ruined-frame", ruined_frame },
	{ "exec", exec_rest },
	{ "fault", fault },
	{ "null-call", call_null },
	{ "overflow", overflow },
	{ "vdso", fault_in_vdso },
	{ "leaf", generated_leaf },
	{ "abort", abort },
	{ "exit", exit_seven },
	{ "thread-exits", thread_exits },
	{ "wait", wait_forever },
	{ "poll", poll_input },
};

FRAME static void run_steps(void)
{
	while (*steps) {
		const char *step = *steps++;
		size_t i = 0;
		while (strcmp(actions[i].name, step) != 0)
			if (++i == sizeof actions / sizeof *actions)
				errx(2, "unknown step: %s", step);
		actions[i].run();
	}
}

int main(int argc, char **argv)
{
	steps = argv + (argc > 0);
	run_steps();
	return sink < 0;
}
