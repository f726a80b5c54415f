/* Searches the JDK's modules, and the directories and jars of the class path. */
#include "vmstub/runtime/class_path.h"

#include <ctype.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "vmstub/classfile/arena.h"
#include "vmstub/classfile/table.h"
#include "vmstub/classfile/zip.h"

#define JMOD_PREFIX "classes/"
#define MANIFEST "META-INF/MANIFEST.MF"

enum {
	FIRST_VERSIONED_RELEASE = 9,
	THIS_RELEASE = 17,
};

struct path_entry {
	struct path_entry *next;
	const char *path; /* a symbol, absolute */
	struct zip *jar;  /* NULL for a directory */
	bool is_multi_release;
};

/* Modules in plain Java that libraries lean on. Each is opened when first asked for. */
static struct extra_module {
	const char *name;
	const char *prefixes[8];
	struct zip *jmod;
} extra_modules[] = {
	{ .name = "java.compiler",
	  { "javax/annotation/processing/", "javax/lang/", "javax/tools/" } },
	{ .name = "java.desktop",
	  { "java/beans/", "com/sun/beans/", "javax/swing/SwingContainer", "java/awt/Point",
	    "java/awt/Shape", "java/awt/geom/", "sun/awt/geom/" } },
	{ .name = "java.logging",
	  { "java/util/logging/", "sun/util/logging/", "sun/net/www/protocol/http/logging/" } },
	{ .name = "java.management", { "java/lang/management/", "javax/management/" } },
	{ .name = "java.naming", { "javax/naming/" } },
	{ .name = "java.scripting", { "javax/script/" } },
	{ .name = "java.sql", { "java/sql/", "javax/sql/" } },
	{ .name = "java.xml",
	  { "javax/xml/", "org/w3c/dom/", "org/xml/sax/", "com/sun/org/apache/",
	    "com/sun/xml/internal/", "com/sun/java_cup/", "jdk/xml/" } },
	{ .name = "jdk.charsets", { "sun/nio/cs/ext/" } },
	{ .name = "jdk.crypto.ec", { "sun/security/ec/" } },
	{ .name = "jdk.localedata", { "sun/text/resources/", "sun/util/resources/" } },
	{ .name = "jdk.random", { "jdk/random/" } },
	{ .name = "jdk.unsupported", { "sun/misc/", "sun/reflect/Refl", "com/sun/nio/file/" } },
	{ .name = "jdk.zipfs", { "jdk/nio/zipfs/" } },
};

static const char *jdk_home;
static struct zip *base;
static struct path_entry *first_entry;

static struct zip *open_module(const char *name)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/jmods/%s.jmod", jdk_home, name);
	return zip_open(path);
}

bool class_path_open_base(const char *java_home)
{
	jdk_home = java_home;
	base = open_module("java.base");
	if (!base)
		fprintf(stderr,
			"vmstub: cannot read %s/jmods/java.base.jmod\n"
			"vmstub: install openjdk-17-jdk-headless, or set JAVA_HOME to a JDK 17\n",
			java_home);
	return base != NULL;
}

static struct zip *extra_module_for(const char *name)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

	for (size_t i = 0; i < sizeof(extra_modules) / sizeof(*extra_modules); i++) {
		struct extra_module *module = &extra_modules[i];

		for (const char **prefix = module->prefixes; *prefix; prefix++) {
			if (strncmp(name, *prefix, strlen(*prefix)) != 0)
				continue;
			pthread_mutex_lock(&lock);
			if (!module->jmod)
				module->jmod = open_module(module->name);
			pthread_mutex_unlock(&lock);
			return module->jmod;
		}
	}
	return NULL;
}

/* Returns the module that has the file, and writes the name of its entry. */
static struct zip *find_in_jdk(const char *name, char entry[PATH_MAX])
{
	snprintf(entry, PATH_MAX, JMOD_PREFIX "%s", name);
	if (zip_has(base, entry))
		return base;
	struct zip *module = extra_module_for(name);

	return module && zip_has(module, entry) ? module : NULL;
}

uint8_t *class_path_read_base(const char *name, size_t *size)
{
	char entry[PATH_MAX];
	struct zip *module = find_in_jdk(name, entry);

	return module ? zip_read(module, entry, size) : NULL;
}

const char *class_path_module_of(const char *name)
{
	char entry[PATH_MAX];
	const struct zip *module = find_in_jdk(name, entry);

	for (size_t i = 0; module && i < sizeof(extra_modules) / sizeof(*extra_modules); i++) {
		if (module == extra_modules[i].jmod)
			return extra_modules[i].name;
	}
	return module ? "java.base" : NULL;
}

/* Drops carriage returns and joins continued lines, in place, up to the end of the main section. */
static void unfold_manifest(char *text)
{
	char *out = text;

	for (const char *next = text; *next; next++) {
		bool starts_line = out > text && out[-1] == '\n';

		if (starts_line && *next == '\n')
			break;
		if (starts_line && *next == ' ')
			out--;
		else if (*next != '\r')
			*out++ = *next;
	}
	*out = '\0';
}

