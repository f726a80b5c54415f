/* Writes class files, for the classes that the runtime generates. They have no stack maps. */
#ifndef VMSTUB_BUILDER_H
#define VMSTUB_BUILDER_H

#include <stddef.h>
#include <stdint.h>

#include "vmstub/classfile/opcodes.h"

/* Bytes that grow, and how many entries they hold. */
struct section {
	uint8_t *bytes;
	size_t size, capacity;
	uint16_t count;
};

struct builder {
	const char *name;
	struct section constants, interfaces, fields, methods;
	struct section code; /* of the next method */
};

void builder_start(struct builder *builder, const char *name);
void builder_add_interface(struct builder *builder, const char *name);
void builder_add_field(struct builder *builder, uint16_t access, const char *name,
		       const char *descriptor);

/* Makes a method of the code emitted since the last one. Its only locals are its arguments. */
void builder_add_method(struct builder *builder, uint16_t access, const char *name,
			const char *descriptor, uint16_t max_stack);

/* Returns the class file, to be freed, and releases the builder. */
uint8_t *builder_finish(struct builder *builder, const char *super, size_t *size);

void put_op(struct builder *builder, enum opcode opcode);
void put_int(struct builder *builder, int16_t value);
void put_string(struct builder *builder, const char *text, size_t length);

/* type is a descriptor letter. */
void put_load(struct builder *builder, char type, uint8_t local);
void put_return(struct builder *builder, char type);

/* For new, checkcast and instanceof. */
void put_class_op(struct builder *builder, enum opcode opcode, const char *class_name);

/* For the field and invoke instructions. */
void put_member_op(struct builder *builder, enum opcode opcode, const char *class_name,
		   const char *name, const char *descriptor);

/* Emits a forward branch and returns its place. land_branch() aims it at the next instruction. */
size_t put_branch(struct builder *builder, enum opcode opcode);
void land_branch(struct builder *builder, size_t branch);

#endif
