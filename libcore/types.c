/* Finds global variables and C types in DWARF, and reads each type when it is first used. */
#include "libcore/dwarf.h"

#include <libdwarf/dwarf.h>
#include <string.h>

#define MAX_LINKS 64 /* typedefs and qualifiers in a row */
#define MAX_MEMBERS 65536
#define MAX_DIMENSIONS 16

struct type {
	struct core_type public;
	struct reference entry, target_entry;
	const struct core_type *target;
	struct core_member *members;
	size_t member_count;
	bool has_members;
};

static const struct core_type void_type = { .kind = CORE_VOID, .name = "void" };

static const struct {
	unsigned tag;
	enum core_type_kind kind;
	const char *keyword;
} kinds[] = {
	{ DW_TAG_structure_type, CORE_STRUCT, "struct " },
	{ DW_TAG_class_type, CORE_STRUCT, "class " },
	{ DW_TAG_union_type, CORE_UNION, "union " },
	{ DW_TAG_enumeration_type, CORE_ENUM, "enum " },
	{ DW_TAG_pointer_type, CORE_POINTER, NULL },
	{ DW_TAG_reference_type, CORE_POINTER, NULL },
	{ DW_TAG_array_type, CORE_ARRAY, NULL },
	{ DW_TAG_subroutine_type, CORE_FUNCTION, NULL },
};

/* A search among the outermost entries of a module. */
struct search {
	struct core *core;
	unsigned tag; /* 0 for a typedef or a base type */
	const char *name;
	const char *file;  /* the end of the unit's name, or NULL */
	uint64_t location; /* of the variable that is preferred, or 0 */
	struct entry found;
	unsigned definitions;
};

static bool ends_in_file(const char *path, const char *file)
{
	size_t length = strlen(path), wanted = strlen(file);
	return length >= wanted && strcmp(path + length - wanted, file) == 0 &&
	       (length == wanted || path[length - wanted - 1] == '/');
}

static bool consider(void *context, struct reference reference, unsigned tag, const char *name)
{
	struct search *search = context;
	struct entry entry;
	if (search->tag ? tag != search->tag : tag != DW_TAG_typedef && tag != DW_TAG_base_type)
		return true;
	/* A variable that was declared before its definition has its name only there. */
	if ((name ? strcmp(name, search->name) != 0 : tag != DW_TAG_variable) ||
	    !read_entry(reference, &entry) || !entry.name || strcmp(entry.name, search->name) != 0)
		return true;
	if (tag != DW_TAG_variable) {
		if (!entry.is_declaration)
			search->found = entry;
		return entry.is_declaration;
	}
	search->definitions += entry.location != 0;
	if (entry.location ? !search->found.location || entry.location == search->location
			   : !search->found.tag && entry.is_declaration && !search->file)
		search->found = entry;
	return true;
}

static bool search_unit(void *context, struct reference unit, unsigned tag, const char *name)
{
	const struct search *search = context;
	(void)tag;
	return (search->file && !ends_in_file(name ?: "", search->file)) ||
	       visit_children(unit, consider, context);
}

static bool search_module(struct search *search, const struct core_module *shown)
{
	struct module *module = shown ? module_of(shown) : NULL;
	if (module)
		visit_units(debug_file_dwarf(search->core, module)
				    ?: binary_dwarf(search->core, module),
			    search_unit, search);
	return search->found.tag;
}

/* Returns the module in which it was found, or NULL. The executable comes first. */
static const struct core_module *search_modules(struct search *search)
{
	const struct core_module *module = core_executable(search->core);
	if (search_module(search, module))
		return module;
	for (size_t i = 0; (module = core_module(search->core, i)); i++)
		if (!module->is_executable && search_module(search, module))
			return module;
	return NULL;
}

static enum core_type_kind kind_of_encoding(uint64_t encoding)
{
	switch (encoding) {
	case DW_ATE_boolean:
		return CORE_BOOLEAN;
	case DW_ATE_float:
		return CORE_FLOAT;
	case DW_ATE_signed_char:
	case DW_ATE_unsigned_char:
		return CORE_CHARACTER;
	default:
		return CORE_INTEGER;
	}
}

