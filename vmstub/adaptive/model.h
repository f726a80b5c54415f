/* The cost-benefit model of Jikes RVM: a method is expected to run for as long again as it has. */
#ifndef VMSTUB_MODEL_H
#define VMSTUB_MODEL_H

#include "vmstub/jit/jit.h"

enum {
	INTERPRETED = -1
};

/* What a compiler costs and gains. Times are in milliseconds. */
struct compiler_dna {
	double sample_time;
	struct {
		double speedup; /* over the interpreter */
		double fixed_time, time_per_byte;
	} levels[TOP_LEVEL + 1];
};

extern const struct compiler_dna measured_dna;

struct estimate {
	double time_if_left;
	double costs[TOP_LEVEL + 1], times[TOP_LEVEL + 1]; /* for the levels that were weighed */
	int level;       /* the best; the present one for no action */
	double priority; /* the time that it saves */
};

/* Weighs the levels above level, up to top_level, for size bytes of bytecode. */
struct estimate estimate_future(const struct compiler_dna *dna, int level, int top_level,
				double samples, unsigned size);

/* The samples that the same work would have drawn at another level. */
double rescale_samples(const struct compiler_dna *dna, double samples, int from, int to);

#endif
