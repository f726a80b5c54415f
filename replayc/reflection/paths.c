/* Follows an expression from a class or an address through fields and elements. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/reflection/reflection.h"
#include "replayc/values/value.h"

#define MOST_CANDIDATES_NAMED 8

struct path {
	const struct mirror *mirror;
	const char *text, *at;
	int done;               /* so many characters lead to the subject */
	struct subject subject; /* its address is 0 once the path has led to a plain value */
	json_t *object;         /* which is then in here */
};

/* The start of a message about what the path has led to so far. */
#define SO_FAR(path) (path)->done, (path)->text

size_t name_length(const char *text)
{
	size_t length = 0;
	while (isalnum((unsigned char)text[length]) || text[length] == '_' || text[length] == '$' ||
	       !isascii(text[length]))
		length++;
	return length;
}

/* Returns how much of text spells a class's name, with dots for any of its separators, or 0. */
static size_t match_name(const char *text, const char *name)
{
	size_t length = 0;
	for (; name[length]; length++)
		if (text[length] != name[length] &&
		    !(text[length] == '.' && strchr("/$", name[length])))
			return 0;
	return name_length(text + length) || text[length] == '/' ? 0 : length;
}

/* Any full name ranks above one without its package, and a longer above a shorter. */
static size_t rank_class(const char *text, const char *name, size_t *length)
{
	const char *slash = strrchr(name, '/');
	*length = match_name(text, name);
	if (*length)
		return strlen(text) + *length;
	*length = slash ? match_name(text, slash + 1) : 0;
	return *length;
}

static enum lookup choose_class(struct path *path, const struct transcript *classes)
{
	size_t best = 0, count = 0, length, best_length = 0;
	char *candidates = NULL;
	path->at += *path->at == '/';
	for (size_t i = 0; i < classes->reply_count; i++) {
		const struct jitlog_member *class = &classes->replies[i].value;
		size_t rank = classes->replies[i].kind == REPLY_VALUE
				      ? rank_class(path->at, class->name, &length)
				      : 0;
		if (!rank || rank < best)
			continue;
		if (rank > best) {
			free(candidates);
			candidates = NULL;
			count = 0;
		}
		best = rank;
		best_length = length;
		path->subject = (struct subject){ JITLOG_OF_STATICS, .address = class->address };
		if (count++ < MOST_CANDIDATES_NAMED)
			append_string(&candidates, "%s%s at %#" PRIx64, candidates ? ", " : "",
				      class->name, class->address);
	}
	if (count > 1)
		complain("%zu classes are named %.*s: %s%s; give a full name or an address", count,
			 (int)best_length, path->at, candidates,
			 count > MOST_CANDIDATES_NAMED ? ", ..." : "");
	free(candidates);
	path->at += best_length;
	return count == 1 ? LOOKUP_FOUND : count ? LOOKUP_FAILED : LOOKUP_FOREIGN;
}

static bool take_number(struct path *path, uint64_t *number)
{
	char *end;
	errno = 0;
	*number = strtoull(path->at, &end, 0);
	if (!isdigit((unsigned char)*path->at) || errno)
		return false;
	path->at = end;
	return true;
}

static enum lookup choose_address(struct path *path, const struct transcript *classes)
{
	path->subject.topic = JITLOG_OF_OBJECT;
	if (!take_number(path, &path->subject.address) || (*path->at && !strchr(".[", *path->at)))
		return LOOKUP_FOREIGN;
	for (size_t i = 0; i < classes->reply_count; i++) {
		if (classes->replies[i].kind == REPLY_VALUE &&
		    classes->replies[i].value.address == path->subject.address) {
			path->subject.topic = JITLOG_OF_STATICS;
			return LOOKUP_FOUND;
		}
	}
	struct task task = query_task(JITLOG_OF_OBJECT, path->subject.address);
	enum lookup found = ask(path->mirror, &task, 1) ? LOOKUP_FOUND : LOOKUP_FAILED;
	if (found == LOOKUP_FOUND && problem_of(&task)) {
		found = *path->at ? LOOKUP_FAILED : LOOKUP_FOREIGN;
		if (*path->at)
			complain_of(path->mirror->dump,
				    "%#" PRIx64 " cannot be read as an object: %s",
				    path->subject.address, problem_of(&task));
	}
	clear_task(&task);
	return found;
}

static enum lookup find_start(struct path *path)
{
	struct task classes = query_task(JITLOG_OF_CLASSES, 0);
	enum lookup found = LOOKUP_FAILED;
	bool is_address = isdigit((unsigned char)*path->at);
	if (ask(path->mirror, &classes, 1))
		found = (is_address ? choose_address : choose_class)(path, classes.transcript);
	if (found == LOOKUP_FOREIGN && !is_address && problem_of(&classes)) {
		complain_of(path->mirror->dump, "the classes cannot all be found: %s",
			    problem_of(&classes));
		found = LOOKUP_FAILED;
	}
	clear_task(&classes);
	return found;
}

