/* Wraps libdwarf for code: its functions, lines and frames. entries.c does so for data. */
#include "libcore/demangle.h"
#include "libcore/libdwarf.h"
#include "libcore/lines.h"

#include <stdlib.h>

#define MAX_DEPTH 200
#define MAX_RANGES 1000000
#define MAX_ORIGINS 8
#define RULE_COLUMNS 128 /* tables also have rules for vector registers */

/* libdwarf is shown only these. It reads the first two a unit at a time. */
static const char *const section_names[SECTION_COUNT] = {
	".debug_info",        ".debug_line",     ".debug_aranges", ".debug_abbrev",
	".debug_str",         ".debug_line_str", ".debug_addr",    ".debug_ranges",
	".debug_str_offsets", ".debug_frame",    ".eh_frame",
};

enum {
	INFO_SECTION,
	LINE_SECTION,
	ARANGES_SECTION,
};

static uint64_t hidden_bytes(const struct dwarf *dwarf, Dwarf_Half index)
{
	return index - 1 == INFO_SECTION ? dwarf->start : 0;
}

/* libdwarf skips section 0, as ELF does. */
static int describe_section(void *object, Dwarf_Half index, Dwarf_Obj_Access_Section *out,
			    int *error __attribute__((unused)))
{
	const struct section *section =
		index ? &((struct dwarf *)object)->whole->sections[index - 1] : NULL;
	*out = (Dwarf_Obj_Access_Section){ .name = "" };
	if (section && section->size)
		*out = (Dwarf_Obj_Access_Section){ .addr = section->address,
						   .type = SHT_PROGBITS,
						   .size = section->size -
							   hidden_bytes(object, index),
						   .name = section->name };
	return DW_DLV_OK;
}

static int load_section(void *object, Dwarf_Half index, Dwarf_Small **bytes,
			int *error __attribute__((unused)))
{
	if (index == 0)
		return DW_DLV_NO_ENTRY;
	struct section *section = &((struct dwarf *)object)->whole->sections[index - 1];
	*bytes = section_load(section, index - 1 <= LINE_SECTION ? 0 : section->size);
	if (!*bytes)
		return DW_DLV_NO_ENTRY;
	*bytes += hidden_bytes(object, index);
	return DW_DLV_OK;
}

static Dwarf_Endianness byte_order(void *object __attribute__((unused)))
{
	return DW_OBJECT_LSB;
}

static Dwarf_Small word_size(void *object __attribute__((unused)))
{
	return sizeof(uint64_t);
}

static Dwarf_Unsigned section_count(void *object __attribute__((unused)))
{
	return COUNT_OF(section_names) + 1;
}

/* Returns its argument, or closes it and returns NULL. */
static struct dwarf *start_libdwarf(struct dwarf *dwarf, struct dwarf *shared)
{
	static const Dwarf_Obj_Access_Methods methods = {
		describe_section, byte_order,   word_size, word_size,
		section_count,    load_section, NULL,
	};
	dwarf->access = (Dwarf_Obj_Access_Interface){ dwarf, &methods };
	if (!ASK(dwarf, dwarf_object_init_b, &dwarf->access, NULL, NULL, DW_GROUPNUMBER_BASE,
		 &dwarf->debug)) {
		if (dwarf->error)
			dwarf_dealloc(NULL, dwarf->error, DW_DLA_ERROR);
		dwarf->debug = NULL;
		close_dwarf(dwarf);
		return NULL;
	}
	dwarf_set_frame_rule_table_size(dwarf->debug, RULE_COLUMNS);
	dwarf_set_frame_rule_initial_value(dwarf->debug, DW_FRAME_SAME_VAL);
	dwarf_set_frame_cfa_value(dwarf->debug, DW_FRAME_CFA_COL3);
	if (shared && ASK(dwarf, dwarf_set_tied_dbg, dwarf->debug, shared->debug))
		dwarf->shared = shared;
	return dwarf;
}

