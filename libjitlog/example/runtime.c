/* Keeps the symbols and the code, and tells libjitlog when either comes or goes. */
#include <err.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "compiler.h"

enum {
	CACHE_SIZE = 64 << 20,
	CODE_ALIGNMENT = 16
};

static struct jitlog_anchor *anchor;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static TAILQ_HEAD(, symbol) symbols = TAILQ_HEAD_INITIALIZER(symbols);
static char *cache, *writable_cache;
static size_t cache_used;

enum architecture runtime_architecture(void)
{
#ifdef __aarch64__
	return AARCH64;
#else
	return X86_64;
#endif
}

const struct symbol *runtime_resolve(const struct symbol *formula, size_t offset)
{
	const char *word = formula->source + offset;
	size_t length = strcspn(word, " ");

	pthread_mutex_lock(&lock);

	const struct symbol *symbol = TAILQ_FIRST(&symbols);

	while (symbol && (strncmp(symbol->name, word, length) != 0 || symbol->name[length]))
		symbol = TAILQ_NEXT(symbol, link);
	pthread_mutex_unlock(&lock);
	return symbol;
}

uint64_t runtime_code(const struct symbol *function)
{
	return __atomic_load_n(&function->code, __ATOMIC_ACQUIRE);
}

static size_t aligned(size_t size)
{
	return (size + CODE_ALIGNMENT - 1) / CODE_ALIGNMENT * CODE_ALIGNMENT;
}

uint64_t runtime_reserve(size_t size)
{
	uint64_t address = 0;

	pthread_mutex_lock(&lock);
	if (aligned(size) <= CACHE_SIZE - cache_used) {
		address = (uintptr_t)cache + cache_used;
		cache_used += aligned(size);
	}
	pthread_mutex_unlock(&lock);
	return address;
}

static unsigned confidence(void *context, const struct jitlog_facts *facts)
{
	(void)context;
	return facts->level == 0;
}

void runtime_open_anchor(bool filter)
{
	struct jitlog_config config = { .size = sizeof(config),
					.compiler = &example_compiler,
					.filter_from = filter ? 1U : 0U,
					.confidence = confidence };

	anchor = jitlog_open(&config);
}

struct jitlog_anchor *runtime_anchor(void)
{
	return anchor;
}

static char *map_cache(int protection, int file)
{
	void *memory = mmap(NULL, CACHE_SIZE, protection,
			    file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);

	if (memory == MAP_FAILED)
		err(EXIT_FAILURE, "cannot map memory for code");
	return (char *)memory;
}

void runtime_start(enum code_memory memory, bool filter)
{
	if (memory == CODE_MAPPED_TWICE) {
		int file = memfd_create("example-code", MFD_CLOEXEC);

		if (file < 0 || ftruncate(file, CACHE_SIZE) != 0)
			err(EXIT_FAILURE, "cannot make a file for code");
		cache = map_cache(PROT_READ | PROT_EXEC, file);
		writable_cache = map_cache(PROT_READ | PROT_WRITE, file);
		close(file);
	} else {
		cache = writable_cache = map_cache(PROT_READ | PROT_WRITE | PROT_EXEC, -1);
	}
	if (memory == CODE_NOT_DUMPED && madvise(cache, CACHE_SIZE, MADV_DONTDUMP) != 0)
		err(EXIT_FAILURE, "cannot keep the code out of dumps");
	runtime_open_anchor(filter);
}

static size_t size_of(const char *name, const char *source)
{
	return sizeof(struct symbol) + strlen(name) + 1 + strlen(source) + 1;
}

/* The texts are copied, as a dump leaves out the program's own constants. */
static struct symbol *define(struct symbol model)
{
	struct symbol *symbol = (struct symbol *)malloc(size_of(model.name, model.source));

	if (!symbol)
		err(EXIT_FAILURE, "cannot define %s", model.name);
	*symbol = model;

	char *source = stpcpy(symbol->texts, model.name) + 1;

	stpcpy(source, model.source);
	symbol->name = symbol->texts;
	symbol->source = source;
	symbol->born = jitlog_generation(anchor);
	pthread_mutex_lock(&lock);
	TAILQ_INSERT_TAIL(&symbols, symbol, link);
	pthread_mutex_unlock(&lock);
	return symbol;
}

struct symbol *define_variable(const char *name, int64_t value)
{
	return define(
		(struct symbol){ .name = name, .source = "", .type = VARIABLE, .value = value });
}

struct symbol *define_formula(const char *name, const char *source)
{
	return define((struct symbol){ .name = name, .source = source, .type = FORMULA });
}

struct symbol *define_native(const char *name, int64_t (*function)(int64_t))
{
	return define((struct symbol){
		.name = name, .source = "", .type = NATIVE, .code = (uintptr_t)function });
}

void freeze(struct symbol *variable)
{
	__atomic_store_n(&variable->is_frozen, true, __ATOMIC_RELEASE);
}

void write_code(uint64_t address, const void *bytes, size_t size)
{
	size_t offset = address - (uintptr_t)cache;

	memcpy(writable_cache + offset, bytes, size);
	__builtin___clear_cache(cache + offset, cache + offset + size);
}

/* Writes over the patch site that each formula's code starts with. */
static void redirect(uint64_t from, uint64_t to)
{
	struct code patch = { .address = from };

	backend_for(runtime_architecture())->jump(&patch, to);
	write_code(from, patch.bytes, patch.size);
}

const char *install(struct symbol *formula, int level)
{
	struct code code;
	struct jitlog *log = jitlog_begin(anchor, formula, level, NULL);
	const char *failure = compile(log, formula, options_at(level), &code);

	if (failure) {
		jitlog_end(log);
		return failure;
	}
	write_code(code.address, code.bytes, code.size);
	formula->ticket = jitlog_end(log);
	formula->code_size = code.size;
	if (formula->code)
		redirect(formula->code, code.address);
	__atomic_store_n(&formula->code, code.address, __ATOMIC_RELEASE);
	return NULL;
}

int64_t run(const struct symbol *function, int64_t x)
{
	return ((int64_t(*)(int64_t))(uintptr_t)runtime_code(function))(x);
}

/* Only the newest code's memory is used again. */
void free_code(struct symbol *formula)
{
	struct code traps = { .address = formula->code, .size = formula->code_size };

	if (!traps.size)
		return;
	jitlog_code_freed(anchor, formula->ticket);
	__atomic_store_n(&formula->code, 0, __ATOMIC_RELEASE);
	formula->code_size = 0;
	memset(traps.bytes, backend_for(runtime_architecture())->trap, traps.size);
	write_code(traps.address, traps.bytes, traps.size);
	pthread_mutex_lock(&lock);
	if (traps.address + aligned(traps.size) == (uintptr_t)cache + cache_used)
		cache_used -= aligned(traps.size);
	pthread_mutex_unlock(&lock);
}

void unload(struct symbol *symbol)
{
	free_code(symbol);
	pthread_mutex_lock(&lock);
	TAILQ_REMOVE(&symbols, symbol, link);
	pthread_mutex_unlock(&lock);
	jitlog_data_freed(anchor, symbol, size_of(symbol->name, symbol->source), symbol->born);
	free(symbol);
}
