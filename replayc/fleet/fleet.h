/* What the JSON lines of verify and triage say, joined dump by dump. */
#ifndef REPLAYC_FLEET_H
#define REPLAYC_FLEET_H

#include <jansson.h>

#include "replayc/worker/crew.h"

/* The verdict on one compilation. */
struct result {
	uint64_t id, anchor; /* each is 0 if the line had none */
	char *name;
	struct outcome outcome;
};

struct merged_dump {
	char *path;
	char *trouble;          /* or NULL */
	char *signature, *next; /* NULL unless it was triaged */
	int triage_status;
	bool verified;
	size_t counts[VERDICT_COUNT];
	double seconds;
	struct result *results; /* in the order of ids */
	size_t result_count;
};

struct fleet {
	bool keeps_all_results; /* and not only those with a status above 0 */
	struct merged_dump *dumps;
	size_t count;
	char **problems; /* why these are not the lines of whole runs, each once */
	size_t problem_count;
	json_t *places; /* from a path to its index among the dumps */
	json_t *census; /* which lines have come */
};

void begin_fleet(struct fleet *fleet, bool keep_all_results);

/* Takes in a file of JSON lines, or standard input for "-". */
void read_lines(struct fleet *fleet, const char *file);

/* Notes what is missing, and sorts the dumps by path, after which nothing more can be read. */
void close_fleet(struct fleet *fleet);

void free_fleet(struct fleet *fleet);

#endif
