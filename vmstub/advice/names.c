/* Goes from classes and methods to their names in advice, and back. */
#include <stdlib.h>
#include <string.h>

#include "vmstub/advice/follow.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/resolve.h"

static pthread_mutex_t classes_lock = PTHREAD_MUTEX_INITIALIZER;
static struct table classes;

const char *name_of_method(const struct method *method)
{
	char *text = NULL;

	if (asprintf(&text, "%s.%s%s", method->holder->name, method->name, method->descriptor) < 0)
		text = NULL;
	const char *name = symbol(must_have(text));

	free(text);
	return name;
}

const char *class_part(const char *method_name)
{
	return symbol_of_bytes(method_name, strcspn(method_name, "."));
}

void remember_class(struct class *class)
{
	pthread_mutex_lock(&classes_lock);
	table_put(&classes, class->name, class);
	pthread_mutex_unlock(&classes_lock);
}

void forget_class(struct class *class)
{
	pthread_mutex_lock(&classes_lock);
	if (table_get(&classes, class->name) == class)
		table_put(&classes, class->name, NULL);
	pthread_mutex_unlock(&classes_lock);
}

struct class *class_named(const char *name)
{
	pthread_mutex_lock(&classes_lock);
	struct class *class = table_get(&classes, name);

	pthread_mutex_unlock(&classes_lock);
	return class;
}

struct method *method_named(const char *name)
{
	const struct class *class = class_named(class_part(name));
	const char *own = strchr(name, '.') + 1, *descriptor = strchr(own, '(');

	return class ? find_declared_method(class, symbol_of_bytes(own, descriptor - own),
					    symbol(descriptor))
		     : NULL;
}
