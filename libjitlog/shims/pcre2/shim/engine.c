/* Finds the library behind a call, and remembers it. Engines are never freed, and need no lock. */
#include "libjitlog/shims/pcre2/shim/engine.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef int config_function(uint32_t what, void *where);

struct symbol {
	char name[48];
};

static struct engine *engines;

static struct symbol symbol_of(enum function function, unsigned width)
{
	static const char *const stems[FUNCTION_COUNT] = {
		[FUNCTION_COMPILE] = "compile",
		[FUNCTION_JIT] = "jit_compile",
		[FUNCTION_FREE] = "code_free",
		[FUNCTION_COPY] = "code_copy",
		[FUNCTION_COPY_WITH_TABLES] = "code_copy_with_tables",
		[FUNCTION_DECODE] = "serialize_decode",
		[FUNCTION_CONFIG] = "config",
		[FUNCTION_INFO] = "pattern_info",
	};
	struct symbol symbol;

	snprintf(symbol.name, sizeof(symbol.name), "pcre2_%s_%u", stems[function], width);
	return symbol;
}

static void read_version(struct engine *engine)
{
	config_function *config = engine->functions[FUNCTION_CONFIG];
	uint32_t units[sizeof(engine->version)];
	int length = config ? config(PCRE2_CONFIG_VERSION, NULL) : 0;

	if (length <= 0 || length > (int)sizeof(engine->version))
		return;
	config(PCRE2_CONFIG_VERSION, units);
	for (int i = 0; i < length - 1; i++)
		engine->version[i] = (char)unit_at(units, engine->width, i);
	engine->is_known = strncmp(engine->version, KNOWN_VERSION " ", sizeof(KNOWN_VERSION)) == 0;
}

static struct engine *make_engine(unsigned width, const void *function)
{
	struct engine *engine = malloc(sizeof(*engine));

	if (!engine)
		return NULL;
	*engine = (struct engine){ .width = width, .opening = PTHREAD_ONCE_INIT };
	if (!shim_library_at(function, &engine->library) || !shim_pin(&engine->library)) {
		free(engine);
		return NULL;
	}
	for (int i = 0; i < FUNCTION_COUNT; i++)
		engine->functions[i] = shim_symbol(&engine->library, symbol_of(i, width).name);
	read_version(engine);
	return engine;
}

/* Threads may race to add the same one. */
static struct engine *engine_with(unsigned width, enum function function, const void *real)
{
	struct engine *first = __atomic_load_n(&engines, __ATOMIC_ACQUIRE), *made = NULL;

	do {
		for (struct engine *engine = first; engine; engine = engine->next) {
			if (engine->functions[function] == real) {
				free(made);
				return engine;
			}
		}
		made = made ? made : make_engine(width, real);
		if (!made)
			return NULL;
		made->functions[function] = (void *)real;
		made->next = first;
	} while (!__atomic_compare_exchange_n(&engines, &first, made, false, __ATOMIC_ACQ_REL,
					      __ATOMIC_ACQUIRE));
	return made;
}

static const char *module_of(const void *address)
{
#if __GLIBC_PREREQ(2, 35)
	struct dl_find_object found;

	return _dl_find_object((void *)address, &found) == 0 ? found.dlfo_link_map->l_name : "";
#else
	Dl_info found;

	return dladdr(address, &found) ? found.dli_fname : "";
#endif
}

/* The module counts, as another may be loaded where one was closed. */
static uint64_t key_of(const void *caller)
{
	uint64_t key = (uintptr_t)caller;

	for (const char *path = module_of(caller); *path; path++)
		key = key * 33 + (uint8_t)*path;
	return key;
}

static __attribute__((noinline)) struct engine *resolve(unsigned width, enum function function,
							const void *caller, uint64_t key)
{
	int saved_errno = errno;
	struct symbol symbol = symbol_of(function, width);
	void *real = shim_next(symbol.name, caller);
	struct engine *engine = real ? engine_with(width, function, real) : NULL;

	if (engine && shim_is_global(symbol.name))
		__atomic_store_n(&engine->is_global, true, __ATOMIC_RELAXED);
	else if (engine)
		__atomic_store_n(&engine->callers[key % KNOWN_CALLERS], key, __ATOMIC_RELAXED);
	errno = saved_errno;
	return engine;
}

struct engine *find_engine(unsigned width, enum function function, const void *caller)
{
	struct engine *engine = __atomic_load_n(&engines, __ATOMIC_ACQUIRE);
	uint64_t key = 0;

	for (; engine; engine = engine->next) {
		if (engine->width != width || !engine->functions[function])
			continue;
		if (__atomic_load_n(&engine->is_global, __ATOMIC_RELAXED))
			return engine;
		key = key ? key : key_of(caller);
		if (__atomic_load_n(&engine->callers[key % KNOWN_CALLERS], __ATOMIC_RELAXED) == key)
			return engine;
	}
	return resolve(width, function, caller, key ? key : key_of(caller));
}
