/*
 * Reads and writes ELF core dumps of x86-64 and AArch64 Linux processes.
 *
 * A function that can fail returns false or NULL and fills in the caller's error, which may be
 * NULL. What a core hands out stays valid until core_close(). A core loads things on first use, so
 * one thread at a time may use it; after fork() both sides may. Strings from a dump are raw bytes:
 * escape them before showing them. Structures and enumerations grow at their ends, so start every
 * structure that you fill in from zeros.
 */
#ifndef LIBCORE_H
#define LIBCORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Errors */

enum core_status {
	CORE_OK,
	CORE_SYSTEM,      /* a system call failed, or memory ran out */
	CORE_NOT_A_CORE,  /* the message says what the file is */
	CORE_UNSUPPORTED, /* a core, but of another word size, byte order or processor */
	CORE_DAMAGED,
	CORE_LIMIT,
	CORE_AMBIGUOUS, /* an archive holds several cores */
	CORE_CANCELLED,
	CORE_UNMAPPED,    /* the process had no such memory */
	CORE_ABSENT,      /* the process had it, but the dump does not */
	CORE_NO_COMMAND,  /* core_capture() did not find the command */
	CORE_BAD_COMMAND, /* core_capture() found it, but could not execute it */
};

struct core_error {
	enum core_status status;
	char message[1024]; /* what is wrong, without the dump's own name */
	char advice[256];   /* what to do next, or empty */
};

/* Opening */

#define CORE_MAX_SEGMENTS 1048576
#define CORE_MAX_THREADS 65536
#define CORE_MAX_MODULES 16384
#define CORE_MAX_NOTE_BYTES (UINT64_C(1) << 28)
#define CORE_MAX_UNPACKED_BYTES (UINT64_C(1) << 40)
#define CORE_MAX_FRAMES 4194304

struct core;

struct core_options {
	const char *executable; /* the program's file, if it is not where the dump says */
	const char *sysroot;    /* the folder that stands for the dumped machine's root */
	uint64_t unpack_limit;  /* most bytes to unpack; 0 means CORE_MAX_UNPACKED_BYTES */
	/* Called as input is unpacked; total is 0 for a pipe. Returning false cancels. */
	bool (*progress)(void *context, uint64_t done, uint64_t total);
	void *context;
};

/*
 * Opens a core, reading only its headers and notes. A core that is compressed, in an archive or an
 * apport report, or on a pipe is first unpacked to a sparse file without a name in $TMPDIR. A cut
 * core opens, and core_info() tells of the loss. options may be NULL.
 */
struct core *core_open(const char *path, const struct core_options *options,
		       struct core_error *error);

/* The same for a descriptor, which stays the caller's. */
struct core *core_open_fd(int fd, const struct core_options *options, struct core_error *error);

/*
 * Opens a live process, as it is now. Its threads stand still under ptrace while its memory is
 * copied to a file without a name in $TMPDIR. Then it goes on, or stays stopped, as before.
 */
struct core *core_open_process(int pid, const struct core_options *options,
			       struct core_error *error);

/* Opens an executable or library as a process of that one module, at the addresses in its file. */
struct core *core_open_binary(const char *path, struct core_error *error);

/* Frees the core and closes its descriptors. Does nothing for NULL. */
void core_close(struct core *core);

/* The process */

enum core_arch {
	CORE_X86_64,
	CORE_AARCH64,
};

struct core_signal {
	int number;       /* 0 if there was none */
	bool has_code;    /* code is known */
	bool has_address; /* it was a fault, and address is known */
	int code;         /* si_code */
	int sender;       /* the process that sent it, or 0 */
	uint64_t address;
};

