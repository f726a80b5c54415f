/* Finds the compilations that a SELECTOR stands for. */
#include "replayc/dump/selector.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/escape.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/stack.h"

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"
#define BARE_ADDRESS_DIGITS 8
#define CANDIDATES_SHOWN 5

static void add(struct selection *selection, const struct compilation *compilation)
{
	*APPEND(selection->items, selection->count) = compilation;
}

/* Reads a number, and returns what follows it, or NULL if there is none or it is too large. */
static const char *scan_number(const char *text, int base, uint64_t *number)
{
	char *end;
	errno = 0;
	*number = strtoull(text, &end, base);
	size_t digits = strspn(text, base == 16 ? HEX_DIGITS : DIGITS);
	return digits && !errno && end == text + digits ? end : NULL;
}

static bool parse_address(const char *selector, uint64_t *address)
{
	bool prefixed = strncasecmp(selector, "0x", 2) == 0;
	const char *end = scan_number(selector + (prefixed ? 2 : 0), 16, address);
	return end && !*end && (prefixed || strlen(selector) >= BARE_ADDRESS_DIGITS);
}

/* Reads id:N or id:N@ANCHOR, where anchor 0 stands for any. */
static bool parse_id(const char *selector, uint64_t *id, uint64_t *anchor)
{
	const char *end = strncmp(selector, "id:", 3) ? NULL : scan_number(selector + 3, 10, id);
	*anchor = 0;
	if (end && *end == '@')
		end = scan_number(end + 1, 10, anchor);
	return end && !*end;
}

static void match_id(const struct dump *dump, uint64_t id, uint64_t anchor,
		     struct selection *selection)
{
	for (size_t i = 0; id && i < dump->count; i++) {
		const struct compilation *compilation = &dump->compilations[i];
		if (compilation->id == id &&
		    (!anchor || (uint64_t)(compilation->anchor - dump->anchors) == anchor - 1))
			add(selection, compilation);
	}
}

/* The ways in which a name can match. Only the best that any name achieves counts. */
enum fit {
	FIT_NONE,
	FIT_GLOB_PART,
	FIT_PART,
	FIT_GLOB,
	FIT_EXACT,
};

static enum fit fit_of(const char *name, const char *selector, const char *loose_glob)
{
	if (strcmp(name, selector) == 0)
		return FIT_EXACT;
	if (loose_glob && fnmatch(selector, name, 0) == 0)
		return FIT_GLOB;
	if (strstr(name, selector))
		return FIT_PART;
	return loose_glob && fnmatch(loose_glob, name, 0) == 0 ? FIT_GLOB_PART : FIT_NONE;
}

static enum fit match_name(const struct dump *dump, const char *selector,
			   struct selection *selection)
{
	char *loose_glob = strpbrk(selector, "*?[") ? format_string("*%s*", selector) : NULL;
	enum fit best = FIT_NONE;
	for (size_t i = 0; *selector && i < dump->count; i++) {
		const struct compilation *compilation = &dump->compilations[i];
		struct name name;
		if (compilation->lost)
			continue;
		enum fit fit = fit_of(name_of(compilation, &name), selector, loose_glob);
		if (fit > best) {
			best = fit;
			selection->count = 0;
		}
		if (fit == best && fit != FIT_NONE)
			add(selection, compilation);
	}
	free(loose_glob);
	return best;
}

/* Tells whether all that is selected has one name and one compiler. */
static bool is_one_subject(const struct selection *selection)
{
	struct name first, other;
	name_of(selection->items[0], &first);
	for (size_t i = 1; i < selection->count; i++)
		if (selection->items[i]->anchor != selection->items[0]->anchor ||
		    strcmp(first.text, name_of(selection->items[i], &other)) != 0)
			return false;
	return true;
}

static bool has_one_name(const struct dump *dump, const struct selection *selection)
{
	struct name first;
	struct selection same = { 0 };
	if (is_one_subject(selection))
		return true;
	match_name(dump, name_of(selection->items[0], &first), &same);
	free(same.items);
	return same.count == selection->count;
}

