/* Generates the class of a lambda or method reference, as LambdaMetafactory specifies it. */
#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/descriptor.h"

#include "vmstub/runtime/bootstrap.h"
#include "vmstub/runtime/text.h"

#define OBJECT_TYPE "Ljava/lang/Object;"

/* The flags of altMetafactory. */
enum {
	SERIALIZABLE = 1,
	HAS_MARKERS = 2,
	HAS_BRIDGES = 4,
};

struct lambda {
	struct call_site *site;
	struct builder *builder;
	const struct constant *implementation;
	const char *takes;        /* its descriptor, with the receiver and with what it makes */
	const char *instantiated; /* the interface method's descriptor before erasure */
};

static const char *type_text(const char *type)
{
	return text_printf("%.*s", (int)(type_end(type) - type), type);
}

static const char *captured_name(int index)
{
	return text_printf("arg$%d", index + 1);
}

static void put_cast(struct builder *builder, const char *from, const char *to)
{
	if (strcmp(type_text(from), type_text(to)) != 0 &&
	    strncmp(to, OBJECT_TYPE, strlen(OBJECT_TYPE)) != 0)
		put_class_op(builder, OP_CHECKCAST, class_name_of_type(to));
}

static void put_widening(struct builder *builder, char from, char to)
{
	if (from == to)
		return;
	if (to == 'J')
		put_op(builder, OP_I2L);
	else if (to == 'F')
		put_op(builder, from == 'J' ? OP_L2F : OP_I2F);
	else if (to == 'D')
		put_op(builder, from == 'J' ? OP_L2D : from == 'F' ? OP_F2D : OP_I2D);
}

static const struct primitive *boxed_by(const char *type)
{
	return primitive_of_box(class_name_of_type(type));
}

static void put_boxing(struct builder *builder, char from, const char *to)
{
	const struct primitive *primitive = boxed_by(to) ? boxed_by(to) : primitive_of(from);

	put_widening(builder, from, primitive->type);
	put_member_op(builder, OP_INVOKESTATIC, primitive->box, "valueOf",
		      text_printf("(%c)L%s;", primitive->type, primitive->box));
}

static void put_unboxing(struct builder *builder, const char *from, char to)
{
	const struct primitive *primitive = boxed_by(from) ? boxed_by(from) : primitive_of(to);
	const char *holder = primitive->box;

	if (!boxed_by(from)) {
		holder = to == 'Z' || to == 'C' ? holder : "java/lang/Number";
		put_class_op(builder, OP_CHECKCAST, holder);
	}
	put_member_op(builder, OP_INVOKEVIRTUAL, holder, text_printf("%sValue", primitive->name),
		      text_printf("()%c", primitive->type));
	put_widening(builder, primitive->type, to);
}

/* Converts the value on the stack. Either type may be void, if the second is. */
static void put_conversion(struct builder *builder, const char *from, const char *to)
{
	if (*to == 'V') {
		if (*from != 'V')
			put_op(builder, type_slots(*from) == 2 ? OP_POP2 : OP_POP);
	} else if (is_reference_type(*from) && is_reference_type(*to)) {
		put_cast(builder, from, to);
	} else if (is_reference_type(*from)) {
		put_unboxing(builder, from, *to);
	} else if (is_reference_type(*to)) {
		put_boxing(builder, *from, to);
	} else {
		put_widening(builder, *from, *to);
	}
}

static enum handle_kind kind_of(const struct constant *handle)
{
	return handle->bits >> 16;
}

static const char *descriptor_of_handle(const struct constant *handle)
{
	const char *descriptor = handle->descriptor, *class = handle->class_name;
	const char *type = class[0] == '[' ? class : text_printf("L%s;", class);

	if (kind_of(handle) == HANDLE_INVOKE_STATIC)
		return descriptor;
	if (kind_of(handle) == HANDLE_NEW)
		return text_printf("%.*s%s", (int)strlen(descriptor) - 1, descriptor, type);
	return text_printf("(%s%s", type, descriptor + 1);
}

