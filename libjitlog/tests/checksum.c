/* Tests that the checksum and the digest are CRC-32C, on any processor. */
#include "libjitlog/format/hash.h"
#include "libjitlog/tests/harness.h"

/* The first is the algorithm's usual check value, and the second is from RFC 3720, B.4. */
TEST(the_checksum_gives_the_published_values)
{
	static const uint8_t zeros[32];

	assert_int_equal(jl_checksum(0, "123456789", 9), 0xe3069283);
	assert_int_equal(jl_checksum(0, zeros, sizeof(zeros)), 0x8a9136aa);
}

TEST(the_processor_and_the_table_agree_however_the_bytes_are_split)
{
	uint8_t bytes[100];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = (uint8_t)(i * i * 31 + 7);
	for (size_t size = 0; size <= sizeof(bytes); size++)
		for (size_t cut = 0; cut <= size; cut++)
			assert_int_equal(
				jl_checksum(jl_checksum(0, bytes, cut), bytes + cut, size - cut),
				jl_checksum_by_table(0, bytes, size));
}

TEST(the_digest_runs_through_the_ranges_of_code)
{
	START();

	struct jitlog *log = jitlog_begin(anchor, NULL, 0, "digits");

	jitlog_emit(log, 0x2000, "1234", 4);
	jitlog_emit(log, 0x1000, "56789", 5);
	jitlog_end(log);
	read_back();
	assert_int_equal(entry_at(1)->digest, 0xe3069283);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(the_checksum_gives_the_published_values),
		LISTED(the_processor_and_the_table_agree_however_the_bytes_are_split),
		LISTED(the_digest_runs_through_the_ranges_of_code),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
