/* Writes the page: its style, its scripts, and the data from which they build it. */
#include "replayc/report/page.h"

#include <inttypes.h>
#include <stdlib.h>

#include "replayc/base/json.h"
#include "replayc/dump/compilation.h"

#define ASSET(file) ".incbin \"replayc/report/" file "\"\n"
#define EMBED(name, assets)                                                                        \
	extern const char(name)[] __attribute__((visibility("hidden")));                           \
	__asm__(".pushsection .rodata\n" #name ":\n" assets ".byte 0\n.popsection")

/* clang-format off */
EMBED(page_head, ASSET("head.html"));
EMBED(page_style, ASSET("page.css"));
EMBED(page_script, ASSET("dom.js") ASSET("overview.js") ASSET("list.js") ASSET("diff.js")
	ASSET("chapter.js") ASSET("passes.js") ASSET("layout.js") ASSET("graph.js")
	ASSET("code.js") ASSET("main.js"));
/* clang-format on */

/* With no "<" in it, no text from a dump can end its element or open a comment. */
static int put_escaped(const char *bytes, size_t size, void *file)
{
	for (size_t i = 0; i < size; i++) {
		if (bytes[i] == '<')
			fputs("\\u003c", file);
		else
			putc_unlocked(bytes[i], file);
	}
	return 0;
}

static void put_json(FILE *file, const json_t *value)
{
	json_dump_callback(value, put_escaped, file, JSON_COMPACT | JSON_ENSURE_ASCII);
}

/* A row is [label, address, size, level, state, name, remark]. */
static void put_row(FILE *file, const struct dump *dump, const struct compilation *compilation)
{
	const struct jitlog_entry *entry = read_entry(compilation);
	struct name name;
	char address[24] = "";
	if (compilation->address)
		snprintf(address, sizeof(address), "%#" PRIx64, compilation->address);
	char *remark = compilation->dropped
			       ? format_string("log %s", log_fate(compilation))
			       : copy_string(entry && entry->reason ? entry->reason : "");
	json_t *row = allocated(json_pack(
		"[ssIisoo]", label_of(dump, compilation).text, address,
		(json_int_t)compilation->size, entry ? entry->level : 0, state_name(compilation),
		text_json(name_entry(compilation, entry, &name)), text_json(remark)));
	put_json(file, row);
	json_decref(row);
	free(remark);
}

void write_page(FILE *file, const struct dump *dump, const json_t *facts)
{
	fprintf(file, "%s<style>\n%s</style>\n", page_head, page_style);
	fputs("<noscript>This report needs JavaScript. It uses no network.</noscript>\n"
	      "<script type=\"application/json\" id=\"facts\">",
	      file);
	put_json(file, facts);
	fputs("</script>\n<script type=\"application/json\" id=\"rows\">[", file);
	for (size_t i = 0; i < dump->count; i++) {
		fputs(i ? ",\n" : "\n", file);
		put_row(file, dump, &dump->compilations[i]);
	}
	fprintf(file, "]</script>\n<script>\n'use strict';\n%s</script>\n", page_script);
}
