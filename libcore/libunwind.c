/*
 * Steps one x86-64 frame with libunwind, through accessors of our own: those of libunwind-coredump
 * give wrong frames. It is loaded privately, or its _Unwind functions would replace libgcc's.
 */
#include "libcore/loader.h"
#include "libcore/unwind.h"

#include <stdlib.h>

#ifdef __x86_64__
#include <libunwind-x86_64.h>

/* Damaged tables can loop, but not without reading. */
#define READS_PER_STEP 200000
/* Version 1, with a pointer and a count of four bytes, and entries of two such offsets. */
#define INDEX_FORMAT 0x3b030301
#define INDEX_FORMAT_MASK 0xffff07ff
#define INDEX_HEADER_SIZE 12

/* Exported, but in no header. */
#define search_unwind_table UNW_OBJ(dwarf_search_unwind_table)
int search_unwind_table(unw_addr_space_t space, unw_word_t pc, unw_dyn_info_t *table,
			unw_proc_info_t *info, int need_unwind_info, void *argument);

/* clang-format off */
#define FUNCTIONS(each) \
	each(unw_create_addr_space) each(unw_destroy_addr_space) each(unw_set_caching_policy) \
	each(unw_init_remote) each(unw_step) each(unw_get_reg) each(unw_get_save_loc) \
	each(search_unwind_table)
/* clang-format on */

struct libunwind {
	struct {
		FUNCTIONS(LIBRARY_POINTER)
	} library;
	unw_addr_space_t space; /* NULL if the library is not to be had */
};

struct step {
	struct core *core;
	const struct position *from;
	unw_dyn_info_t table;
	unsigned reads;
	bool uncovered; /* the tables say nothing about this pc */
};

static int find_procedure(unw_addr_space_t space, unw_word_t pc, unw_proc_info_t *info,
			  int need_unwind_info, void *argument)
{
	struct step *step = argument;
	int status = -UNW_ENOINFO;
	if (pc >= step->table.start_ip && pc < step->table.end_ip)
		status = step->core->libunwind->library.search_unwind_table(
			space, pc, &step->table, info, need_unwind_info, argument);
	step->uncovered = status < 0;
	/* UNW_ENOINFO would make libunwind guess, and not say so. */
	return status < 0 ? -UNW_EINVAL : 0;
}

static void release_procedure(unw_addr_space_t space __attribute__((unused)),
			      unw_proc_info_t *info __attribute__((unused)),
			      void *argument __attribute__((unused)))
{
}

static int find_dynamic_list(unw_addr_space_t space __attribute__((unused)),
			     unw_word_t *address __attribute__((unused)),
			     void *argument __attribute__((unused)))
{
	return -UNW_ENOINFO;
}

static int access_memory(unw_addr_space_t space __attribute__((unused)), unw_word_t address,
			 unw_word_t *value, int write, void *argument)
{
	struct step *step = argument;
	*value = 0;
	return !write && ++step->reads < READS_PER_STEP && read_word(step->core, address, value)
		       ? 0
		       : -UNW_EINVAL;
}

static int access_register(unw_addr_space_t space __attribute__((unused)), unw_regnum_t number,
			   unw_word_t *value, int write, void *argument)
{
	const struct position *from = ((const struct step *)argument)->from;
	if (write || (number != UNW_X86_64_RIP && !is_known(&from->registers, number)))
		return -UNW_EBADREG;
	*value = number == UNW_X86_64_RIP ? lookup_pc(from) : from->registers.general[number];
	return 0;
}

static int access_float(unw_addr_space_t space __attribute__((unused)),
			unw_regnum_t number __attribute__((unused)),
			unw_fpreg_t *value __attribute__((unused)),
			int write __attribute__((unused)), void *argument __attribute__((unused)))
{
	return -UNW_EBADREG;
}

