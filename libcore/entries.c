/* Wraps libdwarf for data: the entries that describe variables, types and their members. */
#include "libcore/libdwarf.h"

static struct reference read_reference(struct dwarf *dwarf, Dwarf_Die entry, Dwarf_Half name)
{
	Dwarf_Unsigned offset;
	Dwarf_Half form = read_number(dwarf, entry, name, &offset);
	if (!form || form == DW_FORM_ref_sig8)
		return (struct reference){ 0 };
	return (struct reference){ form == DW_FORM_GNU_ref_alt ? dwarf->shared : dwarf, offset };
}

static uint64_t number_of(struct dwarf *dwarf, Dwarf_Die entry, Dwarf_Half name)
{
	Dwarf_Unsigned value;
	return read_number(dwarf, entry, name, &value) ? value : 0;
}

static uint64_t read_location(struct dwarf *dwarf, Dwarf_Die entry)
{
	Dwarf_Attribute attribute;
	Dwarf_Half form;
	Dwarf_Unsigned size = 0;
	Dwarf_Ptr bytes = NULL;
	if (!ASK(dwarf, dwarf_attr, entry, DW_AT_location, &attribute))
		return 0;
	bool found = ASK(dwarf, dwarf_whatform, attribute, &form) && form == DW_FORM_exprloc &&
		     ASK(dwarf, dwarf_formexprloc, attribute, &size, &bytes);
	dwarf_dealloc_attribute(attribute);
	struct cursor expression = cursor_over(bytes, found ? size : 0);
	unsigned operation = cursor_number(&expression, 1);
	Dwarf_Addr address = 0;
	if (operation == DW_OP_addr)
		address = cursor_u64(&expression);
	else if (operation != DW_OP_addrx || !ASK(dwarf, dwarf_debug_addr_index_to_addr, entry,
						  cursor_leb128(&expression), &address))
		return 0;
	return expression.failed || expression.left ? 0 : address;
}

/* Before DWARF 5, compilers count a bit field from the most significant bit of its word. */
static uint64_t read_bit_offset(struct dwarf *dwarf, Dwarf_Die die, const struct entry *entry)
{
	Dwarf_Unsigned from_top;
	uint64_t offset = 8 * number_of(dwarf, die, DW_AT_data_member_location);
	if (read_number(dwarf, die, DW_AT_bit_offset, &from_top))
		return offset + 8 * entry->size - from_top - entry->bit_size;
	return offset + number_of(dwarf, die, DW_AT_data_bit_offset);
}

static void read_identity(struct dwarf *dwarf, Dwarf_Die die, struct entry *entry)
{
	entry->name = entry->name ?: read_text(dwarf, die, DW_AT_name);
	if (!entry->type.dwarf)
		entry->type = read_reference(dwarf, die, DW_AT_type);
}

bool read_entry(struct reference reference, struct entry *entry)
{
	struct dwarf *dwarf = reference.dwarf;
	Dwarf_Die die = dwarf ? entry_at(dwarf, reference.offset) : NULL;
	Dwarf_Half tag = 0;
	Dwarf_Bool declares = false;
	Dwarf_Unsigned last;
	if (!die)
		return false;
	bool whole = ASK(dwarf, dwarf_tag, die, &tag) &&
		     ASK(dwarf, dwarf_hasattr, die, DW_AT_declaration, &declares);
	*entry = (struct entry){
		.self = reference,
		.tag = tag,
		.is_declaration = declares,
		.size = number_of(dwarf, die, DW_AT_byte_size),
		.encoding = number_of(dwarf, die, DW_AT_encoding),
		.count = read_number(dwarf, die, DW_AT_upper_bound, &last)
				 ? last + 1
				 : number_of(dwarf, die, DW_AT_count),
		.value = number_of(dwarf, die, DW_AT_const_value),
		.bit_size = number_of(dwarf, die, DW_AT_bit_size),
		.location = read_location(dwarf, die),
	};
	entry->bit_offset = read_bit_offset(dwarf, die, entry);
	read_identity(dwarf, die, entry);
	struct reference origin = read_reference(dwarf, die, DW_AT_specification);
	if (!origin.dwarf)
		origin = read_reference(dwarf, die, DW_AT_abstract_origin);
	dwarf_dealloc_die(die);
	if (origin.dwarf && (die = entry_at(origin.dwarf, origin.offset))) {
		read_identity(origin.dwarf, die, entry);
		dwarf_dealloc_die(die);
	}
	return whole;
}

/* Entries only ever follow each other, unless they are damaged: then *last becomes 0. */
static bool visit_entry(struct dwarf *dwarf, Dwarf_Die entry, Dwarf_Off *last, entry_visitor *visit,
			void *context)
{
	Dwarf_Half tag;
	Dwarf_Off offset;
	bool sound = ASK(dwarf, dwarf_tag, entry, &tag) &&
		     ASK(dwarf, dwarf_dieoffset, entry, &offset) && offset > *last;
	*last = sound ? offset : 0;
	return !sound || visit(context, (struct reference){ dwarf, offset }, tag,
			       read_text(dwarf, entry, DW_AT_name));
}

bool visit_units(struct dwarf *dwarf, entry_visitor *visit, void *context)
{
	bool goes_on = true;
	Dwarf_Die unit;
	for (uint64_t header = 0, end; dwarf && goes_on && (unit = unit_at(dwarf, header, &end));
	     header = end) {
		goes_on = visit_entry(dwarf, unit, &(Dwarf_Off){ header }, visit, context);
		dwarf_dealloc_die(unit);
	}
	return goes_on && (!dwarf || visit_units(dwarf->shared, visit, context));
}

bool visit_children(struct reference parent, entry_visitor *visit, void *context)
{
	struct dwarf *dwarf = parent.dwarf;
	Dwarf_Die above = dwarf ? entry_at(dwarf, parent.offset) : NULL, entry, next = NULL;
	if (!above)
		return true;
	bool more = ASK(dwarf, dwarf_child, above, &entry), goes_on = true;
	dwarf_dealloc_die(above);
	for (Dwarf_Off last = parent.offset; more; entry = next) {
		goes_on = visit_entry(dwarf, entry, &last, visit, context);
		more = goes_on && last &&
		       ASK(dwarf, dwarf_siblingof_b, dwarf->debug, entry, true, &next);
		dwarf_dealloc_die(entry);
	}
	return goes_on;
}
