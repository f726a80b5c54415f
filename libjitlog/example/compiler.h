/* The example's compiler: its instructions, its two back ends and its entry point. */
#ifndef EXAMPLE_COMPILER_H
#define EXAMPLE_COMPILER_H

#include "runtime.h"

enum {
	MAX_WORDS = 256,
	MAX_WORD_SIZE = 32,
	MAX_SLOTS = 16,
	MAX_INSTRUCTION_SIZE = 32
};

/* Each sets its slot of the frame. Slot 0 starts as x, and slot 1 ends as the result. */
enum operation {
	OP_CONSTANT, /* value */
	OP_COPY,     /* slot number value */
	OP_VARIABLE, /* what is at the address value */
	OP_LOAD,     /* what is at the address in the slot */
	OP_CALL,     /* the result of the formula at the address value, for the slot */
	OP_NATIVE,   /* the same for a C function, which may be far away */
	OP_ADD,      /* these three take the slot and the one after it */
	OP_SUBTRACT,
	OP_MULTIPLY,
};

struct instruction {
	enum operation operation;
	unsigned slot;
	uint64_t value;
	const struct jitlog_position *position;
};

struct code {
	uint64_t address;
	size_t size;
	uint8_t bytes[(MAX_WORDS + 2) * MAX_INSTRUCTION_SIZE];
};

struct backend {
	size_t jump_size; /* enter() starts with so many idle bytes, for jump() to replace */
	uint8_t trap;     /* a run of these bytes is an illegal instruction */
	void (*enter)(struct code *code);
	void (*translate)(struct code *code, const struct instruction *instruction);
	void (*leave)(struct code *code);
	void (*jump)(struct code *code, uint64_t target);
};

extern const struct backend x86_64_backend, aarch64_backend;
extern const struct jitlog_compiler example_compiler;

struct options {
	bool inlines, folds;
};

static inline struct options options_at(int level)
{
	return (struct options){ .inlines = level > 0, .folds = level > 0 };
}

static inline const struct backend *backend_for(enum architecture architecture)
{
	return architecture == AARCH64 ? &aarch64_backend : &x86_64_backend;
}

/* Appends the low bytes of a number. */
static inline void put(struct code *code, uint64_t number, size_t size)
{
	for (size_t i = 0; i < size; i++)
		code->bytes[code->size++] = (uint8_t)(number >> 8 * i);
}

/* Fills in code and returns NULL, or returns why it gave up. */
const char *compile(struct jitlog *log, const struct symbol *formula, struct options options,
		    struct code *code);

#endif
