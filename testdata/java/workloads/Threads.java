import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/** Shares counters, a map and a queue between threads. The totals do not depend on their order. */
public class Threads {
    private static final int WORKERS = 4;
    private static final int STEPS = 20_000;
    private static final int STEPS_PER_MESSAGE = 50;

    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    private final BlockingQueue<Integer> messages = new ArrayBlockingQueue<>(64);
    private final AtomicLong atomicTotal = new AtomicLong();
    private final ReentrantLock lock = new ReentrantLock();
    private long lockedTotal;
    private long synchronizedTotal;

    private synchronized void add(int amount) {
        synchronizedTotal += amount;
    }

    private int work(int seed) throws InterruptedException {
        Random random = new Random(seed);
        int hash = 0;
        for (int step = 0; step < STEPS; step++) {
            String word = Workload.word(random);
            counts.merge(word, 1, Integer::sum);
            atomicTotal.addAndGet(word.hashCode());
            add(word.length());
            lock.lock();
            try {
                lockedTotal += word.charAt(0);
            } finally {
                lock.unlock();
            }
            hash = 31 * hash + word.hashCode();
            if (step % STEPS_PER_MESSAGE == 0) {
                messages.put(hash);
            }
        }
        return hash;
    }

    private String run(int seed) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(WORKERS);
        List<Future<Integer>> results = new ArrayList<>();
        for (int i = 0; i < WORKERS; i++) {
            int workerSeed = seed * WORKERS + i;
            results.add(pool.submit(() -> work(workerSeed)));
        }
        long received = 0;
        for (int left = WORKERS * STEPS / STEPS_PER_MESSAGE; left > 0; left--) {
            received += messages.take();
        }
        for (Future<Integer> result : results) {
            received += result.get();
        }
        pool.shutdown();
        return received + " " + counts.hashCode() + " " + atomicTotal + " " + lockedTotal + " "
            + synchronizedTotal;
    }

    public static void main(String[] args) throws Exception {
        Workload.repeat(args, seed -> new Threads().run(seed));
    }
}
