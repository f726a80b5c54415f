/* Gathers all that the page shows of one replayed compilation. */
#ifndef REPLAYC_CHAPTER_H
#define REPLAYC_CHAPTER_H

#include "replayc/worker/crew.h"

/*
 * Adds a chapter to an array, and its size, roughly, to *bytes. Returns false, after a complaint,
 * if there was no plug-in to serve it; the chapter then has only the inputs and the dump's code.
 */
bool add_chapter(struct dump *dump, const struct compilation *compilation, json_t *chapters,
		 uint64_t *bytes);

#endif