struct core_info {
	enum core_arch arch;
	const char *arch_name; /* "x86_64" or "aarch64" */
	const char *writer;    /* "kernel", "gcore", "qemu", "libcore" or "unknown" */
	const char *packing;   /* such as "gzip", "tar, zstd" or "apport"; empty for a plain file */
	int pid;
	const char *name;          /* the kernel's short name of the process, or empty */
	const char *arguments;     /* the first 80 bytes of its command line, or empty */
	struct core_signal signal; /* that of thread 0 */
	uint64_t page_size;
	uint64_t file_size;     /* once unpacked */
	uint64_t expected_size; /* what the headers promise */
	bool truncated;
	bool notes_lost; /* some or all of the threads and mapped files were cut off or damaged */
	bool lacks_private_memory;  /* coredump_filter (bit 0) kept out the heap and the stacks */
	bool lacks_elf_headers;     /* coredump_filter (bit 4) kept out the build ids */
	const char *packing_damage; /* what was wrong with the compression or archive, or empty */
};

const struct core_info *core_info(const struct core *core);

/* Registers are indexed by their DWARF numbers: on x86-64 rax, rdx, rcx, rbx, rsi, rdi, rbp... */
#define CORE_REGISTERS 32

struct core_registers {
	uint64_t pc, sp, fp; /* sp and fp are also in general[] */
	uint64_t flags;
	uint64_t general[CORE_REGISTERS];
	uint32_t known; /* bit N is set if general[N] is known */
};

struct core_thread {
	int tid;
	struct core_signal signal;
	struct core_registers registers;
	uint64_t thread_pointer; /* pthread_self() on x86-64; 0 if unknown */
};

/* Thread 0 is the one that took the signal. Like all below, gives NULL past the last index. */
size_t core_thread_count(const struct core *core);
const struct core_thread *core_thread(const struct core *core, size_t index);

/* Returns the name of general[number], or NULL if the processor has no such register. */
const char *core_register_name(enum core_arch arch, unsigned number);

/* Returns "SIGSEGV" and the like, or NULL. */
const char *core_signal_name(int number);

/* Returns the meaning of a signal's code, such as "address not mapped", or NULL. */
const char *core_signal_cause(const struct core_signal *signal);

/* Looks up an AT_ value of the auxiliary vector. */
bool core_auxv(const struct core *core, uint64_t type, uint64_t *value);

/* Returns the contents of the first note with this owner and type, or NULL. */
const void *core_note(struct core *core, const char *owner, uint32_t type, size_t *size);

/* Memory */

enum core_permission {
	CORE_EXECUTE = 1,
	CORE_WRITE = 2,
	CORE_READ = 4,
};

/* A PT_LOAD header, or a scrap. They are sorted by address, and do not overlap. */
struct core_segment {
	uint64_t start, end;
	unsigned permissions;
	uint64_t offset;
	uint64_t file_size; /* as promised: a cut file may hold less */
	bool rest_is_zero;  /* the writer vouches that all past file_size is zeros */
};

size_t core_segment_count(const struct core *core);
const struct core_segment *core_segment(const struct core *core, size_t index);

/* An entry of the dump's list of mapped files. They are sorted by address. */
struct core_mapping {
	uint64_t start, end;
	uint64_t offset;  /* in bytes */
	const char *path; /* without " (deleted)" */
	bool deleted;
};

size_t core_mapping_count(const struct core *core);
const struct core_mapping *core_mapping(const struct core *core, size_t index);
const struct core_mapping *core_mapping_at(const struct core *core, uint64_t address);

enum core_source {
	CORE_IN_DUMP,
	CORE_IN_BINARY, /* an unchanged part of a module, served by its file */
	CORE_ZEROS,
	CORE_LACKS_CUT,          /* in the part of the dump that was cut off */
	CORE_LACKS_FILE,         /* maps a file that is no module, or whose binary was not found */
	CORE_LACKS_WITHHELD,     /* MADV_DONTDUMP, or never touched: a dump does not say which */
	CORE_LACKS_FILTERED,     /* kept out by coredump_filter */
	CORE_LACKS_EXECUTE_ONLY, /* the kernel could not read it, and wrote zeros */
	CORE_LACKS_OMITTED,      /* the core is an excerpt: see core_writer_outline() */
};

/* A run of memory whose bytes are all in one place, or all absent for one reason. */
struct core_range {
	uint64_t start, end;
	unsigned permissions;
	enum core_source source;
	bool present;    /* source is CORE_IN_DUMP, CORE_IN_BINARY or CORE_ZEROS */
	int fd;          /* the core's own read-only descriptor of the bytes, or -1 */
	uint64_t offset; /* of start in fd, which holds the whole range; need not be aligned */
};

