/* The dumped program's own threads, classes and objects, as its runtime's plug-in sees them. */
#ifndef REPLAYC_REFLECTION_H
#define REPLAYC_REFLECTION_H

#include "replayc/worker/crew.h"

#define MAX_OBJECT_DEPTH 64

/* A dump, and the runtime in it whose plug-in answers queries. */
struct mirror {
	struct dump *dump;
	struct anchor *anchor;
};

/* mirror.c */

/* Returns NULL, or for the caller to free, why the dump has no such runtime. */
char *open_mirror(struct dump *dump, struct mirror *mirror);

/* Returns the task for a query that wants no fields, elements or characters. */
struct task query_task(enum jitlog_topic topic, uint64_t address);

/* Returns false after a complaint. Either way, clear_task() follows for each. */
bool ask(const struct mirror *mirror, struct task *tasks, size_t count);

/* Returns why an answer is not whole, or NULL. */
const char *problem_of(const struct task *task);

/* Returns the last reply of a kind, or NULL. */
const struct reply *last_reply(const struct task *task, enum reply_kind kind);

/* threads.c */

struct program_thread {
	struct jitlog_thread_state state;    /* no text is NULL */
	const char *problem;                 /* why that is not whole, or NULL */
	const struct program_thread *holder; /* of what it waits for, or NULL */
	bool deadlocked;                     /* it is in a ring of waits that have no deadline */
};

struct program_threads {
	struct program_thread *items; /* the oldest first */
	size_t count;
	struct task list, *tasks; /* which own the texts */
};

/* Returns false, after a complaint, if it found none. Either way, free_threads() follows. */
bool find_threads(const struct mirror *mirror, struct program_threads *threads);
void free_threads(struct program_threads *threads);

/* objects.c */

/* A class's statics or an object, and of an array perhaps only a part. */
struct subject {
	enum jitlog_topic topic;
	uint64_t address;
	uint64_t first, count; /* count is 0 for the usual number */
};

/* Adds the type and the value of a field or element that refers to no object. */
void describe_plain(const struct jitlog_member *value, json_t *object);

/* Adds a tree like describe_value()'s, as deep as --depth says. False after a complaint. */
bool describe_subject(const struct mirror *mirror, struct subject subject, json_t *object);

/* paths.c */

enum lookup {
	LOOKUP_FOUND,
	LOOKUP_FAILED,  /* and the user was told why */
	LOOKUP_FOREIGN, /* it starts with no class or object; nothing was said */
};

/* Describes what an expression such as CLASS.FIELD[3] or ADDRESS.FIELD leads to. */
enum lookup describe_path(const struct mirror *mirror, const char *expression, json_t *object);

/* Returns the length of the name of a field, or of one part of a class's, at the start of text. */
size_t name_length(const char *text);

#endif
