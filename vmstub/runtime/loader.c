/*
 * Finds, defines and records classes.
 *
 * The boot and application loaders are served here, without running Java code; any other loader is
 * asked through its loadClass. No lock is held while supertypes load, so two threads may parse the
 * same class, and the first to link it wins.
 */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/runtime/class_path.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/interned.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/link.h"
#include "vmstub/runtime/options.h"
#include "vmstub/runtime/process.h"
#include "vmstub/runtime/text.h"
#include "vmstub/runtime/unload.h"
#include "vmstub/trace/hooks.h"

struct root {
	struct root *next;
	void *pointer;
};

struct pending_load {
	const struct pending_load *outer;
	const struct definition *definition;
};

struct loader *boot_loader, *application_loader;
struct class_list *class_lists;

static pthread_mutex_t loaders_lock = PTHREAD_MUTEX_INITIALIZER;

static struct class *primitive_classes['Z' + 1];

static struct loader *new_loader(bool is_collectable)
{
	struct loader *loader = heap_allocate_scanned(sizeof(*loader));
	struct class_list *list = must_have(malloc(sizeof(*list)));

	*list = (struct class_list){ class_lists, &loader->defined };
	__atomic_store_n(&class_lists, list, __ATOMIC_RELEASE);
	if (is_collectable && tracing.mode)
		loader_keep_alive(boot_loader, loader);
	else if (is_collectable)
		watch_loader(loader);
	return loader;
}

void loader_bind(struct loader *loader, struct object *class_loader)
{
	loader->object = class_loader;
	loader->module = REFERENCE_FIELD(class_loader, "unnamedModule");
	*runtime_word(class_loader) = loader;
}

struct loader *loader_of(struct object *class_loader)
{
	if (!class_loader)
		return boot_loader;
	pthread_mutex_lock(&loaders_lock);
	if (!*runtime_word(class_loader))
		loader_bind(new_loader(true), class_loader);
	pthread_mutex_unlock(&loaders_lock);
	return *runtime_word(class_loader);
}

void loader_visit_classes(const struct loader *loader, void (*visit)(struct class *class))
{
	for (const struct defined_class *next = loader->defined; next; next = next->next)
		visit(next->class);
}

void loader_visit_memory(const struct loader *loader, memory_visitor *visit, void *context)
{
	arena_visit(&loader->arena, visit, context);
	for (const struct defined_class *next = loader->defined; next; next = next->next) {
		if (next->statics_size)
			visit((char *)next->class->mirror + known.class->instance_size,
			      next->statics_size, context);
	}
}

static void unlist_classes(const struct loader *loader)
{
	struct class_list **link = &class_lists, *list;

	while ((list = *link)->first != &loader->defined)
		link = &list->next;
	*link = list->next;
	free(list);
}

void loader_release(struct loader *loader)
{
	pthread_mutex_lock(&loaders_lock);
	unlist_classes(loader);
	loader->defined = NULL;
	table_release(&loader->classes);
	arena_release(&loader->arena);
	pthread_mutex_unlock(&loaders_lock);
	__atomic_store_n(&loader->is_released, true, __ATOMIC_RELEASE);
}

void *loader_allocate(struct loader *loader, size_t size)
{
	pthread_mutex_lock(&loaders_lock);
	void *memory = arena_take(&loader->arena, size);

	pthread_mutex_unlock(&loaders_lock);
	return memory;
}

void loader_parse(struct loader *loader, const uint8_t *bytes, size_t size, struct class_file *file)
{
	pthread_mutex_lock(&loaders_lock);
	parse_class_file(bytes, size, &loader->arena, file);
	pthread_mutex_unlock(&loaders_lock);
}

void loader_admit_version(struct class *version)
{
	pthread_mutex_lock(&loaders_lock);
	adaptive_class_loaded(version);
	pthread_mutex_unlock(&loaders_lock);
}

void loader_keep_alive(struct loader *loader, void *pointer)
{
	struct root *root = heap_allocate_scanned(sizeof(*root));

	root->pointer = pointer;
	root->next = loader->roots;
	while (!__atomic_compare_exchange_n(&loader->roots, &root->next, root, false,
					    __ATOMIC_RELEASE, __ATOMIC_RELAXED))
		continue;
}

struct class *find_loaded_class(struct loader *loader, const char *name)
{
	pthread_mutex_lock(&loaders_lock);
	struct class *class = table_get(&loader->classes, existing_symbol(name));

	pthread_mutex_unlock(&loaders_lock);
	return class;
}

static void note_use(struct loader *loader, struct loader *used)
{
	struct loader_use *use = loader->uses;

	while (use && use->loader != used)
		use = use->next;
	if (use || used == loader || !used->is_collectable)
		return;
	use = heap_allocate_scanned(sizeof(*use));
	*use = (struct loader_use){ loader->uses, used };
	__atomic_store_n(&loader->uses, use, __ATOMIC_RELEASE);
}

/* Notes that loader gave class for its name, unless it gave another first. Returns the first. */
static struct class *record_class(struct loader *loader, struct class *class)
{
	pthread_mutex_lock(&loaders_lock);
	struct class *first = table_get(&loader->classes, class->name);

