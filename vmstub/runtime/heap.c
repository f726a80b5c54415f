/* Allocates objects from Boehm's collector. */
#include "vmstub/runtime/heap.h"

#include <gc.h>
#include <gc/gc_mark.h>
#include <gc/gc_typed.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/descriptor.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/interned.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/references.h"
#include "vmstub/runtime/text.h"
#include "vmstub/runtime/unload.h"
#include "vmstub/trace/hooks.h"

enum {
	GRANULE = 16,
	/* Small heaps are collected no more often than this, which costs memory and saves time. */
	BYTES_BETWEEN_COLLECTIONS = 16 << 20,
	WIPED_STACK = 32 << 10,
	LONGEST_ARRAY = INT32_MAX - 2,
};

/* The linker's. */
extern char data_start[], end[];

static size_t max_size, header_growth;

bool heap_has_reached(const struct object *object)
{
	return GC_is_marked((const char *)object - header_growth);
}

static void follow_collection(GC_EventType event)
{
	switch (event) {
	case GC_EVENT_PRE_STOP_WORLD:
		adaptive_collection_begins();
		break;
	case GC_EVENT_MARK_START:
		references_before_marking();
		break;
	case GC_EVENT_MARK_END:
		references_after_marking();
		break;
	case GC_EVENT_POST_START_WORLD:
		adaptive_collection_ended();
		trace_collection_ended();
		break;
	case GC_EVENT_RECLAIM_START:
		forget_dead_strings();
		break;
	default:
		break;
	}
}

void heap_start(size_t limit, size_t growth)
{
	max_size = limit;
	header_growth = growth;

	/* Pointers on a stack or in a register still count wherever in an object they point. */
	GC_set_all_interior_pointers(0);
	GC_set_dont_precollect(1);
	/* Only vmstub's own data has roots. That of libraries has words that look like some. */
	GC_set_no_dls(1);
	GC_INIT();
	GC_add_roots(data_start, end);
	GC_register_displacement(growth);
	GC_set_warn_proc(GC_ignore_warn_proc);
	/* A replay runs out of memory only where its trace says so. */
	GC_set_max_heap_size(tracing.is_replay ? 0 : limit);
	GC_set_max_retries(1);
	GC_set_free_space_divisor(2);
	GC_set_min_bytes_allocd(BYTES_BETWEEN_COLLECTIONS);
	GC_set_on_collection_event(follow_collection);
	references_start();
	unloading_start();
}

void heap_prepare_class(struct class *class)
{
	size_t granules = (class->instance_size + GRANULE - 1) / GRANULE;

	if (is_reference(class))
		class->weak_layout = describe_reference(class, header_growth);
	else if (!(class->access & ACC_ABSTRACT) && granules < SIZE_CLASSES && !header_growth &&
		 !class->loader->is_collectable)
		class->size_class = granules;
}

/* Turns what the collector returned, which is zeroed, into an object. */
static struct object *make_object(struct thread *thread, char *memory, struct class *class)
{
	if (!memory) {
		throw_out_of_memory(thread);
		return NULL;
	}
	struct object *object = (void *)(memory + header_growth);

	object->class = class;
	if (has_barriers(thread))
		*owner_word(object) = thread->head.owner;
	return object;
}

enum source {
	SCANNED,
	UNSCANNED,
	TYPED,
	FREE_LIST
};

static inline void *ask_collector(enum source source, const struct class *class, size_t size)
{
	if (source == FREE_LIST)
		return GC_malloc_many(size);
	if (source == TYPED)
		return GC_malloc_explicitly_typed(size, class->weak_layout);
	return source == SCANNED ? GC_malloc(size) : GC_malloc_atomic(size);
}

/* If the heap is full, it tries again without soft references. */
static inline void *insist(struct thread *thread, enum source source, const struct class *class,
			   size_t size)
{
	bool was_full = tracing.is_replay && trace_expects_full_heap(thread) &&
			trace_heap_was_full(thread, size);
	void *memory = was_full ? NULL : ask_collector(source, class, size);

	if (memory || (tracing.is_replay && !was_full))
		return memory;
	if (is_traced(thread))
		trace_heap_is_full(thread, size);
	else
		drop_soft_references();
	memory = ask_collector(source, class, size);
	return trace_value(memory != NULL) ? memory : NULL;
}

static struct object *pop_free_list(struct thread *thread, size_t granules, struct class *class)
{
	void **list = &thread->head.free_lists[granules];

	/* The lists stay empty then, so that each allocation comes here. */
	if (tracing.is_replay && trace_expects_full_heap(thread))
		return make_object(thread, insist(thread, SCANNED, class, granules * GRANULE),
				   class);
	void **first = *list ? *list : insist(thread, FREE_LIST, class, granules * GRANULE);

	if (first)
		*list = *first;
	return make_object(thread, (char *)first, class);
}

/* The last word of an object of a collectable loader keeps that alive. */
static void tie_to_loader(struct object *object, size_t size)
{
	if (object && object->class->loader->is_collectable)
		((struct loader **)(void *)((char *)object + size))[-1] = object->class->loader;
}

static struct object *allocate_scanned(struct thread *thread, struct class *class, size_t size)
{
	size_t granules = (size + GRANULE - 1) / GRANULE;
	struct object *object;

	if (class->weak_layout)
		object = make_object(thread, insist(thread, TYPED, class, header_growth + size),
				     class);
	else if (granules < SIZE_CLASSES && !header_growth)
		object = pop_free_list(thread, granules, class);
	else
		object = make_object(thread, insist(thread, SCANNED, class, header_growth + size),
				     class);
	tie_to_loader(object, size);
	return object;
}

