/* The natives that look at stacks: traces, callers and StackWalker. */
#include <string.h>

#include "vmstub/natives/members.h"
#include "vmstub/natives/null_message.h"
#include "vmstub/natives/support.h"

enum {
	MAX_TRACE_DEPTH = 1024,
	/* The modes of a StackWalker. */
	WALK_CLASSES_ONLY = 0x02,
	WALK_SHOWS_HIDDEN = 0x20,
};

struct activation {
	struct method *method;
	uint32_t bci;
	bool hid_callee;       /* a frame just above it is left out */
	struct loader *loader; /* which must outlive the trace */
};

/* A throwable's backtrace is an Object[] that holds activations, and that Java never reads. */
struct trace {
	struct activation *activations;
	int32_t count, limit;
	bool shows_hidden, hid_last;
	struct object *throwable; /* whose construction is left out, or NULL */
};

static bool is_hidden(const struct method *method)
{
	return method->holder->host || (method->holder->loader == boot_loader &&
					strcmp(method->name, "executePrivileged") == 0);
}

static bool makes_throwable(const struct method *method, const struct object *throwable)
{
	return is_subtype(throwable->class, class_of_mirror(method->holder->mirror)) &&
	       (strcmp(method->name, "<init>") == 0 ||
		strcmp(method->name, "fillInStackTrace") == 0);
}

static bool add_activation(struct method *method, uint32_t bci, void *context)
{
	struct trace *trace = context;
	bool hid_callee = trace->hid_last;

	if (trace->count == 0 && trace->throwable && makes_throwable(method, trace->throwable))
		return true;
	trace->hid_last = !trace->shows_hidden && is_hidden(method);
	if (trace->hid_last)
		return true;
	if (trace->activations)
		trace->activations[trace->count] =
			(struct activation){ method, bci, hid_callee, method->holder->loader };
	return ++trace->count < trace->limit;
}

static void take_trace(struct thread *target, void *context)
{
	struct trace *trace = context;

	walk_stack(target, add_activation, trace);
	trace->activations =
		heap_allocate_scanned((trace->count + 1) * sizeof(*trace->activations));
	trace->count = 0;
	trace->hid_last = false;
	walk_stack(target, add_activation, trace);
}

NATIVE(fill_in_stack_trace)
{
	struct activation activations[MAX_TRACE_DEPTH];
	struct trace trace = { activations, .limit = MAX_TRACE_DEPTH, .throwable = args[0].ref };

	walk_stack(thread, add_activation, &trace);
	size_t size = trace.count * sizeof(*activations);
	struct array *backtrace = new_object_array(thread, known.object, size / sizeof(void *));

	if (backtrace)
		memcpy(backtrace->data, activations, size);

	/* An error without a trace is better than another error. */
	take_exception(thread);
	trace_write(thread, args[0].ref);
	FIELD(struct array *, args[0].ref, "backtrace") = backtrace;
	FIELD(int32_t, args[0].ref, "depth") = backtrace ? trace.count : 0;
	return args[0];
}

static const struct activation *backtrace_of(struct thread *thread, struct object *throwable)
{
	trace_read(thread, throwable);
	const struct array *backtrace = FIELD(struct array *, throwable, "backtrace");

	return backtrace && backtrace->length ? ELEMENTS(struct activation, backtrace) : NULL;
}

static void describe(struct thread *thread, struct object *element, struct activation activation)
{
	const struct class *class = activation.method->holder;
	struct object *loader = class->loader->object;

	REFERENCE_FIELD(element, "declaringClassObject") = class->mirror;
	REFERENCE_FIELD(element, "classLoaderName") =
		loader ? REFERENCE_FIELD(loader, "name") : NULL;
	REFERENCE_FIELD(element, "moduleName") = REFERENCE_FIELD(class->loader->module, "name");
	REFERENCE_FIELD(element, "declaringClass") = interned_string(thread, external_name(class));
	REFERENCE_FIELD(element, "methodName") = interned_string(thread, activation.method->name);
	REFERENCE_FIELD(element, "fileName") = interned_string(thread, class->source_file);
	FIELD(int32_t, element, "lineNumber") = line_number(activation.method, activation.bci);
}

NATIVE(describe_backtrace)
{
	const struct array *elements = as_array(args[0]);
	const struct activation *activations = backtrace_of(thread, args[1].ref);

	int32_t depth = FIELD(int32_t, args[1].ref, "depth");

	for (int32_t i = 0; activations && i < elements->length && i < depth && !failed(thread);
	     i++)
		describe(thread, ELEMENTS(struct object *, elements)[i], activations[i]);
	return NOTHING;
}

NATIVE(explain_null)
{
	const struct activation *top = backtrace_of(thread, args[0].ref);

	if (!top || top->hid_callee || !top->method->bytecode)
		return NOTHING;
	return reference(new_string(thread, null_message(top->method, top->bci)));
}

static struct array *trace_of_thread(struct thread *thread, struct object *java_thread)
{
	trace_alone(thread);
	struct trace trace = { .limit = MAX_TRACE_DEPTH };
	struct thread *target = thread_of(java_thread);
	struct list elements = { 0 };

	if (target)
		thread_inspect(thread, target, take_trace, &trace);
	for (int32_t i = 0; i < trace.count; i++) {
		struct object *element = new_blank(thread, "java/lang/StackTraceElement");

		if (element)
			describe(thread, element, trace.activations[i]);
		list_add(&elements, element);
	}
	return list_to_array(thread, &elements, "java/lang/StackTraceElement");
}

