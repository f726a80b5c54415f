/* Finds the binary and the debug file of a module, and refuses those of another build. */
#include "libcore/cursor.h"
#include "libcore/module.h"

#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>
#include <zlib.h>

#define MAX_VDSO_SIZE ((uint64_t)256 * 1024)

struct search {
	struct core *core;
	struct module *module; /* NULL if a shared debug file is wanted */
	const char *build_id;
	bool debug;        /* a debug file is wanted */
	uint32_t checksum; /* of the debug file, by .gnu_debuglink */
	struct elf_file *found;
};

/* Checks a file against all that a dump without its build id still knows of a module. */
static bool fits_layout(struct core *core, const struct module *module, const struct image *image)
{
	const struct image *dumped = module->dumped;
	if (dumped)
		return dumped->header.e_entry == image->header.e_entry &&
		       dumped->header.e_phnum == image->header.e_phnum &&
		       !memcmp(dumped->segments, image->segments,
			       image->header.e_phnum * sizeof(Elf64_Phdr));
	uint64_t bias = bias_for(core, module, image);
	uint64_t entry;
	if (module->public.is_executable && core_auxv(core, AT_ENTRY, &entry) &&
	    entry != bias + image->header.e_entry)
		return false;
	const Elf64_Phdr *dynamic = image_segment(image, PT_DYNAMIC);
	if (module->dynamic && (!dynamic || module->dynamic != bias + dynamic->p_vaddr))
		return false;
	for (size_t i = 0; core->mapping_count && i < image->header.e_phnum; i++) {
		const Elf64_Phdr *load = &image->segments[i];
		if (load->p_type != PT_LOAD || !load->p_filesz)
			continue;
		uint64_t last = bias + load->p_vaddr + load->p_filesz - 1;
		const struct core_mapping *mapping = core_mapping_at(core, last);
		if (!mapping || mapping->offset + (last - mapping->start) !=
					load->p_offset + load->p_filesz - 1)
			return false;
	}
	return true;
}

/* A debug file has its binary's build id and headers, but none of its code. */
static bool holds_code(const struct elf_file *file)
{
	for (size_t i = 0; i < file->image.header.e_phnum; i++) {
		const Elf64_Phdr *load = &file->image.segments[i];
		if (load->p_type == PT_LOAD && (load->p_flags & PF_X) &&
		    (load->p_filesz < load->p_memsz ||
		     add_saturating(load->p_offset, load->p_filesz) > file->slice.size))
			return false;
	}
	return true;
}

static bool is_wanted_binary(struct search *search, const struct elf_file *file)
{
	struct core *core = search->core;
	struct module *module = search->module;
	if (file->image.header.e_type == ET_REL || !holds_code(file))
		return false;
	bool wanted = file->image.header.e_machine == core->arch->machine &&
		      (search->build_id[0] ? strcmp(search->build_id, file->image.build_id) == 0
					   : fits_layout(core, module, &file->image));
	if (wanted || module->binary.state == CORE_BINARY_MISSING)
		module->binary = (struct core_binary){
			.state = !wanted               ? CORE_BINARY_MISMATCH
				 : search->build_id[0] ? CORE_BINARY_CONFIRMED
						       : CORE_BINARY_UNCONFIRMED,
			.path = file->path,
			.build_id = pool_text(&core->pool, file->image.build_id, SIZE_MAX),
		};
	return wanted;
}

static bool is_wanted_debug_file(const struct search *search, struct elf_file *file)
{
	GElf_Shdr header;
	const Elf_Data *note =
		search->module ? NULL : elf_file_section(file, ".note.gnu.build-id", &header);
	if (note)
		find_build_id(&file->image, cursor_over(note->d_buf, note->d_size),
			      sizeof(uint32_t));
	if (strcmp(search->build_id, file->image.build_id) != 0 || !map_elf_file(file) ||
	    (search->module && !has_dwarf(file)))
		return false;
	return search->build_id[0] ||
	       crc32_z(0, file->mapped, file->slice.size) == search->checksum;
}

