/*
 * Links what uses method handles and VarHandles.
 *
 * Method handles are java.base's own: it spins classes for them, which end in the few natives of
 * natives/invoke.c. An access through a VarHandle goes straight to the handle's static method.
 */
#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/descriptor.h"
#include "vmstub/natives/members.h"
#include "vmstub/natives/natives.h"
#include "vmstub/runtime/bootstrap.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/interned.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"
#include "vmstub/runtime/values.h"
#include "vmstub/trace/hooks.h"

#define NATIVES "java/lang/invoke/MethodHandleNatives"
#define VAR_HANDLE "java/lang/invoke/VarHandle"
#define METHOD_HANDLE "java/lang/invoke/MethodHandle"
#define OBJECT "Ljava/lang/Object;"
#define CLASS "Ljava/lang/Class;"
#define STRING "Ljava/lang/String;"
#define TYPE "Ljava/lang/invoke/MethodType;"
#define MEMBER "Ljava/lang/invoke/MemberName;"
#define HANDLE "L" METHOD_HANDLE ";"

/* Returns the MethodType of a method descriptor, or the Class of a field descriptor. */
static struct object *type_object(struct thread *thread, const struct class *host,
				  const char *descriptor)
{
	bool is_method = descriptor[0] == '(';
	const struct class *type = load_type(thread, host->loader,
					     is_method ? return_type_of(descriptor) : descriptor);

	if (!type || !is_method)
		return type ? type->mirror : NULL;
	return call_static(thread, NATIVES, "findMethodHandleType", "(" CLASS "[" CLASS ")" TYPE,
			   type->mirror, parameter_types(thread, host, descriptor))
		.ref;
}

static struct object *method_handle(struct thread *thread, struct class *host,
				    const struct constant *constant)
{
	const struct class *holder =
		resolve_class(thread, host, host->constants[(uint16_t)constant->bits].bits);

	if (!holder)
		return NULL;
	return call_static(thread, NATIVES, "linkMethodHandleConstant",
			   "(" CLASS "I" CLASS STRING OBJECT ")" HANDLE, host->mirror,
			   (int)(constant->bits >> 16), holder->mirror,
			   interned_string(thread, constant->name),
			   type_object(thread, host, constant->descriptor))
		.ref;
}

struct object *link_handle_constant(struct thread *thread, struct class *host,
				    const struct constant *constant)
{
	if (constant->tag == CONSTANT_METHOD_HANDLE)
		return method_handle(thread, host, constant);
	if (constant->tag == CONSTANT_METHOD_TYPE)
		return type_object(thread, host, constant->descriptor);

	throw_new(thread, "java/lang/BootstrapMethodError",
		  "vmstub lacks dynamic constants, and %s uses one", external_name(host));
	return NULL;
}

static void put_parameters(struct builder *builder, const char *descriptor)
{
	int local = 0;

	for_each_parameter(type, descriptor)
	{
		put_load(builder, *type, local);
		local += type_slots(*type);
	}
}

static void add_target(struct builder *builder, const char *descriptor)
{
	put_return(builder, *return_type_of(descriptor));
	builder_add_method(builder, ACC_STATIC, TARGET_NAME, descriptor,
			   parameter_slots(descriptor) + 2);
}

/* Returns a method that calls the linker that java.base chose, with the appendix added. */
static struct method *forward_to_linker(struct thread *thread, struct class *host,
					const struct constant *site, const char *descriptor,
					struct object *member, const struct array *appendix)
{
	struct builder builder;

	if (failed(thread) || !initialize_class(thread, member_method(member)->holder))
		return NULL;
	struct method *linker = member_method(member);

	start_hidden_class(&builder, host, "Link", site);
	builder_add_field(&builder, ACC_STATIC | ACC_FINAL, "appendix", OBJECT);
	put_parameters(&builder, descriptor);
	put_member_op(&builder, OP_GETSTATIC, builder.name, "appendix", OBJECT);
	put_member_op(&builder, OP_INVOKESTATIC, linker->holder->name, linker->name,
		      linker->descriptor);
	add_target(&builder, descriptor);
	struct class *class = define_hidden_class(thread, &builder, host, "java/lang/Object");

	if (!class)
		return NULL;
	*(struct object **)class->fields[0].address = ELEMENTS(struct object *, appendix)[0];
	/* The linker is hidden, so no name would find it. */
	for (int i = 0; i < class->constant_count; i++) {
		if (class->constants[i].tag == CONSTANT_METHOD)
			class->constants[i].resolved = linker;
	}
	return &class->methods[0];
}

static struct object *static_argument(struct thread *thread, struct class *host,
				      const struct constant *constant)
{
	if (constant->tag >= CONSTANT_INTEGER && constant->tag <= CONSTANT_DOUBLE)
		return box_value(thread, (union slot){ constant->bits },
				 "IFJD"[constant->tag - CONSTANT_INTEGER]);
	return resolve_object(thread, host, constant - host->constants);
}

