import java.lang.ref.Cleaner;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Keeps trees alive through collections on several threads, and lets weak references go. */
public class Memory {
    record Tree(Tree left, Tree right, int[] payload) {
        static Tree of(int depth) {
            return depth == 0 ? null : new Tree(of(depth - 1), of(depth - 1), new int[] {depth});
        }

        static int sum(Tree tree) {
            return tree == null ? 0 : sum(tree.left) + sum(tree.right) + tree.payload[0];
        }
    }

    static long churn(int seed) {
        Tree kept = Tree.of(13);
        Object[] ring = new Object[64];
        long sum = 0;
        for (int i = 0; i < 400; i++) {
            ring[i % ring.length] = new byte[100_000 + seed];
            sum += Tree.sum(Tree.of(8));
        }
        return sum + Tree.sum(kept);
    }

    static void weakReferences() throws InterruptedException {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        Object kept = new Object();
        Object dropped = new Object();
        Reference<Object> strong = new WeakReference<>(kept, queue);
        Reference<Object> weak = new WeakReference<>(dropped, queue);
        dropped = null;
        System.gc();
        Show.all(strong.get() == kept, weak.get(), queue.remove(5000) == weak, queue.poll());
        Reference<Object> phantom = new PhantomReference<>(new Object(), queue);
        CountDownLatch cleaned = new CountDownLatch(1);
        Cleaner.create().register(new Object(), cleaned::countDown);
        Map<Object, Integer> map = new WeakHashMap<>();
        for (int i = 0; i < 1000; i++) {
            map.put(i == 7 ? kept : new Object(), i);
        }
        System.gc();
        Show.all(queue.remove(5000) == phantom, cleaned.await(5, TimeUnit.SECONDS));
        for (int tries = 0; tries < 500 && map.size() > 10; tries++) {
            Thread.sleep(10);
        }
        Show.all(map.size() <= 10, map.get(kept));
    }

    public static void main(String[] args) throws Exception {
        weakReferences();
        Object hashed = new Object();
        int hash = hashed.hashCode();
        Show.all(IntStream.range(0, 4).parallel().mapToLong(Memory::churn).toArray());
        Show.all(hash == System.identityHashCode(hashed));
    }
}
