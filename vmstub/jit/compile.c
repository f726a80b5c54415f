/* The driver: runs the passes that a level and the options ask for. */
#include <stdio.h>
#include <stdlib.h>

#include "vmstub/jit/allocation.h"

enum {
	ALWAYS = OPTION_COUNT,
	IF_TRACED,
	IF_TRACED_IN_PARALLEL
};

static const struct pass {
	const char *name;
	void (*run)(struct compilation *c);
	int from_level;
	unsigned option;
} passes[] = {
	{ "parse", parse_root, 0, ALWAYS },
	{ "inline", inline_calls, 1, ALWAYS },
	{ "value-profiles", specialize_values, 2, OPTION_SPECIALIZE },
	{ "summaries", use_summaries, 2, OPTION_SUMMARIES },
	{ "fold", fold_constants, 0, OPTION_FOLD },
	{ "value-numbering", number_values, 1, OPTION_VALUE_NUMBERING },
	{ "null-checks", remove_null_checks, 0, OPTION_NULL_CHECKS },
	{ "conditions", remove_known_conditions, 1, OPTION_CONDITIONS },
	{ "licm", hoist_invariants, 2, OPTION_LICM },
	{ "range-checks", remove_range_checks, 1, OPTION_RANGE_CHECKS },
	{ "fold", fold_constants, 2, OPTION_FOLD },
	{ "value-numbering", number_values, 2, OPTION_VALUE_NUMBERING },
	{ "summarize", summarize, 1, OPTION_SUMMARIES },
	{ "barriers", place_barriers, 0, IF_TRACED_IN_PARALLEL },
	{ "lower", lower, 0, ALWAYS },
	{ "dead-code", remove_dead_code, 0, OPTION_DEAD_CODE },
	{ "ticks", merge_ticks, 0, IF_TRACED },
	{ "block-layout", lay_out_blocks, 1, OPTION_BLOCK_LAYOUT },
};

enum {
	PASS_COUNT = sizeof(passes) / sizeof(passes[0])
};

const char *const jit_pass_names[] = {
	"parse",           "inline",      "value-profiles", "summaries", "fold",
	"value-numbering", "null-checks", "conditions",     "licm",      "range-checks",
	"summarize",       "barriers",    "lower",          "dead-code", "ticks",
	"block-layout",    "registers",   "emit",           NULL
};

static void begin_pass(struct compilation *c, const char *name)
{
	c->pass = name;
	JITLOG_PASS(c->log, name);
}

/* A broken graph is a bug in the compiler, and is treated as its crash. */
static void insist_on_sound_graph(struct compilation *c, const struct pass *pass)
{
	const struct node *node;
	const char *problem = verify_graph(c, pass->run == remove_null_checks, &node);

	if (!problem)
		return;
	decide(c, node, "the verifier objects to v%u: %s", node->id, problem);
	fprintf(stderr, "vmstub: %s: after %s, the verifier objects to v%u: %s\n",
		method_name(c, c->method), c->pass, node->id, problem);
	abort();
}

static bool is_enabled(const struct compilation *c, unsigned option)
{
	if (option == IF_TRACED || option == IF_TRACED_IN_PARALLEL)
		return c->tracing & (option == IF_TRACED ? TRACING_TICKS : TRACING_BARRIERS);
	return option == ALWAYS || c->options[option];
}

static void run_pass(struct compilation *c, const struct pass *pass)
{
	if (c->level < pass->from_level || !is_enabled(c, pass->option))
		return;
	begin_pass(c, pass->name);
	pass->run(c);
	tidy_graph(c);
	if (JITLOG_WANTS_TEXT(c->log)) {
		JITLOG_SECTION(c->log, "IR");
		print_graph(c);
	}
	/* One who searches the gates wants to know of a broken graph at once. */
	if (c->options[OPTION_VERIFY] || JITLOG_WANTS_GATES(c->log))
		insist_on_sound_graph(c, pass);
}

static void compile(struct compilation *c, const struct jit_request *request)
{
	choose_options(c, request);
	read_configuration(c);
	if (JITLOG_WANTS_TEXT(c->log)) {
		JITLOG_SECTION(c->log, "options");
		print_options(c);
		print_bytecode(c, c->method);
	}
	if (!c->options[OPTION_COMPILE])
		bail_out(c, BAILOUT_EXCLUDED);
	if (read_has_breakpoint(c, c->method))
		bail_out(c, BAILOUT_BREAKPOINT);
	if (c->entry_bci == METHOD_ENTRY && read_newest_version(c, c->method) != c->method)
		bail_out(c, BAILOUT_REDEFINED);
	for (unsigned i = 0; i < PASS_COUNT; i++)
		run_pass(c, &passes[i]);
	jitlog_complexity(c->log, c->blocks.count);
	begin_pass(c, "registers");
	allocate_registers(c);
	if (JITLOG_WANTS_TEXT(c->log)) {
		JITLOG_SECTION(c->log, "register allocation");
		print_allocation(c);
	}
	begin_pass(c, "emit");
	emit_code(c);
	advise_of(c, compilation, request->number);
}

bool jit_compile(struct jitlog *log, const struct jit_request *request, struct jit_result *result)
{
	struct compilation c = { .log = log,
				 .environment = request->environment,
				 .method = request->method,
				 .level = request->level,
				 .result = result };

	*result = (struct jit_result){ 0 };
	if (setjmp(c.bailout)) {
		jitlog_give_up(log, bailout_message(result->bailout));
		return false;
	}
	compile(&c, request);
	result->entry_bci = c.entry_bci;
	result->inlinings = c.inlinings.items;
	result->inlining_count = c.inlinings.count;
	return true;
}
