/* Collects the sections of a class file, and joins them. */
#include "vmstub/classfile/builder.h"

#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/descriptor.h"

static void append(struct section *section, const void *bytes, size_t size)
{
	if (size == 0)
		return;
	if (section->size + size > section->capacity) {
		section->capacity = 2 * (section->size + size) + 64;
		section->bytes = must_have(realloc(section->bytes, section->capacity));
	}
	memcpy(section->bytes + section->size, bytes, size);
	section->size += size;
}

static void append_number(struct section *section, uint64_t value, size_t size)
{
	uint64_t big_endian = __builtin_bswap64(value << (64 - 8 * size));

	append(section, &big_endian, size);
}

static uint16_t add_constant(struct builder *builder, uint8_t tag, uint32_t operands, size_t size)
{
	append_number(&builder->constants, tag, 1);
	append_number(&builder->constants, operands, size);
	return builder->constants.count++;
}

static uint16_t add_bytes(struct builder *builder, const char *text, size_t length)
{
	uint16_t index = add_constant(builder, CONSTANT_UTF8, length, 2);

	append(&builder->constants, text, length);
	return index;
}

static uint16_t add_text(struct builder *builder, const char *text)
{
	return add_bytes(builder, text, strlen(text));
}

static uint16_t add_class(struct builder *builder, const char *name)
{
	return add_constant(builder, CONSTANT_CLASS, add_text(builder, name), 2);
}

/* Returns the indexes of both, as one number of four bytes. */
static uint32_t add_name_and_descriptor(struct builder *builder, const char *name,
					const char *descriptor)
{
	uint32_t first = add_text(builder, name);

	return first << 16 | add_text(builder, descriptor);
}

void builder_start(struct builder *builder, const char *name)
{
	*builder = (struct builder){ .name = name, .constants.count = 1 };
}

void builder_add_interface(struct builder *builder, const char *name)
{
	append_number(&builder->interfaces, add_class(builder, name), 2);
	builder->interfaces.count++;
}

static void add_member(struct builder *builder, struct section *section, uint16_t access,
		       const char *name, const char *descriptor)
{
	append_number(section, access, 2);
	append_number(section, add_name_and_descriptor(builder, name, descriptor), 4);
	section->count++;
}

void builder_add_field(struct builder *builder, uint16_t access, const char *name,
		       const char *descriptor)
{
	add_member(builder, &builder->fields, access, name, descriptor);
	append_number(&builder->fields, 0, 2);
}

void builder_add_method(struct builder *builder, uint16_t access, const char *name,
			const char *descriptor, uint16_t max_stack)
{
	struct section *methods = &builder->methods, *code = &builder->code;

	add_member(builder, methods, access, name, descriptor);
	append_number(methods, code->size > 0, 2);
	if (code->size == 0)
		return;
	append_number(methods, add_text(builder, "Code"), 2);
	append_number(methods, code->size + 12, 4);
	append_number(methods, max_stack, 2);
	append_number(methods, parameter_slots(descriptor) + !(access & ACC_STATIC), 2);
	append_number(methods, code->size, 4);
	append(methods, code->bytes, code->size);
	append_number(methods, 0, 4); /* no handlers and no attributes */
	code->size = 0;
}

static void move_section(struct section *file, struct section *section)
{
	append_number(file, section->count, 2);
	append(file, section->bytes, section->size);
	free(section->bytes);
}

uint8_t *builder_finish(struct builder *builder, const char *super, size_t *size)
{
	struct section file = { 0 };
	uint16_t this_index = add_class(builder, builder->name);
	uint16_t super_index = add_class(builder, super);

	append_number(&file, 0xcafebabe, 4);
	append_number(&file, NEWEST_CLASS_VERSION, 4);
	move_section(&file, &builder->constants);
	append_number(&file, ACC_FINAL | ACC_SYNTHETIC, 2);
	append_number(&file, this_index, 2);
	append_number(&file, super_index, 2);
	move_section(&file, &builder->interfaces);
	move_section(&file, &builder->fields);
	move_section(&file, &builder->methods);
	append_number(&file, 0, 2);
	free(builder->code.bytes);
	*size = file.size;
	return file.bytes;
}

void put_op(struct builder *builder, enum opcode opcode)
{
	append_number(&builder->code, opcode, 1);
}

static void put_with_operand(struct builder *builder, enum opcode opcode, uint16_t operand)
{
	put_op(builder, opcode);
	append_number(&builder->code, operand, 2);
}

void put_int(struct builder *builder, int16_t value)
{
	put_with_operand(builder, OP_SIPUSH, value);
}

void put_string(struct builder *builder, const char *text, size_t length)
{
	uint16_t index = add_bytes(builder, text, length);

	put_with_operand(builder, OP_LDC_W, add_constant(builder, CONSTANT_STRING, index, 2));
}

/* Returns how far the opcode for a type is from its sibling for int. */
static int opcode_offset(char type)
{
	static const char order[] = "IJFDLV";
	const char *found = strchr(order, type == '[' ? 'L' : type);

	return found ? found - order : 0;
}

void put_load(struct builder *builder, char type, uint8_t local)
{
	put_op(builder, OP_ILOAD + opcode_offset(type));
	append_number(&builder->code, local, 1);
}

void put_return(struct builder *builder, char type)
{
	put_op(builder, OP_IRETURN + opcode_offset(type));
}

void put_class_op(struct builder *builder, enum opcode opcode, const char *class_name)
{
	put_with_operand(builder, opcode, add_class(builder, class_name));
}

void put_member_op(struct builder *builder, enum opcode opcode, const char *class_name,
		   const char *name, const char *descriptor)
{
	uint8_t tag = descriptor[0] == '(' ? CONSTANT_METHOD : CONSTANT_FIELD;
	uint32_t class = add_class(builder, class_name);
	uint32_t texts = add_name_and_descriptor(builder, name, descriptor);
	uint16_t pair = add_constant(builder, CONSTANT_NAME_AND_TYPE, texts, 4);

	if (opcode == OP_INVOKEINTERFACE)
		tag = CONSTANT_INTERFACE_METHOD;
	put_with_operand(builder, opcode, add_constant(builder, tag, class << 16 | pair, 4));
	if (opcode == OP_INVOKEINTERFACE)
		append_number(&builder->code, (parameter_slots(descriptor) + 1) << 8, 2);
}

size_t put_branch(struct builder *builder, enum opcode opcode)
{
	put_with_operand(builder, opcode, 0);
	return builder->code.size - opcode_length(opcode);
}

void land_branch(struct builder *builder, size_t branch)
{
	size_t offset = builder->code.size - branch;

	builder->code.bytes[branch + 1] = offset >> 8;
	builder->code.bytes[branch + 2] = offset;
}
