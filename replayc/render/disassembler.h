/* Decodes x86-64 and AArch64 machine code, through capstone. */
#ifndef REPLAYC_DISASSEMBLER_H
#define REPLAYC_DISASSEMBLER_H

#include <libcore.h>

struct code {
	const uint8_t *bytes; /* NULL if there is none */
	size_t size;
	uint64_t address;
};

struct instruction {
	size_t offset, size;
	char text[200];
	uint64_t target; /* the operand that is most likely an address, or 0 */
};

struct disassembler;

struct disassembler *open_disassembler(enum core_arch arch);
void close_disassembler(struct disassembler *disassembler);

/* Decodes at an offset inside the code. What is no instruction comes out as data. */
struct instruction decode_instruction(struct disassembler *disassembler, const struct code *code,
				      size_t offset);

#endif
