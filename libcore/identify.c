/* Says what a file is, when it is no core that libcore can read. */
#include "libcore/dump.h"

#include <ctype.h>
#include <string.h>

#define MAGIC(text) text, sizeof(text) - 1
#define WANT_A_CORE "give the core file that the kernel, gcore or coredumpctl dump wrote"
#define WANT_UNPACKED "unpack it, and name the core file in it"
#define WANT_LINUX "only ELF cores of Linux processes can be read"
#define WANT_64_BITS "only cores of 64-bit little-endian x86-64 and AArch64 processes can be read"

static const struct {
	const char *magic;
	size_t size;
	bool anywhere;
	const char *what, *advice;
} kinds[] = {
	{ MAGIC("MDMP"), false, "a minidump",
	  "ask for the ELF core, or convert it with minidump-2-core" },
	{ MAGIC("PAGEDU"), false, "a Windows kernel dump", WANT_LINUX },
	{ MAGIC("KDUMP   "), false, "a Linux kernel dump", WANT_LINUX },
	{ MAGIC("\xcf\xfa\xed\xfe"), false, "a Mach-O core or program from macOS", WANT_LINUX },
	{ MAGIC("\xce\xfa\xed\xfe"), false, "a Mach-O core or program from macOS", WANT_LINUX },
	{ MAGIC("\xfe\xed\xfa"), false, "a Mach-O core or program from macOS", WANT_LINUX },
	{ MAGIC("\xca\xfe\xba\xbe"), false, "a Java class file or a Mach-O program", WANT_A_CORE },
	{ MAGIC("JAVA PROFILE"), false, "a Java heap dump", WANT_A_CORE },
	{ MAGIC("7z\xbc\xaf"), false, "a 7-Zip archive", WANT_UNPACKED },
	{ MAGIC("Rar!"), false, "a RAR archive", WANT_UNPACKED },
	{ MAGIC("MZ"), false, "a Windows program", WANT_A_CORE },
	{ MAGIC("#!"), false, "a script", WANT_A_CORE },
	{ MAGIC("by the Java Runtime Environment"), true, "a HotSpot error log (hs_err text)",
	  "ask for the core file, whose place is given near the top of this log" },
	{ MAGIC("memory for the Java Runtime Environment"), true,
	  "a HotSpot error log (hs_err text)", WANT_A_CORE },
};

static const struct {
	unsigned machine;
	const char *name;
} machines[] = {
	{ EM_386, "i386" },        { EM_X86_64, "x86-64" }, { EM_ARM, "ARM" },
	{ EM_AARCH64, "AArch64" }, { EM_PPC, "PowerPC" },   { EM_PPC64, "PowerPC" },
	{ EM_S390, "s390" },       { EM_MIPS, "MIPS" },     { EM_RISCV, "RISC-V" },
	{ EM_SPARCV9, "SPARC" },
};

/* Reads e_type or e_machine, which are at the same place in every kind of ELF file. */
static unsigned header_field(const unsigned char *head, size_t offset)
{
	bool big_endian = head[EI_DATA] == ELFDATA2MSB;
	return head[offset + big_endian] | head[offset + !big_endian] << 8;
}

static bool is_elf(const void *head, size_t size)
{
	return size >= SELFMAG && memcmp(head, ELFMAG, SELFMAG) == 0;
}

bool is_elf_core(const void *head, size_t size)
{
	return is_elf(head, size) && size >= offsetof(Elf64_Ehdr, e_machine) &&
	       header_field(head, offsetof(Elf64_Ehdr, e_type)) == ET_CORE;
}

static const char *machine_name(unsigned machine)
{
	for (size_t i = 0; i < COUNT_OF(machines); i++)
		if (machines[i].machine == machine)
			return machines[i].name;
	return "an unknown processor";
}

static bool refuse(struct core_error *error, const char *what, const char *advice)
{
	fail(error, CORE_NOT_A_CORE, "not a core dump: it is %s", what);
	return advise(error, advice);
}

static bool check_elf(const unsigned char *head, size_t size, struct core_error *error)
{
	if (size < sizeof(Elf64_Ehdr)) {
		fail(error, CORE_DAMAGED, "truncated: only %zu bytes of an ELF header are here",
		     size);
		return advise(error, "copy the dump again, or raise the limit that cut it");
	}
	unsigned type = header_field(head, offsetof(Elf64_Ehdr, e_type));
	if (type == ET_EXEC || type == ET_DYN)
		return refuse(error, "an ELF executable or shared library", WANT_A_CORE);
	if (type != ET_CORE)
		return refuse(error,
			      type == ET_REL ? "an ELF object file" : "an unknown kind of ELF file",
			      WANT_A_CORE);
	unsigned machine = header_field(head, offsetof(Elf64_Ehdr, e_machine));
	bool narrow = head[EI_CLASS] == ELFCLASS32;
	bool big_endian = head[EI_DATA] == ELFDATA2MSB;
	if (!narrow && !big_endian && arch_by_machine(machine))
		return true;
	fail(error, CORE_UNSUPPORTED, "unsupported: it is a %s%score dump of %s",
	     narrow ? "32-bit " : "", big_endian ? "big-endian " : "", machine_name(machine));
	return advise(error, WANT_64_BITS);
}

static bool is_text(const unsigned char *head, size_t size)
{
	for (size_t i = 0; i < size; i++)
		if (head[i] < ' ' && !isspace(head[i]))
			return false;
	return true;
}

bool check_identity(const void *head, size_t size, struct core_error *error)
{
	if (size == 0)
		return refuse(
			error, "an empty file",
			"check ulimit -c and the free space where it was written, and dump again");
	if (is_elf(head, size))
		return check_elf(head, size, error);
	for (size_t i = 0; i < COUNT_OF(kinds); i++) {
		size_t reach = kinds[i].anywhere ? size : MIN(size, kinds[i].size);
		if (memmem(head, reach, kinds[i].magic, kinds[i].size))
			return refuse(error, kinds[i].what, kinds[i].advice);
	}
	return refuse(error, is_text(head, size) ? "a text file" : "data of an unknown kind",
		      WANT_A_CORE);
}
