import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;

/** A debugger that misbehaves. Its arguments are the way in which it does, and a port. */
public class Rogue extends Wire {
    static final byte STEP = 1, MODIFICATION = 21, METHOD_ENTRY = 40, COUNT = 1, FIELD_ONLY = 9;
    static final byte STEP_ONLY = 10;
    static final long UNKNOWN = 0x7fff_0000L;

    long thread, type, string, frame;

    Rogue(int port) throws IOException {
        super(port);
    }

    void stopInValues() throws IOException {
        thread = runTo("Values", "leaf");
        type = type("Values");
        string = ask(1, 11, "text").getLong();
        frame = ask(11, 6, thread, 0, 1).getLong(11);
    }

    void show(String mistake, int set, int command, Object... parts) throws IOException {
        attempt(set, command, parts);
        System.out.println(mistake + ": " + error);
    }

    /** The mistakes for which java has an answer. */
    void commonMistakes() throws IOException {
        stopInValues();
        long weights = ask(2, 6, type, 1, field(type, "weights")).getLong(12);
        long leaf = method(type, "leaf");
        show("unknown set", 77, 1);
        show("unknown command", 1, 77);
        show("unknown object", 9, 1, UNKNOWN);
        show("unknown class", 2, 1, UNKNOWN);
        show("string as class", 2, 1, string);
        show("string as thread", 11, 1, string);
        show("string as group", 12, 1, string);
        show("string as array", 13, 1, string);
        show("string as loader", 14, 1, string);
        show("thread as string", 10, 1, thread);
        show("elements past the end", 13, 2, weights, 1, 2);
        show("elements before the start", 13, 2, weights, -1, 1);
        show("frames past the end", 11, 6, thread, 50, 1);
        show("too many frames", 11, 6, thread, 0, 50);
        show("unknown frame", 16, 3, thread, frame + (1L << 40));
        show("unknown slot", 16, 1, thread, frame, 1, 9, 'I');
        show("slot out of scope", 16, 1, thread, frame, 1, 1, 'I');
        show("int as object", 16, 1, thread, frame, 1, 0, 'L');
        show("object into int", 16, 2, thread, frame, 1, 0, 'L', string);
        show("unknown tag", 16, 1, thread, frame, 1, 0, '?');
        show("unknown event", 15, 1, (byte) 77, SUSPEND_ALL, 0);
        show("unknown filter", 15, 1, METHOD_ENTRY, SUSPEND_ALL, 1, (byte) 77);
        show("location past the end", 15, 1, BREAKPOINT, SUSPEND_ALL, 1, LOCATION_ONLY, CLASS, type,
                leaf, 900L);
        show("clearing nothing", 15, 2, BREAKPOINT, 900);
        show("array as class file", 1, 18, 1, type, 4, 0);
        ask(1, 6);
    }

    /** Those that java does not check, or answers with its internal error. */
    void graveMistakes() throws IOException {
        stopInValues();
        long leaf = method(type, "leaf");
        show("null object", 9, 1, 0L);
        show("too few arguments", 3, 3, type, thread, leaf, 0, 0);
        show("cut short", 11, 6, thread, 0);
        show("string longer than its packet", 1, 11, 1000, 0);
        show("negative count", 2, 6, type, -1);
        show("unknown field", 2, 6, type, 1, UNKNOWN);
        show("unknown method", 6, 1, type, UNKNOWN);
        show("instance field as static", 2, 6, type, 1, field(type, "number"));
        show("field of another class", 9, 2, string, 1, field(type, "number"));
        show("string into array variable", 3, 2, type, 1, field(type, "weights"), string);
        show("object as int argument", 3, 3, type, thread, leaf, 1, 'L', string, 0);
        show("instance method as static", 3, 3, type, thread, method(type, "fail"), 0, 0);
        show("inside an instruction", 15, 1, BREAKPOINT, SUSPEND_ALL, 1, LOCATION_ONLY, CLASS, type,
                method(type, "main"), 1L);
        show("breakpoint nowhere", 15, 1, BREAKPOINT, SUSPEND_ALL, 0);
        show("count of 0", 15, 1, METHOD_ENTRY, SUSPEND_ALL, 1, COUNT, 0);
        show("popping frames", 16, 4, thread, frame);
        ask(1, 6);
    }

    /** Sends commands of random parts, except those that are meant to run or change the program. */
    void babble() throws IOException {
        stopInValues();
        Set<Integer> changes = Set.of(106, 109, 110, 302, 303, 304, 401, 501, 903, 906, 1103, 1111,
                1303, 1602);
        List<Object> parts = new ArrayList<>(List.of(thread, type, string, frame, 0L, UNKNOWN, -1L,
                method(type, "leaf"), field(type, "title"), 0, 1, 2, -1, Integer.MAX_VALUE,
                "*", 'L'));
        for (byte small = 0; small < 13; small++)
            parts.add(small);
        Random random = new Random(1);
        for (int round = 0; round < 8000; round++) {
            int set = 1 + random.nextInt(18), command = 1 + random.nextInt(set < 3 ? 22 : 8);
            Object[] data = new Object[random.nextInt(7)];
            for (int i = 0; i < data.length; i++)
                data[i] = parts.get(random.nextInt(i < 2 && set != 15 ? 9 : parts.size()));
            if (!changes.contains(100 * set + command))
                attempt(set, command, data);
        }
        vanish();
    }

    /** Leaves the program suspended three times over, stepping, watched, traced and in a call. */
    void desert() throws IOException {
        stopInValues();
        ask(15, 1, STEP, SUSPEND_ALL, 1, STEP_ONLY, thread, 1, 1);
        ask(15, 1, MODIFICATION, SUSPEND_ALL, 1, FIELD_ONLY, type, field(type, "number"));
        ask(15, 1, METHOD_ENTRY, SUSPEND_ALL, 0);
        send(3, 3, type, thread, method(type, "ready"), 0, 0);
        awaitEvent();
        ask(1, 8);
        ask(11, 2, thread);
        ask(1, 15);
        vanish();
    }

    /** Tries to redefine Edit with each class file of a folder. */
    void redefine() throws IOException {
        runTo("Edit", "ready");
        try (var files = Files.list(Path.of("editions"))) {
            for (Path folder : files.sorted().toList()) {
                byte[] bytes = Files.readAllBytes(folder.resolve("Edit.class"));
                show(folder.getFileName().toString(), 1, 18, 1, type("Edit"), bytes.length, bytes);
            }
        }
        ask(1, 6);
    }

    /** Attaches to Spin while it runs, and ends its loop. */
    void endSpin() throws IOException {
        while (ask(1, 2, "LSpin;").getInt() == 0)
            Thread.yield();
        type = type("Spin");
        ByteBuffer isHot;
        do
            isHot = ask(2, 6, type, 1, field(type, "isHot"));
        while (isHot.get(12) == 0);
        ask(3, 2, type, 1, field(type, "isDone"), (byte) 1);
    }

    public static void main(String[] arguments) throws Exception {
        Rogue rogue = new Rogue(Integer.parseInt(arguments[1]));
        Rogue.class.getDeclaredMethod(arguments[0]).invoke(rogue);
    }
}
