/* Does the compilations: on a background thread, unless a trace orders them. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/advice/follow.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/trace/hooks.h"

struct task current_task;
uint32_t events_at_last_code;

static pthread_cond_t has_work = PTHREAD_COND_INITIALIZER, has_finished = PTHREAD_COND_INITIALIZER;
static double last_seconds;
static bool is_busy, is_stopped, wants_cleaning;

static double cpu_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* The time that is counted is the compiler's and the log's, without that of copying the code. */
static struct code *compile(const struct task *task, struct jit_result *result, uint64_t *ticket)
{
	struct jit_request request = {
		&settings.environment, task->method, task->level, NULL, 0, 0
	};

	note_class(task->method->holder);
	double start = cpu_seconds();
	struct jitlog *log = jitlog_begin(anchor, task->method, task->level, NULL);
	bool has_compiled = jit_compile(log, &request, result);
	double compiled = cpu_seconds();
	struct code *code = has_compiled ? code_cache_add(task->method, task->level, result) : NULL;
	double copied = cpu_seconds();

	*ticket = jitlog_end(log);
	last_seconds = compiled - start + cpu_seconds() - copied;
	count_compilation(result, task->level, last_seconds);
	return code;
}

/* These classes do not exist yet when the adaptive system starts. */
static void complete_environment(void)
{
	const struct class **arrays = settings.environment.primitive_arrays;

	for (int i = 0; i < PRIMITIVE_TYPES && !arrays[PRIMITIVE_TYPES - 1]; i++)
		arrays[i] = primitive_array_class(newarray_type(FIRST_ARRAY_TYPE + i));
}

void run_current_task(void)
{
	struct task *task = &current_task;
	struct method_record *record = record_of(task->method);
	struct jit_result result;
	uint64_t ticket, changes = debugger_changes;

	complete_environment();
	is_busy = true;
	task->class_events = class_events();
	pthread_mutex_unlock(&adaptive_lock);
	struct code *code = compile(task, &result, &ticket);

	pthread_mutex_lock(&adaptive_lock);
	begin_life(code, &result, ticket);
	if (tracing.is_exact)
		number_compilation(code);
	events_at_last_code = code ? task->class_events : events_at_last_code;
	if (changes != debugger_changes) {
		if (code)
			retire_code(code, "a debugger made a change while it was compiled");
	} else if (code) {
		log_controller(task->method, "compiled at level %d: %u bytes of bytecode, %.3f ms",
			       task->level, task->method->bytecode_size, last_seconds * 1e3);
		if (settings.advice_out)
			note_compilation(task, &result);
		install_code(code, &result);
	} else {
		log_controller(task->method, "not compiled: %s", bailout_message(result.bailout));
		*(task->entry_bci == METHOD_ENTRY ? &record->has_failed
						  : &record->has_failed_at_loop) = true;
	}
	record->queued--;
	is_busy = false;
	pthread_cond_broadcast(&has_finished);
	jit_release(&result);
}

static void *serve(void *unused)
{
	pthread_mutex_lock(&adaptive_lock);
	while (!is_stopped) {
		if (wants_cleaning) {
			wants_cleaning = false;
			reclaim_code();
			unload_dead_loaders();
		} else if (queue_take(&current_task)) {
			run_current_task();
		} else {
			pthread_cond_wait(&has_work, &adaptive_lock);
		}
	}
	pthread_mutex_unlock(&adaptive_lock);
	return unused;
}

bool start_service(const char *name, void *(*body)(void *))
{
	static const int faults[] = { SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT };
	sigset_t blocked, before;
	pthread_t thread;

	sigfillset(&blocked);
	for (size_t i = 0; i < sizeof(faults) / sizeof(faults[0]); i++)
		sigdelset(&blocked, faults[i]);
	pthread_sigmask(SIG_SETMASK, &blocked, &before);
	int error = pthread_create(&thread, NULL, body, NULL);

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (!error) {
		pthread_setname_np(thread, name);
		pthread_detach(thread);
	}
	errno = error;
	return !error;
}

bool start_compiler(void)
{
	return start_service("compiler", serve);
}

void stop_compiler(void)
{
	pthread_mutex_lock(&adaptive_lock);
	is_stopped = true;
	while (is_busy)
		pthread_cond_wait(&has_finished, &adaptive_lock);
	pthread_cond_broadcast(&has_finished);
	pthread_mutex_unlock(&adaptive_lock);
}

void enqueue(const struct task *task)
{
	if ((tracing.is_exact && tracing.is_replay) || !queue_add(task))
		return;
	record_of(task->method)->queued++;
	if (tracing.is_exact)
		announce_deferred_work();
	else
		pthread_cond_signal(&has_work);
}

void request_cleaning(void)
{
	wants_cleaning = true;
	pthread_cond_signal(&has_work);
}

void await_compilation(const struct method *method)
{
	pthread_mutex_lock(&adaptive_lock);
	while (record_of(method)->queued && !is_stopped)
		pthread_cond_wait(&has_finished, &adaptive_lock);
	pthread_mutex_unlock(&adaptive_lock);
}
