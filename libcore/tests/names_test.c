/* Tests the short forms of C++ names. The expected ones are those of c++filt -p, abridged. */
#include "libcore/demangle.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static void expect_name(const char *mangled, const char *expected)
{
	struct pool pool = { 0 };
	assert_string_equal(demangle(&pool, mangled) ?: "unknown", expected);
	pool_free(&pool);
}

static void a_name_keeps_its_scopes_and_loses_its_parameters(void **state __attribute__((unused)))
{
	expect_name("_Z5parsePKc", "parse");
	expect_name("_ZL6helperi.cold", "helper");
	expect_name("_ZNK2os13PlatformEvent4parkEv", "os::PlatformEvent::park");
	expect_name("_ZN12_GLOBAL__N_14Pass3runB5cxx11Ev", "(anonymous namespace)::Pass::run");
	expect_name("_ZSt9terminatev", "std::terminate");
}

static void constructors_and_operators_are_spelled_out(void **state __attribute__((unused)))
{
	expect_name("_ZN4NodeC2Ev", "Node::Node");
	expect_name("_ZN4NodeD0Ev", "Node::~Node");
	expect_name("_ZN4NodeixEm", "Node::operator[]");
	expect_name("_Znwm", "operator new");
}

static void template_arguments_are_abridged(void **state __attribute__((unused)))
{
	expect_name("_ZNSt6vectorIiSaIiEE2atEm", "std::vector<...>::at");
	expect_name("_ZN3BoxIN1a1EELi12EA3_S1_E3getEv", "Box<...>::get");
}

static void a_cut_or_overlong_name_is_unknown(void **state __attribute__((unused)))
{
	char name[4096] = "_ZN3BoxIN1a1EELi12EA3_S1_E3getE";
	for (size_t length = strlen(name); length--;) {
		name[length] = '\0';
		expect_name(name, "unknown");
	}
	expect_name("_Z18446744073709551615a", "unknown");
	memset(mempcpy(name, "_Z2000", 6), 'a', 2000);
	expect_name(name, "unknown");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_name_keeps_its_scopes_and_loses_its_parameters),
		cmocka_unit_test(constructors_and_operators_are_spelled_out),
		cmocka_unit_test(template_arguments_are_abridged),
		cmocka_unit_test(a_cut_or_overlong_name_is_unknown),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