static bool start_libunwind(struct core *core)
{
	if (core->libunwind)
		return core->libunwind->space;
	struct libunwind *libunwind = core->libunwind = calloc(1, sizeof *libunwind);
	if (!libunwind || !load_library("libunwind-x86_64.so.8", FUNCTIONS(LIBRARY_NAME),
					&libunwind->library, NULL))
		return false;
	unw_accessors_t accessors = {
		.find_proc_info = find_procedure,
		.put_unwind_info = release_procedure,
		.get_dyn_info_list_addr = find_dynamic_list,
		.access_mem = access_memory,
		.access_reg = access_register,
		.access_fpreg = access_float,
	};
	libunwind->space = libunwind->library.unw_create_addr_space(&accessors, 0);
	if (libunwind->space)
		libunwind->library.unw_set_caching_policy(libunwind->space, UNW_CACHE_GLOBAL);
	return libunwind->space;
}

void free_libunwind(struct libunwind *libunwind)
{
	if (libunwind && libunwind->space)
		libunwind->library.unw_destroy_addr_space(libunwind->space);
	free(libunwind);
}

/* Describes the sorted index in a module's PT_GNU_EH_FRAME. */
static bool find_table(struct core *core, struct module *module, unw_dyn_info_t *table)
{
	const struct image *image =
		module_file(core, module) ? &module->file->image : module->dumped;
	const Elf64_Phdr *index = image ? image_segment(image, PT_GNU_EH_FRAME) : NULL;
	if (!index)
		return false;
	uint64_t address = module->bias + index->p_vaddr;
	uint32_t header[INDEX_HEADER_SIZE / sizeof(uint32_t)];
	if (!core_read(core, address, header, sizeof header, NULL) ||
	    (header[0] & INDEX_FORMAT_MASK) != INDEX_FORMAT)
		return false;
	*table = (unw_dyn_info_t){
		.start_ip = module->start,
		.end_ip = module->public.end,
		.format = UNW_INFO_FORMAT_REMOTE_TABLE,
		.u.rti = { .segbase = address,
			   .table_data = address + sizeof header,
			   .table_len = header[2] },
	};
	return true;
}

enum outcome step_by_libunwind(struct core *core, struct module *module,
			       const struct position *from, struct position *to)
{
	struct step step = { .core = core, .from = from };
	if (core->arch->id != CORE_X86_64 || !find_table(core, module, &step.table) ||
	    !start_libunwind(core))
		return NO_TABLES;
	__auto_type library = &core->libunwind->library;
	unw_cursor_t cursor;
	if (library->unw_init_remote(&cursor, core->libunwind->space, &step) < 0)
		return STEP_FAILED;
	int status = library->unw_step(&cursor);
	if (status < 0)
		return step.uncovered ? NO_TABLES : STEP_FAILED;
	*to = (struct position){ 0 };
	unw_save_loc_t place;
	if (status == 0)
		return library->unw_get_save_loc(&cursor, UNW_X86_64_RIP, &place) == 0 &&
				       place.type == UNW_SLT_MEMORY
			       ? RETURNS_TO_ZERO
			       : OUTERMOST;
	if (library->unw_get_reg(&cursor, UNW_REG_IP, &to->registers.pc) < 0)
		return STEP_FAILED;
	for (unsigned i = 0; i < core->arch->register_count; i++) {
		unw_word_t value;
		if ((core->arch->preserved >> i & 1) &&
		    library->unw_get_reg(&cursor, i, &value) == 0)
			set_register(core, &to->registers, i, value);
	}
	return STEPPED;
}

#else /* A host has libunwind only for its own processor. */

enum outcome step_by_libunwind(struct core *core __attribute__((unused)),
			       struct module *module __attribute__((unused)),
			       const struct position *from __attribute__((unused)),
			       struct position *to __attribute__((unused)))
{
	return NO_TABLES;
}

void free_libunwind(struct libunwind *libunwind)
{
	free(libunwind);
}

#endif
