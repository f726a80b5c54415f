/* Writes small cores through the public interface, and checks what reading them gives. */
#include <dirent.h>
#include <libcore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define PATH "written.core"
#define PAGE UINT64_C(4096)
#define BASE UINT64_C(0x10000)
#define REFUSED UINT64_C(0xbad000)

static char folder[] = "/tmp/libcore-XXXXXX";
static struct core_error error;

static unsigned char byte_at(uint64_t address)
{
	return address % 251;
}

static bool fetch(void *context __attribute__((unused)), uint64_t address, void *out, size_t size,
		  struct core_error *failure)
{
	for (size_t i = 0; i < size; i++)
		((unsigned char *)out)[i] = byte_at(address + i);
	if (address == REFUSED)
		*failure = (struct core_error){ .status = CORE_CANCELLED };
	return address != REFUSED;
}

static struct core_writer *start(enum core_arch arch)
{
	unlink(PATH);
	struct core_writer *writer = core_writer_start(PATH, arch, &error);
	assert_non_null(writer);
	return writer;
}

static void add(struct core_writer *writer, uint64_t address, uint64_t size, uint64_t file_size)
{
	core_writer_segment(writer, &(struct core_segment){ .start = address,
							    .end = address + size,
							    .permissions = CORE_READ | CORE_WRITE,
							    .file_size = file_size });
}

static struct core *reopen(void)
{
	struct core *core = core_open(PATH, NULL, &error);
	assert_non_null(core);
	return core;
}

static struct core *finish(struct core_writer *writer)
{
	assert_true(core_writer_finish(writer, fetch, NULL, &error));
	return reopen();
}

static void expect_bytes(struct core *core, uint64_t address, size_t size)
{
	unsigned char bytes[PAGE];
	assert_true(core_read(core, address, bytes, size, &error));
	for (size_t i = 0; i < size; i++)
		assert_int_equal(bytes[i], byte_at(address + i));
}

static void expect_failure(struct core *core, uint64_t address, enum core_status status)
{
	uint64_t word = 42;
	assert_false(core_read(core, address, &word, sizeof word, &error));
	assert_int_equal(error.status, status);
	assert_int_equal(word, 42);
}

static void expect_no_file(void)
{
	DIR *listing = opendir(".");
	int count = 0;
	while (listing && readdir(listing))
		count++;
	assert_int_equal(count, 2);
	if (listing)
		closedir(listing);
}

static void check_thread(enum core_arch arch)
{
	struct core_thread thread = {
		.tid = 7,
		.signal = { .number = SIGBUS, .has_code = true, .has_address = true, .code = 2 },
		.registers = { .pc = 0x111, .sp = 0x222, .fp = 0x333, .general[3] = 0x444 },
		.thread_pointer = 0x555,
	};
	thread.signal.address = 0x666;
	struct core_writer *writer = start(arch);
	core_writer_thread(writer, &thread);
	core_writer_process(writer, 9, "a-name-that-is-too-long", "run it");
	struct core *core = finish(writer);
	const struct core_thread *read = core_thread(core, 0);
	uint64_t values[] = {
		read->registers.pc,         read->registers.sp,   read->registers.fp,
		read->registers.general[3], read->thread_pointer, read->signal.address
	};
	for (size_t i = 0; i < sizeof values / sizeof *values; i++)
		assert_int_equal(values[i], 0x111 * (i + 1));
	assert_null(core_thread(core, 1));
	assert_int_equal(core_info(core)->arch, arch);
	assert_int_equal(core_info(core)->signal.number, SIGBUS);
	assert_string_equal(core_info(core)->name, "a-name-that-is-");
	core_close(core);
}

TEST(a_thread_of_either_processor_reads_back)
{
	check_thread(CORE_X86_64);
	check_thread(CORE_AARCH64);
}

TEST(notes_and_mapped_files_read_back)
{
	struct core_writer *writer = start(CORE_X86_64);
	core_writer_note(writer, "TEST", 3, "hello", 5);
	core_writer_mapping(writer, &(struct core_mapping){ BASE, BASE + PAGE, 123, "/a b", true });
	struct core *core = finish(writer);
	size_t size;
	assert_null(core_note(core, "TEST", 4, &size));
	assert_memory_equal(core_note(core, "TEST", 3, &size), "hello", 5);
	assert_int_equal(size, 5);
	const struct core_mapping *mapping = core_mapping_at(core, BASE + PAGE - 1);
	assert_string_equal(mapping->path, "/a b");
	assert_true(mapping->deleted && mapping->offset == 123);
	assert_null(core_mapping_at(core, BASE + PAGE));
	core_close(core);
}

TEST(a_read_crosses_segments_of_any_alignment_and_order)
{
	struct core_writer *writer = start(CORE_X86_64);
	add(writer, BASE + PAGE, 13, 13);
	add(writer, BASE, PAGE, PAGE);
	add(writer, BASE - 7, 7, 7);
	struct core *core = finish(writer);
	expect_bytes(core, BASE - 7, 100);
	expect_bytes(core, BASE + PAGE - 50, 63);
	core_close(core);
}

