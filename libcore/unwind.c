/* Walks a thread's stack, choosing for each frame the best way to its caller. */
#include "libcore/unwind.h"

#include <inttypes.h>

#define AARCH64_ADDRESS_BITS 48
#define LOADER_ENTRY_SIZE 128
/* Only a signal frame may lead to a lower stack, and a real thread has few stacks. */
#define MAX_STACK_SWITCHES 16

struct unwinder {
	struct core *core;
	struct position position;
	struct core_frame frame;
	enum core_step told;
	bool has_rule;
	struct core_frame_rule rule;
	unsigned stack_switches;
};

void set_register(const struct core *core, struct core_registers *registers, unsigned number,
		  uint64_t value)
{
	registers->general[number] = value;
	registers->known |= 1U << number;
	if (number == core->arch->sp)
		registers->sp = value;
	if (number == core->arch->fp)
		registers->fp = value;
}

uint64_t plain_address(const struct core *core, uint64_t address)
{
	if (core->arch->id != CORE_AARCH64)
		return address;
	return address & ~(core->pointer_authentication_mask ?: UINT64_MAX << AARCH64_ADDRESS_BITS);
}

enum outcome step_by_tables(struct core *core, const struct position *from, struct position *to)
{
	struct module *module = module_owning(core, lookup_pc(from));
	if (!module)
		return NO_TABLES;
	enum outcome outcome = step_by_libunwind(core, module, from, to);
	if (outcome == NO_TABLES)
		outcome = step_by_rules(core, module, from, to);
	/* Only a function that has not yet called another can be without a frame. */
	if (outcome == STEPPED &&
	    to->registers.sp < add_saturating(from->registers.sp, !from->interrupted))
		return STEP_FAILED;
	return outcome;
}

static void describe_frame(struct unwinder *unwinder, const struct core_unwind_options *options)
{
	const struct position *position = &unwinder->position;
	struct core_frame *frame = &unwinder->frame;
	frame->registers = position->registers;
	frame->interrupted = position->interrupted;
	frame->trampoline = is_trampoline(unwinder->core, position);
	frame->lookup_pc = frame->trampoline ? position->registers.pc : lookup_pc(position);
	frame->module = core_module_at(unwinder->core, frame->lookup_pc);
	unwinder->told = options && options->classify
				 ? options->classify(options->context, frame->lookup_pc)
				 : CORE_STEP_UNKNOWN;
	unwinder->has_rule = options && options->rule &&
			     options->rule(options->context, frame->lookup_pc, &unwinder->rule);
	frame->generated = unwinder->has_rule || unwinder->told != CORE_STEP_UNKNOWN;
}

/* The loader's entry point has no tables to say that nothing called it. */
static bool is_loader_entry(struct core *core, const struct position *position)
{
	uint64_t base, address = lookup_pc(position);
	const struct module *module = module_owning(core, address);
	return module && module->file && core_auxv(core, AT_BASE, &base) && base == module->start &&
	       address - (module->bias + module->file->image.header.e_entry) < LOADER_ENTRY_SIZE;
}

static enum outcome step_out_of_call(const struct unwinder *unwinder, struct position *to,
				     bool *guessed)
{
	struct core *core = unwinder->core;
	const struct position *from = &unwinder->position;
	if (unwinder->has_rule && step_by_given_rule(core, &unwinder->rule, from, to))
		return STEPPED;
	enum outcome outcome =
		unwinder->frame.generated ? NO_TABLES : step_by_tables(core, from, to);
	if (outcome == STEPPED)
		return STEPPED;
	if (outcome == OUTERMOST || outcome == RETURNS_TO_ZERO || is_newborn_thread(core, from) ||
	    is_loader_entry(core, from))
		return OUTERMOST;
	return step_without_tables(core, unwinder->told, from, to, guessed) ? STEPPED : STEP_FAILED;
}

/* Moves to the caller, and leaves in the frame what only this step knows about it. */
static enum outcome step(struct unwinder *unwinder)
{
	struct core *core = unwinder->core;
	const struct position *from = &unwinder->position;
	struct position to = { 0 };
	struct core_frame next = { 0 };
	if (unwinder->frame.trampoline) {
		if (!step_out_of_signal(core, from, &to, &next.signal) ||
		    (to.registers.sp <= from->registers.sp &&
		     ++unwinder->stack_switches > MAX_STACK_SWITCHES))
			return STEP_FAILED;
	} else {
		enum outcome outcome = step_out_of_call(unwinder, &to, &next.guessed);
		if (outcome != STEPPED)
			return outcome;
	}
	unwinder->position = to;
	unwinder->frame = next;
	return STEPPED;
}

static bool explain_loss(const struct unwinder *unwinder, struct core_error *error)
{
	const struct core_frame *frame = &unwinder->frame;
	struct core_range range;
	if (core_range_at(unwinder->core, frame->registers.sp, &range) && !range.present) {
		uint64_t word;
		return core_read(unwinder->core, frame->registers.sp, &word, sizeof word, error);
	}
	if (frame->module && !module_file(unwinder->core, module_of(frame->module))) {
		fail(error, CORE_ABSENT, "the caller of 0x%" PRIx64 " cannot be found without %s",
		     frame->registers.pc, frame->module->path);
		return advise(error, "supply the matching binary");
	}
	return fail(error, CORE_DAMAGED,
		    "no caller of 0x%" PRIx64 " was found on the stack at 0x%" PRIx64,
		    frame->registers.pc, frame->registers.sp);
}

bool core_unwind(struct core *core, const struct core_thread *thread,
		 const struct core_unwind_options *options,
		 bool (*visit)(void *context, const struct core_frame *frame), void *context,
		 struct core_error *error)
{
	struct unwinder unwinder = {
		.core = core,
		.position = { .registers = thread->registers, .interrupted = true },
		.frame = { .signal = thread->signal },
	};
	for (size_t count = 0; count < CORE_MAX_FRAMES; count++) {
		describe_frame(&unwinder, options);
		if (!visit(context, &unwinder.frame))
			return true;
		enum outcome outcome = step(&unwinder);
		if (outcome != STEPPED)
			return outcome == OUTERMOST || explain_loss(&unwinder, error);
	}
	return fail(error, CORE_LIMIT, "the stack has more frames than the limit of %d",
		    CORE_MAX_FRAMES);
}
