/* Compares the code of two versions of a method, whose constants may be numbered differently. */
#include "vmstub/debug/versions.h"

#include <string.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/opcodes.h"

/* Returns a cursor over the indexes of a bootstrap method, of their count and of its arguments. */
static struct cursor find_bootstrap(const struct class *class, uint64_t index)
{
	struct cursor table =
		find_attribute(class->constants, class->attributes, "BootstrapMethods");

	cursor_u16(&table);
	for (; index > 0; index--) {
		cursor_u16(&table);
		cursor_bytes(&table, cursor_u16(&table) * sizeof(uint16_t));
	}
	return table;
}

/* Looks no further than to the names in the entries. */
static bool is_alike(const struct class *first, uint16_t first_index, const struct class *second,
		     uint16_t second_index)
{
	if (first_index >= first->constant_count || second_index >= second->constant_count)
		return false;
	const struct constant *a = &first->constants[first_index];
	const struct constant *b = &second->constants[second_index];

	if (a->tag != b->tag || a->class_name != b->class_name || a->name != b->name ||
	    a->descriptor != b->descriptor)
		return false;
	if (a->tag == CONSTANT_METHOD_HANDLE)
		return a->bits >> 16 == b->bits >> 16;
	return a->tag > CONSTANT_DOUBLE || a->bits == b->bits;
}

static bool is_same_constant(const struct class *first, uint16_t first_index,
			     const struct class *second, uint16_t second_index)
{
	if (!is_alike(first, first_index, second, second_index))
		return false;
	uint8_t tag = first->constants[first_index].tag;

	if (tag != CONSTANT_DYNAMIC && tag != CONSTANT_INVOKE_DYNAMIC)
		return true;
	struct cursor a = find_bootstrap(first, first->constants[first_index].bits);
	struct cursor b = find_bootstrap(second, second->constants[second_index].bits);
	bool is_same = is_alike(first, cursor_u16(&a), second, cursor_u16(&b));
	int count = cursor_u16(&a);

	for (is_same &= count == cursor_u16(&b); is_same && count > 0; count--)
		is_same = is_alike(first, cursor_u16(&a), second, cursor_u16(&b));
	return is_same;
}

/* Returns the size of the index of a constant that follows the opcode, or 0. */
static size_t index_size(uint8_t opcode)
{
	switch (opcode) {
	case OP_LDC:
		return 1;
	case OP_LDC_W:
	case OP_LDC2_W:
	case OP_GETSTATIC ... OP_NEW:
	case OP_ANEWARRAY:
	case OP_CHECKCAST:
	case OP_INSTANCEOF:
	case OP_MULTIANEWARRAY:
		return 2;
	default:
		return 0;
	}
}

static bool has_same_code(const struct method *first, const struct method *second)
{
	struct cursor a = { first->bytecode, first->bytecode_size, false };
	struct cursor b = { second->bytecode, second->bytecode_size, false };

	if (a.left != b.left || first->max_locals != second->max_locals)
		return false;
	while (a.left > 0) {
		size_t length = instruction_length(first->bytecode, a.next - first->bytecode);
		uint8_t opcode = cursor_u8(&a);
		size_t size = index_size(opcode), rest = length - 1 - size;

		if (opcode != cursor_u8(&b) ||
		    (size && !is_same_constant(first->holder, cursor_big(&a, size), second->holder,
					       cursor_big(&b, size))) ||
		    memcmp(a.next, b.next, rest) != 0)
			return false;
		cursor_bytes(&a, rest);
		cursor_bytes(&b, rest);
	}
	return true;
}

bool is_obsolete(const struct method *method)
{
	return method->replacement && !has_same_code(method, method->replacement);
}
