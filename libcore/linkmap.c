/* Finds modules without a list of mapped files: by their ELF headers and the loader's link map. */
#include "libcore/module.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DYNAMIC_ENTRIES 1024
#define ENVIRONMENT_REACH ((uint64_t)256 * 1024)
#define R_DEBUG_MAP_OFFSET 8
#define KERNEL_HALF (UINT64_C(1) << 63)

/* The public part of the loader's struct link_map. */
struct link {
	uint64_t bias, name, dynamic, next, previous;
};

/* Copies a string that the dump itself holds. It is empty if the dump does not. */
static void read_text(struct core *core, uint64_t address, char out[PATH_MAX])
{
	size_t length = 0;
	while (length < PATH_MAX - 1 && read_dumped(core, address + length, &out[length], 1) &&
	       out[length])
		length++;
	out[length] = '\0';
}

/* Returns the address of the path given to exec, which the kernel puts last on the main stack. */
static uint64_t find_exec_path(struct core *core)
{
	uint64_t address;
	if (core_auxv(core, AT_EXECFN, &address))
		return address;
	size_t below = count_up_to(core->segments, core->segment_count, sizeof *core->segments,
				   KERNEL_HALF);
	while (below && !(core->segments[below - 1].permissions & CORE_WRITE))
		below--;
	if (!below)
		return 0;
	uint64_t terminator = core->segments[below - 1].end - sizeof(uint64_t) - 1;
	char byte;
	address = terminator;
	while (terminator - address < PATH_MAX && read_dumped(core, address - 1, &byte, 1) && byte)
		address--;
	return address;
}

/* Finds PWD in the environment, which lies just below the path given to exec. */
static void find_working_folder(struct core *core, char out[PATH_MAX])
{
	static const char key[] = "\0PWD=";
	out[0] = '\0';
	uint64_t end = find_exec_path(core);
	const struct core_segment *stack = segment_at(core, end);
	if (!stack)
		return;
	size_t size = MIN(end - stack->start, ENVIRONMENT_REACH);
	char *strings = malloc(size + 1);
	if (strings && read_dumped(core, end - size, strings, size)) {
		const char *found = memmem(strings, size, key, sizeof key - 1);
		if (found)
			read_text(core, end - size + (found - strings) + sizeof key - 1, out);
	}
	free(strings);
}

/* Keeps a path, made absolute if it is relative to a known folder. */
static const char *keep_path(struct core *core, const char *folder, const char *path)
{
	if (path[0] == '/' || !strchr(path, '/') || folder[0] != '/')
		return pool_text(&core->pool, path, PATH_MAX);
	char joined[2 * PATH_MAX];
	snprintf(joined, sizeof joined, "%s/%s", folder, strncmp(path, "./", 2) ? path : path + 2);
	return pool_text(&core->pool, joined, PATH_MAX);
}

static const char *executable_path(struct core *core, const char *folder)
{
	char path[PATH_MAX];
	read_text(core, find_exec_path(core), path);
	/* For a script, the kernel put the interpreter in front of the path that exec was given. */
	const char *arguments = core->info.arguments;
	size_t first = strcspn(arguments, " ");
	bool is_script = arguments[0] == '/' && strncmp(arguments, path, first) != 0 &&
			 strstr(arguments + first, path);
	if (is_script || !path[0])
		snprintf(path, sizeof path, "%.*s", (int)first, arguments);
	return keep_path(core, folder, path);
}

static struct module *listed_at(struct core *core, uint64_t address)
{
	for (size_t i = 0; i < core->module_count; i++)
		if (address >= core->modules[i].start && address < core->modules[i].public.end)
			return &core->modules[i];
	return NULL;
}

/* An ELF file that is merely mapped, or read into a buffer, does not have its segments in place. */
static bool is_loaded_at(struct core *core, uint64_t address, const struct image *image)
{
	uint64_t bias = address - image_header_address(image);
	if (image->header.e_type == ET_EXEC && bias != 0)
		return false;
	for (size_t i = 0; i < image->header.e_phnum; i++) {
		const Elf64_Phdr *load = &image->segments[i];
		if (load->p_type != PT_LOAD || !(load->p_flags & PF_W))
			continue;
		const struct core_segment *data = segment_at(core, bias + load->p_vaddr);
		if (!data || data->start == address)
			return false;
	}
	return true;
}

