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

uint16_t site_of_generated(const struct class *host, const char *name)
{
	const char *digits = strrchr(name, '$');
	unsigned long index = digits ? strtoul(digits + 1, NULL, 10) : 0;

	return index < host->constant_count ? index : 0;
}

/* Threads that link one call site at once each generate a class, and the site keeps one. */
static struct class *linked_twin(struct class *class)
{
	const struct constant *site =
		&class->host->constants[site_of_generated(class->host, class->name)];
	bool is_call = site->tag == CONSTANT_INVOKE_DYNAMIC || site->tag == CONSTANT_METHOD;
	const struct method *linked =
		is_call ? __atomic_load_n(&site->resolved, __ATOMIC_ACQUIRE) : NULL;

	return linked && linked->holder->name == class->name ? linked->holder : class;
}

struct class *class_named(const char *name)
{
	pthread_mutex_lock(&classes_lock);
	struct class *class = table_get(&classes, name);

	pthread_mutex_unlock(&classes_lock);
	return class && class->host ? linked_twin(class) : class;
}

struct method *method_named(const char *name)
{
	const struct class *class = class_named(class_part(name));
	const char *own = strchr(name, '.') + 1, *descriptor = strchr(own, '(');

	return class ? find_declared_method(class, symbol_of_bytes(own, descriptor - own),
					    symbol(descriptor))
		     : NULL;
}
