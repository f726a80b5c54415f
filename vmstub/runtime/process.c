/* Ends the process, and catches the signals that Java code has asked for. */
#include "vmstub/runtime/process.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/runtime/options.h"
#include "vmstub/trace/hooks.h"

void vm_exit(int status)
{
	static pthread_mutex_t only_once = PTHREAD_MUTEX_INITIALIZER;

	debug_vm_exits();
	trace_exit(status);
	pthread_mutex_lock(&only_once);
	adaptive_finish();
	fflush(NULL);
	if (vm_options.abort_on_exit)
		abort();
	/* Other threads still run, so the C library's exit handlers must not. */
	_exit(status);
}

void vm_fatal(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	fputs("vmstub: ", stderr);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	vm_exit(1);
}

static sem_t signal_news;
static uint64_t pending_signals;

static __attribute__((constructor)) void prepare_signals(void)
{
	sem_init(&signal_news, 0, 0);
}

static void note_signal(int number)
{
	__atomic_fetch_or(&pending_signals, 1ULL << number, __ATOMIC_SEQ_CST);
	sem_post(&signal_news);
}

enum signal_action signal_set_action(int number, enum signal_action action)
{
	static const int refused[] = { SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGQUIT, SIGPWR, SIGXCPU };
	struct sigaction old, wanted = { .sa_handler = note_signal, .sa_flags = SA_RESTART };

	for (size_t i = 0; i < sizeof(refused) / sizeof(*refused); i++) {
		if (number == refused[i])
			return SIGNAL_REFUSED;
	}
	if (action != SIGNAL_DISPATCHED)
		wanted.sa_handler = action == SIGNAL_IGNORED ? SIG_IGN : SIG_DFL;
	if (sigaction(number, NULL, &old) != 0)
		return SIGNAL_REFUSED;
	/* What nohup or a shell has made the process ignore stays ignored. */
	if (old.sa_handler == SIG_IGN &&
	    (number == SIGHUP || number == SIGINT || number == SIGTERM))
		return SIGNAL_IGNORED;
	if (sigaction(number, &wanted, NULL) != 0)
		return SIGNAL_REFUSED;
	if (old.sa_handler == note_signal)
		return SIGNAL_DISPATCHED;
	return old.sa_handler == SIG_IGN ? SIGNAL_IGNORED : SIGNAL_DEFAULT;
}

int signal_await(void)
{
	while (!__atomic_load_n(&pending_signals, __ATOMIC_SEQ_CST))
		sem_wait(&signal_news);
	int number = __builtin_ctzll(pending_signals);

	__atomic_fetch_and(&pending_signals, ~(1ULL << number), __ATOMIC_SEQ_CST);
	return number;
}
