/* replayc print: shows the program's own threads and objects, or C data by its DWARF type. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/locals.h"
#include "replayc/dump/plugins.h"
#include "replayc/render/process.h"
#include "replayc/render/threads.h"
#include "replayc/render/values.h"
#include "replayc/values/value.h"

#define WORDS_SHOWN 8

static json_t *start_json(const struct dump *dump)
{
	json_t *object = dump_json(dump->path);
	if (dump->options->pid)
		set_number(object, "pid", dump->options->pid);
	return object;
}

static const struct core_thread *thread_with_id(struct core *core, int tid)
{
	const struct core_thread *thread;
	for (size_t i = 0; (thread = core_thread(core, i)) && thread->tid != tid; i++)
		continue;
	return thread;
}

static void show_thread(struct dump *dump, const struct program_thread *thread)
{
	const struct core_thread *native = thread_with_id(dump->core, thread->state.tid);
	struct backtrace backtrace = native ? trace_program(dump, native) : (struct backtrace){ 0 };
	if (dump->options->json)
		print_json_item(program_thread_json(thread, native ? &backtrace : NULL));
	else
		print_program_thread(dump, thread, native ? &backtrace : NULL);
	free_backtrace(&backtrace);
}

static int show_threads(struct dump *dump)
{
	struct mirror mirror;
	struct program_threads threads = { 0 };
	char *lack = open_mirror(dump, &mirror);
	if (lack)
		complain_of(dump, "%s; use 'replayc bt', or give a C expression", lack);
	bool found = !lack && (!dump->options->locals || can_show_locals(dump)) &&
		     find_threads(&mirror, &threads);
	if (found && dump->options->json)
		begin_json_list(start_json(dump), "threads");
	for (size_t i = 0; found && i < threads.count; i++) {
		if (i && !dump->options->json)
			end_line();
		show_thread(dump, &threads.items[i]);
	}
	if (found && dump->options->json)
		end_json_list();
	free_threads(&threads);
	free(lack);
	return found ? STATUS_SAME : STATUS_TROUBLE;
}

static const char *first_error(const json_t *node)
{
	const json_t *parts = json_object_get(node, "members") ?: json_object_get(node, "elements");
	for (size_t i = 0; i < json_array_size(parts); i++) {
		const char *error = first_error(json_array_get(parts, i));
		if (error)
			return error;
	}
	return text_member(node, "error");
}

/* A bare address stands for the global that holds it, or else for the words that are there. */
static struct value value_at(struct dump *dump, uint64_t address, json_t *object)
{
	struct core *core = dump->core;
	struct core_variable variable;
	char *meaning = address_meaning(dump, address);
	set_text(object, "symbol", meaning);
	free(meaning);
	if (core_variable_at(core, address, &variable) && variable.type)
		return (struct value){ variable.type, true, .address = variable.address };
	const struct core_type *word = core_pointer_to(core, builtin_type("void"));
	return (struct value){ core_array_of(core, word, WORDS_SHOWN), true, .address = address };
}

static bool describe_in_c(struct dump *dump, const char *expression, json_t *object)
{
	struct value value;
	if (!evaluate(dump, expression, &value))
		return false;
	if (isdigit((unsigned char)*expression) && value.type->kind == CORE_INTEGER &&
	    !value.in_memory)
		value = value_at(dump, value.bits, object);
	bool readable = describe_value(dump, &value, object);
	if (!readable)
		complain_of(dump, "%s", first_error(object) ?: "there is nothing in it");
	return readable;
}

static bool has_plugin(const struct dump *dump)
{
	bool found = dump->options->compiler;
	for (size_t i = 0; !found && i < dump->anchor_count; i++) {
		char *path = find_plugin(dump->anchors[i].info);
		found = path;
		free(path);
	}
	return found;
}

/* Whose data an expression may start with. */
enum reading {
	ONLY_C,
	PROGRAM_THEN_C,
	ONLY_PROGRAM,
};

