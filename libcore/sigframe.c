/* Recognises the frame that the kernel pushes for a signal handler, and reads what it saved. */
#include "libcore/unwind.h"

#include <signal.h>
#include <string.h>

#define LAST_SIGNAL 64
#define LAST_FAULT_CODE 15
#define SIGINFO_USED_SIZE 48

/* Indexes into the saved registers of x86-64. */
enum {
	X86_SEGMENTS = 18,
	X86_TRAP = 20,
	X86_FAULT_ADDRESS = 22,
	X86_FLOAT_STATE = 23,
};

#define X86_USER_CODE_SEGMENT 0x33
#define X86_RESUME_FLAG 0x10000
#define X86_PAGE_FAULT 14

static const struct {
	unsigned char code[9]; /* which calls rt_sigreturn */
	size_t code_size, first_instruction_size;
	uint64_t registers, info; /* offsets from the stack pointer */
} layouts[] = {
	[CORE_X86_64] = { { 0x48, 0xc7, 0xc0, 0x0f, 0, 0, 0, 0x0f, 0x05 }, 9, 7, 40, 304 },
	[CORE_AARCH64] = { { 0x68, 0x11, 0x80, 0xd2, 0x01, 0, 0, 0xd4 }, 8, 4, 312, 0 },
};

static const int signal_of_trap[] = {
	[0] = SIGFPE,   [6] = SIGILL,  [12] = SIGBUS, [13] = SIGSEGV,
	[14] = SIGSEGV, [16] = SIGFPE, [17] = SIGBUS, [19] = SIGFPE,
};

/* Without libc's code, the frame must tell: it points to the floating-point state behind it. */
static bool looks_like_x86_frame(struct core *core, uint64_t sp)
{
	uint64_t words[X86_FLOAT_STATE + 1];
	return core_read(core, sp + layouts[CORE_X86_64].registers, words, sizeof words, NULL) &&
	       (uint16_t)words[X86_SEGMENTS] == X86_USER_CODE_SEGMENT &&
	       words[X86_FLOAT_STATE] - (sp + layouts[CORE_X86_64].info + SIGINFO_SIZE) < 64;
}

bool is_trampoline(struct core *core, const struct position *position)
{
	__auto_type layout = &layouts[core->arch->id];
	unsigned char code[sizeof layout->code];
	uint64_t pc = position->registers.pc;
	if (!core_read(core, pc, code, layout->code_size, NULL))
		return core->arch->id == CORE_X86_64 && is_code(core, pc) &&
		       looks_like_x86_frame(core, position->registers.sp);
	if (memcmp(code, layout->code, layout->code_size) == 0)
		return true;
	return position->interrupted &&
	       core_read(core, pc - layout->first_instruction_size, code, layout->code_size,
			 NULL) &&
	       memcmp(code, layout->code, layout->code_size) == 0;
}

/* The kernel fills in the siginfo only for a handler that asked; else it is stale stack. */
static struct core_signal read_info(struct core *core, uint64_t address)
{
	struct signal_note info;
	if (!core_read(core, address, &info, sizeof info, NULL) || info.number < 1 ||
	    info.number > LAST_SIGNAL || info.error != 0 ||
	    ((info.code < SI_TKILL || info.code > LAST_FAULT_CODE) && info.code != SI_KERNEL))
		return (struct core_signal){ 0 };
	bool tail_is_clear =
		all_zero((const char *)&info + SIGINFO_USED_SIZE, sizeof info - SIGINFO_USED_SIZE);
	return tail_is_clear || core->writer == BY_QEMU ? decode_signal(&info)
							: (struct core_signal){ 0 };
}

/* The trap number is of the thread's last fault; the resume flag tells that it was this one. */
static struct core_signal x86_signal(const uint64_t *words, uint64_t flags, struct core_signal info)
{
	uint64_t trap = words[X86_TRAP];
	if (!(flags & X86_RESUME_FLAG) || trap >= COUNT_OF(signal_of_trap) || !signal_of_trap[trap])
		return info;
	if (trap != X86_PAGE_FAULT)
		return info.number ? info : (struct core_signal){ .number = signal_of_trap[trap] };
	if (info.number && (!info.has_address || info.address == words[X86_FAULT_ADDRESS]))
		return info;
	return (struct core_signal){ .number = SIGSEGV,
				     .has_address = true,
				     .address = words[X86_FAULT_ADDRESS] };
}

bool step_out_of_signal(struct core *core, const struct position *from, struct position *to,
			struct core_signal *signal)
{
	const struct arch *arch = core->arch;
	uint64_t sp = from->registers.sp;
	uint64_t saved = sp + layouts[arch->id].registers;
	uint64_t words[MAX_STATUS_REGISTERS];
	if (!core_read(core, saved, words, arch->context.words * sizeof *words, NULL))
		return false;
	*to = (struct position){ .registers = decode_registers(arch, &arch->context, words),
				 .interrupted = true };
	*signal = read_info(core, sp + layouts[arch->id].info);
	uint64_t address;
	if (arch->id == CORE_X86_64)
		*signal = x86_signal(words, to->registers.flags, *signal);
	else if (!signal->number && read_word(core, saved - sizeof address, &address) && address)
		*signal = (struct core_signal){ .number = SIGSEGV,
						.has_address = true,
						.address = address };
	return true;
}