struct object *new_instance(struct thread *thread, struct class *class)
{
	if (class->access & ACC_ABSTRACT) {
		throw_new(thread, "java/lang/InstantiationError", "%s", external_name(class));
		return NULL;
	}
	struct object *object = allocate_scanned(thread, class, class->instance_size);

	if (object && class->weak_layout)
		remember_reference(thread, object);
	return object;
}

size_t element_size(const struct class *array_class)
{
	return type_size(array_class->element_type);
}

static struct object *allocate_array(struct thread *thread, struct class *class, size_t size)
{
	if (size > max_size)
		return make_object(thread, NULL, class);
	if (is_reference_type(class->element_type))
		return allocate_scanned(thread, class,
					size + class->loader->is_collectable *
							sizeof(class->loader));
	char *memory = insist(thread, UNSCANNED, class, header_growth + size);

	return make_object(thread, memory ? memset(memory, 0, header_growth + size) : NULL, class);
}

static bool check_length(struct thread *thread, int32_t length)
{
	if (length < 0)
		throw_new(thread, "java/lang/NegativeArraySizeException", "%d", length);
	else if (length > LONGEST_ARRAY)
		throw_new(thread, "java/lang/OutOfMemoryError",
			  "Requested array size exceeds VM limit");
	return length >= 0 && length <= LONGEST_ARRAY;
}

struct array *new_array(struct thread *thread, struct class *array_class, int32_t length)
{
	if (!check_length(thread, length))
		return NULL;
	size_t size = sizeof(struct array) + length * element_size(array_class);
	struct array *array = (struct array *)allocate_array(thread, array_class, size);

	if (array)
		array->length = length;
	return array;
}

struct array *new_multi_array(struct thread *thread, struct class *array_class, int dimensions,
			      const union slot *lengths)
{
	for (int i = 0; i < dimensions; i++) {
		if (!check_length(thread, lengths[i].i))
			return NULL;
	}
	struct array *array = new_array(thread, array_class, lengths[0].i);

	for (int32_t i = 0; array && dimensions > 1 && i < array->length; i++) {
		struct array *row =
			new_multi_array(thread, array_class->element, dimensions - 1, lengths + 1);

		if (!row)
			return NULL;
		ELEMENTS(struct array *, array)[i] = row;
	}
	return array;
}

struct array *new_byte_array(struct thread *thread, const void *bytes, size_t size)
{
	struct array *array = new_array(thread, primitive_array_class('B'), size);

	if (array && size)
		memcpy(array->data, bytes, size);
	return array;
}

struct array *new_object_array(struct thread *thread, struct class *element, int32_t length)
{
	struct class *class = element ? array_class_of(thread, element) : NULL;

	return class ? new_array(thread, class, length) : NULL;
}

static void *allocate_beyond_limit(void *(*allocate)(size_t size), size_t size)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	void *memory = allocate(size);

	if (memory)
		return memory;
	pthread_mutex_lock(&lock);
	GC_set_max_heap_size(GC_get_heap_size() + GC_get_unmapped_bytes() + size + (1 << 20));
	memory = allocate(size);
	GC_set_max_heap_size(max_size);
	pthread_mutex_unlock(&lock);
	return must_have(memory);
}

void *heap_allocate_scanned(size_t size)
{
	return allocate_beyond_limit(GC_malloc, size);
}

void *heap_allocate_bytes(size_t size)
{
	return allocate_beyond_limit(GC_malloc_atomic, size);
}

struct object **heap_allocate_root(void)
{
	return must_have(GC_malloc_uncollectable(sizeof(struct object *)));
}

void heap_free_root(struct object **root)
{
	GC_free(root);
}

struct object *heap_object_at(void *address)
{
	char *base = GC_base(address);

	return base ? (struct object *)(void *)(base + header_growth) : NULL;
}

struct object *new_mirror(size_t size)
{
	return make_object(this_thread, heap_allocate_scanned(header_growth + size), known.class);
}

int32_t identity_hash(struct thread *thread, struct object *object)
{
	trace_read(thread, object);
	if (has_barriers(thread) && !object->hash)
		trace_write(thread, object);
	uint32_t hash = __atomic_load_n(&object->hash, __ATOMIC_RELAXED);

	while (hash == 0) {
		uint32_t state = thread->hash_state;

		state ^= state << 13;
		state ^= state >> 17;
		state ^= state << 5;
		thread->hash_state = state;
		if (__atomic_compare_exchange_n(&object->hash, &hash, state >> 1, false,
						__ATOMIC_RELAXED, __ATOMIC_RELAXED))
			hash = state >> 1;
	}
	return hash;
}

__attribute__((noinline)) void heap_forget_dead_frames(struct thread *thread)
{
	char dead[WIPED_STACK];

	explicit_bzero(dead, sizeof(dead));
	for (struct frame *frame = thread->head.top; frame; frame = frame->caller) {
		if (frame->kind != FRAME_INTERPRETED)
			continue;
		for (int i = frame->stack_size; i <= frame->method->max_stack; i++)
			frame->stack[i].bits = 0;
	}
}

void heap_collect(struct thread *thread)
{
	heap_forget_dead_frames(thread);
	if (is_traced(thread))
		trace_collect(thread);
	else
		GC_gcollect();
}

size_t heap_max_size(void)
{
	return max_size;
}

size_t heap_size(void)
{
	return GC_get_heap_size();
}

size_t heap_free_size(void)
{
	return GC_get_free_bytes();
}
