/* Works out which executable and libraries the process had loaded. */
#include "libcore/module.h"

#include <stdlib.h>
#include <string.h>

#define VDSO_NAME "linux-vdso.so.1"

struct module *add_module(struct core *core, uint64_t start, uint64_t end, const char *path)
{
	if (core->module_count == CORE_MAX_MODULES)
		return NULL;
	struct module *module = APPEND(core->modules, core->module_count);
	if (!module)
		return NULL;
	module->start = start;
	module->public =
		(struct core_module){ .path = path, .start = start, .end = end, .build_id = "" };
	return module;
}

uint64_t bias_for(const struct core *core, const struct module *module, const struct image *image)
{
	if (image->header.e_type == ET_EXEC)
		return 0;
	return module->start - align_down(image->start, core->info.page_size);
}

static uint64_t size_of_headers(const struct image *image)
{
	uint64_t size = image->header.e_phoff + image->header.e_phnum * sizeof(Elf64_Phdr);
	for (size_t i = 0; i < image->header.e_phnum; i++) {
		const Elf64_Phdr *segment = &image->segments[i];
		uint64_t end = add_saturating(segment->p_offset, segment->p_filesz);
		if (segment->p_type == PT_NOTE && end <= BLOCK_SIZE)
			size = MAX(size, end);
	}
	return size <= BLOCK_SIZE ? size : 0;
}

bool read_dumped_headers(struct core *core, struct module *module, uint64_t header_address)
{
	struct image image;
	if (!image_from_dump(&image, core, header_address))
		return false;
	struct image *kept = pool_allocate(&core->pool, sizeof *kept);
	if (!kept)
		return false;
	*kept = image;
	module->dumped = kept;
	module->public.build_id = kept->build_id;
	if (header_address == module->start)
		module->public.header_size = size_of_headers(kept);
	uint64_t end = align_up(bias_for(core, module, kept) + kept->end, core->info.page_size);
	module->public.end = MAX(module->public.end, end);
	return true;
}

/* Returns whether mappings of one file look like a loader's work, and not like mapped data. */
static bool looks_loaded(const struct core *core, const struct core_mapping *first, size_t count,
			 bool has_header)
{
	bool has_code = false, has_data = false;
	for (const struct core_mapping *mapping = first; mapping < first + count; mapping++) {
		const struct core_segment *segment = segment_at(core, mapping->start);
		/* gcore leaves no trace of unchanged code. */
		has_code |= !segment || (segment->permissions & CORE_EXECUTE);
		has_data |= segment && (segment->permissions & CORE_WRITE) && mapping != first;
	}
	return has_code && (has_header || has_data);
}

/* Returns how many of the mappings from first on belong to the same load of one file. */
static size_t count_same_load(struct core *core, size_t first)
{
	const struct core_mapping *mappings = core->mappings + first;
	struct image image;
	uint64_t reach = 0;
	if (mappings->offset == 0 && image_from_dump(&image, core, mappings->start))
		reach = image.end - align_down(image.start, core->info.page_size);
	size_t count = 1;
	for (; first + count < core->mapping_count; count++) {
		const struct core_mapping *next = &mappings[count];
		if (strcmp(next->path, mappings->path) != 0)
			break;
		/* The segments of a small file can all begin in its first page. */
		bool goes_on = next->offset != 0 || mappings->offset != 0 || next[-1].offset == 0;
		if (reach ? next->start - mappings->start >= reach : !goes_on)
			break;
	}
	return count;
}

static void add_mapped_module(struct core *core, const struct core_mapping *first, size_t count)
{
	const struct core_mapping *header = first;
	while (header < first + count && header->offset != 0)
		header++;
	if (header == first + count)
		return;
	struct image image;
	bool has_header = image_from_dump(&image, core, header->start);
	char byte;
	bool header_lost = (core->info.lacks_elf_headers || core->info.truncated) &&
			   !read_dumped(core, header->start, &byte, sizeof byte);
	if ((!has_header && !header_lost) || !looks_loaded(core, first, count, has_header))
		return;
	struct module *module = add_module(core, first->start, first[count - 1].end, first->path);
	if (!module)
		return;
	module->public.deleted = first->deleted;
	read_dumped_headers(core, module, header->start);
}

