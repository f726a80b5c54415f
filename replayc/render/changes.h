/* Shows how the code or the IR of two replays differs. */
#ifndef REPLAYC_CHANGES_H
#define REPLAYC_CHANGES_H

#include "replayc/base/edits.h"
#include "replayc/worker/crew.h"

/* Returns a replay's instructions, written so that code that only moved reads the same. */
struct lines instruction_lines(struct dump *dump, const struct task *task);

/* Returns the last section of the pass whose note this is, which is its IR, or NULL. */
const struct note *ir_of_pass(const struct transcript *transcript, size_t note);

/* Returns the name of the first pass that leaves other IR, or NULL. */
const char *first_differing_pass(const struct transcript *before, const struct transcript *after);

/* Returns the lines that changed, marked as by diff -u and with a few around them. */
struct lines changed_lines(const struct lines *before, const struct lines *after);

void print_changed_lines(const struct lines *changed);
json_t *lines_json(const struct lines *lines);

#endif