struct dwarf *open_dwarf(struct elf_file *file, struct dwarf *shared)
{
	struct dwarf *dwarf = file ? calloc(1, sizeof *dwarf) : NULL;
	if (!dwarf)
		return NULL;
	for (size_t i = 0; i < COUNT_OF(section_names); i++)
		section_open(&dwarf->sections[i], file, section_names[i]);
	section_open(&dwarf->range_lists, file, ".debug_rnglists");
	dwarf->whole = dwarf;
	return start_libdwarf(dwarf, shared);
}

/* Closes the window before it, with all the entries that came through that. May return NULL. */
static struct dwarf *window_on(struct dwarf *dwarf, uint64_t header)
{
	struct section *section = &dwarf->sections[INFO_SECTION];
	close_dwarf(dwarf->window);
	dwarf->window = header < section->size ? calloc(1, sizeof *dwarf) : NULL;
	if (!dwarf->window)
		return NULL;
	*dwarf->window = (struct dwarf){ .whole = dwarf,
					 .start = header,
					 .end = section_unit_end(section, header) };
	return dwarf->window = start_libdwarf(dwarf->window, dwarf->shared);
}

static struct dwarf *window_over(struct dwarf *dwarf, uint64_t offset)
{
	if (dwarf->window && offset >= dwarf->window->start && offset < dwarf->window->end)
		return dwarf->window;
	return window_on(dwarf, section_unit_holding(&dwarf->sections[INFO_SECTION], offset));
}

void close_dwarf(struct dwarf *dwarf)
{
	if (!dwarf)
		return;
	close_dwarf(dwarf->window);
	for (struct frame_table *table = dwarf->frames; table < dwarf->frames + 2; table++)
		if (table->entries)
			dwarf_fde_cie_list_dealloc(dwarf->debug, table->common, table->common_count,
						   table->entries, table->entry_count);
	if (dwarf->debug)
		dwarf_object_finish(dwarf->debug, &dwarf->error);
	for (size_t i = 0; i < COUNT_OF(section_names); i++)
		section_close(&dwarf->sections[i]);
	section_close(&dwarf->range_lists);
	free(dwarf);
}

Dwarf_Die entry_at(struct dwarf *dwarf, uint64_t offset)
{
	Dwarf_Die entry;
	section_unit(&dwarf->whole->sections[INFO_SECTION], offset);
	offset -= dwarf->start;
	return ASK(dwarf, dwarf_offdie_b, dwarf->debug, offset, true, &entry) ? entry : NULL;
}

static bool read_form(struct dwarf *dwarf, Dwarf_Attribute attribute, Dwarf_Half form,
		      bool is_reference, Dwarf_Unsigned *value)
{
	if (is_reference || form == DW_FORM_sec_offset)
		return ASK(dwarf, dwarf_global_formref, attribute, value);
	if (form == DW_FORM_implicit_const || form == DW_FORM_sdata)
		return ASK(dwarf, dwarf_formsdata, attribute, (Dwarf_Signed *)value);
	return ASK(dwarf, dwarf_formudata, attribute, value);
}

Dwarf_Half read_number(struct dwarf *dwarf, Dwarf_Die entry, Dwarf_Half name, Dwarf_Unsigned *value)
{
	Dwarf_Attribute attribute;
	Dwarf_Half form = 0;
	*value = 0;
	if (!ASK(dwarf, dwarf_attr, entry, name, &attribute))
		return 0;
	bool is_reference =
		name == DW_AT_abstract_origin || name == DW_AT_specification || name == DW_AT_type;
	if (!ASK(dwarf, dwarf_whatform, attribute, &form) ||
	    !read_form(dwarf, attribute, form, is_reference, value))
		form = 0;
	if (is_reference && form >= DW_FORM_ref1 && form <= DW_FORM_ref_udata)
		*value += dwarf->start;
	dwarf_dealloc_attribute(attribute);
	return form;
}

const char *read_text(struct dwarf *dwarf, Dwarf_Die entry, Dwarf_Half name)
{
	char *text;
	return ASK(dwarf, dwarf_die_text, entry, name, &text) ? text : NULL;
}

