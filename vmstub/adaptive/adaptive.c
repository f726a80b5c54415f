/* Starts and stops the adaptive system, and prepares threads and classes for compiled code. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/runtime/classes.h"

pthread_mutex_t adaptive_lock = PTHREAD_MUTEX_INITIALIZER;

bool adaptive_start(struct thread_head **threads)
{
	settings.environment.threads = threads;
	if (!read_environment_rules() || !open_statistics())
		return false;
	start_recording();
	if (settings.interprets_only)
		return true;
	if (code_cache_start() && start_compiler() && (settings.threshold || start_sampler()))
		return true;
	fprintf(stderr, "vmstub: cannot start the compiler: %s; --interpret runs without it\n",
		strerror(errno));
	return false;
}

void adaptive_finish(void)
{
	stop_compiler();
	write_statistics();
}

void adaptive_thread_started(struct thread_head *thread)
{
	thread->helper_stub = (void *)helper_stub;
	thread->trap_stub = (void *)trap_stub;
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
	if (class->loader == boot_loader)
		jit_mark_intrinsics(class);
	add_to_hierarchy(class);
}
