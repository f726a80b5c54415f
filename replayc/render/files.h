/* Writes the files that a plug-in handed over. */
#ifndef REPLAYC_FILES_H
#define REPLAYC_FILES_H

#include "replayc/dump/dump.h"
#include "replayc/worker/transcript.h"

struct saved {
	char **paths;
	size_t count;
};

/*
 * Writes them to a folder, which it creates, for their owner alone. Returns false after a complaint
 * if any was not written; saved has the others, and free_saved() follows either way.
 */
bool save_files(const struct dump *dump, const struct transcript *transcript, const char *folder,
		struct saved *saved);

void free_saved(struct saved *saved);

#endif