/* Describes the range that holds address. Returns false if the process had no such memory. */
bool core_range_at(struct core *core, uint64_t address, struct core_range *range);

/*
 * Describes the range that holds address, or else the first above it. To visit all memory:
 * for (uint64_t at = 0; core_next_range(core, at, &range); at = range.end)
 */
bool core_next_range(struct core *core, uint64_t address, struct core_range *range);

/* Returns a phrase that completes "the memory ...", such as "is in the part that was cut off". */
const char *core_source_text(enum core_source source);

/*
 * Copies size bytes at address in the dumped process to out. Fails with CORE_UNMAPPED if the
 * process had no such memory, and with CORE_ABSENT if it had but neither the dump nor a matching
 * binary does; out is then unchanged, and the message says why.
 */
bool core_read(struct core *core, uint64_t address, void *out, size_t size,
	       struct core_error *error);

/* Copies a string, cut to size - 1 bytes and always terminated. Fails as core_read() does. */
bool core_read_string(struct core *core, uint64_t address, char *out, size_t size,
		      struct core_error *error);

/* The two parts of a dump that core_search() can look in. Together they are all that it holds. */
enum core_scope {
	CORE_SEARCH_MODULES = 1, /* the modules' static data: small, whatever the dump's size */
	CORE_SEARCH_REST = 2,
	CORE_SEARCH_ALL = 3, /* the modules first */
};

/*
 * Calls found with each address at which the dump itself holds marker, until it returns false.
 * found may use the core. The marker has 1 to 4096 bytes, not all zero. Holes are skipped, and
 * memory use is constant. Fails only if the file cannot be read.
 */
bool core_search(struct core *core, enum core_scope scope, const void *marker, size_t size,
		 bool (*found)(void *context, uint64_t address), void *context,
		 struct core_error *error);

/* Modules */

/* The executable, a shared library or the vdso. They are sorted by address. */
struct core_module {
	const char *path; /* on the dumped machine, without " (deleted)"; may be empty */
	const char *name; /* the last part of path */
	uint64_t start, end;
	const char *build_id; /* in lower-case hex; empty if the dump does not hold it */
	bool is_executable;
	bool deleted;
	uint64_t header_size; /* of the ELF headers and notes that the dump has at start, or 0 */
};

size_t core_module_count(struct core *core);
const struct core_module *core_module(struct core *core, size_t index);
const struct core_module *core_module_at(struct core *core, uint64_t address);
const struct core_module *core_executable(struct core *core);

enum core_binary_state {
	CORE_BINARY_CONFIRMED,   /* it has the module's build id */
	CORE_BINARY_UNCONFIRMED, /* it is used, but the dump has no build id to check it by */
	CORE_BINARY_IN_DUMP,     /* the vdso needs no file */
	CORE_BINARY_MISSING,
	CORE_BINARY_MISMATCH, /* the only file found is of another build, and is not used */
};

struct core_binary {
	enum core_binary_state state;
	const char *path;     /* of the file used or refused, or empty */
	const char *build_id; /* of that file, or empty */
};

/*
 * Finds a module's file: in the archive that held the core, by build id, as options.executable,
 * under options.sysroot, at the recorded path, and through debuginfod if DEBUGINFOD_URLS is set.
 * Reads, symbols and unwinding do this themselves when they need to. Never returns NULL.
 */
const struct core_binary *core_binary(struct core *core, const struct core_module *module);

/* Symbols and source lines */

struct core_symbol {
	const char *name;
	uint64_t address, size;
	const struct core_module *module;
};

/* Finds the function or variable that holds address. */
bool core_symbol_at(struct core *core, uint64_t address, struct core_symbol *symbol);

/* Finds a function or variable by name, in the executable first. */
bool core_symbol_named(struct core *core, const char *name, struct core_symbol *symbol);

