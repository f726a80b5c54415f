/*
 * Keeps count of the lines that shards printed, to notice those that are lost or doubled.
 * The census has a member for each command, with the first shard's run, of and busy, and two
 * tables: "shards" has the lines due and seen by a shard's number, and "dumps" the senders by a
 * dump's path.
 */
#include "replayc/fleet/census.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"

/* When a whole job array fails, one line says it as well as thousands. */
#define LOST_SHARDS_NAMED 32

void add_problem(struct fleet *fleet, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	*APPEND(fleet->problems, fleet->problem_count) = format_arguments(format, arguments);
	va_end(arguments);
}

static json_t *table_in(json_t *object, const char *key)
{
	return json_object_get(object, key) ?: add_object(object, key);
}

/* Sets a flag, and returns whether it was clear. */
static bool is_first(json_t *object, const char *key)
{
	bool first = !json_object_get(object, key);
	set_flag(object, key, true);
	return first;
}

struct shard_key {
	char text[24];
};

static struct shard_key key_of(json_int_t number)
{
	struct shard_key key;
	snprintf(key.text, sizeof(key.text), "%" JSON_INTEGER_FORMAT, number);
	return key;
}

static bool joins_run(struct fleet *fleet, json_t *run, const struct sender *sender,
		      const char *file)
{
	if (!json_object_get(run, "run")) {
		set_text(run, "run", sender->run ?: "");
		set_text(run, "file", file);
		set_number(run, "of", (uint64_t)sender->of);
		set_number(run, "busy", (uint64_t)sender->busy);
	}
	if (strcmp(text_member(run, "run"), sender->run ?: "") == 0)
		return true;
	if (is_first(table_in(run, "strays"), file))
		add_problem(
			fleet,
			"%s has lines of another run of %s than the first in %s, which are left "
			"out; give all shards the same N, selector and dumps, by the same names",
			file, sender->command, text_member(run, "file"));
	return false;
}

bool count_line(struct fleet *fleet, const struct sender *sender, const char *path,
		const char *file)
{
	json_t *run = table_in(fleet->census, sender->command);
	if (!joins_run(fleet, run, sender, file))
		return false;
	struct shard_key key = key_of(sender->number);
	json_t *shard = table_in(table_in(run, "shards"), key.text);
	set_number(shard, "due", (uint64_t)sender->lines);
	if (is_first(table_in(table_in(run, "dumps"), path), key.text)) {
		set_number(shard, "seen", (uint64_t)number_member(shard, "seen") + 1);
		return true;
	}
	if (!is_first(shard, "doubled"))
		return false;
	if (sender->run)
		add_problem(fleet,
			    "shard %s/%" JSON_INTEGER_FORMAT
			    " of %s is doubled: %s repeats its line "
			    "for %s; repeats are left out",
			    key.text, sender->of, sender->command, file, path);
	else
		add_problem(fleet, "%s repeats the line of %s for %s; repeats are left out", file,
			    sender->command, path);
	return false;
}

static void note_missing_of(struct fleet *fleet, const char *command, json_t *run)
{
	json_t *shards = json_object_get(run, "shards");
	json_int_t of = number_member(run, "of"), busy = number_member(run, "busy"), named = 0;
	for (json_int_t number = 1; number <= busy && named < LOST_SHARDS_NAMED; number++) {
		const json_t *shard = json_object_get(shards, key_of(number).text);
		json_int_t due = number_member(shard, "due"), seen = number_member(shard, "seen");
		named += !shard;
		if (!shard)
			add_problem(fleet, "shard %lld/%lld of %s is lost; run it again", number,
				    of, command);
		else if (seen < due)
			add_problem(
				fleet,
				"shard %lld/%lld of %s is cut short: %lld of its %lld dumps are "
				"here; run it again",
				number, of, command, seen, due);
	}
	json_int_t others = busy - (json_int_t)json_object_size(shards) - named;
	if (others > 0)
		add_problem(fleet, "%lld more of the shards of %s are lost", others, command);
}

void note_missing_lines(struct fleet *fleet)
{
	const char *command;
	json_t *run;
	json_object_foreach(fleet->census, command, run)
		note_missing_of(fleet, command, run);
}
