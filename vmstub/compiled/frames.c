/* Reads compiled frames through their sites, for stack walks, unwinding and deoptimisation. */
#include "vmstub/compiled/stubs.h"

_Static_assert(SAVED_REGISTERS_DEPTH == sizeof(struct link) + SAVED_REGISTERS_SIZE,
	       "backtraces of a core find the registers where the stubs save them");

_Static_assert(THREAD_COUNTDOWN == offsetof(struct thread_head, countdown), "the stubs find it");

bool code_counts_ticks;

void begin_exit(struct thread *thread, struct compiled_exit *exit, struct link *link,
		const uint64_t *registers)
{
	exit->frame = (struct frame){ .caller = thread->head.top, .kind = FRAME_COMPILED };
	exit->link = link;
	exit->registers = registers;
	__atomic_store_n(&thread->head.top, &exit->frame, __ATOMIC_RELEASE);
}

void end_exit(struct thread *thread, const struct compiled_exit *exit)
{
	thread->head.top = exit->frame.caller;
}

bool find_stop(struct link *link, const uint64_t *registers, struct stop *stop)
{
	struct code *code = code_at(link->return_address);

	if (code)
		*stop = (struct stop){ code, site_at(code, link->return_address),
				       link, registers,
				       NULL, NULL };
	return code != NULL;
}

const struct site_frame *frame_at_stop(const struct stop *stop, unsigned depth)
{
	return &stop->code->sites.frames[stop->site->first_frame + depth];
}

struct method *method_of_frame(const struct stop *stop, const struct site_frame *frame)
{
	return (struct method *)(uintptr_t)stop->code->sites.constants[frame->method];
}

union slot value_at_stop(const struct stop *stop, unsigned location)
{
	const uint64_t *frame_pointer = (const uint64_t *)stop->link->caller;

	if (location >= LOCATION_CONSTANT)
		return (union slot){ stop->code->sites.constants[location - LOCATION_CONSTANT] };
	if (location >= LOCATION_STACK)
		return (union slot){ *(frame_pointer - 1 - (location - LOCATION_STACK)) };
	return (union slot){ stop->registers[location] };
}

bool read_slot(const struct stop *stop, const struct site_frame *frame, unsigned slot,
	       union slot *value)
{
	const struct site_value *values = stop->code->sites.values;

	for (uint32_t i = frame->first_value; i < frame->first_value + frame->value_count; i++) {
		if (values[i].slot == slot) {
			*value = value_at_stop(stop, values[i].location);
			return true;
		}
	}
	return false;
}

union slot slot_at_stop(const struct stop *stop, const struct site_frame *frame, unsigned slot)
{
	union slot value = { 0 };

	read_slot(stop, frame, slot, &value);
	return value;
}

bool compiled_walk(const struct frame *frame, frame_visitor *visit, void *context)
{
	struct link *link = ((const struct compiled_exit *)frame)->link;

	for (struct stop stop; find_stop(link, NULL, &stop); link = link->caller) {
		for (unsigned depth = 0; depth < stop.site->frame_count; depth++) {
			const struct site_frame *inlined = frame_at_stop(&stop, depth);

			if (!visit(method_of_frame(&stop, inlined), inlined->bci, context))
				return false;
		}
	}
	return true;
}

uintptr_t frame_address(const struct thread *thread, uint64_t calls)
{
	const struct frame *frame = thread->head.top;

	while (frame && frame->kind != FRAME_COMPILED && !frame->method->bytecode)
		frame = frame->caller;
	for (; frame; frame = frame->caller) {
		if (frame->kind != FRAME_COMPILED) {
			if (calls-- == 0)
				return (uintptr_t)frame;
			continue;
		}
		struct link *link = ((const struct compiled_exit *)frame)->link;

		for (struct stop stop; find_stop(link, NULL, &stop); link = link->caller) {
			if (calls < stop.site->frame_count)
				return (uintptr_t)link->caller;
			calls -= stop.site->frame_count;
		}
	}
	return 0;
}
