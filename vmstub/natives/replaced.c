/* The methods of java.base whose bytecode the runtime replaces, in one table at the end. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "vmstub/natives/members.h"
#include "vmstub/natives/support.h"
#include "vmstub/runtime/class_path.h"
#include "vmstub/runtime/options.h"

static bool starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

NATIVE(is_exported_or_open)
{
	if (args[0].ref != boot_loader->module || args[2].ref == args[0].ref ||
	    vm_options.opens_jdk)
		return integer(true);
	const char *package = string_text(args[1].ref);

	if (strcmp(package, "sun.misc") == 0 || strcmp(package, "sun.reflect") == 0)
		return integer(true);
	return integer(!args[3].i && !starts_with(package, "sun.") &&
		       !starts_with(package, "jdk.internal."));
}

static struct object *open_jdk_file(struct thread *thread, const char *name)
{
	size_t size;
	uint8_t *bytes = class_path_read_base(name, &size);

	if (!bytes)
		return NULL;
	struct array *contents = new_byte_array(thread, bytes, size);

	free(bytes);
	return construct(thread, "java/io/ByteArrayInputStream", "([B)V", contents);
}

NATIVE(module_descriptor)
{
	struct object **descriptor = &REFERENCE_FIELD(args[0].ref, "descriptor");

	trace_read(thread, args[0].ref);
	if (*descriptor || args[0].ref != boot_loader->module)
		return reference(*descriptor);
	union slot read = call_static(thread, "java/lang/module/ModuleDescriptor", "read",
				      "(Ljava/io/InputStream;)Ljava/lang/module/ModuleDescriptor;",
				      open_jdk_file(thread, "module-info.class"));

	trace_write(thread, args[0].ref);
	*descriptor = read.ref;
	return read;
}

NATIVE(module_packages)
{
	struct object *descriptor = module_descriptor(thread, args).ref;

	if (descriptor)
		return call_virtual(thread, descriptor, "packages", "()Ljava/util/Set;");
	struct object *loader = REFERENCE_FIELD(args[0].ref, "loader");
	struct object *names = NULL;

	if (loader)
		names = call_virtual(thread, REFERENCE_FIELD(loader, "packages"), "keySet",
				     "()Ljava/util/Set;")
				.ref;
	if (!names)
		return call_static(thread, "java/util/Set", "of", "()Ljava/util/Set;");
	return call_static(thread, "java/util/Set", "copyOf",
			   "(Ljava/util/Collection;)Ljava/util/Set;", names);
}

NATIVE(empty_layer)
{
	return call_static(thread, "java/lang/ModuleLayer", "empty", "()Ljava/lang/ModuleLayer;");
}

/* The resource's name is the last argument, after that of a module if there is one. */
static const char *resource_name(const struct thread *thread, const union slot *args)
{
	return string_text(args[thread->head.top->method->argument_slots - 1].ref);
}

NATIVE(open_resource)
{
	return reference(open_jdk_file(thread, resource_name(thread, args)));
}

NATIVE(find_resource)
{
	const char *name = resource_name(thread, args), *module = class_path_module_of(name);

	if (!module)
		return NOTHING;
	return reference(construct(thread, "java/net/URL", "(Ljava/lang/String;)V",
				   new_string(thread, text_printf("jrt:/%s/%s", module, name))));
}

NATIVE(define_boot_package)
{
	union slot loader = call_static(thread, "jdk/internal/loader/ClassLoaders", "bootLoader",
					"()Ljdk/internal/loader/BuiltinClassLoader;");

	return call_virtual(thread, loader.ref, "definePackage",
			    "(Ljava/lang/Class;)Ljava/lang/Package;", args[0].ref);
}

/* The class path's classes are loaded without the Java code that defines their packages. */
NATIVE(define_package)
{
	const struct class *class = as_class(args[1]);

	if (class->element || class->primitive_type)
		return NOTHING;
	struct object *name =
		call_virtual(thread, args[1].ref, "getPackageName", "()Ljava/lang/String;").ref;

	if (!class->origin || !trace_value(is_jar_on_class_path(class->origin)))
		return call_virtual(thread, args[0].ref, "definePackage",
				    "(Ljava/lang/String;Ljava/lang/Module;)Ljava/lang/Package;",
				    name, class->loader->module);
	union slot defined = call_virtual(thread, args[0].ref, "getDefinedPackage",
					  "(Ljava/lang/String;)Ljava/lang/Package;", name);

	if (defined.ref)
		return defined;
	struct object *jar = construct(thread, "java/util/jar/JarFile", "(Ljava/lang/String;)V",
				       new_string(thread, trace_text(class->origin)));
	union slot manifest =
		call_virtual(thread, jar, "getManifest", "()Ljava/util/jar/Manifest;");

	call_virtual(thread, jar, "close", "()V");
	return call_virtual(
		thread, args[0].ref, "defineOrCheckPackage",
		"(Ljava/lang/String;Ljava/util/jar/Manifest;Ljava/net/URL;)Ljava/lang/Package;",
		name, manifest.ref, origin_url(thread, class));
}

