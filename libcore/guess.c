/* Finds the caller of code without unwind tables: by a rule, a frame pointer or a search. */
#include "libcore/unwind.h"

#define WORD sizeof(uint64_t)
#define SCAN_WORDS 16384
#define MAX_CANDIDATES 64
#define CHECKED_CALLERS 6

static bool can_return_to(struct core *core, const struct position *position)
{
	uint64_t target;
	uint64_t pc = position->registers.pc;
	return call_before(core, pc, &target) != NO_CALL ||
	       (is_code(core, pc) && is_trampoline(core, position));
}

/* Steps as if the function had done nothing but, if pushed, save the frame pointer. */
static bool step_leaf(struct core *core, const struct position *from, bool pushed,
		      struct position *to)
{
	const struct core_registers *registers = &from->registers;
	*to = (struct position){ .registers = *registers };
	to->registers.known &= core->arch->preserved;
	to->registers.flags = 0;
	if (core->arch->id == CORE_AARCH64) {
		to->registers.pc = plain_address(core, registers->general[AARCH64_LINK_REGISTER]);
		to->sp_is_rough = pushed;
		return is_known(registers, AARCH64_LINK_REGISTER);
	}
	uint64_t slot = registers->sp + (pushed ? WORD : 0);
	set_register(core, &to->registers, core->arch->sp, slot + WORD);
	return read_word(core, slot, &to->registers.pc);
}

/* Steps by a saved frame pointer and the return address above it. */
static bool step_by_record(struct core *core, uint64_t address, struct position *to)
{
	uint64_t record[2];
	if (address % WORD || !core_read(core, address, record, sizeof record, NULL))
		return false;
	*to = (struct position){ .registers.pc = plain_address(core, record[1]),
				 .sp_is_rough = core->arch->id == CORE_AARCH64 };
	set_register(core, &to->registers, core->arch->fp, record[0]);
	set_register(core, &to->registers, core->arch->sp, address + sizeof record);
	return true;
}

static bool step_frame_pointer(struct core *core, const struct position *from, struct position *to)
{
	const struct core_registers *registers = &from->registers;
	return is_known(registers, core->arch->fp) && registers->fp >= registers->sp &&
	       step_by_record(core, registers->fp, to);
}

bool step_by_given_rule(struct core *core, const struct core_frame_rule *rule,
			const struct position *from, struct position *to)
{
	const struct arch *arch = core->arch;
	const struct core_registers *registers = &from->registers;
	if (!is_known(registers, rule->base_register) ||
	    (rule->base_register == arch->sp && from->sp_is_rough))
		return false;
	uint64_t sp = registers->general[rule->base_register] + rule->base_offset;
	uint64_t pc = registers->general[AARCH64_LINK_REGISTER], fp = registers->fp;
	if (sp < add_saturating(registers->sp, !from->interrupted) ||
	    !(rule->return_address_offset ? read_word(core, sp + rule->return_address_offset, &pc)
					  : is_known(registers, AARCH64_LINK_REGISTER)))
		return false;
	*to = (struct position){ .registers.pc = plain_address(core, pc) };
	set_register(core, &to->registers, arch->sp, sp);
	if (rule->frame_pointer_offset ? read_word(core, sp + rule->frame_pointer_offset, &fp)
				       : is_known(registers, arch->fp))
		set_register(core, &to->registers, arch->fp, fp);
	return is_code(core, lookup_pc(to)) || can_return_to(core, to);
}

/* Returns whether the callers of a frame are sound, as far as there are tables to tell. */
static bool leads_on(struct core *core, const struct position *start)
{
	struct position position = *start, next;
	for (int count = 0; count < CHECKED_CALLERS && !is_trampoline(core, &position); count++) {
		enum outcome outcome = step_by_tables(core, &position, &next);
		if (outcome != STEPPED)
			return outcome == NO_TABLES || outcome == OUTERMOST;
		if (!can_return_to(core, &next))
			return false;
		position = next;
	}
	return true;
}

/* A direct call into a module is not what led to code outside all modules. */
static bool may_have_called(struct core *core, const struct position *caller,
			    const struct position *callee)
{
	uint64_t target;
	enum call call = call_before(core, caller->registers.pc, &target);
	if (call == NO_CALL)
		return can_return_to(core, caller);
	return call != DIRECT_CALL || !module_owning(core, target) ||
	       module_owning(core, lookup_pc(callee));
}

/* Tries a return address with the frame pointer saved below it, and then with the callee's. */
static bool try_candidate(struct core *core, const struct position *from, struct position *to)
{
	const struct arch *arch = core->arch;
	uint64_t sp = to->registers.sp;
	bool saved_is_likely = to->registers.fp >= sp &&
			       segment_at(core, to->registers.fp) == segment_at(core, sp);
	if (saved_is_likely && leads_on(core, to))
		return true;
	to->registers.known &= ~(1U << arch->fp);
	to->registers.fp = to->registers.general[arch->fp] = 0;
	if (is_known(&from->registers, arch->fp))
		set_register(core, &to->registers, arch->fp, from->registers.fp);
	return leads_on(core, to);
}

static bool step_by_scan(struct core *core, const struct position *from, struct position *to)
{
	uint64_t start = align_up(from->registers.sp, WORD);
	const struct core_segment *stack = segment_at(core, start);
	unsigned candidates = 0;
	for (uint64_t i = 0; i < SCAN_WORDS && candidates < MAX_CANDIDATES; i++) {
		uint64_t slot = start + i * WORD;
		/* After an overflow, the stack pointer lies below the stack. */
		if (!stack || !(stack->permissions & CORE_WRITE))
			stack = segment_at(core, slot);
		if (slot < start || (stack && slot >= stack->end))
			break;
		if (!step_by_record(core, slot - WORD, to) || !may_have_called(core, to, from))
			continue;
		if (try_candidate(core, from, to))
			return true;
		candidates++;
	}
	return false;
}

/* Steps from a function that was stopped before it had made its frame, or after it had left it. */
static bool step_frameless(struct core *core, enum core_step told, const struct position *from,
			   struct position *to)
{
	if (!from->interrupted)
		return false;
	enum frame_state state = frame_state_at(core, from->registers.pc);
	if (state == FRAME_NONE || state == FRAME_PUSHED)
		return step_leaf(core, from, state == FRAME_PUSHED, to) &&
		       is_code(core, lookup_pc(to));
	bool has_frame = told == CORE_STEP_FRAME_POINTER ? state != FRAME_LIKELY_NONE
							 : state == FRAME_LIKELY_MADE;
	if (has_frame || !step_leaf(core, from, false, to))
		return false;
	/* A call to where there is no code may have gone through a stub or a tail call. */
	if (!is_code(core, from->registers.pc))
		return can_return_to(core, to);
	return may_have_called(core, to, from) && leads_on(core, to);
}

bool step_without_tables(struct core *core, enum core_step told, const struct position *from,
			 struct position *to, bool *guessed)
{
	*guessed = false;
	if (told == CORE_STEP_LEAF && step_leaf(core, from, false, to) &&
	    is_code(core, lookup_pc(to)))
		return true;
	*guessed = told != CORE_STEP_FRAME_POINTER;
	if (step_frameless(core, told, from, to))
		return true;
	if (told != CORE_STEP_SCAN && step_frame_pointer(core, from, to) &&
	    (told == CORE_STEP_FRAME_POINTER
		     ? is_code(core, lookup_pc(to)) || can_return_to(core, to)
		     : is_code(core, to->registers.pc - 1) && leads_on(core, to)))
		return true;
	*guessed = true;
	return step_by_scan(core, from, to);
}
