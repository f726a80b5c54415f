/*
 * Reads the Java program's own state from outside its process. Only the plug-in has this part.
 * Any pointer may be wild and any list a ring, so each walk has a bound.
 */
#ifndef VMSTUB_REFLECT_H
#define VMSTUB_REFLECT_H

#include "jitlog_plugin.h"
#include "vmstub/jit/passes.h"

/* Ends a query with the reason why it has no answer. */
#define refuse_query(c, ...) (JITLOG_REFUSE((c)->log, __VA_ARGS__), bail_out(c, BAILOUT_MALFORMED))

/* reflect_heap.c */

/* Refuses what is no object. */
const struct class *class_of(struct compilation *c, const struct object *object);

/* Returns the ancestor of this name, which may be the class itself, or NULL. */
const struct class *ancestor_named(struct compilation *c, const struct class *class,
				   const char *name);

/* Returns where an object has a field that holder declares. Refuses a holder without it. */
const void *field_in(struct compilation *c, const struct object *object, const struct class *holder,
		     const char *name);
const struct object *reference_in(struct compilation *c, const struct object *object,
				  const struct class *holder, const char *name);

/* Spells a class as java/lang/String or int[]. */
const char *class_title(struct compilation *c, const struct class *class);

/* Returns "class NAME" for an instance of java.lang.Class, and NULL for all else. */
const char *mirror_title(struct compilation *c, const struct object *object);

void reflect_classes(struct compilation *c, const struct jitlog_query *query);
void reflect_statics(struct compilation *c, const struct jitlog_query *query);
void reflect_object(struct compilation *c, const struct jitlog_query *query);
void describe_object(struct compilation *c, const struct object *object);

/* reflect_text.c */

enum quoting {
	QUOTE_NOT,   /* UTF-8, with escapes only for what a C string of that cannot hold */
	QUOTE_UTF8,  /* a literal, as both Java and JSON read it */
	QUOTE_ASCII, /* the same, with escapes for all beyond ASCII */
};

struct string_text {
	const char *text; /* of the first characters; "..." follows if there are more */
	uint32_t length;
};

struct string_text read_string(struct compilation *c, const struct object *string, uint64_t limit,
			       enum quoting quoting);

/* Spells the value at an address, of the type with this descriptor letter. */
const char *primitive_text(struct compilation *c, char letter, const void *address);

/* reflect_threads.c */

void reflect_threads(struct compilation *c, const struct jitlog_query *query);
void reflect_thread(struct compilation *c, const struct jitlog_query *query);

#endif
