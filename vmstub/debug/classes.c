/*
 * Keeps track of loaders, and tells the debugger of new classes.
 *
 * The runtime links a class as it loads it, and java does so only before it initialises it. To stop
 * where java does, a class counts as prepared from then on.
 */
#include "vmstub/debug/classes.h"

#include <gc.h>
#include <stdlib.h>

#include "vmstub/classfile/class_file.h"
#include "vmstub/debug/events.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/debug/threads.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/text.h"

enum {
	STATUS_VERIFIED = 1,
	STATUS_PREPARED = 2,
	STATUS_INITIALIZED = 4,
	STATUS_ERROR = 8,
};

/* The collector does not see these, and clears loader when that dies. */
static struct known_loader {
	struct known_loader *next;
	void *loader;
} * loaders;

static void remember_loader(struct loader *loader)
{
	struct known_loader *vacant = NULL;

	for (struct known_loader *next = loaders; next; next = next->next) {
		if (next->loader == loader)
			return;
		vacant = next->loader ? vacant : next;
	}
	if (!vacant) {
		vacant = must_have(malloc(sizeof(*vacant)));
		vacant->next = loaders;
		loaders = vacant;
	}
	vacant->loader = loader;
	GC_general_register_disappearing_link(&vacant->loader, loader);
}

static void *read_link(void *link)
{
	return *(void **)link;
}

void put_classes(struct packet *out,
		 bool (*put)(struct packet *out, struct class *class, const void *context),
		 const void *context)
{
	size_t place = reserve_int(out);
	uint32_t count = 0;

	for (struct known_loader *entry = loaders; entry; entry = entry->next) {
		const struct loader *loader = GC_call_with_alloc_lock(read_link, &entry->loader);

		for (const struct defined_class *next = loader ? loader->defined : NULL; next;
		     next = next->next)
			count += !next->class->primitive_type && put(out, next->class, context);
		GC_reachable_here(loader);
	}
	set_int(out, place, count);
}

const char *signature_of(const struct class *class)
{
	if (class->primitive_type)
		return text_printf("%c", class->primitive_type);
	return class->element_type ? class->name : text_printf("L%s;", class->name);
}

int32_t status_of(const struct class *class)
{
	if (!class->is_prepared && !class->element_type && !class->primitive_type)
		return 0;
	return STATUS_VERIFIED | STATUS_PREPARED |
	       (is_initialized(class) ? STATUS_INITIALIZED : 0) |
	       (class->state == CLASS_FAILED ? STATUS_ERROR : 0);
}

const char *signature_attribute(const struct class *class, struct attributes attributes)
{
	struct cursor attribute = find_attribute(class->constants, attributes, "Signature");
	const struct constant *text = find_constant(class->constants, class->constant_count,
						    cursor_u16(&attribute), CONSTANT_UTF8);

	return text ? text->name : NULL;
}

static void prepare(struct debuggee *debuggee, struct class *class)
{
	if (class->is_prepared)
		return;
	if (class->super)
		prepare(debuggee, class->super);
	for (int i = 0; i < class->interface_count; i++)
		prepare(debuggee, class->interfaces[i]);
	/* Another thread may have come by while this one was suspended. */
	if (class->is_prepared)
		return;
	class->is_prepared = true;
	remember_loader(class->loader);
	send_events(debuggee, &(struct event){ EVENT_CLASS_PREPARE, .class = class }, 1);
}

void debug_class_prepared(struct thread *thread, struct class *class)
{
	if (!debug_is_enabled || thread == agent.thread)
		return;
	prepare(enter_agent(thread), class);
	leave_agent(thread);
}
