/* Handles a runner's signals: most faults only ask for a page of the dump, and the rest end it. */
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include "replayc/worker/memory.h"
#include "replayc/worker/worker.h"

#define HANDLER_STACK_SIZE (256 << 10)
#define HEADROOM (1 << 20)

static bool serves_dump;

#if defined(__x86_64__)
#define PC(machine) ((machine).gregs[REG_RIP])
#define RETURN_ADDRESS(machine) (*(void **)(machine).gregs[REG_RSP])
#elif defined(__aarch64__)
#define PC(machine) ((machine).pc)
#define RETURN_ADDRESS(machine) ((void *)(machine).regs[30])
#else
#error "replayc runs on x86-64 and AArch64"
#endif

static void handle_signal(int number, siginfo_t *details, void *context)
{
	const ucontext_t *state = context;
	void *pc = (void *)PC(state->uc_mcontext);
	int error_number = errno;
	bool is_fault = number == SIGSEGV && details->si_code > 0;
	bool jumped = is_fault && details->si_addr == pc;
	if (is_fault && !jumped && serves_dump && memory_serve_fault((uintptr_t)details->si_addr)) {
		errno = error_number;
		return;
	}

	board->crash = (struct crash){
		.signal = number,
		.code = details->si_code,
		.system_call = details->si_syscall,
		.error_number = error_number,
		.address = (uintptr_t)details->si_addr,
		.lacks_memory = mmap(NULL, HEADROOM, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
				     0) == MAP_FAILED,
		.pc = pc,
	};
	/* This comes last, since it may fault on a ruined stack, and then the process just dies. */
	if (jumped)
		board->crash.frames[0] = RETURN_ADDRESS(state->uc_mcontext);
	else
		backtrace(board->crash.frames, CRASH_FRAMES);
	_exit(STATUS_DIFFERENT);
}

bool catch_faults(bool direct)
{
	static const int signals[] = { SIGSEGV, SIGBUS,  SIGILL, SIGFPE,
				       SIGTRAP, SIGABRT, SIGSYS, SIGALRM };
	static char handler_stack[HANDLER_STACK_SIZE];
	const stack_t stack = { .ss_sp = handler_stack, .ss_size = sizeof(handler_stack) };
	struct sigaction action = { .sa_sigaction = handle_signal,
				    .sa_flags = SA_SIGINFO | SA_ONSTACK };
	sigset_t none;
	sigemptyset(&none);
	sigfillset(&action.sa_mask);
	serves_dump = direct;

	for (size_t i = 0; i < LENGTH(signals); i++)
		if (sigaction(signals[i], &action, NULL) != 0)
			return false;
	return sigaltstack(&stack, NULL) == 0 && sigprocmask(SIG_SETMASK, &none, NULL) == 0;
}

void note_failed_read(void)
{
	if (!board->started)
		return;
	memset(board->crash.frames, 0, sizeof(board->crash.frames));
	backtrace(board->crash.frames, CRASH_FRAMES);
}

static uint64_t offset_in(const Dl_info *plugin, const char *address)
{
	Dl_info found;
	if (!dladdr(address, &found) || found.dli_fbase != plugin->dli_fbase)
		return NO_OFFSET;
	return (uint64_t)(address - (const char *)plugin->dli_fbase);
}

uint64_t crash_site(const struct worker *worker)
{
	Dl_info plugin;
	if (!dladdr(worker->plugin, &plugin))
		return NO_OFFSET;
	uint64_t offset = offset_in(&plugin, board->crash.pc);
	for (size_t i = 0; offset == NO_OFFSET && i < CRASH_FRAMES && board->crash.frames[i]; i++)
		offset = offset_in(&plugin, (const char *)board->crash.frames[i] - 1);
	return offset;
}
