/* Finds the compilations that a SELECTOR stands for. */
#ifndef REPLAYC_SELECTOR_H
#define REPLAYC_SELECTOR_H

#include "replayc/dump/dump.h"

struct selection {
	const struct compilation **items; /* in the dump's order; the caller's to free */
	size_t count;
	uint64_t address; /* if it was chosen by one, or else 0 */
};

/* Selects all that a selector matches, or everything for NULL. Returns false after a complaint. */
bool select_all(struct dump *dump, const char *selector, struct selection *selection);

/*
 * Selects one compilation: for NULL the one at fault, and of a name that was compiled several times
 * the newest that is live, or else the newest. Returns NULL after a complaint.
 */
const struct compilation *select_one(struct dump *dump, const char *selector);

#endif
