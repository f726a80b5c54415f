/* Reads a core's notes: the process, its threads, its signal and its mapped files. */
#include "libcore/cursor.h"
#include "libcore/dump.h"

#include <limits.h>
#include <signal.h>

#define FILE_ENTRY_SIZE 24

struct note {
	const char *owner;
	uint32_t type;
	struct cursor contents;
	uint64_t offset; /* of those, in the file */
};

struct note_walk {
	size_t segment, offset;
};

static bool next_note(struct core *core, struct note_walk *walk, struct note *note)
{
	for (; walk->segment < core->note_segment_count; walk->segment++, walk->offset = 0) {
		Elf_Data *data = core->notes[walk->segment];
		GElf_Nhdr header;
		size_t owner_at, contents_at;
		size_t next = gelf_getnote(data, walk->offset, &header, &owner_at, &contents_at);
		const char *bytes = data->d_buf;
		if (!next) {
			core->info.notes_lost |=
				!all_zero(bytes + walk->offset, data->d_size - walk->offset);
			continue;
		}
		bool named = header.n_namesz && bytes[owner_at + header.n_namesz - 1] == '\0';
		*note = (struct note){ named ? bytes + owner_at : "", header.n_type,
				       cursor_over(bytes + contents_at, header.n_descsz),
				       core->note_offsets[walk->segment] + contents_at };
		walk->offset = next;
		return true;
	}
	return false;
}

/* Copies a note of fixed layout. One that is too short counts as lost. */
static bool take_note(struct core *core, struct cursor *note, void *out, size_t size)
{
	const void *bytes = cursor_take(note, size);
	if (bytes)
		memcpy(out, bytes, size);
	else
		core->info.notes_lost = true;
	return bytes;
}

static bool read_status(struct core *core, struct cursor *note, struct core_error *error)
{
	const struct arch *arch = core->arch;
	struct status_note status;
	if (!take_note(core, note, &status,
		       offsetof(struct status_note, registers) +
			       arch->status.words * sizeof(uint64_t)))
		return true;
	if (core->thread_count == CORE_MAX_THREADS)
		return fail(error, CORE_LIMIT, "it has more threads than the limit of %d",
			    CORE_MAX_THREADS);
	struct core_thread *thread = APPEND(core->threads, core->thread_count);
	if (!thread)
		return fail_memory(error);
	thread->tid = status.tid;
	thread->registers = decode_registers(arch, &arch->status, status.registers);
	if (arch->id == CORE_X86_64)
		thread->thread_pointer = status.registers[X86_FS_BASE];
	/* Writers repeat the signal for every thread, and SIGSTOP is only how gcore attached. */
	if (core->thread_count == 1 && status.current_signal != SIGSTOP)
		thread->signal.number = status.current_signal;
	return true;
}

static bool read_signal(struct core *core, struct cursor *note,
			struct core_error *error __attribute__((unused)))
{
	struct signal_note signal;
	if (take_note(core, note, &signal, sizeof signal) && core->thread_count == 1 &&
	    signal.number && signal.number == core->threads[0].signal.number)
		core->threads[0].signal = decode_signal(&signal);
	return true;
}

static bool read_process(struct core *core, struct cursor *note,
			 struct core_error *error __attribute__((unused)))
{
	struct process_note process;
	if (core->info.pid || !take_note(core, note, &process, sizeof process))
		return true;
	size_t length = strnlen(process.arguments, sizeof process.arguments);
	while (length && process.arguments[length - 1] == ' ')
		length--;
	core->info.pid = process.pid;
	/* gcore fills all 16 bytes, where the kernel keeps 15. */
	core->info.name = pool_text(&core->pool, process.name, sizeof process.name - 1);
	core->info.arguments = pool_text(&core->pool, process.arguments, length);
	return true;
}

static void order_mappings(struct core *core)
{
	sort_items(core->mappings, core->mapping_count, sizeof *core->mappings, compare_starts);
	size_t kept = 0;
	for (size_t i = 0; i < core->mapping_count; i++) {
		const struct core_mapping *mapping = &core->mappings[i];
		if (mapping->start < mapping->end &&
		    (kept == 0 || core->mappings[kept - 1].end <= mapping->start))
			core->mappings[kept++] = *mapping;
	}
	core->mapping_count = kept;
}

static void name_mapping(struct core *core, struct core_mapping *mapping, const char *path)
{
	size_t length = MIN(length_without_deleted(path), PATH_MAX);
	bool escaped = core->writer == BY_GCORE && strchr(path, '\\');
	mapping->deleted = path[length] != '\0';
	mapping->path = path;
	if (!mapping->deleted && !escaped)
		return;
	char plain[PATH_MAX + 1];
	*(char *)mempcpy(plain, path, length) = '\0';
	if (escaped)
		restore_newlines(plain);
	mapping->path = pool_text(&core->pool, plain, length);
}

static bool read_files(struct core *core, struct cursor *note, struct core_error *error)
{
	uint64_t count = cursor_u64(note);
	uint64_t page_size = cursor_u64(note);
	if (note->failed || count > note->left / FILE_ENTRY_SIZE || count > CORE_MAX_SEGMENTS ||
	    core->mapping_count) {
		core->info.notes_lost = true;
		return true;
	}
	struct cursor entries = *note;
	cursor_take(note, count * FILE_ENTRY_SIZE);
	for (uint64_t i = 0; i < count; i++) {
		const char *path = cursor_string(note);
		core->info.notes_lost |= note->failed;
		if (note->failed)
			break;
		struct core_mapping *mapping = APPEND(core->mappings, core->mapping_count);
		if (!mapping)
			return fail_memory(error);
		mapping->start = cursor_u64(&entries);
		mapping->end = cursor_u64(&entries);
		mapping->offset = cursor_u64(&entries) * page_size;
		name_mapping(core, mapping, path);
	}
	order_mappings(core);
	return true;
}