/* Keeps the file if it is the one that is wanted, and else closes it. */
static bool offer(struct search *search, struct elf_file *file)
{
	if (file &&
	    (search->debug ? is_wanted_debug_file(search, file) : is_wanted_binary(search, file)))
		search->found = file;
	else
		close_elf_file(file);
	return search->found;
}

__attribute__((format(printf, 3, 4))) static bool try_path(struct search *search, const char *root,
							   const char *format, ...)
{
	char path[PATH_MAX];
	va_list arguments;
	va_start(arguments, format);
	int length = vsnprintf(path, sizeof path, format, arguments);
	va_end(arguments);
	return length > 0 && length < PATH_MAX &&
	       offer(search, open_elf_file(search->core, root, path));
}

/* Tries the archive's members that have the build id or, if name is given, that name. */
static bool try_members(struct search *search, const char *name)
{
	struct core *core = search->core;
	for (size_t i = 0; i < core->member_count; i++) {
		const struct member *member = &core->members[i];
		if (name ? strcmp(base_name(member->path), name) != 0
			 : !search->build_id[0] || strcmp(member->build_id, search->build_id) != 0)
			continue;
		struct slice slice = { fcntl(core->members_fd, F_DUPFD_CLOEXEC, 0), member->offset,
				       member->size };
		if (offer(search, adopt_elf_file(core, slice, member->path)))
			return true;
	}
	return false;
}

static bool try_build_id(struct search *search)
{
	const char *id = search->build_id;
	const char *suffix = search->debug ? ".debug" : "";
	if (!id[0])
		return false;
	if (try_members(search, NULL))
		return true;
	const char *const roots[] = { search->core->sysroot, NULL };
	for (size_t i = !roots[0]; i < COUNT_OF(roots); i++)
		if (try_path(search, roots[i], "/usr/lib/debug/.build-id/%.2s/%s%s", id, id + 2,
			     suffix) ||
		    (!search->debug &&
		     try_path(search, roots[i], "/usr/lib/.build-id/%.2s/%s", id, id + 2)))
			return true;
	return false;
}

/* A root may be a whole system, with or without /usr merged, a cross toolchain's, or flat. */
static bool try_sysroot(struct search *search, const char *path)
{
	const char *root = search->core->sysroot;
	return root &&
	       (try_path(search, root, "%s", path) || try_path(search, root, "/usr/%s", path) ||
		(strncmp(path, "/usr/", 5) == 0 && try_path(search, root, "%s", path + 4)) ||
		try_path(search, root, "/lib/%s", base_name(path)) ||
		try_path(search, root, "/%s", base_name(path)));
}

static bool try_download(struct search *search)
{
	return offer(search, download_elf_file(search->core, search->build_id, search->debug));
}

static bool find_binary(struct search *search)
{
	struct core *core = search->core;
	const struct core_module *module = &search->module->public;
	const char *name = base_name(module->path);
	bool checkable = search->build_id[0];
	if (module->is_executable && core->executable_path &&
	    try_path(search, NULL, "%s", core->executable_path))
		return true;
	if (try_build_id(search) || try_members(search, name) || try_sysroot(search, module->path))
		return true;
	/* What stands where a file was deleted is another, unless its build id says not. */
	if ((checkable || !module->deleted) && try_path(search, NULL, "%s", module->path))
		return true;
	if (checkable && core->folder && try_path(search, NULL, "%s/%s", core->folder, name))
		return true;
	return try_download(search);
}

