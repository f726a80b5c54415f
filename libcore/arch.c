/* What differs between the processors' registers. */
#include "libcore/format.h"
#include "libcore/support.h"

#include <elf.h>

#define IN_ORDER                                                                                   \
	0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24,  \
		25, 26, 27, 28, 29, 30, 31

static const struct arch arches[] = {
	[CORE_X86_64] = {
		.id = CORE_X86_64,
		.name = "x86_64",
		.machine = EM_X86_64,
		.register_count = 16,
		.sp = 7,
		.fp = 6,
		.preserved = 0xf0c8, /* rbx, rbp, rsp and r12 to r15 */
		.register_names = { "rax", "rdx", "rcx", "rbx", "rsi", "rdi", "rbp", "rsp",
				    "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15" },
		.status = { .words = 27, .pc = 16, .flags = 18,
			    .general = { 10, 12, 11, 5, 13, 14, 4, 19, 9, 8, 7, 6, 3, 2, 1, 0 } },
		.context = { .words = 23, .pc = 16, .flags = 17,
			     .general = { 13, 12, 14, 11, 9, 8, 10, 15, 0, 1, 2, 3, 4, 5, 6, 7 } },
	},
	[CORE_AARCH64] = {
		.id = CORE_AARCH64,
		.name = "aarch64",
		.machine = EM_AARCH64,
		.register_count = 32,
		.sp = 31,
		.fp = 29,
		.preserved = 0xbff80000, /* x19 to x29, and sp */
		.register_names = { "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7",
				    "x8", "x9", "x10", "x11", "x12", "x13", "x14", "x15",
				    "x16", "x17", "x18", "x19", "x20", "x21", "x22", "x23",
				    "x24", "x25", "x26", "x27", "x28", "x29", "x30", "sp" },
		.status = { .words = 34, .pc = 32, .flags = 33, .general = { IN_ORDER } },
		.context = { .words = 34, .pc = 32, .flags = 33, .general = { IN_ORDER } },
	},
};

const struct arch *arch_by_id(enum core_arch id)
{
	return (size_t)id < COUNT_OF(arches) ? &arches[id] : NULL;
}

const struct arch *arch_by_machine(unsigned machine)
{
	for (size_t i = 0; i < COUNT_OF(arches); i++)
		if (arches[i].machine == machine)
			return &arches[i];
	return NULL;
}

const char *core_register_name(enum core_arch id, unsigned number)
{
	const struct arch *arch = arch_by_id(id);
	return arch && number < arch->register_count ? arch->register_names[number] : NULL;
}

struct core_registers decode_registers(const struct arch *arch,
				       const struct register_layout *layout, const uint64_t *words)
{
	struct core_registers registers = { .pc = words[layout->pc],
					    .flags = words[layout->flags] };
	for (unsigned i = 0; i < arch->register_count; i++) {
		registers.general[i] = words[layout->general[i]];
		registers.known |= 1U << i;
	}
	registers.sp = registers.general[arch->sp];
	registers.fp = registers.general[arch->fp];
	return registers;
}
