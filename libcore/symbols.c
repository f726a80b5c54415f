/* Names addresses by the ELF symbols of a module's binary or debug file. */
#include "libcore/demangle.h"
#include "libcore/sections.h"

#include <stdlib.h>
#include <string.h>

/* How many symbols may start inside another before that one is overlooked. */
#define MAX_NESTED 16

struct symbol {
	uint64_t start, size;
	uint64_t reach; /* where it ends; for one without a size, where its section does */
	const char *name;
	const char *readable; /* once it was asked for */
	unsigned binding;
};

struct symbols {
	struct symbol *items;
	size_t count;
	struct elf_file *embedded;
};

/* The best of several names is public, has the fewest leading underscores, and is not weak. */
static size_t obscurity(const struct symbol *symbol)
{
	return (symbol->size == 0) * 1000 + (symbol->binding == STB_LOCAL) * 100 +
	       strspn(symbol->name, "_") * 2 + (symbol->binding == STB_WEAK);
}

/* Puts the best name for an address last, where a search finds it first. */
static int compare_symbols(const void *left, const void *right)
{
	int order = compare_starts(left, right);
	if (order)
		return order;
	size_t left_obscurity = obscurity(left), right_obscurity = obscurity(right);
	if (left_obscurity != right_obscurity)
		return left_obscurity > right_obscurity ? -1 : 1;
	return strcmp(((const struct symbol *)right)->name, ((const struct symbol *)left)->name);
}

static void add_symbol(struct symbols *symbols, Elf *elf, const GElf_Sym *entry, const char *name)
{
	unsigned type = GELF_ST_TYPE(entry->st_info);
	GElf_Shdr home;
	/* Names that begin with $ only tell code from data on AArch64. */
	if (!name || !name[0] || name[0] == '$' || entry->st_shndx == SHN_UNDEF ||
	    entry->st_shndx >= SHN_LORESERVE ||
	    !gelf_getshdr(elf_getscn(elf, entry->st_shndx), &home) || !(home.sh_flags & SHF_ALLOC))
		return;
	bool is_code = home.sh_flags & SHF_EXECINSTR;
	if (type != STT_FUNC && type != STT_GNU_IFUNC && type != STT_OBJECT &&
	    !(type == STT_NOTYPE && is_code))
		return;
	struct symbol *symbol = APPEND(symbols->items, symbols->count);
	if (symbol)
		*symbol = (struct symbol){
			.start = entry->st_value,
			.size = entry->st_size,
			.reach = entry->st_size || !is_code ? entry->st_value + entry->st_size
							    : home.sh_addr + home.sh_size,
			.name = name,
			.binding = GELF_ST_BIND(entry->st_info),
		};
}

static bool add_table(struct symbols *symbols, struct elf_file *file, uint32_t type)
{
	Elf *elf = map_elf_file(file);
	for (Elf_Scn *section = NULL; elf && (section = elf_nextscn(elf, section));) {
		GElf_Shdr header;
		if (!gelf_getshdr(section, &header) || header.sh_type != type)
			continue;
		Elf_Data *data = elf_getdata(section, NULL);
		GElf_Sym entry;
		for (int i = 0; data && gelf_getsym(data, i, &entry); i++)
			add_symbol(symbols, elf, &entry,
				   elf_strptr(elf, header.sh_link, entry.st_name));
		break;
	}
	return symbols->count > 0;
}

static struct symbols *load_symbols(struct core *core, struct module *module)
{
	if (module->symbols)
		return module->symbols;
	struct symbols *symbols = module->symbols = calloc(1, sizeof *symbols);
	if (!symbols)
		return NULL;
	if (!add_table(symbols, module_file(core, module), SHT_SYMTAB) &&
	    !add_table(symbols, module_debug_file(core, module), SHT_SYMTAB)) {
		add_table(symbols, module->file, SHT_DYNSYM);
		symbols->embedded = unpack_embedded_symbols(core, module->file);
		add_table(symbols, symbols->embedded, SHT_SYMTAB);
	}
	sort_items(symbols->items, symbols->count, sizeof *symbols->items, compare_symbols);
	return symbols;
}

void free_symbols(struct symbols *symbols)
{
	if (!symbols)
		return;
	close_elf_file(symbols->embedded);
	free(symbols->items);
	free(symbols);
}

static const char *plain_name(struct core *core, struct symbol *symbol)
{
	size_t unversioned = strcspn(symbol->name, "@");
	if (symbol->name[unversioned])
		symbol->name = pool_text(&core->pool, symbol->name, unversioned);
	return symbol->name;
}

static bool publish(struct core *core, struct module *module, struct symbol *found,
		    struct core_symbol *symbol)
{
	*symbol = (struct core_symbol){ .name = plain_name(core, found),
					.address = module->bias + found->start,
					.size = found->size,
					.module = &module->public };
	return true;
}

static struct symbol *symbol_at(struct core *core, struct module *module, uint64_t address)
{
	struct symbols *symbols = module ? load_symbols(core, module) : NULL;
	if (!symbols)
		return NULL;
	address -= module->bias;
	size_t below = count_up_to(symbols->items, symbols->count, sizeof *symbols->items, address);
	for (size_t back = 1; back <= MIN(below, MAX_NESTED); back++) {
		struct symbol *candidate = &symbols->items[below - back];
		if (address < candidate->reach && (candidate->size || back == 1))
			return candidate;
	}
	return NULL;
}

bool core_symbol_at(struct core *core, uint64_t address, struct core_symbol *symbol)
{
	struct module *module = module_owning(core, address);
	struct symbol *found = symbol_at(core, module, address);
	return found && publish(core, module, found, symbol);
}

const char *readable_symbol_at(struct core *core, uint64_t address)
{
	struct symbol *found = symbol_at(core, module_owning(core, address), address);
	if (found && !found->readable)
		found->readable = demangle(&core->pool, found->name) ?: plain_name(core, found);
	return found ? found->readable : NULL;
}

static bool find_in_module(struct core *core, struct module *module, const char *name,
			   struct core_symbol *symbol)
{
	struct symbols *symbols = load_symbols(core, module);
	size_t length = strlen(name);
	struct symbol *best = NULL;
	for (size_t i = 0; symbols && i < symbols->count; i++) {
		struct symbol *candidate = &symbols->items[i];
		if (strncmp(candidate->name, name, length) == 0 &&
		    (!candidate->name[length] || candidate->name[length] == '@') &&
		    (!best || obscurity(candidate) < obscurity(best)))
			best = candidate;
	}
	return best && publish(core, module, best, symbol);
}

bool core_symbol_named(struct core *core, const char *name, struct core_symbol *symbol)
{
	const struct core_module *executable = core_executable(core);
	if (executable && find_in_module(core, module_of(executable), name, symbol))
		return true;
	for (size_t i = 0; i < core->module_count; i++)
		if (find_in_module(core, &core->modules[i], name, symbol))
			return true;
	return false;
}
