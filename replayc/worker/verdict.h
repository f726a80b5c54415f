/* The verdicts on a replay. */
#ifndef REPLAYC_VERDICT_H
#define REPLAYC_VERDICT_H

#include <stdbool.h>

#include "replayc/base/output.h"
#include "replayc/base/status.h"

enum verdict {
	VERDICT_MATCH,
	VERDICT_MATCH_DIGEST,
	VERDICT_NO_LOG,
	VERDICT_NO_CODE,
	VERDICT_IN_PROGRESS,
	VERDICT_CODE_CHANGED,
	VERDICT_DIVERGED,
	VERDICT_CRASHED,
	VERDICT_UNREADABLE,
	VERDICT_COUNT,
};

struct verdict_spec {
	const char *name;
	enum status status;
	enum style style;
	bool checks_code; /* it says something about the compiler or its code */
	bool reproduces;  /* the replay made the code that was emitted, so its map holds */
	const char *meaning;
};

extern const struct verdict_spec verdicts[VERDICT_COUNT];

#endif