static bool read_outlines(struct core *core, struct cursor *note, struct core_error *error)
{
	struct outline outline;
	while (note->left && core->outline_count < CORE_MAX_SEGMENTS &&
	       take_note(core, note, &outline, sizeof outline)) {
		size_t count = core->outline_count;
		if (outline.start >= outline.end ||
		    (count && outline.start < core->outlines[count - 1].end)) {
			core->info.notes_lost = true;
			continue;
		}
		struct outline *added = APPEND(core->outlines, core->outline_count);
		if (!added)
			return fail_memory(error);
		*added = outline;
	}
	return true;
}

static const struct {
	uint32_t type;
	bool (*read)(struct core *core, struct cursor *note, struct core_error *error);
} readers[] = {
	{ NT_PRSTATUS, read_status },
	{ NT_SIGINFO, read_signal },
	{ NT_PRPSINFO, read_process },
	{ NT_FILE, read_files },
};

static bool read_linux_note(struct core *core, struct note *note)
{
	if (note->type == NT_ARM_TLS && core->thread_count)
		core->threads[core->thread_count - 1].thread_pointer = cursor_u64(&note->contents);
	if (note->type == NT_ARM_PAC_MASK && cursor_take(&note->contents, sizeof(uint64_t)))
		core->pointer_authentication_mask = cursor_u64(&note->contents);
	return true;
}

static bool read_note(struct core *core, struct note *note, struct core_error *error)
{
	if (strcmp(note->owner, "LINUX") == 0)
		return read_linux_note(core, note);
	if (note->type == OUTLINE_NOTE_TYPE && strcmp(note->owner, OWN_NOTE_OWNER) == 0)
		return read_outlines(core, &note->contents, error);
	if (note->type == SCRAPS_NOTE_TYPE && strcmp(note->owner, OWN_NOTE_OWNER) == 0 &&
	    !core->has_scraps) {
		core->has_scraps = true;
		return load_scraps(core, note->contents, note->offset, error);
	}
	if (strcmp(note->owner, "FreeBSD") == 0 || strcmp(note->owner, "OpenBSD") == 0 ||
	    strcmp(note->owner, "NetBSD-CORE") == 0)
		return fail(error, CORE_UNSUPPORTED,
			    "unsupported: it is a core dump from %.7s, not from Linux",
			    note->owner);
	for (size_t i = 0; i < COUNT_OF(readers); i++)
		if (readers[i].type == note->type && strcmp(note->owner, "CORE") == 0)
			return readers[i].read(core, &note->contents, error);
	return true;
}

static enum writer recognise_writer(struct core *core)
{
	size_t size;
	if (core_note(core, OWN_NOTE_OWNER, OWN_NOTE_TYPE, &size))
		return BY_LIBCORE;
	if (core->writer == BY_GCORE)
		return BY_GCORE;
	if (core_note(core, "CORE", NT_SIGINFO, &size))
		return BY_KERNEL;
	return core->thread_count && !core->info.notes_lost ? BY_QEMU : BY_UNKNOWN;
}

bool load_notes(struct core *core, struct core_error *error)
{
	struct note note;
	for (struct note_walk walk = { 0 }; next_note(core, &walk, &note);)
		if (!read_note(core, &note, error))
			return false;
	core->auxv = core_note(core, "CORE", NT_AUXV, &core->auxv_size);
	core->writer = recognise_writer(core);
	if (core->thread_count)
		core->info.signal = core->threads[0].signal;
	return true;
}

const void *core_note(struct core *core, const char *owner, uint32_t type, size_t *size)
{
	struct note note;
	for (struct note_walk walk = { 0 }; next_note(core, &walk, &note);) {
		if (note.type == type && strcmp(note.owner, owner) == 0) {
			*size = note.contents.left;
			return note.contents.at;
		}
	}
	return NULL;
}

bool core_auxv(const struct core *core, uint64_t type, uint64_t *value)
{
	struct cursor vector = cursor_over(core->auxv, MIN(core->auxv_size, BLOCK_SIZE));
	for (;;) {
		uint64_t key = cursor_u64(&vector);
		uint64_t found = cursor_u64(&vector);
		if (vector.failed || key == AT_NULL)
			return false;
		if (key == type) {
			*value = found;
			return true;
		}
	}
}

size_t core_thread_count(const struct core *core)
{
	return core->thread_count;
}

const struct core_thread *core_thread(const struct core *core, size_t index)
{
	return index < core->thread_count ? &core->threads[index] : NULL;
}

size_t core_mapping_count(const struct core *core)
{
	return core->mapping_count;
}

const struct core_mapping *core_mapping(const struct core *core, size_t index)
{
	return index < core->mapping_count ? &core->mappings[index] : NULL;
}

const struct core_mapping *core_mapping_at(const struct core *core, uint64_t address)
{
	size_t below =
		count_up_to(core->mappings, core->mapping_count, sizeof *core->mappings, address);
	return below && address < core->mappings[below - 1].end ? &core->mappings[below - 1] : NULL;
}
