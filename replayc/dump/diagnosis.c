/* Decides what a crash has to do with the JIT. */
#include "replayc/dump/diagnosis.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/dump/compilation.h"
#include "replayc/dump/replays.h"
#include "replayc/pack/note.h"

#define SIGNATURE_CALLS 3

const char *answer_name(enum answer answer)
{
	static const char *const names[] = {
		[ANSWER_COMPILED_CODE] = "compiled-code",
		[ANSWER_COMPILER] = "compiler",
		[ANSWER_OVERWRITTEN_CODE] = "overwritten-code",
		[ANSWER_FREED_CODE] = "freed-code",
		[ANSWER_UNRELATED] = "unrelated",
		[ANSWER_NO_CRASH] = "no-crash",
		[ANSWER_UNKNOWN] = "unknown",
	};
	return names[answer];
}

static void blame(struct diagnosis *diagnosis, enum answer answer,
		  const struct compilation *compilation, uint64_t offset)
{
	diagnosis->answer = answer;
	diagnosis->compilation = compilation;
	diagnosis->offset = offset;
	diagnosis->replay = kept_replay(diagnosis->dump, compilation);
}

/* Damage in a caller can crash a callee, so all compiled frames are suspects. */
static bool blame_damaged_code(struct diagnosis *diagnosis)
{
	const struct backtrace *backtrace = &diagnosis->backtrace;
	for (size_t i = backtrace->first_fault; i < backtrace->count; i++) {
		const struct call *call = &backtrace->calls[i];
		if (!call->compilation)
			continue;
		bool at_fault = call->pc == diagnosis->fault.pc;
		const struct task *replay = kept_replay(diagnosis->dump, call->compilation);
		if (at_fault && call->compilation->state == JITLOG_FREED)
			blame(diagnosis, ANSWER_FREED_CODE, call->compilation, call->offset);
		else if (replay && replay->outcome.verdict == VERDICT_CODE_CHANGED)
			blame(diagnosis, ANSWER_OVERWRITTEN_CODE, call->compilation,
			      call->offset - !at_fault);
		else
			continue;
		return true;
	}
	return false;
}

/* Inside a module, only a log in progress could have laid the crash at the JIT's door. */
static bool lacks_evidence(const struct dump *dump, bool in_module)
{
	for (size_t i = 0; i < dump->anchor_count; i++) {
		const struct anchor *anchor = &dump->anchors[i];
		if (anchor->lost_progress || anchor->info->disabled ||
		    (anchor->lost_logs && !in_module))
			return true;
	}
	return !dump->anchor_count || dump->refused_anchors ||
	       (dump->pack && pack_facts(dump).omits_suspects);
}

static bool is_executable(struct core *core, uint64_t address)
{
	struct core_range range;
	return core_range_at(core, address, &range) && (range.permissions & CORE_EXECUTE);
}

static void find_answer(struct dump *dump, struct diagnosis *diagnosis)
{
	const struct fault *fault = &diagnosis->fault;
	int signal = core_info(dump->core)->signal.number;
	bool in_module = core_module_at(dump->core, fault->pc);
	/* A call to where there is no code is the caller's fault. */
	bool called_astray =
		fault->depth == 1 && !in_module && !is_executable(dump->core, fault->pc);

	if (!signal || signal == SIGSTOP)
		diagnosis->answer = ANSWER_NO_CRASH;
	else if (fault->in_progress)
		blame(diagnosis, ANSWER_COMPILER, fault->in_progress, NO_OFFSET);
	else if (blame_damaged_code(diagnosis))
		return;
	else if (fault->running && (!fault->depth || called_astray))
		blame(diagnosis, ANSWER_COMPILED_CODE, fault->running, fault->offset);
	else if (lacks_evidence(dump, in_module))
		diagnosis->answer = ANSWER_UNKNOWN;
	else
		diagnosis->answer = ANSWER_UNRELATED;
}

/* Every abort() and failed assertion starts alike, so those calls tell nothing. */
static size_t first_telling_call(const struct backtrace *backtrace)
{
	size_t first = backtrace->first_fault;
	for (size_t i = first; i + 1 < backtrace->count; i++) {
		const struct call *call = &backtrace->calls[i];
		bool in_libc = call->module && strncmp(call->module->name, "libc.so", 7) == 0;
		if ((in_libc && i == first) || !strcmp(call->place.function, "abort") ||
		    !strcmp(call->place.function, "__assert_fail"))
			first = i + 1;
	}
	return first;
}

static void sign_calls(char **signature, const struct backtrace *backtrace)
{
	size_t first = first_telling_call(backtrace);
	for (size_t i = first; i < backtrace->count && i < first + SIGNATURE_CALLS; i++) {
		const struct call *call = &backtrace->calls[i];
		append_string(signature, i == first ? " in " : " < ");
		if (*call->place.function || !call->module)
			append_string(signature, "%s",
				      *call->place.function ? call->place.function : "??");
		else
			append_string(signature, "%s+%#" PRIx64, call->module->name, call->offset);
	}
}

/* One bug in a compiler strikes many methods, and one in its code is at one place in one. */
static char *sign(const struct diagnosis *diagnosis)
{
	const struct crash_site *crash =
		diagnosis->replay ? diagnosis->replay->outcome.crash : NULL;
	char *signature = copy_string(answer_name(diagnosis->answer));
	if (diagnosis->answer == ANSWER_NO_CRASH)
		return signature;
	append_string(&signature, " %s",
		      core_signal_name(diagnosis->fault.signal.number) ?: "signal");

	struct name name;
	if (diagnosis->answer == ANSWER_COMPILER && crash && crash->pass)
		append_string(&signature, " in pass %s in %s", crash->pass,
			      crash->function ?: "??");
	else if (diagnosis->answer == ANSWER_COMPILER || !diagnosis->compilation)
		sign_calls(&signature, &diagnosis->backtrace);
	else
		append_string(&signature, " in %s", name_of(diagnosis->compilation, &name));

	const struct mark *mark = NULL;
	if (diagnosis->answer == ANSWER_COMPILED_CODE && diagnosis->replay &&
	    verdicts[diagnosis->replay->outcome.verdict].reproduces)
		mark = mark_at(&diagnosis->replay->transcript->map, diagnosis->offset);
	if (mark && mark->position.depth > 1)
		append_string(&signature, " > %s", mark->position.places->function);
	if (mark && mark->position.depth && mark->position.places->bytecode_index >= 0)
		append_string(&signature, " @%d", mark->position.places->bytecode_index);
	return signature;
}

void diagnose(struct dump *dump, struct diagnosis *diagnosis)
{
	*diagnosis = (struct diagnosis){
		.dump = dump,
		.fault = find_fault(dump),
		.offset = NO_OFFSET,
	};
	diagnosis->backtrace = trace_thread(dump, diagnosis->fault.thread);
	find_answer(dump, diagnosis);
	diagnosis->signature = sign(diagnosis);
}

void free_diagnosis(struct diagnosis *diagnosis)
{
	free_backtrace(&diagnosis->backtrace);
	free(diagnosis->signature);
}
