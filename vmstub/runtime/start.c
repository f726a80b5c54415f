/* Initialises the core of java.base, in the order that its classes expect. */
#include "vmstub/runtime/start.h"

#include <unistd.h>

#include "vmstub/debug/hooks.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"

enum {
	NORMAL_PRIORITY = 5,
	LEVEL_MODULES_READY = 2,
};

static struct object *main_group;

bool attach_thread(struct thread *thread, const char *name)
{
	struct object *java_thread = new_blank(thread, "java/lang/Thread");

	if (!java_thread)
		return false;
	union slot arguments[] = { { .ref = java_thread },
				   { .ref = main_group },
				   { .ref = new_string(thread, name) } };

	/* The constructor takes the current thread for the parent. */
	FIELD(int32_t, java_thread, "priority") = NORMAL_PRIORITY;
	thread_bind(thread, java_thread);
	if (!failed(thread))
		call_method(thread,
			    find_method(java_thread->class, "<init>",
					"(Ljava/lang/ThreadGroup;Ljava/lang/String;)V"),
			    arguments);
	debug_thread_started(thread);
	return !failed(thread);
}

static void describe_machine(struct thread *thread)
{
	const struct class *constants = base_class(thread, "jdk/internal/misc/UnsafeConstants");

	if (!constants)
		return;
	*(int32_t *)static_field_address(constants, "ADDRESS_SIZE0") = sizeof(void *);
	*(int32_t *)static_field_address(constants, "PAGE_SIZE") = getpagesize();
	*(bool *)static_field_address(constants, "UNALIGNED_ACCESS") = true;
}

static void start_main_thread(struct thread *thread)
{
	struct object *system_group = construct(thread, "java/lang/ThreadGroup", "()V");

	main_group = construct(thread, "java/lang/ThreadGroup",
			       "(Ljava/lang/Void;Ljava/lang/ThreadGroup;Ljava/lang/String;)V", NULL,
			       system_group, new_string(thread, "main"));
	attach_thread(thread, "main");
}

bool start_java_base(struct thread *thread)
{
	classes_start(thread);
	describe_machine(thread);
	base_class(thread, "java/lang/String");
	base_class(thread, "java/lang/System");
	base_class(thread, "java/lang/Class");
	start_main_thread(thread);
	base_class(thread, "java/lang/reflect/Method");
	if (failed(thread) || !exceptions_start(thread))
		return false;
	call_static(thread, "java/lang/System", "initPhase1", "()V");
	/* The second phase would start the module system: see natives/replaced.c. */
	call_static(thread, "jdk/internal/misc/VM", "initLevel", "(I)V", LEVEL_MODULES_READY);
	union slot loader = call_static(thread, "jdk/internal/loader/ClassLoaders",
					"appClassLoader", "()Ljava/lang/ClassLoader;");

	if (loader.ref)
		loader_bind(application_loader, loader.ref);
	call_static(thread, "java/lang/System", "initPhase3", "()V");
	return !failed(thread);
}
