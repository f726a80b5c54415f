/*
 * Objects, classes, members, locations and values, as they are written in packets.
 *
 * An object that has an ID stays alive until the debugger disposes of it or leaves. A class has the
 * ID of its mirror, and a member that of its class with its index, so every ID can be checked.
 */
#ifndef VMSTUB_DEBUG_IDS_H
#define VMSTUB_DEBUG_IDS_H

#include "vmstub/debug/packet.h"
#include "vmstub/runtime/layout.h"

/* method is any version of a method, or NULL for no location. */
struct location {
	struct method *method;
	uint32_t bci;
};

void forget_ids(void);

/* Takes back count of the times that an ID was sent. */
void dispose_id(uint64_t id, int32_t count);

void put_object(struct packet *packet, struct object *object);
void put_class(struct packet *packet, const struct class *class);
void put_tagged_class(struct packet *packet, const struct class *class);
void put_method(struct packet *packet, const struct method *method);
void put_field(struct packet *packet, const struct field *field);
void put_location(struct packet *packet, struct location location);

/* type is the first letter of a descriptor. The second writes no tag. */
void put_value(struct packet *packet, char type, union slot value);
void put_primitive(struct packet *packet, char type, union slot value);

static inline void put_tagged_object(struct packet *packet, struct object *object)
{
	put_value(packet, 'L', (union slot){ .ref = object });
}

struct object *get_object_or_null(struct command *command);
struct object *get_object(struct command *command);

/* Refuses with error an object that is not of that class. */
struct object *get_instance(struct command *command, struct class *class, enum jdwp_error error);

struct class *get_class_or_null(struct command *command);
struct class *get_class(struct command *command);

/* Both refuse a member that class neither declares nor inherits. Methods are first versions. */
struct method *get_method(struct command *command, struct class *class);
struct field *get_field(struct command *command, struct class *class);

/* Refuses a location at which no instruction of the method's newest version starts. */
struct location get_location(struct command *command);

/* Reads a tag, and returns the first letter of a descriptor, with L for any reference. */
char get_tag(struct command *command);

/* Both refuse a value that a variable with that descriptor cannot hold. */
union slot get_value(struct command *command, const char *descriptor);
union slot get_untagged_value(struct command *command, const char *descriptor);

#endif
