import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.List;

/** Runs out of stack and goes on. With an argument it does so with the heap, which -Xmx limits. */
public class Exhaustion {
    record Link(Link next) {}

    static int depth(int limit) {
        return limit == 0 ? 0 : depth(limit - 1) + 1;
    }

    synchronized void locked() {
        locked();
    }

    @Override
    public String toString() {
        return "again " + this;
    }

    static Object hoardArrays() {
        List<long[]> hoard = new ArrayList<>();
        while (hoard.add(new long[100_000])) {
            hoard.get(0)[0]++;
        }
        return hoard;
    }

    static Object hoardLinks() {
        Link chain = null;
        for (long i = 0; i < Long.MAX_VALUE; i++) {
            chain = new Link(chain);
        }
        return chain;
    }

    static int cacheSoftly() {
        List<SoftReference<byte[]>> cache = new ArrayList<>();
        while (cache.size() < 200) {
            cache.add(new SoftReference<>(new byte[1 << 20]));
        }
        return cache.size();
    }

    public static void main(String[] args) throws Exception {
        Exhaustion object = new Exhaustion();
        for (int round = 0; round < 2; round++) {
            Show.value(() -> depth(-1));
            Show.effect(object::locked);
            Show.value(object::toString);
            Show.all(Thread.holdsLock(object), depth(9000));
        }
        Thread roomy = new Thread(null, () -> Show.value(() -> depth(300_000)), "roomy", 64 << 20);
        roomy.start();
        roomy.join();
        Show.value(() -> new long[Integer.MAX_VALUE]);
        if (args.length > 0) {
            Show.value(Exhaustion::cacheSoftly);
            Show.value(() -> new byte[1 << 30]);
            Show.value(Exhaustion::hoardArrays);
            Show.value(() -> new long[1_000_000].length);
            Show.kind(Exhaustion::hoardLinks);
            Show.value(() -> new long[1_000_000].length);
        }
    }
}
