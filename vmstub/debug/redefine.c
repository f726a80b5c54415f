/* Gives classes new method bodies. Nothing of the old version is changed or freed. */
#include <string.h>

#include "vmstub/adaptive/debugging.h"
#include "vmstub/classfile/class_file.h"
#include "vmstub/debug/requests.h"
#include "vmstub/debug/versions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/resolve.h"

enum {
	CLASS_MODIFIERS = ACC_PUBLIC | ACC_FINAL | ACC_INTERFACE | ACC_ABSTRACT | ACC_ENUM
};

/* Lives in the collected heap. */
struct redefinition {
	struct redefinition *next;
	struct class *class;
	struct class_file file;
};

static bool has_same_supertypes(const struct class *class, const struct class_file *file)
{
	if (file->super_name != (class->super ? class->super->name : NULL) ||
	    file->interface_count != class->interface_count)
		return false;
	for (int i = 0; i < class->interface_count; i++) {
		if (file->interface_names[i] != class->interfaces[i]->name)
			return false;
	}
	return true;
}

static bool has_same_fields(const struct class *class, const struct class_file *file)
{
	if (file->field_count != class->field_count)
		return false;
	for (int i = 0; i < class->field_count; i++) {
		const struct field *old = &class->fields[i], *new = &file->fields[i];

		if (old->name != new->name || old->descriptor != new->descriptor ||
		    old->access != new->access)
			return false;
	}
	return true;
}

static const struct method *counterpart(const struct class_file *file, const struct method *method)
{
	for (int i = 0; i < file->method_count; i++) {
		const struct method *next = &file->methods[i];

		if (next->name == method->name && next->descriptor == method->descriptor)
			return next;
	}
	return NULL;
}

static enum jdwp_error compare_methods(const struct class *class, const struct class_file *file)
{
	for (int i = 0; i < file->method_count; i++) {
		const struct method *new = &file->methods[i];
		const struct method *old = find_declared_method(class, new->name, new->descriptor);

		if (!old)
			return JDWP_ADD_METHOD;
		if (old->access != new->access)
			return JDWP_METHOD_MODIFIERS_CHANGE;
	}
	for (int i = 0; i < class->method_count; i++) {
		if (!counterpart(file, &class->methods[i]))
			return JDWP_DELETE_METHOD;
	}
	return JDWP_OK;
}

static enum jdwp_error check_file(const struct class *class, struct class_file *file)
{
	if (file->major_version > NEWEST_CLASS_VERSION)
		return JDWP_UNSUPPORTED_VERSION;
	if (file->error)
		return JDWP_INVALID_CLASS_FORMAT;
	if (file->name != class->name)
		return JDWP_NAMES_DONT_MATCH;
	if (!check_instructions(file))
		return JDWP_FAILS_VERIFICATION;
	if (!has_same_supertypes(class, file))
		return JDWP_HIERARCHY_CHANGE;
	if ((file->access ^ class->access) & CLASS_MODIFIERS)
		return JDWP_CLASS_MODIFIERS_CHANGE;
	return has_same_fields(class, file) ? compare_methods(class, file) : JDWP_SCHEMA_CHANGE;
}

static struct redefinition *get_redefinition(struct command *command)
{
	struct class *class = get_class(command);
	size_t size = get_count(command);
	const uint8_t *bytes = cursor_bytes(&command->in, size);

	if (!class ||
	    !require_that(command, !class->element_type && !class->primitive_type && !class->host,
			  JDWP_INVALID_CLASS))
		return NULL;
	struct redefinition *redefinition = heap_allocate_scanned(sizeof(*redefinition));

	redefinition->class = class;
	loader_parse(class->loader, bytes, size, &redefinition->file);
	refuse(command, check_file(class, &redefinition->file));
	return command->error ? NULL : redefinition;
}

static void copy_methods(struct class *version, const struct class *class,
			 const struct class_file *file)
{
	version->methods =
		loader_allocate(class->loader, class->method_count * sizeof(struct method));
	for (int i = 0; i < class->method_count; i++) {
		struct method *method = &version->methods[i];

		*method = *counterpart(file, &class->methods[i]);
		method->holder = version;
		method->vtable_index = class->methods[i].vtable_index;
		method->selector = class->methods[i].selector;
	}
}

static struct class *make_version(struct class *class, const struct class_file *file)
{
	size_t size = sizeof(*class) + class->vtable_size * sizeof(*class->vtable);
	struct class *version = memcpy(loader_allocate(class->loader, size), class, size);

	version->older = newest_class_version(class);
	version->newest = NULL;
	version->constants = file->constants;
	version->constant_count = file->constant_count;
	version->attributes = file->attributes;
	version->source_file = file->source_file;
	for (int i = 0; i < file->constant_count; i++) {
		struct constant *constant = &file->constants[i];

		if (constant->tag == CONSTANT_CLASS && constant->class_name == class->name)
			constant->resolved = class;
	}
	copy_methods(version, class, file);
	loader_admit_version(version);
	return version;
}

/* A method that the runtime replaces stays so. */
static void install(struct class *class, struct class *version)
{
	remove_breakpoints_in(class);
	class->newest = version;
	for (int i = 0; i < class->method_count; i++) {
		struct method *method = &version->methods[i];

		for (struct method *old = previous_version(method);
		     old && class->methods[i].bytecode; old = previous_version(old)) {
			__atomic_store_n(&old->replacement, method, __ATOMIC_SEQ_CST);
			adaptive_method_changed(old);
		}
	}
	/* Unloading knows nothing of versions. */
	loader_keep_alive(boot_loader, class->loader);
}

/* Either all the classes change, or none. */
COMMAND(redefine_classes)
{
	struct redefinition *first = NULL, **end = &first;

	for (int32_t count = get_count(command); count > 0; count--) {
		*end = get_redefinition(command);
		if (!*end)
			return;
		end = &(*end)->next;
	}
	suspend_threads(NULL, SUSPEND_ALL);
	await_suspended_threads();
	for (const struct redefinition *next = first; next; next = next->next)
		install(next->class, make_version(next->class, &next->file));
	resume_threads(NULL, SUSPEND_ALL);
}

const struct command_row redefine_commands[] = {
	{ SET_VM, 18, redefine_classes },
	{ 0 },
};
