/* Writes a sparse ELF core, in the kernel's layout, that appears whole or not at all. */
#include "libcore/writer.h"

#include "libcore/output.h"

#include <elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BUFFER_SIZE ((size_t)1 << 20)
#define NOTE_ALIGNMENT 4

/* Bytes that are collected in memory. */
struct bytes {
	FILE *stream;
	char *contents;
	size_t size;
};

struct core_writer {
	const struct arch *arch;
	struct output output;
	struct bytes notes, file_ranges, file_names, outlines, scraps;
	uint64_t scrap_count, scraps_end;
	uint64_t file_count;
	struct core_segment *segments;
	size_t segment_count;
	bool (*check)(void *context, int fd);
	void *check_context;
	bool out_of_memory;
};

static void put(struct core_writer *writer, struct bytes *bytes, const void *contents, size_t size)
{
	if (!bytes->stream)
		bytes->stream = open_memstream(&bytes->contents, &bytes->size);
	if (!bytes->stream || (size && fwrite(contents, size, 1, bytes->stream) != 1) ||
	    fflush(bytes->stream) != 0)
		writer->out_of_memory = true;
}

static void put_padded(struct core_writer *writer, const void *contents, size_t size)
{
	put(writer, &writer->notes, contents, size);
	put(writer, &writer->notes, "\0\0\0", align_up(size, NOTE_ALIGNMENT) - size);
}

static void free_bytes(struct bytes *bytes)
{
	if (bytes->stream)
		fclose(bytes->stream);
	free(bytes->contents);
}

/* Without a path, the core goes to fd. */
static struct core_writer *start(const char *path, int fd, enum core_arch arch,
				 struct core_error *error)
{
	if (!arch_by_id(arch)) {
		fail(error, CORE_UNSUPPORTED, "processor %d is unknown", arch);
		return NULL;
	}
	struct core_writer *writer = calloc(1, sizeof *writer);
	if (!writer) {
		fail_memory(error);
		return NULL;
	}
	if (path ? !output_start(&writer->output, path, error)
		 : !output_borrow(&writer->output, fd, error)) {
		free(writer);
		return NULL;
	}
	writer->arch = arch_by_id(arch);
	core_writer_note(writer, OWN_NOTE_OWNER, OWN_NOTE_TYPE, PROJECT_VERSION,
			 sizeof PROJECT_VERSION);
	uint64_t files_header[] = { 0, 1 }; /* the count comes later; offsets are in bytes */
	put(writer, &writer->file_ranges, files_header, sizeof files_header);
	return writer;
}

struct core_writer *core_writer_start(const char *path, enum core_arch arch,
				      struct core_error *error)
{
	return start(path, -1, arch, error);
}

struct core_writer *start_scratch_writer(int fd, enum core_arch arch, struct core_error *error)
{
	return start(NULL, fd, arch, error);
}

void core_writer_note(struct core_writer *writer, const char *owner, uint32_t type,
		      const void *contents, size_t size)
{
	Elf64_Nhdr header = { .n_namesz = strlen(owner) + 1, .n_descsz = size, .n_type = type };
	put_padded(writer, &header, sizeof header);
	put_padded(writer, owner, header.n_namesz);
	put_padded(writer, contents, size);
}

void core_writer_process(struct core_writer *writer, int pid, const char *name,
			 const char *arguments)
{
	struct process_note process;
	memset(&process, 0, sizeof process);
	process.state_letter = 'R';
	process.pid = pid;
	memcpy(process.name, name, strnlen(name, sizeof process.name - 1));
	memcpy(process.arguments, arguments, strnlen(arguments, sizeof process.arguments - 1));
	core_writer_note(writer, "CORE", NT_PRPSINFO, &process, sizeof process);
}

void write_status(struct core_writer *writer, int tid, int signal, const uint64_t *registers)
{
	struct status_note status;
	memset(&status, 0, sizeof status);
	status.signal = status.current_signal = signal;
	status.tid = tid;
	size_t size = writer->arch->status.words * sizeof *registers;
	memcpy(status.registers, registers, size);
	core_writer_note(writer, "CORE", NT_PRSTATUS, &status,
			 offsetof(struct status_note, registers) + size + sizeof(uint64_t));
}

static void write_signal(struct core_writer *writer, const struct core_signal *signal)
{
	struct signal_note note;
	memset(&note, 0, sizeof note);
	note.number = signal->number;
	note.code = signal->code;
	if (signal->has_address)
		note.address = signal->address;
	else
		note.sender = signal->sender;
	core_writer_note(writer, "CORE", NT_SIGINFO, &note, sizeof note);
}

