/* Reads, edits and damages ELF cores for tests. It shares no code with libcore, which it checks. */
#include <elf.h>
#include <err.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#define PAGE 4096
#define EXTRA_SEGMENTS 70000
#define EXTRA_ADDRESS UINT64_C(0x200000000000)

struct core {
	int fd;
	unsigned char *bytes;
	size_t size;
	Elf64_Ehdr *header;
	Elf64_Phdr *segments;
	size_t count;
};

static uint64_t number(const char *text)
{
	char *end;
	uint64_t value = strtoull(text, &end, 0);
	if (end == text || *end)
		errx(2, "not a number: %s", text);
	return value;
}

/* splitmix64, so that a seed means the same everywhere. */
static uint64_t next_random(uint64_t *state)
{
	uint64_t value = *state += UINT64_C(0x9e3779b97f4a7c15);
	value = (value ^ value >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
	value = (value ^ value >> 27) * UINT64_C(0x94d049bb133111eb);
	return value ^ value >> 31;
}

static struct core open_core(const char *path)
{
	struct core core = { .fd = open(path, O_RDWR) };
	struct stat status;
	if (core.fd < 0 || fstat(core.fd, &status) != 0)
		err(2, "%s", path);
	core.size = status.st_size;
	core.bytes = mmap(NULL, core.size, PROT_READ | PROT_WRITE, MAP_SHARED, core.fd, 0);
	if (core.bytes == MAP_FAILED || core.size < sizeof(Elf64_Ehdr) ||
	    memcmp(core.bytes, ELFMAG, SELFMAG) != 0)
		errx(2, "%s is no ELF file", path);
	core.header = (Elf64_Ehdr *)core.bytes;
	core.segments = (Elf64_Phdr *)(core.bytes + core.header->e_phoff);
	core.count = core.header->e_phnum;
	if (core.count == PN_XNUM)
		core.count =
			(core.segments[0].p_offset - core.header->e_phoff) / sizeof(Elf64_Phdr);
	return core;
}

static unsigned char *byte_at(const struct core *core, uint64_t address)
{
	static const Elf64_Phdr *last;
	for (size_t i = 0; i <= core->count; i++) {
		if (last && last->p_type == PT_LOAD && address - last->p_vaddr < last->p_filesz &&
		    last->p_offset + (address - last->p_vaddr) < core->size)
			return core->bytes + last->p_offset + (address - last->p_vaddr);
		last = i < core->count ? &core->segments[i] : NULL;
	}
	errx(1, "the core has no byte at 0x%" PRIx64, address);
}

static const Elf64_Phdr *note_segment(const struct core *core)
{
	for (size_t i = 0; i < core->count; i++)
		if (core->segments[i].p_type == PT_NOTE)
			return &core->segments[i];
	errx(1, "the core has no notes");
}

static size_t parse_hex(char *text)
{
	size_t size = strlen(text) / 2;
	if (size == 0 || strspn(text, "0123456789abcdefABCDEF") != strlen(text) || text[2 * size])
		errx(2, "not hex bytes: %s", text);
	for (size_t i = 0; i < size; i++)
		text[i] = strtoul((char[]){ text[2 * i], text[2 * i + 1], '\0' }, NULL, 16);
	return size;
}

static void peek(struct core *core, char **operands)
{
	for (uint64_t i = 0; i < number(operands[1]); i++)
		printf("%02x", *byte_at(core, number(operands[0]) + i));
	putchar('\n');
}

static void read_raw(struct core *core, char **operands)
{
	for (uint64_t i = 0; i < number(operands[1]); i++)
		putchar(*byte_at(core, number(operands[0]) + i));
}

static void word(struct core *core, char **operands)
{
	uint64_t value = 0;
	for (unsigned i = 0; i < sizeof value; i++)
		value |= (uint64_t)*byte_at(core, number(operands[0]) + i) << 8 * i;
	printf("0x%" PRIx64 "\n", value);
}

static void offset(struct core *core, char **operands)
{
	printf("%td\n", byte_at(core, number(operands[0])) - core->bytes);
}

static void find_bytes(const struct core *core, const char *wanted, size_t size)
{
	for (size_t i = 0; i < core->count; i++) {
		const Elf64_Phdr *segment = &core->segments[i];
		if (segment->p_type != PT_LOAD || segment->p_offset >= core->size)
			continue;
		const unsigned char *start = core->bytes + segment->p_offset;
		const unsigned char *end =
			start + MIN(segment->p_filesz, core->size - segment->p_offset);
		for (const unsigned char *at = start; (at = memmem(at, end - at, wanted, size));
		     at++)
			printf("0x%" PRIx64 "\n", segment->p_vaddr + (at - start));
	}
}

static void find(struct core *core, char **operands)
{
	find_bytes(core, operands[0], parse_hex(operands[0]));
}

static void find_text(struct core *core, char **operands)
{
	find_bytes(core, operands[0], strlen(operands[0]));
}

static void poke(struct core *core, char **operands)
{
	for (size_t i = 0, size = parse_hex(operands[1]); i < size; i++)
		*byte_at(core, number(operands[0]) + i) = operands[1][i];
}

static void flip(struct core *core, char **operands)
{
	*byte_at(core, number(operands[0])) ^= 0xff;
}

static void zero(struct core *core, char **operands)
{
	for (uint64_t i = 0; i < number(operands[1]); i++)
		*byte_at(core, number(operands[0]) + i) = 0;
}

static void reverse(struct core *core, char **operands __attribute__((unused)))
{
	for (size_t low = 0, high = core->count - 1; low < high; low++, high--) {
		Elf64_Phdr swapped = core->segments[low];
		core->segments[low] = core->segments[high];
		core->segments[high] = swapped;
	}
}

/* Gives the notes of a type one that nobody knows. */
static void drop_note(struct core *core, char **operands)
{
	const Elf64_Phdr *notes = note_segment(core);
	Elf64_Nhdr note;
	for (uint64_t at = notes->p_offset; at < notes->p_offset + notes->p_filesz;
	     at += sizeof note + roundup(note.n_namesz, 4) + roundup(note.n_descsz, 4)) {
		memcpy(&note, core->bytes + at, sizeof note);
		if (note.n_type == number(operands[0]))
			memset(core->bytes + at + offsetof(Elf64_Nhdr, n_type), 0x7f,
			       sizeof note.n_type);
	}
}

static void put(int fd, uint64_t at, const void *bytes, size_t size)
{
	if (pwrite(fd, bytes, size, at) != (ssize_t)size)
		err(2, "cannot write");
}

/* Lays a kernel's core out as the kernel would with many more segments, the real ones last. */
static void widen(struct core *core, char **operands)
{
	int fd = open(operands[0], O_WRONLY | O_CREAT | O_TRUNC, 0600);
	if (fd < 0)
		err(2, "%s", operands[0]);
	Elf64_Phdr notes = *note_segment(core);
	size_t count = core->count + EXTRA_SEGMENTS;
	uint64_t shift = roundup(EXTRA_SEGMENTS * sizeof notes, PAGE);
	uint64_t data = notes.p_offset + notes.p_filesz;
	for (uint64_t at = data; at < core->size; at += PAGE)
		put(fd, at + shift, core->bytes + at, MIN(PAGE, core->size - at));
	uint64_t notes_at = sizeof(Elf64_Ehdr) + count * sizeof notes;
	put(fd, notes_at, core->bytes + notes.p_offset, notes.p_filesz);
	notes.p_offset = notes_at;
	put(fd, sizeof(Elf64_Ehdr), &notes, sizeof notes);
	for (size_t i = 1; i < count; i++) {
		Elf64_Phdr segment = { .p_type = PT_LOAD,
				       .p_offset = roundup(data, PAGE),
				       .p_vaddr = EXTRA_ADDRESS + i * PAGE,
				       .p_memsz = PAGE,
				       .p_align = PAGE };
		if (i > EXTRA_SEGMENTS)
			segment = core->segments[i - EXTRA_SEGMENTS];
		segment.p_offset += shift;
		put(fd, sizeof(Elf64_Ehdr) + i * sizeof segment, &segment, sizeof segment);
	}
	Elf64_Ehdr header = *core->header;
	header.e_phnum = PN_XNUM;
	header.e_shoff = core->size + shift;
	header.e_shentsize = sizeof(Elf64_Shdr);
	header.e_shnum = 1;
	put(fd, 0, &header, sizeof header);
	put(fd, header.e_shoff, &(Elf64_Shdr){ .sh_size = 1, .sh_info = count },
	    sizeof(Elf64_Shdr));
	close(fd);
}

/* Keeps of each segment of a kernel's or qemu's core a few pages that are not zeros. */
static void slim(struct core *core, char **operands __attribute__((unused)))
{
	const Elf64_Phdr *notes = note_segment(core);
	uint64_t end = roundup(notes->p_offset + notes->p_filesz, sizeof(uint64_t));
	for (Elf64_Phdr *load = core->segments; load < core->segments + core->count; load++) {
		if (load->p_type != PT_LOAD)
			continue;
		const unsigned char *bytes = core->bytes + load->p_offset;
		uint64_t skip = 0, size = load->p_filesz;
		while (skip < size && !bytes[skip])
			skip++;
		skip -= skip % PAGE;
		while (size > skip && !bytes[size - 1])
			size--;
		size = MIN(roundup(size, sizeof(uint64_t)) - skip, 4 * PAGE);
		memmove(core->bytes + end, bytes + skip, size);
		load->p_vaddr += skip;
		load->p_memsz -= skip;
		load->p_offset = end;
		load->p_filesz = size;
		end += size;
	}
	if (ftruncate(core->fd, end) != 0)
		err(2, "cannot cut");
}

static void cut(struct core *core, char **operands)
{
	uint64_t state = number(operands[0]);
	/* One cut in four falls among the headers and notes, which are a small part of the file. */
	uint64_t reach = next_random(&state) % 4 ? core->size : MIN(core->size, 4 * PAGE);
	if (ftruncate(core->fd, next_random(&state) % reach) != 0)
		err(2, "cannot cut");
}

/* Returns a damaged form of a word: a bit or byte changed, or a value that parsers trip on. */
static uint64_t damage(uint64_t value, uint64_t *state)
{
	uint64_t random = next_random(state);
	const uint64_t choices[] = { value ^ UINT64_C(1) << random % 64,
				     value ^ (random >> 8 & 0xff) << random % 8 * 8,
				     value + random % 64 - 32,
				     random,
				     0,
				     UINT64_MAX,
				     INT64_MAX,
				     UINT32_MAX };
	return choices[next_random(state) % (sizeof choices / sizeof *choices)];
}

static void corrupt_bytes(unsigned char *bytes, size_t size, uint64_t *state)
{
	for (uint64_t count = 1 + next_random(state) % 4; count--;) {
		size_t at = next_random(state) % size / 4 * 4;
		uint64_t value = 0;
		memcpy(&value, bytes + at, MIN(sizeof value, size - at));
		value = damage(value, state);
		memcpy(bytes + at, &value, MIN(sizeof value, size - at));
	}
}

static void corrupt(struct core *core, char **operands)
{
	uint64_t state = number(operands[0]);
	const Elf64_Phdr *notes = note_segment(core);
	if (next_random(&state) % 2)
		corrupt_bytes(core->bytes, core->header->e_phoff + core->count * sizeof *notes,
			      &state);
	else
		corrupt_bytes(core->bytes + notes->p_offset, notes->p_filesz, &state);
}

static void corrupt_at(struct core *core, char **operands)
{
	uint64_t state = number(operands[0]), address = number(operands[1]),
		 size = number(operands[2]);
	unsigned char *first = byte_at(core, address);
	if (size == 0 || byte_at(core, address + size - 1) != first + size - 1)
		errx(1, "the range is not in one piece");
	corrupt_bytes(first, size, &state);
}

static const struct {
	const char *name;
	int operand_count;
	void (*run)(struct core *core, char **operands);
	const char *help;
} commands[] = {
	{ "peek", 2, peek, "ADDRESS SIZE: print bytes in hex" },
	{ "read", 2, read_raw, "ADDRESS SIZE: write bytes as they are" },
	{ "word", 1, word, "ADDRESS: print a 64-bit value" },
	{ "offset", 1, offset, "ADDRESS: print its place in the file" },
	{ "find", 1, find, "HEX: print each address of these bytes" },
	{ "find-text", 1, find_text, "TEXT: print each address of this text" },
	{ "poke", 2, poke, "ADDRESS HEX: overwrite bytes" },
	{ "flip", 1, flip, "ADDRESS: invert one byte" },
	{ "zero", 2, zero, "ADDRESS SIZE: clear bytes" },
	{ "reverse", 0, reverse, ": reverse the program headers" },
	{ "drop-note", 1, drop_note, "TYPE: hide the notes of a type" },
	{ "widen", 1, widen, "OUT: copy a kernel's core with 70,000 more segments" },
	{ "slim", 0, slim, ": shrink the file, as a seed for a fuzzer" },
	{ "cut", 1, cut, "SEED: cut the file short" },
	{ "corrupt", 1, corrupt, "SEED: damage the headers or notes" },
	{ "corrupt-at", 3, corrupt_at, "SEED ADDRESS SIZE: damage this memory" },
};

int main(int argc, char **argv)
{
	const size_t count = sizeof commands / sizeof *commands;
	for (size_t i = 0; i < count; i++) {
		if (argc == 3 + commands[i].operand_count &&
		    strcmp(argv[1], commands[i].name) == 0) {
			struct core core = open_core(argv[2]);
			commands[i].run(&core, argv + 3);
			return 0;
		}
	}
	for (size_t i = 0; i < count; i++)
		fprintf(stderr, "coretool %s CORE %s\n", commands[i].name, commands[i].help);
	return 2;
}
