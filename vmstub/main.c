/* The vmstub command: starts the runtime, runs the main class and exits as java does. */
#include <glob.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vmstub/debug/hooks.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/class_path.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/options.h"
#include "vmstub/runtime/process.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/start.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/hooks.h"

static int signal_to_dispatch;

/* An entry that ends in an asterisk stands for the jars of its directory. */
static const char *expand_entry(const char *entry)
{
	const char *slash = strrchr(entry, '/'), *jars = NULL;
	glob_t found;

	if (strcmp(slash ? slash + 1 : entry, "*") != 0 ||
	    glob(text_printf("%s.[jJ][aA][rR]", entry), 0, NULL, &found) != 0)
		return entry;
	for (size_t i = 0; i < found.gl_pathc; i++)
		jars = text_printf("%s%s%s", jars ? jars : "", jars ? ":" : "", found.gl_pathv[i]);
	globfree(&found);
	return jars;
}

static void open_class_path(void)
{
	const char *expanded = NULL;

	for (char *rest = text_printf("%s", vm_options.class_path), *entry;
	     (entry = strsep(&rest, ":"));)
		expanded = text_printf("%s%s%s", expanded ? expanded : "", expanded ? ":" : "",
				       expand_entry(entry));
	vm_options.class_path = expanded;
	for (char *rest = text_printf("%s", expanded), *entry; (entry = strsep(&rest, ":"));)
		class_path_append(entry);
}

static const char *main_class_of_jar(const char *jar)
{
	const char *name = jar_manifest_attribute(jar, "Main-Class");

	if (!name && access(jar, R_OK) != 0)
		vm_fatal("cannot read the jar %s", jar);
	if (!name)
		vm_fatal("%s is no jar with a Main-Class; run it with -cp and name the class", jar);
	return name;
}

/* Describes the pending exception without running Java code, which may not work yet. */
static const char *describe_failure(struct thread *thread)
{
	struct object *exception = take_exception(thread);
	struct object *message = REFERENCE_FIELD(exception, "detailMessage");
	struct object *cause = REFERENCE_FIELD(exception, "cause");

	if (message)
		return text_printf("%s: %s", external_name(exception->class), string_text(message));
	if (!cause || cause == exception)
		return external_name(exception->class);
	thread->head.exception = cause;
	return describe_failure(thread);
}

static void run_main_class(struct thread *thread)
{
	const char *name = vm_options.main_class;
	struct class *class =
		load_class_or_null(thread, application_loader, replace_character(name, '.', '/'));

	if (failed(thread))
		vm_fatal("cannot load the main class %s: %s", name, describe_failure(thread));
	if (!class)
		vm_fatal("cannot find the main class %s in the class path %s; set that with -cp",
			 name, *vm_options.class_path ? vm_options.class_path : ".");
	struct method *method = find_method(class, "main", "([Ljava/lang/String;)V");

	if (!method || (~method->access & (ACC_PUBLIC | ACC_STATIC)))
		vm_fatal("%s has no method public static void main(String[])", name);
	union slot arguments = { .ref = (struct object *)new_string_array(
					 thread, (const char *const *)vm_options.arguments) };

	if (arguments.ref && initialize_class(thread, class))
		call_method(thread, method, &arguments);
}

static int await_signal(struct thread *thread)
{
	trace_go_outside(thread);
	int number = tracing.is_replay ? 0 : signal_await();

	trace_come_back(thread);
	return (int)trace_value(number);
}

static void dispatch_signals(struct thread *thread)
{
	int number = signal_to_dispatch ? signal_to_dispatch : await_signal(thread);

	if (!attach_thread(thread, "Signal Dispatcher"))
		return;
	for (;; number = await_signal(thread)) {
		call_static(thread, "jdk/internal/misc/Signal", "dispatch", "(I)V", number);
		take_exception(thread);
	}
}

static void run_program(struct thread *thread)
{
	if (!start_java_base(thread))
		vm_fatal("cannot start java.base: %s", describe_failure(thread));
	if (adaptive_wants_no_main())
		vm_exit(adaptive_run_instead_of_main(thread) ? 0 : 1);
	if (is_traced(thread) && !thread_spawn(dispatch_signals, false))
		vm_fatal("cannot start a thread to handle signals");
	debug_start(thread);
	run_main_class(thread);
	int status = failed(thread);

	thread_finish(thread);
	threads_await_non_daemons(thread);
	if (attach_thread(thread, "DestroyJavaVM"))
		call_static(thread, "java/lang/Shutdown", "shutdown", "()V");
	vm_exit(status);
}

int main(int count, char **arguments)
{
	parse_command_line(count, arguments);
	trace_open();
	if (vm_options.jar)
		vm_options.main_class = main_class_of_jar(vm_options.jar);
	if (!vm_options.main_class && !adaptive_wants_no_main()) {
		print_usage(true);
		return 1;
	}
	signal(SIGPIPE, SIG_IGN);
	heap_start(vm_options.max_heap_size, vm_options.header_growth);
	if (!class_path_open_base(vm_options.java_home) || !adaptive_start(&live_threads))
		return 1;
	trace_begin();
	open_class_path();
	if (!thread_spawn(run_program, false))
		vm_fatal("cannot start the main thread; lower -Xss");
	/* Few runs see a signal, so without a trace the dispatcher starts at the first one. */
	signal_to_dispatch = tracing.mode ? 0 : signal_await();
	if (signal_to_dispatch && !thread_spawn(dispatch_signals, false))
		vm_fatal("cannot start a thread to handle signal %d", signal_to_dispatch);
	for (;;)
		pause();
}
