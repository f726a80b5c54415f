/* Reads a Java program's classes, statics and objects. */
#include <string.h>

#include "vmstub/classfile/descriptor.h"
#include "vmstub/jit/reflect.h"

enum {
	MOST_ANCESTORS = 1024,
	MOST_FIELDS = 1 << 17,
	DESCRIBED_CHARACTERS = 80
};

/* Brent's test for a ring in a list: it compares with a mark that moves on ever more rarely. */
struct ring_test {
	const void *mark;
	uint64_t steps;
};

static void step_to(struct compilation *c, struct ring_test *test, const void *item)
{
	if (item == test->mark)
		refuse_query(c, "the list of classes is damaged at %p", item);
	test->steps++;
	if (!(test->steps & (test->steps - 1)))
		test->mark = item;
}

/* Visits the classes of all loaders, and returns the one for which visit says true, or NULL. */
static const struct class *find_class(struct compilation *c,
				      bool (*visit)(struct compilation *c,
						    const struct class *class, const void *context),
				      const void *context)
{
	struct ring_test lists = { 0 };

	for (const struct class_list *list = FIXED(c, *FIXED(c, c->environment->classes)); list;
	     list = FIXED(c, list->next)) {
		struct ring_test classes = { 0 };

		step_to(c, &lists, list);
		for (const struct defined_class *next = FIXED(c, *FIXED(c, list->first)); next;
		     next = FIXED(c, next->next)) {
			step_to(c, &classes, next);
			if (visit(c, FIXED(c, next->class), context))
				return FIXED(c, next->class);
		}
	}
	return NULL;
}

static const char *text_at(struct compilation *c, const char *const *pointer)
{
	return FIXED_STRING(c, FIXED(c, *pointer)) ?: "";
}

static bool is_named(struct compilation *c, const struct class *class, const char *name)
{
	return !strcmp(text_at(c, &class->name), name);
}

/* Only a true class has a mirror whose own class is java.lang.Class, which is its mirror's too. */
const struct class *class_of(struct compilation *c, const struct object *object)
{
	const struct class *classes[3] = { NULL };
	const struct object *next = object;

	for (int i = 0; i < 3 && next && (uintptr_t)next % sizeof(void *) == 0; i++) {
		classes[i] = FIXED(c, next->class);
		next = classes[i] ? FIXED(c, classes[i]->mirror) : NULL;
	}
	if (!classes[2] || classes[2] != classes[1] || !is_named(c, classes[1], "java/lang/Class"))
		refuse_query(c, "there is no object at %#llx",
			     (unsigned long long)(uintptr_t)object);
	return classes[0];
}

/* Fills in a class and its superclasses, from java.lang.Object down, and returns the first. */
static const struct class **list_lineage(struct compilation *c, const struct class *class,
					 const struct class *lineage[MOST_ANCESTORS + 1])
{
	const struct class **first = &lineage[MOST_ANCESTORS];

	for (*first = NULL; class; class = FIXED(c, class->super)) {
		if (first == lineage)
			refuse_query(c, "its superclasses have no end");
		*--first = class;
	}
	return first;
}

const struct class *ancestor_named(struct compilation *c, const struct class *class,
				   const char *name)
{
	const struct class *lineage[MOST_ANCESTORS + 1], **next = list_lineage(c, class, lineage);

	while (*next && !is_named(c, *next, name))
		next++;
	return *next;
}

static const struct field *field_named(struct compilation *c, const struct class *holder,
				       const char *name)
{
	const struct field *fields = FIXED(c, holder->fields);

	for (unsigned i = 0; i < FIXED(c, holder->field_count); i++)
		if (!strcmp(text_at(c, &fields[i].name), name))
			return &fields[i];
	refuse_query(c, "%s has no field %s", text_at(c, &holder->name), name);
}

const void *field_in(struct compilation *c, const struct object *object, const struct class *holder,
		     const char *name)
{
	return (const char *)object + FIXED(c, field_named(c, holder, name)->offset);
}

const struct object *reference_in(struct compilation *c, const struct object *object,
				  const struct class *holder, const char *name)
{
	return FIXED(c, *(const struct object *const *)field_in(c, object, holder, name));
}

const char *class_title(struct compilation *c, const struct class *class)
{
	const char *name = text_at(c, &class->name);

	return *name == '[' ? type_name(c, name) ?: name : name;
}

static bool has_mirror(struct compilation *c, const struct class *class, const void *mirror)
{
	return FIXED(c, class->mirror) == mirror;
}

const char *mirror_title(struct compilation *c, const struct object *object)
{
	const struct class *class = is_named(c, class_of(c, object), "java/lang/Class")
					    ? find_class(c, has_mirror, object)
					    : NULL;

	return class ? format_text(c, "class %s", class_title(c, class)) : NULL;
}

static void report_value(struct compilation *c, const char *name, const char *type, char letter,
			 const void *address)
{
	struct jitlog_member value = { .size = sizeof(value), .name = name, .type_name = type };

	if (is_reference_type(letter))
		value.address = FIXED(c, *(const uint64_t *)address);
	if (!value.address)
		value.text =
			is_reference_type(letter) ? "null" : primitive_text(c, letter, address);
	JITLOG_MEMBER(c->log, &value);
}