/* Gives the vdso, which the dump holds whole, the form of a file. */
static struct elf_file *copy_vdso(struct core *core, const struct module *module)
{
	const struct core_segment *segment = segment_at(core, module->start);
	if (!segment)
		return NULL;
	struct slice slice = { memfd_create("vdso", MFD_CLOEXEC), 0, 0 };
	char block[BLOCK_SIZE];
	while (slice.size < MIN(segment->end - module->start, MAX_VDSO_SIZE) &&
	       read_dumped(core, module->start + slice.size, block, sizeof block) &&
	       write_exactly(slice.fd, slice.size, block, sizeof block))
		slice.size += sizeof block;
	return adopt_elf_file(core, slice, "");
}

struct elf_file *module_file(struct core *core, struct module *module)
{
	if (module->searched)
		return module->file;
	module->searched = true;
	module->binary = (struct core_binary){ CORE_BINARY_MISSING, "", "" };
	struct search search = { .core = core,
				 .module = module,
				 .build_id = module->public.build_id };
	if (module->is_vdso) {
		module->file = copy_vdso(core, module);
		if (module->file)
			module->binary =
				(struct core_binary){ CORE_BINARY_IN_DUMP, "", search.build_id };
	} else if (find_binary(&search)) {
		module->file = search.found;
	}
	const struct image *image = module->file ? &module->file->image : module->dumped;
	if (image)
		module->bias = bias_for(core, module, image);
	return module->file;
}

const struct core_binary *core_binary(struct core *core, const struct core_module *public)
{
	struct module *module = module_of(public);
	module_file(core, module);
	return &module->binary;
}

/* Tries a debug file's name beside a binary, and in the places that gdb would look in. */
static bool try_beside(struct search *search, const char *root, const char *binary,
		       const char *name)
{
	int length = base_name(binary) - binary;
	return try_path(search, root, "%.*s%s", length, binary, name) ||
	       try_path(search, root, "%.*s.debug/%s", length, binary, name) ||
	       try_path(search, root, "/usr/lib/debug/%.*s%s", length, binary, name);
}

static bool try_debug_link(struct search *search, struct elf_file *binary)
{
	GElf_Shdr header;
	const Elf_Data *section = elf_file_section(binary, ".gnu_debuglink", &header);
	if (!section)
		return false;
	struct cursor link = cursor_over(section->d_buf, section->d_size);
	const char *name = cursor_string(&link);
	cursor_take(&link, link.left % sizeof search->checksum);
	search->checksum = cursor_u32(&link);
	const char *root = search->core->sysroot;
	return !link.failed &&
	       (try_members(search, name) || try_beside(search, NULL, binary->path, name) ||
		(root && try_beside(search, root, search->module->public.path, name)));
}

struct elf_file *module_debug_file(struct core *core, struct module *module)
{
	if (module->debug_searched)
		return module->debug_file;
	module->debug_searched = true;
	struct elf_file *binary = module_file(core, module);
	if (has_dwarf(binary))
		return NULL;
	struct search search = { .core = core,
				 .module = module,
				 .debug = true,
				 .build_id = binary ? binary->image.build_id
						    : module->public.build_id };
	if (try_build_id(&search) || try_debug_link(&search, binary) || try_download(&search))
		module->debug_file = search.found;
	return module->debug_file;
}

struct elf_file *find_shared_debug_file(struct core *core, struct elf_file *user)
{
	GElf_Shdr header;
	const Elf_Data *section = elf_file_section(user, ".gnu_debugaltlink", &header);
	if (!section)
		return NULL;
	struct cursor link = cursor_over(section->d_buf, section->d_size);
	const char *path = cursor_string(&link);
	if (link.failed || link.left == 0 || link.left > MAX_BUILD_ID_BYTES)
		return NULL;
	char build_id[sizeof user->image.build_id];
	format_build_id(build_id, link.at, link.left);
	struct search search = { .core = core, .debug = true, .build_id = build_id };
	bool found = try_members(&search, base_name(path)) || try_build_id(&search) ||
		     try_sysroot(&search, path) || try_path(&search, NULL, "%s", path) ||
		     try_beside(&search, NULL, user->path, path) || try_download(&search);
	return found ? search.found : NULL;
}
