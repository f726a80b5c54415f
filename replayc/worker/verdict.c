/* The table of verdicts. */
#include "replayc/worker/verdict.h"

const struct verdict_spec verdicts[VERDICT_COUNT] = {
	[VERDICT_MATCH] = { "match", STATUS_SAME, STYLE_GOOD, true, true,
			    "the replayed bytes equal the dump's" },
	[VERDICT_MATCH_DIGEST] = { "match-digest", STATUS_SAME, STYLE_GOOD, true, true,
				   "the replay equals the digest of the code" },
	[VERDICT_NO_LOG] = { "no-log", STATUS_SAME, STYLE_NOTABLE, false, false,
			     "the log was dropped" },
	[VERDICT_NO_CODE] = { "no-code", STATUS_SAME, STYLE_PLAIN, false, false,
			      "the compiler emitted nothing, and the replay agrees" },
	[VERDICT_IN_PROGRESS] = { "in-progress", STATUS_SAME, STYLE_NOTABLE, false, false,
				  "the replay ran to its end, with nothing to compare" },
	[VERDICT_CODE_CHANGED] = { "code-changed", STATUS_DIFFERENT, STYLE_BAD, true, true,
				   "something overwrote the code" },
	[VERDICT_DIVERGED] = { "diverged", STATUS_DIFFERENT, STYLE_BAD, true, false,
			       "the replay differs from what was emitted" },
	[VERDICT_CRASHED] = { "crashed", STATUS_DIFFERENT, STYLE_BAD, true, false,
			      "the compiler crashed in the replay" },
	[VERDICT_UNREADABLE] = { "unreadable", STATUS_TROUBLE, STYLE_BAD, false, false,
				 "the log or its inputs are damaged or missing" },
};
