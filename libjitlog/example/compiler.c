/*
 * Compiles formulas in reverse Polish notation, such as "x x * rate +", and reads the runtime only
 * through libjitlog's macros. A word is a number, x, an operator (+ - * or @, which loads from an
 * address), a variable, or a function of the value before it.
 */
#include "compiler.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define AT(member) ((int32_t)offsetof(struct symbol, member))

enum {
	MAX_INLINING = 3
};

/* What libjitlog is told: how to name things, the kinds of input, and the layout that is read. */

enum {
	SYMBOL = JITLOG_NAMED(0),
	FLAG_OF_SYMBOL = JITLOG_NAMED(1)
};
static const struct jitlog_recipe recipes[] = {
	{ { JITLOG_PATH(AT(name)) } },
	{ { JITLOG_PATH(AT(name) - AT(is_frozen)) } },
};

enum {
	ARCHITECTURE,
	BINDING,
	FROZEN,
	CALLEE_ADDRESS
};
static const struct jitlog_kind kinds[] = {
	[ARCHITECTURE] = { "architecture", X86_64, JITLOG_UNSIGNED, { 0 }, "x86-64|aarch64" },
	[BINDING] = { "binding", 0, SYMBOL, { SYMBOL, JITLOG_UNSIGNED }, NULL },
	[FROZEN] = { "frozen", false, JITLOG_BOOLEAN, { FLAG_OF_SYMBOL }, NULL },
	[CALLEE_ADDRESS] = { "callee-address", 0, JITLOG_ADDRESS, { SYMBOL }, NULL },
};

static const uint64_t layout[] = { AT(name), AT(source), AT(type), AT(is_frozen), AT(value) };

const struct jitlog_compiler example_compiler = {
	.size = sizeof(example_compiler),
	.name = "example",
	.build = EXAMPLE_BUILD,
	.kinds = kinds,
	.kind_count = COUNT(kinds),
	.recipes = recipes,
	.recipe_count = COUNT(recipes),
	.layout = layout,
	.layout_count = COUNT(layout),
};

/* The compiler */

struct word {
	struct jitlog_position position;
	char text[MAX_WORD_SIZE];
};

struct compilation {
	struct jitlog *log;
	const struct symbol *formula;
	struct options options;
	const char *failure;
	size_t word_count, count;
	struct word words[MAX_WORDS];
	struct instruction instructions[MAX_WORDS];
};

/* A formula that is being parsed. Its stack is the slots from argument + 1 to top. */
struct scope {
	const struct symbol *formula;
	unsigned argument, top, depth;
	const struct jitlog_position *position;
};

static void parse(struct compilation *c, struct scope scope);

static void fail(struct compilation *c, const char *reason)
{
	c->failure = c->failure ? c->failure : reason;
}

/* Adds an instruction that takes some values from the stack, and leaves one. */
static void add(struct compilation *c, struct scope *scope, enum operation operation,
		unsigned operands, uint64_t value)
{
	if (scope->top - scope->argument < operands)
		fail(c, "a word lacks an operand");
	scope->top += 1 - operands;
	if (scope->top >= MAX_SLOTS)
		fail(c, "the stack is too deep");
	if (!c->failure)
		c->instructions[c->count++] =
			(struct instruction){ operation, scope->top, value, scope->position };
}

static void parse_variable(struct compilation *c, struct scope *scope, const struct symbol *symbol)
{
	if (JITLOG_VARIABLE_DATA(c->log, FROZEN, symbol->is_frozen)) {
		JITLOG_DECISION(c->log, scope->position,
				"made a constant: the variable was frozen");
		add(c, scope, OP_CONSTANT, 0, JITLOG_FIXED_DATA(c->log, symbol->value));
	} else {
		add(c, scope, OP_VARIABLE, 0, (uintptr_t)&symbol->value);
	}
}

static void parse_call(struct compilation *c, struct scope *scope, const struct symbol *callee)
{
	bool is_native = JITLOG_FIXED_DATA(c->log, callee->type) == NATIVE;

	if (callee == c->formula) {
		add(c, scope, OP_CALL, 1, 0); /* emit() knows the address */
	} else if (!is_native && c->options.inlines && scope->depth < MAX_INLINING &&
		   JITLOG_GATE(c->log, scope->position, "inline")) {
		JITLOG_DECISION(c->log, scope->position,
				"inlined: the name was bound to a formula");
		parse(c, (struct scope){ callee, scope->top, scope->top, scope->depth + 1,
					 scope->position });
		add(c, scope, OP_COPY, 1, scope->top + 1);
	} else {
		uint64_t code = JITLOG_VARIABLE_CALL(c->log, CALLEE_ADDRESS, runtime_code, callee);

		if (!code)
			fail(c, "a callee has no code");
		add(c, scope, is_native ? OP_NATIVE : OP_CALL, 1, code);
	}
}

/* A pack gets the fixed part of each symbol, for a compiler that will read more of it. */
static void keep_symbol(struct jitlog *log, const struct symbol *symbol)
{
	(void)JITLOG_FIXED_BYTES(log, symbol, AT(type) + sizeof(symbol->type));
	(void)JITLOG_FIXED_STRING(log, JITLOG_FIXED_DATA(log, symbol->name));
	(void)JITLOG_FIXED_STRING(log, JITLOG_FIXED_DATA(log, symbol->source));
}

static void parse_name(struct compilation *c, struct scope *scope, size_t offset)
{
	const struct symbol *symbol =
		JITLOG_VARIABLE_CALL(c->log, BINDING, runtime_resolve, scope->formula, offset);

	if (symbol && JITLOG_WANTS_OBJECTS(c->log))
		keep_symbol(c->log, symbol);
	if (!symbol)
		fail(c, "a name is not defined");
	else if (JITLOG_FIXED_DATA(c->log, symbol->type) == VARIABLE)
		parse_variable(c, scope, symbol);
	else
		parse_call(c, scope, symbol);
}