/* The linker leaves the code that it discarded at address 0. */
static void add_scope(struct scopes *scopes, struct scope scope, uint64_t start, uint64_t end)
{
	struct scope *added = start && start < end ? APPEND(scopes->items, scopes->count) : NULL;
	scope.start = start;
	scope.end = end;
	if (added)
		*added = scope;
}

/* A walk over one unit. */
struct walk {
	struct dwarf *dwarf;
	struct scopes *scopes;
	Dwarf_Half version, offset_size;
	Dwarf_Addr base;
	Dwarf_Unsigned list_base; /* where the offsets of its range lists are */
	Dwarf_Off last;           /* entries only ever follow each other, unless they are damaged */
};

static void add_old_ranges(const struct walk *walk, Dwarf_Die entry, Dwarf_Off offset,
			   struct scope scope)
{
	struct dwarf *dwarf = walk->dwarf;
	Dwarf_Ranges *ranges;
	Dwarf_Signed count;
	Dwarf_Unsigned size;
	if (!ASK(dwarf, dwarf_get_ranges_b, dwarf->debug, offset, entry, &offset, &ranges, &count,
		 &size))
		return;
	uint64_t base = walk->base;
	for (const Dwarf_Ranges *range = ranges; range < ranges + count; range++) {
		if (range->dwr_type == DW_RANGES_ADDRESS_SELECTION)
			base = range->dwr_addr2;
		else if (range->dwr_type == DW_RANGES_ENTRY)
			add_scope(walk->scopes, scope, base + range->dwr_addr1,
				  base + range->dwr_addr2);
	}
	dwarf_ranges_dealloc(dwarf->debug, ranges, count);
}

static uint64_t indexed_address(const struct walk *walk, Dwarf_Die entry, struct cursor *list)
{
	Dwarf_Addr address = 0;
	if (!ASK(walk->dwarf, dwarf_debug_addr_index_to_addr, entry, cursor_leb128(list), &address))
		list->failed = true;
	return address;
}

static struct cursor find_range_list(const struct walk *walk, Dwarf_Half form, uint64_t value)
{
	struct section *section = &walk->dwarf->whole->range_lists;
	struct cursor list = section_unit(section, walk->list_base);
	if (form == DW_FORM_rnglistx) {
		cursor_take(&list, value * walk->offset_size);
		value = walk->list_base + cursor_number(&list, walk->offset_size);
	}
	return list.failed ? list : section_unit(section, value);
}

/* libdwarf's own reader of these lists frees memory twice, or loops, when they are damaged. */
static void add_range_list(const struct walk *walk, Dwarf_Die entry, struct cursor list,
			   struct scope scope)
{
	uint64_t base = walk->base;
	for (unsigned count = 0; count < MAX_RANGES; count++) {
		unsigned kind = cursor_number(&list, 1);
		if (kind == DW_RLE_end_of_list || kind > DW_RLE_start_length)
			return;
		uint64_t start = kind == DW_RLE_offset_pair  ? base + cursor_leb128(&list)
				 : kind < DW_RLE_offset_pair ? indexed_address(walk, entry, &list)
							     : cursor_u64(&list);
		uint64_t end = 0;
		if (kind == DW_RLE_base_address || kind == DW_RLE_base_addressx)
			base = start;
		else if (kind == DW_RLE_start_end)
			end = cursor_u64(&list);
		else if (kind == DW_RLE_startx_endx)
			end = indexed_address(walk, entry, &list);
		else
			end = (kind == DW_RLE_offset_pair ? base : start) + cursor_leb128(&list);
		if (!list.failed)
			add_scope(walk->scopes, scope, start, end);
	}
}

