/* --compile-all: loads and resolves what it can of a set of classes, then compiles every method. */
#include <stdlib.h>
#include <string.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/runtime/class_path.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"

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

static void compile_class(struct class *class)
{
	struct method *end = class->methods + class->method_count;

	pthread_mutex_lock(&adaptive_lock);
	for (struct method *method = class->methods; method < end; method++)
		if (method->bytecode)
			enqueue(&(struct task){ method, settings.top_level, METHOD_ENTRY, 0, NULL,
						0 });
	pthread_mutex_unlock(&adaptive_lock);
}

bool compile_all(struct thread *thread)
{
	const char *what = settings.compile_all;
	bool is_base = strcmp(what, "java.base") == 0;
	struct survey survey = { .thread = thread,
				 .loader = is_base ? boot_loader : application_loader };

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
		for (uint16_t index = 1; index < survey.classes[i]->constant_count; index++)
			resolve_ahead(thread, survey.classes[i], index, true);
	for (size_t i = 0; i < survey.count; i++)
		compile_class(survey.classes[i]);
	for (size_t i = 0; i < survey.count; i++)
		for (unsigned m = 0; m < survey.classes[i]->method_count; m++)
			await_compilation(&survey.classes[i]->methods[m]);
	free(survey.classes);
	return true;
}
