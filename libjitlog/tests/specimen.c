/*
 * Records logs that use every part of the format, and writes a core with only them and their fixed
 * data to standard output. testdata/formats keeps its output from each version of the format.
 */
#include <elf.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "jitlog_reader.h"
#include "libjitlog/tests/sample_runtime.h"

enum {
	METHODS = 24,
	MANY_KINDS = 40,
	MOST_RANGES = 4096,
	BUDGET = 16 << 10
};

static struct method methods[METHODS];
static struct jitlog_range ranges[MOST_RANGES];
static size_t range_count;

static struct jitlog_anchor *open_with_many_kinds(void)
{
	static char names[MANY_KINDS][4];
	struct jitlog_kind kinds[MANY_KINDS];
	struct jitlog_compiler compiler = sample_compiler;
	const struct jitlog_property property = { "purpose", "specimen" };

	memcpy(kinds, compiler.kinds, SAMPLE_KINDS * sizeof(*kinds));
	for (int i = SAMPLE_KINDS; i < MANY_KINDS; i++) {
		snprintf(names[i], sizeof(names[i]), "k%d", i);
		kinds[i] = (struct jitlog_kind){ names[i], 0, JITLOG_SIGNED, { JITLOG_HEX }, NULL };
	}
	compiler.kinds = kinds;
	compiler.kind_count = MANY_KINDS;
	return open_sample((struct jitlog_config){ .compiler = &compiler,
						   .root = methods,
						   .budget = BUDGET,
						   .filter_from = 3,
						   .properties = &property,
						   .property_count = 1 });
}

static int minus_nine(unsigned key)
{
	(void)key;
	return -9;
}

static void record_oddities(struct jitlog_anchor *anchor)
{
	struct jitlog *log = jitlog_begin(anchor, NULL, 0, "named");

	jitlog_put(log, BLOB, 5, "blob", 4);
	(void)JITLOG_VARIABLE_CALL(log, MANY_KINDS - 1, minus_nine, 0xabc);
	(void)JITLOG_PLACE(log, UINT64_C(0x5000));
	jitlog_give_up(log, "a reason");
	jitlog_end(log);
}

/* Log number N is that of method N. The first leaves a tombstone, and the second a copy. */
static void record_all(struct jitlog_anchor *anchor)
{
	static const char too_large[2 * BUDGET];
	struct product product;

	for (unsigned i = 1; i < METHODS; i++) {
		uint64_t born = jitlog_generation(anchor);
		uint64_t ticket = record(anchor, make_method(&methods[i], i), (int)i % 4);

		if (i == 1)
			jitlog_data_freed(anchor, too_large, sizeof(too_large), born);
		if (i % 8 == 2)
			jitlog_code_freed(anchor, ticket);
		if (i == 2) {
			jitlog_data_freed(anchor, &methods[i], sizeof(methods[i]), born);
			memset(&methods[i], 0, sizeof(methods[i]));
		}
		disturb(&methods[i]);
	}

	struct jitlog *unfinished = jitlog_begin(anchor, make_method(methods, 0), 1, NULL);

	sample_record_c(unfinished, methods, 1, &product);
	jitlog_suspend(unfinished);
	record_oddities(anchor);
}

static bool read_and_keep(void *context, uint64_t address, void *out, size_t size)
{
	(void)context;
	if (range_count == MOST_RANGES)
		errx(EXIT_FAILURE, "too many reads");
	ranges[range_count++] = (struct jitlog_range){ address, size };
	memcpy(out, (const void *)(uintptr_t)address, size);
	return true;
}

static int compare_ranges(const void *left, const void *right)
{
	const struct jitlog_range *a = left, *b = right;

	return (a->start > b->start) - (a->start < b->start);
}

static void merge_ranges(void)
{
	struct jitlog_range *last = ranges;

	qsort(ranges, range_count, sizeof(*ranges), compare_ranges);
	for (const struct jitlog_range *it = ranges; it < ranges + range_count; it++) {
		if (it->start > last->start + last->size)
			*++last = *it;
		else if (it->start + it->size > last->start + last->size)
			last->size = it->start + it->size - last->start;
	}
	range_count = (size_t)(last - ranges) + 1;
}

static void write_core(void)
{
	Elf64_Ehdr header = { { ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB,
				EV_CURRENT },
			      .e_type = ET_CORE,
			      .e_machine = EM_X86_64,
			      .e_version = EV_CURRENT,
			      .e_phoff = sizeof(header),
			      .e_ehsize = sizeof(header),
			      .e_phentsize = sizeof(Elf64_Phdr),
			      .e_phnum = (Elf64_Half)range_count };
	uint64_t offset = sizeof(header) + range_count * sizeof(Elf64_Phdr);

	fwrite(&header, sizeof(header), 1, stdout);
	for (const struct jitlog_range *it = ranges; it < ranges + range_count; it++) {
		Elf64_Phdr segment = { PT_LOAD, PF_R | PF_W, offset,   it->start,
				       0,       it->size,    it->size, 1 };

		fwrite(&segment, sizeof(segment), 1, stdout);
		offset += it->size;
	}
	for (const struct jitlog_range *it = ranges; it < ranges + range_count; it++)
		fwrite((const void *)(uintptr_t)it->start, it->size, 1, stdout);
	if (fflush(stdout) != 0 || ferror(stdout))
		err(EXIT_FAILURE, "cannot write the core");
}

int main(void)
{
	struct jitlog_anchor *anchor = open_with_many_kinds();

	record_all(anchor);
	ranges[range_count++] = (struct jitlog_range){ (uintptr_t)methods, sizeof(methods) };
	jitlog_reader_close(jitlog_reader_open(read_and_keep, NULL, (uintptr_t)anchor, NULL));
	merge_ranges();
	write_core();
	return EXIT_SUCCESS;
}
