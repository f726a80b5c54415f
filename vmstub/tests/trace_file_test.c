/* Writes seeded random records to a trace, and reads them back: whole, cut, damaged and garbled. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>

#include "vmstub/trace/file.h"

#define TEST(name) static void name(void **state __attribute__((unused)))

enum {
	SEEDS = 20,
	RECORDS = 400,
	HEADER_SIZE = MAGIC_SIZE + sizeof(uint32_t)
};

static unsigned short generator[3];
static uint8_t noise[LONGEST_BYTES];
static struct record records[RECORDS];
static int fd = -1;
static off_t file_size;

static uint64_t below(uint64_t limit)
{
	return (uint64_t)nrand48(generator) % limit;
}

/* Each length is as likely, and so are small negative numbers. */
static uint64_t any_number(void)
{
	uint64_t bits = (uint64_t)jrand48(generator) << 32 ^ (uint32_t)jrand48(generator);

	bits >>= below(64);
	return below(2) ? bits : ~bits;
}

static struct record any_record(enum record_kind kind)
{
	const struct kind_info *info = &kind_infos[kind];
	struct record record = { .kind = kind, .thread = below(8) ? below(4) : THREAD_LIMIT - 1 };

	if (info->properties & HAS_CLOCK)
		record.clock = any_number();
	for (int i = 0; i < info->numbers; i++)
		record.numbers[i] = any_number();
	if (info->properties & HAS_BYTES)
		record.size = below(below(4) ? 100 : 3 * BLOCK_INPUT);
	record.bytes = noise + below(sizeof(noise) - record.size);
	return record;
}

static void make_records(int seed)
{
	memcpy(generator, (unsigned short[]){ 1, 2, seed }, sizeof(generator));
	for (size_t i = 0; i < sizeof(noise) && seed == 0; i++)
		noise[i] = below(256);
	for (int i = 0; i < RECORDS; i++)
		records[i] = any_record(i < RECORDS - 1 ? below(RECORD_EXIT) : RECORD_EXIT);
}

/* So many of the bytes are changed before they are compressed, so the checksums still hold. */
static void write_records(int garbled)
{
	struct counters *counters = calloc(1, sizeof(*counters));
	struct batch batch = { 0 };
	struct writer writer;

	if (fd >= 0)
		close(fd);
	fd = memfd_create("trace", 0);
	assert_int_equal(writer_start(&writer, fd), 0);
	for (int i = 0; i < RECORDS; i++) {
		size_t start = batch.size;

		assert_true(batch_add(&batch, counters, &records[i]));
		if (below(RECORDS) < (uint64_t)garbled)
			batch.bytes[start + below(batch.size - start - records[i].size)] =
				below(256);
		if (below(20) != 0 && i < RECORDS - 1)
			continue;
		assert_int_equal(writer_put(&writer, &batch), 0);
		batch.size = 0;
	}
	file_size = lseek(fd, 0, SEEK_CUR);
	writer_release(&writer);
	free(batch.bytes);
	free(counters);
}

static void open_trace(struct reader *reader)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	assert_null(reader_open(reader, path));
}

/* Checks that the trace has the first of the records, and returns how many. */
static int read_records(enum ending *ending, uint64_t *offset)
{
	struct reader reader;
	int count = 0;

	open_trace(&reader);
	for (struct record record; reader_next(&reader, &record); count++) {
		assert_in_range(count, 0, RECORDS - 1);
		const struct record *written = &records[count];

		assert_int_equal(record.kind, written->kind);
		assert_int_equal(record.thread, written->thread);
		if (record_is(&record, HAS_CLOCK))
			assert_int_equal(record.clock, written->clock);
		assert_memory_equal(record.numbers, written->numbers, sizeof(record.numbers));
		assert_int_equal(record.size, written->size);
		assert_int_equal(memcmp(record.bytes, written->bytes, record.size), 0);
	}
	*ending = reader.ending;
	*offset = reader.offset;
	reader_close(&reader);
	return count;
}

/* Only the block that holds the spoilt byte, and those after it, may be lost. */
static enum ending ending_when_spoilt_at(off_t place)
{
	enum ending ending;
	uint64_t offset;

	assert_in_range(read_records(&ending, &offset), 0, RECORDS - 1);
	assert_in_range(place - offset, 0, BLOCK_HEADER_SIZE + BLOCK_LIMIT);
	return ending;
}

TEST(records_are_read_as_they_were_written)
{
	enum ending ending;
	uint64_t offset;

	for (int seed = 0; seed < SEEDS; seed++) {
		make_records(seed);
		records[seed] = (struct record){ RECORD_BYTES, 1, LONGEST_BYTES, .bytes = noise };
		write_records(0);
		assert_int_equal(read_records(&ending, &offset), RECORDS);
		assert_int_equal(ending, ENDING_EXIT);
		assert_int_equal(offset, file_size);
	}
}

TEST(a_cut_trace_gives_the_records_before_the_cut)
{
	for (int seed = 0; seed < SEEDS; seed++) {
		make_records(seed);
		write_records(0);
		for (off_t size = file_size - 1; size >= HEADER_SIZE; size -= 1 + below(size / 2)) {
			assert_int_equal(ftruncate(fd, size), 0);
			assert_int_equal(ending_when_spoilt_at(size), ENDING_CUT);
		}
	}
}

TEST(a_flipped_bit_never_gives_a_wrong_record)
{
	for (int seed = 0; seed < SEEDS; seed++) {
		make_records(seed);
		write_records(0);
		for (off_t at = file_size - 1; at >= HEADER_SIZE; at -= 1 + below(at / 2)) {
			uint8_t byte;

			assert_int_equal(pread(fd, &byte, 1, at), 1);
			byte ^= 1 << below(8);
			assert_int_equal(pwrite(fd, &byte, 1, at), 1);
			/* A block whose size has grown can seem to be cut. */
			assert_in_range(ending_when_spoilt_at(at), ENDING_CUT, ENDING_DAMAGED);
		}
	}
}

TEST(garbled_records_with_good_checksums_stay_within_the_limits)
{
	int damaged = 0;

	for (int seed = 0; seed < 10 * SEEDS; seed++) {
		struct reader reader;

		make_records(seed);
		write_records(1 + seed % 8);
		open_trace(&reader);
		for (struct record record; reader_next(&reader, &record);) {
			assert_in_range(record.kind, 0, KIND_COUNT - 1);
			assert_in_range(record.thread, 0, THREAD_LIMIT - 1);
			assert_in_range(record.bytes - reader.decoded.bytes + record.size, 1,
					reader.decoded.size);
		}
		damaged += reader.ending == ENDING_DAMAGED;
		reader_close(&reader);
	}
	assert_in_range(damaged, SEEDS, 10 * SEEDS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(records_are_read_as_they_were_written),
		cmocka_unit_test(a_cut_trace_gives_the_records_before_the_cut),
		cmocka_unit_test(a_flipped_bit_never_gives_a_wrong_record),
		cmocka_unit_test(garbled_records_with_good_checksums_stay_within_the_limits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
