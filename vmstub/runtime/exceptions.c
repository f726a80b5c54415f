/* Makes the exceptions that the runtime throws, finds their handlers, and walks stacks. */
#include "vmstub/runtime/exceptions.h"

#include <string.h>

#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/process.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"

static struct object *spare_out_of_memory;

struct object *take_exception(struct thread *thread)
{
	struct object *exception = thread->head.exception;

	thread->head.exception = NULL;
	return exception;
}

/* If making the exception failed, the reason is pending instead. */
static void throw_made(struct thread *thread, struct object *exception)
{
	if (exception)
		thread->head.exception = exception;
}

void throw_new(struct thread *thread, const char *class_name, const char *format, ...)
{
	const char *message = NULL;
	va_list arguments;

	va_start(arguments, format);
	if (format)
		message = text_vprintf(format, arguments);
	va_end(arguments);
	if (!spare_out_of_memory)
		vm_fatal("cannot start java.base: %s: %s", class_name, message ? message : "");
	take_exception(thread);
	throw_made(thread, construct(thread, class_name, "(Ljava/lang/String;)V",
				     new_string(thread, message)));
}

void throw_wrapped(struct thread *thread, const char *class_name)
{
	struct object *cause = take_exception(thread);

	throw_made(thread, construct(thread, class_name, "(Ljava/lang/Throwable;)V", cause));
}

void throw_null_pointer(struct thread *thread)
{
	throw_new(thread, "java/lang/NullPointerException", NULL);
}

void throw_division_by_zero(struct thread *thread)
{
	throw_new(thread, "java/lang/ArithmeticException", "/ by zero");
}

void throw_array_index(struct thread *thread, int32_t index, int32_t length)
{
	throw_new(thread, "java/lang/ArrayIndexOutOfBoundsException",
		  "Index %d out of bounds for length %d", index, length);
}

void throw_array_store(struct thread *thread, const struct class *value)
{
	throw_new(thread, "java/lang/ArrayStoreException", "%s", external_name(value));
}

static const char *describe_module(struct thread *thread, const struct loader *loader)
{
	if (loader == boot_loader)
		return "module java.base of loader 'bootstrap'";
	struct object *name = REFERENCE_FIELD(loader->object, "nameAndId");

	if (name)
		return text_printf("unnamed module of loader %s", string_text(name));
	return text_printf("unnamed module of loader @%x", identity_hash(thread, loader->object));
}

void throw_class_cast(struct thread *thread, const struct class *from, const struct class *to)
{
	const char *source = external_name(from), *target = external_name(to);
	const char *module = describe_module(thread, from->loader);
	const char *places = from->loader == to->loader
				     ? text_printf("%s and %s are in %s", source, target, module)
				     : text_printf("%s is in %s; %s is in %s", source, module,
						   target, describe_module(thread, to->loader));

	throw_new(thread, "java/lang/ClassCastException",
		  "class %s cannot be cast to class %s (%s)", source, target, places);
}

void throw_stack_overflow(struct thread *thread)
{
	thread_use_stack_reserve(thread, true);
	throw_new(thread, "java/lang/StackOverflowError", NULL);
	thread_use_stack_reserve(thread, false);
}

void throw_out_of_memory(struct thread *thread)
{
	if (!spare_out_of_memory)
		vm_fatal("the heap is too small to start java.base; raise -Xmx");
	if (thread->is_out_of_memory) {
		thread->head.exception = spare_out_of_memory;
		return;
	}
	thread->is_out_of_memory = thread->ran_out_of_memory = true;
	throw_new(thread, "java/lang/OutOfMemoryError", "Java heap space");
	thread->is_out_of_memory = false;
}

bool exceptions_start(struct thread *thread)
{
	spare_out_of_memory =
		construct(thread, "java/lang/OutOfMemoryError", "(Ljava/lang/String;)V",
			  new_string(thread, "Java heap space"));
	return spare_out_of_memory != NULL;
}

bool pending_exception_is(struct thread *thread, const char *class_name)
{
	const struct class *class = failed(thread) ? thread->head.exception->class : NULL;

	while (class && strcmp(class->name, class_name) != 0)
		class = class->super;
	return class != NULL;
}

static bool catches(struct thread *thread, struct class *holder, const struct handler *handler)
{
	if (!handler->catch_type)
		return true;
	struct object *exception = take_exception(thread);
	struct class *type = resolve_class(thread, holder, handler->catch_type);

	if (!type)
		return false;
	thread->head.exception = exception;
	return is_subtype(exception->class, type);
}

int32_t find_handler(struct thread *thread, struct method *method, uint32_t bci)
{
	for (int i = 0; i < method->handler_count; i++) {
		const struct handler *handler = &method->handlers[i];

		if (bci >= handler->start && bci < handler->end &&
		    catches(thread, method->holder, handler))
			return handler->target;
	}
	return -1;
}

void walk_stack(const struct thread *thread, frame_visitor *visit, void *context)
{
	for (const struct frame *frame = thread->head.top; frame; frame = frame->caller) {
		if (frame->kind == FRAME_COMPILED ? !compiled_walk(frame, visit, context)
						  : !visit(frame->method, frame->bci, context))
			return;
	}
}

int32_t line_number(const struct method *method, uint32_t bci)
{
	const struct line *best = NULL;

	if (!method->bytecode)
		return -2;
	for (int i = 0; i < method->line_count; i++) {
		const struct line *line = &method->lines[i];

		if (line->bci <= bci && (!best || line->bci > best->bci))
			best = line;
	}
	return best ? best->number : -1;
}