static void parse_word(struct compilation *c, struct scope *scope, const char *text, size_t offset)
{
	static const char operators[] = "+-*";
	const char *sign = text[1] ? NULL : strchr(operators, text[0]);
	char *end;
	uint64_t number = strtoull(text, &end, 0);

	if (!*end)
		add(c, scope, OP_CONSTANT, 0, number);
	else if (sign)
		add(c, scope, (enum operation)(OP_ADD + (sign - operators)), 2, 0);
	else if (strcmp(text, "@") == 0)
		add(c, scope, OP_LOAD, 1, 0);
	else if (strcmp(text, "x") == 0)
		add(c, scope, OP_COPY, 0, scope->argument);
	else
		parse_name(c, scope, offset);
}

static void parse(struct compilation *c, struct scope scope)
{
	const struct jitlog_position *caller = scope.position;
	const struct symbol *formula = scope.formula;
	const char *name = JITLOG_FIXED_STRING(c->log, JITLOG_FIXED_DATA(c->log, formula->name));
	const char *text = JITLOG_FIXED_STRING(c->log, JITLOG_FIXED_DATA(c->log, formula->source));

	JITLOG_SECTION(c->log, "source");
	JITLOG_PRINT(c->log, "%s(x) = %s\n", name, text);
	for (size_t at = strspn(text, " "); text[at] && !c->failure; at += strspn(text + at, " ")) {
		size_t length = strcspn(text + at, " ");

		if (c->word_count == MAX_WORDS || length >= MAX_WORD_SIZE) {
			fail(c, "the formula or one of its words is too long");
			return;
		}

		struct word *word = &c->words[c->word_count++];

		*word = (struct word){ { caller, name, NULL, 0, (int32_t)at, word->text }, "" };
		memcpy(word->text, text + at, length);
		scope.position = &word->position;
		parse_word(c, &scope, word->text, at);
		at += length;
	}
	if (scope.top != scope.argument + 1)
		fail(c, "a formula must leave one value");
}

static uint64_t evaluate(struct compilation *c, const struct instruction *it, const uint64_t *slots)
{
	uint64_t left = slots[it->slot], right = slots[it->slot + 1];

	/* The example's deliberate bug: it trusts that any constant address holds fixed data. */
	if (it->operation == OP_LOAD)
		return JITLOG_FIXED_DATA(c->log, *(const uint64_t *)(uintptr_t)left);
	if (it->operation == OP_COPY)
		return slots[it->value];
	if (it->operation == OP_MULTIPLY)
		return left * right;
	return it->operation == OP_ADD ? left + right : left - right;
}

static void fold(struct compilation *c)
{
	uint64_t slots[MAX_SLOTS + 1] = { 0 };
	bool known[MAX_SLOTS + 1] = { false };

	for (struct instruction *it = c->instructions; it < c->instructions + c->count; it++) {
		bool can = (it->operation == OP_COPY && known[it->value]) ||
			   (it->operation == OP_LOAD && known[it->slot]) ||
			   (it->operation >= OP_ADD && known[it->slot] && known[it->slot + 1]);

		if (can && JITLOG_GATE(c->log, it->position, "fold")) {
			it->value = evaluate(c, it, slots);
			it->operation = OP_CONSTANT;
		}
		known[it->slot] = it->operation == OP_CONSTANT;
		slots[it->slot] = it->value;
	}
}

static void print(struct compilation *c)
{
	static const char *const names[] = { "constant", "copy", "variable", "load",    "call",
					     "native",   "add",  "subtract", "multiply" };

	JITLOG_SECTION(c->log, "IR");
	for (struct instruction *it = c->instructions; it < c->instructions + c->count; it++) {
		JITLOG_ORIGIN(c->log, it->position);
		JITLOG_PRINT(c->log, "s%u = %s %#" PRIx64 "\n", it->slot, names[it->operation],
			     it->value);
	}
}

static void assemble(struct compilation *c, const struct backend *backend, struct code *code)
{
	code->size = 0;
	backend->enter(code);
	for (size_t i = 0; i < c->count; i++) {
		struct instruction it = c->instructions[i];

		if (it.operation == OP_CALL && !it.value)
			it.value = code->address;
		if (code->address)
			JITLOG_MAP(c->log, code->size, it.position);
		backend->translate(code, &it);
	}
	backend->leave(code);
}

/* Assembles twice: to learn the size, and then for the address that the runtime gives. */
static void emit(struct compilation *c, struct code *code)
{
	const struct backend *backend =
		backend_for(JITLOG_FIXED_CALL(c->log, ARCHITECTURE, runtime_architecture));

	code->address = 0;
	assemble(c, backend, code);
	code->address = JITLOG_PLACE(c->log, runtime_reserve(code->size));
	if (!code->address) {
		fail(c, "there is no room for the code");
		return;
	}
	assemble(c, backend, code);
	jitlog_emit(c->log, code->address, code->bytes, code->size);
	jitlog_patch_site(c->log, 0, backend->jump_size);
}

const char *compile(struct jitlog *log, const struct symbol *formula, struct options options,
		    struct code *code)
{
	struct compilation c = { .log = log, .formula = formula, .options = options };

	JITLOG_PASS(log, "parse");
	parse(&c, (struct scope){ .formula = formula });
	print(&c);
	if (!c.failure && options.folds) {
		JITLOG_PASS(log, "fold");
		fold(&c);
		print(&c);
	}
	if (!c.failure) {
		JITLOG_PASS(log, "emit");
		emit(&c, code);
	}
	if (c.failure)
		jitlog_give_up(log, c.failure);
	return c.failure;
}
