/* A module that brings PCRE2 into a program that has none. */
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdio.h>
#include <string.h>

void match_and_free(const char *pattern, const char *subject);

void match_and_free(const char *pattern, const char *subject)
{
	char version[32];
	size_t offset;
	int error;
	pcre2_code *code =
		pcre2_compile((PCRE2_SPTR)pattern, strlen(pattern), 0, &error, &offset, NULL);
	pcre2_match_data *data = pcre2_match_data_create(8, NULL);

	pcre2_config(PCRE2_CONFIG_VERSION, version);
	error = pcre2_jit_compile(code, PCRE2_JIT_COMPLETE);
	printf("%.5s: %d %d\n", version, error,
	       pcre2_jit_match(code, (PCRE2_SPTR)subject, strlen(subject), 0, 0, data, NULL));
	pcre2_match_data_free(data);
	/* As a tail call, this seems to come from the program. */
	pcre2_code_free(code);
}
