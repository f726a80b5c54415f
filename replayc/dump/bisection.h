/* Finds the transformation at which a compilation starts to fail, and the inputs that it needs. */
#ifndef REPLAYC_BISECTION_H
#define REPLAYC_BISECTION_H

#include "replayc/dump/trial.h"

struct bisection {
	struct dump *dump;
	const struct compilation *compilation;
	struct trial whole; /* with all gates open */
	uint64_t gate_count;
	uint64_t culprit; /* the number of its gate; 0 if it fails with all closed */
	struct trial without,
		with; /* the last that passes and the first that fails, with their text */
	struct variation
		needs;   /* its kept inputs, the last first, are those that the failure needs */
	bool needs_more; /* than there was room for */
	size_t trials;
};

/* Start it with only a dump and a compilation. Returns false after a complaint. */
bool bisect(struct bisection *bisection);
void free_bisection(struct bisection *bisection);

#endif
