/* Links invokedynamic and signature-polymorphic calls, by generating a hidden class for each. */
#ifndef VMSTUB_BOOTSTRAP_H
#define VMSTUB_BOOTSTRAP_H

#include "vmstub/classfile/builder.h"
#include "vmstub/runtime/thread.h"

/* Returns a static method with the descriptor of site, which is a constant of host. */
struct method *link_call_site(struct thread *thread, struct class *host,
			      const struct constant *site);

bool is_signature_polymorphic(const struct class *holder, const char *name);

/* Returns a static method that takes the receiver, and then what site's descriptor says. */
struct method *link_polymorphic_call(struct thread *thread, struct class *host,
				     const struct constant *site);

/*
 * Makes the site of access, a native, call method itself for handles of that class, where the
 * compiler can inline it. Only the first class that a site sees is treated so.
 */
void learn_usual_access(const struct method *access, const struct class *handle_class,
			struct method *method);

/* Returns the MethodHandle or MethodType of a constant of host. */
struct object *link_handle_constant(struct thread *thread, struct class *host,
				    const struct constant *constant);

/* The rest is for the generators. */

#define TARGET_NAME "target"

struct call_site {
	struct class *host;
	const struct constant *constant;
	const char *name, *descriptor;
	const struct constant **arguments; /* the bootstrap method's static ones */
	int argument_count;
	struct builder builder;
};

/* Each adds a static method TARGET_NAME to the site's class. False if the arguments are wrong. */
bool generate_lambda(struct call_site *site);
bool generate_concatenation(struct call_site *site);
bool generate_record_method(struct call_site *site);

/* Links a site whose bootstrap method is not built in, by running that method. */
struct method *link_through_java(struct thread *thread, const struct call_site *site,
				 const struct constant *bootstrap);

/* Returns a static argument of the site, or NULL if it has none with that index and tag. */
const struct constant *site_argument(const struct call_site *site, int index,
				     enum constant_tag tag);

/* Starts a hidden class, named after host, its purpose and the index of site if that is host's. */
void start_hidden_class(struct builder *builder, const struct class *host, const char *purpose,
			const struct constant *site);

/* Finishes the builder, and defines and initialises its class. */
struct class *define_hidden_class(struct thread *thread, struct builder *builder,
				  struct class *host, const char *super);

#endif
