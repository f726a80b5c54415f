/*
 * Reads the frame's shape from the code. Between the one prologue and the one epilogue, the stack
 * pointer moves only for sljit's subroutines, which start with a pop and end with push and ret.
 */
#include "libjitlog/shims/pcre2/plugin/frames.h"

#include <stdlib.h>
#include <string.h>

#define DWARF_RSP 7
#define WORD 8
#define MAX_PUSHES 8
#define MAX_MOVES 4
#define MOVE_SIZE 3

enum {
	REX_B = 0x41,
	REX_W = 0x48,
	PUSH = 0x50,
	PUSH_RBP = 0x55,
	POP = 0x58,
	WITH_IMM32 = 0x81,
	WITH_IMM8 = 0x83,
	POP_MEMORY = 0x8f,
	RET = 0xc3,
	ADD_RSP = 0xc4,
	CALL = 0xe8,
	SUB_RSP = 0xec,
};

struct bytes {
	const uint8_t *start;
	size_t size;
};

struct prologue {
	size_t push_ends[MAX_PUSHES + 1]; /* [0] is where the first begins */
	size_t push_count;
	size_t rbp_push; /* counts from 1; 0 for none */
	size_t sub_start, end;
	int32_t frame_size; /* with the return address */
};

static unsigned byte_at(struct bytes code, size_t offset)
{
	return offset < code.size ? code.start[offset] : 0;
}

static int32_t int32_at(struct bytes code, size_t offset)
{
	int32_t value = 0;

	if (offset + sizeof(value) <= code.size)
		memcpy(&value, code.start + offset, sizeof(value));
	return value;
}

/* Returns the size of a push or pop of a register at this offset, or 0. */
static size_t size_of_register_op(struct bytes code, size_t offset, unsigned opcode)
{
	size_t prefix = byte_at(code, offset) == REX_B;

	return (byte_at(code, offset + prefix) & ~7U) == opcode ? prefix + 1 : 0;
}

static bool is_sub_rsp(struct bytes code, size_t at)
{
	return byte_at(code, at) == REX_W && byte_at(code, at + 2) == SUB_RSP &&
	       (byte_at(code, at + 1) == WITH_IMM8 || byte_at(code, at + 1) == WITH_IMM32);
}

/* It is perhaps endbr64, then pushes, moves of the arguments, and a subtraction. */
static bool read_prologue(struct bytes code, struct prologue *prologue)
{
	size_t at = code.size > 4 && memcmp(code.start, "\xf3\x0f\x1e\xfa", 4) == 0 ? 4 : 0, size;

	*prologue = (struct prologue){ .push_ends = { at } };
	while (prologue->push_count < MAX_PUSHES && (size = size_of_register_op(code, at, PUSH))) {
		prologue->push_ends[++prologue->push_count] = at + size;
		if (byte_at(code, at) == PUSH_RBP)
			prologue->rbp_push = prologue->push_count;
		at += size;
	}
	for (int moves = 0; moves < MAX_MOVES && !is_sub_rsp(code, at); moves++)
		at += MOVE_SIZE;

	bool is_short = byte_at(code, at + 1) == WITH_IMM8;
	int32_t locals = is_short ? (int32_t)byte_at(code, at + 3) : int32_at(code, at + 3);

	prologue->sub_start = at;
	prologue->end = at + (is_short ? 4 : 7);
	prologue->frame_size = locals + WORD * ((int32_t)prologue->push_count + 1);
	return is_sub_rsp(code, at) && prologue->end <= code.size;
}

/* Returns the offset of the pops that follow the matching addition, or 0. */
static size_t find_pops(struct bytes code, const struct prologue *prologue)
{
	uint8_t epilogue[7 + 2 * MAX_PUSHES + 1];
	size_t add_size = prologue->end - prologue->sub_start, size = add_size;

	memcpy(epilogue, code.start + prologue->sub_start, add_size);
	epilogue[2] = ADD_RSP;
	for (size_t push = prologue->push_count; push > 0; push--) {
		for (size_t at = prologue->push_ends[push - 1]; at < prologue->push_ends[push];
		     at++)
			epilogue[size++] = code.start[at];
		epilogue[size - 1] += POP - PUSH;
	}
	epilogue[size++] = RET;

	const uint8_t *found = memmem(code.start, code.size, epilogue, size);

	return found ? (size_t)(found - code.start) + add_size : 0;
}

/*
 * Marks where a subroutine's return address is on the stack. Bytes inside other instructions may
 * look the same, but no thread stops at those.
 */
static void mark_subroutines(struct bytes code, int32_t frame_size, int32_t *depths)
{
	for (size_t at = 0; at < code.size; at++) {
		size_t target = at + 5 + (size_t)(int64_t)int32_at(code, at + 1);

		if (code.start[at] == RET)
			depths[at] = frame_size + WORD;
		if (code.start[at] == CALL && target < code.size &&
		    (code.start[target] == POP_MEMORY || size_of_register_op(code, target, POP)))
			depths[target] = frame_size + WORD;
	}
}

static void fill(int32_t *depths, size_t start, size_t end, int32_t depth)
{
	while (start < end)
		depths[start++] = depth;
}

/* Gives each byte the distance from the stack pointer to the caller's. */
static void find_depths(struct bytes code, const struct prologue *prologue, int32_t *depths)
{
	size_t count = prologue->push_count, at = find_pops(code, prologue);

	fill(depths, 0, code.size, prologue->frame_size);
	mark_subroutines(code, prologue->frame_size, depths);
	fill(depths, 0, prologue->end, WORD);
	for (size_t push = 1; push <= count; push++)
		fill(depths, prologue->push_ends[push], prologue->end, WORD * (int32_t)(push + 1));
	if (!at)
		return;
	for (size_t left = count; left > 0; left--) {
		size_t end = at + size_of_register_op(code, at, POP);

		fill(depths, at, end, WORD * (int32_t)(left + 1));
		at = end;
	}
	depths[at] = WORD;
}

void find_frame_rules(const uint8_t *code, size_t size, rule_function *report, void *context)
{
	struct bytes bytes = { code, size };
	struct prologue prologue;
	int32_t *depths = read_prologue(bytes, &prologue) ? calloc(size, sizeof(*depths)) : NULL;

	if (!depths)
		return;
	find_depths(bytes, &prologue, depths);

	int32_t rbp_depth = prologue.rbp_push ? WORD * (int32_t)(prologue.rbp_push + 1) : 0;

	for (size_t at = 0; at < size; at++)
		if (!at || depths[at] != depths[at - 1])
			report(context, at,
			       &(struct jitlog_frame_rule){
				       .base_register = DWARF_RSP,
				       .base_offset = depths[at],
				       .return_address_offset = -WORD,
				       .frame_pointer_offset =
					       depths[at] >= rbp_depth ? -rbp_depth : 0 });
	free(depths);
}
