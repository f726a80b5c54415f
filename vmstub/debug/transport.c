/* Opens the connection to a debugger, and moves packets over it. */
#include "vmstub/debug/transport.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vmstub/debug/options.h"
#include "vmstub/runtime/monitor.h"

static const char handshake[] = "JDWP-Handshake";

enum {
	HANDSHAKE_SIZE = sizeof(handshake) - 1,
	/* So that a caller who says nothing cannot keep a debugger out. */
	HANDSHAKE_MILLISECONDS = 5000,
	LONGEST_COMMAND = 64 << 20,
};

static int complain(const char *action, const char *reason, const char *advice)
{
	fprintf(stderr, "vmstub: jdwp: cannot %s %s:%s: %s; %s\n", action, agent_options.host,
		agent_options.port, reason, advice);
	return -1;
}

static int64_t deadline_in(int milliseconds)
{
	return milliseconds ? deadline_after(milliseconds, MILLISECOND) : NO_DEADLINE;
}

/* The collector's signals interrupt any wait, so each has a deadline in place of a length. */
static bool await(int socket, short events, int64_t deadline)
{
	struct pollfd wanted = { socket, events, 0 };
	int ready;

	do {
		int64_t left = (deadline - deadline_after(0, 0)) / MILLISECOND;

		ready = poll(&wanted, 1, deadline == NO_DEADLINE ? -1 : left < 0 ? 0 : (int)left);
	} while (ready < 0 && errno == EINTR);
	if (ready == 0)
		errno = ETIMEDOUT;
	return ready > 0;
}

static bool must_retry(void)
{
	return errno == EINTR || errno == EAGAIN;
}

/* The packet grows as bytes arrive, so a length that lies costs no memory. */
static bool receive(int connection, struct packet *packet, size_t size, int64_t deadline)
{
	uint8_t buffer[BUFSIZ];

	while (packet->size < size && await(connection, POLLIN, deadline)) {
		size_t left = size - packet->size;
		ssize_t got =
			read(connection, buffer, left < sizeof(buffer) ? left : sizeof(buffer));

		if (got > 0)
			put_bytes(packet, buffer, got);
		else if (got == 0 || !must_retry())
			break;
	}
	return packet->size == size;
}

static bool send_all(int connection, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size;) {
		ssize_t sent =
			send(connection, (const char *)bytes + done, size - done, MSG_NOSIGNAL);

		if (sent >= 0)
			done += sent;
		else if (!must_retry() || !await(connection, POLLOUT, NO_DEADLINE))
			return false;
	}
	return true;
}

static bool shake_hands(int connection, int milliseconds)
{
	struct packet greeting = { 0 };
	bool is_debugger =
		receive(connection, &greeting, HANDSHAKE_SIZE, deadline_in(milliseconds)) &&
		memcmp(greeting.bytes, handshake, HANDSHAKE_SIZE) == 0;

	free(greeting.bytes);
	setsockopt(connection, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
	setsockopt(connection, SOL_SOCKET, SO_KEEPALIVE, &(int){ 1 }, sizeof(int));
	return is_debugger && send_all(connection, handshake, HANDSHAKE_SIZE);
}

static bool start_listening(int socket, const struct addrinfo *address)
{
	setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int));
	return bind(socket, address->ai_addr, address->ai_addrlen) == 0 && listen(socket, 1) == 0;
}

static bool finish_connecting(int socket, const struct addrinfo *address)
{
	int error = 0;

	if (connect(socket, address->ai_addr, address->ai_addrlen) == 0)
		return true;
	if (errno != EINPROGRESS || !await(socket, POLLOUT, deadline_in(agent_options.timeout)))
		return false;
	getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){ sizeof(error) });
	errno = error;
	return error == 0;
}

typedef bool socket_opener(int socket, const struct addrinfo *address);

static int open_one(const struct addrinfo *address, socket_opener *open, int *error)
{
	int result = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

	if (result >= 0 && open(result, address))
		return result;
	*error = *error ? *error : errno;
	if (result >= 0)
		close(result);
	return -1;
}

/* Tries the host's addresses, those of IPv4 first, as java does. */
static int open_socket(socket_opener *open, const char *action, const char *advice)
{
	bool is_any = agent_options.is_server && strcmp(agent_options.host, "*") == 0;
	struct addrinfo *all, hints = { .ai_socktype = SOCK_STREAM, .ai_flags = AI_PASSIVE };
	int error =
		getaddrinfo(is_any ? NULL : agent_options.host, agent_options.port, &hints, &all);
	int result = -1;

	if (error)
		return complain(action, gai_strerror(error), "check the host's name");
	for (int round = 0; round < 2; round++) {
		for (const struct addrinfo *next = all; next && result < 0; next = next->ai_next) {
			if ((next->ai_family == AF_INET) == (round == 0))
				result = open_one(next, open, &error);
		}
	}
	freeaddrinfo(all);
	return result >= 0 ? result : complain(action, strerror(error), advice);
}

int transport_listen(void)
{
	int listener = open_socket(start_listening, "listen at", "choose another address");
	struct sockaddr_storage address;
	socklen_t size = sizeof(address);
	char port[NI_MAXSERV];

	if (listener >= 0 && !agent_options.is_quiet &&
	    getsockname(listener, (struct sockaddr *)&address, &size) == 0 &&
	    getnameinfo((struct sockaddr *)&address, size, NULL, 0, port, sizeof(port),
			NI_NUMERICSERV) == 0) {
		/* Tools wait for these very words. */
		printf("Listening for transport dt_socket at address: %s\n", port);
		fflush(stdout);
	}
	return listener;
}

int transport_accept(int listener)
{
	int64_t deadline = deadline_in(agent_options.timeout);
	int connection = -1;

	while (connection < 0 && await(listener, POLLIN, deadline)) {
		connection = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
		if (connection < 0 && !must_retry() && errno != ECONNABORTED)
			break;
		if (connection >= 0 && !shake_hands(connection, HANDSHAKE_MILLISECONDS)) {
			fputs("vmstub: jdwp: dropped a caller that sent no handshake\n", stderr);
			close(connection);
			connection = -1;
		}
	}
	if (connection < 0)
		complain("accept a debugger at", strerror(errno), "no longer listening");
	close(listener);
	return connection;
}

int transport_connect(void)
{
	static const char advice[] = "start the debugger first, or use server=y";
	int connection = open_socket(finish_connecting, "connect to", advice);

	if (connection < 0 || shake_hands(connection, agent_options.timeout))
		return connection;
	close(connection);
	return complain("connect to", "no debugger's handshake came", advice);
}

bool transport_receive(int connection, struct packet *packet)
{
	packet->size = 0;
	if (!receive(connection, packet, sizeof(uint32_t), NO_DEADLINE))
		return false;
	uint32_t size = cursor_u32(&(struct cursor){ packet->bytes, packet->size, false });

	if (size >= HEADER_SIZE && size <= LONGEST_COMMAND)
		return receive(connection, packet, size, NO_DEADLINE);
	fprintf(stderr, "vmstub: jdwp: dropped the debugger, which sent a packet of %u bytes\n",
		size);
	return false;
}

void transport_send(int connection, struct packet *packet)
{
	set_int(packet, 0, packet->size);
	if (!send_all(connection, packet->bytes, packet->size))
		shutdown(connection, SHUT_RDWR);
	free(packet->bytes);
	*packet = (struct packet){ 0 };
}
