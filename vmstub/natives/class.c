/* The natives of Class that describe a class and its relations to others. */
#include <string.h>

#include "vmstub/natives/members.h"
#include "vmstub/natives/support.h"
#include "vmstub/runtime/options.h"
#include "vmstub/runtime/resolve.h"

enum {
	ACC_SUPER = 0x20,
	VISIBILITY = ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED,
};

/* An entry of the InnerClasses attribute: three indexes of constants, and flags. */
struct inner_class {
	uint16_t inner, outer, name, access;
};

NATIVE(is_instance)
{
	return integer(args[1].ref && is_subtype(args[1].ref->class, as_class(args[0])));
}

NATIVE(is_assignable_from)
{
	return integer(require(thread, args[1].ref) &&
		       is_subtype(as_class(args[1]), as_class(args[0])));
}

NATIVE(is_interface)
{
	return integer((as_class(args[0])->access & ACC_INTERFACE) != 0);
}

NATIVE(is_array)
{
	return integer(as_class(args[0])->element != NULL);
}

NATIVE(is_primitive)
{
	return integer(as_class(args[0])->primitive_type != 0);
}

NATIVE(is_hidden)
{
	return integer(as_class(args[0])->host != NULL);
}

NATIVE(is_record)
{
	return integer(!class_attribute(as_class(args[0]), "Record").failed);
}

NATIVE(class_name)
{
	struct object *name = interned_string(thread, external_name(as_class(args[0])));

	trace_write(thread, args[0].ref);
	REFERENCE_FIELD(args[0].ref, "name") = name;
	return reference(name);
}

NATIVE(superclass)
{
	const struct class *class = as_class(args[0]);

	return mirror_of(class->access & ACC_INTERFACE ? NULL : class->super);
}

NATIVE(interfaces)
{
	const struct class *class = as_class(args[0]);
	struct list mirrors = { 0 };

	for (int i = 0; i < class->interface_count; i++)
		list_add(&mirrors, class->interfaces[i]->mirror);
	return reference(list_to_array(thread, &mirrors, "java/lang/Class"));
}

NATIVE(primitive_by_name)
{
	const char *name = string_text(args[0].ref);

	for (int i = 0; i < PRIMITIVE_COUNT; i++) {
		if (strcmp(primitives[i].name, name) == 0)
			return mirror_of(primitive_class(primitives[i].type));
	}
	return NOTHING;
}

static struct cursor inner_classes(const struct class *class)
{
	struct cursor table = class_attribute(class, "InnerClasses");

	cursor_u16(&table);
	return table;
}

static bool read_inner_class(struct cursor *table, struct inner_class *entry)
{
	entry->inner = cursor_u16(table);
	entry->outer = cursor_u16(table);
	entry->name = cursor_u16(table);
	entry->access = cursor_u16(table);
	return !table->failed;
}

static bool names_itself(const struct class *class, uint16_t index)
{
	const struct constant *constant =
		find_constant(class->constants, class->constant_count, index, CONSTANT_CLASS);

	return constant && constant->class_name == class->name;
}

/* For a top-level class, the entry names nothing and has the flags of the class. */
static struct inner_class own_entry(const struct class *class)
{
	struct cursor table = inner_classes(class);
	struct inner_class entry;

	while (read_inner_class(&table, &entry)) {
		if (names_itself(class, entry.inner))
			return entry;
	}
	return (struct inner_class){ .access = class->access };
}

static int modifiers_of(const struct class *class)
{
	if (class->element)
		return (modifiers_of(class->element) & VISIBILITY) | ACC_ABSTRACT | ACC_FINAL;
	return own_entry(class).access & ~ACC_SUPER;
}

NATIVE(modifiers)
{
	return integer(modifiers_of(as_class(args[0])));
}

NATIVE(access_flags)
{
	return integer(as_class(args[0])->access);
}

NATIVE(declaring_class)
{
	struct class *class = as_class(args[0]);

	return mirror_of(class_at(thread, class, own_entry(class).outer));
}

NATIVE(simple_binary_name)
{
	const struct class *class = as_class(args[0]);

	return reference(string_at(thread, class, own_entry(class).name));
}

NATIVE(declared_classes)
{
	struct class *class = as_class(args[0]);
	struct cursor table = inner_classes(class);
	struct list members = { 0 };

	for (struct inner_class entry; read_inner_class(&table, &entry);) {
		if (names_itself(class, entry.outer))
			list_add(&members, mirror_of(class_at(thread, class, entry.inner)).ref);
	}
	return reference(list_to_array(thread, &members, "java/lang/Class"));
}

