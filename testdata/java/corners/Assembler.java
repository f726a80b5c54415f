import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;

/** Writes a class of version 49, which needs no stack maps, for code that javac would not emit. */
final class Assembler {
    static final int PUBLIC = 0x1;
    static final int PUBLIC_STATIC = 0x9;

    private final ByteArrayOutputStream pool = new ByteArrayOutputStream();
    private final ByteArrayOutputStream methods = new ByteArrayOutputStream();
    private int constantCount = 1;
    private int methodCount;
    private final int self;
    private final int parent;

    Assembler(String name, String parentName) throws IOException {
        self = type(name);
        parent = type(parentName);
    }

    private static void shorts(ByteArrayOutputStream out, int... values) {
        for (int value : values) {
            out.write(value >> 8);
            out.write(value);
        }
    }

    private int constant(int tag, int... parts) {
        pool.write(tag);
        shorts(pool, parts);
        return constantCount++;
    }

    private int text(String text) throws IOException {
        pool.write(1);
        new DataOutputStream(pool).writeUTF(text);
        return constantCount++;
    }

    int type(String name) throws IOException {
        return constant(7, text(name));
    }

    int string(String text) throws IOException {
        return constant(8, text(text));
    }

    int member(String holder, String name, String descriptor) throws IOException {
        return constant(descriptor.startsWith("(") ? 10 : 9, type(holder),
            constant(12, text(name), text(descriptor)));
    }

    Assembler method(int access, String name, String descriptor, int... code) throws IOException {
        shorts(methods, access, text(name), text(descriptor), 1, text("Code"), 0, 12 + code.length);
        shorts(methods, 10, 400, 0, code.length);
        for (int part : code) {
            methods.write(part);
        }
        shorts(methods, 0, 0);
        methodCount++;
        return this;
    }

    byte[] finish() throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        shorts(file, 0xcafe, 0xbabe, 0, 49, constantCount);
        pool.writeTo(file);
        shorts(file, 0x21, self, parent, 0, 0, methodCount);
        methods.writeTo(file);
        shorts(file, 0);
        return file.toByteArray();
    }
}
