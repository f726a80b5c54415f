/* Writes the core of a stopped process, with what the kernel would put in by default. */
#include "libcore/live.h"
#include "libcore/writer.h"

#include <elf.h>
#include <errno.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/uio.h>
#include <unistd.h>

#define LARGEST_REGISTER_SET 16384
#define MARKER_WINDOW ((size_t)64 * 1024)
#define LARGEST_STATIC_DATA ((uint64_t)256 << 20)
#define KERNEL_HALF (UINT64_C(1) << 63)

/* A thread's notes beyond its status. The kernel refuses those of the other processor. */
static const struct {
	const char *owner;
	uint32_t type;
} register_sets[] = {
	{ "CORE", NT_FPREGSET },
	{ "LINUX", NT_X86_XSTATE },
	{ "LINUX", NT_ARM_TLS },
	{ "LINUX", NT_ARM_PAC_MASK },
};

struct source {
	struct core_writer *writer;
	int tid;
	int memory;
};

static size_t read_register_set(int tid, uintptr_t type, void *out, size_t size)
{
	struct iovec vector = { out, size };
	return ptrace(PTRACE_GETREGSET, tid, type, &vector) == 0 ? vector.iov_len : 0;
}

static bool add_thread(struct core_writer *writer, const struct snapshot *snapshot, size_t index)
{
	int tid = snapshot->tids[index];
	uint64_t words[LARGEST_REGISTER_SET / sizeof(uint64_t)];
	size_t size = read_register_set(tid, NT_PRSTATUS, words, sizeof words);
	if (size != arch_by_id(HOST_ARCH)->status.words * sizeof *words)
		return false;
	write_status(writer, tid, snapshot->signal, words);
	if (index == 0 && snapshot->signal_info)
		core_writer_note(writer, "CORE", NT_SIGINFO, snapshot->signal_info, SIGINFO_SIZE);
	for (size_t i = 0; i < COUNT_OF(register_sets); i++) {
		size = read_register_set(tid, register_sets[i].type, words, sizeof words);
		if (size)
			core_writer_note(writer, register_sets[i].owner, register_sets[i].type,
					 words, size);
	}
	return true;
}

static void add_process(struct core_writer *writer, const struct snapshot *snapshot)
{
	char name[32], arguments[80], auxv[BLOCK_SIZE];
	size_t length = read_proc(snapshot->pid, "comm", name, sizeof name);
	name[length ? length - 1 : 0] = '\0';
	length = read_proc(snapshot->tids[0], "cmdline", arguments, sizeof arguments);
	for (size_t i = 0; i < length; i++)
		if (!arguments[i])
			arguments[i] = ' ';
	core_writer_process(writer, snapshot->pid, name, arguments);
	length = read_proc(snapshot->tids[0], "auxv", auxv, sizeof auxv);
	core_writer_note(writer, "CORE", NT_AUXV, auxv, length);
}

static bool begins_with_elf_header(const struct source *source, const struct area *area)
{
	char magic[SELFMAG];
	return area->offset == 0 && (area->permissions & CORE_READ) &&
	       read_exactly(source->memory, area->start, magic, sizeof magic) &&
	       memcmp(magic, ELFMAG, SELFMAG) == 0;
}

static bool add_area(void *context, const struct area *area)
{
	const struct source *source = context;
	if (area->start >= KERNEL_HALF)
		return true;
	bool is_file = area->inode || area->path[0] == '/';
	bool is_vdso = strcmp(area->path, "[vdso]") == 0;
	bool has_no_name = area->path[0] != '/' || area->path[length_without_deleted(area->path)];
	if (is_file)
		core_writer_mapping(source->writer, &(struct core_mapping){ .start = area->start,
									    .end = area->end,
									    .offset = area->offset,
									    .path = area->path });
	if (!area->withheld && !is_vdso && (area->shared ? has_no_name : !is_file)) {
		add_touched_segments(source->writer, source->tid, area);
		return true;
	}
	struct core_segment segment = { .start = area->start,
					.end = area->end,
					.permissions = area->permissions };
	if (is_vdso || (!area->withheld && !area->shared && area->changed))
		segment.file_size = area->end - area->start;
	else if (!area->withheld && !area->shared && begins_with_elf_header(source, area))
		segment.file_size = sysconf(_SC_PAGESIZE);
	core_writer_segment(source->writer, &segment);
	return true;
}

/* A page that cannot be read, such as one past its file's end, becomes zeros as in the kernel. */
static bool fetch_memory(void *context, uint64_t address, void *out, size_t size,
			 struct core_error *error)
{
	const struct source *source = context;
	for (size_t done = 0; done < size;) {
		errno = 0;
		done += read_some(source->memory, address + done, (char *)out + done, size - done);
		if (done < size && errno == 0)
			return fail(error, CORE_SYSTEM,
				    "the process was killed while its core was written");
		size_t skipped = MIN(size - done, BLOCK_SIZE);
		memset((char *)out + done, 0, skipped);
		done += skipped;
	}
	return true;
}

static bool describe(struct source *source, const struct snapshot *snapshot,
		     struct core_error *error)
{
	if (!add_thread(source->writer, snapshot, 0))
		return fail(error, CORE_UNSUPPORTED,
			    "process %d was killed, or is not a 64-bit process", snapshot->pid);
	add_process(source->writer, snapshot);
	for (size_t i = 1; i < snapshot->thread_count; i++)
		add_thread(source->writer, snapshot, i);
	return each_area(source->tid, add_area, source) ||
	       fail_system(error, "cannot list the memory of process %d", snapshot->pid);
}

bool write_snapshot(const struct snapshot *snapshot, struct core_writer *writer,
		    struct core_error *error)
{
	if (!writer)
		return false;
	struct source source = { writer, snapshot->tids[0], open_proc(snapshot->tids[0], "mem") };
	if (source.memory < 0) {
		fail_system(error, "cannot read the memory of process %d", snapshot->pid);
		core_writer_abandon(writer);
		return advise(error,
			      "a process that made itself undumpable can be recorded only by root");
	}
	bool written = false;
	if (describe(&source, snapshot, error))
		written = core_writer_finish(source.writer, fetch_memory, &source, error);
	else
		core_writer_abandon(source.writer);
	close(source.memory);
	return written;
}

struct marker_search {
	int memory;
	const void *marker;
	size_t size;
	uint64_t data_end; /* of the last writable mapping of a file; its zeroed data follows */
	bool found;
};

static bool search_area(void *context, const struct area *area)
{
	struct marker_search *search = context;
	if (!(area->permissions & CORE_WRITE) || area->shared || area->withheld ||
	    (!area->inode && area->start != search->data_end))
		return true;
	if (area->inode)
		search->data_end = area->end;
	char window[MARKER_WINDOW];
	uint64_t end = MIN(area->end, area->start + LARGEST_STATIC_DATA);
	for (uint64_t at = area->start; at < end && !search->found;
	     at += sizeof window - search->size) {
		size_t size = read_some(search->memory, at, window, MIN(end - at, sizeof window));
		search->found = memmem(window, size, search->marker, search->size);
	}
	return !search->found;
}

bool process_has_marker(int tid, const void *marker, size_t size)
{
	if (!marker || size == 0 || size > BLOCK_SIZE)
		return false;
	struct marker_search search = { .memory = open_proc(tid, "mem"),
					.marker = marker,
					.size = size };
	each_area(tid, search_area, &search);
	close_if_open(search.memory);
	return search.found;
}
