/* Tests the parser and the checker of class files, and the symbols and arenas under them. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "vmstub/classfile/builder.h"
#include "vmstub/classfile/class_file.h"
#include "vmstub/classfile/descriptor.h"
#include "vmstub/classfile/symbol.h"

#define TEST(name) static void name(void **state __attribute__((unused)))
#define CODE(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

/* Returns a class with a field, an interface, and a static method (JI)V with that code. */
static uint8_t *make_class(const uint8_t *code, size_t code_size, size_t *size)
{
	struct builder builder;

	builder_start(&builder, "some/Made");
	builder_add_interface(&builder, "java/lang/Runnable");
	builder_add_field(&builder, ACC_PRIVATE, "cells", "[[D");
	for (size_t i = 0; i < code_size; i++)
		put_op(&builder, code[i]);
	builder_add_method(&builder, ACC_STATIC, "method", "(JI)V", 4);
	return builder_finish(&builder, "java/lang/Object", size);
}

/* Returns what is wrong with the bytes, or "nothing". */
static const char *fault_of(const uint8_t *bytes, size_t size)
{
	struct arena arena = { 0 };
	struct class_file file;

	if (parse_class_file(bytes, size, &arena, &file))
		check_instructions(&file);
	arena_release(&arena);
	return file.error ? file.error : "nothing";
}

static const char *fault_of_code(const uint8_t *code, size_t code_size)
{
	size_t size;
	uint8_t *bytes = make_class(code, code_size, &size);
	const char *fault = fault_of(bytes, size);

	free(bytes);
	return fault;
}

TEST(a_class_is_read_as_it_was_written_and_outlives_its_bytes)
{
	struct arena arena = { 0 };
	struct class_file file;
	size_t size;
	uint8_t *bytes = make_class(CODE(OP_NOP, OP_RETURN), &size);

	assert_true(parse_class_file(bytes, size, &arena, &file));
	explicit_bzero(bytes, size);
	free(bytes);
	assert_ptr_equal(file.name, symbol("some/Made"));
	assert_string_equal(file.super_name, "java/lang/Object");
	assert_string_equal(file.interface_names[0], "java/lang/Runnable");
	assert_string_equal(file.fields[0].descriptor, "[[D");
	assert_int_equal(file.methods[0].argument_slots, 3);
	assert_int_equal(file.methods[0].bytecode_size, 2);
	assert_int_equal(file.methods[0].bytecode[1], OP_RETURN);
	arena_release(&arena);
}

TEST(a_class_that_is_cut_anywhere_or_runs_on_is_refused)
{
	size_t size;
	uint8_t *bytes = make_class(CODE(OP_RETURN), &size);

	for (size_t length = 0; length < size; length++)
		assert_string_not_equal(fault_of(bytes, length), "nothing");
	bytes = must_have(realloc(bytes, size + 1));
	assert_string_equal(fault_of(bytes, size), "nothing");
	assert_string_equal(fault_of(bytes, size + 1), "Extra bytes at the end of class file");
	bytes[0] ^= 1;
	assert_string_equal(fault_of(bytes, size), "Incompatible magic value");
	free(bytes);
}

TEST(instructions_must_be_whole_and_end_the_method)
{
	static const char incomplete[] = "Illegal or incomplete instruction";

	assert_string_equal(fault_of_code(CODE(OP_SIPUSH, 0)), incomplete);
	assert_string_equal(fault_of_code(CODE(OPCODE_COUNT, OP_RETURN)), incomplete);
	assert_string_equal(fault_of_code(CODE(OP_LOOKUPSWITCH, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1)),
			    incomplete);
	assert_string_equal(fault_of_code(CODE(OP_NOP)), "Control flow falls through code end");
}

TEST(operands_must_name_instructions_locals_and_constants_that_exist)
{
	static const char illegal[] = "Illegal operand of an instruction";

	assert_string_equal(fault_of_code(CODE(OP_GOTO, 0, 3, OP_ILOAD_2, OP_RETURN)), "nothing");
	assert_string_equal(fault_of_code(CODE(OP_GOTO, 0, 2, OP_RETURN)), illegal);
	assert_string_equal(fault_of_code(CODE(OP_GOTO, 0xff, 0xff, OP_RETURN)), illegal);
	assert_string_equal(fault_of_code(CODE(OP_LLOAD_2, OP_RETURN)), illegal);
	assert_string_equal(fault_of_code(CODE(OP_WIDE, OP_ILOAD, 1, 0, OP_RETURN)), illegal);
	assert_string_equal(fault_of_code(CODE(OP_GETSTATIC, 0, 1, OP_RETURN)), illegal);
	assert_string_equal(fault_of_code(CODE(OP_NEWARRAY, 3, OP_RETURN)), illegal);
}

TEST(descriptors_follow_the_grammar)
{
	static const char *const bad[] = { "",     "()",   "(V)V", "(L;)V", "(Lunended)V",
					   "([)V", "()VV", "I" };

	for (size_t i = 0; i < sizeof(bad) / sizeof(*bad); i++)
		assert_false(is_method_descriptor(bad[i]));
	assert_true(is_method_descriptor("(J[JLa/B;D)[La/B;"));
	assert_int_equal(parameter_count("(J[JLa/B;D)V"), 4);
	assert_int_equal(parameter_slots("(J[JLa/B;D)V"), 6);
}

TEST(an_arena_with_an_owner_is_found_by_its_addresses_until_it_is_released)
{
	struct arena owned = { .owner = &owned }, plain = { 0 };
	const char *small = arena_take(&owned, 8), *large = arena_take(&owned, 100000);

	assert_ptr_equal(arena_owner(small), &owned);
	assert_ptr_equal(arena_owner(large + 99999), &owned);
	assert_null(arena_owner(arena_take(&plain, 8)));
	assert_null(arena_owner((const void *)UINTPTR_MAX));
	arena_release(&owned);
	arena_release(&plain);
	assert_null(arena_owner(large));
}

TEST(a_symbol_lasts_as_long_as_any_arena_that_uses_it)
{
	struct arena first = { .owner = &first }, second = { .owner = &second };
	char text[32];

	for (int i = 0; i < 60000; i++) {
		size_t length = snprintf(text, sizeof(text), "name%d", i);

		arena_symbol(&first, text, length);
		if (i % 2)
			arena_symbol(&second, text, length);
	}
	const char *pinned = symbol("name1");

	arena_release(&first);
	for (int i = 0; i < 60000; i++) {
		snprintf(text, sizeof(text), "name%d", i);
		assert_int_equal(existing_symbol(text) != NULL, i % 2);
	}
	arena_release(&second);
	assert_null(existing_symbol("name3"));
	assert_ptr_equal(existing_symbol("name1"), pinned);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_class_is_read_as_it_was_written_and_outlives_its_bytes),
		cmocka_unit_test(a_class_that_is_cut_anywhere_or_runs_on_is_refused),
		cmocka_unit_test(instructions_must_be_whole_and_end_the_method),
		cmocka_unit_test(operands_must_name_instructions_locals_and_constants_that_exist),
		cmocka_unit_test(descriptors_follow_the_grammar),
		cmocka_unit_test(
			an_arena_with_an_owner_is_found_by_its_addresses_until_it_is_released),
		cmocka_unit_test(a_symbol_lasts_as_long_as_any_arena_that_uses_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
