/* Recognises the few instructions that matter where there are no unwind tables. */
#include "libcore/unwind.h"

#include <string.h>

#define X86_LONGEST_CALL 7
#define X86_CALL 0xe8
#define X86_INDIRECT 0xff
#define X86_RETURN 0xc3
#define X86_RETURN_AND_POP 0xc2
#define X86_PUSH_FP 0x55
#define X86_JL 0x7c
#define X86_JZ 0x74
#define LOOK_AHEAD 32
#define LOOK_BEHIND 256

#define A64_IS_BL(word) (((word)&0xfc000000) == 0x94000000)
#define A64_IS_BLR(word) (((word)&0xfefff000) == 0xd63f0000) /* with or without a key */
#define A64_IS_RET(word) (((word)&0xfffff000) == 0xd65f0000)
/* The hints that sign an address or mark a target, but not nop. */
#define A64_IS_HINT(word) (((word)&0xfffff01f) == 0xd503201f && (word) != 0xd503201f)
#define A64_SAVES_FRAME(word) (((word)&0xfe407fff) == 0xa8007bfd) /* stp x29, x30, [sp...] */
#define A64_SETS_FP(word) (((word)&0xffc003ff) == 0x910003fd)     /* add x29, sp, #n */

bool is_code(struct core *core, uint64_t address)
{
	const struct core_segment *segment = segment_at(core, address);
	if (segment)
		return segment->permissions & CORE_EXECUTE;
	struct core_range range;
	return core_range_at(core, address, &range) && (range.permissions & CORE_EXECUTE);
}

/* Returns the length of "call r/m64" from its opcode on, by the two bytes behind that. */
static size_t x86_indirect_call_size(unsigned operand, unsigned index)
{
	unsigned mode = operand >> 6, base = operand & 7;
	if ((operand >> 3 & 7) != 2)
		return 0;
	if (mode == 3)
		return 2;
	bool indexed = base == 4;
	bool absolute = mode == 0 && (indexed ? index & 7 : base) == 5;
	return 2 + indexed + (mode == 2 || absolute ? 4 : mode);
}

static enum call x86_call_before(struct core *core, uint64_t address, const unsigned char *end,
				 uint64_t *target)
{
	int32_t distance;
	memcpy(&distance, end - sizeof distance, sizeof distance);
	*target = address + distance;
	if (end[-5] == X86_CALL && is_code(core, *target))
		return DIRECT_CALL;
	for (size_t size = 2; size <= X86_LONGEST_CALL; size++) {
		const unsigned char *call = end - size;
		if (call[0] == X86_INDIRECT && x86_indirect_call_size(call[1], call[2]) == size)
			return INDIRECT_CALL;
	}
	/* The callee may have been unmapped since. */
	return end[-5] == X86_CALL ? DIRECT_CALL : NO_CALL;
}

/* Reads the size bytes before address. Those that are not to be had are zeros, unless all are. */
static bool read_behind(struct core *core, uint64_t address, unsigned char *out, size_t size)
{
	memset(out, 0, size);
	size_t in_page = MIN(size, (address - 1) % BLOCK_SIZE + 1);
	return core_read(core, address - size, out, size, NULL) ||
	       core_read(core, address - in_page, out + size - in_page, in_page, NULL);
}

enum call call_before(struct core *core, uint64_t address, uint64_t *target)
{
	unsigned char bytes[X86_LONGEST_CALL + 1] = { 0 };
	if (!is_code(core, address - 1) ||
	    (core->arch->id == CORE_AARCH64 && address % sizeof(uint32_t)))
		return NO_CALL;
	if (!read_behind(core, address, bytes, X86_LONGEST_CALL))
		return UNSEEN_CALL;
	if (core->arch->id == CORE_X86_64)
		return x86_call_before(core, address, bytes + X86_LONGEST_CALL, target);
	uint32_t word;
	memcpy(&word, bytes + X86_LONGEST_CALL - sizeof word, sizeof word);
	*target = address - sizeof word + (int32_t)(word << 6) / 16;
	return A64_IS_BL(word) ? DIRECT_CALL : A64_IS_BLR(word) ? INDIRECT_CALL : NO_CALL;
}

/* glibc's tables leave out "syscall; test rax, rax; jl; jz", which both threads run. */
bool is_newborn_thread(struct core *core, const struct position *position)
{
	static const unsigned char start[] = { 0x0f, 0x05, 0x48, 0x85, 0xc0 };
	static const unsigned stops[] = { 2, 5, 7 };
	if (core->arch->id != CORE_X86_64 || !position->interrupted ||
	    position->registers.general[0])
		return false;
	for (size_t i = 0; i < COUNT_OF(stops); i++) {
		unsigned char code[8];
		if (core_read(core, position->registers.pc - stops[i], code, sizeof code, NULL) &&
		    !memcmp(code, start, sizeof start) && code[5] == X86_JL && code[7] == X86_JZ)
			return true;
	}
	return false;
}

/* mov rbp, rsp has two encodings. */
static bool x86_sets_fp(const unsigned char *code)
{
	return memcmp(code, "\x48\x89\xe5", 3) == 0 || memcmp(code, "\x48\x8b\xec", 3) == 0;
}

static bool x86_is_prologue(const unsigned char *code)
{
	return code[0] == X86_PUSH_FP && x86_sets_fp(code + 1);
}

static enum frame_state x86_frame_state(const unsigned char *pc)
{
	/* What ends a function: ret, jmp, int3, leave, and the second byte of ud2. */
	static const unsigned char endings[] = { X86_RETURN, 0xe9, 0xeb, 0xcc, 0xc9, 0x0b };
	if (x86_is_prologue(pc) || *pc == X86_RETURN || *pc == X86_RETURN_AND_POP)
		return FRAME_NONE;
	if (x86_is_prologue(pc - 1))
		return FRAME_PUSHED;
	for (int i = 0; i < LOOK_AHEAD - 4 && !memchr(endings, pc[i], sizeof endings); i++)
		if (x86_is_prologue(pc + i))
			return FRAME_LIKELY_NONE;
	for (int i = 4; i <= LOOK_BEHIND; i++)
		if (x86_is_prologue(pc - i))
			return FRAME_LIKELY_MADE;
	return FRAME_UNCLEAR;
}

static enum frame_state aarch64_frame_state(const uint32_t *pc)
{
	if (A64_SAVES_FRAME(*pc) || A64_IS_RET(*pc) || A64_IS_HINT(*pc))
		return FRAME_NONE;
	if (A64_SETS_FP(*pc))
		return FRAME_PUSHED;
	for (int i = 1; i <= LOOK_BEHIND / (int)sizeof *pc && !A64_IS_RET(pc[-i]); i++)
		if (A64_SETS_FP(pc[-i]))
			return FRAME_LIKELY_MADE;
	return FRAME_UNCLEAR;
}

enum frame_state frame_state_at(struct core *core, uint64_t pc)
{
	uint32_t window[(LOOK_BEHIND + LOOK_AHEAD) / sizeof(uint32_t)] = { 0 };
	unsigned char *middle = (unsigned char *)window + LOOK_BEHIND;
	if (!core_read(core, pc, middle, LOOK_AHEAD, NULL) &&
	    !core_read(core, pc, middle, MIN(LOOK_AHEAD, BLOCK_SIZE - pc % BLOCK_SIZE), NULL))
		return FRAME_UNCLEAR;
	read_behind(core, pc, (unsigned char *)window, LOOK_BEHIND);
	return core->arch->id == CORE_X86_64
		       ? x86_frame_state(middle)
		       : aarch64_frame_state(window + LOOK_BEHIND / sizeof *window);
}
