/* Lays out fields, builds vtables and displays, and makes mirrors. */
#include "vmstub/runtime/link.h"

#include <string.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/natives/natives.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/process.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/hooks.h"

enum {
	MAX_EARLY_CLASSES = 32
};

static struct class *early_classes[MAX_EARLY_CLASSES];
static int early_count;
static uint32_t last_selector;

static bool is_base_class(const struct class *class, const char *name)
{
	return class->loader == boot_loader && strcmp(class->name, name) == 0;
}

/* Places the static or the instance fields from offset on, widest first. Returns their end. */
static uint32_t lay_out_fields(struct class *class, uint16_t static_flag, uint32_t offset)
{
	for (size_t size = sizeof(void *); size > 0; size /= 2) {
		for (int i = 0; i < class->field_count; i++) {
			struct field *field = &class->fields[i];

			if ((field->access & ACC_STATIC) != static_flag ||
			    type_size(field->descriptor[0]) != size)
				continue;
			field->offset = offset;
			offset += size;
		}
	}
	return (offset + 7) & ~7U;
}

static bool is_constant_field(const struct field *field)
{
	if (!(field->access & ACC_STATIC) || !(field->access & ACC_FINAL))
		return false;
	return !is_base_class(field->holder, "java/lang/System") ||
	       strncmp(field->descriptor, "Ljava/io/", strlen("Ljava/io/")) != 0;
}

/* Static fields lie in the mirror, behind those of java.lang.Class. */
static void attach_mirror(struct class *class)
{
	if (!boot_loader->module) {
		if (early_count == MAX_EARLY_CLASSES)
			vm_fatal("this JDK's java.lang.Class is unfamiliar; set JAVA_HOME to a JDK "
				 "17");
		early_classes[early_count++] = class;
		return;
	}
	size_t size = lay_out_fields(class, ACC_STATIC, known.class->instance_size);
	struct object *mirror = new_mirror(size);
	struct defined_class defined = { class->loader->defined, class,
					 size - known.class->instance_size };

	for (struct field *field = class->fields; field < class->fields + class->field_count;
	     field++) {
		if (field->access & ACC_STATIC)
			field->address = (char *)mirror + field->offset;
	}
	*runtime_word(mirror) = class;
	REFERENCE_FIELD(mirror, "classLoader") = class->loader->object;
	REFERENCE_FIELD(mirror, "module") = class->loader->module;
	REFERENCE_FIELD(mirror, "componentType") = class->element ? class->element->mirror : NULL;
	loader_keep_alive(class->loader, mirror);
	class->mirror = mirror;
	class->loader->defined = arena_copy(&class->loader->arena, &defined, sizeof(defined));
}

void link_early_mirrors(void)
{
	for (int i = 0; i < early_count; i++)
		attach_mirror(early_classes[i]);
}

bool same_package(const struct class *first, const struct class *second)
{
	const char *slash = strrchr(first->name, '/');
	size_t length = slash ? slash - first->name + 1 : 0;

	return first->loader == second->loader && strncmp(first->name, second->name, length) == 0 &&
	       !strchr(second->name + length, '/');
}

static bool is_virtual(const struct method *method)
{
	return !(method->access & (ACC_STATIC | ACC_PRIVATE)) && method->name[0] != '<';
}

static bool overrides(const struct method *method, const struct method *inherited)
{
	return method->name == inherited->name && method->descriptor == inherited->descriptor &&
	       ((inherited->access & (ACC_PUBLIC | ACC_PROTECTED)) ||
		same_package(method->holder, inherited->holder));
}

static void add_to_vtable(struct class *class, struct method *method)
{
	for (uint32_t i = 0; class->super && i < class->super->vtable_size; i++) {
		if (overrides(method, class->super->vtable[i])) {
			class->vtable[i] = method;
			method->vtable_index = i;
		}
	}
	if (method->vtable_index < 0 && !((method->access | class->access) & ACC_FINAL)) {
		method->vtable_index = class->vtable_size;
		class->vtable[class->vtable_size++] = method;
	}
}

static void link_methods(struct class *class)
{
	for (int i = 0; i < class->method_count; i++) {
		struct method *method = &class->methods[i];

		method->holder = class;
		if (!is_virtual(method))
			continue;
		if (class->access & ACC_INTERFACE)
			method->selector = ++last_selector;
		else
			add_to_vtable(class, method);
	}
	if (class->loader == boot_loader)
		bind_natives(class);
}

