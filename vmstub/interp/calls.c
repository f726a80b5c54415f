/* The invoke instructions. */
#include "vmstub/interp/handler.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"

/* Resolves and checks the callee, and sets the constant's shortcut once that need not be redone. */
static __attribute__((noinline)) struct method *prepare_call(struct thread *thread,
							     struct class *class, const uint8_t *pc)
{
	uint16_t index = operand_u16(pc + 1);
	struct method *method = resolve_method(thread, class, index);
	bool is_static = *pc == OP_INVOKESTATIC;

	if (!method)
		return NULL;
	/* What the runtime generates for a call site is static, whatever the instruction. */
	if (is_static != !!(method->access & ACC_STATIC) && !method->holder->host) {
		throw_new(thread, "java/lang/IncompatibleClassChangeError",
			  "Expected %sstatic method %s", is_static ? "" : "non-",
			  quoted_method(method->holder->name, method->name, method->descriptor));
		return NULL;
	}
	if (is_static && !initialize_class(thread, method->holder))
		return NULL;
	if (!is_static || is_initialized(method->holder))
		__atomic_store_n(&class->constants[index].shortcut, true, __ATOMIC_RELEASE);
	return method;
}

static inline struct method *named_method(struct thread *thread, const struct frame *frame,
					  const uint8_t *pc, const struct constant *constants)
{
	const struct constant *constant = &constants[operand_u16(pc + 1)];

	if (UNLIKELY(!__atomic_load_n(&constant->shortcut, __ATOMIC_ACQUIRE)))
		return prepare_call(thread, frame->method->holder, pc);
	return constant->resolved;
}

static inline struct method *dispatch(struct thread *thread, const struct frame *frame,
				      const uint8_t *pc, struct class *receiver,
				      struct method *method)
{
	vote_at(frame, pc, (uintptr_t)receiver);
	struct method *cached = method->selector ? cached_interface_method(receiver, method) : NULL;

	return cached ? cached : select_method(thread, receiver, method);
}

#define INVOKE(name, length, has_receiver, is_virtual)                                             \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		save_place(frame, pc, sp);                                                         \
		struct method *method = named_method(thread, frame, pc, constants);                \
                                                                                                   \
		if (UNLIKELY(!method))                                                             \
			return GO(unwind);                                                         \
		sp -= method->argument_slots;                                                      \
		if (UNLIKELY((has_receiver) && !sp[0].ref))                                        \
			return GO(null_pointer);                                                   \
		if (is_virtual)                                                                    \
			method = dispatch(thread, frame, pc, sp[0].ref->class, method);            \
		if (UNLIKELY(!method))                                                             \
			return GO(unwind);                                                         \
		sp[0] = call_method(thread, method, sp);                                           \
		return NEXT_UNLESS_FAILED(length, method->result_slots);                           \
	}

INVOKE(invokevirtual, 3, true, true)
INVOKE(invokespecial, 3, true, false)
INVOKE(invokestatic, 3, false, false)
INVOKE(invokeinterface, 5, true, true)
INVOKE(invokedynamic, 5, false, false)
