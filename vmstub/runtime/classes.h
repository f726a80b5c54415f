/* Loading, linking and initialising classes, and the relations between them. */
#ifndef VMSTUB_CLASSES_H
#define VMSTUB_CLASSES_H

#include "vmstub/classfile/arena.h"
#include "vmstub/classfile/table.h"
#include "vmstub/runtime/thread.h"

struct loader_use {
	struct loader_use *next;
	struct loader *loader;
};

/* Lives in the collected heap: see unload.c. */
struct loader {
	struct arena arena;
	struct table classes;          /* by name: those that it defined or was asked for */
	struct defined_class *defined; /* arrays and hidden classes too */
	struct object *object;         /* its ClassLoader, or NULL for the boot loader */
	struct object *module;         /* the Module of its classes */
	struct root *roots;            /* what the structures in its arena point to in the heap */
	struct loader_use
		*uses; /* the collectable loaders that gave it classes; grows at the front */
	struct loader_record *record; /* belongs to the adaptive system */
	struct loader *next;          /* among the dead */
	bool is_collectable, is_released;
};

extern struct loader *boot_loader, *application_loader;
extern struct class_list *class_lists;

/* Makes the loaders, and loads the classes that the runtime itself depends on. */
bool classes_start(struct thread *thread);

/* Returns the loader that a ClassLoader, or NULL, stands for. */
struct loader *loader_of(struct object *class_loader);

/* Makes class_loader, an instance of ClassLoader, stand for loader. */
void loader_bind(struct loader *loader, struct object *class_loader);

/*
 * These three are for a dead loader, and any thread may call them. Only the last takes a lock. The
 * memory is all that releasing may free: the arena, its symbols, and the static fields.
 */
void loader_visit_classes(const struct loader *loader, void (*visit)(struct class *class));
void loader_visit_memory(const struct loader *loader, memory_visitor *visit, void *context);
void loader_release(struct loader *loader);

/* Returns zeroed memory from loader's arena. */
void *loader_allocate(struct loader *loader, size_t size);

/* For redefinitions: parses into loader's arena, and readies a version's methods to run. */
struct class_file;
void loader_parse(struct loader *loader, const uint8_t *bytes, size_t size,
		  struct class_file *file);
void loader_admit_version(struct class *version);

/* Keeps an object, or other memory of the collected heap, alive for as long as loader is. */
void loader_keep_alive(struct loader *loader, void *pointer);

/*
 * Loads and links a class, given as java/lang/String or [I, through loader; for the view of a
 * class, pass its class->loader. Throws NoClassDefFoundError if there is none.
 */
struct class *load_class(struct thread *thread, struct loader *loader, const char *name);

/* The same, but returns NULL with no exception if a built-in loader has no such class. */
struct class *load_class_or_null(struct thread *thread, struct loader *loader, const char *name);

/* Loads the type at the start of descriptor, which may be primitive or void. */
struct class *load_type(struct thread *thread, struct loader *loader, const char *descriptor);

/* Returns the class if loader has already defined or found it. */
struct class *find_loaded_class(struct loader *loader, const char *name);

/*
 * Defines a class from the bytes of a class file. name, unless NULL, is what it must be called.
 * With a host, the class is hidden: no name finds it, and stack traces leave out its methods.
 */
struct class *define_class(struct thread *thread, struct loader *loader, const char *name,
			   const uint8_t *bytes, size_t size, struct class *host);

/* Runs the static initialisers, unless they have run or this thread is running them. */
bool initialize_class(struct thread *thread, struct class *class);

static inline bool is_initialized(const struct class *class)
{
	return __atomic_load_n(&class->state, __ATOMIC_ACQUIRE) == CLASS_INITIALIZED;
}

struct class *array_class_of(struct thread *thread, struct class *element);

/* type is a descriptor letter, such as 'I'. Neither fails; only the first takes 'V'. */
struct class *primitive_class(char type);
struct class *primitive_array_class(char type);

/* Returns the class that an instance of java.lang.Class stands for. */
struct class *class_of_mirror(const struct object *mirror);

/* The part of is_subtype for supertypes that are not in a display. Any thread may call it. */
bool search_supertypes(struct class *subtype, struct class *supertype);

static inline bool is_subtype(struct class *subtype, struct class *supertype)
{
	if (supertype->depth < DISPLAY_SIZE)
		return subtype->display[supertype->depth] == supertype;
	return subtype == supertype || subtype->last_supertype == supertype ||
	       search_supertypes(subtype, supertype);
}

#endif