/* Adds a scope for each range of code that an entry covers. */
static void add_ranges(const struct walk *walk, Dwarf_Die entry, struct scope scope)
{
	struct dwarf *dwarf = walk->dwarf;
	Dwarf_Addr low, high;
	Dwarf_Unsigned value;
	Dwarf_Half form = read_number(dwarf, entry, DW_AT_ranges, &value);
	enum Dwarf_Form_Class class;
	if (form && walk->version >= 5) {
		add_range_list(walk, entry, find_range_list(walk, form, value), scope);
	} else if (form) {
		add_old_ranges(walk, entry, value, scope);
	} else if (ASK(dwarf, dwarf_lowpc, entry, &low) &&
		   ASK(dwarf, dwarf_highpc_b, entry, &high, &form, &class)) {
		add_scope(walk->scopes, scope, low,
			  class == DW_FORM_CLASS_CONSTANT ? low + high : high);
	}
}

static struct walk start_walk(struct dwarf *dwarf, Dwarf_Die unit, struct scopes *scopes)
{
	struct walk walk = { .dwarf = dwarf, .scopes = scopes };
	if (!ASK(dwarf, dwarf_lowpc, unit, &walk.base))
		walk.base = 0;
	dwarf_get_version_of_die(unit, &walk.version, &walk.offset_size);
	walk.offset_size = MIN(walk.offset_size, sizeof(uint64_t));
	read_number(dwarf, unit, DW_AT_rnglists_base, &walk.list_base);
	return walk;
}

/* libdwarf's own reader of this index looks into every unit, which would decompress them all. */
void list_indexed_units(struct dwarf *dwarf, struct scopes *units)
{
	struct section *section = &dwarf->sections[ARANGES_SECTION];
	const unsigned char *bytes = section_load(section, section->size);
	struct cursor index = cursor_over(bytes, section->ready);
	while (bytes && index.left) {
		uint32_t length = cursor_u32(&index);
		struct cursor set = cursor_part(&index, length);
		if (index.failed)
			return;
		cursor_number(&set, 2); /* the version */
		struct scope unit = { .entry = cursor_u32(&set) };
		unsigned address_and_segment_sizes = cursor_number(&set, 2);
		if (address_and_segment_sizes != sizeof(uint64_t))
			return;
		cursor_u32(&set); /* padding */
		while (set.left >= 2 * sizeof(uint64_t) && !set.failed) {
			uint64_t start = cursor_u64(&set);
			add_scope(units, unit, start, start + cursor_u64(&set));
		}
	}
}

/* libdwarf's own function for this reads the section without having loaded it. */
Dwarf_Die unit_at(struct dwarf *dwarf, uint64_t offset, uint64_t *end)
{
	struct section *section = &dwarf->whole->sections[INFO_SECTION];
	struct cursor header = section_unit(section, offset);
	size_t offset_size;
	uint64_t length = cursor_unit_length(&header, &offset_size);
	*end = add_saturating(section->ready - header.left, length);
	unsigned type = cursor_number(&header, 2) >= 5 ? cursor_number(&header, 1) : DW_UT_compile;
	cursor_take(&header, offset_size + 1); /* the abbreviations, and the size of an address */
	if (type != DW_UT_compile && type != DW_UT_partial)
		cursor_u64(&header); /* an id */
	if (type == DW_UT_type || type == DW_UT_split_type)
		cursor_take(&header, offset_size);
	return header.failed ? NULL : entry_at(dwarf, section->ready - header.left);
}

void list_all_units(struct dwarf *dwarf, struct scopes *units)
{
	Dwarf_Die unit;
	for (uint64_t header = 0, end; (unit = unit_at(dwarf, header, &end)); header = end) {
		struct walk walk = start_walk(dwarf, unit, units);
		add_ranges(&walk, unit, (struct scope){ .entry = header });
		dwarf_dealloc_die(unit);
	}
}

static void add_function(const struct walk *walk, Dwarf_Die entry, unsigned depth, bool inlined)
{
	Dwarf_Unsigned file = 0, line = 0;
	if (inlined) {
		read_number(walk->dwarf, entry, DW_AT_call_file, &file);
		read_number(walk->dwarf, entry, DW_AT_call_line, &line);
	}
	add_ranges(walk, entry,
		   (struct scope){ .entry = walk->dwarf->start + walk->last,
				   .depth = depth,
				   .inlined = inlined,
				   .call_file = file,
				   .call_line = line });
}