void core_writer_thread(struct core_writer *writer, const struct core_thread *thread)
{
	const struct arch *arch = writer->arch;
	const struct register_layout *layout = &arch->status;
	uint64_t words[MAX_STATUS_REGISTERS] = { 0 };
	for (unsigned i = 0; i < arch->register_count; i++)
		words[layout->general[i]] = thread->registers.general[i];
	words[layout->pc] = thread->registers.pc;
	words[layout->flags] = thread->registers.flags;
	words[layout->general[arch->sp]] = thread->registers.sp;
	words[layout->general[arch->fp]] = thread->registers.fp;
	if (arch->id == CORE_X86_64)
		words[X86_FS_BASE] = thread->thread_pointer;
	write_status(writer, thread->tid, thread->signal.number, words);
	if (thread->signal.has_code)
		write_signal(writer, &thread->signal);
	if (arch->id == CORE_AARCH64)
		core_writer_note(writer, "LINUX", NT_ARM_TLS, &thread->thread_pointer,
				 sizeof thread->thread_pointer);
}

void core_writer_mapping(struct core_writer *writer, const struct core_mapping *mapping)
{
	uint64_t entry[] = { mapping->start, mapping->end, mapping->offset };
	const char *suffix = mapping->deleted ? " (deleted)" : "";
	put(writer, &writer->file_ranges, entry, sizeof entry);
	put(writer, &writer->file_names, mapping->path, strlen(mapping->path));
	put(writer, &writer->file_names, suffix, strlen(suffix) + 1);
	writer->file_count++;
}

void core_writer_segment(struct core_writer *writer, const struct core_segment *segment)
{
	struct core_segment *added = APPEND(writer->segments, writer->segment_count);
	if (added)
		*added = *segment;
	else
		writer->out_of_memory = true;
}

void core_writer_outline(struct core_writer *writer, uint64_t start, uint64_t end,
			 unsigned permissions)
{
	const struct outline outline = { start, end, permissions };
	put(writer, &writer->outlines, &outline, sizeof outline);
}

static void put_leb128(struct core_writer *writer, struct bytes *bytes, uint64_t number)
{
	for (; number >= 0x80; number >>= 7)
		put(writer, bytes, &(uint8_t){ number | 0x80 }, 1);
	put(writer, bytes, &(uint8_t){ number }, 1);
}

void core_writer_scrap(struct core_writer *writer, uint64_t address, unsigned permissions,
		       const void *bytes, size_t size)
{
	put_leb128(writer, &writer->scraps, address - writer->scraps_end);
	put_leb128(writer, &writer->scraps,
		   (uint64_t)size << SCRAP_PERMISSION_BITS | (permissions & (PF_R | PF_W | PF_X)));
	put(writer, &writer->scraps, bytes, size);
	writer->scraps_end = address + size;
	writer->scrap_count++;
}

void core_writer_check(struct core_writer *writer, bool (*check)(void *context, int fd),
		       void *context)
{
	writer->check = check;
	writer->check_context = context;
}

static void add_files_note(struct core_writer *writer)
{
	struct bytes *note = &writer->file_ranges;
	if (!writer->file_count)
		return;
	put(writer, note, writer->file_names.contents, writer->file_names.size);
	if (writer->out_of_memory)
		return;
	memcpy(note->contents, &writer->file_count, sizeof writer->file_count);
	core_writer_note(writer, "CORE", NT_FILE, note->contents, note->size);
}

static bool check_segments(struct core_writer *writer, struct core_error *error)
{
	size_t count = writer->segment_count + writer->scrap_count;
	if (count >= CORE_MAX_SEGMENTS)
		return fail(error, CORE_LIMIT, "%zu segments are over the limit of %d", count,
			    CORE_MAX_SEGMENTS);
	sort_items(writer->segments, writer->segment_count, sizeof *writer->segments,
		   compare_starts);
	for (size_t i = 0; i < writer->segment_count; i++) {
		const struct core_segment *segment = &writer->segments[i];
		if (segment->end < segment->start ||
		    segment->file_size > segment->end - segment->start ||
		    (i && segment[-1].end > segment->start))
			return fail(error, CORE_DAMAGED,
				    "the segments to write overlap, or have wrong sizes");
	}
	return true;
}