static void list_mapped_modules(struct core *core)
{
	for (size_t first = 0, count; first < core->mapping_count; first += count) {
		count = count_same_load(core, first);
		add_mapped_module(core, &core->mappings[first], count);
	}
	uint64_t vdso;
	if (!core_auxv(core, AT_SYSINFO_EHDR, &vdso) || !segment_at(core, vdso))
		return;
	struct module *module = add_module(core, vdso, segment_at(core, vdso)->end, VDSO_NAME);
	if (module)
		read_dumped_headers(core, module, vdso);
}

/* Sorts the modules, ends each before the next begins, and marks the special ones. */
static void finish_modules(struct core *core)
{
	uint64_t entry = 0, vdso = 0;
	core_auxv(core, AT_ENTRY, &entry);
	core_auxv(core, AT_SYSINFO_EHDR, &vdso);
	sort_items(core->modules, core->module_count, sizeof *core->modules, compare_starts);
	for (size_t i = 0; i < core->module_count; i++) {
		struct module *module = &core->modules[i];
		struct core_module *shown = &module->public;
		if (i + 1 < core->module_count)
			shown->end = MIN(shown->end, module[1].start);
		module->is_vdso =
			(vdso && module->start == vdso) || !strcmp(shown->path, VDSO_NAME);
		if (module->is_vdso)
			shown->path = VDSO_NAME;
		shown->name = base_name(shown->path);
		shown->is_executable |= entry >= shown->start && entry < shown->end;
	}
}

static void list_modules(struct core *core)
{
	if (core->modules_listed)
		return;
	core->modules_listed = true;
	if (core->mapping_count)
		list_mapped_modules(core);
	else
		list_modules_from_memory(core);
	finish_modules(core);
}

bool adopt_only_module(struct core *core, struct elf_file *file)
{
	const struct image *image = &file->image;
	struct module *module =
		add_module(core, align_down(image->start, BLOCK_SIZE), image->end, file->path);
	if (!module)
		return false;
	module->public.build_id = image->build_id;
	module->public.is_executable = module->searched = core->modules_listed = true;
	module->file = file;
	module->binary = (struct core_binary){ CORE_BINARY_CONFIRMED, file->path, image->build_id };
	finish_modules(core);
	return true;
}

struct module *module_at(struct core *core, uint64_t address)
{
	list_modules(core);
	size_t below =
		count_up_to(core->modules, core->module_count, sizeof *core->modules, address);
	return below && address < core->modules[below - 1].public.end ? &core->modules[below - 1]
								      : NULL;
}

struct module *module_owning(struct core *core, uint64_t address)
{
	struct module *module = module_at(core, address);
	if (!module || !module->dumped)
		return module;
	const struct image *image = module->dumped;
	uint64_t page = core->info.page_size;
	uint64_t linked = address - bias_for(core, module, image);
	for (size_t i = 0; i < image->header.e_phnum; i++) {
		const Elf64_Phdr *load = &image->segments[i];
		if (load->p_type == PT_LOAD && linked >= align_down(load->p_vaddr, page) &&
		    linked < align_up(load->p_vaddr + load->p_memsz, page))
			return module;
	}
	return NULL;
}

struct module *module_of(const struct core_module *public)
{
	return (struct module *)((const char *)public - offsetof(struct module, public));
}

void free_modules(struct core *core)
{
	for (size_t i = 0; i < core->module_count; i++) {
		struct module *module = &core->modules[i];
		free_symbols(module->symbols);
		free_places(module->places);
		close_elf_file(module->file);
		close_elf_file(module->debug_file);
	}
	free(core->modules);
}

size_t core_module_count(struct core *core)
{
	list_modules(core);
	return core->module_count;
}

const struct core_module *core_module(struct core *core, size_t index)
{
	return index < core_module_count(core) ? &core->modules[index].public : NULL;
}

const struct core_module *core_module_at(struct core *core, uint64_t address)
{
	const struct module *module = module_owning(core, address);
	return module ? &module->public : NULL;
}

const struct core_module *core_executable(struct core *core)
{
	for (size_t i = 0; i < core_module_count(core); i++)
		if (core->modules[i].public.is_executable)
			return &core->modules[i].public;
	return NULL;
}
