/* The natives that find and define classes, and those of modules and native libraries. */
#include <string.h>

#include "vmstub/natives/members.h"
#include "vmstub/natives/support.h"
#include "vmstub/runtime/class_path.h"

/* A flag of ClassLoader.defineClass0. */
enum {
	HIDDEN_CLASS = 2
};

/* Turns java.lang.String into java/lang/String. What has a slash already names no class. */
static const char *internal_name(struct object *name)
{
	const char *text = string_modified_text(name);

	return strchr(text, '/') ? "." : replace_character(text, '.', '/');
}

NATIVE(for_name)
{
	if (!require(thread, args[0].ref))
		return NOTHING;
	const char *name = internal_name(args[0].ref);
	struct class *class = load_class_or_null(thread, loader_of(args[2].ref), name);

	if (!class && !failed(thread))
		throw_new(thread, "java/lang/ClassNotFoundException", "%s",
			  string_text(args[0].ref));
	if (class && args[1].i)
		initialize_class(thread, class);
	return mirror_of(class);
}

NATIVE(find_boot_class)
{
	return mirror_of(load_class_or_null(thread, boot_loader, internal_name(args[0].ref)));
}

NATIVE(find_loaded)
{
	if (!args[1].ref)
		return NOTHING;
	struct loader *loader = loader_of(args[0].ref);
	const char *name = internal_name(args[1].ref);
	struct class *class = find_loaded_class(loader, name);

	/* A parallel trace does not order what a built-in loader finds, so it has the answer. */
	if (has_barriers(thread) && loader == application_loader)
		class = trace_value(class != NULL) ? load_class_or_null(thread, loader, name)
						   : NULL;
	return mirror_of(class);
}

static struct class *define_for_java(struct thread *thread, struct object *loader,
				     struct object *name, const uint8_t *bytes, int32_t size,
				     struct object *domain, struct class *host)
{
	const char *text =
		name && !host ? replace_character(string_modified_text(name), '.', '/') : NULL;
	struct class *class =
		bytes ? define_class(thread, loader_of(loader), text, bytes, size, host) : NULL;

	if (class && domain) {
		loader_keep_alive(class->loader, domain);
		class->protection_domain = domain;
	}
	return class;
}

NATIVE(define_from_array)
{
	return mirror_of(define_for_java(thread, args[0].ref, args[1].ref,
					 byte_range(thread, args[2], args[3].i, args[4].i),
					 args[4].i, args[5].ref, NULL));
}

NATIVE(define_from_buffer)
{
	const uint8_t *bytes = FIELD(uint8_t *, args[2].ref, "address") + args[3].i;

	trace_read(thread, NULL);
	return mirror_of(define_for_java(thread, args[0].ref, args[1].ref, bytes, args[4].i,
					 args[5].ref, NULL));
}

NATIVE(define_for_unsafe)
{
	return mirror_of(define_for_java(thread, args[5].ref, args[1].ref,
					 byte_range(thread, args[2], args[3].i, args[4].i),
					 args[4].i, args[6].ref, NULL));
}

NATIVE(define_for_lookup)
{
	struct class *class = define_for_java(
		thread, args[0].ref, args[2].ref, byte_range(thread, args[3], args[4].i, args[5].i),
		args[5].i, args[6].ref, args[8].i & HIDDEN_CLASS ? as_class(args[1]) : NULL);

	if (class)
		REFERENCE_FIELD(class->mirror, "classData") = args[9].ref;
	if (class && args[7].i)
		initialize_class(thread, class);
	return mirror_of(class);
}

struct object *origin_url(struct thread *thread, const struct class *class)
{
	return call_static(thread, "jdk/internal/loader/URLClassPath", "toFileURL",
			   "(Ljava/lang/String;)Ljava/net/URL;",
			   new_string(thread, trace_text(class->origin)))
		.ref;
}

/* The runtime loads the class path's classes itself, so it asks for their domains when needed. */
static struct object *domain_of_origin(struct thread *thread, const struct class *class)
{
	struct object *url = origin_url(thread, class);
	struct object *source =
		construct(thread, "java/security/CodeSource",
			  "(Ljava/net/URL;[Ljava/security/CodeSigner;)V", url, NULL);

	return call_virtual(thread, class->loader->object, "getProtectionDomain",
			    "(Ljava/security/CodeSource;)Ljava/security/ProtectionDomain;", source)
		.ref;
}

NATIVE(protection_domain)
{
	const struct class *class = as_class(args[0]);

	return reference(class->origin ? domain_of_origin(thread, class)
				       : class->protection_domain);
}

NATIVE(no_names)
{
	return reference(new_object_array(thread, known.string, 0));
}

NATIVE(library_file_name)
{
	if (!require(thread, args[0].ref))
		return NOTHING;
	return reference(new_string(thread, text_printf("lib%s.so", string_text(args[0].ref))));
}

NATIVE(load_library)
{
	throw_new(thread, "java/lang/UnsatisfiedLinkError", "vmstub has no JNI, and cannot load %s",
		  string_text(args[1].ref));
	return NOTHING;
}

const struct native loader_natives[] = {
	IN_CLASS("java/lang/Class"),
	METHOD("forName", for_name),
	METHOD("getProtectionDomain", protection_domain),
	IN_CLASS("java/lang/ClassLoader"),
	METHOD("defineClass0", define_for_lookup),
	METHOD("defineClass1", define_from_array),
	METHOD("defineClass2", define_from_buffer),
	METHOD("findBootstrapClass", find_boot_class),
	METHOD("findLoadedClass", find_loaded),
	IN_CLASS("jdk/internal/misc/Unsafe"),
	METHOD("defineClass", define_for_unsafe),
	IN_CLASS("jdk/internal/loader/BootLoader"),
	METHOD("setBootLoaderUnnamedModule", do_nothing),
	METHOD("getSystemPackageNames", no_names),
	METHOD("getSystemPackageLocation", return_null),
	/* The runtime checks no access, so it need not hear of modules. */
	IN_CLASS("java/lang/Module"),
	METHOD("defineModule", do_nothing),
	METHOD("addReads", do_nothing),
	METHOD("addExports", do_nothing),
	METHOD("addExportsToAll", do_nothing),
	METHOD("addExportsToAllUnnamed", do_nothing),
	IN_CLASS("java/lang/System"),
	METHOD("mapLibraryName", library_file_name),
	IN_CLASS("jdk/internal/loader/NativeLibraries"),
	METHOD("findBuiltinLib", return_null),
	METHOD("load", load_library),
	/* The reader of jrt: URLs then maps the JDK's image itself. */
	IN_CLASS("jdk/internal/jimage/NativeImageBuffer"),
	METHOD("getNativeMap", return_null),
	END_OF_NATIVES,
};
