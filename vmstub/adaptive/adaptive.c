/* Starts and stops the adaptive system, and prepares threads and classes for compiled code. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/advice/follow.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/trace/hooks.h"

pthread_mutex_t adaptive_lock = PTHREAD_MUTEX_INITIALIZER;

static unsigned tracing_of_code(void)
{
	unsigned barriers = tracing.is_exact && tracing.analyses
				    ? TRACING_BARRIERS | TRACING_ANALYSIS
				    : TRACING_BARRIERS;

	if (!tracing.mode)
		return 0;
	return TRACING_TICKS | (tracing.mode == TRACE_PARALLEL ? barriers : 0) |
	       (tracing.is_exact ? 0 : TRACING_STOPS_ANYWHERE);
}

bool adaptive_start(struct thread_head **threads)
{
	settings.environment.tracing = tracing_of_code();
	code_counts_ticks = tracing.mode != TRACE_OFF;
	settings.environment.threads = threads;
	settings.environment.classes = &class_lists;
	if (!complete_settings() || (settings.advice && !start_following()) || !open_statistics() ||
	    !open_controller_log() ||
	    (settings.advice_out && !prepare_advice_folder(settings.advice_out)))
		return false;
	start_recording();
	if (settings.interprets_only)
		return true;
	if (code_cache_start() && (tracing.is_exact || start_compiler()) &&
	    (!settings.samples || start_sampler()))
		return true;
	fprintf(stderr, "vmstub: cannot start the compiler: %s; --interpret runs without it\n",
		strerror(errno));
	return false;
}

bool adaptive_is_code(const void *address)
{
	return code_at(address) != NULL;
}

bool adaptive_wants_no_main(void)
{
	return settings.compile_all || settings.stops_after_advice;
}

bool adaptive_run_instead_of_main(struct thread *thread)
{
	if (settings.compile_all)
		return compile_all(thread);
	follow_all_advice(thread);
	return true;
}

void adaptive_finish(void)
{
	if (settings.advice)
		follow_advice_at_exit();
	stop_compiler();
	write_statistics();
	pthread_mutex_lock(&adaptive_lock);
	if (settings.advice_out)
		write_noted_advice();
	settings.advice_out = NULL;
	pthread_mutex_unlock(&adaptive_lock);
}

void adaptive_thread_started(struct thread_head *thread)
{
	thread->helper_stub = (void *)helper_stub;
	thread->trap_stub = (void *)trap_stub;
	if (settings.stress_seed)
		thread->stack_limit = UINTPTR_MAX;
}

void adaptive_class_loaded(struct class *class)
{
	class->records = arena_take(&class->loader->arena,
				    (class->method_count + 1U) * sizeof(struct method_record));
	for (unsigned i = 0; i < class->method_count; i++) {
		class->methods[i].entry = (void *)interpreter_entry;
		class->methods[i].countdown = first_countdown();
	}
	if (settings.interprets_only)
		return;
	adopt_loader(class->loader);
	if (class->loader == boot_loader)
		jit_mark_intrinsics(class);
	add_to_hierarchy(class);
	if (settings.advice)
		remember_class(class);
	count_class_event();
}

void adaptive_class_initialized(void)
{
	count_class_event();
}
