/* Makes the objects that reflect fields, methods, parameters and record components. */
#include "vmstub/natives/members.h"

#include <string.h>

#include "vmstub/natives/support.h"
#include "vmstub/runtime/resolve.h"

#define CLASS "Ljava/lang/Class;"
#define STRING "Ljava/lang/String;"

struct field *reflected_field(struct object *field)
{
	return &class_of_mirror(REFERENCE_FIELD(field, "clazz"))
			->fields[FIELD(int32_t, field, "slot")];
}

struct method *reflected_method(struct object *executable)
{
	/* The two classes share no field, and each use of FIELD remembers one offset. */
	if (strcmp(executable->class->name, "java/lang/reflect/Method") == 0)
		return class_of_mirror(REFERENCE_FIELD(executable, "clazz"))->methods +
		       FIELD(int32_t, executable, "slot");
	struct class *holder = class_of_mirror(REFERENCE_FIELD(executable, "clazz"));

	return &holder->methods[FIELD(int32_t, executable, "slot")];
}

const char *text_at(const struct class *class, uint16_t index)
{
	const struct constant *constant =
		find_constant(class->constants, class->constant_count, index, CONSTANT_UTF8);

	return constant ? constant->name : NULL;
}

static struct object *interned(struct thread *thread, const char *text)
{
	return text && !failed(thread) ? interned_string(thread, text) : NULL;
}

struct object *string_at(struct thread *thread, const struct class *class, uint16_t index)
{
	return interned(thread, text_at(class, index));
}

struct class *class_at(struct thread *thread, struct class *class, uint16_t index)
{
	if (failed(thread) ||
	    !find_constant(class->constants, class->constant_count, index, CONSTANT_CLASS))
		return NULL;
	return resolve_class(thread, class, index);
}

struct array *listed_classes(struct thread *thread, struct class *class, struct cursor list)
{
	struct list mirrors = { 0 };

	for (int left = cursor_u16(&list); left > 0; left--) {
		const struct class *listed = class_at(thread, class, cursor_u16(&list));

		if (listed)
			list_add(&mirrors, listed->mirror);
	}
	return list_to_array(thread, &mirrors, "java/lang/Class");
}

struct array *attribute_bytes(struct thread *thread, const struct class *class,
			      struct attributes attributes, const char *name)
{
	struct cursor contents = find_attribute(class->constants, attributes, name);

	if (contents.failed || failed(thread))
		return NULL;
	return new_byte_array(thread, contents.next, contents.left);
}

struct object *generic_signature(struct thread *thread, const struct class *class,
				 struct attributes attributes)
{
	struct cursor signature = find_attribute(class->constants, attributes, "Signature");

	return string_at(thread, class, cursor_u16(&signature));
}

static struct object *type_mirror(struct thread *thread, const struct class *class,
				  const char *type)
{
	return failed(thread) ? NULL : mirror_of(load_type(thread, class->loader, type)).ref;
}

struct array *parameter_types(struct thread *thread, const struct class *class,
			      const char *descriptor)
{
	struct list types = { 0 };

	for_each_parameter(type, descriptor) list_add(&types, type_mirror(thread, class, type));
	return list_to_array(thread, &types, "java/lang/Class");
}

static struct object *reflect_field(struct thread *thread, const struct field *field)
{
	const struct class *class = field->holder;
	bool is_trusted_final =
		(field->access & ACC_FINAL) && ((field->access & ACC_STATIC) || class->host ||
						!class_attribute(class, "Record").failed);

	return construct(
		thread, "java/lang/reflect/Field", "(" CLASS STRING CLASS "IZI" STRING "[B)V",
		class->mirror, interned(thread, field->name),
		type_mirror(thread, class, field->descriptor), field->access, is_trusted_final,
		(int)(field - class->fields), generic_signature(thread, class, field->attributes),
		attribute_bytes(thread, class, field->attributes, ANNOTATIONS));
}

static struct object *reflect_method(struct thread *thread, const struct method *method)
{
	struct class *class = method->holder;
	struct attributes attributes = method->attributes;
	struct array *parameters = parameter_types(thread, class, method->descriptor);
	struct array *exceptions = listed_classes(
		thread, class, find_attribute(class->constants, attributes, "Exceptions"));
	struct object *signature = generic_signature(thread, class, attributes);
	struct array *annotations = attribute_bytes(thread, class, attributes, ANNOTATIONS);
	struct array *parameter_annotations =
		attribute_bytes(thread, class, attributes, "RuntimeVisibleParameterAnnotations");
	int slot = method - class->methods;

	if (method->name[0] == '<')
		return construct(thread, "java/lang/reflect/Constructor",
				 "(" CLASS "[" CLASS "[" CLASS "II" STRING "[B[B)V", class->mirror,
				 parameters, exceptions, method->access, slot, signature,
				 annotations, parameter_annotations);
	return construct(thread, "java/lang/reflect/Method",
			 "(" CLASS STRING "[" CLASS CLASS "[" CLASS "II" STRING "[B[B[B)V",
			 class->mirror, interned(thread, method->name), parameters,
			 type_mirror(thread, class, return_type_of(method->descriptor)), exceptions,
			 method->access, slot, signature, annotations, parameter_annotations,
			 attribute_bytes(thread, class, attributes, "AnnotationDefault"));
}

NATIVE(declared_fields)
{
	const struct class *class = as_class(args[0]);
	struct list fields = { 0 };

	for (int i = 0; i < class->field_count; i++) {
		if (!args[1].i || (class->fields[i].access & ACC_PUBLIC))
			list_add(&fields, reflect_field(thread, &class->fields[i]));
	}
	return reference(list_to_array(thread, &fields, "java/lang/reflect/Field"));
}