static void add_children(struct walk *walk, Dwarf_Die parent, unsigned depth)
{
	struct dwarf *dwarf = walk->dwarf;
	Dwarf_Die entry, next;
	bool more = depth < MAX_DEPTH && ASK(dwarf, dwarf_child, parent, &entry);
	for (; more; entry = next) {
		Dwarf_Half tag;
		Dwarf_Off offset;
		more = ASK(dwarf, dwarf_tag, entry, &tag) &&
		       ASK(dwarf, dwarf_dieoffset, entry, &offset) && offset > walk->last;
		if (more) {
			walk->last = offset;
			if (tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine)
				add_function(walk, entry, depth, tag == DW_TAG_inlined_subroutine);
			/* In C++ a function can be defined inside a type that is inside another. */
			bool is_plain_type = tag == DW_TAG_structure_type && depth == 0;
			if (!is_plain_type && tag != DW_TAG_enumeration_type &&
			    tag != DW_TAG_subroutine_type)
				add_children(walk, entry, depth + 1);
		}
		next = NULL;
		more = more && ASK(dwarf, dwarf_siblingof_b, dwarf->debug, entry, true, &next);
		dwarf_dealloc_die(entry);
	}
}

/* Drops each "./", and the second of the two times that libdwarf puts in a relative folder. */
static const char *keep_path(struct pool *pool, char *path, const char *folder)
{
	size_t length = folder ? strlen(folder) : 0;
	if (length && strncmp(path, folder, length) == 0 && path[length] == '/' &&
	    strncmp(path + length + 1, path, length + 1) == 0)
		path += length + 1;
	char *out = path, previous = '/';
	for (const char *at = path; *at; at++) {
		if (previous == '/' && at[0] == '.' && at[1] == '/')
			at++;
		else
			previous = *out++ = *at;
	}
	return pool_text(pool, path, out - path);
}

static void read_files(struct dwarf *dwarf, Dwarf_Die entry, bool from_zero, struct pool *pool,
		       struct unit *unit)
{
	char **names;
	Dwarf_Signed count;
	if (!ASK(dwarf, dwarf_srcfiles, entry, &names, &count))
		return;
	const char *folder = from_zero ? read_text(dwarf, entry, DW_AT_comp_dir) : NULL;
	unit->files = calloc(count + 1, sizeof *unit->files);
	unit->file_count = unit->files ? count + 1 : 0;
	for (Dwarf_Signed i = 0; i < count; i++) {
		if (unit->files)
			unit->files[i + !from_zero] = keep_path(pool, names[i], folder);
		dwarf_dealloc(dwarf->debug, names[i], DW_DLA_STRING);
	}
	dwarf_dealloc(dwarf->debug, names, DW_DLA_LIST);
}

static void read_lines(struct dwarf *dwarf, Dwarf_Die entry, struct pool *pool, struct unit *unit)
{
	Dwarf_Unsigned offset;
	if (!read_number(dwarf, entry, DW_AT_stmt_list, &offset))
		return;
	unsigned version =
		run_line_program(section_unit(&dwarf->whole->sections[LINE_SECTION], offset), unit);
	if (version)
		read_files(dwarf, entry, version >= 5, pool, unit);
}

void read_unit(struct dwarf *dwarf, uint64_t header, struct pool *pool, struct unit *unit)
{
	uint64_t end;
	dwarf = window_on(dwarf, header);
	Dwarf_Die entry = dwarf ? unit_at(dwarf, header, &end) : NULL;
	if (!entry)
		return;
	struct walk walk = start_walk(dwarf, entry, &unit->scopes);
	add_children(&walk, entry, 0);
	read_lines(dwarf, entry, pool, unit);
	dwarf_dealloc_die(entry);
}

