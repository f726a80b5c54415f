/* The collected heap: allocation and identity hashes, on Boehm's collector. */
#ifndef VMSTUB_HEAP_H
#define VMSTUB_HEAP_H

#include "vmstub/runtime/thread.h"

/* The elements of an array, as a C array of the given type. */
#define ELEMENTS(type, array) ((type *)(void *)(array)->data)

/* header_growth bytes, a multiple of 16, are kept free in front of each object. */
void heap_start(size_t max_size, size_t header_growth);

/* Decides how instances of class are allocated. Its instance_size is final. */
void heap_prepare_class(struct class *class);

/*
 * Allocates a zeroed instance, refilling the thread's free list if need be. Throws
 * InstantiationError for an abstract class. It does not initialise the class.
 */
struct object *new_instance(struct thread *thread, struct class *class);

/* Both throw NegativeArraySizeException or OutOfMemoryError. lengths are ints, outermost first. */
struct array *new_array(struct thread *thread, struct class *array_class, int32_t length);
struct array *new_multi_array(struct thread *thread, struct class *array_class, int dimensions,
			      const union slot *lengths);

/* Returns a byte[] with a copy of the bytes. */
struct array *new_byte_array(struct thread *thread, const void *bytes, size_t size);
struct array *new_object_array(struct thread *thread, struct class *element, int32_t length);

/* Returns the width in bytes of an array's elements. */
size_t element_size(const struct class *array_class);

/*
 * Memory for the runtime's own use, which is freed when nothing points to it. Neither fails: they
 * may exceed the heap's limit. The collector scans only the first kind, and only that is zeroed.
 */
void *heap_allocate_scanned(size_t size) __attribute__((returns_nonnull));
void *heap_allocate_bytes(size_t size) __attribute__((returns_nonnull));

/* A place that keeps an object alive until it is freed. */
struct object **heap_allocate_root(void);
void heap_free_root(struct object **root);

/* Returns the object that address points into, or NULL if it lies outside the heap. */
struct object *heap_object_at(void *address);

/* Returns an instance of java.lang.Class with room for static fields. It does not fail either. */
struct object *new_mirror(size_t size);

int32_t identity_hash(struct thread *thread, struct object *object);

/*
 * Wipes the stack below the caller, and the top of each operand stack. The collector would take
 * what was left there for pointers, and keep objects alive that the program has dropped.
 */
void heap_forget_dead_frames(struct thread *thread);

/* Collects all garbage now. */
void heap_collect(struct thread *thread);
size_t heap_max_size(void);
size_t heap_size(void);
size_t heap_free_size(void);

/* Tells whether the collection under way has marked the object. */
bool heap_has_reached(const struct object *object);

#endif