static void add_dumped_headers(struct core *core)
{
	uint64_t covered = 0;
	for (size_t i = 0; i < core->segment_count; i++) {
		const struct core_segment *segment = &core->segments[i];
		struct image image;
		if (segment->start < covered || !image_from_dump(&image, core, segment->start) ||
		    !is_loaded_at(core, segment->start, &image))
			continue;
		uint64_t start =
			align_down(segment->start - image_header_address(&image) + image.start,
				   core->info.page_size);
		struct module *module = add_module(core, start, start, "");
		if (!module)
			return;
		read_dumped_headers(core, module, segment->start);
		covered = module->public.end;
	}
}

/* Returns the address of the loader's r_debug, which only the executable points to, or 0. */
static uint64_t find_loader_state(struct core *core, struct module *module,
				  const struct image *image)
{
	const Elf64_Phdr *dynamic = image ? image_segment(image, PT_DYNAMIC) : NULL;
	if (!dynamic)
		return 0;
	uint64_t address = bias_for(core, module, image) + dynamic->p_vaddr;
	for (size_t i = 0; i < MAX_DYNAMIC_ENTRIES; i++) {
		Elf64_Dyn entry;
		if (!read_dumped(core, address + i * sizeof entry, &entry, sizeof entry) ||
		    entry.d_tag == DT_NULL)
			break;
		if (entry.d_tag == DT_DEBUG)
			return entry.d_un.d_ptr;
	}
	return 0;
}

static struct module *find_executable(struct core *core)
{
	uint64_t headers;
	if (core_auxv(core, AT_PHDR, &headers)) {
		struct module *module = listed_at(core, headers);
		const struct core_segment *segment = segment_at(core, headers);
		return module || !segment ? module
					  : add_module(core, segment->start, segment->end, "");
	}
	for (size_t i = 0; i < core->module_count; i++) {
		struct module *module = &core->modules[i];
		if (module->dumped && (module->dumped->header.e_type == ET_EXEC ||
				       find_loader_state(core, module, module->dumped)))
			return module;
	}
	return NULL;
}

/* Completes the executable's module, and returns the address of the loader's r_debug, or 0. */
static uint64_t add_executable(struct core *core, const char *folder)
{
	struct module *module = find_executable(core);
	if (!module)
		return 0;
	module->public.is_executable = true;
	module->public.path = executable_path(core, folder);
	const struct image *image = module->dumped;
	if (!image && module_file(core, module)) {
		image = &module->file->image;
		module->public.end = MAX(module->public.end,
					 align_up(module->bias + image->end, core->info.page_size));
	}
	return find_loader_state(core, module, image);
}

static void add_link(struct core *core, const struct link *link, const char *folder)
{
	struct module *module = listed_at(core, link->dynamic);
	const struct core_segment *data = segment_at(core, link->dynamic);
	if (!module && data && link->bias && link->bias < link->dynamic)
		module = add_module(core, link->bias, data->end, "");
	if (!module || module->public.is_executable || module->dynamic)
		return;
	char path[PATH_MAX];
	read_text(core, link->name, path);
	/* The loader's own name is in the executable's read-only data. */
	const struct module *owner = path[0] ? NULL : listed_at(core, link->name);
	if (owner && owner->file && link->name - owner->start < owner->file->slice.size) {
		const struct slice *file = &owner->file->slice;
		path[read_some(file->fd, file->offset + (link->name - owner->start), path,
			       PATH_MAX - 1)] = '\0';
	}
	module->public.path = keep_path(core, folder, path);
	module->dynamic = link->dynamic;
}

void list_modules_from_memory(struct core *core)
{
	char folder[PATH_MAX];
	find_working_folder(core, folder);
	add_dumped_headers(core);
	uint64_t state = add_executable(core, folder);
	uint64_t address, previous = 0;
	if (!state || !read_dumped(core, state + R_DEBUG_MAP_OFFSET, &address, sizeof address))
		return;
	struct link link;
	for (size_t count = 0; count < CORE_MAX_MODULES; count++) {
		/* Each link names the one before it, which no cycle can keep up. */
		if (!address || !read_dumped(core, address, &link, sizeof link) ||
		    link.previous != previous)
			break;
		add_link(core, &link, folder);
		previous = address;
		address = link.next;
	}
}
