/* Decides the verdict on a replay that ended, or on one that killed its process. */
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "replayc/base/clock.h"
#include "replayc/worker/memory.h"
#include "replayc/worker/sandbox.h"
#include "replayc/worker/worker.h"

#define PIECE_SIZE 4096
#define LOWEST_ADDRESS UINT64_C(0x10000)
#define HIGHEST_ADDRESS (UINT64_C(1) << 56)

PRINTF_LIKE(3)
static void decide(struct judgement *judgement, enum verdict verdict, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(judgement->reason, sizeof(judgement->reason), format, arguments);
	va_end(arguments);
	judgement->verdict = verdict;
}

/* Returns the first offset from this one on that is in no patch site. */
static uint64_t skip_patch_sites(const struct jitlog_entry *entry, uint64_t offset)
{
	for (size_t i = 0; i < entry->patch_site_count; i++) {
		const struct jitlog_range *site = &entry->patch_sites[i];
		if (offset >= site->start && offset - site->start < site->size)
			return site->start + site->size;
	}
	return offset;
}

struct comparison {
	uint64_t difference; /* the first outside the patch sites, or NO_OFFSET */
	uint64_t missing;    /* an address of the code that the dump lacks, if not whole */
	bool whole;
};

static void compare_piece(const struct jitlog_entry *entry, const uint8_t *code, uint64_t offset,
			  struct jitlog_range piece, struct comparison *comparison)
{
	uint8_t dumped[PIECE_SIZE];
	if (!memory_read(piece.start, dumped, piece.size, &comparison->missing)) {
		comparison->whole = false;
		piece.size = comparison->missing - piece.start;
	}
	if (memcmp(dumped, code + offset, piece.size) == 0)
		return;
	for (uint64_t i = 0; i < piece.size; i++) {
		if (dumped[i] != code[offset + i] &&
		    skip_patch_sites(entry, offset + i) == offset + i) {
			comparison->difference = offset + i;
			return;
		}
	}
}

/* Compares the replayed bytes with as much of the live code as the dump has. */
static struct comparison compare_code(const struct jitlog_entry *entry,
				      const struct jitlog_result *result)
{
	struct comparison comparison = { .difference = NO_OFFSET, .whole = true };
	uint64_t offset = 0;
	for (size_t i = 0; i < entry->range_count; i++) {
		struct jitlog_range left = entry->ranges[i];
		while (left.size && offset < result->size && comparison.difference == NO_OFFSET) {
			uint64_t size = PIECE_SIZE - left.start % PIECE_SIZE;
			size = size < left.size ? size : left.size;
			size = size < result->size - offset ? size : result->size - offset;
			compare_piece(entry, result->code, offset,
				      (struct jitlog_range){ left.start, size }, &comparison);
			left = (struct jitlog_range){ left.start + size, left.size - size };
			offset += size;
		}
	}
	if (comparison.difference == NO_OFFSET && comparison.whole && result->size != entry->size)
		comparison.difference = offset;
	return comparison;
}

static const char *why_missing(uint64_t address)
{
	const struct core_range *range = memory_range_at(address);
	if (!range)
		return "is not in the dump";
	return range->present ? "is on a page that the dump has only in part"
			      : core_source_text(range->source);
}

static void judge_divergence(const struct jitlog_entry *entry, const struct jitlog_result *result,
			     struct judgement *judgement)
{
	if (result->ending != JITLOG_EMITTED) {
		decide(judgement, VERDICT_DIVERGED, "the replay gave up: %s", result->message);
		return;
	}
	if (entry->state == JITLOG_NO_CODE) {
		decide(judgement, VERDICT_DIVERGED,
		       "the replay emitted code, but the original did not");
		return;
	}
	char where[64] = "their digests or addresses differ";
	if (entry->state == JITLOG_LIVE)
		judgement->difference = compare_code(entry, result).difference;
	if (judgement->difference != NO_OFFSET)
		snprintf(where, sizeof(where), "they first differ at offset 0x%" PRIx64,
			 judgement->difference);
	decide(judgement, VERDICT_DIVERGED,
	       "the replay made %" PRIu64 " bytes and the original %" PRIu64 "; %s", result->size,
	       entry->size, where);
}

static void judge_live_code(const struct jitlog_entry *entry, const struct jitlog_result *result,
			    struct judgement *judgement)
{
	struct comparison comparison = compare_code(entry, result);
	judgement->difference = comparison.difference;
	if (comparison.difference != NO_OFFSET)
		decide(judgement, VERDICT_CODE_CHANGED,
		       "the code was overwritten after it was emitted, first at offset 0x%" PRIx64,
		       comparison.difference);
	else if (!comparison.whole)
		decide(judgement, VERDICT_MATCH_DIGEST, "the code's memory %s",
		       why_missing(comparison.missing));
	else
		judgement->verdict = VERDICT_MATCH;
}

/*
 * Tells whether the original compiler would have faulted on an address too. Of one that finished,
 * it is more likely that the dump left a mapping out.
 */
static bool is_wild(uint64_t address)
{
	const struct core_range *range = memory_range_at(address);
	if (range)
		return !range->present && !range->permissions;
	return board->in_progress || address < LOWEST_ADDRESS || address >= HIGHEST_ADDRESS;
}

