/*
 * Turns a mangled C++ name into the short form that a backtrace shows. It never follows a name's
 * references to its own parts, by which a small name can keep a full demangler busy for ever.
 */
#include "libcore/demangle.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_NAME 1024
#define DIGITS "0123456789"

struct demangler {
	const char *at, *end;
	const char *class_name; /* the last identifier, which constructors repeat */
	size_t class_length;
	char out[MAX_NAME];
	size_t length;
};

/* Each entry is a code of two letters, and then its meaning. */
static const char *const abbreviations[] = {
	"Saallocator", "Sbbasic_string", "Ssstring", "Siistream", "Soostream", "Sdiostream",
};

static const char *const operators[] = {
	"nw new", "na new[]", "dl delete", "da delete[]", "ps+",   "ng-",   "ad&",  "de*",
	"co~",    "pl+",      "mi-",       "ml*",         "dv/",   "rm%",   "an&",  "or|",
	"eo^",    "aS=",      "pL+=",      "mI-=",        "mL*=",  "dV/=",  "rM%=", "aN&=",
	"oR|=",   "eO^=",     "ls<<",      "rs>>",        "lS<<=", "rS>>=", "eq==", "ne!=",
	"lt<",    "gt>",      "le<=",      "ge>=",        "ss<=>", "nt!",   "aa&&", "oo||",
	"pp++",   "mm--",     "cm,",       "pt->",        "cl()",  "ix[]",
};

static bool take(struct demangler *name, const char *text)
{
	bool found = strncmp(name->at, text, strlen(text)) == 0;
	name->at += found ? strlen(text) : 0;
	return found;
}

static const char *take_code(struct demangler *name, const char *const *table, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (take(name, (char[]){ table[i][0], table[i][1], '\0' }))
			return table[i] + 2;
	return NULL;
}

/* Steps over a length and that many characters, and returns those, or NULL. */
static const char *take_identifier(struct demangler *name, size_t *length)
{
	char *text;
	*length = strtoul(name->at, &text, 10);
	if (!isdigit((unsigned char)*name->at) || *length > (size_t)(name->end - text))
		return NULL;
	name->at = text + *length;
	return text;
}

static bool put(struct demangler *name, const char *prefix, const char *text, size_t length)
{
	size_t room = sizeof name->out - name->length;
	size_t size = snprintf(name->out + name->length, room, "%s%.*s", prefix,
			       (int)MIN(length, MAX_NAME), text);
	name->length += size < room ? size : 0;
	return size < room;
}

/* Steps over one token of a template's arguments, and counts the lists that are open. */
static bool skip_token(struct demangler *name, unsigned *depth, bool *in_literal)
{
	size_t length;
	if (isdigit((unsigned char)*name->at)) {
		/* A literal ends with its value, and an array's size ends with an underscore. */
		const char *after = name->at + strspn(name->at, DIGITS);
		bool is_value = *in_literal && *after == 'E';
		bool is_size = *after == '_' && name->at[-1] == 'A';
		if (!is_value && !is_size)
			return take_identifier(name, &length);
		*in_literal = false;
		name->at = after;
		return true;
	}
	char letter = *name->at++;
	if (letter == 'S' || letter == 'T') {
		length = strspn(name->at, DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
		name->at += name->at[length] == '_' ? length + 1 : 0;
	}
	*in_literal |= letter == 'L';
	*depth += (letter && strchr("INFLJ", letter)) - (letter == 'E');
	return letter && !strchr("XZU", letter); /* expressions, local types and lambdas */
}

static bool take_arguments(struct demangler *name)
{
	bool in_literal = false;
	for (unsigned depth = 1; depth;)
		if (!skip_token(name, &depth, &in_literal))
			return false;
	return put(name, "<...>", "", 0);
}

static bool take_class_or_function(struct demangler *name)
{
	const char *text = take_code(name, abbreviations, COUNT_OF(abbreviations));
	if (text) {
		name->class_name = text;
		name->class_length = strlen(text);
		return put(name, "std::", text, name->class_length);
	}
	take(name, "L"); /* internal linkage */
	name->class_name = text = take_identifier(name, &name->class_length);
	if (text && strncmp(text, "_GLOBAL__N", strlen("_GLOBAL__N")) == 0)
		return put(name, "(anonymous namespace)", "", 0);
	return text && put(name, "", text, name->class_length);
}

static bool take_unqualified(struct demangler *name)
{
	const char *at = name->at;
	if ((at[0] == 'C' || at[0] == 'D') && isdigit((unsigned char)at[1]) && name->class_name) {
		name->at += 2;
		return put(name, at[0] == 'D' ? "~" : "", name->class_name, name->class_length);
	}
	const char *sign = take_code(name, operators, COUNT_OF(operators));
	return sign ? put(name, "operator", sign, strlen(sign)) : take_class_or_function(name);
}

static bool take_component(struct demangler *name)
{
	if ((take(name, "St") && !put(name, "std::", "", 0)) || !take_unqualified(name))
		return false;
	for (size_t length; take(name, "B");) /* a tag of the ABI */
		if (!take_identifier(name, &length))
			return false;
	return !take(name, "I") || take_arguments(name);
}

const char *demangle(struct pool *pool, const char *mangled)
{
	struct demangler name = { .at = mangled, .end = mangled + strlen(mangled) };
	if (!take(&name, "_Z"))
		return NULL;
	bool nested = take(&name, "N");
	if (nested)
		name.at += strspn(name.at, "rVKRO"); /* the qualifiers of a method */
	bool known = take_component(&name);
	while (known && nested && !take(&name, "E"))
		known = put(&name, "::", "", 0) && take_component(&name);
	return known ? pool_text(pool, name.out, name.length) : NULL;
}