static void complain_of_ambiguity(const struct dump *dump, const char *selector,
				  const struct selection *selection, const char *advice)
{
	char *candidates = NULL;
	for (size_t i = 0; i < selection->count && i < CANDIDATES_SHOWN; i++) {
		struct name name;
		append_string(&candidates, "%s%s %.200s", i ? ", " : "",
			      label_of(dump, selection->items[i]).text,
			      name_of(selection->items[i], &name));
	}
	complain_of(dump, "'%s' is ambiguous: it matches %zu compilations (%s%s); %s", selector,
		    selection->count, candidates,
		    selection->count > CANDIDATES_SHOWN ? ", ..." : "", advice);
	free(candidates);
}

static void complain_of_no_match(const struct dump *dump, const char *selector, const char *how)
{
	char *path = escape_for_shell(dump->path);
	complain_of(dump, "no compilation %s '%s'; 'replayc list %s' shows all", how, selector,
		    path);
	free(path);
}

static bool match(struct dump *dump, const char *selector, struct selection *selection)
{
	uint64_t address, id, anchor;
	bool is_address = parse_address(selector, &address);
	const struct code_range *range = is_address ? code_at(dump, address) : NULL;
	if (range) {
		add(selection, &dump->compilations[range->compilation]);
		selection->address = address;
	} else if (parse_id(selector, &id, &anchor)) {
		match_id(dump, id, anchor, selection);
	} else if (match_name(dump, selector, selection) == FIT_PART &&
		   !has_one_name(dump, selection)) {
		complain_of_ambiguity(dump, selector, selection,
				      "give more of the name or an id, or a glob for them all");
		return false;
	}
	if (!selection->count)
		complain_of_no_match(dump, selector, is_address ? "has code at" : "matches");
	return selection->count;
}

/* The index has the lost logs last. Those whose ids are known take their places. */
static int compare_places(const void *one, const void *other)
{
	const struct compilation *left = *(const struct compilation *const *)one;
	const struct compilation *right = *(const struct compilation *const *)other;
	if (left->anchor == right->anchor && left->id != right->id)
		return left->id - 1 > right->id - 1 ? 1 : -1;
	return (left > right) - (left < right);
}

bool select_all(struct dump *dump, const char *selector, struct selection *selection)
{
	*selection = (struct selection){ 0 };
	index_compilations(dump);
	for (size_t i = 0; !selector && i < dump->count; i++)
		add(selection, &dump->compilations[i]);
	if (selector && !match(dump, selector, selection)) {
		free(selection->items);
		*selection = (struct selection){ 0 };
		return false;
	}
	if (selection->count)
		qsort(selection->items, selection->count, sizeof(*selection->items),
		      compare_places);
	return true;
}

static const struct compilation *select_at_fault(struct dump *dump)
{
	const struct fault fault = find_fault(dump);
	const struct compilation *compilation = fault.in_progress ?: fault.running;
	if (compilation)
		return compilation;
	char *path = escape_for_shell(dump->path);
	complain_of(dump,
		    "no compilation is at fault, as %s; give a selector, from 'replayc list %s'",
		    fault.thread ? "its first thread was neither compiling nor in compiled code"
				 : "it has no threads",
		    path);
	free(path);
	return NULL;
}

static const struct compilation *newest(const struct selection *selection)
{
	for (size_t i = selection->count; i-- > 0;)
		if (selection->items[i]->state == JITLOG_LIVE)
			return selection->items[i];
	return selection->items[selection->count - 1];
}

const struct compilation *select_one(struct dump *dump, const char *selector)
{
	if (!selector)
		return select_at_fault(dump);
	struct selection selection;
	if (!select_all(dump, selector, &selection) || !selection.count)
		return NULL;

	const struct compilation *chosen = is_one_subject(&selection) ? newest(&selection) : NULL;
	if (!chosen)
		complain_of_ambiguity(dump, selector, &selection, "choose one by its id");
	else if (selection.count > 1)
		complain_of(dump, "'%s' was compiled %zu times; taking %s, the newest%s", selector,
			    selection.count, label_of(dump, chosen).text,
			    chosen->state == JITLOG_LIVE ? " that is live" : "");
	free(selection.items);
	return chosen;
}
