/* All that libcore asks of libdwarf, so that only dwarf.c and entries.c know its interface. */
#ifndef LIBCORE_DWARF_H
#define LIBCORE_DWARF_H

#include "libcore/cursor.h"
#include "libcore/module.h"

/* Addresses here are the file's own, without a module's bias. */

/* Code that belongs to a compilation unit, a function or an inlined call. */
struct scope {
	uint64_t start, end;
	uint64_t entry; /* the offset of its debugging information entry, or of a unit's header */
	unsigned depth;
	bool inlined;
	unsigned call_file, call_line;
	const char *name; /* once it was asked for */
};

struct scopes {
	struct scope *items;
	size_t count;
};

struct line {
	uint64_t start, end;
	unsigned file, number;
};

/* What a compilation unit says about its code. The caller frees the arrays. */
struct unit {
	struct scopes scopes;
	struct line *lines;
	size_t line_count;
	const char **files; /* by the numbers that lines and scopes use; may hold NULL */
	size_t file_count;
};

enum rule_kind {
	RULE_SAME,
	RULE_UNDEFINED,
	RULE_REGISTER,  /* the value is that of a register, plus offset */
	RULE_AT_OFFSET, /* it is stored at the frame's address plus offset */
	RULE_IS_OFFSET, /* it is that address */
	RULE_AT_EXPRESSION,
	RULE_IS_EXPRESSION,
};

struct rule {
	enum rule_kind kind;
	unsigned base;
	uint64_t offset;
	struct cursor expression;
};

/* How to recover the caller's registers at one instruction. */
struct frame_rules {
	struct rule frame_address;
	unsigned return_column;
	struct rule columns[CORE_REGISTERS];
};

/* Returns NULL if the file has no DWARF. shared is that of the file made by dwz, or NULL. */
struct dwarf *open_dwarf(struct elf_file *file, struct dwarf *shared);
void close_dwarf(struct dwarf *dwarf);

/* Add each unit's code: quickly from .debug_aranges, which may lack some, or from the units. */
void list_indexed_units(struct dwarf *dwarf, struct scopes *units);
void list_all_units(struct dwarf *dwarf, struct scopes *units);
void read_unit(struct dwarf *dwarf, uint64_t header, struct pool *pool, struct unit *unit);

/* Returns the name of a function or inlined call, valid until close_dwarf(), or NULL. */
const char *entry_name(struct dwarf *dwarf, uint64_t offset, struct pool *pool);
bool find_frame_rules(struct dwarf *dwarf, uint64_t address, struct frame_rules *rules);

/* A debugging information entry; dwarf is NULL for none. */
struct reference {
	struct dwarf *dwarf;
	uint64_t offset;
};

/* What an entry says of a variable, a type or a member. What it does not say is 0. */
struct entry {
	struct reference self, type;
	unsigned tag;
	const char *name;
	bool is_declaration;
	uint64_t size, encoding, count, value, bit_offset, bit_size;
	uint64_t location; /* of a variable that has one fixed address */
};

bool read_entry(struct reference reference, struct entry *entry);

/* These call visit until it returns false, and return whether it never did. name may be NULL. */
typedef bool entry_visitor(void *context, struct reference entry, unsigned tag, const char *name);
bool visit_units(struct dwarf *dwarf, entry_visitor *visit, void *context);
bool visit_children(struct reference parent, entry_visitor *visit, void *context);

/* places.c: the DWARF of a module's binary and of its debug file. Either may be NULL. */
struct dwarf *binary_dwarf(struct core *core, struct module *module);
struct dwarf *debug_file_dwarf(struct core *core, struct module *module);

#endif
