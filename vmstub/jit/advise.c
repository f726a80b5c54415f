/*
 * Writes advice from a replay. A log holds profiles as the compiler rounded them, so the counts
 * here are made up to round the same way.
 */
#include "vmstub/jit/advice_text.h"
#include "vmstub/jit/passes.h"

enum {
	MANY = 100,
	FEW = 10
};

static const char *word(struct compilation *c, const char *text)
{
	return escape_word(allocate(c, escaped_size(text)), text);
}

static const char *method_word(struct compilation *c, const struct method *method)
{
	return word(c, method_name(c, method));
}

void advise_branch(struct compilation *c, const struct method *method, uint32_t bci, enum bias bias)
{
	static const int counts[][2] = { [BIAS_NEVER] = { 0, MANY },
					 [BIAS_ALWAYS] = { MANY, 0 },
					 [BIAS_EVEN] = { MANY, MANY },
					 [BIAS_RARELY] = { FEW, MANY },
					 [BIAS_MOSTLY] = { MANY, FEW } };

	JITLOG_ADVISE(c->log, ADVICE_BRANCHES, "branch %s %u %d %d\n", method_word(c, method), bci,
		      counts[bias][0], counts[bias][1]);
}

void advise_receiver(struct compilation *c, const struct node *call, const struct class *class,
		     bool has_others)
{
	JITLOG_ADVISE(c->log, ADVICE_VALUES, "receiver %s %u %s %d %d\n",
		      method_word(c, call->scope->method), call->bci, word(c, class_name(c, class)),
		      MANY, has_others ? FEW : 0);
}

void advise_divisor(struct compilation *c, const struct node *check, int32_t value)
{
	JITLOG_ADVISE(c->log, ADVICE_VALUES, "divisor %s %u %d %d 0\n",
		      method_word(c, check->scope->method), check->bci, value, MANY);
}

void advise_traps(struct compilation *c, const struct method *method, unsigned traps)
{
	for (unsigned trap = 1; trap <= traps && trap <= UINT8_MAX; trap *= 2)
		if (traps & trap && *name_of_trap(trap))
			JITLOG_ADVISE(c->log, ADVICE_VALUES, "failed %s %s\n",
				      method_word(c, method), name_of_trap(trap));
}

void advise_hot_call(struct compilation *c, const struct node *call)
{
	JITLOG_ADVISE(c->log, ADVICE_CALLS, "call %s %u %s %d\n",
		      method_word(c, call->scope->method), call->bci, method_word(c, call->method),
		      MANY);
}

void advise_compilation(struct compilation *c, unsigned long long number)
{
	const char **paths = NEW_ARRAY(c, const char *, c->inlinings.count + 1);

	JITLOG_ADVISE(c->log, ADVICE_COMPILATIONS, "compile %llu %d %s%s after +%u\n", number,
		      c->level, method_word(c, c->method),
		      c->entry_bci == METHOD_ENTRY ? "" : format_text(c, " loop %d", c->entry_bci),
		      c->new_class_events);
	/* The file must exist even if nothing was inlined. */
	JITLOG_ADVISE(c->log, ADVICE_INLINING, "%s", "");
	for (unsigned i = 0; i < c->inlinings.count; i++) {
		const struct inlining *in = &c->inlinings.items[i];

		paths[i + 1] = in->caller ? format_text(c, "%s/%u", paths[in->caller], in->bci)
					  : format_text(c, "%u", in->bci);
		JITLOG_ADVISE(c->log, ADVICE_INLINING, "inline %llu %s %s%s%s\n", number,
			      paths[i + 1], method_word(c, in->callee), in->receiver ? " for " : "",
			      in->receiver ? word(c, class_name(c, in->receiver)) : "");
	}
}
