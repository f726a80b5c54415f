/* Describes the dumped process, its signal, and the binaries that are missing. */
#include "replayc/render/process.h"

#include <inttypes.h>

#include "replayc/base/json.h"

char *signal_text(const struct core_signal *signal)
{
	if (!signal->number)
		return copy_string("none");
	const char *name = core_signal_name(signal->number), *cause = core_signal_cause(signal);
	char *text = name ? copy_string(name) : format_string("signal %d", signal->number);
	if (cause)
		append_string(&text, " (%s)", cause);
	if (signal->has_address)
		append_string(&text, " at address 0x%" PRIx64, signal->address);
	return text;
}

void signal_in_json(const struct core_signal *signal, json_t *object)
{
	set_value(object, "signal", json_integer(signal->number));
	set_text(object, "signal_name", core_signal_name(signal->number));
	if (signal->has_address)
		set_address(object, "fault_address", signal->address);
}

void print_process(const struct dump *dump)
{
	const struct core_info *info = core_info(dump->core);
	size_t threads = core_thread_count(dump->core);
	if (info->pid || *info->name)
		print_field("process", "%s, pid %d, %s, %zu thread%s", info->name, info->pid,
			    info->arch_name, threads, plural(threads));
	else
		print_field("process", "unknown, %s", info->arch_name);
}

char *binary_problem(struct dump *dump, const struct core_module *module)
{
	const struct core_binary *binary = core_binary(dump->core, module);
	const char *path = *module->path ? module->path : "the program";
	const char *option = module->is_executable ? "--exe or --sysroot" : "--sysroot";
	if (binary->state == CORE_BINARY_MISSING)
		return format_string("%s%s%s is missing; give it with %s", path,
				     *module->build_id ? " with build id " : "", module->build_id,
				     option);
	if (binary->state == CORE_BINARY_MISMATCH)
		return format_string("%s is not used, as its build id is %s and the dump's is %s; "
				     "give the right file with %s",
				     binary->path, *binary->build_id ? binary->build_id : "absent",
				     *module->build_id ? module->build_id : "unknown", option);
	return NULL;
}
