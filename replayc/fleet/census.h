/* Keeps count of the lines that shards printed, to notice those that are lost or doubled. */
#ifndef REPLAYC_CENSUS_H
#define REPLAYC_CENSUS_H

#include "replayc/fleet/fleet.h"

/* Who printed a line, from its member "shard". Without that, only command and number are set. */
struct sender {
	const char *command, *run;
	json_int_t number, of, busy, lines;
};

/* Returns false if the line is to be left out, as it came before or belongs to another run. */
bool count_line(struct fleet *fleet, const struct sender *sender, const char *path,
		const char *file);

void note_missing_lines(struct fleet *fleet);

void add_problem(struct fleet *fleet, const char *format, ...) PRINTF_LIKE(2);

#endif