/* Pushes the captured values and then the arguments, as the implementation takes them. */
static void put_arguments(const struct lambda *lambda, const char *descriptor)
{
	struct builder *builder = lambda->builder;
	const char *taken = lambda->takes + 1, *precise = lambda->instantiated + 1;
	int index = 0, local = 1;

	for_each_parameter(type, lambda->site->descriptor)
	{
		put_load(builder, 'L', 0);
		put_member_op(builder, OP_GETFIELD, builder->name, captured_name(index++),
			      type_text(type));
		taken = type_end(taken);
	}
	for_each_parameter(type, descriptor)
	{
		put_load(builder, *type, local);
		put_conversion(builder, type, precise);
		put_conversion(builder, precise, taken);
		local += type_slots(*type);
		precise = type_end(precise);
		taken = type_end(taken);
	}
}

static bool add_forwarder(const struct lambda *lambda, const struct constant *method_type)
{
	static const enum opcode calls[] = {
		[HANDLE_INVOKE_VIRTUAL] = OP_INVOKEVIRTUAL,
		[HANDLE_INVOKE_STATIC] = OP_INVOKESTATIC,
		[HANDLE_INVOKE_SPECIAL] = OP_INVOKESPECIAL,
		[HANDLE_NEW] = OP_INVOKESPECIAL,
		[HANDLE_INVOKE_INTERFACE] = OP_INVOKEINTERFACE,
	};
	const struct constant *target = lambda->implementation;
	struct builder *builder = lambda->builder;

	if (!method_type ||
	    parameter_count(method_type->descriptor) != parameter_count(lambda->instantiated))
		return false;
	const char *result = return_type_of(method_type->descriptor);

	if (kind_of(target) == HANDLE_NEW) {
		put_class_op(builder, OP_NEW, target->class_name);
		put_op(builder, OP_DUP);
	}
	put_arguments(lambda, method_type->descriptor);
	put_member_op(builder, calls[kind_of(target)], target->class_name, target->name,
		      target->descriptor);
	put_conversion(builder, return_type_of(lambda->takes), result);
	put_return(builder, *result);
	builder_add_method(builder, ACC_PUBLIC, lambda->site->name, method_type->descriptor,
			   parameter_slots(lambda->takes) + 4);
	return *result == 'V' || *return_type_of(lambda->takes) != 'V';
}

static void add_constructor(struct builder *builder, const char *descriptor)
{
	int index = 0, local = 1;

	for_each_parameter(type, descriptor)
	{
		const char *name = captured_name(index++);

		builder_add_field(builder, ACC_PRIVATE | ACC_FINAL, name, type_text(type));
		put_load(builder, 'L', 0);
		put_load(builder, *type, local);
		put_member_op(builder, OP_PUTFIELD, builder->name, name, type_text(type));
		local += type_slots(*type);
	}
	put_return(builder, 'V');
	builder_add_method(builder, ACC_PRIVATE, "<init>", descriptor, 3);
}

static void add_factory(struct builder *builder, const char *descriptor)
{
	const char *interface = return_type_of(descriptor);
	const char *constructor = text_printf("%.*sV", (int)(interface - descriptor), descriptor);
	int local = 0;

	if (parameter_count(descriptor) == 0) {
		builder_add_field(builder, ACC_PRIVATE | ACC_STATIC | ACC_FINAL, "instance",
				  interface);
		put_member_op(builder, OP_GETSTATIC, builder->name, "instance", interface);
	} else {
		add_constructor(builder, constructor);
		put_class_op(builder, OP_NEW, builder->name);
		put_op(builder, OP_DUP);
		for_each_parameter(type, descriptor)
		{
			put_load(builder, *type, local);
			local += type_slots(*type);
		}
		put_member_op(builder, OP_INVOKESPECIAL, builder->name, "<init>", constructor);
	}
	put_return(builder, 'L');
	builder_add_method(builder, ACC_PRIVATE | ACC_STATIC, TARGET_NAME, descriptor, local + 2);
}

static void put_text(struct builder *builder, const char *text)
{
	put_string(builder, text, strlen(text));
}

