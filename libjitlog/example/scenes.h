/* What the example's host can be asked to do, each leaving another kind of dump. */
#ifndef EXAMPLE_SCENES_H
#define EXAMPLE_SCENES_H

#include "runtime.h"

struct scene {
	const char *name;
	const char *summary;
	void (*play)(long count);
	long default_count; /* 0 if it takes none */
};

/* Ends with a NULL name. */
extern const struct scene scenes[];

/* Defines, compiles and runs the few formulas that every scene builds on. */
void play_prologue(void);

#endif
