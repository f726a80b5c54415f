/* Translates the example's instructions to x86-64. Slots lie below rbp, and rax does the work. */
#include <string.h>

#include "compiler.h"

#define PUT(code, text) put_text(code, text, sizeof(text) - 1)
#define LOAD_RAX "\x48\x8b\x45"
#define STORE_RAX "\x48\x89\x45"

enum {
	JUMP_SIZE = 5
};

static void put_text(struct code *code, const char *bytes, size_t size)
{
	memcpy(code->bytes + code->size, bytes, size);
	code->size += size;
}

static void with_slot(struct code *code, const char *opcode, uint64_t slot)
{
	put_text(code, opcode, strlen(opcode));
	put(code, -8 * (slot + 1), 1);
}

static void branch(struct code *code, uint8_t opcode, uint64_t target)
{
	put(code, opcode, 1);
	put(code, target - (code->address + code->size + 4), 4);
}

static void set_rax(struct code *code, uint64_t value)
{
	PUT(code, "\x48\xb8");
	put(code, value, 8);
}

static void enter(struct code *code)
{
	PUT(code, "\x0f\x1f\x44\x00\x00"); /* nop */
	PUT(code, "\x55\x48\x89\xe5");     /* push rbp; mov rbp, rsp */
	PUT(code, "\x48\x81\xec");         /* sub rsp */
	put(code, 8 * MAX_SLOTS, 4);
	with_slot(code, "\x48\x89\x7d", 0); /* from rdi */
}

static void translate(struct code *code, const struct instruction *it)
{
	static const char *const arithmetic[] = { "\x48\x03\x45", "\x48\x2b\x45",
						  "\x48\x0f\xaf\x45" };
	enum operation operation = it->operation;

	if (operation == OP_CALL || operation == OP_NATIVE)
		with_slot(code, "\x48\x8b\x7d", it->slot); /* to rdi */
	if (operation == OP_CONSTANT || operation == OP_VARIABLE || operation == OP_NATIVE)
		set_rax(code, it->value);
	else if (operation != OP_CALL)
		with_slot(code, LOAD_RAX, operation == OP_COPY ? it->value : it->slot);

	if (operation == OP_VARIABLE || operation == OP_LOAD)
		PUT(code, "\x48\x8b\x00"); /* mov rax, [rax] */
	else if (operation == OP_CALL)
		branch(code, 0xe8, it->value);
	else if (operation == OP_NATIVE)
		PUT(code, "\xff\xd0"); /* call rax */
	else if (operation >= OP_ADD)
		with_slot(code, arithmetic[operation - OP_ADD], it->slot + 1);
	with_slot(code, STORE_RAX, it->slot);
}

static void leave(struct code *code)
{
	with_slot(code, LOAD_RAX, 1);
	PUT(code, "\xc9\xc3"); /* leave; ret */
}

static void jump(struct code *code, uint64_t target)
{
	branch(code, 0xe9, target);
}

const struct backend x86_64_backend = { JUMP_SIZE, 0x06, enter, translate, leave, jump };
