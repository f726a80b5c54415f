/* Writes the script with which LLVM's own tools repeat a compilation, for a bug report. */
#include <stdio.h>
#include <stdlib.h>

#include "libjitlog/shims/llvm/plugin/plugin.h"

static const char opening[] =
	"#!/bin/sh\n"
	"# Repeats a JIT compilation with LLVM 14's own tools. Run it in this folder.\n"
	"#   input.bc      the module as its host built it\n"
	"#   optimized.bc  the module after the host's passes\n"
	"#   jit.o         the object that the JIT made of that\n"
	"# The last two are missing if LLVM crashed before it made them.\n"
	"set -ex\n";

static const char why_no_triple[] =
	"\n# LLVM's C interface tells the optimiser nothing of the target, hence the triple.\n";

static void write_step(FILE *script, const struct step *step)
{
	if (step->pass)
		fprintf(script, " -%s", step->pass);
	else if (step->level)
		fprintf(script, " -O%u -vectorize-slp=false", step->level);
	if (!step->pass && step->inline_threshold != NO_INLINER)
		fprintf(script, " -inline-threshold=%d", step->inline_threshold);
}

/* One of opt's -O options runs a builder's function passes and then its module passes. */
static bool is_covered_later(const struct job *job, const struct stage *stage,
			     const struct step *step)
{
	return !step->pass && stage->by_function && stage + 1 < job->stages + job->stage_count;
}

static void write_opt(FILE *script, const struct job *job)
{
	fputs(why_no_triple, script);
	fputs("${OPT:-opt-14} -enable-new-pm=0 -mtriple=unknown", script);
	for (const struct stage *stage = job->stages; stage < job->stages + job->stage_count;
	     stage++)
		for (size_t i = 0; i < stage->step_count; i++)
			if (!is_covered_later(job, stage, &stage->steps[i]))
				write_step(script, &stage->steps[i]);
	fputs(" \\\n\tinput.bc -o opt.bc\n", script);
}

/* llc would add -mattr to a function's own features, whereas in the JIT those replace it. */
static void write_llc(FILE *script, const char *const *target, bool has_own_features)
{
	fprintf(script, "\n${LLC:-llc-14} -O%s -mtriple=%s -mcpu=%s \\\n",
		target[INPUT_CODEGEN_LEVEL], target[INPUT_TRIPLE], target[INPUT_CPU]);
	if (!has_own_features)
		fprintf(script, "\t-mattr=%s \\\n", target[INPUT_FEATURES]);
	fprintf(script,
		"\t-relocation-model=%s -code-model=%s -filetype=obj optimized.bc -o llc.o\n",
		target[INPUT_RELOCATION_MODEL], target[INPUT_CODE_MODEL]);
}

void save_reproducer(struct jitlog *log, const struct job *job, bool has_own_features)
{
	struct buffer text = { 0 };
	FILE *script = open_memstream(&text.bytes, &text.size);

	JITLOG_FILE(log, "input.bc", job->bitcode, job->bitcode_size);
	if (!script)
		return;
	fputs(opening, script);
	write_opt(script, job);
	if (job->target[INPUT_TRIPLE])
		write_llc(script, job->target, has_own_features);
	if (fclose(script) == 0)
		JITLOG_FILE(log, "reproduce.sh", text.bytes, text.size);
	free(text.bytes);
}