/* Fills in the program headers, and returns where the last segment's bytes end. */
static uint64_t lay_out(struct core_writer *writer, Elf64_Phdr *headers)
{
	uint64_t offset = sizeof(Elf64_Ehdr) + (writer->segment_count + 1) * sizeof *headers;
	headers[0] = (Elf64_Phdr){ .p_type = PT_NOTE,
				   .p_offset = offset,
				   .p_filesz = writer->notes.size,
				   .p_align = NOTE_ALIGNMENT };
	offset += writer->notes.size;
	for (size_t i = 0; i < writer->segment_count; i++) {
		struct core_segment *segment = &writer->segments[i];
		/* Whole pages can be mapped straight from the file; scraps are packed. */
		bool paged = segment->file_size &&
			     (segment->start | segment->file_size) % BLOCK_SIZE == 0;
		segment->offset = paged ? align_up(offset, BLOCK_SIZE) : offset;
		offset = segment->offset + segment->file_size;
		headers[i + 1] = (Elf64_Phdr){
			.p_type = PT_LOAD,
			.p_flags = segment->permissions |
				   (segment->rest_is_zero ? PF_REST_IS_ZERO : 0),
			.p_offset = segment->offset,
			.p_vaddr = segment->start,
			.p_filesz = segment->file_size,
			.p_memsz = segment->end - segment->start,
			.p_align = paged ? BLOCK_SIZE : 1,
		};
	}
	return offset;
}

static bool write_headers(struct core_writer *writer, Elf64_Phdr *headers)
{
	int fd = writer->output.fd;
	size_t count = writer->segment_count + 1;
	uint64_t end = lay_out(writer, headers);
	Elf64_Ehdr header = {
		.e_ident = { ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB,
			     EV_CURRENT },
		.e_type = ET_CORE,
		.e_machine = writer->arch->machine,
		.e_version = EV_CURRENT,
		.e_phoff = sizeof header,
		.e_ehsize = sizeof header,
		.e_phentsize = sizeof *headers,
		.e_phnum = MIN(count, PN_XNUM),
	};
	Elf64_Shdr extension = { .sh_size = 1, .sh_info = count };
	if (count >= PN_XNUM) {
		header.e_shoff = align_up(end, sizeof(uint64_t));
		header.e_shentsize = sizeof extension;
		header.e_shnum = 1;
		end = header.e_shoff + sizeof extension;
	}
	return may_grow_to(end) && ftruncate(fd, end) == 0 &&
	       write_exactly(fd, 0, &header, sizeof header) &&
	       write_exactly(fd, header.e_phoff, headers, count * sizeof *headers) &&
	       write_exactly(fd, headers[0].p_offset, writer->notes.contents, writer->notes.size) &&
	       (!header.e_shnum || write_exactly(fd, header.e_shoff, &extension, sizeof extension));
}

bool core_writer_finish(struct core_writer *writer,
			bool (*fetch)(void *context, uint64_t address, void *out, size_t size,
				      struct core_error *error),
			void *context, struct core_error *error)
{
	add_files_note(writer);
	if (writer->outlines.size)
		core_writer_note(writer, OWN_NOTE_OWNER, OUTLINE_NOTE_TYPE,
				 writer->outlines.contents, writer->outlines.size);
	if (writer->scraps.size)
		core_writer_note(writer, OWN_NOTE_OWNER, SCRAPS_NOTE_TYPE, writer->scraps.contents,
				 writer->scraps.size);
	Elf64_Phdr *headers = calloc(writer->segment_count + 1, sizeof *headers);
	char *buffer = malloc(BUFFER_SIZE);
	bool ok = headers && buffer && !writer->out_of_memory;
	if (!ok)
		fail_memory(error);
	ok = ok && check_segments(writer, error) &&
	     (write_headers(writer, headers) || output_fail(&writer->output, error));
	for (size_t i = 0; ok && i < writer->segment_count; i++) {
		const struct core_segment *segment = &writer->segments[i];
		for (uint64_t done = 0; ok && done < segment->file_size; done += BUFFER_SIZE) {
			size_t size = MIN(segment->file_size - done, BUFFER_SIZE);
			ok = fetch(context, segment->start + done, buffer, size, error) &&
			     (write_sparsely(writer->output.fd, segment->offset + done, buffer,
					     size) ||
			      output_fail(&writer->output, error));
		}
	}
	if (ok && writer->check && !writer->check(writer->check_context, writer->output.fd))
		ok = fail(error, CORE_CANCELLED, "%s failed its check, and was not written",
			  writer->output.path);
	ok = ok && output_publish(&writer->output, error);
	free(buffer);
	free(headers);
	core_writer_abandon(writer);
	return ok;
}

void core_writer_abandon(struct core_writer *writer)
{
	if (!writer)
		return;
	output_close(&writer->output);
	free_bytes(&writer->notes);
	free_bytes(&writer->file_ranges);
	free_bytes(&writer->file_names);
	free_bytes(&writer->outlines);
	free_bytes(&writer->scraps);
	free(writer->segments);
	free(writer);
}
