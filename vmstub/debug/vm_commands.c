/* Answers the commands on the virtual machine as a whole. */
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "vmstub/debug/classes.h"
#include "vmstub/debug/ids.h"
#include "vmstub/debug/read_only.h"
#include "vmstub/debug/threads.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/options.h"
#include "vmstub/runtime/process.h"
#include "vmstub/runtime/text.h"

enum {
	KINDS_OF_ID = 5,
	OLD_CAPABILITIES = 7,
	ALL_CAPABILITIES = 32,
};

/* By their place in the reply. */
enum capability {
	CAN_WATCH_MODIFICATION = 0,
	CAN_WATCH_ACCESS = 1,
	CAN_GET_BYTECODES = 2,
	CAN_GET_SYNTHETIC = 3,
	CAN_REDEFINE = 7,
	CAN_FILTER_INSTANCES = 11,
	CAN_GET_DEBUG_EXTENSION = 12,
	CAN_REQUEST_VM_DEATH = 13,
	CAN_FILTER_SOURCE_NAMES = 18,
};

static const bool capabilities[ALL_CAPABILITIES] = {
	[CAN_WATCH_MODIFICATION] = true,
	[CAN_WATCH_ACCESS] = true,
	[CAN_GET_BYTECODES] = true,
	[CAN_GET_SYNTHETIC] = true,
	[CAN_REDEFINE] = true,
	[CAN_FILTER_INSTANCES] = true,
	[CAN_GET_DEBUG_EXTENSION] = true,
	[CAN_REQUEST_VM_DEATH] = true,
	[CAN_FILTER_SOURCE_NAMES] = true,
};

COMMAND(version)
{
	put_text(&command->out, "vmstub " PROJECT_VERSION);
	put_int(&command->out, JDWP_VERSION);
	put_int(&command->out, 0);
	put_text(&command->out, text_printf("%d", JDWP_VERSION));
	put_text(&command->out, "vmstub");
}

static bool put_if_named(struct packet *out, struct class *class, const void *signature)
{
	if (!status_of(class) || strcmp(signature_of(class), signature) != 0)
		return false;
	put_tagged_class(out, class);
	put_int(out, status_of(class));
	return true;
}

COMMAND(classes_by_signature)
{
	const char *signature = get_text(command);

	if (signature)
		put_classes(&command->out, put_if_named, signature);
}

static bool put_if_prepared(struct packet *out, struct class *class, const void *with_generic)
{
	if (!status_of(class))
		return false;
	put_tagged_class(out, class);
	put_text(out, signature_of(class));
	if (*(const bool *)with_generic)
		put_text(out, signature_attribute(class, class->attributes));
	put_int(out, status_of(class));
	return true;
}

COMMAND(all_classes)
{
	put_classes(&command->out, put_if_prepared, &(bool){ false });
}

COMMAND(all_classes_with_generic)
{
	put_classes(&command->out, put_if_prepared, &(bool){ true });
}

/* The reply still goes out, and then the agent finds the stream at its end. */
COMMAND(dispose)
{
	shutdown(agent.connection, SHUT_RD);
}

COMMAND(id_sizes)
{
	for (int i = 0; i < KINDS_OF_ID; i++)
		put_int(&command->out, ID_SIZE);
}

COMMAND(suspend)
{
	suspend_threads(NULL, SUSPEND_ALL);
	await_suspended_threads();
}

COMMAND(resume)
{
	resume_threads(NULL, SUSPEND_ALL);
}

COMMAND(exit_vm)
{
	int32_t status = get_int(command);

	if (command->error)
		return;
	send_reply(command);
	vm_exit(status);
}

COMMAND(create_string)
{
	struct object *string = new_string(agent.thread, get_text(command));

	take_exception(agent.thread);
	if (require_that(command, string, JDWP_OUT_OF_MEMORY))
		put_object(&command->out, string);
}

static void put_capabilities(struct packet *out, int count)
{
	for (int i = 0; i < count; i++)
		put_byte(out, capabilities[i] && !(i == CAN_REDEFINE && changes_are_refused()));
}

COMMAND(old_capabilities)
{
	put_capabilities(&command->out, OLD_CAPABILITIES);
}

COMMAND(all_capabilities)
{
	put_capabilities(&command->out, ALL_CAPABILITIES);
}

COMMAND(class_paths)
{
	char *directory = getcwd(NULL, 0);
	uint32_t count = 0;

	put_text(&command->out, directory);
	free(directory);
	size_t place = reserve_int(&command->out);

	for (char *rest = text_printf("%s", vm_options.class_path); rest; count++)
		put_text(&command->out, strsep(&rest, ":"));
	set_int(&command->out, place, count);
	put_int(&command->out, 0); /* since Java 9, there is no boot class path */
}

COMMAND(dispose_objects)
{
	for (int32_t count = get_count(command); count > 0 && !command->error; count--) {
		uint64_t id = get_number(command, ID_SIZE);

		dispose_id(id, get_int(command));
	}
}

COMMAND(hold_events)
{
	agent.holds_events = true;
}

COMMAND(release_events)
{
	agent.holds_events = false;
	pthread_cond_broadcast(&agent.changed);
}

const struct command_row vm_commands[] = {
	{ SET_VM, 1, version },
	{ SET_VM, 2, classes_by_signature },
	{ SET_VM, 3, all_classes },
	{ SET_VM, 6, dispose },
	{ SET_VM, 7, id_sizes },
	{ SET_VM, 8, suspend },
	{ SET_VM, 9, resume },
	{ SET_VM, 10, exit_vm },
	{ SET_VM, 11, create_string },
	{ SET_VM, 12, old_capabilities },
	{ SET_VM, 13, class_paths },
	{ SET_VM, 14, dispose_objects },
	{ SET_VM, 15, hold_events },
	{ SET_VM, 16, release_events },
	{ SET_VM, 17, all_capabilities },
	{ SET_VM, 20, all_classes_with_generic },
	{ 0 },
};
