/* Writes a pack as an ELF core, and replays it before it appears. */
#include <elf.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/dump/compilation.h"
#include "replayc/pack/note.h"
#include "replayc/pack/packer.h"

/* Past this many, outlines of data are joined whatever their permissions. */
#define MOST_EXACT_OUTLINES 128

/* With more runs than this, program headers would be a large part of the pack. */
#define MOST_PLAIN_RUNS 128
#define LARGEST_SCRAP 512

/* Other registers may hold the program's data. */
static void put_process(struct core_writer *writer, const struct core *core)
{
	const struct core_thread *thread = core_thread(core, 0);
	if (thread)
		core_writer_thread(writer, &(struct core_thread){
						   .tid = thread->tid,
						   .signal = thread->signal,
						   .registers.pc = thread->registers.pc,
						   .registers.sp = thread->registers.sp,
					   });
	core_writer_process(writer, core_info(core)->pid, core_info(core)->name, "");
}

/* These say which module is the program, and where a debugger finds it. */
static void put_auxiliary_vector(struct core_writer *writer, const struct core *core)
{
	static const uint64_t types[] = { AT_PHDR, AT_PHENT, AT_PHNUM, AT_PAGESZ, AT_ENTRY };
	uint64_t vector[LENGTH(types) + 1][2] = { { 0 } };
	size_t count = 0;
	for (size_t i = 0; i < LENGTH(types); i++)
		if (core_auxv(core, types[i], &vector[count][1]))
			vector[count++][0] = types[i];
	core_writer_note(writer, "CORE", NT_AUXV, vector, (count + 1) * sizeof(*vector));
}

/* The names of other mapped files are the customer's. */
static void put_mappings(struct core_writer *writer, const struct core *core,
			 const struct core_module *module)
{
	const struct core_mapping *mapping;
	for (size_t i = 0; (mapping = core_mapping(core, i)); i++)
		if (mapping->start >= module->start && mapping->start < module->end &&
		    strcmp(mapping->path, module->path) == 0)
			core_writer_mapping(writer, mapping);
	if (core_mapping_count(core))
		return;
	/* qemu lists no files. A loader's work is a header, and more after it. */
	uint64_t page = core_info(core)->page_size, middle = module->start + page;
	core_writer_mapping(
		writer, &(struct core_mapping){ module->start, middle, 0, module->path, false });
	core_writer_mapping(
		writer, &(struct core_mapping){ middle, module->end, page, module->path, false });
}

static bool may_join(const struct core_range *last, const struct core_range *next, size_t count)
{
	return last->end == next->start &&
	       (last->permissions == next->permissions ||
		(count >= MOST_EXACT_OUTLINES &&
		 !((last->permissions | next->permissions) & CORE_EXECUTE)));
}

/* They tell a read of what was left out, which is unreadable, from a wild one, which crashes. */
static void put_outlines(struct core_writer *writer, struct core *core)
{
	struct core_range last = { 0 }, next;
	size_t count = 0;
	for (uint64_t at = 0; core_next_range(core, at, &next) && next.start < PACKED_LOGS_ADDRESS;
	     at = next.end) {
		if (last.end && may_join(&last, &next, count)) {
			last.end = next.end;
			last.permissions |= next.permissions;
			continue;
		}
		if (last.end)
			core_writer_outline(writer, last.start, last.end, last.permissions);
		last = next;
		count++;
	}
	if (last.end)
		core_writer_outline(writer, last.start, last.end, last.permissions);
}

static void put_segment(struct core_writer *writer, struct bounds bounds, unsigned permissions)
{
	core_writer_segment(
		writer, &(struct core_segment){ bounds.start, bounds.end, permissions | CORE_READ,
						.file_size = bounds.end - bounds.start });
}

