/* Generates string concatenation, and the toString, hashCode and equals of records. */
#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/descriptor.h"
#include "vmstub/runtime/bootstrap.h"
#include "vmstub/runtime/text.h"

#define STRING_BUILDER "java/lang/StringBuilder"

/* In the recipe of a concatenation, these stand for the next argument and the next constant. */
#define RECIPE_TAGS "\1\2"

enum {
	FIRST_GETTER =
		2, /* among a record's arguments, after its class and its components' names */
	HASH_MULTIPLIER = 31,
};

static void put_new_builder(struct builder *builder)
{
	put_class_op(builder, OP_NEW, STRING_BUILDER);
	put_op(builder, OP_DUP);
	put_member_op(builder, OP_INVOKESPECIAL, STRING_BUILDER, "<init>", "()V");
}

static void put_append(struct builder *builder, const char *type)
{
	static const char string[] = "Ljava/lang/String;";
	char letter[] = { *type == 'B' || *type == 'S' ? 'I' : *type, '\0' };
	const char *taken = letter;

	if (is_reference_type(*type))
		taken = strncmp(type, string, strlen(string)) == 0 ? string : "Ljava/lang/Object;";
	put_member_op(builder, OP_INVOKEVIRTUAL, STRING_BUILDER, "append",
		      text_printf("(%s)L" STRING_BUILDER ";", taken));
}

static void put_append_text(struct builder *builder, const char *text, size_t length)
{
	if (length == 0)
		return;
	put_string(builder, text, length);
	put_append(builder, "Ljava/lang/String;");
}

static void put_return_text(struct builder *builder)
{
	put_member_op(builder, OP_INVOKEVIRTUAL, STRING_BUILDER, "toString",
		      "()Ljava/lang/String;");
	put_return(builder, 'L');
}

static bool add_target(struct call_site *site)
{
	builder_add_method(&site->builder, ACC_PRIVATE | ACC_STATIC, TARGET_NAME, site->descriptor,
			   5);
	return true;
}

bool generate_concatenation(struct call_site *site)
{
	const struct constant *given = site_argument(site, 0, CONSTANT_STRING);
	const char *recipe = given ? given->name : "", *type = site->descriptor + 1;
	struct builder *builder = &site->builder;
	int local = 0, next_constant = 1;

	put_new_builder(builder);
	while (*recipe || *type != ')') {
		size_t length = strcspn(recipe, RECIPE_TAGS);

		if (length > 0) {
			put_append_text(builder, recipe, length);
			recipe += length;
		} else if (*recipe && *recipe++ == RECIPE_TAGS[1]) {
			given = site_argument(site, next_constant++, CONSTANT_STRING);
			if (!given)
				return false;
			put_append_text(builder, given->name, strlen(given->name));
		} else if (*type == ')') {
			return false;
		} else {
			put_load(builder, *type, local);
			put_append(builder, type);
			local += type_slots(*type);
			type = type_end(type);
		}
	}
	put_return_text(builder);
	return add_target(site);
}

static void put_component(struct builder *builder, const struct constant *getter)
{
	put_member_op(builder, OP_GETFIELD, getter->class_name, getter->name, getter->descriptor);
}

static void put_record_text(struct call_site *site)
{
	struct builder *builder = &site->builder;

	put_new_builder(builder);
	put_class_op(builder, OP_LDC_W, site->arguments[0]->class_name);
	put_member_op(builder, OP_INVOKEVIRTUAL, "java/lang/Class", "getSimpleName",
		      "()Ljava/lang/String;");
	put_append(builder, "Ljava/lang/String;");
	put_append_text(builder, "[", 1);
	for (int i = FIRST_GETTER; i < site->argument_count; i++) {
		const struct constant *getter = site->arguments[i];
		const char *label =
			text_printf("%s%s=", i > FIRST_GETTER ? ", " : "", getter->name);

		put_append_text(builder, label, strlen(label));
		put_load(builder, 'L', 0);
		put_component(builder, getter);
		put_append(builder, getter->descriptor);
	}
	put_append_text(builder, "]", 1);
	put_return_text(builder);
}

static void put_record_hash(struct call_site *site)
{
	struct builder *builder = &site->builder;

	put_int(builder, 0);
	for (int i = FIRST_GETTER; i < site->argument_count; i++) {
		char type = site->arguments[i]->descriptor[0];

		put_int(builder, HASH_MULTIPLIER);
		put_op(builder, OP_IMUL);
		put_load(builder, 'L', 0);
		put_component(builder, site->arguments[i]);
		if (is_reference_type(type))
			put_member_op(builder, OP_INVOKESTATIC, "java/util/Objects", "hashCode",
				      "(Ljava/lang/Object;)I");
		else
			put_member_op(builder, OP_INVOKESTATIC, primitive_of(type)->box, "hashCode",
				      text_printf("(%c)I", type));
		put_op(builder, OP_IADD);
	}
	put_return(builder, 'I');
}

static void put_false_unless(struct builder *builder, enum opcode condition)
{
	size_t branch = put_branch(builder, condition);

	put_op(builder, OP_ICONST_0);
	put_op(builder, OP_IRETURN);
	land_branch(builder, branch);
}

static void put_record_comparison(struct call_site *site)
{
	struct builder *builder = &site->builder;
	const char *record = site->arguments[0]->class_name;

	put_load(builder, 'L', 1);
	put_class_op(builder, OP_INSTANCEOF, record);
	put_false_unless(builder, OP_IFNE);
	for (int i = FIRST_GETTER; i < site->argument_count; i++) {
		char type = site->arguments[i]->descriptor[0];

		put_load(builder, 'L', 0);
		put_component(builder, site->arguments[i]);
		put_load(builder, 'L', 1);
		put_class_op(builder, OP_CHECKCAST, record);
		put_component(builder, site->arguments[i]);
		if (is_reference_type(type))
			put_member_op(builder, OP_INVOKESTATIC, "java/util/Objects", "equals",
				      "(Ljava/lang/Object;Ljava/lang/Object;)Z");
		else
			put_member_op(builder, OP_INVOKESTATIC, primitive_of(type)->box, "compare",
				      text_printf("(%c%c)I", type, type));
		put_false_unless(builder, is_reference_type(type) ? OP_IFNE : OP_IFEQ);
	}
	put_op(builder, OP_ICONST_1);
	put_return(builder, 'Z');
}

bool generate_record_method(struct call_site *site)
{
	for (int i = FIRST_GETTER; i < site->argument_count; i++) {
		const struct constant *getter = site_argument(site, i, CONSTANT_METHOD_HANDLE);

		if (!getter || getter->bits >> 16 != HANDLE_GET_FIELD)
			return false;
	}
	if (!site_argument(site, 0, CONSTANT_CLASS))
		return false;
	if (strcmp(site->name, "toString") == 0)
		put_record_text(site);
	else if (strcmp(site->name, "hashCode") == 0)
		put_record_hash(site);
	else if (strcmp(site->name, "equals") == 0)
		put_record_comparison(site);
	else
		return false;
	return add_target(site);
}
