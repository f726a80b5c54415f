import java.lang.ref.WeakReference;
import java.lang.reflect.Array;
import java.util.function.IntSupplier;

/**
 * Defines as many classes as its argument says, each with its own name and loader, runs each until
 * it is hot, and drops it. Then it shows what keeps a loader alive.
 */
public class Unloading {
    private static final int CALLS = 200;

    /** The generated classes extend this, so that compiled code can come to depend on them. */
    public abstract static class Job implements IntSupplier {}

    /** Returns an instance whose getAsInt gives the hash of its class's name, or throws. */
    static Job make(int number, boolean fails) throws Exception {
        String name = "Generated" + number;
        Assembler assembler = new Assembler(name, "Unloading$Job");
        int parent = assembler.member("Unloading$Job", "<init>", "()V");
        int hash = assembler.member("java/lang/String", "hashCode", "()I");
        int helper = assembler.member(name, "helper" + number, "()I");
        assembler.method(Assembler.PUBLIC, "<init>", "()V", 0x2a, 0xb7, 0, parent, 0xb1);
        // ldc, invokevirtual, iconst_0 or iconst_1, idiv, ireturn
        assembler.method(Assembler.PUBLIC_STATIC, "helper" + number, "()I",
            0x12, assembler.string(name), 0xb6, 0, hash, fails ? 0x03 : 0x04, 0x6c, 0xac);
        assembler.method(Assembler.PUBLIC, "getAsInt", "()I", 0xb8, 0, helper, 0xac);
        return (Job) new Linkage.Loader().define(name, assembler.finish()).getConstructor().newInstance();
    }

    static long run(Job job) {
        long sum = 0;
        for (int i = 0; i < CALLS; i++) {
            sum += job.getAsInt();
        }
        return sum;
    }

    static Object failure(Job job) {
        try {
            return job.getAsInt();
        } catch (ArithmeticException e) {
            return e;
        }
    }

    /** Returns how many of their loaders are left after a collection. */
    static int survivors(WeakReference<?>[] loaders) {
        System.gc();
        int count = 0;
        for (WeakReference<?> loader : loaders) {
            count += loader.get() == null ? 0 : 1;
        }
        return count;
    }

    static void holders() throws Exception {
        Object[] held = new Object[4];
        WeakReference<?>[] loaders = new WeakReference<?>[held.length];
        for (int i = 0; i < held.length; i++) {
            Job job = make(-1, i == 3);
            held[i] = new Object[] {job, job.getClass(), Array.newInstance(job.getClass(), 1), failure(job)}[i];
            loaders[i] = new WeakReference<>(job.getClass().getClassLoader());
        }
        for (int i = 0; i < 20; i++) {
            run(make(-2, false));
        }
        Show.all(survivors(loaders), run((Job) held[0]), held[1], held[2].getClass(),
            ((Throwable) held[3]).getStackTrace()[0]);
    }

    public static void main(String[] args) throws Exception {
        int count = args.length > 0 ? Integer.parseInt(args[0]) : 200;
        WeakReference<?>[] latest = new WeakReference<?>[Math.min(count, 100)];
        long sum = 0;
        for (int i = 0; i < count; i++) {
            Job job = make(i, false);
            latest[i % latest.length] = new WeakReference<>(job.getClass().getClassLoader());
            sum += run(job);
        }
        Show.all(sum, survivors(latest) <= 10);
        holders();
    }
}
