/* Checks the structure of bytecode, so that whatever walks it stays within its method and class. */
#include <stdlib.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/opcodes.h"

#define TAG(name) (1U << CONSTANT_##name)
#define NARROW_TAGS                                                                                \
	(TAG(INTEGER) | TAG(FLOAT) | TAG(STRING) | TAG(CLASS) | TAG(METHOD_HANDLE) |               \
	 TAG(METHOD_TYPE) | TAG(DYNAMIC))

/* The kinds of constant that each instruction may name. */
static const uint32_t allowed_tags[OPCODE_COUNT] = {
	[OP_LDC] = NARROW_TAGS,
	[OP_LDC_W] = NARROW_TAGS,
	[OP_LDC2_W] = TAG(LONG) | TAG(DOUBLE) | TAG(DYNAMIC),
	[OP_GETSTATIC... OP_PUTFIELD] = TAG(FIELD),
	[OP_INVOKEVIRTUAL] = TAG(METHOD),
	[OP_INVOKESPECIAL... OP_INVOKESTATIC] = TAG(METHOD) | TAG(INTERFACE_METHOD),
	[OP_INVOKEINTERFACE] = TAG(INTERFACE_METHOD),
	[OP_INVOKEDYNAMIC] = TAG(INVOKE_DYNAMIC),
	[OP_NEW] = TAG(CLASS),
	[OP_ANEWARRAY] = TAG(CLASS),
	[OP_CHECKCAST... OP_INSTANCEOF] = TAG(CLASS),
	[OP_MULTIANEWARRAY] = TAG(CLASS),
};

struct checker {
	const struct class_file *file;
	const struct method *method;
	bool *starts; /* for each bci, whether an instruction starts there */
};

/* Returns the length of the instruction at bci, or 0 if it is illegal or cut short. */
static uint32_t whole_length(const struct method *method, uint32_t bci)
{
	const uint8_t *code = method->bytecode;
	uint32_t size = method->bytecode_size, operands = switch_operands(bci);
	int64_t cases = 0;

	if (code[bci] == OP_WIDE && bci + 1 >= size)
		return 0;
	if (code[bci] == OP_TABLESWITCH) {
		if (operands + 12 > size)
			return 0;
		cases = (int64_t)operand_s32(code + operands + 8) -
			operand_s32(code + operands + 4);
	} else if (code[bci] == OP_LOOKUPSWITCH) {
		if (operands + 8 > size)
			return 0;
		cases = operand_s32(code + operands + 4);
	}
	if (cases < 0 || cases > size)
		return 0;
	uint32_t length = instruction_length(code, bci);

	return length <= size - bci ? length : 0;
}

static bool is_start(const struct checker *checker, int64_t bci)
{
	return bci >= 0 && bci < checker->method->bytecode_size && checker->starts[bci];
}

static bool check_switch(const struct checker *checker, int64_t bci)
{
	const uint8_t *code = checker->method->bytecode;
	uint32_t operands = switch_operands(bci), end = bci + instruction_length(code, bci);

	for (uint32_t at = operands + 12; at < end; at += code[bci] == OP_TABLESWITCH ? 4 : 8) {
		if (!is_start(checker, bci + operand_s32(code + at)))
			return false;
	}
	return is_start(checker, bci + operand_s32(code + operands));
}

/* kind counts through int, long, float, double and reference, as the opcodes do. */
static bool has_local(const struct checker *checker, uint32_t index, int kind)
{
	return index + kind % 2 < checker->method->max_locals;
}

static bool check_local(const struct checker *checker, uint8_t opcode, uint32_t index)
{
	switch (opcode) {
	case OP_ILOAD ... OP_ALOAD:
		return has_local(checker, index, opcode - OP_ILOAD);
	case OP_ISTORE ... OP_ASTORE:
		return has_local(checker, index, opcode - OP_ISTORE);
	default:
		return (opcode == OP_IINC || opcode == OP_RET) && has_local(checker, index, 0);
	}
}

static bool check_constant(const struct checker *checker, const uint8_t *pc)
{
	uint16_t index = *pc == OP_LDC ? pc[1] : operand_u16(pc + 1);

	if (index >= checker->file->constant_count)
		return false;
	const struct constant *constant = &checker->file->constants[index];

	if (!(allowed_tags[*pc] & 1U << constant->tag))
		return false;
	for (int i = 0; *pc == OP_MULTIANEWARRAY && i < pc[3]; i++) {
		if (constant->class_name[i] != '[')
			return false;
	}
	return *pc != OP_MULTIANEWARRAY || pc[3] > 0;
}

static bool check_operands(const struct checker *checker, int64_t bci)
{
	const uint8_t *pc = checker->method->bytecode + bci;

	switch (*pc) {
	case OP_ILOAD ... OP_ALOAD:
	case OP_ISTORE ... OP_ASTORE:
	case OP_IINC:
	case OP_RET:
		return check_local(checker, *pc, pc[1]);
	case OP_WIDE:
		return check_local(checker, pc[1], operand_u16(pc + 2));
	case OP_ILOAD_0 ... OP_ALOAD_3:
		return has_local(checker, (*pc - OP_ILOAD_0) % 4, (*pc - OP_ILOAD_0) / 4);
	case OP_ISTORE_0 ... OP_ASTORE_3:
		return has_local(checker, (*pc - OP_ISTORE_0) % 4, (*pc - OP_ISTORE_0) / 4);
	case OP_IFEQ ... OP_JSR:
	case OP_IFNULL ... OP_IFNONNULL:
		return is_start(checker, bci + operand_s16(pc + 1));
	case OP_GOTO_W ... OP_JSR_W:
		return is_start(checker, bci + operand_s32(pc + 1));
	case OP_TABLESWITCH ... OP_LOOKUPSWITCH:
		return check_switch(checker, bci);
	case OP_NEWARRAY:
		return newarray_type(pc[1]);
	default:
		return !allowed_tags[*pc] || check_constant(checker, pc);
	}
}

static bool falls_through(const uint8_t *pc)
{
	uint8_t opcode = *pc == OP_WIDE ? pc[1] : *pc;

	return opcode != OP_GOTO && opcode != OP_GOTO_W && opcode != OP_ATHROW &&
	       (opcode < OP_RET || opcode > OP_RETURN);
}

/* Returns what is wrong with the method, or NULL. */
static const char *check_method(const struct checker *checker)
{
	const struct method *method = checker->method;
	uint32_t last = 0;

	for (uint32_t bci = 0, length; bci < method->bytecode_size; bci += length) {
		length = whole_length(method, bci);
		if (!length)
			return "Illegal or incomplete instruction";
		checker->starts[bci] = true;
		last = bci;
	}
	if (falls_through(method->bytecode + last))
		return "Control flow falls through code end";
	for (uint32_t bci = 0; bci < method->bytecode_size; bci++) {
		if (checker->starts[bci] && !check_operands(checker, bci))
			return "Illegal operand of an instruction";
	}
	for (int i = 0; i < method->handler_count; i++) {
		if (!is_start(checker, method->handlers[i].target) || method->max_stack == 0)
			return "Illegal exception table handler";
	}
	return NULL;
}

bool check_instructions(struct class_file *file)
{
	for (int i = 0; i < file->method_count && !file->error; i++) {
		struct checker checker = { file, &file->methods[i], NULL };

		if (!checker.method->bytecode)
			continue;
		checker.starts = must_have(calloc(checker.method->bytecode_size, sizeof(bool)));
		file->error = check_method(&checker);
		free(checker.starts);
	}
	return !file->error;
}