	if (!first) {
		note_use(loader, class->loader);
		table_put(&loader->classes, class->name, class);
	}
	pthread_mutex_unlock(&loaders_lock);
	return first ? first : class;
}

static bool parse(struct thread *thread, struct definition *definition, const char *name,
		  const uint8_t *bytes, size_t size)
{
	struct class_file *file = &definition->file;
	struct arena *arena = &definition->loader->arena;

	pthread_mutex_lock(&loaders_lock);
	if (parse_class_file(bytes, size, arena, file))
		definition->interfaces = arena_take(arena, file->interface_count * sizeof(void *));
	pthread_mutex_unlock(&loaders_lock);
	if (file->major_version > NEWEST_CLASS_VERSION)
		throw_new(
			thread, "java/lang/UnsupportedClassVersionError",
			"%s has been compiled by a more recent version of the Java Runtime (class "
			"file version %d.%d), this version of the Java Runtime only recognizes "
			"class file versions up to %d.0",
			name ? name : "<Unknown>", file->major_version, file->minor_version,
			NEWEST_CLASS_VERSION);
	else if (file->error)
		throw_new(thread, "java/lang/ClassFormatError", "%s in class file %s", file->error,
			  name ? name : "<Unknown>");
	else if (definition->loader != boot_loader && !check_instructions(file))
		throw_new(thread, "java/lang/VerifyError", "%s in class %s", file->error,
			  file->name);
	else if (name && strcmp(name, file->name) != 0)
		throw_new(thread, "java/lang/NoClassDefFoundError", "%s (wrong name: %s)",
			  file->name, name);
	return !failed(thread);
}

static struct class *load_supertype(struct thread *thread, const struct definition *definition,
				    const char *name, bool is_interface)
{
	struct class *super = load_class(thread, definition->loader, name);
	const char *problem = NULL;

	if (!super)
		return NULL;
	if (is_interface && !(super->access & ACC_INTERFACE))
		problem = "can not implement the class";
	else if (!is_interface && (super->access & ACC_INTERFACE))
		problem = "cannot extend the interface";
	else if (super->access & ACC_FINAL)
		problem = "cannot inherit from final class";
	if (problem)
		throw_new(thread, "java/lang/IncompatibleClassChangeError", "class %s %s %s",
			  replace_character(definition->file.name, '/', '.'), problem,
			  external_name(super));
	return super;
}

static bool load_supertypes(struct thread *thread, struct definition *definition)
{
	const struct class_file *file = &definition->file;
	struct pending_load pending = { thread->loading, definition };

	for (const struct pending_load *outer = pending.outer; outer; outer = outer->outer) {
		if (outer->definition->file.name == file->name &&
		    outer->definition->loader == definition->loader) {
			throw_new(thread, "java/lang/ClassCircularityError", "%s", file->name);
			return false;
		}
	}
	thread->loading = &pending;
	if (file->super_name)
		definition->super = load_supertype(thread, definition, file->super_name, false);
	for (int i = 0; i < file->interface_count && !failed(thread); i++)
		definition->interfaces[i] =
			load_supertype(thread, definition, file->interface_names[i], true);
	thread->loading = pending.outer;
	return !failed(thread);
}

/* If the loader already has a class of that name, returns that one and sets *is_duplicate. */
static struct class *define(struct thread *thread, struct definition *definition, const char *name,
			    const uint8_t *bytes, size_t size, bool *is_duplicate)
{
	struct table *classes = &definition->loader->classes;

	if (!parse(thread, definition, name, bytes, size) || !load_supertypes(thread, definition))
		return NULL;
	if (!definition->host && !definition->is_from_file)
		trace_alone(thread);
	pthread_mutex_lock(&loaders_lock);
	struct class *class = definition->host ? NULL : table_get(classes, definition->file.name);

	*is_duplicate = class != NULL;
	if (!class)
		class = link_class(definition);
	if (!definition->host)
		table_put(classes, class->name, class);
	pthread_mutex_unlock(&loaders_lock);
	if (vm_options.log_classes && !*is_duplicate)
		fprintf(stderr, "[class,load] %s\n", external_name(class));
	return class;
}

struct class *define_class(struct thread *thread, struct loader *loader, const char *name,
			   const uint8_t *bytes, size_t size, struct class *host)
{
	struct definition definition = { .loader = loader, .host = host };
	size_t old_size = loader->arena.total;
	bool is_duplicate;
	struct class *class = define(thread, &definition, name, bytes, size, &is_duplicate);

	if (loader->is_collectable)
		note_loader_growth(loader->arena.total - old_size);

	if (!class || !is_duplicate)
		return class;
	throw_new(thread, "java/lang/LinkageError",
		  "loader attempted duplicate class definition for %s", external_name(class));
	return NULL;
}

