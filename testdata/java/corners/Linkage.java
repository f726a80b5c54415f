import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.util.Arrays;

/** Defines classes in loaders of its own: ones with rare instructions, and ones that cannot link. */
public class Linkage {
    static final String OBJECT = "java/lang/Object";

    static final class Loader extends ClassLoader {
        Class<?> define(String name, byte[] bytes) {
            return defineClass(name, bytes, 0, bytes.length);
        }
    }

    static Object run(Assembler assembler, int... code) throws Throwable {
        byte[] bytes = assembler.method(Assembler.PUBLIC_STATIC, "run", "(I)I", code).finish();
        try {
            return new Loader().define("Made", bytes).getMethod("run", int.class).invoke(null, 100);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    static Assembler made() throws IOException {
        return new Assembler("Made", OBJECT);
    }

    /** Runs one instruction on a member, with the argument on the stack, and returns the top. */
    static Object use(int opcode, String holder, String name, String descriptor) throws Throwable {
        Assembler assembler = made();
        return run(assembler, 0x1a, opcode, 0, assembler.member(holder, name, descriptor), 0xac);
    }

    static void rareInstructions() {
        // iload_0 iconst_1 nop swap isub ireturn
        Show.value(() -> run(made(), 0x1a, 0x04, 0x00, 0x5f, 0x64, 0xac));
        // jsr, jsr_w, iload_0 ireturn; the subroutine is astore_1 iinc ret
        Show.value(() -> run(made(), 0xa8, 0, 10, 0xc9, 0, 0, 0, 7, 0x1a, 0xac, 0x4c, 0x84, 0, 5, 0xa9, 1));
        // goto_w forwards, over iload_0 ireturn, to iinc and goto_w backwards
        Show.value(() -> run(made(), 0xc8, 0, 0, 0, 7, 0x1a, 0xac, 0x84, 0, -3, 0xc8, -1, -1, -1, -5));
        // iload_0 i2l, wide lstore and lload 300, l2i, wide istore, iinc and iload 310, ireturn
        Show.value(() -> run(made(), 0x1a, 0x85, 0xc4, 0x37, 1, 44, 0xc4, 0x16, 1, 44, 0x88, 0xc4, 0x36, 1, 54,
            0xc4, 0x84, 1, 54, 0x80, 0, 0xc4, 0x15, 1, 54, 0xac));
        // Each dup on the ints 1 to 4, then the six values folded by isub and ishl
        for (int dup = 0x59; dup <= 0x5e; dup++) {
            int opcode = dup;
            Show.value(() -> run(made(), 0x1a, 0x04, 0x05, 0x06, 0x07, opcode, 0x64, 0x78, 0x64, 0x68, 0x64, 0xac));
        }
        // iconst_1 newarray boolean, dup iconst_0 iconst_3 bastore, iconst_0 baload ireturn
        Show.value(() -> run(made(), 0x04, 0xbc, 4, 0x59, 0x03, 0x06, 0x54, 0x03, 0x33, 0xac));
    }

    static void brokenReferences() {
        Show.value(() -> use(0xb8, "java/lang/Math", "negateExact", "(I)I"));
        Show.value(() -> use(0xb8, "java/lang/Math", "absent", "(I)I"));
        Show.value(() -> use(0xb8, "no/such/Class", "method", "(I)I"));
        Show.value(() -> use(0xb2, "java/lang/Math", "absent", "I"));
        Show.value(() -> use(0xb8, OBJECT, "hashCode", "()I"));
        Show.value(() -> use(0xb2, "java/io/StreamTokenizer", "ttype", "I"));
        Show.value(() -> {
            Assembler assembler = made();
            return run(assembler, 0xbb, 0, assembler.type("java/lang/Number"), 0x1a, 0xac);
        });
        Show.kind(() -> {
            Assembler assembler = new Assembler("Made", "java/lang/Number");
            int parent = assembler.member("java/lang/Number", "<init>", "()V");
            byte[] bytes = assembler.method(Assembler.PUBLIC, "<init>", "()V", 0x2a, 0xb7, 0, parent, 0xb1).finish();
            return ((Number) new Loader().define("Made", bytes).getConstructor().newInstance()).intValue();
        });
    }

    static void brokenClasses() throws IOException, ClassNotFoundException {
        byte[] good = made().finish();
        byte[] newer = good.clone();
        newer[7] = 99;
        Loader loader = new Loader();
        Show.kind(() -> loader.define("Made", Arrays.copyOf(good, good.length - 3)));
        Show.kind(() -> loader.define("Made", new byte[20]));
        Show.value(() -> loader.define("Made", newer));
        Show.kind(() -> loader.define("Other", good));
        Show.kind(() -> loader.define("Made", new Assembler("Made", "java/lang/String").finish()));
        Show.kind(() -> loader.define("Made", new Assembler("Made", "java/lang/Runnable").finish()));
        Show.value(() -> loader.define("Made", new Assembler("Made", "Absent").finish()));
        Show.kind(() -> run(made(), 0xa7, 0, 100));
        Show.kind(() -> run(made(), 0x1a));
        Class<?> first = loader.define("Made", good);
        Show.kind(() -> loader.define("Made", good));
        Show.all(first == new Loader().define("Made", good), first == loader.loadClass("Made"),
            Class.forName("[[LMade;", false, loader).getClassLoader() == loader);
    }

    static native void unlinked(int value);

    public static void main(String[] args) throws Exception {
        rareInstructions();
        brokenReferences();
        brokenClasses();
        Show.effect(() -> unlinked(1));
        Show.kind(() -> {
            System.loadLibrary("absent");
            return null;
        });
    }
}
