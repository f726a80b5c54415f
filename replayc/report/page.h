/* Writes the page: its style, its scripts, and the data from which they build it. */
#ifndef REPLAYC_PAGE_H
#define REPLAYC_PAGE_H

#include <stdio.h>

#include "replayc/dump/dump.h"

/* The list of compilations is written from the dump, as it may be too long to hold in facts. */
void write_page(FILE *file, const struct dump *dump, const json_t *facts);

#endif
