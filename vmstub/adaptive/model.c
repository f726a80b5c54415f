/* Weighs the cost of each level against the future time that it saves. */
#include "vmstub/adaptive/model.h"

/* vmstub/bench/dna.sh measures these. */
const struct compiler_dna measured_dna = {
	.sample_time = 3, /* a tick costs about 0.03 */
	.levels = { { 7.6, 0.010, 0.00038 }, { 10.9, 0.017, 0.00040 }, { 11.9, 0.071, 0.00044 } },
};

static double speed(const struct compiler_dna *dna, int level)
{
	return level == INTERPRETED ? 1 : dna->levels[level].speedup;
}

double rescale_samples(const struct compiler_dna *dna, double samples, int from, int to)
{
	return samples * speed(dna, from) / speed(dna, to);
}

struct estimate estimate_future(const struct compiler_dna *dna, int level, int top_level,
				double samples, unsigned size)
{
	struct estimate e = { .time_if_left = samples * dna->sample_time, .level = level };

	for (int next = level + 1; next <= top_level; next++) {
		e.costs[next] =
			dna->levels[next].fixed_time + dna->levels[next].time_per_byte * size;
		e.times[next] = e.costs[next] + rescale_samples(dna, e.time_if_left, level, next);
		if (e.time_if_left - e.times[next] > e.priority) {
			e.priority = e.time_if_left - e.times[next];
			e.level = next;
		}
	}
	return e;
}
