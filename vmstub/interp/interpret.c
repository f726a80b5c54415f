/* Enters and leaves interpreted and native frames, and carries exceptions to their handlers. */
#include "vmstub/debug/hooks.h"
#include "vmstub/interp/handler.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/monitor.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/hooks.h"

#define HANDLER_OF(NAME, name, length) op_##name,
handler *const plain_handlers[OPCODE_COUNT] = { OPCODES(HANDLER_OF) };
static handler *unobserved[OPCODE_COUNT] = { OPCODES(HANDLER_OF) };
handler *handlers[OPCODE_COUNT] = { OPCODES(HANDLER_OF) };

SLOW_PATH(observe)
{
	save_place(frame, pc, sp);
	debug_instruction(thread, frame);
	return failed(thread) ? GO(unwind) : GO(unobserved[*pc]);
}

void interpreter_observe(const bool is_observed[OPCODE_COUNT])
{
	for (int i = 0; i < OPCODE_COUNT; i++)
		__atomic_store_n(&handlers[i], is_observed[i] ? observe : unobserved[i],
				 __ATOMIC_RELEASE);
}

void interpreter_add_barriers(void)
{
	for (int i = 0; i < OPCODE_COUNT; i++)
		handlers[i] = unobserved[i] = barrier_for(i) ?: plain_handlers[i];
}

HANDLER(unwind)
{
	if (UNLIKELY(debug_is_enabled))
		debug_exception_arrived(thread);
	int32_t target = find_handler(thread, frame->method, frame->bci);

	if (UNLIKELY(debug_is_enabled) && target < 0)
		debug_frame_unwound(thread, frame);
	if (target < 0)
		return (union slot){ 0 };
	adaptive_exception_caught(frame->method);
	frame->stack_size = 0;
	if (thread->ran_out_of_memory)
		heap_forget_dead_frames(thread);
	pc = frame->method->bytecode;
	sp = frame->stack;
	sp->ref = take_exception(thread);
	return NEXT(target, 1);
}

HANDLER(null_pointer)
{
	save_place(frame, pc, sp);
	throw_null_pointer(thread);
	return GO(unwind);
}

static inline void leave(struct thread *thread, struct frame *frame)
{
	if (UNLIKELY(frame->locked))
		monitor_exit(thread, frame->locked);
	thread->head.top = frame->caller;
}

union slot interpret_resume(struct thread *thread, struct frame *frame)
{
	const uint8_t *pc = frame->method->bytecode + frame->bci;
	handler *first = failed(thread) ? unwind : handlers[*pc];
	union slot result = first(thread, frame, pc, frame->stack + frame->stack_size,
				  frame->locals, frame->method->holder->constants);

	leave(thread, frame);
	return result;
}

/*
 * Pushes frame, passes the yield point at its entry and takes its lock. False if that threw. In a
 * traced run a native has no yield point, since compiled code may do without calling it.
 */
static inline bool enter(struct thread *thread, struct frame *frame, bool is_native)
{
	bool is_asked = (uintptr_t)frame < thread->head.stack_limit;
	const struct method *method = frame->method;

	thread->head.top = frame;
	if (UNLIKELY(is_native ? is_asked && !is_traced(thread)
			       : --thread->head.countdown < 0 || is_asked)) {
		thread_yield_point(thread);
		if (failed(thread))
			return false;
	}
	if (UNLIKELY(method->access & ACC_SYNCHRONIZED)) {
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): it has a receiver */
		struct object *object =
			method->access & ACC_STATIC ? method->holder->mirror : frame->locals[0].ref;

		if (!monitor_enter(thread, object))
			return false;
		frame->locked = object;
	}
	return true;
}

static void throw_no_body(struct thread *thread, const struct method *method)
{
	const char *name = quoted_method(method->holder->name, method->name, method->descriptor);

	if (method->access & ACC_ABSTRACT)
		throw_new(thread, "java/lang/AbstractMethodError", "Missing implementation of %s",
			  name);
	else
		throw_new(thread, "java/lang/UnsatisfiedLinkError", "%s", name);
}

static __attribute__((noinline)) union slot run_native(struct thread *thread, struct method *method,
						       const union slot *arguments)
{
	struct frame frame = { .caller = thread->head.top,
			       .method = method,
			       .locals = (union slot *)arguments,
			       .kind = FRAME_NATIVE };
	union slot result = { 0 };

	if (enter(thread, &frame, true)) {
		if (UNLIKELY(thread->head.interprets_only))
			debug_native_entered(thread);
		if (method->native)
			result = method->native(thread, arguments);
		else
			throw_no_body(thread, method);
		if (UNLIKELY(thread->head.interprets_only))
			debug_native_returns(thread, result);
	}
	leave(thread, &frame);
	return result;
}

static __attribute__((noinline)) union slot
run_bytecode(struct thread *thread, struct method *method, const union slot *arguments)
{
	union slot slots[method->max_locals + method->max_stack + 1];
	struct frame frame = { .caller = thread->head.top,
			       .method = method,
			       .locals = slots,
			       .stack = slots + method->max_locals,
			       .kind = FRAME_INTERPRETED };
	union slot result = { 0 };

	/* Through volatile, these few slots are copied in line and not by a call of memcpy. */
	for (size_t i = 0, count = method->argument_slots; i < count; i++)
		slots[i].bits = ((const volatile union slot *)arguments)[i].bits;
	if (enter(thread, &frame, false)) {
		if (UNLIKELY(--method->countdown < 0))
			adaptive_method_is_warm(thread, method);
		result = handlers[*method->bytecode](thread, &frame, method->bytecode, frame.stack,
						     slots, method->holder->constants);
	}
	leave(thread, &frame);
	return result;
}

union slot interpret_method(struct thread *thread, struct method *method,
			    const union slot *arguments)
{
	struct method *newest = __atomic_load_n(&method->replacement, __ATOMIC_ACQUIRE);

	if (UNLIKELY(newest))
		return newest->code ? call_method(thread, newest, arguments)
				    : run_bytecode(thread, newest, arguments);
	return (method->bytecode ? run_bytecode : run_native)(thread, method, arguments);
}