const char *entry_name(struct dwarf *dwarf, uint64_t offset, struct pool *pool)
{
	for (int step = 0; dwarf && step < MAX_ORIGINS; step++) {
		struct dwarf *window = window_over(dwarf, offset);
		Dwarf_Die entry = window ? entry_at(window, offset) : NULL;
		if (!entry)
			break;
		const char *mangled = read_text(window, entry, DW_AT_linkage_name);
		const char *name = mangled ? demangle(pool, mangled) : NULL;
		name = name ?: read_text(window, entry, DW_AT_name);
		Dwarf_Unsigned origin;
		Dwarf_Half form =
			read_number(window, entry, DW_AT_abstract_origin, &origin)
				?: read_number(window, entry, DW_AT_specification, &origin);
		dwarf_dealloc_die(entry);
		if (name || !form)
			return name;
		if (form == DW_FORM_GNU_ref_alt)
			dwarf = dwarf->shared;
		offset = origin;
	}
	return NULL;
}

static Dwarf_Fde find_frame_entry(struct dwarf *dwarf, uint64_t address)
{
	for (struct frame_table *table = dwarf->frames; table < dwarf->frames + 2; table++) {
		__auto_type load =
			table == dwarf->frames ? dwarf_get_fde_list_eh : dwarf_get_fde_list;
		if (!table->loaded &&
		    !ASK(dwarf, load, dwarf->debug, &table->common, &table->common_count,
			 &table->entries, &table->entry_count))
			table->entries = NULL;
		table->loaded = true;
		Dwarf_Fde entry;
		Dwarf_Addr low, high;
		if (table->entries &&
		    ASK(dwarf, dwarf_get_fde_at_pc, table->entries, address, &entry, &low, &high))
			return entry;
	}
	return NULL;
}

static struct rule translate_rule(const Dwarf_Regtable_Entry3 *given)
{
	struct rule rule = { .base = given->dw_regnum, .offset = given->dw_offset_or_block_len };
	if (given->dw_value_type == DW_EXPR_EXPRESSION ||
	    given->dw_value_type == DW_EXPR_VAL_EXPRESSION) {
		rule.kind = given->dw_value_type == DW_EXPR_EXPRESSION ? RULE_AT_EXPRESSION
								       : RULE_IS_EXPRESSION;
		rule.expression =
			cursor_over(given->dw_block_ptr, given->dw_block_ptr ? rule.offset : 0);
	} else if (rule.base == DW_FRAME_SAME_VAL) {
		rule.kind = RULE_SAME;
	} else if (rule.base == DW_FRAME_UNDEFINED_VAL) {
		rule.kind = RULE_UNDEFINED;
	} else if (rule.base == DW_FRAME_CFA_COL3) {
		rule.kind = given->dw_value_type == DW_EXPR_VAL_OFFSET ? RULE_IS_OFFSET
								       : RULE_AT_OFFSET;
	} else {
		rule.kind = RULE_REGISTER;
		rule.offset = given->dw_offset_relevant ? rule.offset : 0;
	}
	return rule;
}

bool find_frame_rules(struct dwarf *dwarf, uint64_t address, struct frame_rules *rules)
{
	Dwarf_Fde entry = dwarf ? find_frame_entry(dwarf, address) : NULL;
	Dwarf_Regtable_Entry3 columns[RULE_COLUMNS];
	Dwarf_Regtable3 table = { .rt3_reg_table_size = RULE_COLUMNS, .rt3_rules = columns };
	Dwarf_Addr row;
	Dwarf_Cie common;
	Dwarf_Unsigned size;
	Dwarf_Half return_column;
	if (!entry || !ASK(dwarf, dwarf_get_fde_info_for_all_regs3, entry, address, &table, &row) ||
	    !ASK(dwarf, dwarf_get_cie_of_fde, entry, &common) ||
	    !ASK(dwarf, dwarf_get_cie_info_b, common, &size, NULL, NULL, NULL, NULL, &return_column,
		 NULL, NULL, NULL) ||
	    return_column >= CORE_REGISTERS)
		return false;
	rules->frame_address = translate_rule(&table.rt3_cfa_rule);
	rules->return_column = return_column;
	for (size_t i = 0; i < CORE_REGISTERS; i++)
		rules->columns[i] = translate_rule(&columns[i]);
	return true;
}