NATIVE(dump_threads)
{
	const struct array *threads = as_array(args[0]);
	struct list traces = { 0 };

	for (int32_t i = 0; i < threads->length; i++)
		list_add(&traces, trace_of_thread(thread, ELEMENTS(struct object *, threads)[i]));
	return reference(list_to_array(thread, &traces, "[Ljava/lang/StackTraceElement;"));
}

/* Tells whether a method only passes on a call of reflection or of a method handle. */
static bool is_go_between(const struct method *method)
{
	const struct class *holder = method->holder;

	if (holder->host)
		return !method->bytecode || strncmp(holder->name, "java/lang/invoke/", 17) == 0;
	if (strcmp(holder->name, "java/lang/reflect/Method") == 0)
		return strcmp(method->name, "invoke") == 0;
	return holder->super &&
	       strcmp(holder->super->name, "jdk/internal/reflect/MethodAccessorImpl") == 0;
}

struct caller_search {
	int to_skip;
	bool wants_user_class;
	const struct class *found;
};

static bool find_caller(struct method *method, uint32_t bci, void *context)
{
	struct caller_search *search = context;

	(void)bci;
	if (search->to_skip-- > 0 || is_go_between(method) ||
	    (search->wants_user_class && (method->holder->loader == boot_loader ||
					  strncmp(method->holder->name, "jdk/internal/", 13) == 0)))
		return true;
	search->found = method->holder;
	return false;
}

NATIVE(caller_class)
{
	/* Those two are this native, and the method that asks. */
	struct caller_search search = { .to_skip = 2 };

	walk_stack(thread, find_caller, &search);
	return mirror_of(search.found);
}

NATIVE(latest_user_loader)
{
	struct caller_search search = { .wants_user_class = true };

	walk_stack(thread, find_caller, &search);
	return reference(search.found ? search.found->loader->object : NULL);
}

NATIVE(class_context)
{
	struct trace trace = { .limit = INT32_MAX };
	struct list classes = { 0 };

	take_trace(thread, &trace);
	for (int32_t i = 0; i < trace.count; i++) {
		const struct method *method = trace.activations[i].method;

		if (method->bytecode && !is_go_between(method))
			list_add(&classes, method->holder->mirror);
	}
	return reference(list_to_array(thread, &classes, "java/lang/Class"));
}

static void drop_activation(struct trace *trace)
{
	trace->activations++;
	trace->count--;
}

/* Moves activations into a StackWalker's buffer. Returns the index after the last. */
static int32_t fill_batch(struct thread *thread, struct trace *trace, int64_t mode, int32_t size,
			  int32_t index, struct array *buffer)
{
	for (; size > 0 && trace->count > 0 && index < buffer->length; size--, index++) {
		struct object **frame = &ELEMENTS(struct object *, buffer)[index];

		if (mode & WALK_CLASSES_ONLY) {
			*frame = trace->activations->method->holder->mirror;
		} else {
			describe_method(thread, REFERENCE_FIELD(*frame, "memberName"),
					trace->activations->method);
			FIELD(int32_t, *frame, "bci") = trace->activations->bci;
		}
		drop_activation(trace);
	}
	return index;
}

static bool is_walker(const struct class *class)
{
	return strncmp(class->name, "java/lang/StackStreamFactory", 28) == 0 ||
	       strcmp(class->name, "java/lang/StackWalker") == 0;
}

NATIVE(start_walk)
{
	struct trace trace = { .limit = INT32_MAX, .shows_hidden = args[1].j & WALK_SHOWS_HIDDEN };

	take_trace(thread, &trace);
	while (trace.count > 0 && is_walker(trace.activations->method->holder))
		drop_activation(&trace);
	for (int32_t i = 0; i < args[3].i && trace.count > 0; i++)
		drop_activation(&trace);
	int32_t end =
		fill_batch(thread, &trace, args[1].j, args[4].i, args[5].i, as_array(args[6]));

	return call_virtual(thread, args[0].ref, "doStackWalk", "(JIIII)Ljava/lang/Object;",
			    (int64_t)&trace, args[3].i, args[4].i, args[5].i, end);
}

NATIVE(continue_walk)
{
	return integer(fill_batch(thread, as_address(args[3]), args[1].j, args[5].i, args[6].i,
				  as_array(args[7])));
}

NATIVE(describe_walked_frame)
{
	describe(thread, args[0].ref,
		 (struct activation){ member_method(REFERENCE_FIELD(args[1].ref, "memberName")),
				      FIELD(int32_t, args[1].ref, "bci"), false, NULL });
	return NOTHING;
}

const struct native stack_natives[] = {
	IN_CLASS("java/lang/Throwable"),
	METHOD("fillInStackTrace", fill_in_stack_trace),
	IN_CLASS("java/lang/StackTraceElement"),
	METHOD("initStackTraceElements", describe_backtrace),
	METHOD("initStackTraceElement", describe_walked_frame),
	IN_CLASS("java/lang/NullPointerException"),
	METHOD("getExtendedNPEMessage", explain_null),
	IN_CLASS("java/lang/Thread"),
	METHOD("dumpThreads", dump_threads),
	IN_CLASS("jdk/internal/reflect/Reflection"),
	METHOD("getCallerClass", caller_class),
	IN_CLASS("jdk/internal/misc/VM"),
	METHOD("latestUserDefinedLoader", latest_user_loader),
	IN_CLASS("java/lang/SecurityManager"),
	METHOD("getClassContext", class_context),
	IN_CLASS("java/lang/StackStreamFactory"),
	METHOD("checkStackWalkModes", return_true),
	IN_CLASS("java/lang/StackStreamFactory$AbstractStackWalker"),
	METHOD("callStackWalk", start_walk),
	METHOD("fetchStackFrames", continue_walk),
	END_OF_NATIVES,
};
