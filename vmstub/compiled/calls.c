/* Calls between the interpreter, which passes slots, and compiled code, which passes words. */
#include <string.h>

#include "vmstub/compiled/stubs.h"

/* Returns the descriptor of the next argument. */
static const char *skip_type(const char *type)
{
	while (*type == '[')
		type++;
	return (*type == 'L' ? strchr(type, ';') : type) + 1;
}

static bool takes_two_slots(char letter)
{
	return letter == 'J' || letter == 'D';
}

union slot compiled_call(struct thread *thread, struct method *method, const union slot *arguments)
{
	uint64_t words[method->argument_slots + REGISTER_ARGUMENTS];
	size_t count = 0;

	if (!(method->access & ACC_STATIC))
		words[count++] = arguments++->bits;
	for (const char *type = method->descriptor + 1; *type != ')'; type = skip_type(type)) {
		bool is_whole = *type == 'L' || *type == '[' || takes_two_slots(*type);

		words[count++] = is_whole ? arguments->bits : (uint32_t)arguments->i;
		arguments += 1 + takes_two_slots(*type);
	}
	return (union slot){ enter_compiled(thread, method,
					    __atomic_load_n(&method->entry, __ATOMIC_ACQUIRE),
					    words, count, NULL) };
}

static uint64_t argument_word(const struct link *link, const uint64_t *registers, unsigned index)
{
	return index < REGISTER_ARGUMENTS
		       ? registers[index]
		       : ((const uint64_t *)(link + 1))[index - REGISTER_ARGUMENTS];
}

struct outcome on_interpreter_entry(struct thread *thread, struct link *link,
				    const uint64_t *arguments, struct method *method)
{
	union slot slots[method->argument_slots + 1];
	struct compiled_exit exit;
	unsigned slot = 0, index = 0;

	if (!(method->access & ACC_STATIC))
		slots[slot++].bits = arguments[index++];
	for (const char *type = method->descriptor + 1; *type != ')'; type = skip_type(type)) {
		slots[slot].bits = argument_word(link, arguments, index++);
		slot += 1 + takes_two_slots(*type);
	}
	begin_exit(thread, &exit, link, NULL);
	return leave_runtime(thread, &exit, interpret_method(thread, method, slots).bits);
}

bool compiled_enter_loop(struct thread *thread, struct frame *frame, const void *start,
			 union slot *result)
{
	uint64_t words[REGISTER_ARGUMENTS] = { (uintptr_t)frame->locals };
	struct loop_entry loop = { frame, false };

	/* The compiled frame stands for this one in stack traces. */
	thread->head.top = frame->caller;
	result->bits = enter_compiled(thread, frame->method, start, words, 1, &loop);
	thread->head.top = frame;
	return !loop.is_handed_back;
}
