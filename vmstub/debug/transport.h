/* The dt_socket transport: one debugger at a time, over TCP. */
#ifndef VMSTUB_DEBUG_TRANSPORT_H
#define VMSTUB_DEBUG_TRANSPORT_H

#include "vmstub/debug/packet.h"

/* Those that return a socket return -1 after printing why they failed. */
int transport_listen(void);

/* Both return once a debugger has shaken hands. The first closes listener. */
int transport_accept(int listener);
int transport_connect(void);

/* Reads a whole packet. Returns false at the end of the stream, or if that has lost its form. */
bool transport_receive(int connection, struct packet *packet);

/* Fills in the length, sends the packet and frees it. A failure ends the stream for its reader. */
void transport_send(int connection, struct packet *packet);

#endif
