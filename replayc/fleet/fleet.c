/* Reads the JSON lines of verify and triage, and joins them dump by dump. */
#include "replayc/fleet/fleet.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/dump/diagnosis.h"
#include "replayc/fleet/census.h"

static uint64_t number_at(const json_t *object, const char *key)
{
	return (uint64_t)json_integer_value(json_object_get(object, key));
}

/* Returns VERDICT_COUNT for an object without a verdict that this version knows. */
static enum verdict verdict_in(const json_t *object)
{
	const char *name = text_member(object, "verdict") ?: "";
	enum verdict verdict = 0;
	while (verdict < VERDICT_COUNT && strcmp(verdicts[verdict].name, name) != 0)
		verdict++;
	return verdict;
}

static struct outcome outcome_in(const json_t *item)
{
	struct outcome outcome = {
		.verdict = verdict_in(item),
		.reason = copy_string(text_member(item, "reason")),
		.difference = NO_OFFSET,
	};
	if (json_object_get(item, "first_difference"))
		outcome.difference = number_at(item, "first_difference");
	const json_t *crash = json_object_get(item, "crash");
	if (crash) {
		outcome.crash = allocate(1, sizeof(*outcome.crash));
		outcome.crash->pass = copy_string(text_member(crash, "pass"));
		outcome.crash->function = copy_string(text_member(crash, "function"));
		outcome.crash->file = copy_string(text_member(crash, "file"));
		outcome.crash->line = (unsigned)number_at(crash, "line");
	}
	return outcome;
}

static void take_results(const struct fleet *fleet, struct merged_dump *dump, const json_t *line)
{
	const json_t *results = json_object_get(line, "results");
	dump->verified = true;
	dump->seconds += json_number_value(json_object_get(line, "replay_seconds"));
	for (size_t i = 0; i < json_array_size(results); i++) {
		const json_t *item = json_array_get(results, i);
		enum verdict verdict = verdict_in(item);
		dump->counts[verdict]++;
		if (fleet->keeps_all_results || verdicts[verdict].status != STATUS_SAME)
			*APPEND(dump->results, dump->result_count) = (struct result){
				.id = number_at(item, "id"),
				.anchor = number_at(item, "anchor"),
				.name = copy_string(text_member(item, "name") ?: ""),
				.outcome = outcome_in(item),
			};
	}
}

static void take_triage(struct merged_dump *dump, const json_t *line)
{
	enum verdict verdict = verdict_in(line);
	bool unanswered = json_object_get(line, "compilation") ||
			  strcmp(text_member(line, "answer"), answer_name(ANSWER_UNKNOWN)) == 0;
	dump->signature = copy_string(text_member(line, "signature"));
	dump->next = copy_string(text_member(line, "next"));
	if (verdict != VERDICT_COUNT)
		dump->triage_status = verdicts[verdict].status;
	else if (unanswered)
		dump->triage_status = STATUS_TROUBLE;
}

static struct merged_dump *dump_named(struct fleet *fleet, const char *path)
{
	if (!json_object_get(fleet->places, path)) {
		set_number(fleet->places, path, fleet->count);
		APPEND(fleet->dumps, fleet->count)->path = copy_string(path);
	}
	return &fleet->dumps[number_at(fleet->places, path)];
}

static bool is_of_verify(const json_t *line)
{
	const json_t *results = json_object_get(line, "results");
	for (size_t i = 0; i < json_array_size(results); i++)
		if (verdict_in(json_array_get(results, i)) == VERDICT_COUNT)
			return false;
	return json_is_array(results) && number_at(line, "total") == json_array_size(results);
}

static bool is_of_triage(const json_t *line)
{
	return text_member(line, "answer") && text_member(line, "signature") &&
	       text_member(line, "next");
}

static bool read_sender(json_t *line, struct sender *sender)
{
	json_t *shard = json_object_get(line, "shard");
	*sender =
		(struct sender){ .command = is_of_triage(line) ? "triage" : "verify", .number = 1 };
	if (!shard)
		return true;
	return json_unpack(shard, "{sssssIsIsIsI}", "command", &sender->command, "run",
			   &sender->run, "number", &sender->number, "of", &sender->of, "busy",
			   &sender->busy, "lines", &sender->lines) == 0 &&
	       sender->number >= 1 && sender->number <= sender->busy && sender->busy <= sender->of;
}

