/* The system properties, and the time zone. */
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/utsname.h>
#include <termios.h>

#include "vmstub/natives/support.h"
#include "vmstub/natives/world.h"
#include "vmstub/runtime/options.h"
#include "vmstub/runtime/process.h"

#define ZONE_DIRECTORY "zoneinfo/"

struct property {
	const char *name, *value;
};

NATIVE(vm_properties)
{
	const struct property properties[] = {
		{ "java.home", vm_options.java_home },
		{ "java.class.path", vm_options.class_path },
		{ "java.library.path", "" },
		{ "sun.boot.library.path", text_printf("%s/lib", vm_options.java_home) },
		{ "sun.java.command", vm_options.jar ? vm_options.jar : vm_options.main_class },
		{ "java.vm.specification.name", "Java Virtual Machine Specification" },
		{ "java.vm.specification.vendor", "Oracle Corporation" },
		{ "java.vm.specification.version", "17" },
		{ "java.vm.name", "vmstub" },
		{ "java.vm.vendor", "replayc" },
		{ "java.vm.version", PROJECT_VERSION },
		{ "java.vm.info", "mixed mode" },
		{ "jdk.debug", "release" },
	};
	struct list list = { 0 };
	const char **given = vm_options.properties;

	for (size_t i = 0; i < sizeof(properties) / sizeof(*properties); i++) {
		list_add(&list, new_string(thread, properties[i].name));
		list_add(&list, new_string(thread, trace_text(properties[i].value)));
	}
	for (const char *next; (next = TRACED_TEXT(*given++));) {
		int length = strcspn(next, "=");

		list_add(&list, new_string(thread, text_printf("%.*s", length, next)));
		list_add(&list, new_string(thread, next + length + (next[length] == '=')));
	}
	return reference(list_to_array(thread, &list, "java/lang/String"));
}

static bool is_terminal(struct thread *thread, int fd)
{
	struct termios settings;

	return SYSTEM_CALL(thread, ioctl, fd, TCGETS, &settings) == 0;
}

/* Returns the language, or the country, of a locale such as en_US.UTF-8. */
static const char *locale_part(const char *locale, bool is_country)
{
	int length = strcspn(locale, "_.@");

	if (strcmp(locale, "C") == 0 || strcmp(locale, "POSIX") == 0)
		return is_country ? "US" : "en";
	if (!is_country)
		return strncmp(locale, "C.", 2) == 0 ? "en" : text_printf("%.*s", length, locale);
	if (locale[length++] != '_')
		return NULL;
	return text_printf("%.*s", (int)strcspn(locale + length, ".@"), locale + length);
}

/* SystemProps.Raw has a constant for the index of each property. */
static struct array *index_properties(struct thread *thread, const struct property *properties,
				      size_t count)
{
	const struct class *raw = thread->head.top->method->holder;
	struct array *values = new_object_array(
		thread, known.string, *(int32_t *)static_field_address(raw, "FIXED_LENGTH"));

	for (size_t i = 0; values && i < count; i++) {
		int32_t *index =
			static_field_address(raw, text_printf("_%s_NDX", properties[i].name));

		ELEMENTS(struct object *, values)[*index] = new_string(thread, properties[i].value);
	}
	return values;
}

NATIVE(platform_properties)
{
	struct account user = world_account(false, NULL, SYSTEM_CALL(thread, getuid, 0));
	const char *locale = world_locale(), *encoding = world_encoding();
	char directory[PATH_MAX];
	struct utsname system;

	SYSTEM_CALL(thread, uname, &system);
	if (SYSTEM_CALL(thread, getcwd, directory, sizeof(directory)) < 0)
		vm_fatal("cannot determine the working directory; change to one that exists");
	const struct property properties[] = {
		{ "display_language", locale_part(locale, false) },
		{ "display_country", locale_part(locale, true) },
		{ "file_encoding", encoding },
		{ "sun_jnu_encoding", encoding },
		{ "sun_stdout_encoding", is_terminal(thread, 1) ? encoding : NULL },
		{ "sun_stderr_encoding", is_terminal(thread, 2) ? encoding : NULL },
		{ "file_separator", "/" },
		{ "path_separator", ":" },
		{ "line_separator", "\n" },
		{ "java_io_tmpdir", "/tmp" },
		{ "os_name", system.sysname },
		{ "os_version", system.release },
		{ "os_arch", "amd64" },
		{ "sun_arch_data_model", "64" },
		{ "sun_cpu_endian", "little" },
		{ "sun_io_unicode_encoding", "UnicodeLittle" },
		{ "user_dir", directory },
		{ "user_home", user.name ? user.home : "?" },
		{ "user_name", user.name ? user.name : "?" },
	};

	return reference(
		index_properties(thread, properties, sizeof(properties) / sizeof(*properties)));
}

NATIVE(has_console)
{
	return integer(is_terminal(thread, 0) && is_terminal(thread, 1));
}

NATIVE(terminal_status)
{
	return integer(is_terminal(thread, 0) << 2 | is_terminal(thread, 1) << 1 |
		       is_terminal(thread, 2));
}

/* Turns the terminal's echo on or off, and returns how it was. */
NATIVE(set_echo)
{
	struct termios settings = { 0 };

	SYSTEM_CALL(thread, ioctl, 0, TCGETS, &settings);
	tcflag_t old = settings.c_lflag;

	settings.c_lflag = args[0].i ? old | ECHO : old & ~ECHO;
	if (SYSTEM_CALL(thread, ioctl, 0, TCSETS, &settings) < 0)
		throw_new(thread, "java/io/IOException", "cannot set the terminal's echo");
	return integer((old & ECHO) != 0);
}

static const char *configured_zone(struct thread *thread)
{
	char text[PATH_MAX] = "";

	const char *zone = world_variable("TZ");

	if (zone && *zone)
		return zone + (*zone == ':');
	int fd = SYSTEM_CALL(thread, open, "/etc/timezone", O_RDONLY | O_CLOEXEC);

	if (fd >= 0) {
		SYSTEM_CALL(thread, read, fd, text, sizeof(text) - 1);
		SYSTEM_CALL(thread, close, fd);
	}
	if (!*text)
		SYSTEM_CALL(thread, readlink, "/etc/localtime", text, sizeof(text) - 1);
	return text_printf("%.*s", (int)strcspn(text, "\n"), text);
}

NATIVE(system_time_zone)
{
	const char *zone = configured_zone(thread), *directory = strstr(zone, ZONE_DIRECTORY);

	if (directory)
		zone = directory + strlen(ZONE_DIRECTORY);
	return reference(new_string(thread, *zone ? zone : NULL));
}

const struct native property_natives[] = {
	IN_CLASS("jdk/internal/util/SystemProps$Raw"),
	METHOD("vmProperties", vm_properties),
	METHOD("platformProperties", platform_properties),
	IN_CLASS("java/io/Console"),
	METHOD("istty", has_console),
	METHOD("ttyStatus", terminal_status),
	METHOD("echo", set_echo),
	METHOD("encoding", return_null),
	IN_CLASS("java/util/TimeZone"),
	METHOD("getSystemTimeZoneID", system_time_zone),
	METHOD("getSystemGMTOffsetID", return_null),
	END_OF_NATIVES,
};