struct core_place {
	const char *function; /* NULL if unknown; in C++, qualified and without parameters */
	const char *file;     /* NULL if unknown */
	unsigned line;        /* 0 if unknown */
	bool inlined;         /* into the next place */
};

/*
 * Stores up to capacity places of the code at address, the innermost inlined call first, and
 * returns how many. Without DWARF that is one, named by the symbols, or none.
 */
size_t core_places(struct core *core, uint64_t address, struct core_place *places, size_t capacity);

/* Variables and types */

enum core_type_kind {
	CORE_VOID, /* also what libcore does not know */
	CORE_BOOLEAN,
	CORE_CHARACTER,
	CORE_INTEGER,
	CORE_FLOAT,
	CORE_ENUM,
	CORE_POINTER,
	CORE_ARRAY,
	CORE_STRUCT,
	CORE_UNION,
	CORE_FUNCTION,
};

/* Qualifiers are dropped, and a typedef only gives its name. */
struct core_type {
	enum core_type_kind kind;
	bool is_signed;
	const char *name; /* such as "struct method"; NULL for a plain pointer, array or function */
	uint64_t size;    /* 0 if it is incomplete */
	uint64_t count;   /* of an array's elements, or 0 if that is unknown */
};

/* Of a structure or union, or a constant of an enumeration. */
struct core_member {
	const char *name; /* empty if it has none, as for a base class */
	const struct core_type *type;
	uint64_t bit_offset;
	unsigned bit_size; /* 0 unless it is a bit field */
	uint64_t value;    /* of a constant */
};

struct core_variable {
	uint64_t address, size;
	const struct core_type *type; /* NULL if there is only a symbol */
	unsigned definitions;         /* above 1 if several files have a static of this name */
};

/* Finds a global, in the executable first. file is NULL, or the end of its source file's path. */
bool core_variable_named(struct core *core, const char *file, const char *name,
			 struct core_variable *variable);

/* Finds the global that holds address. */
bool core_variable_at(struct core *core, uint64_t address, struct core_variable *variable);

/* Finds a type by a name such as "struct method" or "size_t", or returns NULL. */
const struct core_type *core_type_named(struct core *core, const char *name);

/* Returns what a pointer points to or an array's element, and NULL for other kinds. */
const struct core_type *core_type_target(struct core *core, const struct core_type *type);
const struct core_member *core_type_member(struct core *core, const struct core_type *type,
					   size_t index);

/* These make a type from one of libcore's, or from the caller's own of a kind up to CORE_FLOAT. */
const struct core_type *core_pointer_to(struct core *core, const struct core_type *target);
const struct core_type *core_array_of(struct core *core, const struct core_type *element,
				      uint64_t count);

/* Unwinding */

/* How to find the caller of code that was generated at run time. */
enum core_step {
	CORE_STEP_UNKNOWN,       /* not the caller's code: libcore decides */
	CORE_STEP_FRAME_POINTER, /* it keeps a frame pointer; libcore sees to prologue and return */
	CORE_STEP_LEAF,          /* the return address is where the call left it */
	CORE_STEP_SCAN,          /* its frames have no known shape: search the stack */
};

/* The shape of a frame of generated code, at one instruction. */
struct core_frame_rule {
	unsigned base_register;        /* by its DWARF number */
	int32_t base_offset;           /* the caller's stack pointer is the register plus this */
	int32_t return_address_offset; /* from that; 0 if it is in the link register */
	int32_t frame_pointer_offset;  /* from that; 0 if the register still has the caller's */
};

struct core_unwind_options {
	/* Asked once for each frame, with its lookup_pc. May be NULL. */
	enum core_step (*classify)(void *context, uint64_t pc);
	void *context;
	/* The same. A rule that it gives is tried first, and classify's way if that fails. */
	bool (*rule)(void *context, uint64_t pc, struct core_frame_rule *rule);
};

struct core_frame {
	struct core_registers registers;  /* pc and sp are always known */
	uint64_t lookup_pc;               /* inside the call or the interrupted instruction */
	const struct core_module *module; /* NULL outside all modules */
	bool generated;                   /* classify or rule claimed it */
	bool guessed;                     /* found without unwind tables or the caller's word */
	bool trampoline;                  /* a signal handler returns here */
	bool interrupted; /* stopped at pc: the first frame, or the one after a trampoline */
	struct core_signal signal; /* what interrupted it, as far as that is known */
};