static const char *join(struct core *core, const char *keyword, const char *name)
{
	char *text = pool_allocate(&core->pool, strlen(keyword) + strlen(name) + 1);
	if (text)
		strcpy(stpcpy(text, keyword), name); /* NOLINT: it was measured just now. */
	return text;
}

static void classify(struct core *core, struct core_type *type, const struct entry *entry)
{
	type->kind = entry->tag == DW_TAG_base_type ? kind_of_encoding(entry->encoding) : CORE_VOID;
	type->size = entry->size;
	type->is_signed = entry->encoding == DW_ATE_signed || entry->encoding == DW_ATE_signed_char;
	for (size_t i = 0; i < COUNT_OF(kinds); i++) {
		if (kinds[i].tag != entry->tag)
			continue;
		type->kind = kinds[i].kind;
		if (!type->name && kinds[i].keyword)
			type->name = join(core, kinds[i].keyword, entry->name ?: "{...}");
	}
	type->name = type->name ?: entry->name;
	if (type->kind == CORE_POINTER)
		type->size = sizeof(uint64_t);
}

static const struct core_type *load_type(struct core *core, struct reference reference,
					 unsigned depth);

struct dimensions {
	uint64_t counts[MAX_DIMENSIONS];
	size_t count;
};

static bool add_dimension(void *context, struct reference reference, unsigned tag, const char *name)
{
	struct dimensions *dimensions = context;
	struct entry entry;
	(void)name;
	if (tag == DW_TAG_subrange_type && read_entry(reference, &entry))
		dimensions->counts[dimensions->count++] = entry.count;
	return dimensions->count < MAX_DIMENSIONS;
}

/* DWARF has one entry for all dimensions, and C an array of arrays. */
static void shape_array(struct core *core, struct type *type, unsigned depth)
{
	struct dimensions dimensions = { 0 };
	visit_children(type->entry, add_dimension, &dimensions);
	const struct core_type *element = load_type(core, type->target_entry, depth + 1);
	for (size_t i = dimensions.count; i-- > 1;)
		element = core_array_of(core, element, dimensions.counts[i]);
	type->target = element;
	type->public.count = dimensions.counts[0];
	type->public.size = element->size * type->public.count;
}

static bool is_link(unsigned tag)
{
	return tag == DW_TAG_typedef || tag == DW_TAG_const_type || tag == DW_TAG_volatile_type ||
	       tag == DW_TAG_restrict_type || tag == DW_TAG_atomic_type;
}

static const struct core_type *load_type(struct core *core, struct reference reference,
					 unsigned depth)
{
	struct entry entry;
	const char *alias = NULL;
	for (;; reference = entry.type) {
		if (depth++ > MAX_LINKS || !read_entry(reference, &entry))
			return &void_type;
		if (!is_link(entry.tag))
			break;
		alias = alias ?: entry.name;
	}
	struct search definition = { .core = core, .tag = entry.tag, .name = entry.name };
	if (entry.is_declaration && entry.name && search_modules(&definition))
		entry = definition.found;
	struct type *type = pool_allocate(&core->pool, sizeof *type);
	if (!type)
		return &void_type;
	*type = (struct type){ .public.name = alias,
			       .entry = entry.self,
			       .target_entry = entry.type };
	classify(core, &type->public, &entry);
	if (type->public.kind == CORE_ARRAY)
		shape_array(core, type, depth);
	if (type->public.kind == CORE_ENUM && entry.type.dwarf)
		type->public.is_signed = load_type(core, entry.type, depth)->is_signed;
	return &type->public;
}

static const struct core_type *derive(struct core *core, struct core_type shape,
				      const struct core_type *target)
{
	struct type *type = pool_allocate(&core->pool, sizeof *type);
	if (!type)
		return &void_type;
	*type = (struct type){ .public = shape, .target = target };
	return &type->public;
}

const struct core_type *core_pointer_to(struct core *core, const struct core_type *target)
{
	return derive(core, (struct core_type){ CORE_POINTER, .size = sizeof(uint64_t) }, target);
}

const struct core_type *core_array_of(struct core *core, const struct core_type *element,
				      uint64_t count)
{
	return derive(
		core,
		(struct core_type){ CORE_ARRAY, .size = element->size * count, .count = count },
		element);
}

