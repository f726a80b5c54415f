/* Keeps the live patterns in a hash table by their addresses. */
#include "libjitlog/shims/pcre2/shim/patterns.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_BITS 6
#define GOLDEN UINT64_C(0x9e3779b97f4a7c15)

static struct pattern *first_buckets[1 << FIRST_BITS];
static struct pattern **buckets = first_buckets;
static unsigned bits = FIRST_BITS;
static size_t count;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void lock(void)
{
	pthread_mutex_lock(&mutex);
}

static void unlock(void)
{
	pthread_mutex_unlock(&mutex);
}

__attribute__((constructor)) static void watch_forks(void)
{
	pthread_atfork(lock, unlock, unlock);
}

/* Returns the link that points to the code's pattern, or the NULL at the end of its chain. */
static struct pattern **link_to(const struct code *code)
{
	struct pattern **link = &buckets[(uintptr_t)code * GOLDEN >> (64 - bits)];

	while (*link && (*link)->code != code)
		link = &(*link)->next;
	return link;
}

static struct pattern *take_out(struct pattern **link)
{
	struct pattern *pattern = *link;

	if (pattern) {
		*link = pattern->next;
		pattern->next = NULL;
		count--;
	}
	return pattern;
}

static void put_in(struct pattern *pattern)
{
	*link_to(pattern->code) = pattern;
	count++;
}

/* The host's allocator may have fork handlers too, so it is never called with the lock held. */
static void grow(unsigned old_bits)
{
	struct pattern **spare = calloc((size_t)2 << old_bits, sizeof(*spare));

	lock();
	if (spare && bits == old_bits) {
		struct pattern **old = buckets;

		buckets = spare;
		bits++;
		for (size_t i = 0; i < (size_t)1 << old_bits; i++)
			while (old[i])
				put_in(take_out(&old[i]));
		spare = old == first_buckets ? NULL : old;
	}
	unlock();
	free(spare);
}

static uint32_t next_character(const void *text, size_t length, unsigned width, size_t *index)
{
	uint32_t unit = unit_at(text, width, (*index)++);

	if (width != 16 || *index == length || unit >> 10 != 0xd800 >> 10 ||
	    unit_at(text, width, *index) >> 10 != 0xdc00 >> 10)
		return unit;
	return 0x10000 + ((unit & 0x3ff) << 10 | (unit_at(text, width, (*index)++) & 0x3ff));
}

/* Returns the size of the text as bytes, and writes them unless out is NULL. */
static size_t spell(const void *text, size_t length, unsigned width, char *out)
{
	size_t size = 0;

	for (size_t index = 0; index < length;) {
		uint32_t character = next_character(text, length, width, &index);
		char piece[sizeof("\\x{ffffffff}")] = { (char)character };
		size_t piece_size = 1;

		if (!character || (character > 0x7f && width != 8))
			piece_size = snprintf(piece, sizeof(piece), "\\x{%x}", character);
		if (out)
			memcpy(out + size, piece, piece_size);
		size += piece_size;
	}
	return size;
}

static size_t count_units(const void *text, unsigned width)
{
	size_t length = width == 8 ? strlen(text) : 0;

	while (unit_at(text, width, length))
		length++;
	return length;
}

static struct pattern *make_pattern(const void *text, size_t length, unsigned width)
{
	if (length == PCRE2_ZERO_TERMINATED)
		length = count_units(text, width);

	bool plain = width == 8 && length && !memchr(text, 0, length);
	size_t size = plain ? length : spell(text, length, width, NULL);
	struct pattern *pattern = malloc(sizeof(*pattern) + size + 1);

	if (!pattern)
		return NULL;
	*pattern = (struct pattern){ .length = size };
	if (plain)
		memcpy(pattern->text, text, size);
	else
		spell(text, length, width, pattern->text);
	pattern->text[size] = '\0';
	return pattern;
}

struct pattern *add_pattern(struct engine *engine, const struct code *code, const void *text,
			    size_t length, unsigned width)
{
	struct pattern *pattern = make_pattern(text, engine->is_known ? length : 0, width);

	if (pattern) {
		pattern->code = code;
		pattern->engine = engine;
		pattern->size = engine->is_known ? code->size : 0;
	}
	lock();

	/* A host with memory pools may drop a pattern without a word. */
	struct pattern *dropped = take_out(link_to(code));
	unsigned full_bits = count >> bits ? bits : 0;

	if (pattern)
		put_in(pattern);
	unlock();
	free(dropped);
	if (full_bits)
		grow(full_bits);
	return pattern;
}

struct pattern *find_pattern(const struct code *code)
{
	lock();

	struct pattern *pattern = *link_to(code);

	unlock();
	return pattern;
}

struct pattern *remove_pattern(const struct code *code)
{
	lock();

	struct pattern *pattern = take_out(link_to(code));

	unlock();
	return pattern;
}
