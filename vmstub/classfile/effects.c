/* Counts the slots that instructions take from the operand stack, and give to it. */
#include "vmstub/classfile/effects.h"

#include "vmstub/classfile/descriptor.h"
#include "vmstub/classfile/opcodes.h"

/* The slots that each instruction takes and gives, where its opcode alone decides that. */
/* clang-format off */
static const char taken_slots[OPCODE_COUNT] = {
	[OP_IALOAD ... OP_SALOAD] = 2, [OP_ISTORE] = 1, 2, 1, 2, 1,
	[OP_ISTORE_0] = 1, 1, 1, 1, 2, 2, 2, 2, 1, 1, 1, 1, 2, 2, 2, 2, 1, 1, 1, 1,
	[OP_IASTORE] = 3, 4, 3, 4, 3, 3, 3, 3, [OP_POP] = 1, 2,
	[OP_IADD] = 2, 4, 2, 4, 2, 4, 2, 4, 2, 4, 2, 4, 2, 4, 2, 4, 2, 4, 2, 4,
	[OP_INEG] = 1, 2, 1, 2, [OP_ISHL] = 2, 3, 2, 3, 2, 3, [OP_IAND] = 2, 4, 2, 4, 2, 4,
	[OP_I2L] = 1, 1, 1, 2, 2, 2, 1, 1, 1, 2, 2, 2, 1, 1, 1, [OP_LCMP] = 4, 2, 2, 4, 4,
	[OP_IFEQ ... OP_IFLE] = 1, [OP_IF_ICMPEQ ... OP_IF_ACMPNE] = 2,
	[OP_TABLESWITCH] = 1, 1, [OP_NEWARRAY] = 1, 1, 1, 1, [OP_INSTANCEOF] = 1, 1, 1,
	[OP_IFNULL] = 1, 1,
};
static const char given_slots[OPCODE_COUNT] = {
	[OP_ACONST_NULL ... OP_ICONST_5] = 1, [OP_LCONST_0] = 2, 2, 1, 1, 1, 2, 2,
	[OP_BIPUSH] = 1, 1, 1, 1, 2, [OP_ILOAD] = 1, 2, 1, 2, 1,
	[OP_ILOAD_0] = 1, 1, 1, 1, 2, 2, 2, 2, 1, 1, 1, 1, 2, 2, 2, 2, 1, 1, 1, 1,
	[OP_IALOAD] = 1, 2, 1, 2, 1, 1, 1, 1,
	[OP_IADD] = 1, 2, 1, 2, 1, 2, 1, 2, 1, 2, 1, 2, 1, 2, 1, 2, 1, 2, 1, 2,
	[OP_INEG] = 1, 2, 1, 2, [OP_ISHL] = 1, 2, 1, 2, 1, 2, [OP_IAND] = 1, 2, 1, 2, 1, 2,
	[OP_I2L] = 2, 1, 2, 1, 1, 2, 1, 2, 2, 1, 2, 1, 1, 1, 1, [OP_LCMP ... OP_DCMPG] = 1,
	[OP_JSR] = 1, [OP_NEW] = 1, 1, 1, 1, [OP_INSTANCEOF] = 1, [OP_JSR_W] = 1,
};
/* clang-format on */

struct effect effect_of(const struct method *method, const uint8_t *pc)
{
	uint8_t opcode = *pc == OP_WIDE ? pc[1] : *pc;

	if (opcode == OP_MULTIANEWARRAY)
		return (struct effect){ pc[3], 1 };
	if (opcode < OP_GETSTATIC || opcode > OP_INVOKEDYNAMIC)
		return (struct effect){ taken_slots[opcode], given_slots[opcode] };
	const char *descriptor = method->holder->constants[operand_u16(pc + 1)].descriptor;

	if (opcode == OP_GETSTATIC || opcode == OP_GETFIELD)
		return (struct effect){ opcode == OP_GETFIELD, type_slots(*descriptor) };
	if (opcode == OP_PUTSTATIC || opcode == OP_PUTFIELD)
		return (struct effect){ (opcode == OP_PUTFIELD) + type_slots(*descriptor), 0 };
	return (struct effect){ parameter_slots(descriptor) +
					(opcode != OP_INVOKESTATIC && opcode != OP_INVOKEDYNAMIC),
				type_slots(*return_type_of(descriptor)) };
}
