import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;

/** A debugger's end of the protocol, which sends whatever it is told to. */
class Wire {
    static final byte BREAKPOINT = 2, CLASS_PREPARE = 8, SUSPEND_ALL = 2, CLASS = 1;
    static final byte CLASS_MATCH = 5, LOCATION_ONLY = 7;

    final Socket socket;
    final DataInputStream in;
    final Deque<ByteBuffer> events = new ArrayDeque<>();
    int lastId, error;

    Wire(int port) throws IOException {
        socket = new Socket(InetAddress.getByName("127.0.0.1"), port);
        socket.setTcpNoDelay(true);
        in = new DataInputStream(socket.getInputStream());
        socket.getOutputStream().write("JDWP-Handshake".getBytes(StandardCharsets.US_ASCII));
        in.readFully(new byte[14]);
    }

    /** A Long is an ID or an index, and a byte[] goes as it is. */
    static byte[] encode(Object... parts) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        for (Object part : parts) {
            if (part instanceof Byte number)
                out.writeByte(number);
            else if (part instanceof Character tag)
                out.writeByte(tag);
            else if (part instanceof Integer number)
                out.writeInt(number);
            else if (part instanceof Long number)
                out.writeLong(number);
            else if (part instanceof String text)
                out.write(encode(text.length(), text.getBytes(StandardCharsets.US_ASCII)));
            else
                out.write((byte[]) part);
        }
        return bytes.toByteArray();
    }

    void send(int set, int command, Object... parts) throws IOException {
        byte[] data = encode(parts);
        socket.getOutputStream().write(
                encode(11 + data.length, ++lastId, (byte) 0, (byte) set, (byte) command, data));
    }

    /** Returns a reply, or queues an event and returns null. */
    ByteBuffer receive() throws IOException {
        ByteBuffer packet = ByteBuffer.wrap(in.readNBytes(in.readInt() - 4));
        int id = packet.getInt();
        boolean isReply = packet.get() != 0;
        error = packet.getShort();
        if (isReply && id != lastId)
            throw new IOException("a reply to " + id + " came in place of " + lastId);
        if (!isReply)
            events.add(packet);
        return isReply ? packet : null;
    }

    /** Leaves the reply's error in the field. */
    ByteBuffer attempt(int set, int command, Object... parts) throws IOException {
        send(set, command, parts);
        ByteBuffer reply;
        do
            reply = receive();
        while (reply == null);
        return reply;
    }

    ByteBuffer ask(int set, int command, Object... parts) throws IOException {
        ByteBuffer reply = attempt(set, command, parts);
        if (error != 0)
            throw new IOException("command " + set + "/" + command + " failed with " + error);
        return reply;
    }

    /** Returns the thread of the next event. */
    long awaitEvent() throws IOException {
        while (events.isEmpty())
            receive();
        ByteBuffer event = events.remove();
        return event.getLong(event.position() + 10);
    }

    static String text(ByteBuffer reply) {
        byte[] bytes = new byte[reply.getInt()];
        reply.get(bytes);
        return new String(bytes, StandardCharsets.UTF_8);
    }

    long type(String name) throws IOException {
        ByteBuffer reply = ask(1, 2, "L" + name + ";");
        return reply.getLong(reply.position() + 5);
    }

    /** name may go on with the start of a descriptor. */
    long member(int command, long type, String name) throws IOException {
        for (ByteBuffer reply = ask(2, command, type).position(11); ; reply.getInt()) {
            long id = reply.getLong();
            if ((text(reply) + text(reply)).startsWith(name))
                return id;
        }
    }

    long field(long type, String name) throws IOException {
        return member(4, type, name);
    }

    long method(long type, String name) throws IOException {
        return member(5, type, name);
    }

    /** Takes a program from its start to a method. Returns the thread that stops there. */
    long runTo(String className, String name) throws IOException {
        awaitEvent();
        ask(15, 1, CLASS_PREPARE, SUSPEND_ALL, 1, CLASS_MATCH, className);
        ask(1, 9);
        awaitEvent();
        long type = type(className), method = method(type, name);
        ask(15, 1, BREAKPOINT, SUSPEND_ALL, 1, LOCATION_ONLY, CLASS, type, method, 0L);
        ask(1, 9);
        return awaitEvent();
    }

    /** Resets the connection, as the death of a process may. */
    void vanish() throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
    }
}