/* Returns false if neither verify nor triage printed the line. */
static bool take_line(struct fleet *fleet, json_t *line, const char *file)
{
	const char *path = text_member(line, "dump"), *trouble = text_member(line, "error");
	bool verified = is_of_verify(line), triaged = is_of_triage(line);
	struct sender sender;
	if (!path || !(verified || triaged || trouble) || !read_sender(line, &sender))
		return false;
	/* Without a shard, a bare error does not say which command met it: both may have. */
	bool countable = verified || triaged || sender.run;
	if (countable && !count_line(fleet, &sender, path, file))
		return true;

	struct merged_dump *dump = dump_named(fleet, path);
	if (verified)
		take_results(fleet, dump, line);
	if (triaged && !dump->signature)
		take_triage(dump, line);
	if (!dump->trouble)
		dump->trouble = copy_string(trouble);
	return true;
}

static void read_stream(struct fleet *fleet, FILE *stream, const char *file)
{
	char *text = NULL;
	size_t room = 0, number = 0, bad_lines = 0, first_bad = 0;
	for (ssize_t length; (length = getline(&text, &room, stream)) >= 0;) {
		json_t *line = json_loadb(text, (size_t)length, 0, NULL);
		bool blank = strspn(text, " \t\r\n") == (size_t)length;
		number++;
		if (!blank && !take_line(fleet, line, file) && !bad_lines++)
			first_bad = number;
		json_decref(line);
	}
	if (!feof(stream))
		add_problem(fleet, "cannot read %s: %s", file, strerror(errno));
	if (bad_lines)
		add_problem(fleet,
			    "%s: left out %zu line%s, from line %zu on, as no whole output of "
			    "verify --json or triage --json",
			    file, bad_lines, plural(bad_lines), first_bad);
	free(text);
}

void begin_fleet(struct fleet *fleet, bool keep_all_results)
{
	*fleet = (struct fleet){
		.keeps_all_results = keep_all_results,
		.places = allocated(json_object()),
		.census = allocated(json_object()),
	};
}

void read_lines(struct fleet *fleet, const char *file)
{
	if (strcmp(file, "-") == 0) {
		read_stream(fleet, stdin, "standard input");
		return;
	}
	FILE *stream = fopen(file, "re");
	if (!stream) {
		add_problem(fleet, "cannot read %s: %s", file, strerror(errno));
		return;
	}
	read_stream(fleet, stream, file);
	fclose(stream);
}

static int compare_dumps(const void *one, const void *other)
{
	const struct merged_dump *left = one, *right = other;
	return strcmp(left->path, right->path);
}

static int compare_results(const void *one, const void *other)
{
	const struct result *left = one, *right = other;
	if (left->anchor != right->anchor)
		return left->anchor < right->anchor ? -1 : 1;
	if (left->id != right->id)
		return left->id < right->id ? -1 : 1;
	return strcmp(left->outcome.reason ?: "", right->outcome.reason ?: "");
}

/* No shard of a split dump can tell that none of them checked any code. */
static void close_dump_results(struct merged_dump *dump)
{
	size_t checked = 0;
	for (size_t i = 0; i < VERDICT_COUNT; i++)
		checked += verdicts[i].checks_code ? dump->counts[i] : 0;
	if (dump->verified && !checked && !dump->trouble)
		dump->trouble = copy_string("no code was checked");
	if (dump->result_count)
		qsort(dump->results, dump->result_count, sizeof(struct result), compare_results);
}

void close_fleet(struct fleet *fleet)
{
	note_missing_lines(fleet);
	if (!fleet->count && !fleet->problem_count)
		add_problem(fleet, "there is not one line to merge; see whether the shards ran");
	if (fleet->count)
		qsort(fleet->dumps, fleet->count, sizeof(struct merged_dump), compare_dumps);
	for (size_t i = 0; i < fleet->count; i++)
		close_dump_results(&fleet->dumps[i]);
}

static void free_merged_dump(struct merged_dump *dump)
{
	for (size_t i = 0; i < dump->result_count; i++) {
		free(dump->results[i].name);
		clear_task(&(struct task){ .outcome = dump->results[i].outcome });
	}
	free(dump->results);
	free(dump->path);
	free(dump->trouble);
	free(dump->signature);
	free(dump->next);
}

void free_fleet(struct fleet *fleet)
{
	for (size_t i = 0; i < fleet->count; i++)
		free_merged_dump(&fleet->dumps[i]);
	for (size_t i = 0; i < fleet->problem_count; i++)
		free(fleet->problems[i]);
	free(fleet->dumps);
	free(fleet->problems);
	json_decref(fleet->places);
	json_decref(fleet->census);
}