static void judge_missing_input(uint64_t address, struct judgement *judgement)
{
	if (is_wild(address))
		decide(judgement, VERDICT_CRASHED, "SIGSEGV at address 0x%" PRIx64, address);
	else
		decide(judgement, VERDICT_UNREADABLE, "the compiler's input at 0x%" PRIx64 " %s",
		       address, why_missing(address));
}

static void allow_for_doubt(struct judgement *judgement)
{
	bool failed = judgement->verdict == VERDICT_CRASHED ||
		      judgement->verdict == VERDICT_DIVERGED ||
		      judgement->verdict == VERDICT_UNREADABLE;
	if (failed && board->may_lack_copies && !board->in_progress)
		decide(judgement, VERDICT_NO_LOG,
		       "freed data that it needs did not fit the budget");
	else if (board->in_doubt &&
		 (judgement->verdict == VERDICT_CRASHED || judgement->verdict == VERDICT_DIVERGED))
		decide(judgement, VERDICT_UNREADABLE,
		       "a copy of freed data that it needs is damaged");
}

void judge_replay(const struct jitlog_entry *entry, const struct jitlog_result *result,
		  struct judgement *judgement)
{
	judgement->difference = NO_OFFSET;
	judgement->reason[0] = '\0';
	if (!entry)
		decide(judgement, VERDICT_UNREADABLE, "the worker could not read the log");
	else if (result->ending == JITLOG_REFUSED)
		decide(judgement, VERDICT_UNREADABLE, "the plug-in refused: %s", result->message);
	else if (result->ending == JITLOG_UNREADABLE)
		judge_missing_input(result->unreadable_address, judgement);
	else if (result->ending == JITLOG_EXHAUSTED)
		decide(judgement, VERDICT_CRASHED, "ran into a limit: %s", result->message);
	else if (entry->state == JITLOG_IN_PROGRESS)
		judgement->verdict = VERDICT_IN_PROGRESS;
	else if (!result->as_recorded)
		judge_divergence(entry, result, judgement);
	else if (entry->state == JITLOG_NO_CODE)
		decide(judgement, VERDICT_NO_CODE, "the compiler gave up again: %s",
		       result->message);
	else if (entry->state == JITLOG_FREED)
		decide(judgement, VERDICT_MATCH_DIGEST, "the code was freed");
	else
		judge_live_code(entry, result, judgement);
	allow_for_doubt(judgement);
}

static bool judge_bad_access(const struct worker *worker, struct judgement *judgement)
{
	uint64_t address = board->crash.address;
	const struct core_range *range = memory_range_at(address);
	bool may_translate = worker->direct && !board->translate &&
			     (worker->plugin->capabilities & JITLOG_CAN_RELOCATE);
	bool jumped = address == (uintptr_t)board->crash.pc;
	judgement->bypassed = !jumped && range && !worker->direct && !is_wild(address);

	if (jumped)
		decide(judgement, VERDICT_CRASHED, "SIGSEGV: jumped to 0x%" PRIx64 "%s", address,
		       range ? ", in the dump, which is never executed" : "");
	else if (judgement->bypassed)
		decide(judgement, VERDICT_CRASHED,
		       "SIGSEGV: read the runtime's memory at 0x%" PRIx64 " without a macro",
		       address);
	else if (may_translate && !is_wild(address) && (!range || range->present))
		return false;
	else if (range)
		judge_missing_input(address, judgement);
	else
		decide(judgement, VERDICT_CRASHED, "SIGSEGV at address 0x%" PRIx64, address);
	return true;
}

static void judge_signal(int number, struct judgement *judgement)
{
	if (number == SIGSYS && board->crash.signal == SIGSYS) {
		char *attempt = describe_system_call(board->crash.system_call);
		decide(judgement, VERDICT_CRASHED, "the sandbox stopped an attempt to %s", attempt);
		free(attempt);
		return;
	}
	const char *words = number == SIGABRT ? last_printed_line() : "";
	decide(judgement, VERDICT_CRASHED, "%s%s%s", core_signal_name(number) ?: "a signal",
	       *words ? " after printing: " : "", words);
}

bool judge_crash(const struct worker *worker, int wait_status, bool timed_out,
		 struct judgement *judgement)
{
	const struct crash *crash = &board->crash;
	int number = crash->signal ?: WIFSIGNALED(wait_status) ? WTERMSIG(wait_status) : 0;
	judgement->difference = NO_OFFSET;
	if (timed_out)
		decide(judgement, VERDICT_CRASHED, "ran out of time after %g s (--timeout)",
		       (double)worker->plan->timeout / NANOSECONDS_PER_SECOND);
	else if (crash->lacks_memory || crash->error_number == ENOMEM)
		decide(judgement, VERDICT_CRASHED, "ran out of memory at %s (--memory-limit)",
		       size_text(worker->plan->memory_limit).text);
	else if (!number)
		decide(judgement, VERDICT_CRASHED, "exited with status %d",
		       WEXITSTATUS(wait_status));
	else if (crash->signal != SIGSEGV || crash->code <= 0 || crash->code == SI_KERNEL)
		judge_signal(number, judgement);
	else if (!judge_bad_access(worker, judgement))
		return false;
	allow_for_doubt(judgement);
	return true;
}
