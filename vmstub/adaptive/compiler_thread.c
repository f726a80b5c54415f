/* The queue of compilations, and the background thread that does them. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/runtime/classes.h"

struct task {
	struct task *next;
	struct method *method;
	int level;
};

static struct task *first_task, **last_task = &first_task;
static pthread_cond_t has_work = PTHREAD_COND_INITIALIZER, has_finished = PTHREAD_COND_INITIALIZER;
static bool is_busy, is_stopped;

static double cpu_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* The time that is counted is the compiler's and the log's, without that of copying the code. */
static struct code *compile(const struct task *task, struct jit_result *result)
{
	struct jit_request request = { &settings.environment, task->method, task->level, NULL, 0 };
	double start = cpu_seconds();
	struct jitlog *log = jitlog_begin(anchor, task->method, task->level, NULL);
	bool has_compiled = jit_compile(log, &request, result);
	double compiled = cpu_seconds();
	struct code *code = has_compiled ? code_cache_add(task->method, task->level, result) : NULL;
	double copied = cpu_seconds();

	jitlog_end(log);
	count_compilation(result, task->level, compiled - start + cpu_seconds() - copied);
	return code;
}

static void run_task(struct task *task)
{
	struct method_record *record = record_of(task->method);
	struct jit_result result;

	is_busy = true;
	pthread_mutex_unlock(&adaptive_lock);
	struct code *code = compile(task, &result);

	pthread_mutex_lock(&adaptive_lock);
	if (code)
		install_code(code, &result);
	else
		*(record->entry_bci == METHOD_ENTRY ? &record->has_failed
						    : &record->has_failed_at_loop) = true;
	record->is_queued = is_busy = false;
	pthread_cond_broadcast(&has_finished);
	jit_release(&result);
	free(task);
}

static void *serve(void *unused)
{
	pthread_mutex_lock(&adaptive_lock);
	while (!is_stopped) {
		struct task *task = first_task;

		if (!task) {
			pthread_cond_wait(&has_work, &adaptive_lock);
			continue;
		}
		first_task = task->next;
		if (!first_task)
			last_task = &first_task;
		run_task(task);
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

/* These classes do not exist yet when the adaptive system starts. */
static void complete_environment(void)
{
	const struct class **arrays = settings.environment.primitive_arrays;

	for (int i = 0; i < PRIMITIVE_TYPES && !arrays[PRIMITIVE_TYPES - 1]; i++)
		arrays[i] = primitive_array_class(newarray_type(FIRST_ARRAY_TYPE + i));
}

void request_compilation(struct method *method, int level, int32_t entry_bci)
{
	struct method_record *record = record_of(method);
	bool is_loop = entry_bci != METHOD_ENTRY;

	level = level < settings.top_level ? level : settings.top_level;
	pthread_mutex_lock(&adaptive_lock);
	bool is_wanted = !record->is_queued && !record->has_failed &&
			 (is_loop ? !record->has_failed_at_loop && !loop_entry_at(method, entry_bci)
				  : !method->code || method->code->level < level);
	struct task *task = is_wanted ? malloc(sizeof(*task)) : NULL;

	if (task) {
		complete_environment();
		*task = (struct task){ NULL, method, level };
		*last_task = task;
		last_task = &task->next;
		record->is_queued = true;
		record->entry_bci = entry_bci;
		record->level = level;
		pthread_cond_signal(&has_work);
	}
	pthread_mutex_unlock(&adaptive_lock);
}

void await_compilation(const struct method *method)
{
	pthread_mutex_lock(&adaptive_lock);
	while (record_of(method)->is_queued && !is_stopped)
		pthread_cond_wait(&has_finished, &adaptive_lock);
	pthread_mutex_unlock(&adaptive_lock);
}