/*
 * Calls visit with each frame of a thread, innermost first, until it returns false. visit may use
 * the core, but not unwind. Returns false, with the reason, if the stack was lost before its
 * outermost frame; the frames visited until then stand. options may be NULL.
 */
bool core_unwind(struct core *core, const struct core_thread *thread,
		 const struct core_unwind_options *options,
		 bool (*visit)(void *context, const struct core_frame *frame), void *context,
		 struct core_error *error);

/* Writing */

struct core_writer;

/*
 * Starts a core that appears at path, whole and with mode 0600, only when core_writer_finish()
 * succeeds. The functions that add to it remember their first failure, for that call to report.
 */
struct core_writer *core_writer_start(const char *path, enum core_arch arch,
				      struct core_error *error);

void core_writer_process(struct core_writer *writer, int pid, const char *name,
			 const char *arguments);

/* Add the thread that took the signal first. */
void core_writer_thread(struct core_writer *writer, const struct core_thread *thread);
void core_writer_mapping(struct core_writer *writer, const struct core_mapping *mapping);
void core_writer_note(struct core_writer *writer, const char *owner, uint32_t type,
		      const void *contents, size_t size);

/* Adds memory, with any alignment. The segment's offset is ignored. Segments must not overlap. */
void core_writer_segment(struct core_writer *writer, const struct core_segment *segment);

/*
 * Adds a short segment at the cost of a few bytes, where a program header takes 56. Only libcore
 * reads these. They are cheapest in rising order, and must overlap no other segment.
 */
void core_writer_scrap(struct core_writer *writer, uint64_t address, unsigned permissions,
		       const void *bytes, size_t size);

/*
 * Says that the process had memory here, of which the core holds only what segments are added. The
 * rest is CORE_LACKS_OMITTED, and costs nothing. Add outlines in rising order, without overlap.
 */
void core_writer_outline(struct core_writer *writer, uint64_t start, uint64_t end,
			 unsigned permissions);

/*
 * Has core_writer_finish() show the whole core to check before it appears. If check returns false,
 * it never does, and the error is CORE_CANCELLED.
 */
void core_writer_check(struct core_writer *writer, bool (*check)(void *context, int fd),
		       void *context);

/*
 * Writes the core and frees the writer, also on failure. fetch is asked for the first file_size
 * bytes of each segment, in pieces; pages of zeros become holes.
 */
bool core_writer_finish(struct core_writer *writer,
			bool (*fetch)(void *context, uint64_t address, void *out, size_t size,
				      struct core_error *error),
			void *context, struct core_error *error);

/* Frees the writer, and leaves no file. */
void core_writer_abandon(struct core_writer *writer);

/* Capture */

struct core_capture_options {
	const char *path;         /* where the core goes */
	char *const *arguments;   /* the command, which is looked up on PATH */
	char *const *environment; /* NULL means the caller's */
	const void *marker;       /* bytes in the static data of processes of interest, or NULL */
	size_t marker_size;
};

struct core_capture_result {
	bool ran;        /* the command started, and wait_status is how it ended */
	int wait_status; /* as from waitpid() */
	bool written;
	int pid; /* of the process in the core */
	char name[16];
	int signal; /* that ended this process, or 0 */
};

/*
 * Runs a command and its descendants under ptrace until the command ends, and writes the core of
 * one process at its last instant. A process that died of a core-dumping signal is chosen over one
 * that did not, and then one with the marker over one without. Among equals it is the first to
 * crash, or else the last to end, so wrappers such as sh -c and timeout do not get in the way.
 *
 * While it runs, it takes over the signals that would end or stop the caller and passes them on to
 * the command, so a process runs one capture at a time. Returns result->written; result is filled
 * in either way.
 */
bool core_capture(const struct core_capture_options *options, struct core_capture_result *result,
		  struct core_error *error);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
