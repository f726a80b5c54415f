/* Initialises classes, by the procedure of section 5.5 of the JVM specification. */
#include <pthread.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/futex.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"
#include "vmstub/runtime/values.h"
#include "vmstub/trace/hooks.h"

static pthread_mutex_t state_lock = PTHREAD_MUTEX_INITIALIZER;
static uint32_t releases, waiters; /* the first is a futex */

/* Waits for other initialisers, and returns the state. If that is CLASS_LINKED, it is our turn. */
static enum class_state claim(struct thread *thread, struct class *class)
{
	if (__atomic_load_n(&class->initializer, __ATOMIC_RELAXED) == thread)
		return CLASS_INITIALIZING;
	trace_write(thread, class->mirror);
	pthread_mutex_lock(&state_lock);
	while (class->state == CLASS_INITIALIZING) {
		uint32_t seen = releases;

		thread->head.awaited_class = class;
		waiters++;
		pthread_mutex_unlock(&state_lock);
		futex_wait(thread, &releases, seen, NO_DEADLINE);
		trace_write(thread, class->mirror);
		pthread_mutex_lock(&state_lock);
		waiters--;
	}
	thread->head.awaited_class = NULL;
	enum class_state state = class->state;

	if (state == CLASS_LINKED) {
		class->state = CLASS_INITIALIZING;
		class->initializer = thread;
	}
	pthread_mutex_unlock(&state_lock);
	return state;
}

/* Code tests the state without a barrier, so a trace has it change while no other thread runs. */
static void release(struct thread *thread, struct class *class, enum class_state state)
{
	trace_alone(thread);
	pthread_mutex_lock(&state_lock);
	class->initializer = NULL;
	__atomic_store_n(&class->state, state, __ATOMIC_RELEASE);
	releases++;
	if (waiters)
		futex_wake(&releases, ALL_WAITERS);
	pthread_mutex_unlock(&state_lock);
}

static void set_constant_values(struct thread *thread, struct class *class)
{
	for (int i = 0; i < class->field_count && !failed(thread); i++) {
		const struct field *field = &class->fields[i];
		struct cursor attribute =
			find_attribute(class->constants, field->attributes, "ConstantValue");

		if (attribute.failed || !(field->access & ACC_STATIC))
			continue;
		uint16_t index = cursor_u16(&attribute);
		union slot value = { .bits = class->constants[index].bits };

		if (class->constants[index].tag == CONSTANT_STRING)
			value.ref = resolve_object(thread, class, index);
		trace_write(thread, class->mirror);
		store_value(field->address, field->descriptor[0], value);
	}
}

static bool has_default_methods(const struct class *interface)
{
	for (int i = 0; i < interface->method_count; i++) {
		if (!(interface->methods[i].access & (ACC_ABSTRACT | ACC_STATIC)))
			return true;
	}
	return false;
}

static void initialize_interfaces(struct thread *thread, const struct class *class)
{
	for (int i = 0; i < class->interface_count && !failed(thread); i++) {
		initialize_interfaces(thread, class->interfaces[i]);
		if (!failed(thread) && has_default_methods(class->interfaces[i]))
			initialize_class(thread, class->interfaces[i]);
	}
}

/* Keeps a summary of the pending exception, as the cause of the errors of later uses. */
static void remember_failure(struct thread *thread, struct class *class)
{
	struct object *thrown = take_exception(thread);
	struct object *message = REFERENCE_FIELD(thrown, "detailMessage");
	const char *summary =
		text_printf("Exception %s%s%s [in thread \"%s\"]", external_name(thrown->class),
			    message ? ": " : "", message ? string_text(message) : "",
			    string_text(REFERENCE_FIELD(thread->head.java_thread, "name")));
	struct object *error = construct(thread, "java/lang/ExceptionInInitializerError",
					 "(Ljava/lang/String;)V", new_string(thread, summary));

	call_virtual(
		thread, error, "setStackTrace", "([Ljava/lang/StackTraceElement;)V",
		call_virtual(thread, thrown, "getOurStackTrace", "()[Ljava/lang/StackTraceElement;")
			.ref);
	if (error)
		loader_keep_alive(class->loader, error);
	class->failure = error;
	thread->head.exception = thrown;
}

static void throw_earlier_failure(struct thread *thread, const struct class *class)
{
	throw_new(thread, "java/lang/NoClassDefFoundError", "Could not initialize class %s",
		  external_name(class));
	if (class->failure && pending_exception_is(thread, "java/lang/NoClassDefFoundError"))
		REFERENCE_FIELD(thread->head.exception, "cause") = class->failure;
}

static void run_initializers(struct thread *thread, struct class *class)
{
	struct method *initializer = find_declared_method(class, symbol("<clinit>"), symbol("()V"));
	union slot no_arguments = { 0 };

	set_constant_values(thread, class);
	if (!failed(thread) && class->super && !(class->access & ACC_INTERFACE) &&
	    initialize_class(thread, class->super))
		initialize_interfaces(thread, class);
	if (!failed(thread) && initializer)
		call_method(thread, initializer, &no_arguments);
	if (failed(thread) && thread->head.java_thread &&
	    !pending_exception_is(thread, "java/lang/VirtualMachineError"))
		remember_failure(thread, class);
	if (failed(thread) && !pending_exception_is(thread, "java/lang/Error"))
		throw_wrapped(thread, "java/lang/ExceptionInInitializerError");
}

bool initialize_class(struct thread *thread, struct class *class)
{
	if (is_initialized(class))
		return true;
	debug_class_prepared(thread, class);
	enum class_state state = claim(thread, class);

	if (state == CLASS_FAILED)
		throw_earlier_failure(thread, class);
	if (state != CLASS_LINKED)
		return state != CLASS_FAILED;
	run_initializers(thread, class);
	release(thread, class, failed(thread) ? CLASS_FAILED : CLASS_INITIALIZED);
	adaptive_class_initialized();
	return !failed(thread);
}
