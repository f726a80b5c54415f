/* The natives under method handles and VarHandles: see runtime/handles.c. */
#include <string.h>

#include "vmstub/interp/interp.h"
#include "vmstub/natives/members.h"
#include "vmstub/natives/natives.h"
#include "vmstub/natives/support.h"
#include "vmstub/runtime/bootstrap.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/values.h"

/* The flags of a MemberName, above its modifiers. */
enum {
	MEMBER_IS_METHOD = 0x10000,
	MEMBER_IS_CONSTRUCTOR = 0x20000,
	MEMBER_IS_FIELD = 0x40000,
	MEMBER_KIND_SHIFT = 24,
	MEMBER_KIND_MASK = 0xf,
};

/* Java code only copies this field, so it can hold the struct method or struct field itself. */
static void **member_target(struct object *member)
{
	return &FIELD(void *, member, "method");
}

static int32_t *member_flags(struct object *member)
{
	return &FIELD(int32_t, member, "flags");
}

struct method *member_method(struct object *member)
{
	return *member_target(member);
}

static void set_member(struct object *member, const struct class *holder, void *target,
		       int32_t flags, enum handle_kind kind)
{
	REFERENCE_FIELD(member, "clazz") = holder->mirror;
	*member_target(member) = target;
	*member_flags(member) = flags | kind << MEMBER_KIND_SHIFT;
}

static void set_method(struct object *member, struct method *method, bool is_special)
{
	enum handle_kind kind = method->selector ? HANDLE_INVOKE_INTERFACE : HANDLE_INVOKE_VIRTUAL;
	bool is_constructor = strcmp(method->name, "<init>") == 0;

	if (is_special || (method->vtable_index < 0 && !method->selector))
		kind = method->access & ACC_STATIC ? HANDLE_INVOKE_STATIC : HANDLE_INVOKE_SPECIAL;
	set_member(member, method->holder, method,
		   method->access | (is_constructor ? MEMBER_IS_CONSTRUCTOR : MEMBER_IS_METHOD),
		   kind);
}

static void set_field(struct object *member, struct field *field, bool is_setter)
{
	enum handle_kind kind = is_setter ? HANDLE_PUT_FIELD : HANDLE_GET_FIELD;

	set_member(member, field->holder, field, field->access | MEMBER_IS_FIELD,
		   kind + !!(field->access & ACC_STATIC));
}

void describe_method(struct thread *thread, struct object *member, struct method *method)
{
	set_method(member, method, false);
	REFERENCE_FIELD(member, "name") = interned_string(thread, method->name);
	REFERENCE_FIELD(member, "type") = interned_string(thread, method->descriptor);
}

NATIVE(init_member)
{
	if (strcmp(args[1].ref->class->name, "java/lang/reflect/Field") == 0) {
		set_field(args[0].ref, reflected_field(args[1].ref), false);
		return NOTHING;
	}
	struct method *method = reflected_method(args[1].ref);

	if (!is_signature_polymorphic(method->holder, method->name))
		set_method(args[0].ref, method, false);
	return NOTHING;
}

/* type is a MethodType, a Class, or a String that is the descriptor already. */
static const char *descriptor_of(struct object *type)
{
	if (type->class == known.string)
		return string_modified_text(type);
	if (type->class == known.class) {
		const struct class *class = class_of_mirror(type);

		if (class->primitive_type)
			return text_printf("%c", class->primitive_type);
		return class->element ? class->name : text_printf("L%s;", class->name);
	}
	const struct array *parameters = FIELD(struct array *, type, "ptypes");
	const char *text = "(";

	for (int32_t i = 0; i < parameters->length; i++)
		text = text_printf("%s%s", text,
				   descriptor_of(ELEMENTS(struct object *, parameters)[i]));
	return text_printf("%s)%s", text, descriptor_of(REFERENCE_FIELD(type, "rtype")));
}

static void resolve_as_method(struct thread *thread, struct object *member, struct class *class,
			      const struct constant *wanted, enum handle_kind kind)
{
	if (is_signature_polymorphic(class, wanted->name)) {
		int32_t flags =
			ACC_NATIVE | ACC_FINAL | (kind == HANDLE_INVOKE_STATIC ? ACC_STATIC : 0);

		set_member(member, class, link_polymorphic_call(thread, class, wanted),
			   flags | MEMBER_IS_METHOD,
			   flags & ACC_STATIC ? kind : HANDLE_INVOKE_SPECIAL);
		return;
	}
	struct method *method = find_method(class, wanted->name, wanted->descriptor);
	const char *name = quoted_method(class->name, wanted->name, wanted->descriptor);

	if (!method)
		throw_new(thread, "java/lang/NoSuchMethodError", "%s", name);
	else if (!(method->access & ACC_STATIC) == (kind == HANDLE_INVOKE_STATIC))
		throw_new(thread, "java/lang/IncompatibleClassChangeError",
			  "Expected %sstatic method %s", kind == HANDLE_INVOKE_STATIC ? "" : "non-",
			  name);
	else
		set_method(member, method, kind == HANDLE_INVOKE_SPECIAL);
}