static void put_memory(struct core_writer *writer, const struct packer *packer)
{
	for (size_t i = 0; i < packer->memory.count; i++) {
		const struct bounds run = packer->memory.items[i];
		uint64_t size = run.end - run.start;
		struct core_range range = { 0 };
		uint8_t bytes[LARGEST_SCRAP];
		core_range_at(packer->dump->core, run.start, &range);
		if (packer->memory.count > MOST_PLAIN_RUNS && size <= sizeof(bytes) &&
		    !(range.permissions & CORE_EXECUTE) &&
		    core_read(packer->dump->core, run.start, bytes, size, NULL))
			core_writer_scrap(writer, run.start, range.permissions | CORE_READ, bytes,
					  size);
		else
			put_segment(writer, run, range.permissions);
	}
	put_segment(writer,
		    (struct bounds){ PACKED_LOGS_ADDRESS, PACKED_LOGS_ADDRESS + packer->logs_size },
		    CORE_READ);
}

static bool fetch(void *context, uint64_t address, void *out, size_t size, struct core_error *error)
{
	const struct packer *packer = context;
	if (address < PACKED_LOGS_ADDRESS)
		return core_read(packer->dump->core, address, out, size, error);
	memcpy(out, packer->logs + (address - PACKED_LOGS_ADDRESS), size);
	return true;
}

static size_t skip_lost(const struct selection *selection, size_t index)
{
	while (index < selection->count && selection->items[index]->lost)
		index++;
	return index;
}

static void complain_of_verdict(const struct packer *packer, size_t index, enum verdict verdict)
{
	const struct compilation *compilation = packer->selection.items[index];
	struct name name;
	complain_of(packer->dump,
		    "no pack was written, as %s %s is %s in the dump and would be %s in the pack; "
		    "'replayc audit' finds what a compiler reads without libjitlog's macros",
		    label_of(packer->dump, compilation).text, name_of(compilation, &name),
		    verdicts[packer->verdicts[index]].name, verdicts[verdict].name);
}

static bool has_same_verdicts(const struct packer *packer, const struct selection *packed,
			      const enum verdict *found)
{
	const struct selection *chosen = &packer->selection;
	for (size_t i = 0, j = 0; (i = skip_lost(chosen, i)) < chosen->count; i++, j++) {
		j = skip_lost(packed, j);
		if (j == packed->count || packed->items[j]->id != chosen->items[i]->id) {
			complain_of(packer->dump, "no pack was written, as it would lack %s",
				    label_of(packer->dump, chosen->items[i]).text);
			return false;
		}
		if (found[j] != packer->verdicts[i]) {
			complain_of_verdict(packer, i, found[j]);
			return false;
		}
	}
	return true;
}

static bool check(void *context, int fd)
{
	struct packer *packer = context;
	char *path = format_string("/proc/self/fd/%d", fd);
	struct dump *pack = open_dump(path, packer->dump->options, ANCHOR_REQUIRED);
	struct selection all = { 0 };
	enum verdict *found = NULL;
	if (pack) {
		pack->name = "the new pack";
		packer->size = core_info(pack->core)->file_size;
		found = select_all(pack, NULL, &all) ? judge_selection(pack, &all) : NULL;
	}
	bool same = found && has_same_verdicts(packer, &all, found);
	free(found);
	free(all.items);
	close_dump(pack);
	free(path);
	return same;
}

static bool finish(struct core_writer *writer, struct packer *packer, struct core_error *error)
{
	struct core *core = packer->dump->core;
	put_process(writer, core);
	put_auxiliary_vector(writer, core);
	for (size_t i = 0; i < packer->module_count; i++)
		put_mappings(writer, core, packer->modules[i]);
	put_pack_note(writer, packer->note);
	put_outlines(writer, core);
	put_memory(writer, packer);
	core_writer_check(writer, check, packer);
	return core_writer_finish(writer, fetch, packer, error);
}

bool write_pack(struct packer *packer, const char *path)
{
	struct core_error error = { 0 };
	struct core_writer *writer =
		core_writer_start(path, core_info(packer->dump->core)->arch, &error);
	if (writer && finish(writer, packer, &error))
		return true;
	if (error.status != CORE_CANCELLED)
		complain("%s%s", error.message,
			 error.status == CORE_LIMIT ? "; pack fewer compilations" : "");
	return false;
}