TEST(memory_that_never_was_is_told_from_memory_that_the_dump_lacks)
{
	struct core_writer *writer = start(CORE_X86_64);
	add(writer, BASE, 2 * PAGE, PAGE);
	struct core *core = finish(writer);
	expect_failure(core, BASE - 4, CORE_UNMAPPED);
	expect_failure(core, BASE + PAGE - 4, CORE_ABSENT);
	expect_failure(core, UINT64_MAX - 3, CORE_UNMAPPED);
	core_close(core);
}

TEST(memory_vouched_for_as_zeros_reads_as_zeros)
{
	struct core_writer *writer = start(CORE_X86_64);
	core_writer_segment(writer, &(struct core_segment){ .start = BASE,
							    .end = UINT64_C(1) << 40,
							    .rest_is_zero = true });
	struct core *core = finish(writer);
	uint64_t word = 1;
	assert_true(core_read(core, UINT64_C(1) << 39, &word, sizeof word, &error));
	assert_int_equal(word, 0);
	core_close(core);
}

TEST(a_cut_core_serves_each_byte_before_the_cut)
{
	struct core_writer *writer = start(CORE_X86_64);
	add(writer, BASE, PAGE, PAGE);
	core_close(finish(writer));
	assert_int_equal(truncate(PATH, PAGE + 100), 0);
	struct core *core = reopen();
	assert_true(core_info(core)->truncated);
	assert_int_equal(core_info(core)->expected_size, 2 * PAGE);
	expect_bytes(core, BASE, 100);
	expect_failure(core, BASE + 93, CORE_ABSENT);
	core_close(core);
}

TEST(more_segments_than_an_elf_header_can_count_read_back)
{
	const uint64_t count = 66000;
	struct core_writer *writer = start(CORE_X86_64);
	for (uint64_t i = 0; i < count; i++)
		add(writer, BASE + 16 * i, 8, i == count - 1 ? 8 : 0);
	struct core *core = finish(writer);
	assert_int_equal(core_segment_count(core), count);
	expect_bytes(core, BASE + 16 * (count - 1), 8);
	core_close(core);
}

static bool keep_address(void *context, uint64_t address)
{
	*(uint64_t *)context = address;
	return false;
}

TEST(search_finds_a_marker_that_spans_two_segments)
{
	struct core_writer *writer = start(CORE_X86_64);
	add(writer, BASE, 10, 10);
	add(writer, BASE + 10, 10, 10);
	struct core *core = finish(writer);
	unsigned char marker[6];
	fetch(NULL, BASE + 7, marker, sizeof marker, &error);
	uint64_t found = 0;
	assert_true(core_search(core, CORE_SEARCH_ALL, marker, sizeof marker, keep_address, &found,
				&error));
	assert_int_equal(found, BASE + 7);
	core_close(core);
}

TEST(a_core_is_private_and_appears_only_when_whole)
{
	struct core_writer *writer = start(CORE_X86_64);
	assert_int_not_equal(access(PATH, F_OK), 0);
	core_close(finish(writer));
	struct stat status;
	assert_int_equal(stat(PATH, &status), 0);
	assert_int_equal(status.st_mode & 0777, 0600);
}

TEST(a_failed_or_abandoned_write_leaves_no_file)
{
	core_writer_abandon(start(CORE_X86_64));
	struct core_writer *writer = start(CORE_X86_64);
	add(writer, REFUSED, PAGE, PAGE);
	assert_false(core_writer_finish(writer, fetch, NULL, &error));
	assert_int_equal(error.status, CORE_CANCELLED);
	writer = start(CORE_X86_64);
	add(writer, BASE, PAGE, 0);
	add(writer, BASE + 1, PAGE, 0);
	assert_false(core_writer_finish(writer, fetch, NULL, &error));
	assert_non_null(strstr(error.message, "overlap"));
	expect_no_file();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_thread_of_either_processor_reads_back),
		cmocka_unit_test(notes_and_mapped_files_read_back),
		cmocka_unit_test(a_read_crosses_segments_of_any_alignment_and_order),
		cmocka_unit_test(memory_that_never_was_is_told_from_memory_that_the_dump_lacks),
		cmocka_unit_test(memory_vouched_for_as_zeros_reads_as_zeros),
		cmocka_unit_test(a_cut_core_serves_each_byte_before_the_cut),
		cmocka_unit_test(more_segments_than_an_elf_header_can_count_read_back),
		cmocka_unit_test(search_finds_a_marker_that_spans_two_segments),
		cmocka_unit_test(a_core_is_private_and_appears_only_when_whole),
		cmocka_unit_test(a_failed_or_abandoned_write_leaves_no_file),
	};
	if (!mkdtemp(folder) || chdir(folder) != 0)
		return 2;
	int failures = cmocka_run_group_tests(tests, NULL, NULL);
	unlink(PATH);
	rmdir(folder);
	return failures;
}
