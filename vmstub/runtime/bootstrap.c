/* Recognises the bootstrap methods that javac uses, and defines the classes generated for them. */
#include "vmstub/runtime/bootstrap.h"

#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"

static const struct bootstrap {
	const char *class_name;
	const char *purpose;
	bool (*generate)(struct call_site *site);
} bootstraps[] = {
	{ "java/lang/invoke/LambdaMetafactory", "Lambda", generate_lambda },
	{ "java/lang/invoke/StringConcatFactory", "Concat", generate_concatenation },
	{ "java/lang/runtime/ObjectMethods", "Record", generate_record_method },
};

const struct constant *site_argument(const struct call_site *site, int index, enum constant_tag tag)
{
	bool exists = index >= 0 && index < site->argument_count;

	return exists && site->arguments[index]->tag == tag ? site->arguments[index] : NULL;
}

void start_hidden_class(struct builder *builder, const struct class *host, const char *purpose,
			const struct constant *site)
{
	size_t index = ((uintptr_t)site - (uintptr_t)host->constants) / sizeof(*site);

	builder_start(builder, text_printf("%s$$%s$%zu", host->name, purpose,
					   index < host->constant_count ? index : 0));
}

struct class *define_hidden_class(struct thread *thread, struct builder *builder,
				  struct class *host, const char *super)
{
	size_t size;
	uint8_t *bytes = builder_finish(builder, super, &size);
	struct class *class = define_class(thread, host->loader, NULL, bytes, size, host);

	free(bytes);
	if (class)
		debug_class_prepared(thread, class);
	/* It runs none of the program's code: a lambda's interfaces wait for a real use. */
	if (class)
		__atomic_store_n(&class->state, CLASS_INITIALIZED, __ATOMIC_RELEASE);
	return class;
}

/* Fills in the site's arguments, and returns its bootstrap method, or NULL if they are damaged. */
static const struct constant *read_bootstrap(struct call_site *site, uint16_t index)
{
	const struct class *host = site->host;
	struct cursor table = find_attribute(host->constants, host->attributes, "BootstrapMethods");

	if (index >= cursor_u16(&table))
		return NULL;
	for (; index > 0; index--) {
		cursor_u16(&table);
		cursor_bytes(&table, cursor_u16(&table) * sizeof(uint16_t));
	}
	const struct constant *method = find_constant(host->constants, host->constant_count,
						      cursor_u16(&table), CONSTANT_METHOD_HANDLE);

	site->argument_count = cursor_u16(&table);
	site->arguments = heap_allocate_bytes(site->argument_count * sizeof(*site->arguments));
	for (int i = 0; i < site->argument_count; i++) {
		uint16_t argument = cursor_u16(&table);

		site->arguments[i] =
			&host->constants[argument < host->constant_count ? argument : 0];
	}
	return table.failed ? NULL : method;
}

static const struct bootstrap *find_bootstrap(const struct constant *method)
{
	for (size_t i = 0; method && i < sizeof(bootstraps) / sizeof(*bootstraps); i++) {
		if (strcmp(bootstraps[i].class_name, method->class_name) == 0)
			return &bootstraps[i];
	}
	return NULL;
}

/* A lambda that captures nothing has one instance, in its only field. */
static bool make_only_instance(struct thread *thread, struct class *class)
{
	if (class->field_count == 1 && (class->fields[0].access & ACC_STATIC))
		*(struct object **)class->fields[0].address = new_instance(thread, class);
	return !failed(thread);
}

struct method *link_call_site(struct thread *thread, struct class *host,
			      const struct constant *constant)
{
	struct call_site site = { .host = host, constant, constant->name, constant->descriptor };
	const struct constant *method = read_bootstrap(&site, constant->bits);
	const struct bootstrap *bootstrap = find_bootstrap(method);
	size_t size;

	if (method && !bootstrap)
		return link_through_java(thread, &site, method);
	start_hidden_class(&site.builder, host, bootstrap ? bootstrap->purpose : "", constant);
	if (!bootstrap || !bootstrap->generate(&site)) {
		free(builder_finish(&site.builder, "java/lang/Object", &size));
		throw_new(thread, "java/lang/BootstrapMethodError",
			  "the call site %s in %s has illegal bootstrap arguments", site.name,
			  external_name(host));
		return NULL;
	}
	struct class *class = define_hidden_class(thread, &site.builder, host, "java/lang/Object");

	if (!class || !make_only_instance(thread, class))
		return NULL;
	return find_method(class, TARGET_NAME, site.descriptor);
}