static bool move_to(struct path *path, const struct jitlog_member *value)
{
	path->subject =
		(struct subject){ JITLOG_OF_OBJECT, .address = *value->text ? 0 : value->address };
	if (!path->subject.address)
		describe_plain(value, path->object);
	return true;
}

/* Asks for the subject's fields, or for one element. Returns NULL after a complaint. */
static const struct jitlog_object *look(const struct path *path, uint64_t index, struct task *task)
{
	*task = query_task(path->subject.topic, path->subject.address);
	task->query.first = index;
	task->query.count = 1;
	if (!path->subject.address) {
		complain("%.*s is %s, which has no fields or elements", SO_FAR(path),
			 text_member(path->object, "value"));
		return NULL;
	}
	if (!ask(path->mirror, task, 1))
		return NULL;
	const struct reply *reply = last_reply(task, REPLY_OBJECT);
	if (reply && !problem_of(task))
		return &reply->object;
	complain_of(path->mirror->dump, "%.*s cannot be read: %s", SO_FAR(path),
		    problem_of(task) ?: "the plug-in says nothing of it");
	return NULL;
}

static bool move_to_length(struct path *path, const struct jitlog_object *array, const char *name)
{
	if (strcmp(name, "length") != 0) {
		complain("%.*s is an array, with no field '%s'; it has length", SO_FAR(path), name);
		return false;
	}
	char *length = format_string("%" PRIu64, array->length);
	move_to(path, &(struct jitlog_member){ .type_name = "int", .text = length });
	free(length);
	return true;
}

static bool move_to_field(struct path *path, const struct jitlog_object *object,
			  const struct transcript *told, const char *name)
{
	const struct jitlog_member *found = NULL;
	char *names = NULL;
	for (size_t i = 0; i < told->reply_count; i++) {
		const struct jitlog_member *field = &told->replies[i].value;
		if (told->replies[i].kind != REPLY_VALUE)
			continue;
		if (strcmp(field->name, name) == 0)
			found = field;
		if (i <= MOST_ELEMENTS)
			append_string(&names, "%s%s", names ? ", " : "", field->name);
	}
	if (!found)
		complain("%s has no %sfield '%s'; it has %s", object->type_name,
			 path->subject.topic == JITLOG_OF_STATICS ? "static " : "", name,
			 names ?: "none");
	free(names);
	return found && move_to(path, found);
}

static bool follow_field(struct path *path)
{
	size_t length = name_length(path->at);
	if (!length)
		return expected_at(path->at, "a field's name");
	char *name = copy_bytes(path->at, length);
	struct task task;
	const struct jitlog_object *object = look(path, 0, &task);
	bool ok = object && (object->shape == JITLOG_SHAPE_ARRAY
				     ? move_to_length(path, object, name)
				     : move_to_field(path, object, task.transcript, name));
	path->at += length;
	clear_task(&task);
	free(name);
	return ok;
}

static bool take_index(struct path *path, uint64_t *index, uint64_t *count)
{
	if (!take_number(path, index))
		return expected_at(path->at, "an index from 0");
	if (*path->at != ']')
		return expected_at(path->at, "]");
	if (*++path->at != '@')
		return true;
	path->at++;
	if (!take_number(path, count) || !*count || *count > MOST_VALUES) {
		complain("the count after @ must be from 1 to %d", MOST_VALUES);
		return false;
	}
	return !*path->at || expected_at(path->at, "the end");
}

static bool follow_index(struct path *path)
{
	uint64_t index, count = 0;
	if (!take_index(path, &index, &count))
		return false;
	struct task task;
	const struct jitlog_object *array = look(path, index, &task);
	const struct reply *element = array ? last_reply(&task, REPLY_VALUE) : NULL;
	bool ok = element && array->shape == JITLOG_SHAPE_ARRAY;
	if (array && array->shape != JITLOG_SHAPE_ARRAY)
		complain("%.*s is no array, but of type %s", SO_FAR(path), array->type_name);
	else if (array && !element)
		complain("%.*s has no element %" PRIu64 ": its length is %" PRIu64, SO_FAR(path),
			 index, array->length);
	path->subject.first = index;
	path->subject.count = count;
	if (ok && !count)
		move_to(path, &element->value);
	clear_task(&task);
	return ok;
}

enum lookup describe_path(const struct mirror *mirror, const char *expression, json_t *object)
{
	struct path path = { mirror, expression, expression, .object = object };
	enum lookup found = find_start(&path);
	if (found != LOOKUP_FOUND)
		return found;
	bool ok = true;
	while (ok && *path.at) {
		path.done = (int)(path.at - expression);
		char sign = *path.at++;
		ok = sign == '.'   ? follow_field(&path)
		     : sign == '[' ? follow_index(&path)
				   : expected_at(path.at - 1, ". or [");
	}
	ok = ok && (!path.subject.address || describe_subject(mirror, path.subject, object));
	return ok ? LOOKUP_FOUND : LOOKUP_FAILED;
}