const struct core_type *core_type_target(struct core *core, const struct core_type *shown)
{
	struct type *type = (struct type *)shown;
	if (shown->kind != CORE_POINTER && shown->kind != CORE_ARRAY)
		return NULL;
	return type->target = type->target ?: load_type(core, type->target_entry, 0);
}

struct listing {
	struct core *core;
	struct core_member *members; /* NULL while they are counted */
	size_t count, capacity;
};

static bool add_member(void *context, struct reference reference, unsigned tag, const char *name)
{
	struct listing *listing = context;
	struct entry entry;
	if ((tag != DW_TAG_member && tag != DW_TAG_inheritance && tag != DW_TAG_enumerator) ||
	    !read_entry(reference, &entry) || entry.is_declaration)
		return true;
	if (listing->members)
		listing->members[listing->count] = (struct core_member){
			.name = name ?: "",
			.type = load_type(listing->core, entry.type, 0),
			.bit_offset = entry.bit_offset,
			.bit_size = entry.bit_size,
			.value = entry.value,
		};
	return ++listing->count < listing->capacity;
}

const struct core_member *core_type_member(struct core *core, const struct core_type *shown,
					   size_t index)
{
	struct type *type = (struct type *)shown;
	if (shown->kind != CORE_STRUCT && shown->kind != CORE_UNION && shown->kind != CORE_ENUM)
		return NULL;
	if (!type->has_members) {
		struct listing counted = { core, NULL, 0, MAX_MEMBERS };
		visit_children(type->entry, add_member, &counted);
		type->members =
			pool_allocate(&core->pool, (counted.count + 1) * sizeof *type->members);
		struct listing listed = { core, type->members, 0, counted.count };
		if (type->members && counted.count)
			visit_children(type->entry, add_member, &listed);
		type->member_count = listed.count;
		type->has_members = true;
	}
	return index < type->member_count ? &type->members[index] : NULL;
}

const struct core_type *core_type_named(struct core *core, const char *name)
{
	struct search search = { .core = core, .name = name };
	for (size_t i = 0; i < COUNT_OF(kinds) && kinds[i].keyword; i++) {
		if (strncmp(name, kinds[i].keyword, strlen(kinds[i].keyword)) == 0) {
			search.tag = kinds[i].tag;
			search.name = name + strlen(kinds[i].keyword);
		}
	}
	return search_modules(&search) ? load_type(core, search.found.self, 0) : NULL;
}

static bool describe_variable(struct search *search, const struct core_symbol *symbol,
			      struct core_variable *variable)
{
	search->location = symbol->address - module_of(symbol->module)->bias;
	bool described = search_module(search, symbol->module) &&
			 (!search->found.location || search->found.location == search->location);
	const struct core_type *type =
		described ? load_type(search->core, search->found.type, 0) : NULL;
	const struct core_type *element = type ? core_type_target(search->core, type) : NULL;
	if (element && type->kind == CORE_ARRAY && !type->count && element->size)
		type = core_array_of(search->core, element, symbol->size / element->size);
	*variable = (struct core_variable){ symbol->address, symbol->size, type,
					    MAX(search->definitions, 1) };
	return true;
}

bool core_variable_at(struct core *core, uint64_t address, struct core_variable *variable)
{
	struct core_symbol symbol;
	if (!core_symbol_at(core, address, &symbol))
		return false;
	struct search search = { .core = core, .tag = DW_TAG_variable, .name = symbol.name };
	return describe_variable(&search, &symbol, variable);
}

bool core_variable_named(struct core *core, const char *file, const char *name,
			 struct core_variable *variable)
{
	struct search search = { .core = core, .tag = DW_TAG_variable, .name = name, .file = file };
	struct core_symbol symbol;
	if (!file)
		return core_symbol_named(core, name, &symbol) &&
		       describe_variable(&search, &symbol, variable);
	const struct core_module *module = search_modules(&search);
	if (!module)
		return false;
	const struct core_type *type = load_type(core, search.found.type, 0);
	*variable = (struct core_variable){ module_of(module)->bias + search.found.location,
					    type->size, type, search.definitions };
	return true;
}