NATIVE(declared_methods)
{
	const struct class *class = as_class(args[0]);
	bool wants_constructors = variant(thread);
	struct list methods = { 0 };

	for (int i = 0; i < class->method_count; i++) {
		const struct method *method = &class->methods[i];
		bool is_wanted = wants_constructors ? strcmp(method->name, "<init>") == 0
						    : method->name[0] != '<';

		if (is_wanted && (!args[1].i || (method->access & ACC_PUBLIC)))
			list_add(&methods, reflect_method(thread, method));
	}
	return reference(list_to_array(thread, &methods,
				       wants_constructors ? "java/lang/reflect/Constructor"
							  : "java/lang/reflect/Method"));
}

static struct object *reflect_component(struct thread *thread, const struct class *class,
					struct cursor *record)
{
	const char *name = text_at(class, cursor_u16(record));
	const char *type = text_at(class, cursor_u16(record));
	struct attributes attributes =
		read_attributes(record, class->constants, class->constant_count);

	if (record->failed || !name || !type || !is_field_descriptor(type))
		throw_new(thread, "java/lang/ClassFormatError", "Illegal Record attribute in %s",
			  class->name);
	struct object *component = new_blank(thread, "java/lang/reflect/RecordComponent");

	if (!component || !name || !type)
		return NULL;
	const struct method *accessor = find_method(class, name, text_printf("()%s", type));

	REFERENCE_FIELD(component, "clazz") = class->mirror;
	REFERENCE_FIELD(component, "name") = interned(thread, name);
	REFERENCE_FIELD(component, "type") = type_mirror(thread, class, type);
	REFERENCE_FIELD(component, "accessor") = accessor ? reflect_method(thread, accessor) : NULL;
	REFERENCE_FIELD(component, "signature") = generic_signature(thread, class, attributes);
	FIELD(struct array *, component, "annotations") =
		attribute_bytes(thread, class, attributes, ANNOTATIONS);
	FIELD(struct array *, component, "typeAnnotations") =
		attribute_bytes(thread, class, attributes, TYPE_ANNOTATIONS);
	return component;
}

NATIVE(record_components)
{
	struct cursor record = class_attribute(as_class(args[0]), "Record");
	struct list components = { 0 };

	if (record.failed)
		return NOTHING;
	for (int left = cursor_u16(&record); left > 0 && !failed(thread); left--)
		list_add(&components, reflect_component(thread, as_class(args[0]), &record));
	return reference(list_to_array(thread, &components, "java/lang/reflect/RecordComponent"));
}

NATIVE(method_parameters)
{
	const struct method *method = reflected_method(args[0].ref);
	struct cursor table =
		find_attribute(method->holder->constants, method->attributes, "MethodParameters");
	struct list parameters = { 0 };

	if (table.failed)
		return NOTHING;
	for (int count = cursor_u8(&table); parameters.count < count;) {
		struct object *name = string_at(thread, method->holder, cursor_u16(&table));

		list_add(&parameters,
			 construct(thread, "java/lang/reflect/Parameter",
				   "(" STRING "ILjava/lang/reflect/Executable;I)V", name,
				   cursor_u16(&table), args[0].ref, parameters.count));
	}
	return reference(list_to_array(thread, &parameters, "java/lang/reflect/Parameter"));
}

NATIVE(method_type_annotations)
{
	const struct method *method = reflected_method(args[0].ref);

	return reference(
		attribute_bytes(thread, method->holder, method->attributes, TYPE_ANNOTATIONS));
}

NATIVE(field_type_annotations)
{
	const struct field *field = reflected_field(args[0].ref);

	return reference(
		attribute_bytes(thread, field->holder, field->attributes, TYPE_ANNOTATIONS));
}

/* The parser of annotations reads numbers and texts from the constant pool. */
NATIVE(pool_constant)
{
	const struct class *class = as_class(args[1]);
	const struct constant *constant =
		find_constant(class->constants, class->constant_count, args[2].i, variant(thread));

	if (!constant) {
		throw_new(thread, "java/lang/IllegalArgumentException",
			  "Wrong type at constant pool index");
		return NOTHING;
	}
	return constant->tag == CONSTANT_UTF8 ? reference(interned(thread, constant->name))
					      : integer(constant->bits);
}

NATIVE(constant_pool)
{
	struct object *pool = new_blank(thread, "jdk/internal/reflect/ConstantPool");

	if (pool)
		REFERENCE_FIELD(pool, "constantPoolOop") = args[0].ref;
	return reference(pool);
}

const struct native member_natives[] = {
	IN_CLASS("java/lang/Class"),
	METHOD("getDeclaredFields", declared_fields),
	{ "getDeclaredMethods", declared_methods, false },
	{ "getDeclaredConstructors", declared_methods, true },
	METHOD("getRecordComponents", record_components),
	METHOD("getConstantPool", constant_pool),
	IN_CLASS("java/lang/reflect/Executable"),
	METHOD("getParameters", method_parameters),
	METHOD("getTypeAnnotationBytes", method_type_annotations),
	IN_CLASS("java/lang/reflect/Field"),
	METHOD("getTypeAnnotationBytes", field_type_annotations),
	IN_CLASS("jdk/internal/reflect/ConstantPool"),
	{ "getIntAt", pool_constant, CONSTANT_INTEGER },
	{ "getLongAt", pool_constant, CONSTANT_LONG },
	{ "getFloatAt", pool_constant, CONSTANT_FLOAT },
	{ "getDoubleAt", pool_constant, CONSTANT_DOUBLE },
	{ "getUTF8At", pool_constant, CONSTANT_UTF8 },
	END_OF_NATIVES,
};