/* What the descriptors of the modules that class_path.c opens say that they provide. */
static const struct service {
	const char *name;
	const char *providers[14];
} services[] = {
	{ "java.nio.charset.spi.CharsetProvider", { "sun.nio.cs.ext.ExtendedCharsets" } },
	{ "java.nio.file.spi.FileSystemProvider",
	  { "jdk.nio.zipfs.ZipFileSystemProvider", "jdk.internal.jrtfs.JrtFileSystemProvider" } },
	{ "java.security.Provider", { "sun.security.ec.SunEC" } },
	{ "java.util.random.RandomGenerator",
	  { "java.security.SecureRandom", "java.util.Random", "java.util.SplittableRandom",
	    "jdk.random.L32X64MixRandom", "jdk.random.L64X128MixRandom",
	    "jdk.random.L64X128StarStarRandom", "jdk.random.L64X256MixRandom",
	    "jdk.random.L64X1024MixRandom", "jdk.random.L128X128MixRandom",
	    "jdk.random.L128X256MixRandom", "jdk.random.L128X1024MixRandom",
	    "jdk.random.Xoroshiro128PlusPlus", "jdk.random.Xoshiro256PlusPlus" } },
	{ "jdk.internal.logger.DefaultLoggerFinder",
	  { "sun.util.logging.internal.LoggingProviderImpl" } },
	{ "sun.util.locale.provider.LocaleDataMetaInfo",
	  { "sun.util.resources.cldr.provider.CLDRLocaleDataMetaInfo",
	    "sun.util.resources.provider.NonBaseLocaleDataMetaInfo" } },
	{ "sun.util.resources.LocaleData$CommonResourceBundleProvider",
	  { "sun.util.resources.provider.LocaleDataProvider" } },
	{ "sun.util.resources.LocaleData$SupplementaryResourceBundleProvider",
	  { "sun.util.resources.provider.SupplementaryLocaleDataProvider" } },
};

NATIVE(find_services)
{
	struct object *list = construct(thread, "java/util/ArrayList", "()V");
	const char *name = string_text(args[1].ref);
	union slot boot =
		call_static(thread, "jdk/internal/loader/BootLoader", "getServicesCatalog",
			    "()Ljdk/internal/module/ServicesCatalog;");

	for (size_t i = 0; args[0].ref == boot.ref && i < sizeof(services) / sizeof(*services);
	     i++) {
		if (strcmp(services[i].name, name) != 0)
			continue;
		for (const char *const *provider = services[i].providers; *provider; provider++)
			call_virtual(
				thread, list, "add", "(Ljava/lang/Object;)Z",
				construct(thread,
					  "jdk/internal/module/ServicesCatalog$ServiceProvider",
					  "(Ljava/lang/Module;Ljava/lang/String;)V",
					  boot_loader->module, new_string(thread, *provider)));
	}
	return reference(list);
}

NATIVE(collect_garbage)
{
	heap_collect(thread);
	return NOTHING;
}

#define MATH(name, function)                                                                       \
	NATIVE(math_##name)                                                                        \
	{                                                                                          \
		return real((double)function(args[0].d));                                          \
	}

MATH(sin, sin)
MATH(cos, cos)
MATH(tan, tan)
MATH(exp, exp)
MATH(log, log)
MATH(log10, log10l)

NATIVE(math_pow)
{
	/* Here C says 1. */
	if (isnan(args[2].d) || (fabs(args[0].d) == 1 && isinf(args[2].d)))
		return real(NAN);
	return real(pow(args[0].d, args[2].d));
}

const struct native replaced_methods[] = {
	/* The module system is not started: the JDK's classes are all in one module, java.base. */
	IN_CLASS("java/lang/Module"),
	METHOD("implIsExportedOrOpen", is_exported_or_open),
	METHOD("implAddExportsOrOpens", do_nothing),
	METHOD("canRead", return_true),
	METHOD("canUse", return_true),
	METHOD("getDescriptor", module_descriptor),
	METHOD("getPackages", module_packages),
	IN_CLASS("java/lang/ModuleLayer"),
	METHOD("boot", empty_layer),
	IN_CLASS("jdk/internal/module/ServicesCatalog"),
	METHOD("findServices", find_services),
	IN_CLASS("java/lang/ClassLoader"),
	METHOD("definePackage(Ljava/lang/Class;", define_package),
	IN_CLASS("java/lang/StackTraceElement"),
	METHOD("isHashedInJavaBase", return_true),
	IN_CLASS("jdk/internal/loader/BootLoader"),
	METHOD("findResourceAsStream", open_resource),
	METHOD("findResource", find_resource),
	METHOD("definePackage", define_boot_package),
	/* What the JDK's native libraries would hold is built in. */
	METHOD("loadLibrary", do_nothing),
	IN_CLASS("jdk/internal/jimage/NativeImageBuffer"),
	METHOD("<clinit>", do_nothing),
	/* Each frame between the program and the collector could hold a stale pointer. */
	IN_CLASS("java/lang/System"),
	METHOD("gc", collect_garbage),
	IN_CLASS("java/lang/Runtime"),
	METHOD("gc", collect_garbage),
	/* As on HotSpot, these are faster and closer to the true value than StrictMath's. */
	IN_CLASS("java/lang/Math"),
	METHOD("sin", math_sin),
	METHOD("cos", math_cos),
	METHOD("tan", math_tan),
	METHOD("exp", math_exp),
	METHOD("log", math_log),
	METHOD("log10", math_log10),
	METHOD("pow", math_pow),

	END_OF_NATIVES,
};