/* Serialisation writes a SerializedLambda in its place, which the host knows how to read. */
static void add_write_replace(const struct lambda *lambda)
{
	const struct call_site *site = lambda->site;
	struct builder *builder = lambda->builder;
	int index = 0;

	put_class_op(builder, OP_NEW, "java/lang/invoke/SerializedLambda");
	put_op(builder, OP_DUP);
	put_class_op(builder, OP_LDC_W, site->host->name);
	put_text(builder, class_name_of_type(return_type_of(site->descriptor)));
	put_text(builder, site->name);
	put_text(builder, site->arguments[0]->descriptor);
	put_int(builder, kind_of(lambda->implementation));
	put_text(builder, lambda->implementation->class_name);
	put_text(builder, lambda->implementation->name);
	put_text(builder, lambda->implementation->descriptor);
	put_text(builder, lambda->instantiated);
	put_int(builder, parameter_count(site->descriptor));
	put_class_op(builder, OP_ANEWARRAY, "java/lang/Object");
	for_each_parameter(type, site->descriptor)
	{
		put_op(builder, OP_DUP);
		put_int(builder, index);
		put_load(builder, 'L', 0);
		put_member_op(builder, OP_GETFIELD, builder->name, captured_name(index++),
			      type_text(type));
		put_conversion(builder, type, OBJECT_TYPE);
		put_op(builder, OP_AASTORE);
	}
	put_member_op(builder, OP_INVOKESPECIAL, "java/lang/invoke/SerializedLambda", "<init>",
		      "(Ljava/lang/Class;Ljava/lang/String;Ljava/lang/String;Ljava/lang/String;I"
		      "Ljava/lang/String;Ljava/lang/String;Ljava/lang/String;Ljava/lang/String;"
		      "[Ljava/lang/Object;)V");
	put_return(builder, 'L');
	builder_add_method(builder, ACC_PRIVATE | ACC_FINAL, "writeReplace", "()" OBJECT_TYPE, 16);
}

static int32_t integer_argument(const struct call_site *site, int index)
{
	const struct constant *constant = site_argument(site, index, CONSTANT_INTEGER);

	return constant ? constant->bits : 0;
}

static bool add_alternatives(const struct lambda *lambda)
{
	int32_t next = 3, flags = integer_argument(lambda->site, next++);

	for (int32_t left = flags & HAS_MARKERS ? integer_argument(lambda->site, next++) : 0;
	     left > 0; left--) {
		const struct constant *marker = site_argument(lambda->site, next++, CONSTANT_CLASS);

		if (!marker)
			return false;
		builder_add_interface(lambda->builder, marker->class_name);
	}
	for (int32_t left = flags & HAS_BRIDGES ? integer_argument(lambda->site, next++) : 0;
	     left > 0; left--) {
		if (!add_forwarder(lambda,
				   site_argument(lambda->site, next++, CONSTANT_METHOD_TYPE)))
			return false;
	}
	if (flags & SERIALIZABLE) {
		builder_add_interface(lambda->builder, "java/io/Serializable");
		add_write_replace(lambda);
	}
	return true;
}

bool generate_lambda(struct call_site *site)
{
	const struct constant *implementation = site_argument(site, 1, CONSTANT_METHOD_HANDLE);
	const struct constant *instantiated = site_argument(site, 2, CONSTANT_METHOD_TYPE);
	const char *interface = return_type_of(site->descriptor);

	if (!implementation || !instantiated || *interface != 'L' ||
	    kind_of(implementation) < HANDLE_INVOKE_VIRTUAL)
		return false;
	struct lambda lambda = { site, &site->builder, implementation,
				 descriptor_of_handle(implementation), instantiated->descriptor };

	if (!is_method_descriptor(lambda.takes) ||
	    parameter_count(lambda.takes) !=
		    parameter_count(site->descriptor) + parameter_count(lambda.instantiated))
		return false;
	builder_add_interface(lambda.builder, class_name_of_type(interface));
	add_factory(lambda.builder, site->descriptor);
	return add_forwarder(&lambda, site_argument(site, 0, CONSTANT_METHOD_TYPE)) &&
	       add_alternatives(&lambda);
}
