/* Reads the dumped program's objects into a tree, a level at a time. */
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/reflection/reflection.h"
#include "replayc/values/value.h"

#define LONGEST_OWN_STRING (1 << 20) /* of the one that the expression leads to */
#define VISITS_AT_ONCE 256

/* An object that has its place in the tree, and is yet to be read. */
struct visit {
	struct subject subject;
	json_t *node;
	unsigned depth;
};

struct walk {
	const struct mirror *mirror;
	struct visit *visits;
	size_t visit_count, value_count;
	json_t *opened; /* its keys are the addresses of the objects whose parts are in the tree */
};

void describe_plain(const struct jitlog_member *value, json_t *object)
{
	set_text(object, "type", *value->type_name ? value->type_name : "?");
	set_text(object, "value", value->text);
}

static struct task task_for(const struct walk *walk, const struct visit *visit)
{
	const struct subject *subject = &visit->subject;
	struct task task = query_task(subject->topic, subject->address);
	task.query.first = subject->first;
	task.query.text_length = visit->depth ? LONGEST_STRING : LONGEST_OWN_STRING;
	if (visit->depth < walk->mirror->dump->options->depth && walk->value_count < MOST_VALUES)
		task.query.count = subject->count ?: MOST_ELEMENTS;
	return task;
}

static void add_parts(struct walk *walk, const struct visit *visit, const struct transcript *told,
		      json_t *parts)
{
	for (size_t i = 0; i < told->reply_count; i++) {
		const struct jitlog_member *value = &told->replies[i].value;
		if (told->replies[i].kind != REPLY_VALUE)
			continue;
		json_t *part = append_object(parts);
		walk->value_count++;
		set_text(part, "name", *value->name ? value->name : NULL);
		if (*value->text) {
			describe_plain(value, part);
			continue;
		}
		set_text(part, "type", *value->type_name ? value->type_name : "?");
		*APPEND(walk->visits, walk->visit_count) = (struct visit){
			{ JITLOG_OF_OBJECT, .address = value->address }, part, visit->depth + 1
		};
	}
}

static bool was_opened(struct walk *walk, const json_t *node)
{
	const char *address = text_member(node, "address");
	bool found = json_object_get(walk->opened, address);
	set_flag(walk->opened, address, true);
	return found;
}

static void open_object(struct walk *walk, const struct visit *visit, const struct task *task,
			const struct jitlog_object *object)
{
	bool is_array = object->shape == JITLOG_SHAPE_ARRAY;
	json_t *node = visit->node;
	if (!task->query.count && (object->length || !is_array)) {
		set_flag(node, "unopened", true);
		return;
	}
	/* A slice does not show all of its array. */
	if (!visit->subject.count && was_opened(walk, node)) {
		set_flag(node, "repeated", true);
		return;
	}
	json_t *parts = add_array(node, is_array ? "elements" : "members");
	add_parts(walk, visit, task->transcript, parts);
	if (visit->subject.count)
		set_number(node, "first", visit->subject.first);
	else if (is_array && json_array_size(parts) < object->length)
		set_flag(node, "cut", true);
}

static void take_answer(struct walk *walk, struct visit visit, const struct task *task)
{
	const struct reply *reply = last_reply(task, REPLY_OBJECT);
	const struct transcript *told = task->transcript;
	const char *text = told->note_count ? told->notes->text : NULL;
	bool is_class = visit.subject.topic == JITLOG_OF_STATICS;
	set_flag(visit.node, is_class ? "statics" : "reference", true);
	set_address(visit.node, "address", visit.subject.address);
	if (problem_of(task) || !reply) {
		set_text(visit.node, "error", problem_of(task) ?: "the plug-in says nothing of it");
		return;
	}
	const struct jitlog_object *object = &reply->object;
	set_text(visit.node, "type", object->type_name);
	set_text(visit.node, is_class ? "state" : "value", text);
	if (object->shape != JITLOG_SHAPE_RECORD)
		set_number(visit.node, "length", object->length);
	if (object->shape == JITLOG_SHAPE_STRING && object->length > task->query.text_length)
		set_flag(visit.node, "cut", true);
	if (object->shape != JITLOG_SHAPE_STRING && !(text && visit.depth))
		open_object(walk, &visit, task, object);
}

bool describe_subject(const struct mirror *mirror, struct subject subject, json_t *object)
{
	struct walk walk = { mirror, .opened = allocated(json_object()) };
	bool asked = true;
	*APPEND(walk.visits, walk.visit_count) = (struct visit){ subject, object, 0 };
	for (size_t done = 0, count; asked && done < walk.visit_count; done += count) {
		struct task tasks[VISITS_AT_ONCE];
		for (count = 0; count < LENGTH(tasks) && done + count < walk.visit_count; count++)
			tasks[count] = task_for(&walk, &walk.visits[done + count]);
		asked = ask(mirror, tasks, count);
		for (size_t i = 0; i < count; i++) {
			if (asked)
				take_answer(&walk, walk.visits[done + i], &tasks[i]);
			clear_task(&tasks[i]);
		}
	}
	free(walk.visits);
	json_decref(walk.opened);
	if (asked && text_member(object, "error"))
		complain_of(mirror->dump, "%s cannot be read: %s",
			    text_member(object, "expression"), text_member(object, "error"));
	return asked && !text_member(object, "error");
}
