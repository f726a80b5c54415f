/* Where the built-in loaders find files: java.base.jmod, and the class path. */
#ifndef VMSTUB_CLASS_PATH_H
#define VMSTUB_CLASS_PATH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Opens jmods/java.base.jmod under java_home. Returns false after printing what is wrong. */
bool class_path_open_base(const char *java_home);

/*
 * Appends a directory or jar to the class path, and then what a jar's Class-Path names. As in
 * java, one that cannot be read is skipped.
 */
void class_path_append(const char *path);

/* Both return the contents of a file such as java/lang/Object.class, to be freed, or NULL. */
uint8_t *class_path_read_base(const char *name, size_t *size);
/* origin receives the directory or jar that held it. */
uint8_t *class_path_read(const char *name, size_t *size, const char **origin);

/* Returns the name of the JDK's module that has the file, or NULL. */
const char *class_path_module_of(const char *name);

bool is_jar_on_class_path(const char *origin);

/* Returns the value of a main attribute of the manifest of a jar, to be freed, or NULL. */
char *jar_manifest_attribute(const char *path, const char *attribute);

/*
 * Calls visit with the name, such as java/lang/Object, of each class in "java.base" or in the jar
 * at that path. Returns false if it cannot be read.
 */
bool class_path_list(const char *container, void (*visit)(const char *name, void *context),
		     void *context);

#endif
