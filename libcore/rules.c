/* Steps one frame by the unwind rules that libdwarf decodes: on AArch64, and in static programs. */
#include "libcore/dwarf.h"
#include "libcore/unwind.h"

#define OP_DEREFERENCE 0x06
#define OP_FIRST_BASE_REGISTER 0x70

struct evaluation {
	struct core *core;
	const struct core_registers *registers;
	uint64_t frame_address;
};

/* Compilers use expressions only to realign a stack: a register plus an offset, perhaps loaded. */
static bool evaluate(const struct evaluation *evaluation, struct cursor code, uint64_t *value)
{
	unsigned base = cursor_number(&code, 1) - OP_FIRST_BASE_REGISTER;
	if (!is_known(evaluation->registers, base))
		return false;
	*value = evaluation->registers->general[base] + cursor_signed_leb128(&code);
	if (code.left && (cursor_number(&code, 1) != OP_DEREFERENCE ||
			  !read_word(evaluation->core, *value, value)))
		return false;
	return !code.failed && !code.left;
}

static bool apply_rule(const struct evaluation *evaluation, const struct rule *rule,
		       unsigned column, uint64_t *value)
{
	const struct core_registers *registers = evaluation->registers;
	switch (rule->kind) {
	case RULE_SAME:
		*value = registers->general[column];
		return is_known(registers, column);
	case RULE_REGISTER:
		*value = registers->general[rule->base % CORE_REGISTERS] + rule->offset;
		return is_known(registers, rule->base);
	case RULE_AT_OFFSET:
		return read_word(evaluation->core, evaluation->frame_address + rule->offset, value);
	case RULE_IS_OFFSET:
		*value = evaluation->frame_address + rule->offset;
		return true;
	case RULE_AT_EXPRESSION:
		return evaluate(evaluation, rule->expression, value) &&
		       read_word(evaluation->core, *value, value);
	case RULE_IS_EXPRESSION:
		return evaluate(evaluation, rule->expression, value);
	default:
		return false;
	}
}

static bool find_frame_address(struct evaluation *evaluation, const struct frame_rules *rules,
			       const struct position *from)
{
	const struct arch *arch = evaluation->core->arch;
	const struct rule *saved_fp = &rules->columns[arch->fp];
	/* On AArch64 the frame pointer points at where the caller's was saved. */
	if (from->sp_is_rough && saved_fp->kind == RULE_AT_OFFSET &&
	    is_known(&from->registers, arch->fp)) {
		evaluation->frame_address = from->registers.fp - saved_fp->offset;
		return true;
	}
	struct rule rule = rules->frame_address;
	if (rule.kind == RULE_AT_EXPRESSION)
		rule.kind = RULE_IS_EXPRESSION;
	return (rule.kind == RULE_REGISTER || rule.kind == RULE_IS_EXPRESSION) &&
	       apply_rule(evaluation, &rule, 0, &evaluation->frame_address);
}

enum outcome step_by_rules(struct core *core, struct module *module, const struct position *from,
			   struct position *to)
{
	struct frame_rules rules;
	struct dwarf *dwarf = binary_dwarf(core, module);
	uint64_t address = lookup_pc(from) - module->bias;
	if (!find_frame_rules(dwarf, address, &rules) &&
	    !find_frame_rules(debug_file_dwarf(core, module), address, &rules))
		return NO_TABLES;
	const struct rule *return_rule = &rules.columns[rules.return_column];
	if (return_rule->kind == RULE_UNDEFINED)
		return OUTERMOST;
	struct evaluation evaluation = { .core = core, .registers = &from->registers };
	uint64_t value;
	if (!find_frame_address(&evaluation, &rules, from) ||
	    !apply_rule(&evaluation, return_rule, rules.return_column, &value))
		return STEP_FAILED;
	*to = (struct position){ .registers.pc = plain_address(core, value) };
	for (unsigned i = 0; i < core->arch->register_count; i++)
		if ((core->arch->preserved >> i & 1) &&
		    apply_rule(&evaluation, &rules.columns[i], i, &value))
			set_register(core, &to->registers, i, value);
	set_register(core, &to->registers, core->arch->sp, evaluation.frame_address);
	return to->registers.pc ? STEPPED : RETURNS_TO_ZERO;
}