/* Reports the fields that holder declares: those of an object, or for NULL the static ones. */
static void report_fields(struct compilation *c, const struct class *holder,
			  const struct object *object)
{
	const struct field *field = FIXED(c, holder->fields);

	for (unsigned left = FIXED(c, holder->field_count); left; left--, field++) {
		if (!(FIXED(c, field->access) & ACC_STATIC) == !object)
			continue;
		const char *descriptor = text_at(c, &field->descriptor);

		report_value(c, text_at(c, &field->name), type_name(c, descriptor), *descriptor,
			     object ? (const char *)object + FIXED(c, field->offset)
				    : FIXED(c, field->address));
	}
}

static void report_all_fields(struct compilation *c, const struct class *class,
			      const struct object *object)
{
	const struct class *lineage[MOST_ANCESTORS + 1];
	unsigned count = 0;

	for (const struct class **next = list_lineage(c, class, lineage); *next; next++) {
		count += FIXED(c, (*next)->field_count);
		if (count > MOST_FIELDS)
			refuse_query(c, "its class claims more than %d fields", MOST_FIELDS);
		report_fields(c, *next, object);
	}
}

static void report_shape(struct compilation *c, const struct class *class, enum jitlog_shape shape,
			 uint64_t length)
{
	const struct jitlog_object facts = { sizeof(facts), class_title(c, class), shape, length };

	JITLOG_OBJECT(c->log, &facts);
}

static bool report_class(struct compilation *c, const struct class *class, const void *context)
{
	const struct jitlog_member value = { .size = sizeof(value),
					     .name = text_at(c, &class->name),
					     .address = (uintptr_t) class };

	(void)context;
	if (!FIXED(c, class->element_type))
		JITLOG_MEMBER(c->log, &value);
	return false;
}

void reflect_classes(struct compilation *c, const struct jitlog_query *query)
{
	(void)query;
	find_class(c, report_class, NULL);
}

void reflect_statics(struct compilation *c, const struct jitlog_query *query)
{
	const struct class *class = query->address;
	unsigned state = FIXED(c, class->state);

	report_shape(c, class, JITLOG_SHAPE_RECORD, 0);
	if (state != CLASS_INITIALIZED)
		narrate(c, "%s",
			state == CLASS_INITIALIZING ? "being initialised"
			: state == CLASS_FAILED     ? "failed to initialise"
						    : "not initialised");
	if (query->count)
		report_fields(c, class, NULL);
}

static void reflect_array(struct compilation *c, const struct class *class,
			  const struct jitlog_query *query)
{
	const struct array *array = query->address;
	int32_t length = FIXED(c, array->length);
	char letter = FIXED(c, class->element_type);
	const char *descriptor = text_at(c, &class->name);
	const char *type = type_name(c, descriptor + (*descriptor == '['));

	if (length < 0)
		refuse_query(c, "the array at %p has the length %d", query->address, length);
	report_shape(c, class, JITLOG_SHAPE_ARRAY, (uint64_t)length);
	for (uint64_t i = query->first; i < (uint64_t)length && i - query->first < query->count;
	     i++)
		report_value(c, NULL, type, letter, &array->data[i * type_size(letter)]);
}

/* Returns what a programmer would write for a box, an enum's constant or a class, or else NULL. */
static const char *short_form(struct compilation *c, const struct class *class,
			      const struct object *object)
{
	static const char *const boxes[] = { "Zjava/lang/Boolean", "Cjava/lang/Character",
					     "Bjava/lang/Byte",    "Sjava/lang/Short",
					     "Ijava/lang/Integer", "Jjava/lang/Long",
					     "Fjava/lang/Float",   "Djava/lang/Double" };
	const char *name = text_at(c, &class->name);

	for (size_t i = 0; i < sizeof(boxes) / sizeof(*boxes); i++)
		if (!strcmp(name, boxes[i] + 1))
			return primitive_text(c, *boxes[i], field_in(c, object, class, "value"));
	const struct class *base = ancestor_named(c, class, "java/lang/Enum");
	const struct object *constant = base ? reference_in(c, object, base, "name") : NULL;

	return constant ? read_string(c, constant, DESCRIBED_CHARACTERS, QUOTE_NOT).text
			: mirror_title(c, object);
}

void reflect_object(struct compilation *c, const struct jitlog_query *query)
{
	const struct object *object = query->address;
	const struct class *class = class_of(c, object);

	if (FIXED(c, class->element_type)) {
		reflect_array(c, class, query);
		return;
	}
	bool is_string = is_named(c, class, "java/lang/String");
	struct string_text own = is_string
					 ? read_string(c, object, query->text_length, QUOTE_UTF8)
					 : (struct string_text){ short_form(c, class, object), 0 };

	report_shape(c, class, is_string ? JITLOG_SHAPE_STRING : JITLOG_SHAPE_RECORD, own.length);
	if (own.text)
		narrate(c, "%s", own.text);
	if (query->count)
		report_all_fields(c, class, object);
}

void describe_object(struct compilation *c, const struct object *object)
{
	const struct class *class = FIXED(c, object->class);

	narrate(c, "%s", class_title(c, class));
	if (FIXED(c, class->element_type))
		narrate(c, " of length %d", FIXED(c, ((const struct array *)object)->length));
	if (is_named(c, class, "java/lang/String"))
		narrate(c, " %s", read_string(c, object, DESCRIBED_CHARACTERS, QUOTE_ASCII).text);
}
