/* Steps through real matches, and tries the frame rules at every instruction of the JIT's code. */
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#include <cmocka.h>

#include "libjitlog/shims/pcre2/internals.h"
#include "libjitlog/shims/pcre2/plugin/frames.h"
#include "libjitlog/tests/pcre2/generator.h"

#define TRAP_FLAG 0x100
#define PATTERNS 200
#define MAX_STEPS 1500 /* of one match */

static struct {
	const uint8_t *code;
	size_t size;
	struct jitlog_frame_rule *rules; /* for each byte */
	greg_t caller_sp, caller_rbp;
	size_t steps_left, checked, wrong, in_subroutine_edge;
} trace;

static void note_rule(void *context, uint64_t offset, const struct jitlog_frame_rule *rule)
{
	(void)context;
	while (offset < trace.size)
		trace.rules[offset++] = *rule;
}

static void check_step(const greg_t *registers, size_t offset)
{
	const struct jitlog_frame_rule *rule = &trace.rules[offset];

	if (!offset) {
		trace.caller_sp = registers[REG_RSP] + 8;
		trace.caller_rbp = registers[REG_RBP];
	}

	greg_t sp = registers[REG_RSP] + rule->base_offset;
	greg_t rbp = rule->frame_pointer_offset ? *(greg_t *)(sp + rule->frame_pointer_offset)
						: registers[REG_RBP];

	trace.checked++;
	trace.wrong += sp != trace.caller_sp || rbp != trace.caller_rbp;
	trace.in_subroutine_edge += rule->base_offset > trace.rules[trace.size - 2].base_offset;
}

static void on_step(int signal, siginfo_t *info, void *context)
{
	greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	size_t offset = registers[REG_RIP] - (uintptr_t)trace.code;

	(void)signal;
	(void)info;
	if (offset < trace.size)
		check_step(registers, offset);
	registers[REG_EFL] &= ~TRAP_FLAG;
	if (trace.steps_left) {
		trace.steps_left--;
		registers[REG_EFL] |= TRAP_FLAG;
	}
}

static void step_through(const char *text)
{
	static const char subject[] = "the fox1 a@e";
	size_t offset;
	int error;
	pcre2_code_8 *code =
		pcre2_compile_8((PCRE2_SPTR8)text, strlen(text), 0, &error, &offset, NULL);
	pcre2_match_data_8 *data = pcre2_match_data_create_8(8, NULL);

	assert_int_equal(pcre2_jit_compile_8(code, PCRE2_JIT_COMPLETE), 0);
	trace.code = ((struct code *)code)->jit->entries[MODE_COMPLETE];
	trace.size = ((struct code *)code)->jit->sizes[MODE_COMPLETE];
	trace.rules = calloc(trace.size, sizeof(*trace.rules));
	find_frame_rules(trace.code, trace.size, note_rule, NULL);

	trace.steps_left = MAX_STEPS;
	raise(SIGTRAP);
	pcre2_jit_match_8(code, (PCRE2_SPTR8)subject, strlen(subject), 0, 0, data, NULL);
	__atomic_store_n(&trace.steps_left, 0, __ATOMIC_SEQ_CST);
	if (trace.wrong)
		fail_msg("the rule is wrong at %zu steps of %s", trace.wrong, text);
	free(trace.rules);
	pcre2_match_data_free_8(data);
	pcre2_code_free_8(code);
}

static void the_rules_find_the_caller_at_every_instruction(void **state)
{
	char text[PATTERN_SIZE];
	uint64_t seed = 7;

	(void)state;
	sigaction(SIGTRAP, &(struct sigaction){ .sa_sigaction = on_step, .sa_flags = SA_SIGINFO },
		  NULL);
	for (int i = 0; i < PATTERNS; i++) {
		generate_pattern(&seed, text);
		step_through(text);
	}
	assert_in_range(trace.checked, 100 * PATTERNS, MAX_STEPS * PATTERNS);
	assert_in_range(trace.in_subroutine_edge, PATTERNS, trace.checked);
}

static void refuse_rule(void *context, uint64_t offset, const struct jitlog_frame_rule *rule)
{
	(void)context;
	(void)rule;
	fail_msg("a rule came for offset %zu", (size_t)offset);
}

static void code_without_a_whole_prologue_gets_no_rules(void **state)
{
	static const uint8_t prologue[] = { 0x53, 0x41, 0x57, 0x48, 0x81, 0xec, 0, 1, 0, 0 };

	(void)state;
	for (size_t size = 0; size < sizeof(prologue); size++)
		find_frame_rules(prologue, size, refuse_rule, NULL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_rules_find_the_caller_at_every_instruction),
		cmocka_unit_test(code_without_a_whole_prologue_gets_no_rules),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
