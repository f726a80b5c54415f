/* --compile-all: loads and resolves what it can of a set of classes, then compiles every method. */
#include <stdlib.h>
#include <string.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/runtime/class_path.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/resolve.h"

struct survey {
	struct thread *thread;
	struct loader *loader;
	struct class **classes;
	size_t count, capacity, failures;
};

static void load(const char *name, void *context)
{
	struct survey *survey = context;

	if (survey->count == survey->capacity) {
		struct class **more =
			reallocarray(survey->classes, 2 * survey->count + 64, sizeof(*more));

		if (!more) {
			survey->failures++;
			return;
		}
		survey->classes = more;
		survey->capacity = 2 * survey->count + 64;
	}
	if (strcmp(name, "module-info") == 0 ||
	    strncmp(name, "META-INF/", strlen("META-INF/")) == 0)
		return;
	struct class *class = load_class(survey->thread, survey->loader, name);

	if (class)
		survey->classes[survey->count++] = class;
	else
		survey->failures++;
	take_exception(survey->thread);
}

static void resolve_constants(struct thread *thread, struct class *class)
{
	for (uint16_t i = 1; i < class->constant_count; i++) {
		uint8_t tag = class->constants[i].tag;

		if (tag == CONSTANT_CLASS)
			resolve_class(thread, class, i);
		else if (tag == CONSTANT_STRING)
			resolve_object(thread, class, i);
		else if (tag == CONSTANT_FIELD)
			resolve_field(thread, class, i);
		else if (tag == CONSTANT_METHOD || tag == CONSTANT_INTERFACE_METHOD ||
			 tag == CONSTANT_INVOKE_DYNAMIC)
			resolve_method(thread, class, i);
		take_exception(thread);
	}
}

static void compile_class(struct class *class)
{
	struct method *end = class->methods + class->method_count;

	for (struct method *method = class->methods; method < end; method++) {
		await_compilation(method);
		if (method->bytecode)
			request_compilation(method, TOP_LEVEL, METHOD_ENTRY);
	}
}

bool adaptive_wants_no_main(void)
{
	return settings.compile_all != NULL;
}

bool adaptive_run_instead_of_main(struct thread *thread)
{
	const char *what = settings.compile_all;
	bool is_base = strcmp(what, "java.base") == 0;
	struct survey survey = { .thread = thread,
				 .loader = is_base ? boot_loader : application_loader };

	if (settings.interprets_only) {
		fputs("vmstub: --compile-all needs the compiler; leave out --interpret\n", stderr);
		return false;
	}
	if (!is_base)
		class_path_append(what);
	if (!class_path_list(what, load, &survey)) {
		fprintf(stderr, "vmstub: --compile-all: cannot read %s; give java.base or a jar\n",
			what);
		return false;
	}
	if (survey.failures)
		fprintf(stderr,
			"vmstub: %zu classes of %s could not be loaded; add what they need with "
			"-cp\n",
			survey.failures, what);
	for (size_t i = 0; i < survey.count; i++)
		resolve_constants(thread, survey.classes[i]);
	for (size_t i = 0; i < survey.count; i++)
		compile_class(survey.classes[i]);
	for (size_t i = 0; i < survey.count; i++)
		for (unsigned m = 0; m < survey.classes[i]->method_count; m++)
			await_compilation(&survey.classes[i]->methods[m]);
	free(survey.classes);
	return true;
}