struct method *link_through_java(struct thread *thread, const struct call_site *site,
				 const struct constant *bootstrap)
{
	struct class *host = site->host;
	struct array *arguments = new_object_array(thread, known.object, site->argument_count);
	struct array *appendix = new_object_array(thread, known.object, 1);

	for (int i = 0; i < site->argument_count && !failed(thread); i++)
		ELEMENTS(struct object *, arguments)
	[i] = static_argument(thread, host, site->arguments[i]);
	struct object *handle = failed(thread) ? NULL : static_argument(thread, host, bootstrap);

	if (!handle)
		return NULL;
	union slot member =
		call_static(thread, NATIVES, "linkCallSiteImpl",
			    "(" CLASS HANDLE STRING TYPE OBJECT "[" OBJECT ")" MEMBER, host->mirror,
			    handle, interned_string(thread, site->name),
			    type_object(thread, host, site->descriptor), arguments, appendix);

	return forward_to_linker(thread, host, site->constant, site->descriptor, member.ref,
				 appendix);
}

bool is_signature_polymorphic(const struct class *holder, const char *name)
{
	if (strcmp(holder->name, VAR_HANDLE) != 0 && strcmp(holder->name, METHOD_HANDLE) != 0)
		return false;
	for (int i = 0; i < holder->method_count; i++) {
		if (strcmp(holder->methods[i].name, name) == 0)
			return holder->methods[i].access & ACC_NATIVE;
	}
	return false;
}

static struct method *link_invoker(struct thread *thread, struct class *host,
				   const struct constant *site, const char *descriptor)
{
	const struct class *holder = base_class(thread, METHOD_HANDLE);
	struct array *appendix = holder ? new_object_array(thread, known.object, 1) : NULL;

	if (!appendix)
		return NULL;
	union slot member = call_static(thread, NATIVES, "linkMethod",
					"(" CLASS "I" CLASS STRING OBJECT "[" OBJECT ")" MEMBER,
					host->mirror, HANDLE_INVOKE_VIRTUAL, holder->mirror,
					interned_string(thread, site->name),
					type_object(thread, host, site->descriptor), appendix);

	return forward_to_linker(thread, host, site, descriptor, member.ref, appendix);
}

static const char *erased_type(const char *type)
{
	return is_reference_type(*type) ? OBJECT : text_printf("%c", *type);
}

static void put_access(struct builder *builder, const char *name, const char *erased,
		       const char *descriptor)
{
	const char *result = return_type_of(descriptor);

	put_parameters(builder, descriptor);
	put_member_op(builder, OP_INVOKESTATIC, builder->name, name, erased);
	if (is_reference_type(*result))
		put_class_op(builder, OP_CHECKCAST, class_name_of_type(result));
}

/*
 * Adds a native that does the access for any handle, under the erased descriptor that the handle's
 * own method has. The target goes past it for handles of the usual class: see learn_usual_access.
 */
static void add_var_handle_access(struct builder *builder, const struct constant *site,
				  const char *descriptor)
{
	const char *erased = "(L" VAR_HANDLE ";";

	for_each_parameter(type, site->descriptor) erased =
		text_printf("%s%s", erased, erased_type(type));
	erased = text_printf("%s)%s", erased, erased_type(return_type_of(descriptor)));
	builder_add_method(builder, ACC_STATIC | ACC_NATIVE, site->name, erased, 0);
	builder_add_field(builder, ACC_STATIC | ACC_VOLATILE, "usual", CLASS);
	put_load(builder, 'L', 0);
	put_member_op(builder, OP_INVOKEVIRTUAL, "java/lang/Object", "getClass", "()" CLASS);
	put_member_op(builder, OP_GETSTATIC, builder->name, "usual", CLASS);
	size_t if_unusual = put_branch(builder, OP_IF_ACMPNE);

	put_access(builder, site->name, erased, descriptor);
	put_return(builder, *return_type_of(descriptor));
	land_branch(builder, if_unusual);
	put_access(builder, site->name, erased, descriptor);
	add_target(builder, descriptor);
}

void learn_usual_access(const struct method *access, const struct class *handle_class,
			struct method *method)
{
	struct class *class = access->holder;
	struct constant *call = class->constants;
	void *none = NULL;

	if (*(struct object **)class->fields[0].address)
		return;
	trace_alone(this_thread);
	while (call->tag != CONSTANT_METHOD || call->name != access->name)
		call++;
	if (__atomic_compare_exchange_n(&call->resolved, &none, method, false, __ATOMIC_SEQ_CST,
					__ATOMIC_RELAXED))
		__atomic_store_n((struct object **)class->fields[0].address, handle_class->mirror,
				 __ATOMIC_RELEASE);
}

struct method *link_polymorphic_call(struct thread *thread, struct class *host,
				     const struct constant *site)
{
	bool has_receiver = strncmp(site->name, "linkTo", strlen("linkTo")) != 0;
	const char *descriptor =
		has_receiver ? text_printf("(L%s;%s", site->class_name, site->descriptor + 1)
			     : site->descriptor;
	struct builder builder;

	if (strcmp(site->name, "invoke") == 0 || strcmp(site->name, "invokeExact") == 0)
		return link_invoker(thread, host, site, descriptor);
	start_hidden_class(&builder, host, "Access", site);
	if (strcmp(site->class_name, VAR_HANDLE) == 0)
		add_var_handle_access(&builder, site, descriptor);
	else
		builder_add_method(&builder, ACC_STATIC | ACC_NATIVE, site->name, descriptor, 0);
	struct class *class = define_hidden_class(thread, &builder, host, "java/lang/Object");

	if (!class)
		return NULL;
	bind_polymorphic_native(&class->methods[0]);
	return &class->methods[class->method_count - 1];
}