/* A class comes before a library's global, as libm alone has statics named A, S and T. */
static enum reading choose_reading(struct dump *dump, const char *expression)
{
	struct core_variable variable;
	size_t length = name_length(expression);
	if (!dump->anchor_count || (!length && *expression != '/'))
		return ONLY_C;
	if (isdigit((unsigned char)*expression))
		return has_plugin(dump) &&
				       !core_module_at(dump->core, strtoull(expression, NULL, 0))
			       ? PROGRAM_THEN_C
			       : ONLY_C;
	char *name = copy_bytes(expression, length);
	bool is_global =
		expression[length] != '/' && core_variable_named(dump->core, NULL, name, &variable);
	free(name);
	if (!is_global)
		return ONLY_PROGRAM;
	bool is_library =
		core_module_at(dump->core, variable.address) != core_executable(dump->core);
	return is_library && has_plugin(dump) ? PROGRAM_THEN_C : ONLY_C;
}

static void complain_of_unknown(struct dump *dump, const char *expression, const char *lack)
{
	const struct core_module *program = core_executable(dump->core);
	char *problem = program ? binary_problem(dump, program) : NULL;
	if (problem)
		complain_of(dump, "%s", problem);
	complain_of(dump, "no global is named '%.*s', and %s", (int)name_length(expression),
		    expression, lack ?: "the expression starts with no class that is loaded");
	free(problem);
}

static bool describe_expression(struct dump *dump, const char *expression, json_t *object)
{
	enum reading reading = choose_reading(dump, expression);
	if (reading == ONLY_C)
		return describe_in_c(dump, expression, object);
	struct mirror mirror;
	char *lack = open_mirror(dump, &mirror);
	enum lookup found = lack ? LOOKUP_FOREIGN : describe_path(&mirror, expression, object);
	if (found == LOOKUP_FOREIGN && reading == PROGRAM_THEN_C)
		found = describe_in_c(dump, expression, object) ? LOOKUP_FOUND : LOOKUP_FAILED;
	else if (found == LOOKUP_FOREIGN)
		complain_of_unknown(dump, expression, lack);
	free(lack);
	return found == LOOKUP_FOUND;
}

static const char *expression_in(const struct options *options)
{
	return operand(options, options->pid ? 0 : 1);
}

static int show_expression(struct dump *dump)
{
	json_t *object = start_json(dump);
	set_text(object, "expression", expression_in(dump->options));
	bool readable = describe_expression(dump, expression_in(dump->options), object);
	if (readable && dump->options->json)
		print_json(json_incref(object));
	else if (readable)
		print_value(object);
	json_decref(object);
	return readable ? STATUS_SAME : STATUS_TROUBLE;
}

static int run_print(const struct options *options)
{
	if (options->depth > MAX_OBJECT_DEPTH) {
		complain("--depth can be at most %d; go on from the address of a deep object",
			 MAX_OBJECT_DEPTH);
		return STATUS_TROUBLE;
	}
	return with_dump(options, ANCHOR_IF_AT_HAND,
			 expression_in(options) ? show_expression : show_threads);
}

const struct command print_command = {
	.name = "print",
	.usage = "DUMP|--pid PID [EXPRESSION] [OPTION]...",
	.summary = "show the program's threads and objects, or C data",
	.description =
		"Without an expression, shows the threads of the JIT's language: what each\n"
		"waits for, who holds that, and its stack. CLASS shows a class's statics, and\n"
		"CLASS.FIELD[3].FIELD or ADDRESS.FIELD an object. No code runs in the process.\n"
		"A C expression is a global or an address, with . -> [] * & + - and casts.\n"
		"VALUE@N is N values in a row, and 'FILE.c'::NAME a static of that file.\n",
	.options = { "pid", "depth", "no-fold", "locals" },
	.examples = {
		{ "print --pid 4211", "See why a Java program hangs." },
		{ "print core 'Bank.accounts[3].owner' --depth 3", "Look at a Java object." },
		{ "print core '*(struct method *)0x7f3a5c0012e0'", "Look at C data, by its type." },
	},
	.most_operands = 2,
	.run = run_print,
};