static char *manifest_attribute(const struct zip *jar, const char *attribute)
{
	size_t size, length = strlen(attribute);
	char *manifest = (char *)zip_read(jar, MANIFEST, &size), *value = NULL;

	if (!manifest)
		return NULL;
	unfold_manifest(manifest);
	for (char *rest = manifest, *line; !value && (line = strsep(&rest, "\n"));) {
		if (strncasecmp(line, attribute, length) != 0 || line[length] != ':')
			continue;
		for (char *end = strchr(line, '\0'); end[-1] == ' '; end--)
			end[-1] = '\0';
		value = must_have(strdup(line + length + 1 + strspn(line + length + 1, " ")));
	}
	free(manifest);
	return value;
}

char *jar_manifest_attribute(const char *path, const char *attribute)
{
	struct zip *jar = zip_open(path);
	char *value = jar ? manifest_attribute(jar, attribute) : NULL;

	if (jar)
		zip_close(jar);
	return value;
}

/* Turns a relative or file: URL into a path, in place. */
static const char *decode_url(char *url)
{
	char *out = url;

	for (const char *next = url + (strncmp(url, "file:", 5) == 0 ? 5 : 0); *next; next++) {
		if (*next == '%' && isxdigit((uint8_t)next[1]) && isxdigit((uint8_t)next[2])) {
			*out++ = strtol((char[]){ next[1], next[2], '\0' }, NULL, 16);
			next += 2;
		} else {
			*out++ = *next;
		}
	}
	*out = '\0';
	return url;
}

static void follow_manifest(struct path_entry *entry)
{
	char *multi_release = manifest_attribute(entry->jar, "Multi-Release");
	char *urls = manifest_attribute(entry->jar, "Class-Path");
	int directory_length = strrchr(entry->path, '/') - entry->path + 1;

	entry->is_multi_release = multi_release && strcasecmp(multi_release, "true") == 0;
	for (char *rest = urls, *url; (url = strsep(&rest, " "));) {
		const char *name = decode_url(url);
		char path[PATH_MAX];

		snprintf(path, sizeof(path), "%.*s%s", *name == '/' ? 0 : directory_length,
			 entry->path, name);
		if (*name)
			class_path_append(path);
	}
	free(multi_release);
	free(urls);
}

void class_path_append(const char *path)
{
	struct path_entry **last = &first_entry;
	char absolute[PATH_MAX];
	struct stat status;

	if (!realpath(*path ? path : ".", absolute) || stat(absolute, &status) != 0)
		return;
	for (; *last; last = &(*last)->next) {
		if (strcmp((*last)->path, absolute) == 0)
			return;
	}
	struct zip *jar = S_ISREG(status.st_mode) ? zip_open(absolute) : NULL;

	if (!jar && !S_ISDIR(status.st_mode))
		return;
	struct path_entry *entry = must_have(calloc(1, sizeof(*entry)));

	entry->path = symbol(absolute);
	entry->jar = jar;
	__atomic_store_n(last, entry, __ATOMIC_RELEASE);
	if (jar)
		follow_manifest(entry);
}

static uint8_t *read_file(const char *path, size_t *size)
{
	FILE *file = fopen(path, "rbe");
	struct stat status;
	uint8_t *bytes = NULL;

	if (!file)
		return NULL;
	if (fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode))
		bytes = malloc(status.st_size + 1);
	if (bytes)
		*size = fread(bytes, 1, status.st_size, file);
	fclose(file);
	return bytes;
}

static uint8_t *read_from_entry(const struct path_entry *entry, const char *name, size_t *size)
{
	char path[PATH_MAX];

	if (!entry->jar) {
		snprintf(path, sizeof(path), "%s/%s", entry->path, name);
		return read_file(path, size);
	}
	for (int release = THIS_RELEASE;
	     entry->is_multi_release && release >= FIRST_VERSIONED_RELEASE; release--) {
		snprintf(path, sizeof(path), "META-INF/versions/%d/%s", release, name);
		if (zip_has(entry->jar, path))
			return zip_read(entry->jar, path, size);
	}
	return zip_read(entry->jar, name, size);
}

uint8_t *class_path_read(const char *name, size_t *size, const char **origin)
{
	for (const struct path_entry *entry = first_entry; entry; entry = entry->next) {
		uint8_t *bytes = read_from_entry(entry, name, size);

		if (bytes) {
			*origin = entry->path;
			return bytes;
		}
	}
	return NULL;
}

bool is_jar_on_class_path(const char *origin)
{
	const struct path_entry *entry = first_entry;

	while (entry && entry->path != origin)
		entry = entry->next;
	return entry && entry->jar;
}

struct listing {
	size_t prefix_length;
	void (*visit)(const char *name, void *context);
	void *context;
};

static void list_entry(const char *name, size_t length, void *context)
{
	const struct listing *listing = context;
	size_t suffix_length = strlen(".class");

	/* No class has a hyphen in its name but those that describe a module or lie in META-INF. */
	if (length <= listing->prefix_length + suffix_length || memchr(name, '-', length) ||
	    memcmp(name + length - suffix_length, ".class", suffix_length) != 0)
		return;
	length -= listing->prefix_length + suffix_length;
	listing->visit(symbol_of_bytes(name + listing->prefix_length, length), listing->context);
}

bool class_path_list(const char *container, void (*visit)(const char *name, void *context),
		     void *context)
{
	bool is_base = strcmp(container, "java.base") == 0;
	struct listing listing = { is_base ? strlen(JMOD_PREFIX) : 0, visit, context };
	struct zip *zip = is_base ? base : zip_open(container);

	if (!zip)
		return false;
	zip_list(zip, list_entry, &listing);
	if (!is_base)
		zip_close(zip);
	return true;
}
