/* What a dump lacks, and why that matters. */
#ifndef REPLAYC_GAPS_H
#define REPLAYC_GAPS_H

#include "replayc/dump/dump.h"

struct gap {
	const char *kind;   /* a stable word, for scripts */
	char *what;         /* with the figures, and what to do */
	const char *effect; /* on replayc's answers */
};

struct gaps {
	struct gap *items;
	size_t count;
};

/* The gaps of one kind follow each other. */
struct gaps find_gaps(struct dump *dump);
void free_gaps(struct gaps *gaps);

#endif