static void link_fields(struct class *class)
{
	uint32_t start = class->super ? class->super->instance_size : instance_header_size;

	if (is_base_class(class, "java/lang/Class") ||
	    is_base_class(class, "java/lang/ClassLoader") ||
	    is_base_class(class, "java/lang/ref/Reference"))
		start += sizeof(void *); /* for runtime_word */
	if (tracing.mode && is_base_class(class, "java/lang/ref/Reference"))
		start += sizeof(uint64_t); /* for its identity in the trace */
	class->instance_size = lay_out_fields(class, 0, start);
	if (class->loader->is_collectable)
		class->instance_size += sizeof(struct loader *);
	for (int i = 0; i < class->field_count; i++) {
		class->fields[i].holder = class;
		class->fields[i].is_constant = is_constant_field(&class->fields[i]);
		/* The collector clears it, so compiled code must not keep its value. */
		if (is_base_class(class, "java/lang/ref/Reference") &&
		    strcmp(class->fields[i].name, "referent") == 0)
			class->fields[i].access |= ACC_VOLATILE;
	}
}

/* Returns a class with its superclass's vtable and display, and room for more methods. */
static struct class *derive(struct loader *loader, struct class *super, size_t new_methods,
			    bool is_in_display)
{
	size_t inherited = super ? super->vtable_size : 0;
	struct class *class =
		arena_take(&loader->arena,
			   sizeof(*class) + (inherited + new_methods) * sizeof(*class->vtable));

	class->loader = loader;
	class->super = super;
	class->vtable_size = inherited;
	if (super) {
		memcpy(class->vtable, super->vtable, inherited * sizeof(*class->vtable));
		memcpy(class->display, super->display, sizeof(class->display));
		class->depth = super->depth + 1;
	}
	if (is_in_display && class->depth < DISPLAY_SIZE)
		class->display[class->depth] = class;
	else
		class->depth = DISPLAY_SIZE;
	return class;
}

static size_t count_interfaces(const struct class *class)
{
	size_t count = 0;

	while (class && class->interfaces[count])
		count++;
	return count;
}

/* Appends those of parent's interfaces that the list lacks. */
static void inherit_interfaces(struct class **list, const struct class *parent)
{
	for (size_t i = 0; parent && parent->interfaces[i]; i++) {
		struct class **place = list;

		while (*place && *place != parent->interfaces[i])
			place++;
		*place = parent->interfaces[i];
	}
}

static void link_interfaces(struct class *class, struct class *const *direct, uint16_t count)
{
	size_t most = count + count_interfaces(class->super);

	for (int i = 0; i < count; i++)
		most += count_interfaces(direct[i]);
	class->interfaces = arena_take(&class->loader->arena, (most + 1) * sizeof(*direct));
	class->interface_count = count;
	for (int i = 0; i < count; i++)
		class->interfaces[i] = direct[i];
	for (int i = 0; i < count; i++)
		inherit_interfaces(class->interfaces, direct[i]);
	inherit_interfaces(class->interfaces, class->super);
}

static struct class *complete(struct class *class, enum class_state state)
{
	class->state = state;
	attach_mirror(class);
	trace_class_linked(class);
	adaptive_class_loaded(class);
	return class;
}

struct class *link_class(const struct definition *definition)
{
	const struct class_file *file = &definition->file;
	struct class *class = derive(definition->loader, definition->super, file->method_count,
				     !(file->access & ACC_INTERFACE));

	class->name = file->name;
	class->access = file->access;
	class->source_file = file->source_file;
	class->attributes = file->attributes;
	class->constants = file->constants;
	class->constant_count = file->constant_count;
	class->fields = file->fields;
	class->field_count = file->field_count;
	class->methods = file->methods;
	class->method_count = file->method_count;
	link_interfaces(class, definition->interfaces, file->interface_count);
	class->host = definition->host;
	class->origin = definition->origin;
	link_fields(class);
	link_methods(class);
	heap_prepare_class(class);
	return complete(class, CLASS_LINKED);
}

static const char *array_name(const struct class *element)
{
	const char *name = element->primitive_type
				   ? text_printf("[%c", element->primitive_type)
				   : text_printf(element->element ? "[%s" : "[L%s;", element->name);

	return arena_symbol(&element->loader->arena, name, strlen(name));
}

struct class *link_array_class(struct class *element)
{
	struct class *class = derive(element->loader, known.object, 0, element->primitive_type);
	struct class *interfaces[] = { known.cloneable, known.serializable };

	class->name = array_name(element);
	class->access = (element->access & ACC_PUBLIC) | ACC_FINAL | ACC_ABSTRACT;
	class->element = element;
	class->element_type = class->name[1];
	link_interfaces(class, interfaces, sizeof(interfaces) / sizeof(*interfaces));
	return complete(class, CLASS_INITIALIZED);
}

struct class *link_primitive_class(const struct primitive *primitive)
{
	struct class *class = derive(boot_loader, NULL, 0, true);

	class->name = symbol(primitive->name);
	class->access = ACC_PUBLIC | ACC_FINAL | ACC_ABSTRACT;
	class->primitive_type = primitive->type;
	link_interfaces(class, NULL, 0);
	return complete(class, CLASS_INITIALIZED);
}