static struct class *load_from_files(struct thread *thread, struct loader *loader, const char *name)
{
	struct definition definition = { .loader = loader, .is_from_file = true };
	const char *file_name = text_printf("%s.class", name);
	bool is_duplicate;
	size_t size = 0;
	uint8_t *bytes = loader == boot_loader
				 ? class_path_read_base(file_name, &size)
				 : class_path_read(file_name, &size, &definition.origin);

	trace_class_read(loader, name, bytes, size);
	struct class *class =
		bytes ? define(thread, &definition, name, bytes, size, &is_duplicate) : NULL;

	free(bytes);
	return class;
}

static struct class *ask_java_loader(struct thread *thread, struct loader *loader, const char *name)
{
	struct object *mirror = call_virtual(thread, loader->object, "loadClass",
					     "(Ljava/lang/String;)Ljava/lang/Class;",
					     new_string(thread, replace_character(name, '/', '.')))
					.ref;
	struct class *class = mirror ? class_of_mirror(mirror) : NULL;

	/* The caller adds it to the loader's table. */
	trace_alone(thread);
	return class && strcmp(class->name, name) == 0 ? class : NULL;
}

static struct class *load_array_class(struct thread *thread, struct loader *loader,
				      const char *name)
{
	if (!is_field_descriptor(name))
		return NULL;
	struct class *element =
		is_reference_type(name[1])
			? load_class_or_null(thread, loader, class_name_of_type(name + 1))
			: primitive_class(name[1]);

	return element ? array_class_of(thread, element) : NULL;
}

struct class *load_class_or_null(struct thread *thread, struct loader *loader, const char *name)
{
	if (name[0] == '[')
		return load_array_class(thread, loader, name);
	struct class *class = find_loaded_class(loader, name);

	if (class || strchr(name, '.'))
		return class;
	if (loader == boot_loader)
		return load_from_files(thread, loader, name);
	if (loader != application_loader)
		class = ask_java_loader(thread, loader, name);
	else if (!(class = load_class_or_null(thread, boot_loader, name)) && !failed(thread))
		class = load_from_files(thread, loader, name);
	return class ? record_class(loader, class) : NULL;
}

struct class *load_class(struct thread *thread, struct loader *loader, const char *name)
{
	struct class *class = load_class_or_null(thread, loader, name);

	if (class)
		return class;
	if (!known.throwable)
		vm_fatal("java.base.jmod lacks %s; set JAVA_HOME to a JDK 17", name);
	if (!failed(thread))
		throw_new(thread, "java/lang/ClassNotFoundException", "%s",
			  replace_character(name, '/', '.'));
	if (pending_exception_is(thread, "java/lang/ClassNotFoundException")) {
		struct object *cause = take_exception(thread);

		throw_new(thread, "java/lang/NoClassDefFoundError", "%s", name);
		REFERENCE_FIELD(thread->head.exception, "cause") = cause;
	}
	return NULL;
}

struct class *load_type(struct thread *thread, struct loader *loader, const char *descriptor)
{
	if (!is_reference_type(*descriptor))
		return primitive_class(*descriptor);
	return load_class(thread, loader, class_name_of_type(descriptor));
}

struct class *array_class_of(struct thread *thread, struct class *element)
{
	struct class *class = __atomic_load_n(&element->array_class, __ATOMIC_ACQUIRE);

	if (class)
		return class;
	if (element->primitive_type == 'V' || strspn(element->name, "[") == MAX_DIMENSIONS) {
		throw_new(thread, "java/lang/IllegalArgumentException", NULL);
		return NULL;
	}
	pthread_mutex_lock(&loaders_lock);
	if (!element->array_class)
		__atomic_store_n(&element->array_class, link_array_class(element),
				 __ATOMIC_RELEASE);
	pthread_mutex_unlock(&loaders_lock);
	return element->array_class;
}

struct class *primitive_class(char type)
{
	return primitive_classes[(uint8_t)type];
}

struct class *primitive_array_class(char type)
{
	return primitive_class(type)->array_class;
}

struct class *class_of_mirror(const struct object *mirror)
{
	return *runtime_word(mirror);
}

bool classes_start(struct thread *thread)
{
	application_loader = new_loader(false);
	boot_loader = new_loader(false);
	known.object = load_class(thread, boot_loader, "java/lang/Object");
	known.class = load_class(thread, boot_loader, "java/lang/Class");
	known.module = load_class(thread, boot_loader, "java/lang/Module");
	boot_loader->module = new_instance(thread, known.module);
	link_early_mirrors();
	known.string = load_class(thread, boot_loader, "java/lang/String");
	known.cloneable = load_class(thread, boot_loader, "java/lang/Cloneable");
	known.serializable = load_class(thread, boot_loader, "java/io/Serializable");
	known.throwable = load_class(thread, boot_loader, "java/lang/Throwable");
	for (const struct primitive *next = primitives; next < primitives + PRIMITIVE_COUNT;
	     next++) {
		primitive_classes[(uint8_t)next->type] = link_primitive_class(next);
		if (next->type != 'V')
			array_class_of(thread, primitive_class(next->type));
	}
	REFERENCE_FIELD(boot_loader->module, "name") = interned_string(thread, "java.base");
	return !failed(thread);
}