NATIVE(enclosing_method)
{
	struct class *class = as_class(args[0]);
	struct cursor attribute = class_attribute(class, "EnclosingMethod");
	const struct class *outer = class_at(thread, class, cursor_u16(&attribute));
	const struct constant *method =
		find_constant(class->constants, class->constant_count, cursor_u16(&attribute),
			      CONSTANT_NAME_AND_TYPE);
	struct list parts = { 0 };

	if (!outer)
		return NOTHING;
	list_add(&parts, outer->mirror);
	list_add(&parts, method ? interned_string(thread, method->name) : NULL);
	list_add(&parts, method ? interned_string(thread, method->descriptor) : NULL);
	return reference(list_to_array(thread, &parts, "java/lang/Object"));
}

static struct class *nest_host_of(struct thread *thread, struct class *class)
{
	if (class->host)
		return nest_host_of(thread, class->host);
	struct cursor attribute = class_attribute(class, "NestHost");
	struct class *host = class_at(thread, class, cursor_u16(&attribute));

	/* A class whose host is missing is its own. */
	if (pending_exception_is(thread, "java/lang/LinkageError"))
		take_exception(thread);
	return host ? host : class;
}

NATIVE(nest_host)
{
	return mirror_of(nest_host_of(thread, as_class(args[0])));
}

NATIVE(are_nest_mates)
{
	return integer(nest_host_of(thread, as_class(args[0])) ==
		       nest_host_of(thread, as_class(args[1])));
}

NATIVE(nest_members)
{
	struct class *host = nest_host_of(thread, as_class(args[0]));
	struct array *others = listed_classes(thread, host, class_attribute(host, "NestMembers"));
	struct list members = { 0 };

	list_add(&members, host->mirror);
	for (int32_t i = 0; others && i < others->length; i++)
		list_add(&members, ELEMENTS(struct object *, others)[i]);
	return reference(list_to_array(thread, &members, "java/lang/Class"));
}

NATIVE(permitted_subclasses)
{
	struct cursor list = class_attribute(as_class(args[0]), "PermittedSubclasses");

	return reference(list.failed ? NULL : listed_classes(thread, as_class(args[0]), list));
}

NATIVE(signature)
{
	const struct class *class = as_class(args[0]);

	return reference(generic_signature(thread, class, class->attributes));
}

NATIVE(annotations)
{
	const struct class *class = as_class(args[0]);

	return reference(attribute_bytes(thread, class, class->attributes,
					 variant(thread) ? TYPE_ANNOTATIONS : ANNOTATIONS));
}

NATIVE(has_static_initializer)
{
	return integer(find_declared_method(as_class(args[0]), symbol("<clinit>"), symbol("()V")) !=
		       NULL);
}

NATIVE(wants_assertions)
{
	const struct class *class = as_class(args[0]);

	return integer(assertions_are_enabled(external_name(class), class->loader == boot_loader));
}

/* A loader that is given directives of its own starts from the default of the command line. */
NATIVE(assertion_directives)
{
	struct object *directives = new_blank(thread, "java/lang/AssertionStatusDirectives");
	struct array *no_names = directives ? new_object_array(thread, known.string, 0) : NULL;

	if (!no_names)
		return NOTHING;
	FIELD(struct array *, directives, "classes") = no_names;
	FIELD(struct array *, directives, "packages") = no_names;
	FIELD(bool, directives, "deflt") = assertions_are_enabled("", false);
	return reference(directives);
}

const struct native class_natives[] = {
	IN_CLASS("java/lang/Class"),
	METHOD("isInstance", is_instance),
	METHOD("isAssignableFrom", is_assignable_from),
	METHOD("isInterface", is_interface),
	METHOD("isArray", is_array),
	METHOD("isPrimitive", is_primitive),
	METHOD("isHidden", is_hidden),
	METHOD("isRecord", is_record),
	METHOD("initClassName", class_name),
	METHOD("getSuperclass", superclass),
	METHOD("getInterfaces", interfaces),
	METHOD("getPrimitiveClass", primitive_by_name),
	METHOD("getModifiers", modifiers),
	METHOD("getDeclaringClass", declaring_class),
	METHOD("getSimpleBinaryName", simple_binary_name),
	METHOD("getDeclaredClasses", declared_classes),
	METHOD("getEnclosingMethod", enclosing_method),
	METHOD("getNestHost", nest_host),
	METHOD("getNestMembers", nest_members),
	METHOD("getPermittedSubclasses", permitted_subclasses),
	METHOD("getGenericSignature", signature),
	{ "getRawAnnotations", annotations, false },
	{ "getRawTypeAnnotations", annotations, true },
	METHOD("getSigners", return_null),
	METHOD("setSigners", do_nothing),
	METHOD("desiredAssertionStatus", wants_assertions),
	IN_CLASS("java/lang/ClassLoader"),
	METHOD("retrieveDirectives", assertion_directives),
	IN_CLASS("jdk/internal/reflect/Reflection"),
	METHOD("getClassAccessFlags", access_flags),
	METHOD("areNestMates", are_nest_mates),
	IN_CLASS("java/io/ObjectStreamClass"),
	METHOD("hasStaticInitializer", has_static_initializer),
	END_OF_NATIVES,
};
