/* The names and meanings of signals, which Linux numbers alike on both processors. */
#include "libcore/format.h"
#include "libcore/support.h"

#include <signal.h>

#define ANY_SIGNAL 0
#define SECCOMP_REFUSED 1
#define NAMED(signal, ...) [signal] = { .name = #signal, __VA_ARGS__ }
#define DUMPS .dumps_core = true
#define FAULTS .dumps_core = true, .is_fault = true

static const struct {
	const char *name;
	bool dumps_core, is_fault;
} signals[] = {
	NAMED(SIGHUP),         NAMED(SIGINT),          NAMED(SIGQUIT, DUMPS),
	NAMED(SIGILL, FAULTS), NAMED(SIGTRAP, FAULTS), NAMED(SIGABRT, DUMPS),
	NAMED(SIGBUS, FAULTS), NAMED(SIGFPE, FAULTS),  NAMED(SIGKILL),
	NAMED(SIGUSR1),        NAMED(SIGSEGV, FAULTS), NAMED(SIGUSR2),
	NAMED(SIGPIPE),        NAMED(SIGALRM),         NAMED(SIGTERM),
	NAMED(SIGSTKFLT),      NAMED(SIGCHLD),         NAMED(SIGCONT),
	NAMED(SIGSTOP),        NAMED(SIGTSTP),         NAMED(SIGTTIN),
	NAMED(SIGTTOU),        NAMED(SIGURG),          NAMED(SIGXCPU, DUMPS),
	NAMED(SIGXFSZ, DUMPS), NAMED(SIGVTALRM),       NAMED(SIGPROF),
	NAMED(SIGWINCH),       NAMED(SIGIO),           NAMED(SIGPWR),
	NAMED(SIGSYS, DUMPS),
};

static const struct {
	int signal, code;
	const char *text;
} causes[] = {
	{ SIGSEGV, SEGV_MAPERR, "address not mapped" },
	{ SIGSEGV, SEGV_ACCERR, "access not permitted" },
	{ SIGSEGV, SEGV_PKUERR, "access denied by a protection key" },
	{ SIGSEGV, SI_KERNEL, "general protection fault" },
	{ SIGBUS, BUS_ADRALN, "misaligned address" },
	{ SIGBUS, BUS_ADRERR, "no memory behind the address" },
	{ SIGBUS, BUS_OBJERR, "hardware error" },
	{ SIGBUS, BUS_MCEERR_AR, "memory failure" },
	{ SIGILL, ILL_ILLOPC, "illegal opcode" },
	{ SIGILL, ILL_ILLOPN, "illegal operand" },
	{ SIGILL, ILL_PRVOPC, "privileged opcode" },
	{ SIGFPE, FPE_INTDIV, "integer division by zero or overflow" },
	{ SIGFPE, FPE_INTOVF, "integer overflow" },
	{ SIGFPE, FPE_FLTDIV, "floating-point division by zero" },
	{ SIGFPE, FPE_FLTOVF, "floating-point overflow" },
	{ SIGFPE, FPE_FLTUND, "floating-point underflow" },
	{ SIGFPE, FPE_FLTRES, "inexact floating-point result" },
	{ SIGFPE, FPE_FLTINV, "invalid floating-point operation" },
	{ SIGTRAP, TRAP_BRKPT, "breakpoint" },
	{ SIGTRAP, SI_KERNEL, "breakpoint" },
	{ SIGTRAP, TRAP_TRACE, "single step" },
	{ SIGSYS, SECCOMP_REFUSED, "system call refused by seccomp" },
	{ ANY_SIGNAL, SI_USER, "sent with kill" },
	{ ANY_SIGNAL, SI_TKILL, "sent with raise or tgkill" },
	{ ANY_SIGNAL, SI_QUEUE, "sent with sigqueue" },
	{ ANY_SIGNAL, SI_TIMER, "sent by a timer" },
	{ ANY_SIGNAL, SI_KERNEL, "sent by the kernel" },
};

const char *core_signal_name(int number)
{
	return (size_t)number < COUNT_OF(signals) ? signals[number].name : NULL;
}

bool signal_dumps_core(int number)
{
	return core_signal_name(number) && signals[number].dumps_core;
}

const char *core_signal_cause(const struct core_signal *signal)
{
	for (size_t i = 0; signal->has_code && i < COUNT_OF(causes); i++)
		if (causes[i].code == signal->code &&
		    (causes[i].signal == signal->number || causes[i].signal == ANY_SIGNAL))
			return causes[i].text;
	return NULL;
}

struct core_signal decode_signal(const struct signal_note *note)
{
	struct core_signal signal = { .number = note->number,
				      .has_code = true,
				      .code = note->code };
	bool is_fault = core_signal_name(note->number) && signals[note->number].is_fault;
	if (is_fault && note->code > 0 && note->code != SI_KERNEL) {
		signal.has_address = true;
		signal.address = note->address;
	} else if (note->code == SI_USER || note->code == SI_TKILL || note->code == SI_QUEUE) {
		signal.sender = note->sender;
	}
	return signal;
}