NATIVE(resolve_member)
{
	struct object *member = args[0].ref;
	struct class *class = class_of_mirror(REFERENCE_FIELD(member, "clazz"));
	enum handle_kind kind = *member_flags(member) >> MEMBER_KIND_SHIFT & MEMBER_KIND_MASK;
	struct constant wanted = {
		.class_name = class->name,
		.name = string_modified_text(REFERENCE_FIELD(member, "name")),
		.descriptor = descriptor_of(REFERENCE_FIELD(member, "type")),
	};

	if (*member_flags(member) & MEMBER_IS_FIELD) {
		struct field *field = find_field(class, wanted.name, wanted.descriptor);

		if (field)
			set_field(member, field, kind >= HANDLE_PUT_FIELD);
		else
			throw_new(thread, "java/lang/NoSuchFieldError", "%s", wanted.name);
	} else {
		resolve_as_method(thread, member, class, &wanted, kind);
	}
	bool is_speculative = args[3].i;

	return reference(failed(thread) && is_speculative && take_exception(thread) ? NULL
										    : member);
}

NATIVE(member_offset)
{
	return integer(reveal_offset(thread, *member_target(args[0].ref)));
}

NATIVE(member_base)
{
	return reference(REFERENCE_FIELD(args[0].ref, "clazz"));
}

NATIVE(set_call_site_target)
{
	trace_write(thread, args[0].ref);
	__atomic_store_n(&REFERENCE_FIELD(args[0].ref, "target"), args[1].ref, __ATOMIC_SEQ_CST);
	return NOTHING;
}

NATIVE(invoke_basic)
{
	if (!require(thread, args[0].ref))
		return NOTHING;
	trace_read(thread, args[0].ref);
	struct object *form = REFERENCE_FIELD(args[0].ref, "form");

	trace_read(thread, form);

	return call_method(thread, member_method(REFERENCE_FIELD(form, "vmentry")), args);
}

/* The MemberName to call follows the arguments. The variant says whether to dispatch. */
NATIVE(link_to)
{
	struct method *method =
		member_method(args[thread->head.top->method->argument_slots - 1].ref);

	if (method->access & ACC_STATIC ? !initialize_class(thread, method->holder)
					: !require(thread, args[0].ref))
		return NOTHING;
	if (variant(thread))
		method = select_method(thread, args[0].ref->class, method);
	return method ? call_method(thread, method, args) : NOTHING;
}

static void throw_wrong_type(struct thread *thread)
{
	const struct method *access = thread->head.top->method;

	throw_new(thread, "java/lang/invoke/WrongMethodTypeException",
		  "cannot convert the VarHandle's %s to %s", access->name, access->descriptor);
}

static union slot convert(struct thread *thread, union slot value, char from, char to)
{
	if (to == 'V' || failed(thread) || (is_reference_type(from) && is_reference_type(to)))
		return value;
	if (is_reference_type(to))
		return reference(box_value(thread, value, from));
	if (!is_reference_type(from)) {
		if (!widen_value(&value, from, to))
			throw_wrong_type(thread);
	} else if (require(thread, value.ref) && !unbox_value(value.ref, to, &value)) {
		throw_new(thread, "java/lang/ClassCastException", "Cannot cast %s to %s",
			  external_name(value.ref->class),
			  replace_character(primitive_of(to)->box, '/', '.'));
	}
	return value;
}

static union slot call_converting(struct thread *thread, struct method *target,
				  const union slot *args)
{
	const struct method *access = thread->head.top->method;
	union slot slots[target->argument_slots], *next = slots;
	const char *given = access->descriptor + 1;

	if (parameter_count(access->descriptor) != parameter_count(target->descriptor)) {
		throw_wrong_type(thread);
		return NOTHING;
	}
	for_each_parameter(type, target->descriptor)
	{
		*next = convert(thread, *args, *given, *type);
		next += type_slots(*type);
		args += type_slots(*given);
		given = type_end(given);
	}
	if (failed(thread))
		return NOTHING;
	return convert(thread, call_method(thread, target, slots), target->return_type,
		       access->return_type);
}

/* The class of a handle has a static method for each access mode that it supports. */
NATIVE(access_variable)
{
	const struct method *access = thread->head.top->method;

	for (const struct class *class = args[0].ref->class; class; class = class->super) {
		for (struct method *next = class->methods;
		     next < class->methods + class->method_count; next++) {
			if (next->name != access->name || !(next->access & ACC_STATIC))
				continue;
			if (next->descriptor != access->descriptor)
				return call_converting(thread, next, args);
			learn_usual_access(access, args[0].ref->class, next);
			return call_method(thread, next, args);
		}
	}
	throw_new(thread, "java/lang/UnsupportedOperationException", NULL);
	return NOTHING;
}

void bind_polymorphic_native(struct method *method)
{
	method->variant = strcmp(method->name, "linkToVirtual") == 0 ||
			  strcmp(method->name, "linkToInterface") == 0;
	if (strncmp(method->name, "linkTo", strlen("linkTo")) == 0)
		method->native = link_to;
	else
		method->native =
			strcmp(method->name, "invokeBasic") == 0 ? invoke_basic : access_variable;
}

const struct native invoke_natives[] = {
	IN_CLASS("java/lang/invoke/MethodHandleNatives"),
	METHOD("init", init_member),
	METHOD("expand", do_nothing),
	METHOD("resolve", resolve_member),
	METHOD("objectFieldOffset", member_offset),
	METHOD("staticFieldOffset", member_offset),
	METHOD("staticFieldBase", member_base),
	METHOD("setCallSiteTargetNormal", set_call_site_target),
	METHOD("setCallSiteTargetVolatile", set_call_site_target),
	METHOD("clearCallSiteContext", do_nothing),
	END_OF_NATIVES,
};
