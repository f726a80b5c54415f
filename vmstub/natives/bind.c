/* Binds the methods in the tables of natives to their classes, and has the natives' small tools. */
#include <string.h>

#include "vmstub/natives/natives.h"
#include "vmstub/natives/support.h"

static const struct native *const tables[] = {
	object_natives,   class_natives,  system_natives,  thread_natives,      unsafe_natives,
	stack_natives,    loader_natives, member_natives,  reflection_natives,  invoke_natives,
	property_natives, math_natives,   file_natives,    file_system_natives, path_natives,
	channel_natives,  zip_natives,    process_natives,
};

/* Many classes have these, to set up what JNI needs. */
static const struct native set_up_natives[] = {
	METHOD("registerNatives", do_nothing),
	METHOD("initIDs", do_nothing),
	METHOD("initNative", do_nothing),
	END_OF_NATIVES,
};

SHARED_NATIVE(do_nothing)
{
	return NOTHING;
}

SHARED_NATIVE(return_true)
{
	return integer(true);
}

static bool names(const struct native *row, const struct method *method)
{
	size_t length = strcspn(row->name, "(");
	const char *descriptor = row->name + length;

	return strncmp(row->name, method->name, length) == 0 &&
	       (!method->name[length] || strcmp(method->name + length, "0") == 0) &&
	       strncmp(descriptor, method->descriptor, strlen(descriptor)) == 0;
}

static void bind_rows(struct class *class, const struct native *rows, bool replaces)
{
	for (int i = 0; i < class->method_count; i++) {
		struct method *method = &class->methods[i];

		if (!replaces && !(method->access & ACC_NATIVE))
			continue;
		for (const struct native *row = rows; row->function; row++) {
			if (!names(row, method))
				continue;
			method->native = row->function;
			method->variant = row->variant;
			method->bytecode = NULL;
		}
	}
}

static void bind_table(struct class *class, const struct native *table)
{
	for (const struct native *row = table; row->name; row++) {
		if (!row->function && strcmp(row->name, class->name) == 0)
			bind_rows(class, row + 1,
				  table == replaced_methods || table == traced_methods);
	}
}

static bool has_natives(const struct class *class)
{
	for (int i = 0; i < class->method_count; i++) {
		if (class->methods[i].access & ACC_NATIVE)
			return true;
	}
	return false;
}

void bind_natives(struct class *class)
{
	bind_table(class, replaced_methods);
	if (tracing.mode)
		bind_table(class, traced_methods);
	if (!has_natives(class))
		return;
	bind_rows(class, set_up_natives, false);
	for (size_t i = 0; i < sizeof(tables) / sizeof(*tables); i++)
		bind_table(class, tables[i]);
}

uint8_t *byte_range(struct thread *thread, union slot array, int32_t offset, int32_t length)
{
	if (!require(thread, array.ref))
		return NULL;
	trace_read(thread, array.ref);
	if (offset >= 0 && length >= 0 && length <= as_array(array)->length - offset)
		return as_array(array)->data + offset;
	throw_new(thread, "java/lang/IndexOutOfBoundsException", NULL);
	return NULL;
}

void list_add(struct list *list, void *object)
{
	/* It is full whenever its count is a power of two. */
	if ((list->count & (list->count - 1)) == 0) {
		void *items = heap_allocate_scanned((2 * list->count + 1) * sizeof(*list->items));

		list->items = list->count ? memcpy(items, list->items, list->count * sizeof(object))
					  : items;
	}
	list->items[list->count++] = object;
}

struct array *list_to_array(struct thread *thread, const struct list *list, const char *element)
{
	if (failed(thread))
		return NULL;
	struct array *array =
		new_object_array(thread, load_class(thread, boot_loader, element), list->count);

	if (array && list->count)
		memcpy(array->data, list->items, list->count * sizeof(*list->items));
	return array;
}
